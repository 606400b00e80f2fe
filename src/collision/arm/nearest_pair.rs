//! Distance queries: how far an arm is from touching something, measured on the exact shapes.

use super::chain::LinkPoses;
use super::checker::ArmChecker;
use super::collision_pairs::CollisionPair;
use super::contact::Contact;
use super::curve::Span;
use super::narrow_phase::ShapeDetail;
use crate::collision::bisect_clearance;

impl ArmChecker<'_> {
    /// Returns the least clearance between two bodies of the robot, and names the two.
    pub fn nearest_link_pair(&self, state: &[f64]) -> Option<(f64, Contact)> {
        self.nearest_among(state, |pair| matches!(pair, CollisionPair::Links(_)))
    }

    /// Returns the least clearance between a padded body and an obstacle within the arm's reach, and names the two.
    pub fn nearest_obstacle(&self, state: &[f64]) -> Option<(f64, Contact)> {
        self.nearest_among(state, |pair| matches!(pair, CollisionPair::World { .. }))
    }

    fn nearest_among(&self, state: &[f64], counts: impl Fn(&CollisionPair) -> bool) -> Option<(f64, Contact)> {
        let mut poses = LinkPoses::default();
        self.pairs.chain.forward_kinematics(state, Span::WHOLE, &mut poses);
        let mut least = 4.0 * self.pairs.reach;
        let mut nearest = None;
        for pair in self.pairs.all().filter(counts) {
            let query = self.pairs.query(&poses, pair, ShapeDetail::Exact);
            if !query.middle_keeps(least) {
                least = bisect_clearance(least, |clearance| query.middle_keeps(clearance));
                nearest = Some(pair);
            }
        }
        nearest.map(|pair| (least, self.pairs.contact(pair)))
    }
}
