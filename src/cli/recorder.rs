//! Takes notes during a solve, for its report. All of that is done between the stretches that are timed.

use std::collections::HashSet;

use super::args::PlanningArgs;
use crate::collision::vehicle::{Vehicle, VehicleSpace};
use crate::execution::{Journey, Replanner, WorldTask};
use crate::formats::{KEPT, PlanResult};
use crate::report::{Explored, Line, Recording, Track};
use crate::request::{ArmProblem, PlanningProblem, VehicleProblem};
use crate::scene::{Change, PlanningScene};
use crate::search::{GoalTree, Journal, Trace};
use crate::space::{Space, State};
use crate::trajectory::Spline;

/// A curve is drawn in steps that turn by this many radians at most, and in so many at most.
const CURVE_STEP: f64 = 0.3;
const MOST_CURVE_STEPS: f64 = 64.0;

/// A world's path is sampled in about this many steps.
const WORLD_STEPS: f64 = 600.0;

/// Tell it of the first plan and of each addition, once the result has their entries.
pub struct Recorder {
    pub recording: Recording,
    /// With `--from-start`, all happens before the robot sets off.
    from_start: bool,
    trace: Trace,
    /// As the last search left it.
    tree: GoalTree,
}

impl Recorder {
    pub fn new(start: &[f64], options: &PlanningArgs) -> Self {
        let (recording, from_start) = (Recording::new(PlanningScene::default(), start), options.from_start);
        Self { recording, from_start, trace: Trace::default(), tree: GoalTree::default() }
    }

    /// Options with which searches tell of their edges.
    pub fn tracing(&self, options: &PlanningArgs) -> PlanningArgs {
        let mut options = options.clone();
        options.journal.get_or_insert_with(Journal::default).trace = Some(self.trace.clone());
        options
    }

    /// `motion` is `None` if the first plan failed.
    pub fn arm(&mut self, scene: &PlanningScene, problem: &ArmProblem, motion: Option<&Spline>, result: &PlanResult) {
        let (at, task) = (self.see(scene, result), &problem.task);
        self.recording.joints.clone_from(&task.joints);
        match motion {
            Some(_) if is_kept(result) => {}
            Some(motion) => {
                let state_at = |time| problem.positions_at(motion, time).into();
                self.recording.follow(Track::sample(at, motion.end().time.max(at), state_at));
            }
            None => {
                let whole = |goal: &State| problem.model.robot.with_state(&task.positions, &task.joints, goal).into();
                self.recording.goals = problem.goal_states().iter().map(whole).collect();
            }
        }
    }

    /// `live` is `None` if the first plan failed.
    pub fn vehicle(
        &mut self,
        scene: &PlanningScene,
        vehicle: &Vehicle,
        live: Option<&Replanner<VehicleProblem>>,
        result: &PlanResult,
    ) {
        let (at, start) = (self.see(scene, result), &self.recording.motion.states[0]);
        let space = VehicleSpace::new(vehicle, scene, start, start);
        match live {
            Some(_) if is_kept(result) => {}
            Some(Replanner { problem, motion, tree, .. }) => {
                self.recording.follow(Track::sample(at, motion.duration().max(at), |time| motion.pose_at(time)));
                self.searched(at, &space, tree, |old| problem.clone().trim(scene, &Change::everything(scene), old));
            }
            None => self.searched(at, &space, &GoalTree::default(), |_| {}),
        }
    }

    /// `journey` is `None` if the first plan failed.
    pub fn world(&mut self, task: &WorldTask, journey: Option<&Journey>, result: &PlanResult) {
        let (at, space) = (self.see(&PlanningScene::default(), result), task.world.space());
        let Some((ahead, tree)) = journey.map(Journey::outlook) else {
            return self.searched(at, &*space, &GoalTree::default(), |_| {});
        };
        if !is_kept(result) {
            self.recording.follow(travel(&*space, ahead, at));
        }
        let added = task.additions[..result.replans.len()].last().map_or(&[][..], |(_, added)| &added.shapes);
        self.searched(at, &*space, tree, |old| old.trim(&mut *task.world.checker(added)));
    }

    /// Returns the time from which the scene holds.
    fn see(&mut self, scene: &PlanningScene, result: &PlanResult) -> f64 {
        let Some(addition) = result.replans.last() else {
            self.recording.scenes = vec![(0.0, scene.clone())];
            return 0.0;
        };
        let at = if self.from_start { 0.0 } else { addition.at };
        self.recording.see(at, scene.clone());
        at
    }

    /// `trim` cuts a tree as the replan did, which only counted what it cut.
    fn searched(&mut self, at: f64, space: &dyn Space, tree: &GoalTree, trim: impl FnOnce(&mut GoalTree)) {
        let branches = |tree: &GoalTree| tree.edges().map(|(from, to)| line(space, from, to)).collect::<Vec<_>>();
        let mut old = std::mem::replace(&mut self.tree, tree.clone());
        let before = branches(&old);
        trim(&mut old);
        let traced = self.trace.take();
        let mut seen = HashSet::new();
        let is_new = |(from, to): &(&[f64], &[f64])| {
            seen.insert(from.iter().chain(*to).map(|it| it.to_bits()).collect::<Vec<_>>())
        };
        let edges = traced.iter().map(|[from, to]| (&from[..], &to[..])).chain(tree.edges()).filter(is_new);
        let lines = edges.map(|(from, to)| line(space, from, to)).collect();
        self.recording.searches.push(Explored { at, lines, trimmed: Explored::lost(&before, &branches(&old)) });
    }
}

fn is_kept(result: &PlanResult) -> bool {
    result.replans.last().is_some_and(|replan| replan.outcome == KEPT)
}

/// An edge's shadow on the first two axes.
fn line(space: &dyn Space, from: &[f64], to: &[f64]) -> Line {
    let turn = if space.is_straight() { 0.0 } else { space.distance(from, to) / space.turning_radius() };
    let steps = (turn / CURVE_STEP).ceil().clamp(1.0, MOST_CURVE_STEPS);
    let states = (0..=steps as u32).map(|step| space.interpolate(from, to, f64::from(step) / steps));
    states.map(|state| (state[0], state[1])).collect()
}

/// Along waypoints from a time on, at a unit of length a second. Each waypoint is among the states.
fn travel(space: &dyn Space, waypoints: &[State], mut time: f64) -> Track {
    let (mut track, whole) = (Track { times: vec![time], states: waypoints[..1].to_vec() }, space.length(waypoints));
    for edge in waypoints.windows(2) {
        let length = space.distance(&edge[0], &edge[1]);
        let steps = (WORLD_STEPS * length / whole).ceil();
        for share in (1..=steps as u32).map(|step| f64::from(step) / steps) {
            track.times.push(time + share * length);
            track.states.push(space.interpolate(&edge[0], &edge[1], share));
        }
        time += length;
    }
    track
}
