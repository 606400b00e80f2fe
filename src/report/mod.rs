//! Reports of results: pictures as SVG or PNG, and replays as a page for the browser.

mod arm;
mod cells;
mod comparison;
mod error;
mod floor;
mod format;
mod joints;
mod page;
mod picture;
mod plane;
mod plane_picture;
mod plot;
mod raster;
mod recording;
mod sheet;
mod solids;
mod vehicle;
mod world;

pub use comparison::comparison_report;
pub use format::Format;
pub use recording::{Explored, Polyline, Recording, SampledMotion};

use crate::collision::arm::ArmModel;
use crate::execution::WorldTask;
use crate::failure::Result;
use crate::formats::PlanResult;
use crate::model::vehicle::VehicleModel;
use plane::Plane;

/// What moved in a recording.
#[derive(Clone, Copy)]
pub enum ReportSubject<'a> {
    Arm(&'a ArmModel),
    Vehicle(&'a VehicleModel),
    World(&'a WorldTask),
}

/// Returns the bytes of the report on one motion.
pub fn motion_report(
    subject: ReportSubject,
    recording: &Recording,
    result: &PlanResult,
    format: Format,
) -> Result<Vec<u8>> {
    let is_solved = result.is_solved();
    match (subject, format) {
        (ReportSubject::Arm(model), Format::Html) => {
            let (arm, curves) = arm::describe(model, recording, result);
            page::replay(page::View::Arm(&arm), &curves, recording, result)
        }
        (ReportSubject::Arm(model), _) => joints::joint_picture(&model.robot, recording, result, format),
        (ReportSubject::Vehicle(vehicle), _) => {
            let curves = || vehicle::curves(vehicle, recording);
            plane_report(&vehicle::describe(vehicle, recording, is_solved), curves, recording, result, format)
        }
        (ReportSubject::World(task), _) => {
            let plane = world::describe(task, recording, is_solved);
            plane_report(&plane, || world::curves(task, recording), recording, result, format)
        }
    }
}

fn plane_report(
    plane: &Plane,
    curves: impl FnOnce() -> Vec<plot::TimeSeries>,
    recording: &Recording,
    result: &PlanResult,
    format: Format,
) -> Result<Vec<u8>> {
    match format {
        Format::Html => page::replay(page::View::Plane(plane), &curves(), recording, result),
        _ => plane_picture::plane_picture(plane, &result.headline(), format),
    }
}
