//! What a client saw a running node do, as the demo records it for its replays.

use std::path::{Path, PathBuf};

use super::yaml::{self, Field};
use super::{REPLANNED, ReplanEntry, STOPPED, moveit};
use crate::failure::Result;
use crate::scene::SceneUpdate;

const VERSION: u32 = 1;

/// Each row is a time and then a state. There is at least one, and times do not decrease.
pub type Rows = Vec<Vec<f64>>;

pub struct Observed {
    pub robot: ObservedRobot,
    pub has_arrived: bool,
    /// The message of the node's last status.
    pub message: String,
    pub goal: Vec<f64>,
    /// The motion that the robot made.
    pub motion: Rows,
    /// Each trajectory that the robot was sent.
    pub plans: Vec<Rows>,
    /// The first is the scene at the start.
    pub changes: Vec<ObservedChange>,
    /// Each search tree with its time, as lines in the plane.
    pub trees: Vec<(f64, Vec<[[f64; 2]; 2]>)>,
    pub replans: Vec<ReplanEntry>,
}

pub enum ObservedRobot {
    Arm { urdf: PathBuf, srdf: PathBuf, joints: Vec<String> },
    Disc { radius: f64 },
}

pub struct ObservedChange {
    pub at: f64,
    pub scene: SceneUpdate,
    pub map: Option<PathBuf>,
}

pub fn read_observed(path: &Path) -> Result<Observed> {
    let file_at = |field: Field| Ok(path.with_file_name(field.text()?));
    yaml::read(path, |file| {
        file.only("version arm radius has_arrived message goal motion plans changes trees replans")?;
        if file.need("version")?.whole::<u32>()? != VERSION {
            return Err(file.get("version")?.fault(format_args!("must be {VERSION}")));
        }
        let arm = file.get("arm")?;
        let (robot, size) = if arm.is_present() {
            let joints = arm.need("joints")?.list(Field::text)?;
            let size = joints.len();
            (ObservedRobot::Arm { urdf: file_at(arm.need("urdf")?)?, srdf: file_at(arm.need("srdf")?)?, joints }, size)
        } else {
            (ObservedRobot::Disc { radius: file.need("radius")?.number()? }, 3)
        };
        let changes = file.need("changes")?.list(|change| {
            let scene = change.get("scene")?.or_default(|scene| moveit::scene(scene, true))?;
            let at = coordinate(change.need("at")?)?;
            let map = change.get("map")?.optional(file_at)?;
            Ok(ObservedChange { at, scene: SceneUpdate { is_diff: true, ..scene }, map })
        })?;
        if changes.is_empty() || !changes.is_sorted_by_key(|change| change.at) {
            return Err(file.get("changes")?.fault("must begin with the first scene, and be in order of time"));
        }
        let lines = |tree: Field| tree.need("lines")?.list(|line| line.array(|end| end.array(coordinate)));
        Ok(Observed {
            robot,
            has_arrived: file.need("has_arrived")?.flag()?,
            message: file.need("message")?.text()?,
            goal: row(file.need("goal")?, size)?,
            motion: rows(file.need("motion")?, size)?,
            plans: file.get("plans")?.list(|plan| rows(plan, size))?,
            changes,
            trees: file.get("trees")?.list(|tree| Ok((coordinate(tree.need("at")?)?, lines(tree)?)))?,
            replans: file.get("replans")?.list(replan)?,
        })
    })
}

fn coordinate(field: Field) -> Result<f64> {
    let number = field.number()?;
    crate::geometry::check_coordinates("it", &[number]).map(|()| number).map_err(|failure| failure.within(field))
}

fn row(field: Field, size: usize) -> Result<Vec<f64>> {
    let numbers = field.list(coordinate)?;
    if numbers.len() == size { Ok(numbers) } else { Err(field.fault(format_args!("must have {size} numbers"))) }
}

fn rows(field: Field, state_size: usize) -> Result<Rows> {
    let rows = field.list(|numbers| row(numbers, 1 + state_size))?;
    if rows.first().is_some_and(|first| first[0] >= 0.0) && rows.is_sorted_by_key(|row| row[0]) {
        return Ok(rows);
    }
    Err(field.fault("must have rows in order of time, from 0 on"))
}

fn replan(entry: Field) -> Result<ReplanEntry> {
    Ok(ReplanEntry {
        at: coordinate(entry.need("at")?)?,
        outcome: if entry.need("has_stopped")?.flag()? { STOPPED } else { REPLANNED },
        message: entry.need("message")?.text()?,
        replan_us: entry.need("replan_us")?.number()?,
        vertices_before: entry.need("vertices_before")?.whole()?,
        vertices_kept: entry.need("vertices_kept")?.whole()?,
    })
}
