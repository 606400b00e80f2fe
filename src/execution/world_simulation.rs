//! A robot's way through a geometric world, replanned as the Goal Tree paper does it. These robots have no dynamics,
//! so they need no executor: a robot stands still when an obstacle appears, and its planner gets the whole budget again.

use std::time::Instant;

use super::replanner::{Effort, ReplanOutcome};
use crate::collision::Validity;
use crate::collision::geometric::{Obstacles, World};
use crate::failure::{Failure, Reason, Result};
use crate::request::Settings;
use crate::search::{GoalTree, Query};
use crate::space::dubins::Curve;
use crate::space::{Control, Space, State};

/// A curve is written as poses this far apart, unless that takes more than the most.
const POSE_SPACING: f64 = 0.05;
const MOST_POSES: f64 = 1e5;

pub struct WorldTask {
    pub world: World,
    pub start: State,
    pub goal: State,
    pub obstacles: Obstacles,
    /// Each addition comes with its time into the motion, and they are in order. The robot covers a unit of length in a second.
    pub additions: Vec<(f64, Obstacles)>,
}

/// A route as users read it.
pub struct WorldRoute {
    pub path: Vec<Vec<f64>>,
    pub cost: f64,
    /// This is empty unless the planner applies controls.
    pub controls: Vec<Control>,
}

/// The first part of an edge, or all of it.
struct TravelledEdge {
    from: State,
    towards: State,
    length: f64,
    end: State,
}

pub struct WorldSimulation<'a> {
    task: &'a WorldTask,
    settings: Settings,
    space: Box<dyn Space>,
    obstacles: Obstacles,
    tree: GoalTree,
    behind: Vec<TravelledEdge>,
    /// The waypoints from where the robot is. They reach the goal unless the robot has stopped.
    ahead: Vec<State>,
    time: f64,
    searches: u64,
}

impl<'a> WorldSimulation<'a> {
    pub fn start(task: &'a WorldTask, settings: Settings) -> Result<Self> {
        let mut simulation = Self {
            task,
            settings,
            space: task.world.space(),
            obstacles: task.obstacles.clone(),
            tree: GoalTree::default(),
            behind: Vec::new(),
            ahead: vec![task.start.clone()],
            time: 0.0,
            searches: 0,
        };
        simulation.plan(&mut *task.world.checker(&task.obstacles.shapes))?;
        Ok(simulation)
    }

    /// Gives up the path, so that the next addition is answered by a search even if it blocks nothing.
    pub fn forget_path(&mut self) {
        self.ahead.truncate(1);
    }

    pub fn add(&mut self, new: &Obstacles) -> (ReplanOutcome, Effort) {
        let (began, vertices_before) = (Instant::now(), self.tree.len());
        self.obstacles.extend(new);
        self.tree.trim(&mut *self.task.world.checker(&new.shapes));
        let vertices_kept = self.tree.len();
        let checker = &mut *self.task.world.checker(&self.obstacles.shapes);
        let outcome = if self.leads_to_goal(checker) {
            ReplanOutcome::Kept
        } else {
            self.plan(checker).map_or_else(ReplanOutcome::Stopped, |()| ReplanOutcome::Replanned)
        };
        (outcome, Effort { time: began.elapsed(), vertices_before, vertices_kept })
    }

    /// The waypoints from where the robot is, and the tree that is kept.
    pub fn outlook(&self) -> (&[State], &GoalTree) {
        (&self.ahead, &self.tree)
    }

    /// The route that is taken to the end.
    pub fn finish(mut self) -> WorldRoute {
        self.advance_to(f64::INFINITY);
        let (world, space) = (&self.task.world, &self.space);
        let mut route = WorldRoute { path: vec![world.written(&self.task.start)], cost: 0.0, controls: Vec::new() };
        for TravelledEdge { from, towards, length, end } in &self.behind {
            if space.is_straight() {
                route.cost += space.cost(from, end);
                let change = (0..from.len()).map(|at| space.axis(at).difference(from[at], end[at]));
                route.controls.extend(Control::glide(world.written(&change.collect::<State>()).into_iter()));
            } else {
                let curve = Curve::shortest(from, towards, space.turning_radius()).part(0.0, *length);
                let steps = (length / POSE_SPACING).ceil().min(MOST_POSES);
                route.path.extend((1..steps as u32).map(|step| curve.at(length * f64::from(step) / steps).to_vec()));
                route.cost += length;
                route.controls.extend(Control::along(&curve, space.turning_radius()));
            }
            route.path.push(world.written(end));
        }
        route.controls.retain(|_| self.settings.planner.applies_controls());
        route
    }

    fn leads_to_goal(&self, checker: &mut dyn Validity) -> bool {
        self.ahead.last() == Some(&self.task.goal)
            && checker.state_is_free(&self.ahead[0])
            && self.ahead.windows(2).all(|edge| checker.edge_is_free(&edge[0], &edge[1]))
    }

    fn plan(&mut self, checker: &mut dyn Validity) -> Result<()> {
        self.forget_path();
        let (start, goal) = (&self.ahead[0], &self.task.goal);
        let here = if self.searches == 0 { "start" } else { "robot" };
        for (state, name, reason) in [(start, here, Reason::StartInCollision), (goal, "goal", Reason::GoalInCollision)]
        {
            if !checker.state_is_free(state) {
                let contact = self.task.world.contact(state, &self.obstacles);
                return Err(Failure::new(reason, format!("the {name} {contact}")));
            }
        }
        let Settings { planner, budget, .. } = &self.settings;
        let seed = self.settings.seed_of_search(self.searches);
        self.searches += 1;
        let query = Query { start, goals: std::slice::from_ref(goal), seed, budget };
        self.ahead = planner.solve_dyn(&*self.space, checker, &query, &mut self.tree)?;
        Ok(())
    }

    /// Moves along the path until a time.
    pub fn advance_to(&mut self, time: f64) {
        let (mut distance, mut passed) = (time - std::mem::replace(&mut self.time, time), 0);
        while let [from, to, ..] = &self.ahead[passed..]
            && distance > 0.0
        {
            let whole = self.space.distance(from, to);
            let end = if distance < whole { self.space.interpolate(from, to, distance / whole) } else { to.clone() };
            self.behind.push(TravelledEdge {
                from: from.clone(),
                towards: to.clone(),
                length: distance.min(whole),
                end: end.clone(),
            });
            passed += usize::from(distance >= whole);
            self.ahead[passed] = end;
            distance -= whole;
        }
        self.ahead.drain(..passed);
    }
}
