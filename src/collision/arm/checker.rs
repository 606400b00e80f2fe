//! An arm's collision test for one request in one scene.

use std::fmt;
use std::sync::Arc;

use super::chain::Posture;
use super::curve::{Curve, Line, Span};
use super::escape::escape;
use super::layout::{Layout, Pair};
use super::model::ArmModel;
use super::proof::{Demand, Meeting, settle};
use super::screen::{Batch, Doubt, Hit, MAX_LANES, Screen, Terms};
use crate::collision::{Obstruction, Validity};
use crate::scene::{Object, PlanningScene};
use crate::space::{Euclidean, State};

pub(super) const ROOMY_GAP: f64 = 3e-3;
const FREE_GAP: f64 = 1e-4;

/// Nearer than this is contact, even at a start or a goal.
const CONTACT_GAP: f64 = 1e-5;

/// Spans are cut so that a link drifts from its straight sweep by about this share of the arm's reach.
const SPAN_DRIFT: f64 = 4e-3;

/// A search keeps things out of the hollows of links, which is quicker to test and makes for wider berths, until
/// that has cost it this many edges that the real shapes might have allowed.
const HULL_REFUSALS: u32 = 64;

/// Keeps a wild motion from exhausting memory. Longer spans are halved as needed.
const MOST_SPANS: usize = 1 << 12;

/// The clearance that a proof asks for. Each leaves some to spare for the next, so that a path found with
/// one is not lost to rounding when its trajectory is proven with the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Margin {
    /// For shortcuts: 3 mm. The screen may refuse a curve that keeps a few millimetres more.
    Preferred,
    /// For the search: 0.1 mm.
    Free,
    /// For the curve that is published.
    Trajectory,
    /// For a later look at a published curve.
    Watch,
}

impl Margin {
    /// The gap for a pair that has no more than `available` to give.
    fn metres(self, available: f64) -> f64 {
        let free = FREE_GAP.min(available);
        match self {
            Self::Preferred => ROOMY_GAP.min(available),
            Self::Free => free,
            Self::Trajectory => 0.5 * free,
            Self::Watch => 0.05 * free,
        }
    }
}

/// Two things that touch, or that come closer than the gap.
#[derive(Clone, Debug, PartialEq)]
pub struct Contact {
    /// A link's name, or the id of an object that one holds.
    pub link: String,
    pub is_held: bool,
    /// An object's id, or another body of the robot.
    pub other: String,
    pub is_self: bool,
}

impl fmt::Display for Contact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {:?} touches {:?}", if self.is_held { "attached object" } else { "link" }, self.link, self.other)
    }
}

pub struct ArmChecker<'a> {
    pub(super) layout: Layout<'a>,
    pub(super) screen: Screen,
    space: &'a Euclidean,
    /// Pairs that are close at a start or goal, with the most that may be asked of each.
    tight: Vec<(Pair, Demand)>,
    /// Pairs that the screen alone could not clear at a start or goal.
    close: Vec<Pair>,
    pub(super) hull_refusals_left: u32,
    doubts: Vec<Doubt>,
    posture: Posture,
}

impl<'a> ArmChecker<'a> {
    /// States give the `planned` joints, which span `space`; the other joints stay at `positions`. With `only`,
    /// just those objects count and links are not tested against each other.
    pub fn new(
        model: &'a ArmModel,
        space: &'a Euclidean,
        planned: &[usize],
        positions: &[f64],
        scene: &PlanningScene,
        only: Option<&[Arc<Object>]>,
    ) -> Self {
        let layout = Layout::new(model, planned, positions, scene, only);
        let screen = Screen::new(&layout);
        let (tight, close, doubts, posture) = Default::default();
        Self { layout, screen, space, tight, close, hull_refusals_left: HULL_REFUSALS, doubts, posture }
    }

    /// Takes a state as a start or goal, unless it is in contact. Pairs that are close there are asked for
    /// smaller gaps from now on, so that the arm can leave or reach it.
    pub fn admit(&mut self, state: &[f64]) -> Result<(), Contact> {
        let span = Span::of(0, 0, 1);
        self.doubts.clear();
        let terms = Terms { gap: 2.0 * ROOMY_GAP, strict_but_for: None, finds_first: false };
        if let Some(hit) = self.screen.sift(&self.layout, state, &Batch::of(&[span]), terms, &mut self.doubts) {
            return Err(self.contact(hit.doubt.pair));
        }
        let rigid = (0..self.layout.link_pairs.len()).filter(|&index| self.layout.link_pairs[index].is_rigid);
        self.doubts.extend(rigid.map(|index| Doubt { span, pair: Pair::Links(index) }));
        if !self.doubts.is_empty() {
            self.layout.chain.pose(state, span, &mut self.posture);
        }
        let mut tight = Vec::new();
        for &Doubt { pair, .. } in &self.doubts {
            let kept = |hollow_links: bool, least: f64| {
                let (meeting, _) = Meeting::of_pair(&self.layout, &self.posture, pair, hollow_links);
                let gaps = std::iter::successors(Some(2.0 * ROOMY_GAP), |gap| Some(0.5 * gap));
                let gap = gaps.take_while(|&gap| gap > least).find(|&gap| meeting.middle_keeps(gap).is_some())?;
                Some(Demand { gap: 0.5 * gap, hollow_links })
            };
            let demand =
                kept(false, 2.0 * FREE_GAP).or_else(|| kept(true, CONTACT_GAP)).ok_or_else(|| self.contact(pair))?;
            if demand.gap < ROOMY_GAP || demand.hollow_links {
                tight.push((pair, demand));
            }
        }
        self.tight.append(&mut tight);
        self.close.extend(self.doubts.iter().map(|doubt| doubt.pair));
        Ok(())
    }

    /// Every pair that is in contact in a state.
    pub fn contacts(&mut self, state: &[f64]) -> Vec<Contact> {
        self.layout.chain.pose(state, Span::of(0, 0, 1), &mut self.posture);
        let touches = |&pair: &Pair| {
            Meeting::of_pair(&self.layout, &self.posture, pair, true).0.middle_keeps(CONTACT_GAP).is_none()
        };
        let mut contacts: Vec<_> = self.layout.pairs().filter(touches).map(|pair| self.contact(pair)).collect();
        contacts.dedup();
        contacts
    }

    /// Proves that a curve keeps a gap at every point.
    pub fn prove(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Result<(), Contact> {
        self.prove_quietly(curve, gap).map_err(|doubt| self.contact(doubt.pair))
    }

    /// As `prove`, and also gives the span of the curve in which the contact was found.
    pub fn find_contact(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Option<(Contact, Span)> {
        let doubt = self.prove_quietly(curve, gap).err()?;
        Some((self.contact(doubt.pair), doubt.span))
    }

    /// As `prove`, without the cost of naming what is in the way.
    pub fn clears(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> bool {
        self.prove_quietly(curve, gap).is_ok()
    }

    fn prove_quietly(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Result<(), Doubt> {
        self.doubts.clear();
        let hit = if curve.pieces() == 1 { self.sift_piece(curve, gap, false) } else { self.sift_pieces(curve, gap) };
        hit.map_or_else(|| self.settle(curve, gap), |hit| Err(hit.doubt))
    }

    /// Unless the first hit is wanted, each batch is spread over the whole piece, so that a hit shows at once.
    fn sift_piece(&mut self, curve: &(impl Curve + ?Sized), gap: Margin, finds_first: bool) -> Option<Hit> {
        let lanes = self.screen.lanes();
        let batches = self.span_count(curve, 0).div_ceil(lanes);
        (0..batches).find_map(|batch| {
            let (first, stride) = if finds_first { (batch * lanes, 1) } else { (batch, batches) };
            self.sift(curve, &Batch::spaced(Span::of(0, first, batches * lanes), stride, lanes), gap, finds_first)
        })
    }

    fn sift_pieces(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Option<Hit> {
        let mut spans = Vec::with_capacity(curve.pieces() + 4 * MAX_LANES);
        for piece in 0..curve.pieces() {
            let count = self.span_count(curve, piece);
            spans.extend((0..count).map(|index| Span::of(piece, index, count)));
        }
        spans.chunks(self.screen.lanes()).find_map(|spans| self.sift(curve, &Batch::of(spans), gap, false))
    }

    fn sift(&mut self, curve: &(impl Curve + ?Sized), batch: &Batch, gap: Margin, finds_first: bool) -> Option<Hit> {
        let strict_but_for = (gap == Margin::Preferred).then_some(&self.close[..]);
        let terms = Terms { gap: gap.metres(f64::MAX), strict_but_for, finds_first };
        self.screen.sift(&self.layout, curve, batch, terms, &mut self.doubts)
    }

    /// Where a line first comes too near something.
    fn first_obstruction(&mut self, line: &Line, gap: Margin) -> Option<Obstruction> {
        let begins = |span: Span| span.middle - span.half;
        let mut found = self.sift_piece(line, gap, true).map(|hit| Obstruction {
            at: begins(hit.doubt.span),
            away: escape(&self.layout, &self.screen, &hit, line.from.len()),
        });
        let mut doubts = std::mem::take(&mut self.doubts);
        loop {
            doubts.retain(|doubt| found.as_ref().is_none_or(|found| doubt.span.middle < found.at));
            self.doubts.clone_from(&doubts);
            let Err(Doubt { span, .. }) = self.settle(line, gap) else { return found };
            let whole = doubts.iter().map(|doubt| begins(doubt.span)).filter(|&at| at < span.middle);
            found = Some(Obstruction { at: whole.fold(0.0, f64::max), away: None });
        }
    }

    /// Drift grows with the square of a span's length.
    fn span_count(&mut self, curve: &(impl Curve + ?Sized), piece: usize) -> usize {
        let whole = Span::of(piece, 0, 1);
        self.posture.travels.clear();
        self.posture.travels.extend(self.layout.chain.joints.iter().map(|joint| joint.travel(curve, whole)));
        let drift = self.layout.bodies.first().map_or(0.0, |tip| self.posture.drift(&tip.levers));
        ((drift / (SPAN_DRIFT * self.layout.reach)).sqrt() as usize).min(MOST_SPANS) + 1
    }

    /// Has the exact tier judge the screen's doubts.
    fn settle(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Result<(), Doubt> {
        if self.doubts.is_empty() {
            return Ok(());
        }
        let hollow_links = self.hull_refusals_left == 0 || matches!(gap, Margin::Trajectory | Margin::Watch);
        let demand = |pair: Pair| {
            let tight = self.tight.iter().filter(|tight| tight.0 == pair).map(|tight| tight.1);
            let available = tight.clone().map(|demand| demand.gap).fold(f64::MAX, f64::min);
            Demand {
                gap: gap.metres(available),
                hollow_links: hollow_links || tight.clone().any(|demand| demand.hollow_links),
            }
        };
        settle(&self.layout, curve, &mut self.doubts, &mut self.posture, demand).inspect_err(|doubt| {
            let real_shapes = || Meeting::of_pair(&self.layout, &self.posture, doubt.pair, true).0;
            if gap == Margin::Free && !hollow_links && real_shapes().middle_keeps(ROOMY_GAP).is_some() {
                self.hull_refusals_left -= 1;
            }
        })
    }

    fn line_keeps(&mut self, from: &[f64], to: &[f64], gap: Margin) -> bool {
        let step: State = self.space.difference(from, to).collect();
        self.clears(&Line { from, step: &step }, gap)
    }

    pub(super) fn contact(&self, pair: Pair) -> Contact {
        let layout = &self.layout;
        let (body, other) = match pair {
            Pair::World { body, obstacle } => (body, layout.obstacles.list[obstacle].object.id.as_str()),
            Pair::Links(index) => (layout.link_pairs[index].moving, layout.name(layout.link_pairs[index].fixed)),
        };
        let (is_held, is_self) = (layout.bodies[body].part.held.is_some(), matches!(pair, Pair::Links(_)));
        Contact { link: layout.name(body).to_owned(), is_held, other: other.to_owned(), is_self }
    }
}

impl Validity for ArmChecker<'_> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.doubts.clear();
        self.sift(state, &Batch::of(&[Span::of(0, 0, 1)]), Margin::Free, false).is_none()
            && self.settle(state, Margin::Free).is_ok()
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.line_keeps(from, to, Margin::Free)
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.line_keeps(from, to, Margin::Preferred)
    }

    fn explains(&self) -> bool {
        true
    }

    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        let step: State = self.space.difference(from, to).collect();
        let line = &Line { from, step: &step };
        self.doubts.clear();
        if first {
            return self.first_obstruction(line, Margin::Preferred);
        }
        match self.sift_piece(line, Margin::Preferred, false) {
            Some(hit) => Some(Obstruction {
                at: hit.doubt.span.middle,
                away: escape(&self.layout, &self.screen, &hit, from.len()),
            }),
            None => self
                .settle(line, Margin::Preferred)
                .err()
                .map(|doubt| Obstruction { at: doubt.span.middle, away: None }),
        }
    }
}
