//! What is found out about a robot, as `--json` prints it.

use serde::Serialize;

use crate::collision::arm::ArmModel;
use crate::failure::Reason;
use crate::formats::{Assumption, RobotFiles, Survey, UnreadMesh};
use crate::model::arm::{Group, JointKind, Robot};

const VERSION: u32 = 1;

/// The JSON object always has every key.
#[derive(Default, Serialize)]
pub struct CheckReport {
    version: u32,
    pub status: &'static str,
    pub message: String,
    pub root: Option<String>,
    pub groups: Vec<GroupEntry>,
    /// Fixed joints are left out.
    pub joints: Vec<JointEntry>,
    pub assumed: Vec<Assumption>,
    pub missing_meshes: Vec<UnreadMesh>,
    pub always_touching: Vec<TouchingPair>,
    /// There is an entry for each link that has collision geometry.
    pub spheres: Vec<SphereFit>,
    /// Each of these would keep the robot from planning.
    pub problems: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct GroupEntry {
    pub name: String,
    pub joints: Vec<String>,
    pub tip: Option<String>,
    pub states: Vec<String>,
}

#[derive(Serialize)]
pub struct JointEntry {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub mimics: Option<String>,
    pub passive: bool,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub velocity: f64,
    pub acceleration: f64,
}

#[derive(Serialize)]
pub struct TouchingPair {
    pub links: [String; 2],
    pub allowed_by: Option<Allowance>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Allowance {
    Srdf,
    /// The robot has no SRDF, and the links are neighbours.
    Neighbours,
    /// The robot has no SRDF, and the links are assumed to be meant to touch.
    Assumption,
}

/// How closely spheres cover a link. An overhang is how far they stand out, in metres.
#[derive(Serialize)]
pub struct SphereFit {
    pub link: String,
    pub count: usize,
    pub mean_overhang: f64,
    pub max_overhang: f64,
}

impl CheckReport {
    pub fn of(files: &RobotFiles) -> Self {
        let mut findings = Self { version: VERSION, ..Self::default() };
        match files.survey(Some(&mut findings.missing_meshes), &mut findings.warnings) {
            Ok(survey) => findings.fill_in(survey),
            Err(failure) => {
                findings.status = Reason::BadInput.name();
                findings.message = failure.message;
            }
        }
        findings
    }

    pub fn is_bad_input(&self) -> bool {
        self.status == Reason::BadInput.name()
    }

    fn fill_in(&mut self, Survey { robot, assumed, implied }: Survey) {
        self.root = Some(robot.links[0].name.clone());
        self.groups = robot.groups().iter().map(|group| group_entry(&robot, group)).collect();
        self.joints = (0..robot.joints.len()).filter_map(|index| joint_entry(&robot, index)).collect();
        self.assumed = assumed.into_iter().chain(implied).collect();
        let touching = robot.constant_contacts(|_, _| true).into_iter();
        self.always_touching = touching.map(|pair| touching_pair(&robot, pair)).collect();
        let model = ArmModel::new(robot);
        self.spheres = (0..model.robot.links.len()).filter_map(|link| fit(&model, link)).collect();
        self.problems = self.problems();
        if self.problems.is_empty() {
            self.status = "ready";
            self.message = "nothing was found that would keep it from planning".into();
        } else {
            self.status = "not_ready";
            self.message = self.problems.join("; ");
        }
    }

    fn problems(&self) -> Vec<String> {
        let counted = |count: usize, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
        let mut problems = Vec::new();
        if !self.missing_meshes.is_empty() {
            problems.push(format!("{} cannot be read", counted(self.missing_meshes.len(), "mesh", "meshes")));
        }
        let forbidden = self.always_touching.iter().filter(|pair| pair.allowed_by.is_none()).count();
        if forbidden > 0 {
            let pairs = counted(forbidden, "pair of links", "pairs of links");
            problems.push(format!("{pairs} would be in collision in every posture"));
        }
        if self.joints.iter().all(|joint| joint.passive || joint.mimics.is_some()) {
            problems.push("it has no joint that can be driven".into());
        }
        problems
    }
}

fn group_entry(robot: &Robot, group: &Group) -> GroupEntry {
    let states = robot.semantics.iter().flat_map(|semantics| &semantics.states);
    GroupEntry {
        name: group.name.clone(),
        joints: robot.joint_names(&group.joints),
        tip: group.tip.map(|link| robot.links[link].name.clone()),
        states: states.filter(|state| state.group == group.name).map(|state| state.name.clone()).collect(),
    }
}

/// Returns `None` for a fixed joint.
fn joint_entry(robot: &Robot, index: usize) -> Option<JointEntry> {
    let joint = &robot.joints[index];
    let [lower, upper] = [joint.limits.lower, joint.limits.upper].map(|limit| limit.is_finite().then_some(limit));
    Some(JointEntry {
        kind: match joint.kind {
            JointKind::Fixed => return None,
            JointKind::Revolute => "revolute",
            JointKind::Continuous => "continuous",
            JointKind::Prismatic => "prismatic",
        },
        name: joint.name.clone(),
        mimics: joint.mimic.map(|mimic| robot.joints[mimic.leader].name.clone()),
        passive: joint.is_independent() && !robot.is_driven(index),
        lower,
        upper,
        velocity: joint.limits.velocity,
        acceleration: joint.limits.acceleration,
    })
}

fn touching_pair(robot: &Robot, [a, b]: [usize; 2]) -> TouchingPair {
    let allowed_by = match (&robot.semantics, robot.may_touch(a, b)) {
        (Some(_), is_allowed) => is_allowed.then_some(Allowance::Srdf),
        (None, true) => Some(Allowance::Neighbours),
        (None, false) => Some(Allowance::Assumption),
    };
    TouchingPair { links: [a, b].map(|link| robot.links[link].name.clone()), allowed_by }
}

fn fit(model: &ArmModel, index: usize) -> Option<SphereFit> {
    let link = &model.robot.links[index];
    let spheres = model.leaf_spheres(index);
    let [mean_overhang, max_overhang] = link.overhang(&spheres)?;
    Some(SphereFit { link: link.name.clone(), count: spheres.len(), mean_overhang, max_overhang })
}
