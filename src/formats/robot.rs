//! Assembles a robot from its URDF, SRDF and joint limits.

use std::path::{Path, PathBuf};

use super::joint_limits::{self, JointLimits, read_joint_limits};
use super::packages::{Packages, resolve};
use super::text::read_text;
use super::xacro::{self, Arguments};
use super::{Assumption, UnreadMesh, srdf, urdf};
use crate::failure::Result;
use crate::limits::DESCRIPTION_BYTES;
use crate::model::arm::Robot;

/// A robot described by files. Each may be given by a path, or by a `file://` or `package://` address.
#[derive(Clone, Debug, Default)]
pub struct RobotFiles {
    pub urdf: PathBuf,
    pub srdf: Option<PathBuf>,
    pub joint_limits: Option<PathBuf>,
    pub package_paths: Vec<PathBuf>,
    /// The names and values of xacro arguments. They apply to both the URDF and the SRDF.
    pub xacro_args: Vec<(String, String)>,
}

impl RobotFiles {
    pub fn load(&self, warnings: &mut Vec<String>) -> Result<Robot> {
        Ok(self.survey(None, warnings)?.into_robot(warnings))
    }

    /// Loads the robot as its files state it. If `unread` is given, a mesh that cannot be read is listed there and left out.
    pub fn survey(&self, unread: Option<&mut Vec<UnreadMesh>>, warnings: &mut Vec<String>) -> Result<Survey> {
        let limits =
            self.joint_limits.as_deref().map(|path| read_joint_limits(&resolve(path, &self.package_paths)?, warnings));
        let limits = limits.transpose()?.unwrap_or_default();
        let urdf = self.description(&self.urdf)?;
        let srdf = self.srdf.as_deref().map(|path| self.description(path)).transpose()?;
        assemble(&urdf, srdf.as_ref(), &limits, Arguments::new(&self.xacro_args), unread, warnings)
    }

    fn description(&self, address: &Path) -> Result<DescriptionFile> {
        let path = resolve(address, &self.package_paths)?;
        let text = read_text(&path, DESCRIPTION_BYTES)?;
        let packages = Packages::new(&self.package_paths, Some(&path));
        Ok(DescriptionFile { name: format!("{path:?}"), text, packages })
    }
}

/// A robot described by XML text, as the node's parameters hold it.
#[cfg(any(test, feature = "ros"))]
#[derive(Clone, Debug, Default)]
pub struct RobotText<'a> {
    pub urdf: &'a str,
    /// It is blank if the robot has no SRDF.
    pub srdf: &'a str,
    pub joint_limits: JointLimits,
    pub package_paths: Vec<PathBuf>,
}

#[cfg(any(test, feature = "ros"))]
impl RobotText<'_> {
    pub fn load(&self, warnings: &mut Vec<String>) -> Result<Robot> {
        let description = |name: &str, text: &str| DescriptionFile {
            name: name.into(),
            text: text.into(),
            packages: Packages::new(&self.package_paths, None),
        };
        let srdf = (!self.srdf.trim().is_empty()).then(|| description("SRDF", self.srdf));
        let urdf = description("URDF", self.urdf);
        Ok(assemble(&urdf, srdf.as_ref(), &self.joint_limits, Arguments::default(), None, warnings)?
            .into_robot(warnings))
    }
}

/// A robot as its files state it, and what they leave out.
pub struct Survey {
    /// Without an SRDF the robot has no semantics yet, so only adjacent links may touch.
    pub robot: Robot,
    /// The missing values that Umbra chose itself. Each gives a warning.
    pub assumed: Vec<Assumption>,
    /// The missing values that have a default in URDF's specification.
    pub implied: Vec<Assumption>,
}

impl Survey {
    fn into_robot(mut self, warnings: &mut Vec<String>) -> Robot {
        warnings.extend(self.assumed.iter().map(Assumption::to_string));
        if self.robot.semantics.is_none() {
            self.robot.excuse_constant_contacts(warnings);
        }
        self.robot
    }
}

/// A URDF or an SRDF, which may be xacro.
struct DescriptionFile {
    name: String,
    text: String,
    packages: Packages,
}

fn assemble(
    urdf: &DescriptionFile,
    srdf: Option<&DescriptionFile>,
    limits: &JointLimits,
    mut arguments: Arguments,
    unread: Option<&mut Vec<UnreadMesh>>,
    warnings: &mut Vec<String>,
) -> Result<Survey> {
    let mut expand = |file: &DescriptionFile| {
        xacro::expand(&file.text, &file.packages, &mut arguments, warnings).map_err(|e| e.within(&file.name))
    };
    let tree = expand(urdf)?;
    let semantics = srdf.map(expand).transpose()?;
    arguments.check_used(warnings)?;
    let mut robot = urdf::parse(&tree, &urdf.packages, unread, warnings).map_err(|e| e.within(&urdf.name))?;
    let in_urdf = |joint: &str, failure| urdf::in_joint(&tree, joint)(failure).within(&urdf.name);
    let assumed = joint_limits::complete_limits(&mut robot.joints, limits, in_urdf, warnings)?;
    if let Some((tree, srdf)) = semantics.zip(srdf) {
        robot.semantics = Some(srdf::parse(&tree, &robot, warnings).map_err(|e| e.within(&srdf.name))?);
    }
    Ok(Survey { implied: urdf::implied(&tree, &robot.joints), robot, assumed })
}
