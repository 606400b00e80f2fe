//! The spans that the kernel tests at once, what it is asked about them, and what it finds.

use super::lanes::{LaneMask, LaneRow, MAX_LANES, set_bits};
use crate::collision::arm::collision_pairs::{CandidatePair, CollisionPair};
use crate::collision::arm::curve::Span;

/// One span for each lane. The lanes from `len` on are not tested.
#[derive(Default)]
pub struct SpanBatch {
    pieces: [usize; MAX_LANES],
    middles: [f64; MAX_LANES],
    half_widths: [f64; MAX_LANES],
    pub len: usize,
}

impl SpanBatch {
    /// Takes at least one span, and no more than the kernel has lanes. The spare lanes repeat the last span.
    pub fn of(spans: &[Span]) -> Self {
        let mut batch = Self { len: spans.len(), ..Self::default() };
        for lane in 0..MAX_LANES {
            let span = spans[lane.min(spans.len() - 1)];
            batch.pieces[lane] = span.piece;
            batch.middles[lane] = span.middle;
            batch.half_widths[lane] = span.half_width;
        }
        batch
    }

    /// Takes the span `first` of a curve that has one piece, and every `stride`-th span after it.
    pub fn strided(first: Span, stride: usize, lanes: usize) -> Self {
        let step = 2.0 * first.half_width * stride as f64;
        let middles = std::array::from_fn(|lane| first.middle + step * lane as f64);
        Self { pieces: [0; MAX_LANES], middles, half_widths: [first.half_width; MAX_LANES], len: lanes }
    }

    #[inline(always)]
    pub fn middles(&self) -> LaneRow {
        LaneRow(self.middles.map(|middle| middle as f32))
    }

    #[inline(always)]
    pub fn half_widths(&self) -> LaneRow {
        LaneRow(self.half_widths.map(|half_width| half_width as f32))
    }

    #[inline(always)]
    pub fn span(&self, lane: usize) -> Span {
        Span { piece: self.pieces[lane], middle: self.middles[lane], half_width: self.half_widths[lane] }
    }
}

/// What is asked of a batch.
#[derive(Clone, Copy)]
pub struct BatchQuery<'a> {
    pub clearance: f64,
    pub policy: CandidatePolicy<'a>,
    pub wanted: WantedHit,
}

/// What becomes of a pair that is neither cleared nor surely in collision.
#[derive(Clone, Copy)]
pub enum CandidatePolicy<'a> {
    /// It is listed as a candidate for the narrow phase.
    List,
    /// It counts as a hit, which costs a few millimetres of free space and spares the narrow phase. The given pairs are
    /// still listed, and so are obstacles of which the broad phase knows only a loose bounding shape.
    RefuseAllBut(&'a [CollisionPair]),
}

/// Which hit to return, if several lanes have one.
#[derive(Clone, Copy, PartialEq)]
pub enum WantedHit {
    Any,
    /// The hit in the lowest lane is wanted.
    First,
}

/// A pair and a span that the broad phase refuses.
#[derive(Clone, Copy, Debug)]
pub struct BroadPhaseHit {
    pub candidate: CandidatePair,
    pub lane: usize,
    /// A point of the moving body that is too close, in the link's frame.
    pub point: [f32; 3],
    /// The direction in which that point gains clearance, in the link's frame. It is not a unit vector, and it is zero
    /// if the direction is unknown.
    pub normal: [f32; 3],
}

/// Ends the test of a batch early, because no lane is left to test.
pub struct NoLaneLeft;

/// Collects what the kernel finds while it tests a batch.
pub struct BatchResults<'a> {
    batch: &'a SpanBatch,
    pub query: BatchQuery<'a>,
    /// The lanes that can still change the answer.
    pub active_lanes: LaneMask,
    pub hit: Option<BroadPhaseHit>,
    candidates: &'a mut Vec<CandidatePair>,
}

impl<'a> BatchResults<'a> {
    pub fn new(batch: &'a SpanBatch, query: BatchQuery<'a>, candidates: &'a mut Vec<CandidatePair>) -> Self {
        Self { batch, query, active_lanes: (1 << batch.len) - 1, hit: None, candidates }
    }

    /// Returns whether the policy makes a hit of this pair when it cannot be cleared.
    #[inline(always)]
    pub fn refuses_uncleared(&self, pair: CollisionPair) -> bool {
        match self.query.policy {
            CandidatePolicy::List => false,
            CandidatePolicy::RefuseAllBut(exceptions) => !exceptions.contains(&pair),
        }
    }

    #[inline(always)]
    pub fn add_candidates(&mut self, pair: CollisionPair, lanes: LaneMask) {
        for lane in set_bits(lanes & self.active_lanes) {
            self.candidates.push(CandidatePair { span: self.batch.span(lane), pair });
        }
    }

    /// Records a hit. If the first hit is wanted, the lanes before this one stay active.
    #[inline(always)]
    pub fn record_hit(
        &mut self,
        pair: CollisionPair,
        lane: usize,
        point: [f32; 3],
        normal: [f32; 3],
    ) -> Result<(), NoLaneLeft> {
        let candidate = CandidatePair { span: self.batch.span(lane), pair };
        self.hit = Some(BroadPhaseHit { candidate, lane, point, normal });
        self.active_lanes &= match self.query.wanted {
            WantedHit::First => (1 << lane) - 1,
            WantedHit::Any => 0,
        };
        if self.active_lanes == 0 { Err(NoLaneLeft) } else { Ok(()) }
    }
}
