//! Draws antialiased lines, areas and text on pixels. The font is built in, so a PNG is the same on every machine.

use ab_glyph::{Font, FontRef, OutlineCurve};
use image::RgbImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord as Pixel, BackendStyle, BackendTextStyle, FontTransform};
use zeno::{Angle, Command, Fill, Join, Mask, PathBuilder, Point, Stroke, Style, Transform};

use super::error::undrawable;
use crate::failure::Result;

/// The image has this many pixels for each one that the SVG has, along both axes.
const SHARPNESS: u32 = 2;

/// plotters gives the height of a line, which is this many ems.
const LINE_EMS: f32 = 1.24;

pub struct Raster {
    image: RgbImage,
    /// The number of layout units in a pixel.
    fineness: u32,
    font: FontRef<'static>,
}

impl Raster {
    pub fn new((width, height): (u32, u32), fineness: u32) -> Result<Self> {
        let font = FontRef::try_from_slice(dejavu::sans::regular()).map_err(undrawable)?;
        Ok(Self { image: RgbImage::new(SHARPNESS * width / fineness, SHARPNESS * height / fineness), fineness, font })
    }

    pub fn size(&self) -> (u32, u32) {
        [self.image.width(), self.image.height()].map(|side| side * self.fineness / SHARPNESS).into()
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::NoFilter);
        self.image.write_with_encoder(encoder).map_err(undrawable)?;
        Ok(bytes)
    }

    pub fn stroke(&mut self, points: impl IntoIterator<Item = Pixel>, style: &impl BackendStyle) {
        let stroke = Stroke { join: Join::Round, ..Stroke::new(style.stroke_width() as f32) };
        self.paint(&polyline(points), stroke.into(), Transform::IDENTITY, style.color());
    }

    pub fn fill(&mut self, corners: impl IntoIterator<Item = Pixel>, style: &impl BackendStyle) {
        self.paint(&polyline(corners), Fill::NonZero.into(), Transform::IDENTITY, style.color());
    }

    pub fn dot(&mut self, centre: Pixel, radius: u32, style: &impl BackendStyle) {
        let mut circle = Vec::new();
        circle.add_circle(centre, radius as f32);
        self.paint(&circle, Fill::NonZero.into(), Transform::IDENTITY, style.color());
    }

    /// Places text as plotters' SVG does.
    pub fn write(&mut self, text: &str, style: &impl BackendTextStyle, (x, y): Pixel) {
        let em = style.size() as f32 / LINE_EMS;
        let (outline, width) = self.lettering(text);
        let scale = em / self.font.units_per_em().unwrap_or(1.0);
        let shift = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -0.5 * width * scale,
            HPos::Right => -width * scale,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => 0.76 * em,
            VPos::Center => 0.27 * em,
            VPos::Bottom => -0.27 * em,
        };
        let turn = Angle::from_degrees(match style.transform() {
            FontTransform::None => 0.0,
            FontTransform::Rotate90 => -90.0,
            FontTransform::Rotate180 => 180.0,
            FontTransform::Rotate270 => 90.0,
        });
        let upright = Transform::scale(scale, -scale).then_translate(shift, baseline);
        let place = upright.then_rotate(turn).then_translate(x as f32, y as f32);
        self.paint(&outline, Fill::NonZero.into(), place, style.color());
    }

    /// Returns the outline of a line of text and its width, in the font's units.
    fn lettering(&self, text: &str) -> (Vec<Command>, f32) {
        let mut path = Vec::new();
        let mut left = 0.0;
        for glyph in text.chars().map(|letter| self.font.glyph_id(letter)) {
            let at = move |point: ab_glyph::Point| Point::new(left + point.x, point.y);
            for curve in self.font.outline(glyph).into_iter().flat_map(|outline| outline.curves) {
                let (from, command) = match curve {
                    OutlineCurve::Line(from, to) => (from, Command::LineTo(at(to))),
                    OutlineCurve::Quad(from, a, to) => (from, Command::QuadTo(at(a), at(to))),
                    OutlineCurve::Cubic(from, a, b, to) => (from, Command::CurveTo(at(a), at(b), at(to))),
                };
                if path.is_empty() || path.current_point() != at(from) {
                    path.move_to(at(from));
                }
                path.push(command);
            }
            left += self.font.h_advance_unscaled(glyph);
        }
        (path, left)
    }

    fn paint(&mut self, path: &[Command], style: Style, place: Transform, BackendColor { rgb, alpha }: BackendColor) {
        let scale = SHARPNESS as f32 / self.fineness as f32;
        let place = place.then_scale(scale, scale);
        let (mask, area) = Mask::new(path).style(style).transform(Some(place)).render();
        for (y, row) in (area.top..).zip(mask.chunks(area.width.max(1) as usize)) {
            for (x, &cover) in (area.left..).zip(row).filter(|(_, cover)| **cover > 0) {
                // A negative coordinate wraps round to one that is too large.
                let Some(pixel) = self.image.get_pixel_mut_checked(x as u32, y as u32) else { continue };
                let share = alpha * f64::from(cover) / 255.0;
                for (old, new) in pixel.0.iter_mut().zip(<[u8; 3]>::from(rgb)) {
                    *old = (f64::from(*old) * (1.0 - share) + f64::from(new) * share + 0.5) as u8;
                }
            }
        }
    }
}

fn polyline(points: impl IntoIterator<Item = Pixel>) -> Vec<Command> {
    let command = |(number, point): (usize, Pixel)| {
        if number == 0 { Command::MoveTo(point.into()) } else { Command::LineTo(point.into()) }
    };
    points.into_iter().enumerate().map(command).collect()
}
