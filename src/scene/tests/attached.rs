use parry3d_f64::math::Vector;

use super::scene::{BALL, apply, assert_at};
use crate::failure::Result;
use crate::scene::{Frames, PlanningScene};
use crate::testing::assert_names;

/// The wrist is at (0.25, 0, 1), unless `state` moves it.
fn attach(scene: &mut PlanningScene, state: &str, attached: &str, objects: &str) -> Result<Vec<String>> {
    let state = format!("robot_state: {{{state} attached_collision_objects: [{attached}]}}");
    apply(scene, &format!("{{is_diff: true, {state}, world: {{collision_objects: [{objects}]}}}}"))
}

fn holding_cup() -> PlanningScene {
    let mut scene = PlanningScene::default();
    let cup = format!("{{id: cup, pose: {{position: [0.5, 0, 1]}}, {BALL}}}");
    attach(&mut scene, "", "{link_name: wrist, object: {id: cup}}", &cup).unwrap();
    scene
}

#[test]
fn an_object_is_taken_from_the_world_carried_and_left_where_the_hand_is() {
    let mut scene = holding_cup();
    assert!(scene.objects.is_empty() && scene.attached[0].object.pose.translation == Vector::X * 0.25);
    let frames = Frames::Robot { robot: &super::arm(), positions: &[0.0, 1.0, 0.0, 0.0, 0.0, 0.0] };
    assert_eq!(scene.frame("cup", frames).unwrap().translation, Vector::new(1.25, 0.0, 1.0));
    attach(&mut scene, "joint_state: {name: [slide_joint], position: [1]},", "{object: {operation: remove}}", "")
        .unwrap();
    assert_at(&scene, "cup", 0, [1.25, 0.0, 1.0]);
    assert!(scene.attached.is_empty());
}

#[test]
fn one_message_may_remove_an_object_from_the_world_and_attach_it() {
    let mut scene = PlanningScene::default();
    attach(&mut scene, "", "", &format!("{{id: cup, {BALL}}}")).unwrap();
    let attached = format!("{{link_name: wrist, object: {{id: cup, {BALL}}}}}");
    attach(&mut scene, "", &attached, "{id: cup, operation: remove}").unwrap();
    assert!(scene.objects.is_empty() && scene.attached[0].object.pose.translation == Vector::ZERO);
}

#[test]
fn an_object_that_is_attached_by_its_id_outlasts_a_removal_from_the_world_in_the_same_message() {
    for removal in ["{id: cup, operation: remove}", "{operation: remove}"] {
        let mut scene = PlanningScene::default();
        attach(&mut scene, "", "", &format!("{{id: cup, pose: {{position: [0.5, 0, 1]}}, {BALL}}}")).unwrap();
        attach(&mut scene, "", "{link_name: wrist, object: {id: cup}}", removal).unwrap();
        assert!(scene.objects.is_empty() && scene.attached[0].object.pose.translation == Vector::X * 0.25);
    }
}

#[test]
fn an_object_stays_held_if_it_is_to_be_detached_from_another_link() {
    let mut scene = holding_cup();
    let warnings = attach(&mut scene, "", "{link_name: elbow, object: {id: cup, operation: remove}}", "").unwrap();
    assert!(warnings[0].contains("does not hold") && scene.held("cup").is_some() && scene.objects.is_empty());
}

#[test]
fn only_a_state_that_is_no_diff_and_lists_other_objects_drops_what_is_held() {
    let mut scene = holding_cup();
    let state = "joint_state: {name: [slide_joint], position: [1]},";
    let lid = format!("{{link_name: wrist, object: {{id: lid, {BALL}}}}}");
    attach(&mut scene, state, &lid, "").unwrap();
    attach(&mut scene, &format!("is_diff: false, {state}"), "", "").unwrap();
    assert_eq!(scene.attached.len(), 2);
    let warnings = attach(&mut scene, "is_diff: false,", &lid, "").unwrap();
    assert!(scene.attached.len() == 1 && warnings[0].contains("cup"));
}

#[test]
fn a_bad_attachment_is_named_and_changes_nothing() {
    let mut scene = holding_cup();
    let before = scene.attached.clone();
    for (attached, word) in [
        ("{link_name: writs, object: {id: cup}}", "writs"),
        ("{link_name: wrist, object: {id: mug}}", "mug"),
        ("{link_name: wrist, object: {id: cup, operation: move}}", "operation"),
        ("{link_name: wrist, object: {id: cup, planes: [[0, 0, 1, 0]]}}", "plane"),
    ] {
        assert_names(attach(&mut scene, "", attached, ""), &["attached object", word]);
        assert!(scene.attached == before && scene.objects.is_empty());
    }
}
