//! Planners side by side: success and cost as their runs go on.

use plotters::prelude::*;

use super::picture::{Canvas, Drawn, FONT, picture, span};
use super::plot::plain;
use super::{Format, page};
use crate::failure::Result;
use crate::formats::{Against, Run, Series, printable, stage_name};

const WIDTH: u32 = 1380;
const ROW_PIXELS: u32 = 420;
const LEGEND_COLUMNS: usize = 3;
const LEGEND_PIXELS: usize = 22;
const SAMPLES: u32 = 160;

/// Okabe and Ito's colours, which most eyes can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

#[derive(Clone, Copy, PartialEq)]
enum ChartMetric {
    Success,
    Cost,
}

/// Draws a row of charts for each stage.
pub fn comparison_report(name: &str, runs: &[Run], format: Format) -> Result<Vec<u8>> {
    let stages = Series::by_stage(runs);
    let planners = stages.first().map_or(&[][..], Vec::as_slice);
    let legend_height = (LEGEND_PIXELS * (planners.len().div_ceil(LEGEND_COLUMNS) + 1)) as u32;
    let heading = format!("{}: costs are medians, and bands lie between the quartiles", printable(name));
    let picture =
        picture(&heading, ((WIDTH, legend_height + ROW_PIXELS * stages.len() as u32), 1), format, |canvas| {
            let (above, below) = canvas.split_vertically(legend_height);
            legend(&above, planners)?;
            for (stage, (row, all)) in below.split_evenly((stages.len(), 1)).iter().zip(&stages).enumerate() {
                let charts = [
                    (ChartMetric::Success, Against::Time),
                    (ChartMetric::Cost, Against::Time),
                    (ChartMetric::Cost, Against::Iterations),
                ];
                let areas = row.titled(&stage_name(stage), (FONT, 20))?.split_evenly((1, charts.len()));
                areas.iter().zip(charts).try_for_each(|(area, (figure, against))| chart(area, all, figure, against))?;
            }
            Ok(())
        })?;
    Ok(if format == Format::Html { page::gallery("Planners compared", &picture) } else { picture })
}

fn colour(planner: usize) -> RGBAColor {
    COLOURS.get(planner).map_or_else(|| Palette99::pick(planner - COLOURS.len()).to_rgba(), Color::to_rgba)
}

fn legend(canvas: &Canvas, planners: &[Series]) -> Drawn {
    planners.iter().enumerate().try_for_each(|(index, series)| {
        let x = (20 + index % LEGEND_COLUMNS * WIDTH as usize / LEGEND_COLUMNS) as i32;
        let y = (LEGEND_PIXELS * (1 + index / LEGEND_COLUMNS)) as i32;
        canvas.draw(&PathElement::new([(x, y), (x + 30, y)], colour(index).stroke_width(3)))?;
        canvas.draw(&Text::new(printable(series.planner), (x + 38, y - 7), (FONT, 18)))
    })
}

/// Returns equal steps on a logarithmic axis, from before the first path of any run to the end of the longest run.
fn limits(all: &[Series], against: Against) -> Vec<f64> {
    let least = if against == Against::Time { 1e-6 } else { 1.0 };
    let last = Series::longest(all, against).max(least);
    let solved =
        all.iter().flat_map(|series| &series.runs).flat_map(|run| &run.progress).filter(|it| it.cost.is_some());
    let first = 0.8 * solved.map(|moment| against.of(moment)).fold(last / 10.0, f64::min).max(least);
    (0..=SAMPLES).map(|step| first * (1.05 * last / first).powf(f64::from(step) / f64::from(SAMPLES))).collect()
}

fn chart(canvas: &Canvas, all: &[Series], figure: ChartMetric, against: Against) -> Drawn {
    let limits = limits(all, against);
    let curve = |series: &Series, fraction: f64| -> Vec<(f64, f64)> {
        let value = |limit| match figure {
            ChartMetric::Cost => series.cost_by(against, limit, fraction),
            ChartMetric::Success => {
                let solved = series.runs.iter().filter(|run| run.by(against, limit).cost.is_some()).count();
                (!series.runs.is_empty()).then(|| 100.0 * solved as f64 / series.runs.len() as f64)
            }
        };
        limits.iter().filter_map(|&limit| Some((limit, value(limit)?))).collect()
    };
    let shown = all.iter().flat_map(|series| [0.25, 0.5].map(|fraction| curve(series, fraction))).flatten();
    let (values, y_name) = match figure {
        ChartMetric::Success => (-2.0..102.0, "runs with a path (%)"),
        ChartMetric::Cost => (span(shown.map(|(_, cost)| cost)), "cost"),
    };
    let mut chart = ChartBuilder::on(canvas)
        .margin(14)
        .set_left_and_bottom_label_area_size(56)
        .build_cartesian_2d((limits[0]..limits[limits.len() - 1]).log_scale(), values)?;
    (chart.configure_mesh().max_light_lines(0).label_style((FONT, 15)).x_labels(6))
        .x_label_formatter(&|limit| plain(*limit))
        .x_desc(if against == Against::Time { "time (s)" } else { "iterations" })
        .y_desc(y_name)
        .draw()?;
    for (index, series) in all.iter().enumerate() {
        if figure == ChartMetric::Cost {
            let lower = curve(series, 0.25);
            let upper = curve(series, 0.75);
            let band: Vec<_> = lower.iter().rev().take(upper.len()).chain(&upper).copied().collect();
            chart.draw_series([Polygon::new(band, colour(index).mix(0.12))])?;
        }
        chart.draw_series(LineSeries::new(curve(series, 0.5), colour(index).stroke_width(2)))?;
    }
    Ok(())
}
