//! One backend for plotters that gives either SVG or pixels, so that each picture is written once.

use std::io::Error;

use plotters::prelude::SVGBackend;
use plotters_backend::{
    BackendColor, BackendCoord as Pixel, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::raster::Raster;

type DrawResult = Result<(), DrawingErrorKind<Error>>;

pub enum Sheet<'a> {
    Svg(SVGBackend<'a>),
    Pixels(&'a mut Raster),
}

/// Forwards a call to the SVG backend, or else draws on the raster, which cannot fail.
macro_rules! either {
    ($sheet:expr, $method:ident $arguments:tt, $raster:pat => $draw:expr) => {
        match $sheet {
            Sheet::Svg(svg) => svg.$method $arguments,
            Sheet::Pixels($raster) => {
                $draw;
                Ok(())
            }
        }
    };
}

impl DrawingBackend for Sheet<'_> {
    type ErrorType = Error;

    fn get_size(&self) -> (u32, u32) {
        match self {
            Self::Svg(svg) => svg.get_size(),
            Self::Pixels(raster) => raster.size(),
        }
    }

    fn ensure_prepared(&mut self) -> DrawResult {
        Ok(())
    }

    fn present(&mut self) -> DrawResult {
        if let Self::Svg(svg) = self { svg.present() } else { Ok(()) }
    }

    fn draw_pixel(&mut self, (x, y): Pixel, colour: BackendColor) -> DrawResult {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: Pixel, to: Pixel, style: &S) -> DrawResult {
        either!(self, draw_line(from, to, style), raster => raster.stroke([from, to], style))
    }

    fn draw_rect<S: BackendStyle>(&mut self, low: Pixel, high: Pixel, style: &S, is_filled: bool) -> DrawResult {
        let corners = [low, (high.0, low.1), high, (low.0, high.1), low];
        either!(self, draw_rect(low, high, style, is_filled), raster => {
            if is_filled { raster.fill(corners, style) } else { raster.stroke(corners, style) }
        })
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = Pixel>>(&mut self, path: I, style: &S) -> DrawResult {
        either!(self, draw_path(path, style), raster => raster.stroke(path, style))
    }

    /// Draws a filled circle, since no picture has a hollow one.
    fn draw_circle<S: BackendStyle>(&mut self, centre: Pixel, radius: u32, style: &S, _: bool) -> DrawResult {
        either!(self, draw_circle(centre, radius, style, true), raster => raster.dot(centre, radius, style))
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = Pixel>>(&mut self, corners: I, style: &S) -> DrawResult {
        either!(self, fill_polygon(corners, style), raster => raster.fill(corners, style))
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: Pixel) -> DrawResult {
        either!(self, draw_text(text, style, at), raster => raster.write(text, style, at))
    }
}
