//! The middle of a narrow passage, where uniform samples almost never fall.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::CollisionMap;
use super::outline::{Outline, Side, nearest_on};
use crate::space::State;
use crate::space::dubins::pose;

/// If a state lies between two near obstacles: the pose halfway between them that faces along the passage.
pub fn middle(ground: &CollisionMap, state: &[f64]) -> Option<State> {
    let pose = pose(state);
    // From anywhere but the middle, the nearest points need not be the passage's narrowest. So look twice.
    let [left, right] = flanks(ground, pose.translation)?;
    let [left, right] = flanks(ground, left.midpoint(right))?;
    let (middle, along) = (left.midpoint(right), (left - right).perp());
    let heading = along * along.dot(pose.rotation * DVec2::X).signum();
    Some(State::from_slice(&[middle.x, middle.y, heading.to_angle()]))
}

/// The nearest point of any obstacle, and the nearest on the other hand.
fn flanks(ground: &CollisionMap, position: DVec2) -> Option<[DVec2; 2]> {
    let bounds = Outline::disc(DVec2::ZERO, 0.1 + 1.5 * ground.footprint.reach()).bounds();
    let (here, mut offsets) = (DPose2::from_translation(position), Vec::new());
    let mut note =
        |side: Side, radius: f64| offsets.push(nearest_on(side, DVec2::ZERO).move_towards(DVec2::ZERO, radius));
    if let Some(walls) = &ground.walls {
        walls.any_near(here, bounds, |wall| {
            note(wall, 0.0);
            false
        });
    }
    for (patch, _) in ground.patches.near(bounds.moved(here)) {
        patch.sides().for_each(|side| note(side.map(|end| end - position), patch.radius));
    }
    let by_length = |a: &&DVec2, b: &&DVec2| a.length_squared().total_cmp(&b.length_squared());
    let nearest = offsets.iter().min_by(by_length)?;
    let opposite = offsets.iter().filter(|offset| offset.dot(*nearest) < 0.0).min_by(by_length)?;
    Some([position + nearest, position + opposite])
}
