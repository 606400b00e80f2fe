//! An arm picks up a cup, carries it upright past a post, and sets it down. Run it from the root of the source.

use std::f64::consts::PI;

use umbra_planner::nalgebra::Isometry3;
use umbra_planner::{Arm, ArmDescription, ArmGoal, ArmRequest, CartesianRequest, Constraint, IkRequest, JointState};
use umbra_planner::{Error, Options, Pose, Scene, Shape};

/// Returns the pose that is 10 cm higher.
fn above(pose: Pose) -> Pose {
    Pose::from(Isometry3::translation(0.0, 0.0, 0.1) * Isometry3::from(pose))
}

fn named(names: Vec<String>, state: JointState) -> Vec<(String, f64)> {
    names.into_iter().zip(state.positions).collect()
}

fn main() -> Result<(), Error> {
    let mut description = ArmDescription::new("urdf/umbra_arm.urdf");
    description.srdf = Some("urdf/umbra_arm.srdf".into());
    description.joint_limits = Some("config/joint_limits.yaml".into());
    let arm = Arm::load(&description)?;

    let mut scene = Scene::default();
    scene.add("cup", Shape::Cylinder { height: 0.08, radius: 0.03 }, Pose::at([0.4, -0.3, 0.2]))?;
    scene.add("post", Shape::Box([0.05, 0.05, 0.3]), Pose::at([0.45, 0.0, 0.15]))?;

    // The arm begins with its tool pointing down, just over the cup.
    let grasp = Pose { position: [0.4, -0.3, 0.25], orientation: [0.0, 1.0, 0.0, 0.0] };
    let seed = vec![("joint_2".into(), 0.5), ("joint_4".into(), 1.3), ("joint_6".into(), 0.9)];
    let at_grasp = arm.inverse_kinematics(&scene, &IkRequest::new(seed, "tool", grasp))?.positions;
    scene.attach(&arm, &at_grasp, "cup", "tool", &["hand_link"])?;

    let lift = arm.cartesian_path(&scene, &CartesianRequest::new(at_grasp, "tool", vec![above(grasp)]))?;
    let lifted = named(lift.joint_names(), lift.at(lift.duration()));

    let mut request = ArmRequest::new(lifted, ArmGoal::Pose("cup".into(), Pose::at([0.4, 0.3, 0.2])));
    request.path_constraints.push(Constraint::keep_orientation("cup", [0.1, 0.1, PI]));
    let carry = arm.plan(&scene, &request, &Options::default())?;
    let placed = named(carry.joint_names(), carry.at(carry.duration()));
    scene.detach(&arm, &placed, "cup")?;

    println!("lifted in {:.2?} and carried in {:.2?}", lift.duration(), carry.duration());
    println!("the tool ends at {:.3?}", arm.forward_kinematics(&placed, "tool")?.position);
    Ok(())
}
