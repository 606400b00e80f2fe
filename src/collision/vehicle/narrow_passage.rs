//! Finds the middle of a narrow passage, where uniform samples almost never fall.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::collision_map::CollisionMap;
use crate::geometry::planar::{Outline, Side, nearest_point_on};
use crate::space::State;
use crate::space::dubins::pose;

/// If a state lies between two near obstacles, returns the pose halfway between them that faces along the passage.
pub fn middle(map: &CollisionMap, state: &[f64]) -> Option<State> {
    let pose = pose(state);
    // The points that are nearest to the state need not be where the passage is narrowest. So the search is repeated
    // from halfway between them.
    let [first, second] = nearest_on_both_sides(map, pose.translation)?;
    let [first, second] = nearest_on_both_sides(map, first.midpoint(second))?;
    let middle = first.midpoint(second);
    let along_passage = (first - second).perp();
    let heading = along_passage * along_passage.dot(pose.rotation * DVec2::X).signum();
    Some(State::from_slice(&[middle.x, middle.y, heading.to_angle()]))
}

/// Returns the nearest point of any obstacle, and the nearest one that lies on the opposite side of the position.
fn nearest_on_both_sides(map: &CollisionMap, position: DVec2) -> Option<[DVec2; 2]> {
    let search_box = Outline::disc(DVec2::ZERO, 0.1 + 1.5 * map.footprint.reach()).bounds();
    let frame = DPose2::from_translation(position);
    let mut offsets = Vec::new();
    let mut add_offset_to =
        |side: Side, radius: f64| offsets.push(nearest_point_on(side, DVec2::ZERO).move_towards(DVec2::ZERO, radius));
    if let Some(walls) = &map.walls {
        walls.any_near(frame, search_box, |wall| {
            add_offset_to(wall, 0.0);
            false
        });
    }
    for (outline, _) in map.objects.near(search_box.moved(frame)) {
        outline.sides().for_each(|side| add_offset_to(side.map(|end| end - position), outline.radius));
    }
    let by_length = |a: &&DVec2, b: &&DVec2| a.length_squared().total_cmp(&b.length_squared());
    let nearest = offsets.iter().min_by(by_length)?;
    let opposite = offsets.iter().filter(|offset| offset.dot(*nearest) < 0.0).min_by(by_length)?;
    Some([position + nearest, position + opposite])
}
