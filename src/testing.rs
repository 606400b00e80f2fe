//! Robots and files for the tests of every module.

use std::path::{Path, PathBuf};

use crate::failure::Result;
use crate::formats::{RobotFiles, RobotText};
use crate::model::arm::Robot;

/// Returns the folder of public robots, problems and maps, and panics if there is none.
///
/// A test that calls this must be marked `#[ignore = "needs PATH... in UMBRA_DATA"]`. The test scripts then run it
/// only where those paths exist.
pub fn shared_data() -> PathBuf {
    std::env::var_os("UMBRA_DATA").expect("UMBRA_DATA must name the folder of robots, problems and maps").into()
}

/// Returns the files of the Panda, SIA20D, iiwa and Gen3 in [`shared_data`], in that order.
pub fn shared_arms() -> Vec<RobotFiles> {
    let robots = shared_data().join("robots");
    let config = "motoman_sia20d_moveit_config/config";
    vec![
        files(&robots, "panda/panda.urdf", Some(["panda/panda.srdf", "panda/joint_limits.yaml"])),
        files(
            &robots,
            "motoman_sia20d_support/urdf/sia20d.urdf",
            Some([&format!("{config}/motoman_sia20d.srdf"), &format!("{config}/joint_limits.yaml")]),
        ),
        files(&robots, "kuka_lbr_iiwa_support/urdf/lbr_iiwa_14_r820.urdf", None),
        files(&robots, "kortex_description/robots/gen3_7dof.urdf", None),
    ]
}

/// The project's own 7-joint arm.
pub fn umbra_arm() -> Robot {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let arm = files(project, "urdf/umbra_arm.urdf", Some(["urdf/umbra_arm.srdf", "config/joint_limits.yaml"]));
    arm.load(&mut Vec::new()).unwrap()
}

/// Loads a robot from the content of the `<robot>` element of its URDF and of its SRDF. The latter may be empty.
pub fn robot(urdf: &str, srdf: &str) -> Result<Robot> {
    let [urdf, srdf] = [urdf, srdf].map(|body| if body.is_empty() { String::new() } else { in_robot(body) });
    RobotText { urdf: &urdf, srdf: &srdf, ..Default::default() }.load(&mut Vec::new())
}

pub fn in_robot(body: &str) -> String {
    format!(r#"<robot name="test">{body}</robot>"#)
}

/// Returns URDF for a link `name` and a joint `{name}_joint` that carries it. `inside` is added to the joint.
pub fn limb(name: &str, parent: &str, kind: &str, inside: &str) -> String {
    let limit = if inside.contains("<limit") { "" } else { r#"<limit lower="-2" upper="2" velocity="1" effort="1"/>"# };
    format!(
        r#"<link name="{name}"/>
           <joint name="{name}_joint" type="{kind}"><parent link="{parent}"/><child link="{name}"/>{inside}{limit}</joint>"#
    )
}

/// Asserts that a result is a failure whose message holds all of `words`.
#[track_caller]
pub fn assert_names<T>(result: Result<T>, words: &[&str]) {
    let Err(failure) = result else { panic!("no failure, though one naming {words:?} was expected") };
    assert!(words.iter().all(|word| failure.message.contains(word)), "{:?} lacks one of {words:?}", failure.message);
}

fn files(folder: &Path, urdf: &str, extras: Option<[&str; 2]>) -> RobotFiles {
    let [srdf, joint_limits] = [0, 1].map(|which| extras.map(|extras| folder.join(extras[which])));
    RobotFiles { urdf: folder.join(urdf), srdf, joint_limits, ..Default::default() }
}
