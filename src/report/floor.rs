//! A view from above, with one scale for both axes.

use std::f64::consts::TAU;
use std::ops::Range;

use parry3d_f64::glamx::DVec2;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::picture::{Canvas, Drawn, FONT, span};
use super::sheet::Sheet;
use crate::geometry::planar::Outline;

/// The canvas has this many units to a pixel.
pub const FINE: u32 = 8;

/// The longer side of the view.
const VIEW_PIXELS: f64 = 900.0;
const AXIS_PIXELS: u32 = 50;
const MARGIN_PIXELS: u32 = 10;
const DISC_CORNERS: u32 = 48;

pub type FloorPoint = (f64, f64);
pub type FloorChart<'a, 'b> = ChartContext<'a, Sheet<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub struct Floor {
    xs: Range<f64>,
    ys: Range<f64>,
}

impl Floor {
    pub fn around(shown: &[FloorPoint]) -> Self {
        let xs = span(shown.iter().map(|point| point.0));
        let ys = span(shown.iter().map(|point| point.1));
        Self { xs, ys }
    }

    /// Returns the lowest and the highest corner.
    pub fn extremes(&self) -> Vec<FloorPoint> {
        vec![(self.xs.start, self.ys.start), (self.xs.end, self.ys.end)]
    }

    /// Returns the length that a pixel stands for.
    pub fn pixel(&self) -> f64 {
        (self.xs.end - self.xs.start).max(self.ys.end - self.ys.start) / VIEW_PIXELS
    }

    /// Returns the size in pixels. A narrow view is widened, to leave room for the heading.
    pub fn size(&self) -> (u32, u32) {
        let height = (self.ys.end - self.ys.start) / self.pixel();
        [VIEW_PIXELS, height].map(|pixels| pixels as u32 + AXIS_PIXELS + 2 * MARGIN_PIXELS).into()
    }

    pub fn chart<'a, 'b>(&self, canvas: &'a Canvas<'b>, unit: &str) -> Drawn<FloorChart<'a, 'b>> {
        let [x, y] = ["x", "y"].map(|axis| if unit.is_empty() { axis.into() } else { format!("{axis} ({unit})") });
        let mut chart = ChartBuilder::on(canvas)
            .margin(FINE * MARGIN_PIXELS)
            .set_left_and_bottom_label_area_size(FINE * AXIS_PIXELS)
            .build_cartesian_2d(self.xs.start..self.xs.start + VIEW_PIXELS * self.pixel(), self.ys.clone())?;
        (chart.configure_mesh().disable_mesh().axis_style(BLACK.stroke_width(FINE)).set_all_tick_mark_size(5 * FINE))
            .label_style((FONT, 15 * FINE))
            .x_desc(x)
            .y_desc(y)
            .draw()?;
        Ok(chart)
    }

    /// Clips a polygon to the view. plotters would pull each corner into view instead, and so bend walls.
    pub fn clipped(&self, corners: Vec<FloorPoint>) -> Vec<FloorPoint> {
        let Self { xs, ys } = self;
        let mut corners: Vec<DVec2> = corners.into_iter().map(DVec2::from).collect();
        for (outward, limit) in
            [(DVec2::X, xs.end), (DVec2::Y, ys.end), (DVec2::NEG_X, -xs.start), (DVec2::NEG_Y, -ys.start)]
        {
            let kept = |(&from, &to): (&DVec2, &DVec2)| {
                let [a, b] = [from, to].map(|corner| corner.dot(outward) - limit);
                [(a <= 0.0).then_some(from), (a * b < 0.0).then(|| from.lerp(to, a / (a - b)))]
            };
            corners = corners.iter().zip(corners.iter().cycle().skip(1)).flat_map(kept).flatten().collect();
        }
        corners.into_iter().map(Into::into).collect()
    }
}

pub fn corners(outline: &Outline) -> Vec<FloorPoint> {
    match outline.corners[..] {
        [centre] => (0..DISC_CORNERS)
            .map(|corner| DVec2::from_angle(TAU * f64::from(corner) / f64::from(DISC_CORNERS)))
            .map(|direction| (centre + outline.radius * direction).into())
            .collect(),
        _ => outline.corners.iter().copied().map(Into::into).collect(),
    }
}

/// Turns a polygon's corners into a line that returns to the first.
pub fn closed(mut corners: Vec<FloorPoint>) -> Vec<FloorPoint> {
    corners.extend(corners.first().copied());
    corners
}
