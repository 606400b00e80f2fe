//! Animates a replan in a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use parry3d_f64::math::{Pose, Vector};

use super::canvas::{TextCanvas, ViewAxis};
use crate::api::facade::DEFAULT_SPEED;
use crate::failure::{Failure, Result};
use crate::formats::{PlanResult, Scenario, ScenarioTask, TrajectoryPoints, read_map};
use crate::geometry::Geometry;
use crate::model::arm::Robot;
use crate::scene::{Frames, Grid, PlanningScene};
use crate::trajectory::{Knot, Spline};

/// An animation lasts 3.6 s, however long its motion does.
const FRAMES: usize = 90;
const FRAME_TIME: Duration = Duration::from_millis(40);

const KEY: &str = "· first plan   o new plan   █ obstacle   @ robot";

/// The robot at one time, as a polyline that ends with the point whose path is drawn.
struct StickFigure {
    time: f64,
    points: Vec<Vector>,
}

pub struct Animation {
    /// Each view already shows all that never moves.
    views: Vec<TextCanvas>,
    first_plan: Vec<StickFigure>,
    executed: Vec<StickFigure>,
    /// The obstacles that appear at the time `added_at`.
    scene: PlanningScene,
    added_at: f64,
}

impl Animation {
    pub fn new(scenario: &Scenario, first_plan: &PlanResult, executed: &PlanResult) -> Result<Self> {
        let results = [first_plan, executed];
        let mut scene = PlanningScene::default();
        let warnings = &mut Vec::new();
        for (_, addition) in &scenario.additions {
            scene.apply(addition, Frames::Map(""), warnings)?;
        }
        let (views, [first_plan, executed]) = match &scenario.mission {
            ScenarioTask::Arm(files, ..) => {
                let robot = files.load(warnings)?;
                (arm_views(), results.map(|result| arm_figures(&robot, result)))
            }
            ScenarioTask::Vehicle(drive) => {
                let view = map_view(&read_map(&drive.map, warnings)?);
                (vec![view], results.map(|result| vehicle_figures(result, drive.speed.unwrap_or(DEFAULT_SPEED))))
            }
            ScenarioTask::World(_) => return Err(Failure::bad_input("only an arm or a vehicle can be shown")),
        };
        let added_at = scenario.additions.first().map_or(0.0, |(at, _)| *at);
        Ok(Self { views, first_plan, executed, scene, added_at })
    }

    /// Shows the animation if standard output is a terminal, and then clears it away.
    pub fn play(&self) {
        let screen = ProgressBar::with_draw_target(None, ProgressDrawTarget::stdout_with_hz(60));
        if screen.is_hidden() {
            return;
        }
        let Ok(style) = ProgressStyle::with_template("{msg}") else { return };
        screen.set_style(style);
        for frame in (0..FRAMES).filter_map(|frame| self.executed.get(frame * self.executed.len() / FRAMES)) {
            screen.set_message(self.frame(Some(frame)));
            std::thread::sleep(FRAME_TIME);
        }
        screen.finish_and_clear();
    }

    pub fn last_frame(&self) -> String {
        self.frame(self.executed.last())
    }

    fn frame(&self, robot: Option<&StickFigure>) -> String {
        let (time, points) = robot.map_or((0.0, &[][..]), |robot| (robot.time, &robot.points[..]));
        let trace = |motion: &[StickFigure], from: f64| -> Vec<_> {
            motion
                .iter()
                .filter(|figure| figure.time >= from)
                .filter_map(|figure| figure.points.last().copied())
                .collect()
        };
        let mut views = self.views.clone();
        for canvas in &mut views {
            canvas.line('+', points);
            canvas.line('·', &trace(&self.first_plan, 0.0));
            if time >= self.added_at {
                for object in &self.scene.objects {
                    object.shapes.iter().for_each(|part| draw(canvas, object.pose * part.pose, &part.shape));
                }
                canvas.line('o', &trace(&self.executed, self.added_at));
            }
            if let Some(&tip) = points.last() {
                canvas.mark('@', tip);
            }
        }
        format!("{}\n  {time:>5.2} s   {KEY}", TextCanvas::side_by_side(&views))
    }
}

/// Draws a shape. The examples add only boxes and balls.
fn draw(canvas: &mut TextCanvas, pose: Pose, shape: &Geometry) {
    canvas.fill('█', pose.translation, |point| match *shape {
        Geometry::Box { half_extents } => pose.inverse_transform_point(point).abs().cmple(half_extents).all(),
        Geometry::Sphere { radius } => point.distance(pose.translation) <= radius,
        _ => false,
    });
}

fn arm_views() -> Vec<TextCanvas> {
    let across = ViewAxis { index: 1, from: -0.7, to: 0.7 };
    vec![
        TextCanvas::new("From above", across, ViewAxis { index: 0, from: -0.05, to: 0.9 }, 38),
        TextCanvas::new("From the front", across, ViewAxis { index: 2, from: 0.9, to: -0.05 }, 38),
    ]
}

fn map_view(grid: &Grid) -> TextCanvas {
    let across = ViewAxis { index: 0, from: 0.0, to: grid.width as f64 * grid.resolution };
    let down = ViewAxis { index: 1, from: grid.height as f64 * grid.resolution, to: 0.0 };
    let mut canvas = TextCanvas::new("From above", across, down, 64);
    let cell = |point: Vector| grid.cell((point.x / grid.resolution) as usize, (point.y / grid.resolution) as usize);
    canvas.fill('░', Vector::ZERO, |point| cell(point) != 0);
    canvas
}

fn arm_figures(robot: &Robot, result: &PlanResult) -> Vec<StickFigure> {
    let Some(TrajectoryPoints { times, positions, velocities }) = &result.trajectory else { return Vec::new() };
    let knot =
        |at: usize| Knot { time: times[at], position: positions[at][..].into(), velocity: velocities[at][..].into() };
    let motion = Spline { knots: (0..times.len()).map(knot).collect() };
    let joints: Vec<_> = result.joint_names.iter().filter_map(|name| robot.joint_index(name)).collect();
    let figure = |frame: usize| {
        let Knot { time, position, .. } = motion.cut_point(motion.end().time * frame as f64 / FRAMES as f64);
        let poses = robot.link_poses(&robot.with_state(&robot.default_positions(), &joints, &position));
        StickFigure { time, points: poses.iter().map(|pose| pose.translation).collect() }
    };
    (0..=FRAMES).map(figure).collect()
}

fn vehicle_figures(result: &PlanResult, speed: f64) -> Vec<StickFigure> {
    let mut figures: Vec<StickFigure> = Vec::new();
    for point in result.path.iter().map(|pose| Vector::new(pose[0], pose[1], 0.0)) {
        let time = figures.last().map_or(0.0, |last| last.time + last.points[0].distance(point) / speed);
        figures.push(StickFigure { time, points: vec![point] });
    }
    figures
}
