//! The one vector kernel, generic over the instruction set. Each lane holds one span.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, prelude::*};

use super::bound::set_bits;
use super::lanes::{Columns, Frame, FrameRows, Lanes, Point, Row, columns, sin_cos};
use super::mover::{Hit, Mover};
use crate::collision::arm::chain::Lever;
use crate::collision::arm::curve::{Curve, Span};
use crate::collision::arm::exact::Solid;
use crate::collision::arm::layout::{Layout, LinkPair, Pair, Position};
use crate::collision::arm::rigid::Rigid;

/// Rounding in single precision, for each joint and metre of reach. A joint adds under 2e-6.
const ROUNDING: f64 = 4e-6;

/// A pair that the spheres cannot clear during a span.
#[derive(Clone, Copy, Debug)]
pub struct Doubt {
    pub span: Span,
    pub pair: Pair,
}

/// The kernel's constants and working memory for one layout.
pub struct Screen {
    pub level: Level,
    origins: Vec<Columns>,
    rounding: f32,
    /// `at`, `sweep` and `slack` of each joint.
    travels: Vec<[Row; 3]>,
    frames: Vec<FrameRows>,
    /// For each body, the centre of its outer sphere and a radius that holds it throughout the span.
    outers: Vec<([Row; 3], Row)>,
    nearby: Vec<usize>,
}

impl Screen {
    pub fn new(layout: &Layout) -> Self {
        let joints = &layout.chain.joints;
        Self {
            level: Level::new(),
            origins: joints.iter().map(|joint| columns(&joint.origin)).collect(),
            rounding: (ROUNDING * (joints.len() + 1) as f64 * layout.reach) as f32,
            travels: vec![Default::default(); joints.len()],
            frames: vec![Default::default(); joints.len() + 1],
            outers: vec![Default::default(); layout.bodies.len()],
            nearby: Vec::new(),
        }
    }

    /// Lists every pair that might come within `gap` during a span, or stops at one that surely touches.
    pub fn sift(
        &mut self,
        layout: &Layout,
        curve: &(impl Curve + ?Sized),
        spans: &[Span],
        gap: f64,
        doubts: &mut Vec<Doubt>,
    ) -> Result<(), Doubt> {
        let width = dispatch!(self.level, simd => lane_count(simd));
        for batch in spans.chunks(width) {
            dispatch!(self.level, simd => self.fill(simd, layout, curve, batch));
            self.sift_batch(layout, batch, gap as f32 + self.rounding, doubts)?;
        }
        Ok(())
    }

    /// Not generic over the curve, so that there is one copy of the kernel for each instruction set.
    #[inline(never)]
    fn sift_batch(&mut self, layout: &Layout, batch: &[Span], gap: f32, doubts: &mut Vec<Doubt>) -> Result<(), Doubt> {
        let mut verdicts = Verdicts { batch, doubts };
        dispatch!(self.level, simd => {
            self.place_frames(simd, layout);
            self.sift_world(simd, layout, gap, &mut verdicts)?;
            self.sift_links(simd, layout, gap, &mut verdicts)
        })
    }

    /// Spare lanes repeat the last span.
    #[inline(always)]
    fn fill<S: Simd>(&mut self, _: S, layout: &Layout, curve: &(impl Curve + ?Sized), batch: &[Span]) {
        let mut spans = [batch[batch.len() - 1]; super::MAX_LANES];
        spans[..batch.len()].copy_from_slice(batch);
        for (joint, [at, sweep, slack]) in layout.chain.joints.iter().zip(&mut self.travels) {
            let turn = if joint.slides { 0.0 } else { TAU };
            for (lane, &span) in spans[..Lanes::<S>::LEN].iter().enumerate() {
                let travel = joint.travel(curve, span);
                at.0[lane] = (travel.at - turn * (travel.at * (1.0 / TAU)).trunc()) as f32;
                (sweep.0[lane], slack.0[lane]) = (travel.sweep as f32, travel.slack as f32);
            }
        }
    }

    /// Forward kinematics with twists: `Chain::pose` in lanes.
    #[inline(always)]
    fn place_frames<S: Simd>(&mut self, simd: S, layout: &Layout) {
        Frame::at_rest(simd, &columns(&Rigid::IDENTITY)).store(&mut self.frames[0]);
        for (index, joint) in layout.chain.joints.iter().enumerate() {
            let (at, sweep) = (self.travels[index][0].load(simd), self.travels[index][1].load(simd));
            let (parent, origin) =
                (Frame::load(simd, &self.frames[joint.parent]), Frame::at_rest(simd, &self.origins[index]));
            let [x, y, z] =
                [parent.rotate(origin.axes[0]), parent.rotate(origin.axes[1]), parent.rotate(origin.axes[2])];
            let mut frame = Frame { axes: [x, y, z], origin: parent.apply(origin.origin), ..parent };
            if joint.slides {
                frame.origin = frame.origin.plus_scaled(z, at);
                frame.linear = frame.linear.plus_scaled(z, sweep);
            } else {
                let (sin, cos) = sin_cos(simd, at);
                frame.axes = [x.times(cos).plus_scaled(y, sin), y.times(cos).plus_scaled(x, -sin), z];
                frame.angular = frame.angular.plus_scaled(z, sweep);
                frame.linear = frame.linear.plus_scaled(frame.origin.cross(z), sweep);
            }
            frame.store(&mut self.frames[index + 1]);
        }
    }

    /// `Posture::drift` in lanes.
    #[inline(always)]
    fn drift<S: Simd>(&self, simd: S, levers: &[Lever]) -> Lanes<S> {
        let (mut drift, mut turned) = (Lanes::<S>::splat(simd, 0.0), Lanes::<S>::splat(simd, 0.0));
        for lever in levers {
            let [_, sweep, slack] = &self.travels[lever.joint];
            let extent = sweep.load(simd).abs() + slack.load(simd);
            let turn = extent * f32::from(u8::from(lever.turns));
            drift = extent.mul_add(turn.mul_add(0.5, turned), slack.load(simd)).mul_add(lever.reach as f32, drift);
            turned += turn;
        }
        drift
    }

    #[inline(always)]
    fn sift_world<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        gap: f32,
        verdicts: &mut Verdicts,
    ) -> Result<(), Doubt> {
        for (index, body) in layout.bodies.iter().enumerate() {
            let frame = Frame::load(simd, &self.frames[body.frame]);
            let centre = frame.apply(Point::splat(simd, body.outer.centre));
            let gap = self.drift(simd, &body.levers) + gap;
            let radius = frame.velocity_at(centre).length() + gap + body.outer.radius;
            centre.store(&mut self.outers[index].0);
            self.outers[index].1.store::<S>(radius);
            if body.frame == 0 {
                continue;
            }
            let (gap, radius) = (gap + body.padding as f32, radius + body.padding as f32);
            layout.obstacles.boxes.near(simd, centre, radius, &mut self.nearby);
            for &obstacle in &self.nearby {
                let (bound, pair) = (&layout.obstacles.list[obstacle].bound, Pair::World { body: index, obstacle });
                let reference = Frame::at_rest(simd, &bound.pose);
                let (offset, radius) =
                    (bound.beyond(reference.unapply(centre)), radius + (bound.radius + bound.rounding));
                if offset.dot(offset).simd_gt(radius * radius).all_true() || layout.exempt.binary_search(&pair).is_ok()
                {
                    continue;
                }
                let (spheres, rounding) = (&layout.spheres[body.spheres.clone()], self.rounding + bound.rounding);
                let mut mover = Mover { frame: frame.seen_from(&reference), gap: gap + bound.rounding, rounding };
                let doubtful = match &layout.obstacles.list[obstacle].solid.0 {
                    Solid::Voxels(voxels) => {
                        // The bound's frame is centred on the outermost box.
                        let shift = Point::splat(simd, voxels.boxes[0].centre);
                        mover.frame.shift(shift);
                        mover.against(simd, spheres, &voxels.boxes)
                    }
                    _ => mover.against(simd, spheres, std::slice::from_ref(bound)),
                };
                verdicts.record(pair, doubtful)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn sift_links<S: Simd>(&self, simd: S, layout: &Layout, gap: f32, verdicts: &mut Verdicts) -> Result<(), Doubt> {
        for (index, pair) in layout.link_pairs.iter().enumerate() {
            let ((a, radius_a), (b, radius_b)) = (&self.outers[pair.moving], &self.outers[pair.fixed]);
            let (offset, radius) =
                (Point::load(simd, a).minus(Point::load(simd, b)), radius_a.load(simd) + radius_b.load(simd));
            if offset.dot(offset).simd_gt(radius * radius).all_true()
                || pair.levers.is_empty()
                || self.table_clears(simd, pair)
            {
                continue;
            }
            let (moving, fixed) = (&layout.bodies[pair.moving], &layout.bodies[pair.fixed]);
            let frame =
                Frame::load(simd, &self.frames[moving.frame]).seen_from(&Frame::load(simd, &self.frames[fixed.frame]));
            let mover = Mover { frame, gap: self.drift(simd, &pair.levers) + gap, rounding: self.rounding };
            let (own, other) = (&layout.spheres[moving.spheres.clone()], &layout.spheres[fixed.spheres.clone()]);
            verdicts.record(Pair::Links(index), mover.against(simd, own, other))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn table_clears<S: Simd>(&self, simd: S, pair: &LinkPair) -> bool {
        let Some((table, positions)) = pair.table else { return false };
        let mut ranges = [[0.0; 2]; 2];
        for (range, position) in ranges.iter_mut().zip(positions) {
            *range = match position {
                Position::Held(at) => [at, at],
                Position::Moving(joint) => {
                    let Point([at, sweep, slack]) = Point::load(simd, &self.travels[joint]);
                    let extent = sweep.abs() + slack + 1e-5;
                    [(at - extent).reduce_min().into(), (at + extent).reduce_max().into()]
                }
            };
        }
        table.clears(&ranges)
    }
}

#[inline(always)]
fn lane_count<S: Simd>(_: S) -> usize {
    Lanes::<S>::LEN
}

struct Verdicts<'a> {
    batch: &'a [Span],
    doubts: &'a mut Vec<Doubt>,
}

impl Verdicts<'_> {
    #[inline(always)]
    fn record(&mut self, pair: Pair, doubtful_lanes: Result<u64, Hit>) -> Result<(), Doubt> {
        let doubt = |lane: usize| Doubt { span: self.batch[lane.min(self.batch.len() - 1)], pair };
        let lanes = doubtful_lanes.map_err(|Hit(lanes)| doubt(lanes.trailing_zeros() as usize))?;
        self.doubts.extend(set_bits(lanes & ((1 << self.batch.len()) - 1)).map(doubt));
        Ok(())
    }
}
