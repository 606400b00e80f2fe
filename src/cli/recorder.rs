//! Records a solve for its report. The recording is done outside the intervals that are timed.

use std::collections::HashSet;

use super::args::PlanningArgs;
use crate::collision::vehicle::VehicleSpace;
use crate::execution::{Replanner, WorldSimulation, WorldTask};
use crate::formats::{KEPT, PlanResult};
use crate::model::vehicle::VehicleModel;
use crate::report::{Explored, Polyline, Recording, SampledMotion};
use crate::request::{ArmProblem, PlanningProblem, VehicleProblem};
use crate::scene::{Change, PlanningScene};
use crate::search::{GoalTree, Journal, Trace};
use crate::space::{Space, State};
use crate::trajectory::Spline;

/// A curve is drawn in steps that turn by at most this many radians.
const CURVE_STEP: f64 = 0.3;

/// One curve is drawn in at most this many steps.
const MOST_CURVE_STEPS: f64 = 64.0;

/// A world's path is sampled in about this many steps.
const WORLD_STEPS: f64 = 600.0;

/// Call it after the first plan and after each addition, once the result has the entry for that step.
pub struct Recorder {
    pub recording: Recording,
    /// With `--from-start`, every addition comes before the robot starts to move.
    from_start: bool,
    trace: Trace,
    /// The goal tree as the last search left it.
    tree: GoalTree,
}

impl Recorder {
    pub fn new(start: &[f64], options: &PlanningArgs) -> Self {
        let recording = Recording::new(PlanningScene::default(), start);
        Self { recording, from_start: options.from_start, trace: Trace::default(), tree: GoalTree::default() }
    }

    /// Returns options with which each search reports its edges to this recorder.
    pub fn tracing(&self, options: &PlanningArgs) -> PlanningArgs {
        let mut options = options.clone();
        options.journal.get_or_insert_with(Journal::default).trace = Some(self.trace.clone());
        options
    }

    /// Records an arm's step. `motion` is `None` if the first plan failed.
    pub fn arm(&mut self, scene: &PlanningScene, problem: &ArmProblem, motion: Option<&Spline>, result: &PlanResult) {
        let at = self.record_scene(scene, result);
        let task = &problem.task;
        self.recording.joints.clone_from(&task.joints);
        match motion {
            Some(_) if is_kept(result) => {}
            Some(motion) => {
                let state_at = |time| problem.positions_at(motion, time).into();
                self.recording.follow(SampledMotion::sample(at, motion.end().time.max(at), state_at));
            }
            None => {
                let all_joints =
                    |goal: &State| problem.model.robot.with_state(&task.positions, &task.joints, goal).into();
                self.recording.goals = problem.goal_states().iter().map(all_joints).collect();
            }
        }
    }

    /// Records a vehicle's step. `replanner` is `None` if the first plan failed.
    pub fn vehicle(
        &mut self,
        scene: &PlanningScene,
        vehicle: &VehicleModel,
        replanner: Option<&Replanner<VehicleProblem>>,
        result: &PlanResult,
    ) {
        let at = self.record_scene(scene, result);
        let start = &self.recording.motion.states[0];
        let space = VehicleSpace::new(vehicle, scene, start, start);
        match replanner {
            Some(_) if is_kept(result) => {}
            Some(replanner @ Replanner { problem, motion, .. }) => {
                self.recording
                    .follow(SampledMotion::sample(at, motion.duration().max(at), |time| motion.pose_at(time)));
                self.record_search(at, &space, replanner.tree(), |old| {
                    problem.clone().trim(scene, &Change::everything(scene), old)
                });
            }
            None => self.record_search(at, &space, &GoalTree::default(), |_| {}),
        }
    }

    /// Records a step in a geometric world. `simulation` is `None` if the first plan failed.
    pub fn world(&mut self, task: &WorldTask, simulation: Option<&WorldSimulation>, result: &PlanResult) {
        let at = self.record_scene(&PlanningScene::default(), result);
        let space = task.world.space();
        let Some((ahead, tree)) = simulation.map(WorldSimulation::outlook) else {
            return self.record_search(at, &*space, &GoalTree::default(), |_| {});
        };
        if !is_kept(result) {
            self.recording.follow(sample_path(&*space, ahead, at));
        }
        let added = task.additions[..result.replans.len()].last().map_or(&[][..], |(_, added)| &added.shapes);
        self.record_search(at, &*space, tree, |old| old.trim(&mut *task.world.checker(added)));
    }

    /// Records a scene, and returns the time from which it holds.
    fn record_scene(&mut self, scene: &PlanningScene, result: &PlanResult) -> f64 {
        let Some(addition) = result.replans.last() else {
            self.recording.scenes = vec![(0.0, scene.clone())];
            return 0.0;
        };
        let at = if self.from_start { 0.0 } else { addition.at };
        self.recording.see(at, scene.clone());
        at
    }

    /// Records a search's edges. The replan only counted what it trimmed, so `trim` repeats that on the old tree.
    fn record_search(&mut self, at: f64, space: &dyn Space, tree: &GoalTree, trim: impl FnOnce(&mut GoalTree)) {
        let branches = |tree: &GoalTree| tree.edges().map(|(from, to)| line(space, from, to)).collect::<Vec<_>>();
        let mut old = std::mem::replace(&mut self.tree, tree.clone());
        let before = branches(&old);
        trim(&mut old);
        let traced = self.trace.take();
        let mut seen = HashSet::new();
        let is_new = |(from, to): &(&[f64], &[f64])| {
            seen.insert(from.iter().chain(*to).map(|value| value.to_bits()).collect::<Vec<_>>())
        };
        let edges = traced.iter().map(|[from, to]| (&from[..], &to[..])).chain(tree.edges()).filter(is_new);
        let lines = edges.map(|(from, to)| line(space, from, to)).collect();
        self.recording.searches.push(Explored { at, lines, trimmed: Explored::lost(&before, &branches(&old)) });
    }
}

fn is_kept(result: &PlanResult) -> bool {
    result.replans.last().is_some_and(|replan| replan.outcome == KEPT)
}

/// Projects an edge onto the first two axes.
fn line(space: &dyn Space, from: &[f64], to: &[f64]) -> Polyline {
    let turn = if space.is_straight() { 0.0 } else { space.distance(from, to) / space.turning_radius() };
    let steps = (turn / CURVE_STEP).ceil().clamp(1.0, MOST_CURVE_STEPS);
    let states = (0..=steps as u32).map(|step| space.interpolate(from, to, f64::from(step) / steps));
    states.map(|state| (state[0], state[1])).collect()
}

/// Samples a path from a time on, at one unit of length per second. Each waypoint is among the samples.
fn sample_path(space: &dyn Space, waypoints: &[State], mut time: f64) -> SampledMotion {
    let mut track = SampledMotion { times: vec![time], states: waypoints[..1].to_vec() };
    let total_length = space.length(waypoints);
    for edge in waypoints.windows(2) {
        let length = space.distance(&edge[0], &edge[1]);
        let steps = (WORLD_STEPS * length / total_length).ceil();
        for share in (1..=steps as u32).map(|step| f64::from(step) / steps) {
            track.times.push(time + share * length);
            track.states.push(space.interpolate(&edge[0], &edge[1], share));
        }
        time += length;
    }
    track
}
