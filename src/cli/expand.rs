//! `umbra expand`, the launch files' hidden helper: prints a URDF and an SRDF as `umbra check` expands them.

use std::path::{Path, PathBuf};

use quick_xml::escape::{escape, partial_escape};
use serde::Serialize;

use super::output::{print_diagnostic, print_json};
use crate::failure::{Failure, Result};
use crate::formats::{Arguments, Element, Packages, RobotFiles, expand_xacro, parse_xml, read_text, resolve};
use crate::limits::DESCRIPTION_BYTES;

/// The exit status for a file that the expander refuses. Other bad input has 2.
const NOT_EXPANDED: u8 = 1;

#[derive(Serialize)]
struct Expansion {
    urdf: String,
    srdf: Option<String>,
    /// The folders of the packages that hold the collision meshes. A node that gets these as its first package paths
    /// reads the same meshes as `umbra check`.
    mesh_packages: Vec<PathBuf>,
}

pub fn run(files: &RobotFiles) -> Result<u8> {
    let urdf = SourceFile::read(&files.urdf, &files.package_paths)?;
    let srdf = files.srdf.as_deref().map(|file| SourceFile::read(file, &files.package_paths)).transpose()?;
    let mut arguments = Arguments::new(&files.xacro_args);
    let mut warnings = Vec::new();
    let mut robots = Vec::new();
    for file in std::iter::once(&urdf).chain(&srdf) {
        match file.expand(&mut arguments, &mut warnings) {
            Ok(robot) => robots.push(robot),
            Err(failure) => {
                print_diagnostic("error", &file.name_in(failure).message);
                return Ok(NOT_EXPANDED);
            }
        }
    }
    arguments.check_used(&mut warnings)?;
    refuse_second_expansion(&robots[0]).map_err(|failure| urdf.name_in(failure))?;
    warnings.iter().for_each(|warning| print_diagnostic("warning", warning));
    print_json(&Expansion {
        urdf: urdf.text_of(&robots[0])?,
        srdf: srdf.map(|file| file.text_of(&robots[1])).transpose()?,
        mesh_packages: mesh_packages(&robots[0], &urdf.packages),
    })?;
    Ok(0)
}

/// A URDF or an SRDF, which may be xacro.
struct SourceFile {
    path: PathBuf,
    text: String,
    packages: Packages,
}

impl SourceFile {
    fn read(address: &Path, package_paths: &[PathBuf]) -> Result<Self> {
        let path = resolve(address, package_paths)?;
        let text = read_text(&path, DESCRIPTION_BYTES)?;
        let packages = Packages::new(package_paths, Some(&path));
        Ok(Self { path, text, packages })
    }

    fn name_in(&self, failure: Failure) -> Failure {
        failure.within(format_args!("{:?}", self.path))
    }

    fn expand(&self, arguments: &mut Arguments, warnings: &mut Vec<String>) -> Result<Element> {
        let mut robot = expand_xacro(&self.text, &self.packages, arguments, warnings)?;
        if let Some((_, name)) = robot.attributes.iter_mut().find(|(key, value)| key == "name" && value.contains('$')) {
            *name = self.expand_name(name, arguments)?;
        }
        Ok(robot)
    }

    /// The expander leaves the robot's name as it is written, since planning does not use it, but other nodes do. So
    /// the name is expanded as an attribute of one more element, of a kind in which a failed substitution is no error.
    fn expand_name(&self, name: &str, arguments: &mut Arguments) -> Result<String> {
        let mut source = parse_xml(&self.text, None)?;
        let attributes = vec![("name".into(), name.into())];
        source.content.push(Element { tag: "material".into(), attributes, ..Element::default() }.into());
        let robot = expand_xacro(&to_xml(&source), &self.packages, arguments, &mut Vec::new())?;
        Ok(robot.elements().last().and_then(|last| last.get("name")).unwrap_or(name).into())
    }

    /// A file without xacro keeps its own text, with its comments and its line numbers.
    fn text_of(&self, robot: &Element) -> Result<String> {
        let expanded = to_xml(robot);
        let is_plain = expanded == to_xml(&parse_xml(&self.text, None)?);
        Ok(if is_plain { self.text.clone() } else { expanded })
    }
}

/// Every element within the `<collision>` of a link.
fn collision_elements(robot: &Element) -> impl Iterator<Item = &Element> {
    robot.children("link").flat_map(|link| link.children("collision")).flat_map(Element::descendants)
}

/// The node expands the text that it gets. What an escape such as `$${x}` has left would change at that second pass.
fn refuse_second_expansion(robot: &Element) -> Result<()> {
    let joints = robot.children("joint").flat_map(Element::descendants);
    for element in joints.chain(collision_elements(robot)) {
        if let Some((_, value)) = element.attributes.iter().find(|(_, it)| it.contains("${") || it.contains("$(")) {
            return Err(element.fault(&format!("expands to {value:?}, which the node would expand again")));
        }
    }
    Ok(())
}

/// A mesh that cannot be found is left out, for the node to report.
fn mesh_packages(robot: &Element, packages: &Packages) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for address in collision_elements(robot).filter_map(|element| element.get("filename")).map(str::trim) {
        let Some(package_and_file) = address.strip_prefix("package://") else { continue };
        let Ok(mesh) = packages.locate(address, &packages.own_folder) else { continue };
        let steps = package_and_file.split(['/', '\\']).filter(|step| !["", "."].contains(step));
        let folder = mesh.ancestors().nth(steps.count().saturating_sub(1)).map(Path::to_path_buf);
        if let Some(folder) = folder.filter(|folder| !folders.contains(folder)) {
            folders.push(folder);
        }
    }
    folders
}

fn to_xml(root: &Element) -> String {
    let mut text = String::new();
    write_element(root, 0, &mut text);
    text
}

/// The parser and the expander limit the nesting, and so the depth of this recursion.
fn write_element(element: &Element, depth: usize, out: &mut String) {
    if element.is_text() {
        out.push_str(&partial_escape(&element.text));
        return;
    }
    out.push_str(&format!("<{}", element.tag));
    for (key, value) in &element.attributes {
        out.push_str(&format!(" {key}=\"{}\"", escape(value)));
    }
    if element.content.is_empty() {
        out.push_str("/>");
        return;
    }
    out.push('>');
    // Line breaks would become part of an element's text, so only an element without text gets them.
    let has_text = element.content.iter().any(|part| part.is_text());
    let line_break = |depth: usize| if has_text { String::new() } else { format!("\n{}", "  ".repeat(depth)) };
    for part in &element.content {
        out.push_str(&line_break(depth + 1));
        write_element(part, depth + 1, out);
    }
    out.push_str(&format!("{}</{}>", line_break(depth), element.tag));
}
