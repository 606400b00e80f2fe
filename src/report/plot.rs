//! The replay's plots of a quantity against time.

use plotters::prelude::*;
use serde::Serialize;

use super::picture::{FONT, svg};
use crate::failure::Result;

/// Twice the size at which a plot is shown, since plotters rounds to whole pixels.
pub const SIZE: (u32, u32) = (720, 230);

/// The pixels between the left and right edges of a plot and those of its time axis.
pub const MARGINS: [u32; 2] = [76, 20];

const INK: RGBColor = RGBColor(100, 116, 139);
const RULE: RGBColor = RGBColor(226, 232, 240);
const REPLAN: RGBColor = RGBColor(245, 140, 30);

#[derive(Serialize)]
pub struct TimeSeries {
    pub name: &'static str,
    pub unit: &'static str,
    /// There is a value for each time of the motion, which holds until the next. `None` means nothing to measure.
    pub values: Vec<Option<f64>>,
    /// The value that matters most, and the word for it.
    extreme: (&'static str, Option<f64>),
    #[serde(skip)]
    colour: RGBColor,
}

impl TimeSeries {
    pub fn speed(name: &'static str, unit: &'static str, values: Vec<Option<f64>>) -> Self {
        let extreme = ("top", values.iter().flatten().copied().reduce(f64::max));
        Self { name, unit, values, extreme, colour: RGBColor(29, 98, 230) }
    }

    pub fn clearance(name: &'static str, unit: &'static str, values: Vec<Option<f64>>) -> Self {
        let extreme = ("least", values.iter().flatten().copied().reduce(f64::min));
        Self { name, unit, values, extreme, colour: RGBColor(13, 148, 136) }
    }

    /// Draws the plot as SVG, with a vertical line at each of `marks`. The last time must be positive.
    pub fn plot(&self, times: &[f64], marks: &[f64]) -> Result<String> {
        let top = 1.08 * self.values.iter().flatten().copied().fold(1e-3, f64::max);
        let untils = times.iter().skip(1).chain(times.last());
        let steps: Vec<_> = times.iter().zip(untils).zip(&self.values).collect();
        svg(SIZE, |canvas| {
            let mut chart = ChartBuilder::on(canvas)
                .margin_top(14)
                .margin_right(MARGINS[1])
                .y_label_area_size(MARGINS[0])
                .x_label_area_size(38)
                .build_cartesian_2d(0.0..times[times.len() - 1], 0.0..top)?;
            (chart.configure_mesh().max_light_lines(0).x_labels(7).y_labels(5))
                .bold_line_style(RULE.stroke_width(2))
                .axis_style(RULE.stroke_width(2))
                .label_style((FONT, 26).into_font().color(&INK))
                .x_label_formatter(&|time| format!("{} s", plain(*time)))
                .y_label_formatter(&|value| plain(*value))
                .draw()?;
            for run in steps.chunk_by(|a, b| a.1.is_some() == b.1.is_some()) {
                let level = |&((&from, &until), value): &((&f64, &f64), &Option<f64>)| {
                    value.map(|value| [(from, value), (until, value)])
                };
                let line: Vec<_> = run.iter().filter_map(level).flatten().collect();
                let ground = line.last().into_iter().chain(line.first()).map(|&(time, _)| (time, 0.0));
                let area: Vec<_> = line.iter().copied().chain(ground).collect();
                chart.draw_series([Polygon::new(area, self.colour.mix(0.1))])?;
                chart.draw_series([PathElement::new(line, self.colour.stroke_width(3))])?;
            }
            let upright = |&at: &f64| PathElement::new([(at, 0.0), (at, top)], REPLAN.stroke_width(3));
            chart.draw_series(marks.iter().map(upright)).map(|_| ())
        })
    }
}

/// Formats a tick's number without trailing zeros.
pub fn plain(number: f64) -> String {
    format!("{number:.6}").trim_end_matches('0').trim_end_matches('.').into()
}
