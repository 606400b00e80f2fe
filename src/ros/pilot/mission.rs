//! Watching the goal that is being followed, and the three remedies for an obstacle in its way.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::{Driver, Phase, Pilot, Remedy, Report};
use crate::execution::{Effort, Observation, Replanner, Step};
use crate::request::PlanningProblem;
use crate::ros::fault::{Fault, code};
use crate::ros::inputs::Inputs;
use crate::ros::server::Turn;

pub struct Mission<M: PlanningProblem> {
    pub live: Replanner<M>,
    pub cancel: Arc<AtomicBool>,
    /// A new goal forgives the refusals that came before it.
    forgiven: u64,
    /// Whether the pilot has stopped the robot, as opposed to the live goal.
    is_held: bool,
    stuck_since: Option<Instant>,
}

impl<M: PlanningProblem> Mission<M> {
    pub fn new(live: Replanner<M>, forgiven: u64, cancel: Arc<AtomicBool>) -> Self {
        Self { live, cancel, forgiven, is_held: false, stuck_since: None }
    }
}

impl<D: Driver, R: FnMut(u32, Report)> Pilot<D, R> {
    /// Looks at the scene and the robot once. Returns whether to look again at once.
    pub(super) fn step(&mut self) -> Result<bool, Fault> {
        let inputs = self.newest();
        let (Some(mission), Some((goal, course))) = (&mut self.mission, &mut self.course) else { return Ok(false) };
        #[cfg(test)]
        crate::ros::tripwire::check(&inputs.scene, "watching");
        if self.driver.forget_past(course, &inputs) {
            mission.live.motion = course.motion.clone();
        }
        let progress = self.driver.progress(course, &inputs);
        let has_ended = self.driver.has_ended(course, &inputs)?;
        if has_ended && !mission.is_held && mission.live.leads_to_goal() {
            self.mission = None;
            self.enter(Phase::Arrived);
            self.forget_course();
            return Ok(false);
        }
        let (terms, refusal) = (self.driver.terms(goal), inputs.refusals.after(mission.forgiven).cloned());
        mission.stuck_since =
            (has_ended && refusal.is_none()).then(|| mission.stuck_since.unwrap_or_else(Instant::now));
        if let (Some(since), Some(timeout), Some(Phase::Blocked(why))) =
            (mission.stuck_since, terms.timeout, &self.phase)
            && since.elapsed() > timeout
        {
            return Err(Fault::blocked(format!("{}; no way opened within {timeout:.1?}", why.message)));
        }
        self.driver.sense(&mut mission.live, &inputs);
        let seen = Observation { scene: self.driver.scene(goal, &inputs)?, progress };
        match if self.configuration.replan { terms.remedy } else { Remedy::GiveUp } {
            Remedy::GoRound => Ok(self.go_round(&seen, refusal)),
            Remedy::GiveUp => {
                let why = if self.configuration.replan {
                    "a given trajectory is never left"
                } else {
                    "replanning is switched off"
                };
                let explained = |blockage| Fault::blocked(format!("{blockage}, and {why}"));
                refusal.or_else(|| mission.live.blockage(&seen).map(explained)).map_or(Ok(false), Err)
            }
            Remedy::StopThenGo if !mission.is_held => {
                if let Some(why) = refusal.or_else(|| mission.live.blockage(&seen).map(Fault::blocked)) {
                    mission.live.forget_proofs();
                    self.hold(progress, why);
                }
                Ok(false)
            }
            Remedy::StopThenGo if has_ended && refusal.is_none() && mission.live.notice(&seen.scene) => {
                self.go_again(&inputs).map(|()| false)
            }
            Remedy::StopThenGo => Ok(false),
        }
    }

    fn go_round(&mut self, seen: &Observation, refusal: Option<Fault>) -> bool {
        let (Some(mission), Some((goal, course))) = (&mut self.mission, &self.course) else { return false };
        if let Some(fault) = refusal {
            if !mission.is_held {
                self.hold(seen.progress, fault);
            }
            return false;
        }
        mission.is_held = false;
        let step = mission.live.step(|| {
            let inputs = self.inputs.borrow().clone();
            // A scene that cannot be had ends the goal at the next look, which follows at once.
            let scene = self.driver.scene(goal, &inputs).unwrap_or_else(|_| seen.scene.clone());
            Observation { progress: self.driver.progress(course, &inputs), scene }
        });
        let (effort, again) = (mission.live.effort, !matches!(step, Step::Kept | Step::Waiting(_)));
        match step {
            Step::Kept | Step::Searching => {}
            Step::Replanned => self.announce_replan(effort),
            Step::Braked(why) => self.announce_stop(effort, why.into()),
            Step::Waiting(why) => self.enter(Phase::Blocked(why.into())),
        }
        again
    }

    /// Plans anew for a robot that has stopped. If the scene allows no way, it goes on waiting.
    fn go_again(&mut self, inputs: &Inputs<D::State>) -> Result<(), Fault> {
        let (Some(mission), Some((goal, _))) = (&self.mission, &self.course) else { return Ok(()) };
        let (began, cancel) = (Instant::now(), mission.cancel.clone());
        match self.driver.plan(goal, &Turn::new(&self.inputs, &cancel), &self.configuration, &mut Vec::new()) {
            Ok(live) => {
                let mission = Mission::new(live, mission.forgiven, cancel);
                let course = self.set_out(&mission, inputs.refusals.count)?;
                self.course = self.course.take().map(|(goal, _)| (goal, course));
                self.mission = Some(mission);
                self.announce_replan(Effort { time: began.elapsed(), ..Effort::default() });
            }
            Err(fault) if [code::CONTROL_FAILED, code::ROBOT_STATE_STALE].contains(&fault.code) => return Err(fault),
            Err(fault) => self.enter(Phase::Blocked(fault)),
        }
        Ok(())
    }

    fn hold(&mut self, progress: f64, why: Fault) {
        if let Some(mission) = &mut self.mission {
            mission.is_held = true;
            mission.live.halt(progress, "the robot was stopped for a refused message");
        }
        self.announce_stop(Effort::default(), why);
    }

    fn announce_replan(&mut self, effort: Effort) {
        self.send_motion();
        (self.report)(self.goal_id, Report::Replanned(effort));
        self.enter(Phase::Moving);
    }

    fn announce_stop(&mut self, effort: Effort, why: Fault) {
        self.send_motion();
        (self.report)(self.goal_id, Report::Stopped(effort, why.message.clone()));
        self.enter(Phase::Blocked(why));
    }
}
