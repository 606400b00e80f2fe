//! The collision checker of an arm, for one request in one scene.
//!
//! Every query takes the same steps. It cuts the curve into spans, runs the broad phase on batches of them, and runs
//! the narrow phase on the candidate pairs that are left.

use std::sync::Arc;

use super::bisection::clear_candidates;
use super::broad_phase::{BatchQuery, BroadPhase, BroadPhaseHit, CandidatePolicy, MAX_LANES, SpanBatch, WantedHit};
use super::chain::LinkPoses;
use super::clearance_gradient::clearance_gradient;
use super::collision_pairs::{CandidatePair, CollisionPair, CollisionPairs};
use super::contact::Contact;
use super::curve::{JointCurve, JointLine, Span};
use super::margin::{CONTACT_DISTANCE, FREE_CLEARANCE, Margin, PREFERRED_CLEARANCE};
use super::model::ArmModel;
use super::narrow_phase::ShapeDetail;
use super::pair_query::RequiredClearance;
use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::scene::{Object, PlanningScene};
use crate::space::{Euclidean, State};

/// Spans are cut so that the linearisation error bound is about this fraction of the arm's reach.
const RELATIVE_SPAN_ERROR: f64 = 4e-3;

/// A search first treats links as their convex hulls. That is quicker to test, and it keeps paths farther from
/// obstacles. It turns to the exact shapes once the hulls have refused this many edges that those might have allowed.
const MAX_HULL_REFUSALS: u32 = 64;

/// This keeps a very long motion from exhausting memory. Its spans are then longer, and are bisected as needed.
const MAX_SPANS: usize = 1 << 12;

pub struct ArmChecker<'a> {
    pub(super) pairs: CollisionPairs<'a>,
    pub(super) broad_phase: BroadPhase,
    space: &'a Euclidean,
    /// The pairs that lack the preferred clearance at a start or goal, each with the most that may be required of it.
    tight_pairs: Vec<(CollisionPair, RequiredClearance)>,
    /// The pairs that the broad phase could not clear at a start or goal. It never refuses these on a mere suspicion.
    close_pairs: Vec<CollisionPair>,
    pub(super) hull_refusals_left: u32,
    /// The broad phase fills this list during a query, and the narrow phase works through it.
    candidates: Vec<CandidatePair>,
    /// Working memory for forward kinematics.
    poses: LinkPoses,
}

impl<'a> ArmChecker<'a> {
    /// Makes a checker whose states, which lie in `space`, give the `planned` joints. The others stay at `positions`.
    ///
    /// If `only` is given, just those objects are obstacles, and links are not tested against each other.
    pub fn new(
        model: &'a ArmModel,
        space: &'a Euclidean,
        planned: &[usize],
        positions: &[f64],
        scene: &PlanningScene,
        only: Option<&[Arc<Object>]>,
    ) -> Self {
        let pairs = CollisionPairs::new(model, planned, positions, scene, only);
        Self {
            broad_phase: BroadPhase::new(&pairs),
            pairs,
            space,
            tight_pairs: Vec::new(),
            close_pairs: Vec::new(),
            hull_refusals_left: MAX_HULL_REFUSALS,
            candidates: Vec::new(),
            poses: LinkPoses::default(),
        }
    }

    /// Accepts a state as a start or a goal, unless it is in contact.
    ///
    /// From now on, less clearance is required of the pairs that are close in this state. So the arm can leave the
    /// state, or reach it.
    pub fn admit(&mut self, state: &[f64]) -> Result<(), Contact> {
        self.candidates.clear();
        let batch = SpanBatch::of(&[Span::WHOLE]);
        let query =
            BatchQuery { clearance: 2.0 * PREFERRED_CLEARANCE, policy: CandidatePolicy::List, wanted: WantedHit::Any };
        if let Some(hit) = self.broad_phase.test(&self.pairs, state, &batch, query, &mut self.candidates) {
            return Err(self.pairs.contact(hit.candidate.pair));
        }
        // The broad phase skips rigid pairs, so they are tested here.
        let rigid_pairs = (0..self.pairs.link_pairs.len()).filter(|&index| self.pairs.link_pairs[index].is_rigid);
        let as_candidate = |index| CandidatePair { span: Span::WHOLE, pair: CollisionPair::Links(index) };
        self.candidates.extend(rigid_pairs.map(as_candidate));
        if !self.candidates.is_empty() {
            self.pairs.chain.forward_kinematics(state, Span::WHOLE, &mut self.poses);
        }

        let mut tight_pairs = Vec::new();
        for &CandidatePair { pair, .. } in &self.candidates {
            let available = self
                .available_clearance(pair, ShapeDetail::ConvexHull, 2.0 * FREE_CLEARANCE)
                .or_else(|| self.available_clearance(pair, ShapeDetail::Exact, CONTACT_DISTANCE))
                .ok_or_else(|| self.pairs.contact(pair))?;
            if available.distance < PREFERRED_CLEARANCE || available.link_detail == ShapeDetail::Exact {
                tight_pairs.push((pair, available));
            }
        }
        self.tight_pairs.append(&mut tight_pairs);
        self.close_pairs.extend(self.candidates.iter().map(|candidate| candidate.pair));
        Ok(())
    }

    /// Returns what may be required of a pair in `self.poses`: half of a clearance above `least` that it keeps there.
    fn available_clearance(
        &self,
        pair: CollisionPair,
        link_detail: ShapeDetail,
        least: f64,
    ) -> Option<RequiredClearance> {
        let query = self.pairs.query(&self.poses, pair, link_detail);
        let halvings = std::iter::successors(Some(2.0 * PREFERRED_CLEARANCE), |clearance| Some(0.5 * clearance));
        let kept =
            halvings.take_while(|&clearance| clearance > least).find(|&clearance| query.middle_keeps(clearance))?;
        Some(RequiredClearance { distance: 0.5 * kept, link_detail })
    }

    /// Lists every pair that is in contact in a state.
    pub fn contacts(&mut self, state: &[f64]) -> Vec<Contact> {
        self.pairs.chain.forward_kinematics(state, Span::WHOLE, &mut self.poses);
        let touches = |&pair: &CollisionPair| {
            !self.pairs.query(&self.poses, pair, ShapeDetail::Exact).middle_keeps(CONTACT_DISTANCE)
        };
        let mut contacts: Vec<_> = self.pairs.all().filter(touches).map(|pair| self.pairs.contact(pair)).collect();
        contacts.dedup();
        contacts
    }

    /// Proves that a curve keeps a margin at every point, or names a pair that does not.
    pub fn prove(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Result<(), Contact> {
        self.test_curve(curve, margin).map_err(|refused| self.pairs.contact(refused.pair))
    }

    /// Does the same as `prove`, and also returns the span of the curve in which the contact was found.
    pub fn find_contact(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Option<(Contact, Span)> {
        let refused = self.test_curve(curve, margin).err()?;
        Some((self.pairs.contact(refused.pair), refused.span))
    }

    /// Does the same as `prove`, without the cost of naming what is in the way.
    pub fn keeps_margin(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> bool {
        self.test_curve(curve, margin).is_ok()
    }

    fn edge_keeps_margin(&mut self, from: &[f64], to: &[f64], margin: Margin) -> bool {
        let step: State = self.space.difference(from, to).collect();
        self.keeps_margin(&JointLine { from, step: &step }, margin)
    }

    /// Runs both phases on a curve. It fails with a pair and a span that one of them refused.
    fn test_curve(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Result<(), CandidatePair> {
        self.candidates.clear();
        let hit = if curve.piece_count() == 1 {
            self.broad_phase_on_one_piece(curve, margin, WantedHit::Any)
        } else {
            self.broad_phase_on_pieces(curve, margin)
        };
        match hit {
            Some(hit) => Err(hit.candidate),
            None => self.narrow_phase(curve, margin),
        }
    }

    fn broad_phase_on_one_piece(
        &mut self,
        curve: &(impl JointCurve + ?Sized),
        margin: Margin,
        wanted: WantedHit,
    ) -> Option<BroadPhaseHit> {
        let lanes = self.broad_phase.lane_count();
        let batch_count = self.span_count(curve, 0).div_ceil(lanes);
        let span_count = batch_count * lanes;
        (0..batch_count).find_map(|index| {
            let batch = match wanted {
                WantedHit::First => SpanBatch::strided(Span::of(0, index * lanes, span_count), 1, lanes),
                // Each batch is spread over the whole piece, so that the first batch is likely to find any collision.
                WantedHit::Any => SpanBatch::strided(Span::of(0, index, span_count), batch_count, lanes),
            };
            self.broad_phase_on_batch(curve, &batch, margin, wanted)
        })
    }

    fn broad_phase_on_pieces(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Option<BroadPhaseHit> {
        let mut spans = Vec::with_capacity(curve.piece_count() + 4 * MAX_LANES);
        for piece in 0..curve.piece_count() {
            let count = self.span_count(curve, piece);
            spans.extend((0..count).map(|index| Span::of(piece, index, count)));
        }
        let mut batches = spans.chunks(self.broad_phase.lane_count());
        batches.find_map(|spans| self.broad_phase_on_batch(curve, &SpanBatch::of(spans), margin, WantedHit::Any))
    }

    fn broad_phase_on_batch(
        &mut self,
        curve: &(impl JointCurve + ?Sized),
        batch: &SpanBatch,
        margin: Margin,
        wanted: WantedHit,
    ) -> Option<BroadPhaseHit> {
        let policy = match margin {
            Margin::Preferred => CandidatePolicy::RefuseAllBut(&self.close_pairs),
            _ => CandidatePolicy::List,
        };
        let query = BatchQuery { clearance: margin.clearance(f64::MAX), policy, wanted };
        self.broad_phase.test(&self.pairs, curve, batch, query, &mut self.candidates)
    }

    /// Returns how many spans a piece needs, judged by the body at the tip.
    ///
    /// This choice affects only the speed of the proof, since each span is tested with its own error bound.
    fn span_count(&mut self, curve: &(impl JointCurve + ?Sized), piece: usize) -> usize {
        let whole_piece = Span::of(piece, 0, 1);
        let motion_bounds = self.pairs.chain.joints.iter().map(|joint| joint.motion_bound(curve, whole_piece));
        self.poses.motion_bounds.clear();
        self.poses.motion_bounds.extend(motion_bounds);
        let error = self.pairs.bodies.first().map_or(0.0, |tip| self.poses.linearisation_error(&tip.moment_arms));
        // The error grows with the square of a span's length.
        let count = (error / (RELATIVE_SPAN_ERROR * self.pairs.reach)).sqrt() as usize;
        count.min(MAX_SPANS) + 1
    }

    /// Runs the narrow phase on the pairs that the broad phase could not clear.
    fn narrow_phase(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Result<(), CandidatePair> {
        if self.candidates.is_empty() {
            return Ok(());
        }
        let uses_exact_shapes = self.hull_refusals_left == 0 || matches!(margin, Margin::Trajectory | Margin::Watch);
        let link_detail = if uses_exact_shapes { ShapeDetail::Exact } else { ShapeDetail::ConvexHull };
        let required_of = |pair: CollisionPair| {
            let mut available = RequiredClearance { distance: f64::MAX, link_detail };
            for (_, at_endpoint) in self.tight_pairs.iter().filter(|(tight, _)| *tight == pair) {
                available.distance = available.distance.min(at_endpoint.distance);
                available.link_detail = available.link_detail.max(at_endpoint.link_detail);
            }
            RequiredClearance { distance: margin.clearance(available.distance), ..available }
        };
        let result = clear_candidates(&self.pairs, curve, &mut self.candidates, &mut self.poses, required_of);

        // If the exact shapes are well apart where the search was refused, then the convex hulls are to blame.
        if let Err(refused) = result
            && margin == Margin::Free
            && !uses_exact_shapes
            && self.pairs.query(&self.poses, refused.pair, ShapeDetail::Exact).middle_keeps(PREFERRED_CLEARANCE)
        {
            self.hull_refusals_left -= 1;
        }
        result
    }

    /// Finds some place at which a line lacks the preferred clearance.
    fn any_obstruction(&mut self, line: &JointLine) -> Option<Obstruction> {
        self.candidates.clear();
        if let Some(hit) = self.broad_phase_on_one_piece(line, Margin::Preferred, WantedHit::Any) {
            let away = clearance_gradient(&self.pairs, &self.broad_phase, &hit, line.from.len());
            return Some(Obstruction { at: hit.candidate.span.middle, away });
        }
        let refused = self.narrow_phase(line, Margin::Preferred).err()?;
        Some(Obstruction { at: refused.span.middle, away: None })
    }

    /// Finds the start of the first span in which a line lacks the preferred clearance.
    fn first_obstruction(&mut self, line: &JointLine) -> Option<Obstruction> {
        self.candidates.clear();
        let hit = self.broad_phase_on_one_piece(line, Margin::Preferred, WantedHit::First);
        let mut first = hit.map(|hit| Obstruction {
            at: hit.candidate.span.start(),
            away: clearance_gradient(&self.pairs, &self.broad_phase, &hit, line.from.len()),
        });
        // The narrow phase does not work in the order of the line. So after each refusal, it runs again on the
        // candidates that lie before that.
        let mut earlier = std::mem::take(&mut self.candidates);
        loop {
            earlier.retain(|candidate| first.as_ref().is_none_or(|first| candidate.span.middle < first.at));
            self.candidates.clone_from(&earlier);
            let Err(refused) = self.narrow_phase(line, Margin::Preferred) else { return first };
            // The refused span may come from a bisection. The obstruction begins with the whole span that holds it.
            let starts = earlier.iter().map(|candidate| candidate.span.start());
            let at = starts.filter(|&start| start < refused.span.middle).fold(0.0, f64::max);
            first = Some(Obstruction { at, away: None });
        }
    }
}

impl Validity for ArmChecker<'_> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.candidates.clear();
        self.broad_phase_on_batch(state, &SpanBatch::of(&[Span::WHOLE]), Margin::Free, WantedHit::Any).is_none()
            && self.narrow_phase(state, Margin::Free).is_ok()
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_keeps_margin(from, to, Margin::Free)
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_keeps_margin(from, to, Margin::Preferred)
    }
}

impl ClearanceGradient for ArmChecker<'_> {
    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        let step: State = self.space.difference(from, to).collect();
        let line = JointLine { from, step: &step };
        if first { self.first_obstruction(&line) } else { self.any_obstruction(&line) }
    }
}
