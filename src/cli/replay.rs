//! `umbra replay`, a hidden command for the demo. It reports what a running node was seen to do.

use std::path::Path;

use super::report::write_report;
use crate::api::facade::LoadedArm;
use crate::failure::{Failure, Result};
use crate::formats::{Observed, ObservedRobot, PlanResult, RobotFiles, SOLVED, STOPPED, read_map, read_observed};
use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::report::{Explored, Polyline, Recording, ReportSubject, SampledMotion, motion_report};
use crate::scene::{Frames, PlanningScene};
use crate::space::State;

pub fn run(file: &Path, report: &Path) -> Result<u8> {
    let observed = read_observed(file)?;
    let result = PlanResult {
        status: if observed.has_arrived { SOLVED } else { STOPPED },
        message: observed.message.clone(),
        replans: observed.replans.clone(),
        ..PlanResult::solved()
    };
    let write = |subject: ReportSubject, recording: Recording| {
        write_report(Some(report), |format| motion_report(subject, &recording, &result, format)).map(|()| 0)
    };
    match &observed.robot {
        ObservedRobot::Arm { urdf, srdf, joints } => {
            let files = RobotFiles { urdf: urdf.clone(), srdf: Some(srdf.clone()), ..RobotFiles::default() };
            let model = LoadedArm::from_files(&files, 0.0, &mut Vec::new())?.model;
            let robot = &model.robot;
            let positions = &robot.default_positions();
            let index = |name: &String| {
                let index = robot.joint_index(name).filter(|&index| robot.joints[index].is_independent());
                index.ok_or_else(|| Failure::bad_input(format!("{file:?}: the robot cannot move a joint {name:?}")))
            };
            let mut joints = joints.iter().map(index).collect::<Result<Vec<_>>>()?;
            let state = |values: &[f64]| robot.with_state(positions, &joints, values).into();
            let recording = recording(&observed, Frames::Robot { robot, positions }, state)?;
            joints.sort_unstable();
            joints.dedup();
            write(ReportSubject::Arm(&model), Recording { joints, ..recording })
        }
        &ObservedRobot::Disc { radius } => {
            let vehicle = VehicleModel::new(FootprintShape::Disc { radius }, 0.0, false)?;
            write(ReportSubject::Vehicle(&vehicle), recording(&observed, Frames::Map("map"), State::from_slice)?)
        }
    }
}

/// `state` makes a full state from the values that were observed. Each row holds a time, and then those values.
fn recording(observed: &Observed, frames: Frames, state: impl Fn(&[f64]) -> State) -> Result<Recording> {
    let track = |rows: &Vec<Vec<f64>>| {
        let (times, states) = rows.iter().map(|row| (row[0], state(&row[1..]))).unzip();
        SampledMotion { times, states }
    };
    let mut scene = PlanningScene::default();
    let mut scenes = Vec::new();
    let warnings = &mut Vec::new();
    for change in &observed.changes {
        scene.apply(&change.scene, frames, warnings)?;
        if let Some(map) = &change.map {
            scene.set_grid(read_map(map, warnings)?);
        }
        scenes.push((change.at, scene.clone()));
    }
    let mut searches: Vec<Explored> = Vec::new();
    for (at, tree) in &observed.trees {
        let lines: Vec<Polyline> = tree.iter().map(|ends| ends.map(Into::into).into()).collect();
        let trimmed = Explored::lost(searches.last().map_or(&[], |before| &before.lines), &lines);
        searches.push(Explored { at: *at, lines, trimmed });
    }
    Ok(Recording {
        is_live: true,
        joints: Vec::new(),
        motion: track(&observed.motion),
        goals: vec![state(&observed.goal)],
        scenes,
        plans: observed.plans.iter().map(track).collect(),
        searches,
    })
}
