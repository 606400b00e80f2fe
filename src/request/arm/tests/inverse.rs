use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::collision::arm::ArmChecker;
use crate::collision::arm::testing::{Case, random_robot, scene_of};
use crate::failure::Reason;
use crate::request::{IkQuery, PoseTarget};
use crate::space::{Rng, Space};
use crate::testing::{assert_names, shared_arms};

fn request(link: &str, pose: Pose, avoid_collisions: bool) -> IkQuery {
    let targets = vec![PoseTarget { link: link.into(), frame: None, pose: raw(pose) }];
    IkQuery { targets, avoid_collisions, timeout: Duration::from_secs(60), ..Default::default() }
}

fn is_at(found: Pose, wanted: Pose) -> bool {
    found.translation.distance(wanted.translation) <= 1.001e-5 && angle(found, wanted) <= 1.8e-5
}

/// The link behind the most moving joints, and the last of those.
fn last_link(robot: &Robot) -> usize {
    (1..robot.links.len()).max_by_key(|&link| robot.joints_above(link).count()).unwrap()
}

#[test]
#[ignore = "needs robots/panda robots/motoman* robots/kuka* robots/kortex* in UMBRA_DATA"]
fn nearly_all_reachable_poses_of_the_shared_arms_are_solved() {
    let flanges = ["panda_link8", "tool0", "tool0", "end_effector_link"];
    for (files, flange) in shared_arms().into_iter().zip(flanges) {
        let (oracle, rng) = (KinematicsOracle::new(&files.urdf), &mut Rng::seed_from_u64(36));
        let mut draw = |low: f64, high: f64| rng.random_range(low..high);
        let centres = [(); 8].map(|()| Vector::new(draw(0.35, 0.7), 0.0, draw(0.2, 1.0)).rotate_z(draw(0.0, 7.0)));
        let clutter = scene_of(centres.iter().map(|&centre| ball(&centre.to_string(), centre, 0.1)).collect());
        let Case { model, scene, joints, space } = Case::new(ArmModel::new(files.load(&mut vec![]).unwrap()), clutter);
        let model = &Arc::new(model);
        let (robot, rest) = (&model.robot, model.robot.default_positions());
        let link = robot.link_index(flange).unwrap();
        let is_free = |positions: &[f64]| {
            let state: State = joints.iter().map(|&joint| positions[joint]).collect();
            ArmChecker::new(model, &space, &joints, positions, &scene, None).admit(&state).is_ok()
        };
        for avoid_collisions in [false, true] {
            let (mut solved, mut times) = (0, Vec::new());
            while times.len() < 1000 {
                let mut state = robot.with_state(&rest, &joints, &space.sample(rng));
                (0..rest.len()).filter(|&joint| !robot.moves(joint, link)).for_each(|joint| state[joint] = rest[joint]);
                if !avoid_collisions || is_free(&state) {
                    let (wanted, began) = (oracle.pose(robot, &state, link), Instant::now());
                    let found = request(flange, wanted, avoid_collisions).solve(model, &scene, &rest, &mut Vec::new());
                    times.push(began.elapsed());
                    if let Ok(found) = found {
                        assert!(
                            is_at(oracle.pose(robot, &found, link), wanted) && (!avoid_collisions || is_free(&found))
                        );
                        solved += 1;
                    }
                }
            }
            times.sort();
            let (urdf, median) = (files.urdf.file_name().unwrap(), times[500]);
            eprintln!("{urdf:?}, avoid_collisions {avoid_collisions}: {solved} of 1000, median {median:?}");
            assert!(solved >= 998);
        }
    }
}

#[test]
fn trees_with_mimic_prismatic_and_continuous_joints_are_solved() {
    let rng = &mut Rng::seed_from_u64(3);
    for trial in 0..100 {
        let case = Case::new(ArmModel::new(random_robot(rng)), PlanningScene::default());
        let (state, model) = (case.positions(&case.space.sample(rng)), Arc::new(case.model));
        let (robot, link) = (&model.robot, last_link(&model.robot));
        let wanted = robot.link_poses(&state)[link];
        let asked = request(&robot.links[link].name, wanted, false);
        let found = asked.solve(&model, &case.scene, &robot.default_positions(), &mut Vec::new()).unwrap();
        assert!(is_at(robot.link_poses(&found)[link], wanted), "trial {trial}");
    }
}

#[test]
fn the_seeds_own_pose_gives_the_seed_unless_it_collides() {
    let (oracle, seed) = (KinematicsOracle::of_arm(), positions(&LEVEL));
    let elbow = oracle.pose(&ARM.robot, &seed, ARM.robot.link_index("elbow_link").unwrap());
    let (wanted, scene) = (oracle.tool(&LEVEL), scene_of(vec![ball("rock", elbow.translation, 0.02)]));
    let solve =
        |avoid_collisions| request("", wanted, avoid_collisions).solve(&ARM, &scene, &seed, &mut vec![]).unwrap();
    assert!(solve(false).iter().zip(&seed).all(|(a, b)| (a - b).abs() < 1e-9));
    let clear = solve(true);
    assert!(is_at(oracle.pose(&ARM.robot, &clear, ARM.robot.link_index("tool").unwrap()), wanted));
    assert!(clearance(&ARM.robot, &clear, &scene) > 0.0);
}

#[test]
fn failures_have_their_reason() {
    let tool = KinematicsOracle::of_arm().tool(&LEVEL);
    let scene = scene_of(vec![ball("rock", tool.translation, 0.2)]);
    for (asked, reason, word) in [
        (request("toe", tool, false), Reason::UnknownLink, "\"toe\""),
        (request("tool", Pose::translation(5.0, 0.0, 0.0), false), Reason::NoIkSolution, "\"tool\""),
        (request("tool", tool, true), Reason::NoIkSolution, "\"rock\""),
        (request("tool", Pose::translation(f64::NAN, 0.0, 0.0), false), Reason::BadInput, "NaN"),
        (IkQuery { group: "leg".into(), ..request("", tool, false) }, Reason::UnknownGroup, "\"leg\""),
    ] {
        let asked = IkQuery { timeout: Duration::from_millis(1), ..asked };
        let result = asked.solve(&ARM, &scene, &positions(&LEVEL), &mut Vec::new());
        assert_eq!(result.as_ref().unwrap_err().reason, reason);
        assert_names(result, &[word]);
    }
}
