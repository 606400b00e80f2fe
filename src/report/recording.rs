//! What happened on the way to a goal, as a report needs it. Times are seconds into the motion.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde::Serialize;

use crate::scene::PlanningScene;
use crate::space::State;

/// A motion is sampled in this many steps.
const STEPS: u32 = 600;

/// Points in the plane.
pub type Polyline = Vec<(f64, f64)>;

/// States in order of time. An arm's states hold the positions of all its joints.
#[derive(Clone, Default)]
pub struct SampledMotion {
    pub times: Vec<f64>,
    pub states: Vec<State>,
}

/// The edges that a search in the plane explored.
#[derive(Clone, Serialize)]
pub struct Explored {
    pub at: f64,
    pub lines: Vec<Polyline>,
    /// The branches that were trimmed from the tree before the search.
    pub trimmed: Vec<Polyline>,
}

/// One motion and its surroundings. Each list is in order of time.
#[derive(Default)]
pub struct Recording {
    /// Whether a running node was watched. Otherwise the execution was simulated.
    pub is_live: bool,
    /// The joints that an arm plans.
    pub joints: Vec<usize>,
    /// What the robot did. It has at least one state.
    pub motion: SampledMotion,
    pub goals: Vec<State>,
    /// Each scene with the time from which it holds. There is at least one.
    pub scenes: Vec<(f64, PlanningScene)>,
    /// Each motion that the robot was given, from the time at which it took effect. None is empty.
    pub plans: Vec<SampledMotion>,
    pub searches: Vec<Explored>,
}

/// Something that is present for an interval of time.
#[derive(Serialize)]
pub struct Presence<T> {
    pub from: f64,
    /// It is `None` if the thing stays to the end.
    pub until: Option<f64>,
    /// Whether it came after the first plan.
    pub is_added: bool,
    pub thing: T,
}

impl SampledMotion {
    pub fn sample(from: f64, until: f64, state_at: impl Fn(f64) -> State) -> Self {
        let steps = if until > from { STEPS } else { 0 };
        let times: Vec<_> =
            (0..=steps).map(|step| from + (until - from) * f64::from(step) / f64::from(STEPS)).collect();
        Self { states: times.iter().map(|&time| state_at(time)).collect(), times }
    }

    /// Returns the mean speed from each state to the next. `distance` is given the index of the first of the two.
    pub fn speeds(&self, distance: impl Fn(usize) -> f64) -> Vec<Option<f64>> {
        let speed = |(at, pair): (usize, &[f64])| (pair[1] > pair[0]).then(|| distance(at) / (pair[1] - pair[0]));
        self.times.windows(2).enumerate().map(speed).chain([Some(0.0)]).collect()
    }
}

impl Explored {
    /// Returns the lines of a tree that a later tree lacks.
    pub fn lost(before: &[Polyline], after: &[Polyline]) -> Vec<Polyline> {
        let bits = |line: &Polyline| line.iter().map(|(x, y)| [x.to_bits(), y.to_bits()]).collect::<Vec<_>>();
        let kept: HashSet<_> = after.iter().map(bits).collect();
        before.iter().filter(|line| !kept.contains(&bits(line))).cloned().collect()
    }
}

impl<T> Presence<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Presence<U> {
        Presence { from: self.from, until: self.until, is_added: self.is_added, thing: convert(self.thing) }
    }
}

impl Recording {
    /// Starts a recording of a robot that stands in a scene.
    pub fn new(scene: PlanningScene, start: &[f64]) -> Self {
        Self {
            motion: SampledMotion::sample(0.0, 0.0, |_| start.into()),
            scenes: vec![(0.0, scene)],
            ..Self::default()
        }
    }

    pub fn duration(&self) -> f64 {
        self.motion.times.last().copied().unwrap_or(0.0)
    }

    /// Records a changed scene. If the robot's motion ended before then, it has stood still since.
    pub fn see(&mut self, at: f64, scene: PlanningScene) {
        if at > self.duration() {
            self.motion.times.push(at);
            self.motion.states.extend(self.motion.states.last().cloned());
        }
        self.scenes.push((at, scene));
    }

    /// Records that the robot follows a plan from the plan's first time on.
    pub fn follow(&mut self, plan: SampledMotion) {
        let SampledMotion { times, states } = &mut self.motion;
        // A very short step would give a poor estimate of the speed.
        let kept = times.partition_point(|&time| time < plan.times[0] - 1e-6);
        times.splice(kept.., plan.times.iter().copied());
        states.splice(kept.., plan.states.iter().cloned());
        self.plans.push(plan);
    }

    pub fn last_scene(&self) -> &PlanningScene {
        &self.scenes[self.scenes.len() - 1].1
    }

    /// Returns each scene with the states of the motion during it. Together those are all the states, in order.
    pub fn scenes_with_states(&self) -> impl Iterator<Item = (&PlanningScene, &[State])> {
        let first = |scene_index: usize| {
            let begins = self.scenes.get(scene_index).map_or(f64::INFINITY, |(at, _)| *at);
            if scene_index == 0 { 0 } else { self.motion.times.partition_point(|&time| time < begins) }
        };
        let scenes = self.scenes.iter().enumerate();
        scenes.map(move |(scene_index, (_, scene))| {
            (scene, &self.motion.states[first(scene_index)..first(scene_index + 1)])
        })
    }

    /// Finds the interval in which each of the `things` in the scenes is present.
    pub fn presences<'a, T>(&'a self, things: impl Fn(&'a PlanningScene) -> &'a [Arc<T>]) -> Vec<Presence<&'a T>> {
        let mut presences = Vec::<Presence<&T>>::new();
        let mut present = HashMap::new();
        for (scene_index, (at, scene)) in self.scenes.iter().enumerate() {
            let mut gone = std::mem::take(&mut present);
            for thing in things(scene) {
                let presence = gone.remove(&Arc::as_ptr(thing)).unwrap_or_else(|| {
                    presences.push(Presence { from: *at, until: None, is_added: scene_index > 0, thing });
                    presences.len() - 1
                });
                present.insert(Arc::as_ptr(thing), presence);
            }
            for presence in gone.into_values() {
                presences[presence].until = Some(*at);
            }
        }
        presences
    }

    /// Returns each plan, and the part of it that was abandoned for the next.
    pub fn plans_and_abandoned_parts(&self) -> impl DoubleEndedIterator<Item = (&SampledMotion, &[State])> {
        self.plans.iter().enumerate().map(|(number, plan)| {
            let until = self.plans.get(number + 1).map_or(f64::INFINITY, |next| next.times[0]);
            (plan, &plan.states[plan.times.partition_point(|&time| time < until)..])
        })
    }

    /// Returns the states at which a failure's cause may show in the last scene, the likeliest first.
    pub fn suspects(&self) -> impl Iterator<Item = &State> {
        let last_plan = self.plans.last().map_or(&self.motion, |plan| plan);
        let abandoned = self.plans_and_abandoned_parts().rev().flat_map(|(_, abandoned)| abandoned);
        last_plan.states.iter().chain(&self.goals).chain(abandoned)
    }
}
