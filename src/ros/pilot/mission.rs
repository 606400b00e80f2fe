//! Watching the goal that is being followed, and the three remedies for an obstacle in its way.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::{Driver, Phase, Pilot, Remedy, Report};
use crate::replan::{Effort, LiveGoal, Mover, Observation, Step};
use crate::ros::fault::{Fault, code};
use crate::ros::inputs::Inputs;
use crate::world::{Change, Scene};

pub struct Mission<M: Mover> {
    pub live: LiveGoal<M>,
    pub cancel: Arc<AtomicBool>,
    /// A new goal forgives the refusals that came before it.
    forgiven: u64,
    /// Whether the pilot has stopped the robot, as opposed to the live goal.
    is_held: bool,
    /// Where the live goal is not stepped: the last scene in which the motion was found free or, while the robot is
    /// held, in which no way was found.
    examined: Option<Scene>,
    stuck_since: Option<Instant>,
}

impl<M: Mover> Mission<M> {
    pub fn new(live: LiveGoal<M>, proven_in: Scene, forgiven: u64, cancel: Arc<AtomicBool>) -> Self {
        Self { live, cancel, forgiven, is_held: false, examined: Some(proven_in), stuck_since: None }
    }

    /// What has changed since the last call.
    fn examine(&mut self, scene: &Scene) -> Change {
        let before = self.examined.replace(scene.clone());
        before.map_or_else(|| Change::everything(scene), |before| Change::between(&before, scene))
    }

    fn blockage(&mut self, seen: &Observation) -> Option<Fault> {
        let change = Some(self.examine(&seen.scene)).filter(Change::may_block)?;
        let contact = self.live.mover.conflict(&seen.scene, &change, &self.live.motion, seen.progress)?;
        Some(blocked(format!("the way is blocked ({contact})")))
    }
}

fn blocked(message: String) -> Fault {
    Fault::new(code::INVALIDATED_BY_ENVIRONMENT_CHANGE, "blocked", message)
}

impl<D: Driver, R: FnMut(u32, Report)> Pilot<D, R> {
    /// Looks at the scene and the robot once. Returns whether to look again at once.
    pub(super) fn step(&mut self) -> Result<bool, Fault> {
        let inputs = self.newest();
        let (Some(mission), Some((goal, course))) = (&mut self.mission, &self.course) else { return Ok(false) };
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
        if let (Some(since), Some(patience), Some(Phase::Blocked(why))) =
            (mission.stuck_since, terms.patience, &self.phase)
            && since.elapsed() > patience
        {
            return Err(blocked(format!("{}; no way opened within {patience:.1?}", why.message)));
        }
        if self.driver.sense(&mut mission.live, &inputs) {
            mission.examined = None;
        }
        let seen = Observation { scene: self.driver.scene(goal, &inputs)?, progress };
        match if self.tuning.replan { terms.remedy } else { Remedy::GiveUp } {
            Remedy::GoRound => Ok(self.go_round(&seen, refusal)),
            Remedy::GiveUp => {
                let why =
                    if self.tuning.replan { "a given trajectory is never left" } else { "replanning is switched off" };
                let explained = |fault: Fault| blocked(format!("{}, and {why}", fault.message));
                refusal.or_else(|| mission.blockage(&seen).map(explained)).map_or(Ok(false), Err)
            }
            Remedy::StopThenGo if !mission.is_held => {
                if let Some(why) = refusal.or_else(|| mission.blockage(&seen)) {
                    mission.examined = None;
                    self.hold(progress, why);
                }
                Ok(false)
            }
            Remedy::StopThenGo if has_ended && refusal.is_none() && !mission.examine(&seen.scene).is_empty() => {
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
        match self.driver.plan(goal, &self.inputs, &self.tuning, &cancel, &mut Vec::new()) {
            Ok((live, proven_in)) => {
                let mission = Mission::new(live, proven_in, mission.forgiven, cancel);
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
