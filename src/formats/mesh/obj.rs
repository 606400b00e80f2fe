//! Wavefront OBJ.

use super::triangle::{Triangle, bad_line, point};
use crate::failure::Result;
use crate::limits::MESH_FACES;

/// Reads the faces. A polygon becomes a fan of triangles, which covers it even where it is not convex.
pub fn triangles(text: &str) -> Result<Vec<Triangle>> {
    let mut vertices = Vec::new();
    let mut faces = Vec::new();
    for (index, line) in statements(text) {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("v") => {
                MESH_FACES.check(vertices.len() / 3)?;
                vertices.push(point(&mut words).ok_or_else(|| bad_line(index, &line, "needs three numbers"))?);
            }
            Some("f") => {
                let missing = || bad_line(index, &line, "needs three or more of the vertices above it");
                let mut corners = words.map(|word| vertex(word, vertices.len()).ok_or_else(missing));
                let mut next = || corners.next().unwrap_or_else(|| Err(missing()));
                let mut face = [next()?, next()?, next()?];
                faces.push(face);
                for corner in corners {
                    MESH_FACES.check(faces.len())?;
                    face = [face[0], face[2], corner?];
                    faces.push(face);
                }
                MESH_FACES.check(faces.len())?;
            }
            Some("surf" | "call" | "V" | "F") => return Err(bad_line(index, &line, "is not supported")),
            _ => {}
        }
    }
    Ok(faces.into_iter().map(|face| face.map(|corner| vertices[corner as usize])).collect())
}

/// Returns the lines without their comments, each with its index. A backslash at the end continues a line.
fn statements(text: &str) -> impl Iterator<Item = (usize, String)> {
    let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim_end()).enumerate();
    std::iter::from_fn(move || {
        let (index, mut statement) = lines.next().map(|(index, line)| (index, line.to_owned()))?;
        // Only a face or a vertex continues, since other lines may end with a Windows folder.
        while statement.starts_with(['f', 'v']) && statement.ends_with('\\') {
            statement.pop();
            statement.extend([" ", lines.next().map_or("", |(_, line)| line)]);
        }
        Some((index, statement))
    })
}

/// Returns the vertex index of a corner such as `3/1/2`. OBJ counts from 1, or back from the last of `count` vertices.
fn vertex(corner: &str, count: usize) -> Option<u32> {
    let number: i32 = corner.split('/').next()?.parse().ok()?;
    let index = if number < 0 { count as i32 + number } else { number - 1 };
    u32::try_from(index).ok().filter(|&index| (index as usize) < count)
}
