//! The triangles of a COLLADA scene.
//!
//! Every instance of a geometry counts, under its nodes' transforms. As in MoveIt, `unit` applies and `up_axis`
//! rotates nothing.

use std::collections::HashMap;
use std::rc::Rc;

use parry3d_f64::glamx::DMat4;
use parry3d_f64::math::Vector;

use super::triangle::{Triangle, mapped};
use crate::failure::Result;
use crate::formats::xml::{self, Element};
use crate::limits::{MESH_FACES, NESTING, XML_PARTS};

pub fn triangles(text: &str) -> Result<Vec<Triangle>> {
    let root = &xml::parse(text, None)?;
    root.expect_root("COLLADA")?;
    let by_id = root.descendants().filter_map(|node| Some(((node.tag.as_str(), node.get("id")?), node))).collect();
    let mut reader = ColladaReader { by_id, ..ColladaReader::default() };
    let to_metres = DMat4::from_scale(Vector::splat(unit(root)?));
    let named = |name| root.descendants().filter(move |node| node.tag == name);
    if let Some(instance) = named("instance_visual_scene").next() {
        reader.add_node(reader.target(instance, "url", "visual_scene")?, to_metres, 0)?;
    } else if let Some(scene) = named("visual_scene").next() {
        reader.add_node(scene, to_metres, 0)?;
    } else {
        named("geometry").try_for_each(|geometry| reader.add_geometry(geometry, to_metres))?;
    }
    let mut triangles = Vec::with_capacity(reader.face_count);
    for (faces, transform) in reader.instances {
        let mirrors = transform.determinant() < 0.0;
        triangles.extend(faces.iter().map(|face| mapped(*face, mirrors, |corner| transform.transform_point3(corner))));
    }
    Ok(triangles)
}

fn unit(root: &Element) -> Result<f64> {
    let Some(unit) = root.children("asset").flat_map(|asset| asset.children("unit")).next() else { return Ok(1.0) };
    // Some exporters write the decimal mark of their locale.
    match unit.get("meter").unwrap_or("1").trim().replace(',', ".").parse() {
        Ok(metres) if metres > 0.0 => Ok(metres),
        _ => Err(unit.fault("needs a positive number as its meter")),
    }
}

#[derive(Default)]
struct ColladaReader<'a> {
    /// The key has the tag as well as the id, since exporters give a node and its geometry the same id.
    by_id: HashMap<(&'a str, &'a str), &'a Element>,
    /// Each geometry and each source is read once, however often it is used.
    geometries: HashMap<*const Element, Rc<[Triangle]>>,
    sources: HashMap<*const Element, Rc<[Vector]>>,
    /// Instances are counted before any is built, since nodes that instance each other multiply them.
    instances: Vec<(Rc<[Triangle]>, DMat4)>,
    face_count: usize,
    visits: usize,
}

impl<'a> ColladaReader<'a> {
    /// Returns the element of `kind` to which the attribute `link` refers.
    fn target(&self, node: &'a Element, link: &str, kind: &'a str) -> Result<&'a Element> {
        let url = node.need(link)?;
        let found = self.by_id.get(&(kind, url.trim_start_matches('#'))).copied();
        found.ok_or_else(|| node.fault(&format!("refers to {url:?}, which is no <{kind}> of this file")))
    }

    fn add_node(&mut self, node: &'a Element, parent: DMat4, depth: usize) -> Result<()> {
        if depth > NESTING.most {
            return Err(node.fault("contains itself, or is nested too deeply"));
        }
        self.visits += 1 + node.elements().map(weight).sum::<usize>();
        XML_PARTS.check(self.visits)?;
        let transform = node.elements().try_fold(parent, |so_far, step| step_matrix(step).map(|step| so_far * step))?;
        for part in node.elements() {
            match part.tag.as_str() {
                "node" => self.add_node(part, transform, depth + 1)?,
                "instance_node" => self.add_node(self.target(part, "url", "node")?, transform, depth + 1)?,
                "instance_geometry" => self.add_geometry(self.target(part, "url", "geometry")?, transform)?,
                "instance_controller" => return Err(part.fault("is not supported; export a plain mesh")),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_geometry(&mut self, geometry: &'a Element, transform: DMat4) -> Result<()> {
        let faces = match self.geometries.get(&std::ptr::from_ref(geometry)) {
            Some(faces) => faces.clone(),
            None => self.faces(geometry.child("mesh")?)?.into(),
        };
        self.geometries.insert(geometry, faces.clone());
        self.face_count += faces.len();
        self.instances.push((faces, transform));
        MESH_FACES.check(self.face_count)
    }

    fn faces(&mut self, mesh: &'a Element) -> Result<Vec<Triangle>> {
        let mut triangles = Vec::new();
        for faces in mesh.elements() {
            if !matches!(faces.tag.as_str(), "triangles" | "polylist" | "polygons" | "trifans" | "tristrips") {
                continue;
            }
            for polygon in self.polygons(faces)? {
                MESH_FACES.check(triangles.len() + polygon.len().saturating_sub(2))?;
                for last in 2..polygon.len() {
                    let corners = match faces.tag.as_str() {
                        "tristrips" if last % 2 == 0 => [last - 2, last - 1, last],
                        "tristrips" => [last - 1, last - 2, last],
                        _ => [0, last - 1, last],
                    };
                    triangles.push(corners.map(|corner| polygon[corner]));
                }
            }
        }
        Ok(triangles)
    }

    /// Returns the corners of each polygon, fan or strip in a list of faces.
    fn polygons(&mut self, faces: &'a Element) -> Result<Vec<Vec<Vector>>> {
        let vertex_input = input(faces, "VERTEX")?;
        let positions = self.positions(self.target(vertex_input, "source", "vertices")?)?;
        let offset = count(vertex_input, "offset", 0)?;
        let mut stride = 1;
        for input in faces.children("input") {
            stride = stride.max(count(input, "offset", 0)? + 1);
        }
        let mut polygons = Vec::new();
        // The outline of a polygon with holes is a `p` inside a `ph`. Leaving the holes filled is safe.
        for list in faces.descendants().filter(|node| node.tag == "p") {
            let indices: Vec<usize> = content(list)?;
            let corners = indices.iter().skip(offset).step_by(stride).map(|&index| positions.get(index).copied());
            let corners: Vec<_> = corners.collect::<Option<_>>().ok_or_else(|| list.fault("uses a missing vertex"))?;
            let sizes: Vec<u32> = match faces.tag.as_str() {
                "triangles" => vec![3; corners.len() / 3],
                "polylist" => content(faces.child("vcount")?)?,
                _ => vec![corners.len() as u32],
            };
            if sizes.iter().map(|&size| size as usize).sum::<usize>() * stride != indices.len() {
                return Err(list.fault("has too few or too many indices for its faces"));
            }
            let mut corners = corners.into_iter();
            polygons.extend(sizes.iter().map(|&size| corners.by_ref().take(size as usize).collect()));
        }
        Ok(polygons)
    }

    fn positions(&mut self, vertices: &'a Element) -> Result<Rc<[Vector]>> {
        let source = self.target(input(vertices, "POSITION")?, "source", "source")?;
        if let Some(positions) = self.sources.get(&std::ptr::from_ref(source)) {
            return Ok(positions.clone());
        }
        let values: Vec<f64> = content(source.child("float_array")?)?;
        let (offset, stride) = match source.descendants().find(|node| node.tag == "accessor") {
            Some(accessor) => (count(accessor, "offset", 0)?, count(accessor, "stride", 3)?),
            None => (0, 3),
        };
        if stride < 3 {
            return Err(source.fault("has fewer than three numbers for a position"));
        }
        let positions = values.windows(3).skip(offset).step_by(stride).map(Vector::from_slice).collect();
        Ok(self.sources.entry(source).or_insert(positions).clone())
    }
}

/// Returns the transform that one child of a node adds.
fn step_matrix(step: &Element) -> Result<DMat4> {
    if !matches!(step.tag.as_str(), "matrix" | "translate" | "rotate" | "scale" | "lookat" | "skew") {
        return Ok(DMat4::IDENTITY);
    }
    match (step.tag.as_str(), &content::<f64>(step)?[..]) {
        ("matrix", rows) if rows.len() == 16 => Ok(DMat4::from_cols_slice(rows).transpose()),
        ("translate", &[x, y, z]) => Ok(DMat4::from_translation(Vector::new(x, y, z))),
        ("scale", &[x, y, z]) => Ok(DMat4::from_scale(Vector::new(x, y, z))),
        ("rotate", &[x, y, z, degrees]) => Ok((Vector::new(x, y, z).try_normalize())
            .map_or(DMat4::IDENTITY, |axis| DMat4::from_axis_angle(axis, degrees.to_radians()))),
        ("lookat", numbers) if numbers.len() == 9 => {
            let [eye, target, up] = [0, 3, 6].map(|at| Vector::from_slice(&numbers[at..]));
            let back = (eye - target).normalize();
            let right = up.cross(back).normalize();
            Ok(DMat4::from_cols(right.extend(0.0), back.cross(right).extend(0.0), back.extend(0.0), eye.extend(1.0)))
        }
        ("skew", _) => Err(step.fault("is not supported; export a plain mesh")),
        _ => Err(step.fault("has the wrong count of numbers")),
    }
}

fn input<'a>(node: &'a Element, semantic: &str) -> Result<&'a Element> {
    let found = node.children("input").find(|input| input.get("semantic") == Some(semantic));
    found.ok_or_else(|| node.fault(&format!("has no {semantic} input")))
}

fn count(node: &Element, name: &str, default: u16) -> Result<usize> {
    let given = node.numbers::<u16>(node.get(name).unwrap_or("").split_whitespace())?;
    Ok(given.first().copied().unwrap_or(default).into())
}

fn content<T: std::str::FromStr>(node: &Element) -> Result<Vec<T>> {
    // This allows enough numbers for the largest mesh, and refuses more before they are stored.
    MESH_FACES.check(node.words().count() / 12)?;
    node.numbers(node.words())
}

/// Returns the cost of visiting an element once more, as a number of elements.
fn weight(element: &Element) -> usize {
    let attributes = element.attributes.iter().map(|(_, value)| 1 + value.len() / 64);
    1 + attributes.chain(element.content.iter().map(|part| 1 + part.text.len() / 256)).sum::<usize>()
}
