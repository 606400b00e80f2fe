//! Attached objects.

use super::*;

/// The load is a ball of this radius, whose centre is so far ahead of the wrist.
const RADIUS: f64 = 0.05;
const REACH: f64 = 0.3;

fn load_centre(state: Vec<f64>) -> [f64; 3] {
    ahead(wrist(state), REACH)
}

fn with_load(arm: &Arm) -> Scene {
    let mut scene = Scene::default();
    scene.add("load", Shape::Sphere(RADIUS), Pose::at(load_centre(START.into()))).unwrap();
    scene.attach(arm, &joints(START), "load", "hand_link", &[]).unwrap();
    scene
}

fn load_passes_at(motion: &ArmMotion, point: [f64; 3]) -> f64 {
    let centres = wrists(samples(motion)).into_iter().map(|pose| ahead(pose, REACH));
    centres.map(|centre| distance(&centre, &point)).fold(f64::MAX, f64::min)
}

#[test]
fn an_attached_object_goes_round_what_the_bare_arm_clears() {
    let (arm, options) = (arm(0.0), Options::default());
    let post = load_centre([0.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0].into());
    let (mut bare, mut loaded) = (Scene::default(), with_load(&arm));
    for scene in [&mut bare, &mut loaded] {
        scene.add("post", Shape::Sphere(0.04), Pose::at(post)).unwrap();
    }
    assert!(load_passes_at(&arm.plan(&loaded, &sweep(), &options).unwrap(), post) > RADIUS + 0.04);

    let mut motion = arm.plan(&bare, &sweep(), &options).unwrap();
    assert!(load_passes_at(&motion, post) < 0.01);
    assert_eq!(settled(|| motion.replan(&loaded, || NOW)), Outcome::Replanned);
    assert!(load_passes_at(&motion, post) > RADIUS + 0.04);
}

#[test]
fn an_attached_object_is_a_goals_link_and_stays_where_it_is_detached() {
    let (arm, options) = (arm(0.0), Options::default());
    let (mut scene, place) = (with_load(&arm), Pose::at([0.4, 0.4, 0.1]));
    let request = ArmRequest::new(joints(START), ArmGoal::Pose("load".into(), place));
    let end = arm.plan(&scene, &request, &options).unwrap().at(Duration::MAX).positions;
    assert!(distance(&load_centre(end), &place.position) < 2e-4);

    // This object lies within the hand, so the hand meets it wherever it is left.
    scene.add("pebble", Shape::Sphere(0.01), Pose::at(ahead(wrist(START.into()), 0.04))).unwrap();
    assert_refused(arm.plan(&scene, &sweep(), &options), "start_in_collision", "pebble");
    scene.attach(&arm, &joints(START), "pebble", "hand_link", &[]).unwrap();
    arm.plan(&scene, &sweep(), &options).unwrap();
    scene.detach(&arm, &joints(GOAL), "pebble").unwrap();
    assert_refused(arm.plan(&scene, &sweep(), &options), "goal_in_collision", "pebble");

    assert_eq!([scene.remove("pebble"), scene.remove("load"), scene.remove("load")], [true, true, false]);
    assert_refused(arm.plan(&scene, &request, &options), "unknown_link", "load");
}

#[test]
fn an_attached_object_may_touch_only_its_link_and_its_touch_links() {
    let (arm, options, mut scene) = (arm(0.0), Options::default(), Scene::default());
    scene.add("collar", Shape::Sphere(0.02), wrist(START.into())).unwrap();
    scene.attach(&arm, &joints(START), "collar", "hand_link", &[]).unwrap();
    assert_refused(arm.plan(&scene, &sweep(), &options), "start_in_collision", "flange_link");
    scene.attach(&arm, &joints(START), "collar", "hand_link", &["flange_link"]).unwrap();
    arm.plan(&scene, &sweep(), &options).unwrap();
}

#[test]
fn a_refused_attachment_leaves_the_scene_as_it_was() {
    let (arm, start, nan) = (arm(0.02), joints(START), joints([f64::NAN; 7]));
    let mut scene = with_load(&arm);
    for name in ["", "cup"] {
        scene.add(name, Shape::Sphere(0.03), Pose::at([0.0, 0.9, 0.0])).unwrap();
    }
    let before = format!("{scene:?}");
    assert_refused(scene.attach(&arm, &start, "mug", "tool", &[]), "bad_input", "mug");
    assert_refused(scene.attach(&arm, &start, "", "tool", &[]), "bad_input", "name");
    assert_refused(scene.attach(&arm, &start, "cup", "claw", &[]), "bad_input", "claw");
    assert_refused(scene.attach(&arm, &start, "cup", "tool", &["thumb"]), "bad_input", "thumb");
    assert_refused(scene.attach(&arm, &nan, "cup", "tool", &[]), "bad_input", "joint_1");
    assert_refused(scene.detach(&arm, &start, "cup"), "bad_input", "cup");
    assert_refused(scene.detach(&arm, &nan, "load"), "bad_input", "joint_1");
    assert_refused(scene.add("load", Shape::Sphere(0.1), Pose::at([0.0; 3])), "bad_input", "attached");
    assert_eq!(format!("{scene:?}"), before);
}

#[test]
fn another_arm_carries_the_object_if_it_has_a_link_of_that_name() {
    let folder = tempfile::tempdir().unwrap();
    let variant = |old: &str, new: &str| {
        let urdf = folder.path().join("other.urdf");
        std::fs::write(&urdf, std::fs::read_to_string(URDF).unwrap().replace(old, new)).unwrap();
        Arm::load(&ArmDescription::new(urdf)).unwrap()
    };
    let (mut scene, options) = (with_load(&arm(0.0)), Options::default());

    // A new root gives every link another index.
    let base = r#"<link name="base_link">"#;
    let floor = r#"<link name="floor"/>
        <joint name="bolt" type="fixed"><parent link="floor"/><child link="base_link"/></joint>"#;
    let place = Pose::at([0.4, 0.4, 0.1]);
    let request = ArmRequest::new(joints(START), ArmGoal::Pose("load".into(), place));
    let motion = variant(base, &format!("{floor}{base}")).plan(&scene, &request, &options).unwrap();
    assert!(distance(&load_centre(motion.at(Duration::MAX).positions), &place.position) < 2e-4);

    let handless = variant("hand_link", "paw_link");
    assert_refused(handless.plan(&scene, &sweep(), &options), "bad_input", "hand_link");
    assert_refused(scene.detach(&handless, &joints(START), "load"), "bad_input", "hand_link");
    let mut motion = handless.plan(&Scene::default(), &sweep(), &options).unwrap();
    let whole = motion.duration();
    assert!(matches!(motion.replan(&scene, || NOW), Outcome::Braked(why) if why.to_string().contains("hand_link")));
    assert!(motion.duration() < whole && matches!(motion.replan(&scene, || NOW), Outcome::Waiting(_)));
    assert_eq!(settled(|| motion.replan(&Scene::default(), || NOW)), Outcome::Replanned);
}
