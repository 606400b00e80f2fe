//! STL, as text or binary.

use parry3d_f64::math::Vector;

use super::triangle::{Triangle, bad_line, point};
use crate::failure::{Failure, Result};
use crate::formats::text::decode;
use crate::limits::MESH_FACES;

const HEADER: usize = 80;

/// The bytes of a triangle in a binary file: a normal, three corners and two bytes of colour.
const RECORD: usize = 50;

pub fn triangles(bytes: &[u8]) -> Result<Vec<Triangle>> {
    // Some binary files begin with "solid" too, but the count of their triangles holds a zero byte.
    let opening = decode(&bytes[..bytes.len().min(1024)]).to_lowercase();
    if opening.trim_start().starts_with("solid") && !opening.contains('\0') {
        text(&decode(bytes))
    } else {
        binary(bytes)
    }
}

fn binary(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let Some((count, body)) = bytes.get(HEADER..).and_then(<[u8]>::split_first_chunk) else {
        return Err(Failure::bad_input(format!("malformed mesh: its {} bytes hold no triangle", bytes.len())));
    };
    let declared = u32::from_le_bytes(*count) as usize;
    let (records, rest) = body.as_chunks::<RECORD>();
    // Exporters that stream leave the count too low, and some add a line end. A file with both faults is no STL.
    if declared > records.len() || (declared < records.len() && !rest.is_empty()) {
        let fault = format!("as a binary STL it declares {declared} triangles but holds {}", records.len());
        return Err(Failure::bad_input(fault));
    }
    MESH_FACES.check(records.len())?;
    let corner = |record: &[u8; RECORD], corner: usize| {
        let numbers = &record.as_chunks().0[3 * corner..];
        Vector::from_array([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis]).into()))
    };
    Ok(records.iter().map(|record| [1, 2, 3].map(|index| corner(record, index))).collect())
}

fn text(text: &str) -> Result<Vec<Triangle>> {
    let mut triangles = Vec::new();
    let mut corners = Vec::new();
    let mut is_closed = false;
    for (index, line) in text.lines().enumerate() {
        let mut words = line.split_whitespace();
        let Some(keyword) = words.next().map(str::to_lowercase) else { continue };
        match (keyword.as_str(), &corners[..]) {
            ("vertex", [] | [_] | [_, _]) => {
                let corner = point(&mut words).filter(|_| words.next().is_none());
                corners.push(corner.ok_or_else(|| bad_line(index, line, "needs three numbers"))?);
            }
            ("endloop", &[a, b, c]) => {
                MESH_FACES.check(triangles.len() + 1)?;
                triangles.push([a, b, c]);
                corners.clear();
            }
            ("facet" | "outer" | "endfacet" | "color", []) if !line.to_lowercase().contains("vertex") => {}
            (keyword, []) if keyword.starts_with("solid") || keyword.starts_with("endsolid") || keyword == "end" => {}
            (_, []) => return Err(bad_line(index, line, "is no line of an STL")),
            _ => return Err(bad_line(index, line, "is in a facet that has not three vertices")),
        }
        is_closed = keyword.starts_with("endsolid") || keyword == "end";
    }
    if is_closed { Ok(triangles) } else { Err(Failure::bad_input("it does not end with `endsolid`; is it cut short?")) }
}
