//! The SIMD kernel of the broad phase, which is generic over the instruction set. Each lane holds one span.

use fearless_simd::{Level, dispatch, prelude::*};
use parry3d_f64::math::{Matrix, Vector};

use super::batch::{BatchQuery, BatchResults, BroadPhaseHit, NoLaneLeft, SpanBatch};
use super::box_tree::NearbyObstacles;
use super::lanes::{
    FrameRows, LaneFrame, LaneMask, LaneRow, LaneVector, Lanes, MAX_LANES, PoseColumns, pose_columns, set_bits, sin_cos,
};
use super::traversal::SweptBody;
use crate::collision::arm::body::CollisionBody;
use crate::collision::arm::chain::{MomentArm, ROOT_FRAME};
use crate::collision::arm::collision_pairs::{
    CandidatePair, CollisionPair, CollisionPairs, LinkPair, PositionSource, TableLookup,
};
use crate::collision::arm::curve::{JointCurve, JointLine, Span};
use crate::collision::arm::narrow_phase::CollisionSolid;
use crate::collision::arm::simd_level::simd_level;
use crate::collision::arm::transform::RigidTransform;

/// The allowance for rounding in single precision, for each joint and each metre of reach. A joint adds under 2e-6.
const ROUNDING: f64 = 4e-6;

/// The allowance for the rounding of a position along a line, as a fraction of the line's length.
const LINE_ROUNDING: f32 = 3e-7;

/// The kernel's constants and working memory for one request. The working memory describes the last batch.
pub struct BroadPhase {
    pub level: Level,
    /// The origin of each joint, in single precision.
    joint_origins: Vec<PoseColumns>,
    /// How far single precision may misplace a point of the robot.
    rounding: f32,
    /// The `position`, `sweep` and `deviation` of each joint's `JointMotionBound`.
    motion_bounds: Vec<[LaneRow; 3]>,
    /// The pose and the twist of each frame.
    frames: Vec<FrameRows>,
    /// The terms of the linearisation error bound at each frame.
    error_terms: Vec<ErrorTermRows>,
    /// For each body, a sphere that holds it throughout the span.
    swept_bounds: Vec<SphereRows>,
    nearby: NearbyObstacles,
}

#[derive(Clone, Default)]
struct ErrorTermRows {
    /// How far the joints from the root up to this frame can turn in all.
    total_rotation: LaneRow,
    /// The error that the frame's own joint adds for each metre of its moment arm.
    error_per_metre: LaneRow,
}

#[derive(Clone, Default)]
struct SphereRows {
    centre: [LaneRow; 3],
    radius: LaneRow,
}

impl BroadPhase {
    pub fn new(pairs: &CollisionPairs) -> Self {
        let joints = &pairs.chain.joints;
        let frame_count = joints.len() + 1;
        Self {
            level: simd_level(),
            joint_origins: joints.iter().map(|joint| pose_columns(&joint.origin)).collect(),
            rounding: (ROUNDING * frame_count as f64 * pairs.reach) as f32,
            motion_bounds: vec![Default::default(); joints.len()],
            frames: vec![Default::default(); frame_count],
            error_terms: vec![Default::default(); frame_count],
            swept_bounds: vec![Default::default(); pairs.bodies.len()],
            nearby: NearbyObstacles::with_capacity(32),
        }
    }

    /// Returns how many spans a batch can hold.
    pub fn lane_count(&self) -> usize {
        dispatch!(self.level, simd => lane_count(simd))
    }

    /// Tests a batch of spans. It returns a hit if there is one, and appends the pairs that it cannot clear.
    ///
    /// After a hit, the candidates are complete only if the first hit was wanted, and only for the spans before it.
    pub fn test(
        &mut self,
        pairs: &CollisionPairs,
        curve: &(impl JointCurve + ?Sized),
        batch: &SpanBatch,
        query: BatchQuery,
        candidates: &mut Vec<CandidatePair>,
    ) -> Option<BroadPhaseHit> {
        match curve.as_line() {
            Some(line) => dispatch!(self.level, simd => self.bound_line(simd, pairs, line, batch)),
            None => self.bound_curve(pairs, curve, batch),
        }
        let mut results = BatchResults::new(batch, query, candidates);
        let (Ok(()) | Err(NoLaneLeft)) = self.test_all_pairs(pairs, &mut results);
        results.hit
    }

    /// Returns the pose of a frame in one lane of the last batch.
    pub fn frame_pose(&self, frame: usize, lane: usize) -> RigidTransform {
        let column =
            |index: usize| Vector::from_array(self.frames[frame][index].each_ref().map(|row| row.0[lane].into()));
        RigidTransform { rotation: Matrix::from_cols(column(0), column(1), column(2)), translation: column(3) }
    }

    /// This is not generic over the curve, so there is only one copy of the kernel for each instruction set.
    #[inline(never)]
    fn test_all_pairs(&mut self, pairs: &CollisionPairs, results: &mut BatchResults) -> Result<(), NoLaneLeft> {
        let clearance = results.query.clearance as f32 + self.rounding;
        dispatch!(self.level, simd => {
            self.forward_kinematics(simd, pairs);
            for body in 0..pairs.bodies.len() {
                self.test_body_against_obstacles(simd, pairs, body, clearance, results)?;
            }
            self.test_link_pairs(simd, pairs, clearance, results)
        })
    }

    /// Fills `motion_bounds` for any curve, one lane at a time.
    fn bound_curve(&mut self, pairs: &CollisionPairs, curve: &(impl JointCurve + ?Sized), batch: &SpanBatch) {
        for lane in 0..batch.len {
            for (joint, [position, sweep, deviation]) in pairs.chain.joints.iter().zip(&mut self.motion_bounds) {
                let bound = joint.motion_bound(curve, batch.span(lane));
                position.0[lane] = joint.without_whole_turns(bound.position) as f32;
                sweep.0[lane] = bound.sweep as f32;
                deviation.0[lane] = bound.deviation as f32;
            }
        }
        // The spare lanes repeat the last span, so that they do not widen the box round all the lanes.
        if batch.len < MAX_LANES {
            for LaneRow(row) in self.motion_bounds.as_flattened_mut() {
                let last = row[batch.len - 1];
                row[batch.len..].fill(last);
            }
        }
    }

    /// Fills `motion_bounds` for a line, in all lanes at once.
    #[inline(always)]
    fn bound_line<S: Simd>(&mut self, simd: S, pairs: &CollisionPairs, line: &JointLine, batch: &SpanBatch) {
        let middles = batch.middles().load(simd);
        let half_widths = batch.half_widths().load(simd);
        for (joint, rows) in pairs.chain.joints.iter().zip(&mut self.motion_bounds) {
            // This span has the line's start as its middle, and the line's whole step as its sweep.
            let whole_line = joint.motion_bound(line, Span { piece: 0, middle: 0.0, half_width: 1.0 });
            let from = joint.without_whole_turns(whole_line.position) as f32;
            let step = whole_line.sweep as f32;
            let deviation = Lanes::<S>::splat(simd, LINE_ROUNDING * step.abs());
            LaneVector::<S>([middles.mul_add(step, from), half_widths * step, deviation]).store(rows);
        }
    }

    /// Does in lanes what `KinematicChain::forward_kinematics` does, and also fills `error_terms`.
    #[inline(always)]
    fn forward_kinematics<S: Simd>(&mut self, simd: S, pairs: &CollisionPairs) {
        LaneFrame::at_rest(simd, &pose_columns(&RigidTransform::IDENTITY)).store(&mut self.frames[ROOT_FRAME]);
        for (index, joint) in pairs.chain.joints.iter().enumerate() {
            let LaneVector([position, sweep, deviation]) = LaneVector::load(simd, &self.motion_bounds[index]);
            let mut frame = LaneFrame::load(simd, &self.frames[joint.parent]).then(simd, &self.joint_origins[index]);
            let [x, y, z] = frame.axes;
            if joint.is_prismatic {
                frame.origin = frame.origin.plus_scaled(z, position);
                frame.linear = frame.linear.plus_scaled(z, sweep);
            } else {
                let (sin, cos) = sin_cos(simd, position);
                frame.axes = [x.times(cos).plus_scaled(y, sin), y.times(cos).plus_scaled(x, -sin), z];
                frame.angular = frame.angular.plus_scaled(z, sweep);
                frame.linear = frame.linear.plus_scaled(frame.origin.cross(z), sweep);
            }
            frame.store(&mut self.frames[index + 1]);

            let mut total_rotation = self.error_terms[joint.parent].total_rotation.load(simd);
            let error = error_per_metre::<S>(sweep, deviation, !joint.is_prismatic, &mut total_rotation);
            self.error_terms[index + 1].error_per_metre.store::<S>(error);
            self.error_terms[index + 1].total_rotation.store::<S>(total_rotation);
        }
    }

    /// Does in lanes what `LinkPoses::linearisation_error` does.
    #[inline(always)]
    fn linearisation_error<S: Simd>(&self, simd: S, moment_arms: &[MomentArm]) -> Lanes<S> {
        let mut error = Lanes::<S>::splat(simd, 0.0);
        let mut total_rotation = Lanes::<S>::splat(simd, 0.0);
        for moment_arm in moment_arms {
            let LaneVector([_, sweep, deviation]) = LaneVector::load(simd, &self.motion_bounds[moment_arm.joint]);
            let per_metre = error_per_metre::<S>(sweep, deviation, moment_arm.is_revolute, &mut total_rotation);
            error = per_metre.mul_add(moment_arm.length as f32, error);
        }
        error
    }

    /// Adds the linearisation error bound to a clearance, for moment arms that begin at the root.
    ///
    /// All bodies share the terms of such joints, so this reads them from `error_terms`.
    #[inline(always)]
    fn add_error_from_root<S: Simd>(&self, simd: S, moment_arms: &[MomentArm], clearance: f32) -> Lanes<S> {
        let mut sum = Lanes::<S>::splat(simd, clearance);
        for moment_arm in moment_arms {
            let per_metre = self.error_terms[moment_arm.joint + 1].error_per_metre.load(simd);
            sum = per_metre.mul_add(moment_arm.length as f32, sum);
        }
        sum
    }

    /// Returns the linearisation error bound in the first lane of the last batch, as it is used between two links.
    #[cfg(test)]
    pub fn error_between_links(&self, moment_arms: &[MomentArm]) -> f32 {
        dispatch!(self.level, simd => self.linearisation_error(simd, moment_arms).as_slice()[0])
    }

    /// Returns the linearisation error bound in the first lane of the last batch, as it is used against obstacles.
    #[cfg(test)]
    pub fn error_from_root(&self, moment_arms: &[MomentArm]) -> f32 {
        dispatch!(self.level, simd => self.add_error_from_root(simd, moment_arms, 0.0).as_slice()[0])
    }

    #[inline(always)]
    fn link_frame<S: Simd>(&self, simd: S, body: &CollisionBody) -> LaneFrame<S> {
        LaneFrame::load(simd, &self.frames[body.frame]).then(simd, &body.mount_columns)
    }

    /// Tests one body against the obstacles. It also fills that body's entry in `swept_bounds`.
    #[inline(always)]
    fn test_body_against_obstacles<S: Simd>(
        &mut self,
        simd: S,
        pairs: &CollisionPairs,
        body_index: usize,
        clearance: f32,
        results: &mut BatchResults,
    ) -> Result<(), NoLaneLeft> {
        let body = &pairs.bodies[body_index];
        let frame = LaneFrame::load(simd, &self.frames[body.frame]);
        let centre = frame.apply(LaneVector::splat(simd, body.outer_sphere.centre));
        let clearance = self.add_error_from_root(simd, &body.moment_arms, clearance);
        let radius = frame.velocity_at(centre).length() + clearance + body.outer_sphere.radius;
        centre.store(&mut self.swept_bounds[body_index].centre);
        self.swept_bounds[body_index].radius.store::<S>(radius);
        if body.frame == ROOT_FRAME {
            return Ok(());
        }

        let padded_clearance = clearance + body.padding as f32;
        let padded_radius = radius + body.padding as f32;
        pairs.obstacles.box_tree.find_near(simd, centre, padded_radius, &mut self.nearby);
        for &obstacle_index in &self.nearby.found {
            let pair = CollisionPair::World { body: body_index, obstacle: obstacle_index as usize };
            let obstacle = &pairs.obstacles.list[obstacle_index as usize];
            let shape = &obstacle.bounding_shape;
            let shape_frame = LaneFrame::at_rest(simd, &shape.pose);
            let offset = shape.offset_to(shape_frame.inverse_apply(centre));
            let sum_of_radii = padded_radius + (shape.radius + shape.rounding);
            if results.active_lanes & !is_longer_than(offset, sum_of_radii) == 0 || pairs.is_allowed(pair) {
                continue;
            }
            let mut swept = SweptBody {
                pair,
                tree: &body.part.geometry.sphere_tree,
                frame: self.link_frame(simd, body).relative_to_resting(&shape_frame),
                clearance: padded_clearance + shape.rounding,
                rounding: self.rounding + shape.rounding,
                lanes: LaneMask::MAX,
                refuses_uncleared: results.refuses_uncleared(pair),
            };
            if let CollisionSolid::Voxels(voxels) = &obstacle.placed.solid {
                // The bounding shape's frame is centred on the outermost box, and the voxels' own frame is not.
                swept.frame.shift(LaneVector::splat(simd, voxels.boxes[0].centre));
                swept.test_against(simd, &voxels.boxes, results)?;
            } else {
                swept.refuses_uncleared &= !shape.is_loose;
                swept.test_against(simd, std::slice::from_ref(shape), results)?;
            }
        }
        Ok(())
    }

    /// Tests the robot for self-collision. `swept_bounds` must have been filled.
    #[inline(always)]
    fn test_link_pairs<S: Simd>(
        &self,
        simd: S,
        pairs: &CollisionPairs,
        clearance: f32,
        results: &mut BatchResults,
    ) -> Result<(), NoLaneLeft> {
        for (index, pair) in pairs.link_pairs.iter().enumerate() {
            let moving_bound = &self.swept_bounds[pair.moving];
            let fixed_bound = &self.swept_bounds[pair.fixed];
            let offset =
                LaneVector::load(simd, &moving_bound.centre).minus(LaneVector::load(simd, &fixed_bound.centre));
            let sum_of_radii = moving_bound.radius.load(simd) + fixed_bound.radius.load(simd);
            if results.active_lanes & !is_longer_than(offset, sum_of_radii) == 0 || pair.is_rigid {
                continue;
            }
            let lanes = self.not_cleared_by_table(simd, pair, results.active_lanes);
            if lanes == 0 {
                continue;
            }
            let moving = &pairs.bodies[pair.moving];
            let fixed = &pairs.bodies[pair.fixed];
            let swept = SweptBody {
                pair: CollisionPair::Links(index),
                tree: &moving.part.geometry.sphere_tree,
                frame: self.link_frame(simd, moving).relative_to(&self.link_frame(simd, fixed)),
                clearance: self.linearisation_error(simd, pairs.link_pair_moment_arms(pair)) + clearance,
                rounding: self.rounding,
                lanes,
                refuses_uncleared: results.refuses_uncleared(CollisionPair::Links(index)),
            };
            swept.test_against(simd, &fixed.part.geometry.sphere_tree.spheres, results)?;
        }
        Ok(())
    }

    /// Returns those of some lanes in which a pair's table does not clear it. Without a table, that is all of them.
    #[inline(always)]
    fn not_cleared_by_table<S: Simd>(&self, simd: S, pair: &LinkPair, lanes: LaneMask) -> LaneMask {
        let Some(TableLookup { table, sources }) = pair.table else { return lanes };
        // Each range is the lowest and the highest position along one axis of the table.
        let mut lane_ranges = [[Lanes::<S>::splat(simd, 0.0); 2]; 2];
        let mut batch_ranges = [[0.0; 2]; 2];
        for axis in 0..2 {
            let LaneVector([position, sweep, deviation]) = match sources[axis] {
                PositionSource::Constant(at) => LaneVector::splat(simd, [at as f32, 0.0, 1e-7 * at.abs() as f32]),
                PositionSource::Moving(joint) => LaneVector::load(simd, &self.motion_bounds[joint]),
            };
            let displacement = sweep.abs() + deviation + 1e-5;
            lane_ranges[axis] = [position - displacement, position + displacement];
            batch_ranges[axis] = [lane_ranges[axis][0].reduce_min().into(), lane_ranges[axis][1].reduce_max().into()];
        }
        if table.clears(&batch_ranges) {
            return 0;
        }
        let ranges_in = |lane: usize| lane_ranges.map(|range| range.map(|end| end.as_slice()[lane].into()));
        let uncleared = set_bits(lanes).filter(|&lane| !table.clears(&ranges_in(lane)));
        uncleared.fold(0, |mask, lane| mask | 1 << lane)
    }
}

#[inline(always)]
fn lane_count<S: Simd>(_: S) -> usize {
    Lanes::<S>::LEN
}

/// Returns the lanes in which a vector is surely longer than `length`. A NaN is not.
#[inline(always)]
fn is_longer_than<S: Simd>(vector: LaneVector<S>, length: Lanes<S>) -> LaneMask {
    vector.dot(vector).simd_gt(length * length).to_bitmask()
}

/// Returns the linearisation error that one joint adds for each metre of its moment arm.
///
/// `total_rotation` is how far the earlier joints can turn in all. This joint's own rotation is added to it.
#[inline(always)]
fn error_per_metre<S: Simd>(
    sweep: Lanes<S>,
    deviation: Lanes<S>,
    is_revolute: bool,
    total_rotation: &mut Lanes<S>,
) -> Lanes<S> {
    let displacement = sweep.abs() + deviation;
    let rotation = displacement * f32::from(u8::from(is_revolute));
    let error = displacement.mul_add(rotation.mul_add(0.5, *total_rotation), deviation);
    *total_rotation += rotation;
    error
}
