//! A node whose planning can be made to panic or to pause, for tests/test_panics.py. Only the test binary holds it.

use crate::scene::PlanningScene;

/// Panics if the scene has an object called "bug in {place}".
pub fn check(scene: &PlanningScene, place: &str) {
    assert!(scene.object(&format!("bug in {place}")).is_none(), "a slip in {place}");
}

/// If the scene has an object called "pause in {place} for PIPE", waits until that named pipe is closed.
pub fn pause(scene: &PlanningScene, place: &str) {
    let prefix = format!("pause in {place} for ");
    for pipe in scene.objects.iter().filter_map(|object| object.id.strip_prefix(&prefix)) {
        _ = std::fs::read(pipe);
    }
}

#[test]
#[ignore = "serves until a signal ends it"]
fn node() {
    super::run().unwrap();
}
