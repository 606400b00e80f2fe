//! The public library, checked against `k`'s kinematics, closed forms and brute force.

mod attached;
mod cartesian;
mod constraints;
mod kinematics;
mod maps;

use std::sync::atomic::Ordering;
use std::time::Duration;

use umbra_planner::{Arm, ArmDescription, ArmGoal, ArmMotion, ArmRequest, Options, Outcome, Pose, Scene, Shape};
use umbra_planner::{Error, Footprint, Vehicle, VehicleDescription, VehicleMotion};

const URDF: &str = "urdf/umbra_arm.urdf";
const START: [f64; 7] = [-1.2, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];
const GOAL: [f64; 7] = [1.2, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];
const NOW: Duration = Duration::from_millis(100);

fn arm(padding: f64) -> Arm {
    let mut description = ArmDescription::new(URDF);
    (description.srdf, description.padding) = (Some("urdf/umbra_arm.srdf".into()), padding);
    description.joint_limits = Some("config/joint_limits.yaml".into());
    Arm::load(&description).unwrap()
}

fn joints(positions: [f64; 7]) -> Vec<(String, f64)> {
    (1..).map(|number| format!("joint_{number}")).zip(positions).collect()
}

fn sweep() -> ArmRequest {
    ArmRequest::new(joints(START), ArmGoal::Joints(joints(GOAL)))
}

fn values(named: &[(String, f64)]) -> Vec<f64> {
    named.iter().map(|(_, position)| *position).collect()
}

/// The poses of the link that a joint carries, by `k`.
fn poses_after(joint: &str, states: impl IntoIterator<Item = Vec<f64>>) -> Vec<Pose> {
    let chain = k::Chain::<f64>::from_urdf_file(URDF).unwrap();
    let serial = k::SerialChain::from_end(chain.find(joint).unwrap());
    let pose = |positions: Vec<f64>| {
        serial.set_joint_positions_unchecked(&positions[..serial.dof()]);
        let end = serial.end_transform();
        Pose { position: end.translation.vector.into(), orientation: end.rotation.coords.into() }
    };
    states.into_iter().map(pose).collect()
}

/// The poses of the last joint's link.
fn wrists(states: impl IntoIterator<Item = Vec<f64>>) -> Vec<Pose> {
    poses_after("joint_7", states)
}

/// The point that is `length` along a pose's z axis, by the closed form of a quaternion's matrix.
fn ahead(pose: Pose, length: f64) -> [f64; 3] {
    let [x, y, z, w] = pose.orientation;
    let axis = [2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y)];
    [0, 1, 2].map(|index| pose.position[index] + length * axis[index])
}

/// The angle of the rotation from one pose to the other.
fn angle(a: Pose, b: Pose) -> f64 {
    let opposite = b.orientation.map(|value| -value);
    let chord = distance(&a.orientation, &b.orientation).min(distance(&a.orientation, &opposite));
    4.0 * (chord / 2.0).asin()
}

fn samples(motion: &ArmMotion) -> Vec<Vec<f64>> {
    (0..=500).map(|step| motion.at(motion.duration() * step / 500).positions).collect()
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, status: &str, culprit: &str) {
    let error = result.err().unwrap_or_else(|| panic!("nothing was refused for {culprit:?}"));
    assert!(error.status() == status && error.to_string().contains(culprit), "{}: {error}", error.status());
}

fn wrist(positions: Vec<f64>) -> Pose {
    wrists([positions])[0]
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn nearest_pass(motion: &ArmMotion, point: [f64; 3]) -> f64 {
    wrists(samples(motion)).iter().map(|pose| distance(&pose.position, &point)).fold(f64::MAX, f64::min)
}

/// A busy machine may make the robot brake before it finds the way.
fn settled(mut replan: impl FnMut() -> Outcome) -> Outcome {
    std::iter::repeat_with(&mut replan).find(|outcome| !matches!(outcome, Outcome::Braked(_))).unwrap()
}

#[test]
fn an_arm_goes_round_a_new_ball_by_its_padding_and_continues_its_old_motion() {
    let (mut scene, mut options) = (Scene::default(), Options::default());
    options.latency = Duration::from_millis(30);
    let mut motion = arm(0.05).plan(&scene, &sweep(), &options).unwrap();
    assert_eq!(motion.joint_names(), joints(GOAL).into_iter().map(|(name, _)| name).collect::<Vec<_>>());
    assert_eq!(motion.replan(&scene, || NOW), Outcome::Kept);

    let (before, centre) =
        (motion.at(NOW + options.latency), wrist(motion.at(motion.duration() / 2).positions).position);
    scene.add("ball", Shape::Sphere(0.04), Pose::at(centre)).unwrap();
    assert_eq!(settled(|| motion.replan(&scene, || NOW)), Outcome::Replanned);
    assert!(nearest_pass(&motion, centre) > 0.04 + 0.05);
    let (after, end) = (motion.at(NOW + options.latency), motion.points().pop().unwrap());
    assert!(distance(&before.positions, &after.positions) + distance(&before.velocities, &after.velocities) < 1e-6);
    assert!(distance(&end.positions, &GOAL) < 1e-9 && end.velocities == [0.0; 7] && end.time == motion.duration());
}

#[test]
fn an_arm_whose_goal_is_blocked_brakes_says_why_and_goes_on_once_it_is_clear() {
    let mut scene = Scene::default();
    let mut motion = arm(0.0).plan(&scene, &sweep(), &Options::default()).unwrap();
    scene.add("crate", Shape::Box([0.1; 3]), wrist(GOAL.into())).unwrap();
    assert!(matches!(motion.replan(&scene, || NOW), Outcome::Braked(why) if why.to_string().contains("crate")));
    assert!(matches!(settled(|| motion.replan(&scene, || NOW)), Outcome::Waiting(_)));
    let stop = motion.points().pop().unwrap();
    assert!(stop.positions[0] < 0.0 && stop.velocities == [0.0; 7]);

    assert_eq!([scene.remove(""), scene.remove("crate"), scene.remove("crate")], [false, true, false]);
    assert_eq!(settled(|| motion.replan(&scene, || stop.time)), Outcome::Replanned);
    assert!(distance(&motion.at(Duration::MAX).positions, &GOAL) < 1e-9);
}

#[test]
fn a_pose_goal_puts_the_link_there() {
    let target = wrist(GOAL.into());
    let request = ArmRequest::new(joints(START), ArmGoal::Pose("hand_link".into(), target));
    let motion = arm(0.0).plan(&Scene::default(), &request, &Options::default()).unwrap();
    let reached = wrist(motion.at(Duration::MAX).positions);
    let cosine: f64 = reached.orientation.iter().zip(target.orientation).map(|(a, b)| a * b).sum();
    assert!(distance(&reached.position, &target.position) < 2e-4 && cosine.abs() > 1.0 - 1e-6);
}

#[test]
fn errors_name_their_cause_and_leave_the_scene_whole() {
    let (arm, mut scene) = (arm(0.0), Scene::default());
    scene.add("post", Shape::Cylinder { height: 0.1, radius: 0.1 }, wrist(GOAL.into())).unwrap();
    let refused = scene.add("post", Shape::Sphere(f64::NAN), Pose::at([9.0; 3])).unwrap_err();
    assert!(refused.is_bad_input() && refused.to_string().contains("post"));
    let failure = |scene: &Scene, change: &dyn Fn(&mut ArmRequest, &mut Options)| {
        let (mut request, mut options) = (sweep(), Options::default());
        change(&mut request, &mut options);
        let error = arm.plan(scene, &request, &options).err().unwrap();
        format!("{}: {error}", error.status())
    };
    let empty = &Scene::default();
    let cases = [
        (failure(&scene, &|_, _| ()), "goal_in_collision", "post"),
        (failure(empty, &|request, _| request.velocity_scale = 0.0), "bad_input", "scale"),
        (failure(empty, &|request, _| request.group = Some("leg".into())), "unknown_group", "leg"),
        (failure(empty, &|request, _| request.start[0].0 = "jiont_1".into()), "bad_input", "jiont_1"),
        (failure(empty, &|request, _| request.goal = ArmGoal::State("nap".into())), "", "nap"),
        (failure(empty, &|_, options| options.planner = "rrt-start".into()), "bad_input", "rrt-start"),
        (failure(empty, &|_, options| options.cancel.store(true, Ordering::Relaxed)), "cancelled", ""),
    ];
    for (text, status, culprit) in cases {
        assert!(text.starts_with(status) && text.contains(culprit), "{text}");
    }
    assert!(Arm::load(&ArmDescription::new("nowhere.urdf")).err().unwrap().to_string().contains("nowhere.urdf"));
}

#[test]
fn a_vehicle_drives_straight_and_then_round_a_new_drum() {
    let vehicle =
        Vehicle::load(&VehicleDescription::new(Footprint::Disc(0.3), 0.8), "examples/maps/yard.yaml").unwrap();
    let mut scene = Scene::default();
    let mut motion = vehicle.plan(&scene, [1.5, 5.0, 0.0], [14.5, 5.0, 0.0], &Options::default()).unwrap();
    assert!((motion.length() - 13.0).abs() < 1e-9);

    scene.add("drum", Shape::Cylinder { height: 1.0, radius: 0.4 }, Pose::at([8.0, 5.0, 0.5])).unwrap();
    assert_eq!(settled(|| motion.replan(&scene, || Duration::from_secs(2))), Outcome::Replanned);
    let poses = motion.poses();
    assert!(poses.iter().all(|(_, pose)| distance(&pose[..2], &[8.0, 5.0]) > 0.7));
    let mut driven = poses.iter().filter(|(time, _)| time.as_secs() < 2);
    assert!(driven.all(|(time, pose)| distance(pose, &[1.5 + time.as_secs_f64(), 5.0, 0.0]) < 1e-6));
    assert!(distance(&poses[poses.len() - 1].1, &[14.5, 5.0, 0.0]) < 1e-9);
}

#[test]
fn robots_are_shared_between_threads_and_motions_move_between_them() {
    fn plans_elsewhere<Robot: Sync, Motion: Send>(robot: &Robot, plan: impl Fn(&Robot) -> Motion + Sync) -> Motion {
        std::thread::scope(|scope| scope.spawn(|| plan(robot)).join().unwrap())
    }
    let (arm, scene, options) = (arm(0.0), Scene::default(), Options::default());
    let plan = |arm: &Arm| arm.plan(&scene, &sweep(), &options).unwrap();
    assert_eq!(plans_elsewhere(&arm, plan).points(), plan(&arm).points());

    let vehicle =
        Vehicle::load(&VehicleDescription::new(Footprint::Disc(0.3), 0.0), "examples/maps/yard.yaml").unwrap();
    let plan = |vehicle: &Vehicle| -> VehicleMotion {
        vehicle.plan(&scene, [2.0, 5.0, 0.0], [4.0, 5.0, 0.0], &options).unwrap()
    };
    assert_eq!(plans_elsewhere(&vehicle, plan).poses(), plan(&vehicle).poses());
}
