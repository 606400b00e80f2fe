//! Runs the narrow phase on the candidate pairs that the broad phase could not clear.
//!
//! A span is bisected until either its sweep is clear, or the pair is too close in its middle.

use super::chain::LinkPoses;
use super::collision_pairs::{CandidatePair, CollisionPair, CollisionPairs};
use super::curve::JointCurve;
use super::narrow_phase::ShapeDetail;
use super::pair_query::RequiredClearance;

/// A span is refused if its middle lacks the required clearance. It is cleared if its whole sweep keeps this fraction
/// of that clearance. Because the two thresholds differ, every span is decided after finitely many bisections.
const PROVEN_FRACTION: f64 = 0.8;

/// A span with this half width is refused if it cannot be cleared.
const SMALLEST_HALF_WIDTH: f64 = 1e-7;

/// Clears every candidate, or returns one that is refused. `poses` then holds the middle of the refused span.
///
/// `candidates` serves as the queue, and the halves of a span join its end. So longer spans are tested first, which
/// finds a contact soonest.
pub fn clear_candidates(
    pairs: &CollisionPairs,
    curve: &(impl JointCurve + ?Sized),
    candidates: &mut Vec<CandidatePair>,
    poses: &mut LinkPoses,
    required_of: impl Fn(CollisionPair) -> RequiredClearance,
) -> Result<(), CandidatePair> {
    // After sorting, candidates that share a span also share its forward kinematics.
    candidates.sort_unstable_by(|a, b| a.span.piece.cmp(&b.span.piece).then(a.span.middle.total_cmp(&b.span.middle)));
    let original_count = candidates.len();
    let mut posed_span = None;
    let mut next = 0;
    while let Some(&candidate) = candidates.get(next) {
        let CandidatePair { span, pair } = candidate;
        let is_half_of_a_span = next >= original_count;
        next += 1;
        if posed_span != Some(span) {
            pairs.chain.forward_kinematics(curve, span, poses);
            posed_span = Some(span);
        }

        let required = required_of(pair);
        let query = pairs.query(poses, pair, required.link_detail);
        let swept_clearance = PROVEN_FRACTION * required.distance + poses.linearisation_error(pairs.moment_arms(pair));
        if query.sweep_keeps(swept_clearance, ShapeDetail::ConvexHull) {
            continue;
        }

        let Some(detail_in_middle) = query.middle_separation(required.distance) else { return Err(candidate) };
        if span.half_width <= SMALLEST_HALF_WIDTH {
            return Err(candidate);
        }
        // If the convex hulls are apart in the middle, a first bisection is cheaper than a descent into the meshes.
        let tries_exact_shapes = detail_in_middle == ShapeDetail::Exact || is_half_of_a_span;
        if tries_exact_shapes && query.sweep_keeps(swept_clearance, ShapeDetail::Exact) {
            continue;
        }
        candidates.extend(span.halves().map(|span| CandidatePair { span, pair }));
    }
    Ok(())
}
