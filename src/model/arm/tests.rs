use std::path::Path;

use parry3d_f64::math::{Rotation, Vector};
use rand::{RngExt, SeedableRng};

use super::{Joint, Robot};
use crate::formats::RobotFiles;
use crate::geometry::Mesh;
use crate::space::Rng;
use crate::testing::{assert_names, in_robot, limb, robot, shared_arms};

/// Compares every link's pose with `k`'s, which reads the URDF on its own.
fn assert_agrees_with_k(urdf: &Path, rng: &mut Rng) {
    let robot = RobotFiles { urdf: urdf.into(), ..Default::default() }.load(&mut Vec::new()).unwrap();
    let chain = k::Chain::<f64>::from_urdf_file(urdf).unwrap();
    for _ in 0..20 {
        let draw = |joint: &Joint| rng.random_range(joint.limits.lower.max(-9.0)..=joint.limits.upper.min(9.0));
        let positions: Vec<f64> = robot.joints.iter().map(draw).collect();
        for (joint, &position) in robot.joints.iter().zip(&positions).filter(|(joint, _)| joint.is_independent()) {
            chain.find(&joint.name).unwrap().set_joint_position(position).unwrap();
        }
        chain.update_transforms();
        for (joint, pose) in robot.joints.iter().zip(&robot.link_poses(&positions)[1..]) {
            let expected = chain.find(&joint.name).unwrap().world_transform().unwrap();
            let rotation = Rotation::from_slice(expected.rotation.coords.as_slice());
            let translation = Vector::from_slice(expected.translation.vector.as_slice());
            assert!(pose.translation.distance(translation) < 1e-12, "{}", joint.name);
            assert!((pose.rotation.inverse() * rotation).xyz().length() < 1e-12, "{}", joint.name);
        }
    }
}

fn random_tree(rng: &mut Rng) -> String {
    let mut limbs = vec![r#"<link name="l0"/>"#.to_owned()];
    let mut leaders = Vec::new();
    for link in 1..rng.random_range(2..16) {
        let kind = ["revolute", "continuous", "prismatic", "fixed"][rng.random_range(0..4)];
        let [xyz, rpy, axis] = [(); 3].map(|()| [(); 3].map(|()| rng.random_range(-3.0..3.0f64).to_string()).join(" "));
        let mut inside = format!(r#"<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>"#);
        if kind == "continuous" {
            inside += r#"<limit effort="1" velocity="1"/>"#;
        } else if kind != "fixed" && !leaders.is_empty() && rng.random_bool(0.4) {
            let leader = leaders[rng.random_range(0..leaders.len())];
            let multiplier = rng.random_range(-0.7..0.7);
            inside += &format!(r#"<mimic joint="l{leader}_joint" multiplier="{multiplier}" offset="0.3"/>"#);
        } else if kind != "fixed" {
            leaders.push(link);
        }
        let limb = limb(&format!("l{link}"), &format!("l{}", rng.random_range(0..link)), kind, &inside);
        limbs.insert(rng.random_range(0..=limbs.len()), limb);
    }
    in_robot(&limbs.concat())
}

#[test]
fn kinematics_agree_with_k_on_random_trees() {
    let mut rng = Rng::seed_from_u64(1);
    let file = tempfile::NamedTempFile::with_suffix(".urdf").unwrap();
    for _ in 0..100 {
        std::fs::write(&file, random_tree(&mut rng)).unwrap();
        assert_agrees_with_k(file.path(), &mut rng);
    }
}

#[test]
#[ignore = "needs robots/panda robots/motoman* robots/kuka* robots/kortex* in UMBRA_DATA"]
fn kinematics_agree_with_k_on_the_shared_arms() {
    for arm in shared_arms() {
        assert_agrees_with_k(&arm.urdf, &mut Rng::seed_from_u64(2));
    }
}

/// Builds the chain base → a → (fixed) plate → b → c, where b mimics a and c mimics b.
fn geared(srdf: &str) -> Robot {
    let limbs = [
        limb("a", "base", "revolute", ""),
        limb("plate", "a", "fixed", ""),
        limb("b", "plate", "revolute", r#"<mimic joint="a_joint" multiplier="-2" offset="0.5"/>"#),
        limb("c", "b", "prismatic", r#"<mimic joint="b_joint" multiplier="3" offset="1"/>"#),
    ];
    robot(&format!(r#"<link name="base"/>{}"#, limbs.concat()), srdf).unwrap()
}

#[test]
fn joint_states_match_by_name_and_mimics_follow() {
    let robot = geared("");
    let mut positions = robot.default_positions();
    let names = ["b_joint_mimic", "c_joint", "a_joint"].map(String::from);
    assert_eq!(robot.overlay(&mut positions, &names, &[9.0, 9.0, 1.0]).unwrap(), ["b_joint_mimic"]);
    assert_eq!(positions, [1.0, 0.0, -1.5, -3.5]);

    assert_names(robot.overlay(&mut positions, &names, &[0.0, 0.0, f64::NAN]), &["a_joint", "NaN"]);
    assert_names(robot.overlay(&mut positions, &names, &[0.0]), &["3 names", "1 positions"]);
    assert_eq!(positions, [1.0, 0.0, -1.5, -3.5]);
}

#[test]
fn a_leader_is_slowed_to_what_its_mimics_can_follow() {
    assert_eq!(geared("").joints[0].limits.velocity, 1.0 / 6.0);
}

fn touching_pairs(robot: &Robot) -> Vec<(usize, usize)> {
    let pairs = (0..robot.links.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs.filter(|&(a, b)| robot.may_touch(a, b) && robot.may_touch(b, a)).collect()
}

#[test]
fn without_an_srdf_neighbouring_bodies_may_touch() {
    assert_eq!(touching_pairs(&geared("")), [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]);
}

#[test]
fn srdf_rules_apply_by_kind_and_exempt_nothing_else() {
    let robot = geared(
        r#"<disable_collisions link1="c" link2="a"/>
           <enable_collisions link1="a" link2="c"/><enable_collisions link1="base" link2="c"/>
           <disable_default_collisions link="c"/>"#,
    );
    assert_eq!(touching_pairs(&robot), [(1, 4), (2, 4), (3, 4)]);
}

#[test]
fn meshes_are_welded_and_lose_only_covered_slivers() {
    let vertices = vec![Vector::ZERO, Vector::X, Vector::Y, -Vector::ZERO, Vector::Z, Vector::NAN];
    let mesh = Mesh::new(vertices.clone(), vec![[0, 1, 2], [3, 0, 1], [2, 2, 2], [3, 4, 4]]).unwrap();
    assert_eq!(mesh.vertices, [Vector::ZERO, Vector::X, Vector::Y, Vector::Z]);
    assert_eq!(mesh.triangles, [[0, 1, 2], [0, 3, 3]]);

    assert_names(Mesh::new(vertices.clone(), vec![]), &["no triangles"]);
    assert_names(Mesh::new(vertices.clone(), vec![[0, 1, 6]]), &["vertex 6"]);
    assert_names(Mesh::new(vertices, vec![[0, 1, 5]]), &["NaN"]);
}
