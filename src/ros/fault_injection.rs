//! A node whose planning can be made to panic, for tests/test_panics.py. Only the test binary holds it.

use crate::scene::PlanningScene;

/// Panics if the scene has an object called "bug in {place}".
pub fn check(scene: &PlanningScene, place: &str) {
    assert!(scene.object(&format!("bug in {place}")).is_none(), "a slip in {place}");
}

#[test]
#[ignore = "serves until a signal ends it"]
fn node() {
    super::run().unwrap();
}
