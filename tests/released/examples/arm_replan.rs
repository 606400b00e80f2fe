// An arm sets off, a ball lands on its way, and it goes round. Run it from the root of the source.

use std::time::Duration;

use umbra_planner::{Arm, ArmDescription, ArmGoal, ArmRequest, Error, Options, Outcome, Pose, Scene, Shape};

fn joints(positions: [f64; 7]) -> Vec<(String, f64)> {
    (1..).map(|number| format!("joint_{number}")).zip(positions).collect()
}

fn main() -> Result<(), Error> {
    let mut description = ArmDescription::new("urdf/umbra_arm.urdf");
    description.srdf = Some("urdf/umbra_arm.srdf".into());
    description.joint_limits = Some("config/joint_limits.yaml".into());
    let arm = Arm::load(&description)?;

    let start = joints([-1.2, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0]);
    let goal = ArmGoal::Joints(joints([1.2, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0]));
    let mut scene = Scene::default();
    let mut motion = arm.plan(&scene, &ArmRequest::new(start, goal), &Options::default())?;
    println!("planned {:.2?} of motion", motion.duration());

    scene.add("ball", Shape::Sphere(0.06), Pose::at([0.55, 0.3, 0.45]))?;
    // On a robot, the closure reads the controller's clock.
    match motion.replan(&scene, || Duration::from_millis(200)) {
        Outcome::Kept => println!("the way is still free"),
        Outcome::Replanned => println!("replanned: {:.2?} in {} points", motion.duration(), motion.points().len()),
        Outcome::Braked(why) | Outcome::Waiting(why) => return Err(why),
    }
    Ok(())
}
