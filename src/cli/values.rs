//! Parses the values of flags.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use crate::failure::Failure;
use crate::formats::GoalPose;
use crate::planners::Planner;
use crate::search::Budget;

/// A planner as a flag names it: `NAME` or `NAME:PARAMETER=VALUE,...`.
#[derive(Clone)]
pub struct PlannerChoice {
    /// The flag's whole value, which labels the planner in a comparison.
    pub text: String,
    /// The planner still has its defaults, since a scenario may override those before `parameters` are applied.
    pub planner: Planner,
    pub parameters: Vec<(String, String)>,
}

impl FromStr for PlannerChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, parameters) = match text.split_once(':') {
            Some((name, list)) => (name, list.split(',').map(assignment).collect::<Result<_, _>>()?),
            None => (text, Vec::new()),
        };
        let planner = name.parse().map_err(|failure: Failure| failure.message)?;
        Ok(Self { text: text.into(), planner, parameters })
    }
}

pub fn number(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text:?} is not a finite number"))
}

fn numbers(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(number).collect()
}

pub fn duration(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(number(text)?).map_err(|_| "the time is negative or too long".into())
}

pub fn improvement(text: &str) -> Result<Duration, String> {
    if text == "rest" { Ok(Budget::REST) } else { duration(text) }
}

pub fn pose(text: &str) -> Result<[f64; 3], String> {
    numbers(text)?.try_into().map_err(|_| "a pose is three numbers, X,Y,YAW".into())
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write a parameter as NAME=VALUE")?;
    Ok((name.into(), value.into()))
}

pub fn addition(text: &str) -> Result<(PathBuf, f64), String> {
    let (file, at) = text.rsplit_once('@').ok_or("write it as FILE@SECONDS")?;
    Ok((file.into(), number(at)?))
}

pub fn goal_pose(text: &str) -> Result<GoalPose, String> {
    GoalPose::new(&numbers(text)?).map_err(|fault| format!("it {fault}"))
}

pub fn angles(text: &str) -> Result<[f64; 3], String> {
    match numbers(text)?[..] {
        [all] => Ok([all; 3]),
        [x, y, z] => Ok([x, y, z]),
        _ => Err("give one angle, or three".into()),
    }
}

/// Refuses a scaling factor outside (0, 1]. A request would take it as 1, which the user who types it does not expect.
pub fn scaling_factor(text: &str) -> Result<f64, String> {
    let factor = number(text)?;
    if factor > 0.0 && factor <= 1.0 { Ok(factor) } else { Err("it must be in (0, 1]".into()) }
}
