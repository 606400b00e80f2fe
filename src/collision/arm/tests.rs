use std::sync::Arc;

use fearless_simd::{Level, Simd};
use parry3d_f64::math::{Pose, Vector};
use rand::{RngExt, SeedableRng};

use super::broad_phase::{BatchQuery, BoundingSphere, CandidatePolicy, SpanBatch, SphereTree, WantedHit};
use super::chain::{LinkPoses, ROOT_FRAME};
use super::narrow_phase::{CollisionSolid, HullTree, PlacedSolid, ShapeDetail, find_separating_axis};
use super::testing::{Case, cuboid_mesh, object, random_pose, random_shape, reference_distance, scene_of};
use super::transform::RigidTransform;
use super::*;
use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::geometry::{Geometry, Mesh};
use crate::scene::{Attached, Matrix, PlanningScene};
use crate::space::{Rng, Space, State};
use crate::testing::{limb, robot, shared_arms, umbra_arm};

/// Asks the broad phase for any sure collision, and for the candidate pairs.
const CONTACT_QUERY: BatchQuery = BatchQuery { clearance: 0.0, policy: CandidatePolicy::List, wanted: WantedHit::Any };

/// Lists every instruction set that this processor runs.
fn levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![best, Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend([best.as_avx2().map(Simd::level), best.as_sse4_2().map(Simd::level)].into_iter().flatten());
    levels
}

fn cases() -> impl Iterator<Item = (Case, Rng)> {
    (0..24).map(|seed| {
        let mut rng = Rng::seed_from_u64(seed);
        (if seed < 4 { Case::around(umbra_arm(), &mut rng) } else { Case::random(&mut rng) }, rng)
    })
}

#[test]
fn states_get_parrys_verdict() {
    let mut verdicts = [0; 2];
    for (case, mut rng) in cases() {
        let mut checker = case.checker();
        for _ in 0..150 {
            let state = case.space.sample(&mut rng);
            let (free, clearance) = (checker.state_is_free(&state), case.clearance(&state));
            assert!(if free { clearance > 5e-5 } else { clearance < 2e-4 }, "free: {free}, clearance: {clearance}");
            verdicts[usize::from(free)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

/// The longest edge towards a random state that the proof accepts ends grazing something, so any slack in the
/// proof's bounds shows as a contact along it.
#[test]
fn accepted_edges_are_free_at_every_sample_and_refused_ones_are_not() {
    let mut grazing = 0;
    for (case, mut rng) in cases() {
        let mut checker = case.checker();
        for _ in 0..6 {
            let Some(from) = case.free_state(&mut rng) else { continue };
            let far = case.space.sample(&mut rng);
            let (mut accepted, mut refused) = (0.0, 1.0);
            for _ in 0..16 {
                let middle = 0.5 * (accepted + refused);
                let free = checker.edge_is_free(&from, &case.space.interpolate(&from, &far, middle));
                *(if free { &mut accepted } else { &mut refused }) = middle;
            }
            let clearance = |share: f64| case.clearance(&case.space.interpolate(&from, &far, share));
            assert!((0..=150).all(|step| clearance(accepted * f64::from(step) / 150.0) > 5e-5));
            if refused < 1.0 {
                assert!(clearance(refused) < 4e-4, "refused with a clearance of {}", clearance(refused));
                grazing += 1;
            }
        }
    }
    assert!(grazing > 50, "{grazing}");
}

/// The broad phase refuses without the narrow phase here. So it may refuse too much, but it must not allow too much.
#[test]
fn an_edge_has_clearance_up_to_its_first_obstruction_and_the_gradient_gains_clearance() {
    let (mut obstructed, mut gains) = (0, Vec::new());
    for ((case, mut rng), level) in cases().zip(levels().into_iter().cycle()) {
        let mut checker = case.checker();
        checker.broad_phase.level = level;
        for _ in 0..6 {
            let Some(from) = case.free_state(&mut rng) else { continue };
            let to = case.space.sample(&mut rng);
            let along = |share: f64| case.space.interpolate(&from, &to, share);
            let first = checker.obstruction(&from, &to, true);
            assert_eq!(first.is_none(), checker.edge_has_clearance(&from, &to));
            let free = first.as_ref().map_or(1.0, |first| first.at);
            assert!(free == 0.0 || (0..=30).all(|step| case.clearance(&along(free * f64::from(step) / 30.0)) > 2.3e-3));
            let Some(Obstruction { at, away }) = first.filter(|_| free > 0.0) else { continue };
            let nearest = (0..=16).map(|step| case.clearance(&along((at + f64::from(step) / 100.0).min(1.0))));
            assert!(nearest.fold(f64::MAX, f64::min) < 0.05);
            obstructed += 1;
            let moved = |away: &State| along(at).iter().zip(away).map(|(at, away)| at + 1e-3 * away).collect::<State>();
            gains.extend(away.map(|away| case.clearance(&moved(&away)) > case.clearance(&along(at))));
        }
    }
    let gained = gains.iter().filter(|&&gains| gains).count();
    assert!(
        obstructed > 40 && 10 * gained > 8 * gains.len() && gains.len() > 25,
        "{obstructed}, {gained} of {}",
        gains.len()
    );
}

/// There are enough obstacles to fill three levels of the box tree.
#[test]
fn one_obstacle_among_thousands_is_found() {
    let mut rng = Rng::seed_from_u64(5);
    let grain = |pose| object("grain", pose, Geometry::Sphere { radius: 1e-3 });
    let clear_of_the_boom = |pose: &Pose| pose.translation.z.abs() > 0.02;
    let crowd = std::iter::repeat_with(|| random_pose(&mut rng, 1.0)).filter(clear_of_the_boom).take(3000).map(grain);
    let mut case = boom(crowd.collect());
    assert!(case.checker().edge_is_free(&[-1.9], &[1.2]));
    for place in (0..3000).step_by(97) {
        let angle: f64 = rng.random_range(-1.9..1.2);
        let before =
            std::mem::replace(&mut case.scene.objects[place], grain(Pose::translation(angle.cos(), angle.sin(), 0.0)));
        assert!(!case.checker().edge_is_free(&[-1.9], &[1.2]));
        case.scene.objects[place] = before;
    }
}

/// A grain on the path of any point of a link must be found, wherever it lies between the middles of spans.
#[test]
fn a_grain_in_the_sweep_is_never_missed() {
    assert_no_grain_is_missed(cases().map(|(case, rng)| (case.model, rng)));
}

#[test]
#[ignore = "needs robots/panda robots/motoman* robots/kuka* robots/kortex* in UMBRA_DATA"]
fn a_grain_in_the_sweep_of_a_shared_arm_is_never_missed() {
    let robots = shared_arms().into_iter().map(|files| files.load(&mut Vec::new()).unwrap());
    assert_no_grain_is_missed(robots.map(|robot| (ArmModel::new(robot), Rng::seed_from_u64(1))));
}

fn assert_no_grain_is_missed(arms: impl Iterator<Item = (ArmModel, Rng)>) {
    for (model, mut rng) in arms {
        let mut case = Case::new(model, PlanningScene::default());
        for _ in 0..300 {
            let (from, to) = (case.space.sample(&mut rng), case.space.sample(&mut rng));
            let state = case.space.interpolate(&from, &to, rng.random());
            let Some(point) = case.point_on_a_moving_link(&state, &mut rng) else { continue };
            case.scene =
                scene_of(vec![object("grain", Pose::from_translation(point), Geometry::Sphere { radius: 1e-6 })]);
            let mut checker = case.checker_of_objects();
            assert!(!checker.state_is_free(&state));
            assert!(!checker.edge_is_free(&from, &to) && !checker.edge_has_clearance(&from, &to));
        }
    }
}

#[test]
fn a_link_departs_from_its_sweep_by_no_more_than_the_linearisation_error_bound() {
    let mut tightest = 0.0_f64;
    for (case, mut rng) in cases() {
        let pairs = case.checker().pairs;
        let poses_of = |curve: &[JointMotionBound]| {
            let mut poses = LinkPoses::default();
            pairs.chain.forward_kinematics(curve, Span::WHOLE, &mut poses);
            poses
        };
        for _ in 0..100 {
            let deviation = if rng.random() { 0.0 } else { 0.01 };
            let state = case.space.sample(&mut rng);
            let bound_at =
                |&at: &f64| JointMotionBound { position: 0.5 * at, sweep: rng.random_range(-0.1..0.1), deviation };
            let bounds: Vec<_> = state.iter().map(bound_at).collect();
            let at_end = |bound: &JointMotionBound| JointMotionBound {
                position: bound.position + bound.sweep + bound.deviation * rng.random_range(-1.0..1.0),
                ..*bound
            };
            let middle = poses_of(&bounds);
            let end = poses_of(&bounds.iter().map(at_end).collect::<Vec<_>>());
            let between_links = pairs.link_pairs.iter().map(|pair| {
                (&pairs.bodies[pair.moving], pairs.bodies[pair.fixed].frame, pairs.link_pair_moment_arms(pair))
            });
            let from_root = pairs.bodies.iter().map(|body| (body, ROOT_FRAME, &body.moment_arms[..]));
            for (body, reference, moment_arms) in between_links.chain(from_root) {
                let sphere = body.outer_sphere;
                let local = sphere.centre() + random_pose(&mut rng, 0.0) * (Vector::X * f64::from(sphere.radius));
                let own = middle.frames[body.frame];
                let other = middle.frames[reference];
                let point = own.pose.apply(local);
                let swept = other.pose.inverse_apply(point + (own.twist - other.twist).velocity_at(point));
                let real = end.frames[reference].pose.inverse_apply(end.frames[body.frame].pose.apply(local));
                let error_bound = middle.linearisation_error(moment_arms) + 1e-9;
                assert!(real.distance(swept) <= error_bound);
                tightest = tightest.max(real.distance(swept) / error_bound);
            }
        }
    }
    assert!(tightest > 0.9, "the bound is never approached: {tightest}");
}

/// Spheres stand out from their links. That would hide too small a bound from the tests that look for contacts.
#[test]
fn the_broad_phase_allows_for_the_same_linearisation_error() {
    for (case, mut rng) in cases() {
        let ArmChecker { pairs, mut broad_phase, .. } = case.checker();
        for level in levels() {
            broad_phase.level = level;
            let bound_at = |&at: &f64| JointMotionBound {
                position: 0.5 * at,
                sweep: rng.random_range(-0.3..0.3),
                deviation: 0.01,
            };
            let bounds: Vec<_> = case.space.sample(&mut Rng::seed_from_u64(0)).iter().map(bound_at).collect();
            broad_phase.test(&pairs, &bounds[..], &SpanBatch::of(&[Span::WHOLE]), CONTACT_QUERY, &mut Vec::new());
            let mut poses = LinkPoses::default();
            pairs.chain.forward_kinematics(&bounds[..], Span::WHOLE, &mut poses);
            let between_links = pairs.link_pairs.iter().map(|pair| pairs.link_pair_moment_arms(pair));
            let between_links = between_links.map(|arms| (arms, broad_phase.error_between_links(arms)));
            let from_root = pairs.bodies.iter().map(|body| &body.moment_arms[..]);
            let from_root = from_root.map(|arms| (arms, broad_phase.error_from_root(arms)));
            for (moment_arms, error) in between_links.chain(from_root) {
                assert!((f64::from(error) - poses.linearisation_error(moment_arms)).abs() < 1e-5);
            }
        }
    }
}

#[test]
fn the_broad_phase_never_clears_what_the_narrow_phase_refuses_and_its_hits_are_real() {
    let (mut freed, mut hits) = (0, 0);
    for (case, mut rng) in cases() {
        let ArmChecker { pairs, mut broad_phase, .. } = case.checker();
        for level in levels().into_iter().cycle().take(60) {
            broad_phase.level = level;
            let from = case.space.sample(&mut rng);
            let to = case.space.sample(&mut rng);
            let step: State = case.space.difference(&from, &to).collect();
            let line = JointLine { from: &from, step: &step };
            let span = Span::of(0, 7, 20);
            let mut candidates = Vec::new();
            if broad_phase.test(&pairs, &line, &SpanBatch::of(&[span]), CONTACT_QUERY, &mut candidates).is_some() {
                assert!(case.clearance(&case.space.interpolate(&from, &to, span.middle)) < 1e-6);
                hits += 1;
                continue;
            }
            for pair in pairs.all().filter(|&pair| candidates.iter().all(|candidate| candidate.pair != pair)) {
                for middle in [span.start(), span.middle, span.middle + span.half_width] {
                    let mut poses = LinkPoses::default();
                    pairs.chain.forward_kinematics(&line, Span { middle, ..span }, &mut poses);
                    assert!(pairs.query(&poses, pair, ShapeDetail::Exact).middle_keeps(0.0));
                }
                freed += 1;
            }
        }
    }
    assert!(freed > 10_000 && hits > 100, "{freed}, {hits}");
}

#[test]
fn every_vector_width_gives_the_same_verdicts() {
    for (case, mut rng) in cases() {
        let mut sample = || case.space.sample(&mut rng);
        let edges: Vec<_> = (0..200).map(|_| (sample(), sample())).collect();
        let verdicts = |level| -> Vec<_> {
            let mut checker = case.checker();
            checker.broad_phase.level = level;
            let short = edges.iter().map(|(from, far)| (from, case.space.interpolate(from, far, 0.2)));
            short.map(|(a, b)| [checker.state_is_free(a), checker.edge_is_free(a, &b)]).collect()
        };
        let widest = verdicts(Level::new());
        assert!(levels().into_iter().all(|level| verdicts(level) == widest));
    }
}

/// Returns a 2 cm cube at the end of a metre-long boom that turns about Z.
fn boom(obstacles: Vec<Arc<crate::scene::Object>>) -> Case {
    let tip = r#"<link name="boom"><collision><origin xyz="1 0 0"/><geometry><box size=".02 .02 .02"/></geometry></collision></link>"#;
    let urdf = limb("boom", "base", "revolute", r#"<axis xyz="0 0 1"/>"#).replace(r#"<link name="boom"/>"#, tip);
    Case::new(ArmModel::new(robot(&format!(r#"<link name="base"/>{urdf}"#), "").unwrap()), scene_of(obstacles))
}

#[test]
fn a_plane_blocks_only_what_crosses_it() {
    let case = boom(vec![object(
        "wall",
        Pose::new(Vector::new(500.0, 0.0, -300.0), Vector::X * std::f64::consts::FRAC_PI_2),
        Geometry::Plane,
    )]);
    let mut checker = case.checker();
    assert!(checker.edge_is_free(&[0.02], &[1.9]) && checker.edge_is_free(&[-0.02], &[-1.9]));
    assert!(!checker.edge_is_free(&[-1.9], &[1.7]));
}

#[test]
fn a_closed_mesh_is_solid_and_an_open_bin_is_not() {
    let closed = cuboid_mesh(Vector::splat(0.3));
    let open = Mesh::new(closed.vertices.clone(), closed.triangles[2..].to_vec()).unwrap();
    let mut flipped = closed.triangles.clone();
    flipped.iter_mut().step_by(3).for_each(|triangle| triangle.swap(0, 1));
    let flipped = Mesh::new(closed.vertices.clone(), flipped).unwrap();
    for (mesh, free) in [(closed, false), (flipped, false), (open, true)] {
        let case = boom(vec![object("crate", Pose::translation(1.0, 0.0, 0.0), Geometry::Mesh(Arc::new(mesh)))]);
        assert_eq!(case.checker().edge_is_free(&[-0.1], &[0.1]), free);
    }
}

#[test]
fn a_close_start_can_be_left_and_a_touching_one_is_named() {
    let near = |gap: f64| {
        boom(vec![object("post", Pose::translation(1.0, -0.11 - gap, 0.0), Geometry::Sphere { radius: 0.1 })])
    };
    let case = near(5e-5);
    let mut checker = case.checker();
    assert!(!checker.edge_is_free(&[0.0], &[1.0]));
    assert_eq!(checker.admit(&[0.0]), Ok(()));
    assert!(checker.edge_has_clearance(&[0.0], &[1.0]) && !checker.edge_is_free(&[0.0], &[-1e-4]));
    assert_eq!(near(-1e-6).checker().admit(&[0.0]).unwrap_err().to_string(), r#"link "boom" touches "post""#);
}

#[test]
fn a_hollow_of_a_link_is_avoided_unless_an_end_or_a_long_search_needs_it() {
    let mut rng = Rng::seed_from_u64(0);
    let cross = std::iter::repeat_with(|| random_shape(&mut rng, 0.2)).find(|shape| matches!(shape, Geometry::Mesh(_)));
    let mut robot = boom(Vec::new()).model.robot;
    robot.links[1].shapes[0].shape = cross.unwrap();
    let nested = object("peg", Pose::translation(1.08, 0.08, 0.0), Geometry::Sphere { radius: 0.01 });
    let case = Case::new(ArmModel::new(robot), scene_of(vec![nested]));
    let fresh = || ArmChecker::new(&case.model, &case.space, &case.joints, &[0.0], &case.scene, None);
    let mut searching = fresh();
    assert!(!searching.edge_is_free(&[0.0], &[0.01]) && (0..100).any(|_| searching.edge_is_free(&[0.0], &[0.01])));
    let mut arriving = fresh();
    assert!(arriving.admit(&[0.0]).is_ok() && arriving.edge_has_clearance(&[0.01], &[0.0]));
    assert!(fresh().keeps_margin(&[0.0][..], Margin::Watch));
}

#[test]
fn padding_keeps_obstacles_at_its_distance() {
    let mut case = boom(vec![object("post", Pose::translation(1.16, 0.0, 0.0), Geometry::Sphere { radius: 0.1 })]);
    for (padding, free) in [(0.049, true), (0.051, false)] {
        case.scene.padding.insert("boom".into(), padding);
        assert_eq!(case.checker().edge_is_free(&[-1.0], &[1.3]), free);
    }
}

#[test]
fn a_held_rod_is_checked_and_may_touch_only_its_touch_links() {
    let mut case = Case::new(ArmModel::new(umbra_arm()), PlanningScene::default());
    let (robot, state) = (&case.model.robot, [0.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0]);
    let link = robot.link_index("tool").unwrap();
    let tip = robot.link_poses(&case.positions(&state))[link] * Pose::translation(0.0, 0.0, 0.28);
    let rod = object("rod", Pose::translation(0.0, 0.0, 0.12), Geometry::Cylinder { half_height: 0.18, radius: 0.005 });
    let held = |touch_links| vec![Arc::new(Attached { object: (*rod).clone(), link, touch_links })];

    case.scene.attached = held(Vec::new());
    let hand: Vec<_> = case.checker().contacts(&state).into_iter().map(|contact| contact.other).collect();
    assert!(!hand.is_empty() && case.checker().admit(&state).is_err());
    case.scene.attached = held(hand);
    assert_eq!(case.checker().admit(&state), Ok(()));

    case.scene.objects = vec![object("lamp", tip, Geometry::Sphere { radius: 1e-3 })];
    assert_eq!(case.checker().admit(&state).unwrap_err().to_string(), r#"attached object "rod" touches "lamp""#);
    let swing = [-1.0, 0.77].map(|base| [&[base], &state[1..]].concat());
    assert!(!case.checker().edge_is_free(&swing[0], &swing[1]));
    case.scene.attached.clear();
    assert!(case.checker().edge_is_free(&swing[0], &swing[1]));
}

#[test]
fn the_self_filter_takes_what_lies_within_the_margin_of_a_link() {
    let case = boom(Vec::new());
    let is_own = case.model.self_filter(&[std::f64::consts::FRAC_PI_2], &case.scene, 0.05);
    assert_eq!([1.0, 1.059, 1.061, 0.5].map(|y| is_own(Vector::Y * y)), [true, true, false, false]);
}

#[test]
fn the_matrix_exempts_only_the_object_that_it_names() {
    let ball = |id, y| object(id, Pose::translation(1.0, y, 0.0), Geometry::Sphere { radius: 0.1 });
    let mut case = boom(vec![ball("curtain", 0.0), ball("post", 0.3)]);
    case.scene.matrix = Matrix::new(vec![], vec![], vec!["curtain".into()], vec![true]).unwrap();
    assert!(case.checker().edge_is_free(&[-0.5], &[0.1]) && !case.checker().edge_is_free(&[-0.5], &[0.5]));
}

#[test]
fn the_spheres_and_their_cells_hold_every_point_within_a_solid() {
    let mut rng = Rng::seed_from_u64(3);
    for _ in 0..40 {
        let shape = random_shape(&mut rng, 0.3);
        let solid = CollisionSolid::new(&shape, 0.0, |mesh| Arc::new(HullTree::new(mesh)));
        let bounds = solid.local_bounds();
        let tree = SphereTree::new(&[PlacedSolid { solid, pose: RigidTransform::IDENTITY }], 0.01);
        for _ in 0..2000 {
            let point = bounds.mins + (bounds.maxs - bounds.mins) * Vector::from_array(rng.random());
            let grain = (Pose::from_translation(point), &Geometry::Sphere { radius: 1e-9 });
            let within =
                |radius: f32, sphere: &BoundingSphere| sphere.centre().distance(point) <= f64::from(radius) + 1e-7;
            if reference_distance((Pose::IDENTITY, &shape), grain) < 1e-7 {
                let in_cell = |leaf: &BoundingSphere| {
                    let cell = tree.cell(leaf);
                    let from_point =
                        |corner: &[f32; 3]| leaf.centre() + Vector::from_array(corner.map(f64::from)) - point;
                    let support = |direction: Vector| {
                        let corners = cell.corners.iter().map(from_point);
                        corners.max_by(|a, b| direction.dot(*a).total_cmp(&direction.dot(*b))).unwrap()
                    };
                    find_separating_axis(support, Vector::X, f64::from(cell.inflation) + 1e-7).is_none()
                };
                let mut leaves = tree.spheres.iter().filter(|sphere| sphere.subtree_size == 1);
                assert!(leaves.any(|leaf| within(leaf.radius, leaf) && in_cell(leaf)));
            } else {
                assert!(!tree.spheres.iter().any(|sphere| within(sphere.inner_radius - 1e-6, sphere)));
            }
        }
    }
}
