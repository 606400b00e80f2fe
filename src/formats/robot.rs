//! Putting a robot together from its URDF, SRDF and joint limits.

use std::path::PathBuf;

use super::joint_limits::{self, read_joint_limits};
use super::packages::Packages;
use super::text::{in_file, read_text};
use super::{srdf, urdf};
use crate::failure::Result;
use crate::robot::Robot;

/// A robot described by files.
#[derive(Clone, Debug, Default)]
pub struct RobotFiles {
    pub urdf: PathBuf,
    pub srdf: Option<PathBuf>,
    pub joint_limits: Option<PathBuf>,
    pub package_paths: Vec<PathBuf>,
}

impl RobotFiles {
    pub fn load(&self, warnings: &mut Vec<String>) -> Result<Robot> {
        let limits = self.joint_limits.as_deref().map(|path| read_joint_limits(path, warnings));
        let limits = limits.transpose()?.unwrap_or_default();
        let packages = Packages::new(&self.package_paths, Some(&self.urdf));
        let mut robot = urdf::parse(&read_text(&self.urdf)?, &packages, warnings).map_err(in_file(&self.urdf))?;
        joint_limits::settle(&mut robot.joints, &limits, warnings)?;
        if let Some(path) = &self.srdf {
            robot.semantics = Some(srdf::parse(&read_text(path)?, &robot, warnings).map_err(in_file(path))?);
        }
        Ok(robot)
    }
}

/// A robot described by XML text, as the node's parameters hold it.
#[cfg(any(test, feature = "ros"))]
#[derive(Clone, Debug, Default)]
pub struct RobotText<'a> {
    pub urdf: &'a str,
    /// Blank if there is none.
    pub srdf: &'a str,
    pub joint_limits: joint_limits::JointLimits,
    pub package_paths: Vec<PathBuf>,
}

#[cfg(any(test, feature = "ros"))]
impl RobotText<'_> {
    pub fn load(&self, warnings: &mut Vec<String>) -> Result<Robot> {
        let packages = Packages::new(&self.package_paths, None);
        let mut robot = urdf::parse(self.urdf, &packages, warnings).map_err(|failure| failure.within("URDF"))?;
        joint_limits::settle(&mut robot.joints, &self.joint_limits, warnings)?;
        if !self.srdf.trim().is_empty() {
            robot.semantics = Some(srdf::parse(self.srdf, &robot, warnings).map_err(|e| e.within("SRDF"))?);
        }
        Ok(robot)
    }
}
