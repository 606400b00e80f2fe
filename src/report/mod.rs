//! Pictures of a result, as SVG.

mod joints;
mod route;

use plotters::coord::Shift;
use plotters::prelude::*;

pub use joints::joint_picture;
pub use route::route_picture;

use crate::failure::{Failure, Result};
use crate::formats::PlanResult;

const FONT: &str = "sans-serif";

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A white picture, headed by the result's message. plotters escapes whatever text it writes.
fn picture(result: &PlanResult, size: (u32, u32), draw: impl FnOnce(&Canvas) -> Drawn) -> Result<String> {
    let mut svg = String::new();
    let drawn = {
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        (canvas.fill(&WHITE))
            .and_then(|()| draw(&canvas.titled(&result.headline(), (FONT, 18))?))
            .and_then(|()| canvas.present())
    };
    drawn.map_err(|error| Failure::bad_input(format!("cannot draw the report: {error}")))?;
    Ok(svg)
}

/// The range of some values with a margin, never empty.
fn span(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let (low, high) =
        values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let margin = (0.02 * (high - low)).max(0.01);
    low - margin..high + margin
}
