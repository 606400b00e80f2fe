//! Pages that stand alone: their styles, scripts and data are all within them.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::arm::ArmView;
use super::error::undrawable;
use super::plane::Plane;
use super::plot::{MARGINS, SIZE, TimeSeries};
use super::recording::Recording;
use crate::failure::Result;
use crate::formats::{KEPT, PlanResult, ReplanEntry, printable};

const STYLE: &str = include_str!("page.css");

const ARM_SCRIPT: &str = concat!(
    include_str!("algebra.js"),
    include_str!("shapes.js"),
    include_str!("painter.js"),
    include_str!("orbit.js"),
    include_str!("arm.js"),
);
const PLANE_SCRIPT: &str = include_str!("plane.js");
const SHARED_SCRIPT: &str = concat!(include_str!("gestures.js"), include_str!("summary.js"));
const PLAYER_SCRIPT: &str = include_str!("player.js");

#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
pub enum View<'a> {
    Arm(&'a ArmView<'a>),
    Plane(&'a Plane<'a>),
}

/// The data that the scripts are given. They put a user's text into the page as text, never as markup.
#[derive(Serialize)]
struct Replay<'a> {
    is_live: bool,
    status: &'static str,
    message: String,
    warnings: Vec<String>,
    planner: Option<&'static str>,
    cost: Option<f64>,
    cost_unit: &'static str,
    plan_us: Option<f64>,
    replans: Vec<ReplanEntry>,
    times: &'a [f64],
    curves: Vec<&'a TimeSeries>,
    view: View<'a>,
}

pub fn replay(view: View, curves: &[TimeSeries], recording: &Recording, result: &PlanResult) -> Result<Vec<u8>> {
    let times = &recording.motion.times;
    let is_shown = |curve: &&TimeSeries| recording.duration() > 0.0 && curve.values.iter().any(Option::is_some);
    let replan = |entry: &ReplanEntry| ReplanEntry { message: printable(&entry.message), ..entry.clone() };
    let replay = Replay {
        is_live: recording.is_live,
        status: result.status,
        message: printable(&result.message),
        warnings: result.warnings.iter().map(|warning| printable(warning)).collect(),
        planner: result.planner,
        cost: result.cost,
        cost_unit: result.unit,
        plan_us: result.plan_us,
        replans: result.replans.iter().map(replan).collect(),
        times,
        curves: curves.iter().filter(is_shown).collect(),
        view,
    };
    let marks: Vec<_> = result.replans.iter().filter(|it| it.outcome != KEPT).map(|it| it.at).collect();
    let [left, right] = MARGINS.map(|pixels| 100.0 * f64::from(pixels) / f64::from(SIZE.0));
    let mut plots = String::new();
    for curve in &replay.curves {
        plots += &format!(include_str!("plot.html"), svg = curve.plot(times, &marks)?, left = left, right = right);
    }
    let script = if matches!(view, View::Arm(_)) { ARM_SCRIPT } else { PLANE_SCRIPT };
    let script = [SHARED_SCRIPT, script, PLAYER_SCRIPT].concat();
    Ok(page(
        "Umbra replay",
        &format!(include_str!("replay.html"), plots = plots, data = json(&replay)?, script = script),
    ))
}

/// Makes a page that holds one SVG picture.
pub fn gallery(title: &'static str, svg: &[u8]) -> Vec<u8> {
    page(title, &format!(include_str!("gallery.html"), title = title, svg = String::from_utf8_lossy(svg)))
}

fn page(title: &'static str, body: &str) -> Vec<u8> {
    format!(include_str!("page.html"), title = title, style = STYLE, body = body).into_bytes()
}

fn json(data: &Replay) -> Result<String> {
    let mut bytes = Vec::new();
    data.serialize(&mut Serializer::with_formatter(&mut bytes, InScript)).map_err(undrawable)?;
    String::from_utf8(bytes).map_err(undrawable)
}

/// Writes JSON that cannot end the script element which holds it, with numbers to six decimals.
struct InScript;

impl Formatter for InScript {
    fn write_f64<W: ?Sized + Write>(&mut self, writer: &mut W, value: f64) -> io::Result<()> {
        write!(writer, "{}", if value.abs() < 1e9 { (value * 1e6).round() / 1e6 } else { value })
    }

    fn write_string_fragment<W: ?Sized + Write>(&mut self, writer: &mut W, fragment: &str) -> io::Result<()> {
        writer.write_all(fragment.replace('<', "\\u003c").as_bytes())
    }
}
