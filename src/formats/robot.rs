//! Putting a robot together from its URDF, SRDF and joint limits.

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
    /// Names and values, for the URDF and the SRDF alike.
    pub xacro_args: Vec<(String, String)>,
}

impl RobotFiles {
    pub fn load(&self, warnings: &mut Vec<String>) -> Result<Robot> {
        Ok(self.survey(None, warnings)?.into_robot(warnings))
    }

    /// Given `unread`, a mesh that cannot be read is listed there and left out.
    pub fn survey(&self, unread: Option<&mut Vec<UnreadMesh>>, warnings: &mut Vec<String>) -> Result<Survey> {
        let limits =
            self.joint_limits.as_deref().map(|path| read_joint_limits(&resolve(path, &self.package_paths)?, warnings));
        let limits = limits.transpose()?.unwrap_or_default();
        let urdf = self.description(&self.urdf)?;
        let srdf = self.srdf.as_deref().map(|path| self.description(path)).transpose()?;
        assemble(&urdf, srdf.as_ref(), &limits, Arguments::new(&self.xacro_args), unread, warnings)
    }

    fn description(&self, address: &Path) -> Result<Description> {
        let path = resolve(address, &self.package_paths)?;
        let (text, packages) = (read_text(&path, DESCRIPTION_BYTES)?, Packages::new(&self.package_paths, Some(&path)));
        Ok(Description { name: format!("{path:?}"), text, packages })
    }
}

/// A robot described by XML text, as the node's parameters hold it.
#[cfg(any(test, feature = "ros"))]
#[derive(Clone, Debug, Default)]
pub struct RobotText<'a> {
    pub urdf: &'a str,
    /// Blank if there is none.
    pub srdf: &'a str,
    pub joint_limits: JointLimits,
    pub package_paths: Vec<PathBuf>,
}

#[cfg(any(test, feature = "ros"))]
impl RobotText<'_> {
    pub fn load(&self, warnings: &mut Vec<String>) -> Result<Robot> {
        let description = |name: &str, text: &str| Description {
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
    /// Without an SRDF it has no semantics, so that only neighbours may touch.
    pub robot: Robot,
    /// By Umbra's own choice, of which it warns.
    pub assumed: Vec<Assumption>,
    /// By URDF's specification.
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
struct Description {
    name: String,
    text: String,
    packages: Packages,
}

fn assemble(
    urdf: &Description,
    srdf: Option<&Description>,
    limits: &JointLimits,
    mut arguments: Arguments,
    unread: Option<&mut Vec<UnreadMesh>>,
    warnings: &mut Vec<String>,
) -> Result<Survey> {
    let mut expand = |file: &Description| {
        xacro::expand(&file.text, &file.packages, &mut arguments, warnings).map_err(|e| e.within(&file.name))
    };
    let (tree, semantics) = (expand(urdf)?, srdf.map(expand).transpose()?);
    arguments.check_used(warnings)?;
    let mut robot = urdf::parse(&tree, &urdf.packages, unread, warnings).map_err(|e| e.within(&urdf.name))?;
    let in_urdf = |joint: &str, failure| urdf::in_joint(&tree, joint)(failure).within(&urdf.name);
    let assumed = joint_limits::settle(&mut robot.joints, limits, in_urdf, warnings)?;
    if let Some((tree, srdf)) = semantics.zip(srdf) {
        robot.semantics = Some(srdf::parse(&tree, &robot, warnings).map_err(|e| e.within(&srdf.name))?);
    }
    Ok(Survey { implied: urdf::implied(&tree, &robot.joints), robot, assumed })
}
