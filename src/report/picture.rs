//! What all pictures share: a canvas under a heading, and the file that it becomes.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::Format;
use super::error::undrawable;
use super::raster::Raster;
use super::sheet::Sheet;
use crate::failure::Result;

pub const FONT: &str = "sans-serif";
const LINE_PIXELS: u32 = 22;
const LETTER_PIXELS: u32 = 9;

pub type Canvas<'a> = DrawingArea<Sheet<'a>, Shift>;
pub type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Draws a white picture with a heading, and `size` pixels below it for `draw`. For an HTML page the result is SVG.
/// plotters rounds to whole units, so a canvas for curves has several units to a pixel. That number is its `fineness`.
pub fn picture(
    heading: &str,
    (size, fineness): ((u32, u32), u32),
    format: Format,
    draw: impl FnOnce(&Canvas) -> Drawn,
) -> Result<Vec<u8>> {
    let heading = wrapped(heading, (size.0 / LETTER_PIXELS) as usize);
    let line = fineness * LINE_PIXELS;
    let heading_height = line * heading.len() as u32 + line / 2;
    let size = (fineness * size.0, heading_height + fineness * size.1);
    let draw_all = |canvas: &Canvas| {
        canvas.fill(&WHITE)?;
        for (row, text) in (0..).zip(&heading) {
            canvas.draw(&Text::new(
                text.as_str(),
                (line as i32, (line * row + line / 2) as i32),
                (FONT, 18 * fineness),
            ))?;
        }
        draw(&canvas.split_vertically(heading_height).1)
    };
    if format != Format::Png {
        let [laid_out, shown] = [1, fineness].map(|by| format!(r#"width="{}" height="{}""#, size.0 / by, size.1 / by));
        return Ok(svg(size, draw_all)?.replacen(&laid_out, &shown, 1).into_bytes());
    }
    let mut raster = Raster::new(size, fineness)?;
    draw_all(&Sheet::Pixels(&mut raster).into_drawing_area()).map_err(undrawable)?;
    raster.png()
}

/// Draws a picture as SVG. plotters escapes the text that it writes.
pub fn svg(size: (u32, u32), draw: impl FnOnce(&Canvas) -> Drawn) -> Result<String> {
    let mut svg = String::new();
    let canvas = Sheet::Svg(SVGBackend::with_string(&mut svg, size)).into_drawing_area();
    draw(&canvas).and_then(|()| canvas.present()).map_err(undrawable)?;
    drop(canvas);
    Ok(svg)
}

fn wrapped(text: &str, letters: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < letters) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

/// Returns the range of some values with a margin. The range is never empty.
pub fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) =
        values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let margin = (0.02 * (high - low)).max(0.01);
    low - margin..high + margin
}
