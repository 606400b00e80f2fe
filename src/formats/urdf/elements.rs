//! Passes one link or joint at a time to urdf-rs, reduced to what planning needs. So an error in a visual or inertial
//! element does no harm, and any other error is reported with its element's name.

use quick_xml::escape::escape;

use crate::failure::{Failure, Result};
use crate::formats::xml::Element;
use crate::hints::{did_you_mean, nearest};
use crate::limits::{LINKS, SHAPES};

const SHAPE_TAGS: &str = "box cylinder sphere capsule mesh";

/// Attributes that urdf-rs requires, or would take as 0: the tag, the attribute, and the value that means "no limit".
const UNSTATED: [(&str, &str, &str); 4] = [
    ("limit", "velocity", "inf"),
    ("safety_controller", "k_velocity", "0"),
    ("safety_controller", "soft_lower_limit", "-inf"),
    ("safety_controller", "soft_upper_limit", "inf"),
];

/// Returns the attributes and the children of an element that planning needs.
fn needs(element: &Element) -> (&'static str, &'static str) {
    match element.tag.as_str() {
        "link" => ("name", "collision"),
        "collision" => ("", "origin geometry"),
        "geometry" => ("", SHAPE_TAGS),
        "box" => ("size", ""),
        "sphere" => ("radius", ""),
        "cylinder" | "capsule" => ("radius length", ""),
        "mesh" => ("filename scale", ""),
        "joint" if element.get("type") == Some("fixed") => ("name type", "origin parent child"),
        "joint" => ("name type", "origin parent child axis limit mimic safety_controller"),
        "origin" => ("xyz rpy quat_xyzw", ""),
        "parent" | "child" => ("link", ""),
        "axis" => ("xyz", ""),
        "limit" => ("lower upper velocity acceleration deceleration", ""),
        "mimic" => ("joint multiplier offset", ""),
        "safety_controller" => ("soft_lower_limit soft_upper_limit", ""),
        _ => ("", "link joint"),
    }
}

pub fn read(robot: &Element, warnings: &mut Vec<String>) -> Result<(Vec<urdf_rs::Link>, Vec<urdf_rs::Joint>)> {
    LINKS.check(robot.children("link").count().max(robot.children("joint").count()))?;
    SHAPES.check(robot.children("link").flat_map(|link| link.children("collision")).count())?;
    let version = robot.get("version").unwrap_or("1.0").trim();
    let mut links = Vec::new();
    let mut joints = Vec::new();
    for element in needed_children(robot, warnings)? {
        let name = element.need("name")?;
        let mut writer =
            ReducedXmlWriter { text: format!(r#"<robot name="" version="{}">"#, escape(version)), version, warnings };
        let parse = |text: String| {
            urdf_rs::read_from_string(&(text + "</robot>")).map_err(|error| element.fault(&format!("is bad: {error}")))
        };
        let parsed = writer.write(element).and_then(|()| parse(writer.text));
        let mut parsed = parsed.map_err(|failure| failure.within(format_args!("{} {name:?}", element.tag)))?;
        if let (Some(joint), None) = (parsed.joints.first_mut(), element.children("limit").next()) {
            (joint.limit.lower, joint.limit.upper) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        links.append(&mut parsed.links);
        joints.append(&mut parsed.joints);
    }
    warn_of_missing_collision(robot, warnings);
    Ok((links, joints))
}

/// Warns of links that have visual but no collision geometry, or once of a robot that has no collision geometry at all.
fn warn_of_missing_collision(robot: &Element, warnings: &mut Vec<String>) {
    let has = |link: &Element, tag| link.children(tag).next().is_some();
    let visual_only = robot.children("link").filter(|link| has(link, "visual") && !has(link, "collision"));
    let visual_only: Vec<_> = visual_only.filter_map(|link| link.get("name")).collect();
    if robot.children("link").all(|link| !has(link, "collision")) {
        warnings.push("no link has <collision> geometry, so the robot collides with nothing".into());
    } else if !visual_only.is_empty() {
        warnings
            .push(format!("links {visual_only:?} have <visual> but no <collision> geometry, and collide with nothing"));
    }
}

/// Writes the reduced XML of one link or joint.
struct ReducedXmlWriter<'a> {
    text: String,
    version: &'a str,
    warnings: &'a mut Vec<String>,
}

impl ReducedXmlWriter<'_> {
    fn write(&mut self, element: &Element) -> Result<()> {
        let tag = &element.tag;
        let keys = || needs(element).0.split_whitespace();
        self.text += &format!("<{tag}");
        for (key, _) in &element.attributes {
            if key == "quat_xyzw" && self.version == "1.0" {
                return Err(element.fault(r#"has a quat_xyzw, which counts only under <robot version="1.1">"#));
            } else if keys().any(|needed| needed == key) {
                self.text += &format!(r#" {key}="{}""#, escape(normalized_value(element, key)?));
            } else if let Some(meant) = nearest(key, keys().filter(|needed| element.get(needed).is_none())) {
                let hint = did_you_mean(key, [meant]);
                self.warnings.push(format!("{} has an attribute {key:?}, which is not read{hint}", element.place()));
            }
        }
        for (_, key, value) in UNSTATED.iter().filter(|unstated| unstated.0 == tag) {
            if *key == "k_velocity" || element.get(key).is_none() {
                self.text += &format!(r#" {key}="{value}""#);
            }
        }
        self.text.push('>');
        needed_children(element, self.warnings)?.into_iter().try_for_each(|child| self.write(child))?;
        self.text += &format!("</{tag}>");
        Ok(())
    }
}

/// Returns the children that planning needs. URDF lets anyone add elements, so a likely typo gives only a warning.
fn needed_children<'a>(element: &'a Element, warnings: &mut Vec<String>) -> Result<Vec<&'a Element>> {
    let tags = || needs(element).1.split_whitespace();
    let (needed, others): (Vec<_>, Vec<_>) = element.elements().partition(|child| tags().any(|tag| tag == child.tag));
    match (element.tag.as_str(), &needed[..], &others[..]) {
        ("geometry", [], [shape]) => return Err(shape.fault("is none of box, cylinder, sphere, capsule and mesh")),
        ("geometry", [] | [_, _, ..], _) => return Err(element.fault("must hold exactly one shape")),
        _ => {}
    }
    for other in others {
        if let Some(meant) = nearest(&other.tag, tags()) {
            warnings.push(format!("{} is not read{}", other.place(), did_you_mean(&other.tag, [meant])));
        } else if element.tag == "link" && ["geometry", "link", "joint"].contains(&other.tag.as_str()) {
            warnings.push(format!("{} is not read, as it stands directly in a <link>", other.place()));
        }
    }
    Ok(needed)
}

/// Checks and normalises an attribute's numbers. urdf-rs would skip the words in a vector that are no numbers, and
/// refuse the single scale that some exporters write.
fn normalized_value(element: &Element, key: &str) -> Result<String> {
    let value = element.need(key)?;
    let count = match key {
        "name" | "type" | "link" | "joint" | "filename" => return Ok(value.into()),
        "xyz" | "rpy" | "size" | "scale" => 3,
        "quat_xyzw" => 4,
        _ => 1,
    };
    let in_key = |failure: Failure| Failure::bad_input(format!("{}, in its {key}", failure.message));
    let mut numbers = element.numbers::<f64>(value.split_whitespace()).map_err(in_key)?;
    if key == "scale" && numbers.len() == 1 {
        numbers = numbers.repeat(3);
    }
    if numbers.len() != count {
        return Err(element.fault(&format!("has {} numbers as its {key}, but needs {count}", numbers.len())));
    }
    Ok(numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))
}
