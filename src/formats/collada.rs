//! The triangles of a COLLADA scene.
//!
//! mesh-loader keeps one instance of each geometry and passes over `instance_node`, which would silently
//! shrink a link. As in MoveIt, `up_axis` rotates nothing; `unit` applies.

use std::collections::HashMap;

use parry3d_f64::glamx::DMat4;
use parry3d_f64::math::Vector;
use roxmltree::Node;

use super::mesh::{Triangle, mapped};
use super::xml::{self, attribute, child, children, fault, tag};
use crate::failure::Result;

/// Nodes that instance each other would nest for ever.
const DEEPEST_NESTING: usize = 64;

pub fn triangles(text: &str) -> Result<Vec<Triangle>> {
    let document = xml::parse(text, "COLLADA")?;
    let root = document.root_element();
    let by_id = root.descendants().filter_map(|node| Some(((tag(node), node.attribute("id")?), node))).collect();
    let mut reader = Reader { by_id, triangles: Vec::new() };
    let to_metres = DMat4::from_scale(Vector::splat(unit(root)?));
    let named = |name| root.descendants().filter(move |node| tag(*node) == name);
    if let Some(instance) = named("instance_visual_scene").next() {
        reader.add_node(reader.target(instance, "url", "visual_scene")?, to_metres, 0)?;
    } else if let Some(scene) = named("visual_scene").next() {
        reader.add_node(scene, to_metres, 0)?;
    } else {
        named("geometry").try_for_each(|geometry| reader.add_geometry(geometry, to_metres))?;
    }
    Ok(reader.triangles)
}

fn unit(root: Node) -> Result<f64> {
    let Some(unit) = children(root, "asset").flat_map(|asset| children(asset, "unit")).next() else { return Ok(1.0) };
    // Some exporters write the decimal mark of their locale.
    match unit.attribute("meter").unwrap_or("1").trim().replace(',', ".").parse() {
        Ok(metres) if metres > 0.0 => Ok(metres),
        _ => Err(fault(unit, "needs a positive number as its meter")),
    }
}

struct Reader<'a, 'i> {
    /// By tag as well as id, since exporters give a node and its geometry the same id.
    by_id: HashMap<(&'a str, &'a str), Node<'a, 'i>>,
    triangles: Vec<Triangle>,
}

impl<'a, 'i> Reader<'a, 'i> {
    /// The element of `kind` that an attribute refers to.
    fn target(&self, node: Node<'a, 'i>, link: &str, kind: &'a str) -> Result<Node<'a, 'i>> {
        let url = attribute(node, link)?;
        let found = self.by_id.get(&(kind, url.trim_start_matches('#'))).copied();
        found.ok_or_else(|| fault(node, &format!("refers to {url:?}, which is no <{kind}> of this file")))
    }

    fn add_node(&mut self, node: Node<'a, 'i>, parent: DMat4, depth: usize) -> Result<()> {
        if depth > DEEPEST_NESTING {
            return Err(fault(node, "contains itself, or is nested too deeply"));
        }
        let transform = node.children().try_fold(parent, |so_far, step| step_matrix(step).map(|step| so_far * step))?;
        for part in node.children() {
            match tag(part) {
                "node" => self.add_node(part, transform, depth + 1)?,
                "instance_node" => self.add_node(self.target(part, "url", "node")?, transform, depth + 1)?,
                "instance_geometry" => self.add_geometry(self.target(part, "url", "geometry")?, transform)?,
                "instance_controller" => return Err(fault(part, "is not supported; export a plain mesh")),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_geometry(&mut self, geometry: Node<'a, 'i>, transform: DMat4) -> Result<()> {
        let mirrors = transform.determinant() < 0.0;
        for faces in child(geometry, "mesh")?.children() {
            if !matches!(tag(faces), "triangles" | "polylist" | "polygons" | "trifans" | "tristrips") {
                continue;
            }
            for polygon in self.polygons(faces)? {
                for last in 2..polygon.len() {
                    let corners = match tag(faces) {
                        "tristrips" if last % 2 == 0 => [last - 2, last - 1, last],
                        "tristrips" => [last - 1, last - 2, last],
                        _ => [0, last - 1, last],
                    };
                    self.triangles
                        .push(mapped(corners.map(|i| polygon[i]), mirrors, |v| transform.transform_point3(v)));
                }
            }
        }
        Ok(())
    }

    /// The corners of each polygon, fan or strip in a list of faces.
    fn polygons(&self, faces: Node<'a, 'i>) -> Result<Vec<Vec<Vector>>> {
        let vertex_input = input(faces, "VERTEX")?;
        let positions = self.positions(self.target(vertex_input, "source", "vertices")?)?;
        let offset = count(vertex_input, "offset", 0)?;
        let stride = children(faces, "input").try_fold(0, |most, i| count(i, "offset", 0).map(|o| most.max(o)))? + 1;
        let mut polygons = Vec::new();
        // The outline of a polygon with holes is a `p` inside a `ph`. Leaving the holes filled is safe.
        for list in faces.descendants().filter(|node| tag(*node) == "p") {
            let indices: Vec<usize> = content(list)?;
            let corners = indices.iter().skip(offset).step_by(stride).map(|&index| positions.get(index).copied());
            let corners: Vec<_> = corners.collect::<Option<_>>().ok_or_else(|| fault(list, "uses a missing vertex"))?;
            let sizes: Vec<u32> = match tag(faces) {
                "triangles" => vec![3; corners.len() / 3],
                "polylist" => content(child(faces, "vcount")?)?,
                _ => vec![corners.len() as u32],
            };
            if sizes.iter().map(|&size| size as usize).sum::<usize>() * stride != indices.len() {
                return Err(fault(list, "has too few or too many indices for its faces"));
            }
            let mut corners = corners.into_iter();
            polygons.extend(sizes.iter().map(|&size| corners.by_ref().take(size as usize).collect()));
        }
        Ok(polygons)
    }

    fn positions(&self, vertices: Node<'a, 'i>) -> Result<Vec<Vector>> {
        let source = self.target(input(vertices, "POSITION")?, "source", "source")?;
        let values: Vec<f64> = content(child(source, "float_array")?)?;
        let (offset, stride) = match source.descendants().find(|node| tag(*node) == "accessor") {
            Some(accessor) => (count(accessor, "offset", 0)?, count(accessor, "stride", 3)?),
            None => (0, 3),
        };
        if stride < 3 {
            return Err(fault(source, "has fewer than three numbers for a position"));
        }
        Ok(values.windows(3).skip(offset).step_by(stride).map(Vector::from_slice).collect())
    }
}

/// The transform that one child of a node adds.
fn step_matrix(step: Node) -> Result<DMat4> {
    if !matches!(tag(step), "matrix" | "translate" | "rotate" | "scale" | "lookat" | "skew") {
        return Ok(DMat4::IDENTITY);
    }
    match (tag(step), &content::<f64>(step)?[..]) {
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
        ("skew", _) => Err(fault(step, "is not supported; export a plain mesh")),
        _ => Err(fault(step, "has the wrong count of numbers")),
    }
}

fn input<'a, 'i>(node: Node<'a, 'i>, semantic: &str) -> Result<Node<'a, 'i>> {
    let found = children(node, "input").find(|input| input.attribute("semantic") == Some(semantic));
    found.ok_or_else(|| fault(node, &format!("has no {semantic} input")))
}

fn count(node: Node, name: &str, default: u16) -> Result<usize> {
    let given = xml::numbers::<u16>(node, node.attribute(name).unwrap_or(""))?;
    Ok(given.first().copied().unwrap_or(default).into())
}

fn content<T: std::str::FromStr>(node: Node) -> Result<Vec<T>> {
    let text: String = node.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
    xml::numbers(node, &text)
}
