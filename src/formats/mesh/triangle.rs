//! The triangles that every mesh reader returns, and the parsing that the text formats share.

use parry3d_f64::math::Vector;

use crate::failure::Failure;
use crate::formats::text::excerpt;

pub type Triangle = [Vector; 3];

/// Maps a triangle's corners. A map that mirrors would turn the face inside out, so the order is reversed.
pub fn mapped([a, b, c]: Triangle, mirrors: bool, map: impl Fn(Vector) -> Vector) -> Triangle {
    if mirrors { [a, c, b] } else { [a, b, c] }.map(map)
}

/// Parses the next three words as a point. It uses single precision, so that text and binary files give the same mesh.
pub fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Vector> {
    let mut next = || words.next()?.parse::<f32>().ok().map(f64::from);
    Some(Vector::new(next()?, next()?, next()?))
}

pub fn bad_line(index: usize, line: &str, fault: &str) -> Failure {
    Failure::bad_input(format!("malformed mesh: line {}, {:?}, {fault}", index + 1, excerpt(line.trim())))
}
