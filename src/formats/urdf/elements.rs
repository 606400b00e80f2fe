//! Hands urdf-rs one link or joint at a time, cut down to what planning needs. So a cosmetic fault refuses
//! nothing, and a real one is reported with its element's name.

use roxmltree::Node;

use crate::failure::{Failure, Result};
use crate::formats::xml::{self, attribute, children, fault, tag};

/// Attributes that urdf-rs demands, or would take as 0, with the values that mean "no limit".
const UNSTATED: [(&str, &str, &str); 4] = [
    ("limit", "velocity", "inf"),
    ("safety_controller", "k_velocity", "0"),
    ("safety_controller", "soft_lower_limit", "-inf"),
    ("safety_controller", "soft_upper_limit", "inf"),
];

pub fn read(text: &str) -> Result<(Vec<urdf_rs::Link>, Vec<urdf_rs::Joint>)> {
    let document = xml::parse(text, "robot")?;
    let root = document.root_element();
    let version = escaped(root.attribute("version").unwrap_or("1.0"));
    let (mut links, mut joints) = (Vec::new(), Vec::new());
    for element in children(root, "link").chain(children(root, "joint")) {
        let name = attribute(element, "name")?;
        let mut alone = format!(r#"<robot name="" version="{version}">"#);
        let mut parsed = write_element(element, &mut alone)
            .and_then(|()| {
                urdf_rs::read_from_string(&(alone + "</robot>")).map_err(|e| Failure::bad_input(e.to_string()))
            })
            .map_err(|failure| failure.within(format_args!("{} {name:?}", tag(element))))?;
        if let (Some(joint), None) = (parsed.joints.first_mut(), children(element, "limit").next()) {
            (joint.limit.lower, joint.limit.upper) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        links.append(&mut parsed.links);
        joints.append(&mut parsed.joints);
    }
    Ok((links, joints))
}

fn write_element(node: Node, out: &mut String) -> Result<()> {
    let name = tag(node);
    *out += &format!("<{name}");
    for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
        let (key, value) = (attribute.name(), attribute.value());
        if value.contains("${") || value.contains("$(") {
            return Err(fault(node, &format!("holds unexpanded xacro, {value:?}; run `xacro` on it first")));
        }
        if !matches!(key, "effort" | "k_position" | "k_velocity") {
            *out += &format!(r#" {key}="{}""#, escaped(&mended(node, key, value)?));
        }
    }
    for (element, key, value) in UNSTATED {
        if element == name && (key == "k_velocity" || !node.has_attribute(key)) {
            *out += &format!(r#" {key}="{value}""#);
        }
    }
    out.push('>');
    for part in needed_parts(node)? {
        write_element(part, out)?;
    }
    *out += &format!("</{name}>");
    Ok(())
}

fn needed_parts<'a, 'i>(node: Node<'a, 'i>) -> Result<Vec<Node<'a, 'i>>> {
    let mut parts: Vec<Node> = node.children().filter(Node::is_element).collect();
    let needed: &[&str] = match (tag(node), &parts[..]) {
        ("link", _) => &["collision"],
        ("collision", _) => &["origin", "geometry"],
        ("joint", _) => &["origin", "parent", "child", "axis", "limit", "mimic", "safety_controller"],
        ("geometry", &[shape]) if matches!(tag(shape), "box" | "cylinder" | "sphere" | "capsule" | "mesh") => {
            return Ok(parts);
        }
        ("geometry", &[shape]) => return Err(fault(shape, "is none of box, cylinder, sphere, capsule and mesh")),
        ("geometry", _) => return Err(fault(node, "must hold exactly one shape")),
        _ => &[],
    };
    parts.retain(|part| needed.contains(&tag(*part)));
    Ok(parts)
}

/// urdf-rs skips words in a vector that are no numbers, and refuses the single scale that some exporters write.
fn mended(node: Node, key: &str, value: &str) -> Result<String> {
    if !matches!(key, "xyz" | "rpy" | "size" | "scale") {
        return Ok(value.into());
    }
    match xml::numbers::<f64>(node, value)?[..] {
        [factor] if key == "scale" => Ok(format!("{factor} {factor} {factor}")),
        [x, y, z] => Ok(format!("{x} {y} {z}")),
        _ => Err(fault(node, &format!("needs three numbers as its {key}, not {value:?}"))),
    }
}

fn escaped(value: &str) -> String {
    value.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
