//! map_server's YAML and image, turned into cells as Nav2 on Jazzy does.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, GenericImageView, ImageDecoder, ImageError, ImageReader, Rgba};

use super::packages::{Packages, resolve};
use super::text::{decode, in_file, read_bytes};
use super::yaml::{self, Field};
use crate::failure::{Failure, Result};
use crate::hints::{DEGREES, looks_like_degrees};
use crate::limits::{DATA_BYTES, MAP_CELLS};
use crate::scene::Grid;

const KEYS: &str = "image resolution origin negate occupied_thresh free_thresh mode";

/// A cell of this many metres is suspect, since maps for robots have cells of a few centimetres.
const COARSE_RESOLUTION: f64 = 2.0;

/// The grey in which map savers paint unknown cells.
const UNKNOWN_GREY: u8 = 205;

#[derive(Clone, Copy, PartialEq)]
enum MapMode {
    Trinary,
    Scale,
    Raw,
}

struct MapDescription {
    image: String,
    resolution: f64,
    origin: [f64; 3],
    negate: bool,
    occupied: f64,
    free: f64,
    mode: MapMode,
}

pub fn read_map(path: &Path, warnings: &mut Vec<String>) -> Result<Grid> {
    let path = &resolve(path, &[])?;
    let (map, image) = yaml::read(path, |file| {
        let map = description(file, warnings)?;
        let named = file.get("image")?;
        let image = Packages::new(&[], Some(path)).locate(&map.image, path.parent().unwrap_or(path));
        Ok((map, image.and_then(|image| read_image(&image)).map_err(|failure| named.blame(failure))?))
    })?;
    let (width, height) = image.dimensions();
    // A table over the sum of the three colours saves a division for each of millions of pixels.
    let by_sum: Vec<i8> = (0..=3 * 255).map(|sum| map.cell(f64::from(sum) / 3.0)).collect();
    let mut cells = Vec::with_capacity(width as usize * height as usize);
    let mut freed = 0;
    for (x, y) in (0..height).rev().flat_map(|y| (0..width).map(move |x| (x, y))) {
        let Rgba([red, green, blue, alpha]) = image.get_pixel(x, y);
        let is_unknown = alpha < u8::MAX && map.mode != MapMode::Raw;
        let cell = if is_unknown { -1 } else { by_sum[usize::from(red) + usize::from(green) + usize::from(blue)] };
        freed += usize::from(cell == 0 && [red, green, blue] == [UNKNOWN_GREY; 3]);
        cells.push(cell);
    }
    if freed > 0 {
        warnings.push(format!(
            "{path:?}: {freed} cells of grey {UNKNOWN_GREY}, which savers write for unknown, load as free under \
             free_thresh {}; 0.196 keeps them unknown",
            map.free
        ));
    }
    let width = width as usize;
    let height = height as usize;
    Grid::new(width, height, map.resolution, map.origin, &cells).map_err(in_file(path))
}

fn description(file: Field, warnings: &mut Vec<String>) -> Result<MapDescription> {
    let threshold = |key| {
        let field = file.get(key)?;
        let value = field.number()?;
        if (0.0..=1.0).contains(&value) {
            Ok(value)
        } else {
            Err(field.fault(format_args!("{value} is not from 0 to 1")))
        }
    };
    let mode = file.get("mode")?;
    let map = MapDescription {
        image: file.get("image")?.text()?,
        resolution: file.get("resolution")?.number()?,
        origin: file.need("origin")?.array(Field::number)?,
        negate: file.get("negate")?.flag()?,
        occupied: threshold("occupied_thresh")?,
        free: threshold("free_thresh")?,
        mode: match mode.optional(Field::text)?.map(|word| word.to_lowercase()).as_deref() {
            None | Some("trinary") => MapMode::Trinary,
            Some("scale") => MapMode::Scale,
            Some("raw") => MapMode::Raw,
            Some(word) => return Err(mode.fault(format_args!("{word:?} is not trinary, scale or raw"))),
        },
    };
    if map.free > map.occupied && map.mode != MapMode::Raw {
        return Err(file.get("free_thresh")?.fault("is above occupied_thresh"));
    }
    // map_server ignores other keys, and mapping tools add their own.
    warnings.extend(file.only(KEYS).err().map(|unknown| format!("in the map's YAML, {unknown}")));
    if looks_like_degrees(map.origin[2]) {
        warnings.push(format!("the yaw of the map's origin is {}{DEGREES}", map.origin[2]));
    }
    if map.resolution >= COARSE_RESOLUTION {
        let hint = "it is in metres a cell: is it in centimetres or millimetres, or in cells a metre?";
        warnings.push(format!("the map's resolution is {}; {hint}", map.resolution));
    }
    Ok(map)
}

/// Reads an image. Its content decides the format, since map savers are not careful with extensions.
fn read_image(path: &Path) -> Result<DynamicImage> {
    let unreadable = |error| Failure::bad_input(format!("{path:?} is no readable PGM, PNG or BMP image: {error}"));
    let mut bytes = read_bytes(path, DATA_BYTES)?;
    // A P2 image is text, so an editor may have changed its encoding or line ends.
    if decode(&bytes[..bytes.len().min(16)]).starts_with("P2") {
        bytes = decode(&bytes).into_bytes();
    }
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format();
    let decoder = reader.map_err(ImageError::from).and_then(ImageReader::into_decoder).map_err(unreadable)?;
    // A small file can declare any size, and the memory for its pixels is allocated before they are read.
    let (width, height) = decoder.dimensions();
    MAP_CELLS.check((width as usize).saturating_mul(height as usize)).map_err(in_file(path))?;
    DATA_BYTES.check(usize::try_from(decoder.total_bytes()).unwrap_or(usize::MAX)).map_err(in_file(path))?;
    DynamicImage::from_decoder(decoder).map_err(unreadable)
}

impl MapDescription {
    /// Returns the value of the cell for a grey level from 0 to 255.
    fn cell(&self, grey: f64) -> i8 {
        let occupancy = if self.negate { grey / 255.0 } else { 1.0 - grey / 255.0 };
        match self.mode {
            MapMode::Raw if grey.round() <= 100.0 => grey.round() as i8,
            MapMode::Raw => -1,
            _ if occupancy >= self.occupied => 100,
            _ if occupancy <= self.free => 0,
            MapMode::Trinary => -1,
            MapMode::Scale => (100.0 * (occupancy - self.free) / (self.occupied - self.free)).round_ties_even() as i8,
        }
    }
}
