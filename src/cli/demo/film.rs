//! A replan as moving pictures for a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use parry3d_f64::math::{Pose, Vector};

use super::sketch::Sketch;
use crate::failure::{Failure, Result};
use crate::formats::{Mission, PlanResult, Points, Scenario, read_map};
use crate::geometry::Shape;
use crate::model::arm::Robot;
use crate::scene::{Frames, Grid, PlanningScene};
use crate::trajectory::{Knot, Spline};

/// A film lasts 3.6 s, however long its motion does.
const FRAMES: usize = 90;
const FRAME_TIME: Duration = Duration::from_millis(40);

const KEY: &str = "· first plan   o new plan   █ obstacle   @ robot";

/// The robot at one time, as a line that ends with the point whose path is drawn.
struct Figure {
    time: f64,
    points: Vec<Vector>,
}

pub struct Film {
    /// With all that never moves.
    views: Vec<(&'static str, Sketch)>,
    /// As it was first planned, and as it was taken.
    motions: [Vec<Figure>; 2],
    /// What is added, and when.
    scene: PlanningScene,
    added_at: f64,
}

impl Film {
    pub fn new(scenario: &Scenario, results: [&PlanResult; 2]) -> Result<Self> {
        let (mut scene, warnings) = (PlanningScene::default(), &mut Vec::new());
        for (_, addition) in &scenario.additions {
            scene.apply(addition, Frames::Map(""), warnings)?;
        }
        let (views, motions) = match &scenario.mission {
            Mission::Arm(files, ..) => {
                let robot = files.load(warnings)?;
                (arm_views(), results.map(|result| arm_figures(&robot, result)))
            }
            Mission::Vehicle(drive) => {
                let view = map_view(&read_map(&drive.map, warnings)?);
                (vec![view], results.map(|result| vehicle_figures(result, drive.speed.unwrap_or(1.0))))
            }
            Mission::World(_) => return Err(Failure::bad_input("only an arm or a vehicle can be shown")),
        };
        Ok(Self { views, motions, scene, added_at: scenario.additions.first().map_or(0.0, |addition| addition.0) })
    }

    /// Shows it if standard output is a terminal, and then clears it away.
    pub fn play(&self) {
        let screen = ProgressBar::with_draw_target(None, ProgressDrawTarget::stdout_with_hz(60));
        let (Ok(style), false) = (ProgressStyle::with_template("{msg}"), screen.is_hidden()) else { return };
        screen.set_style(style);
        let taken = &self.motions[1];
        for frame in (0..FRAMES).filter_map(|frame| taken.get(frame * taken.len() / FRAMES)) {
            screen.set_message(self.frame(Some(frame)));
            std::thread::sleep(FRAME_TIME);
        }
        screen.finish_and_clear();
    }

    pub fn last_frame(&self) -> String {
        self.frame(self.motions[1].last())
    }

    fn frame(&self, robot: Option<&Figure>) -> String {
        let (time, points) = robot.map_or((0.0, &[][..]), |robot| (robot.time, &robot.points[..]));
        let trace = |motion: &[Figure], from: f64| -> Vec<_> {
            motion
                .iter()
                .filter(|figure| figure.time >= from)
                .filter_map(|figure| figure.points.last().copied())
                .collect()
        };
        let mut views = self.views.clone();
        for (_, sketch) in &mut views {
            sketch.line('+', points);
            sketch.line('·', &trace(&self.motions[0], 0.0));
            if time >= self.added_at {
                for object in &self.scene.objects {
                    object.shapes.iter().for_each(|part| draw(sketch, object.pose * part.pose, &part.shape));
                }
                sketch.line('o', &trace(&self.motions[1], self.added_at));
            }
            points.last().into_iter().for_each(|&point| sketch.mark('@', point));
        }
        format!("{}\n  {time:>5.2} s   {KEY}", Sketch::side_by_side(&views))
    }
}

/// The examples add only boxes and balls.
fn draw(sketch: &mut Sketch, pose: Pose, shape: &Shape) {
    sketch.fill('█', pose.translation, |point| match *shape {
        Shape::Box { half_extents } => pose.inverse_transform_point(point).abs().cmple(half_extents).all(),
        Shape::Sphere { radius } => point.distance(pose.translation) <= radius,
        _ => false,
    });
}

fn arm_views() -> Vec<(&'static str, Sketch)> {
    let view = |axis, range| Sketch::new([1, axis], [-0.7, 0.7], range, 38);
    vec![("From above", view(0, [-0.05, 0.9])), ("From the front", view(2, [0.9, -0.05]))]
}

fn map_view(grid: &Grid) -> (&'static str, Sketch) {
    let [width, height] = [grid.width, grid.height].map(|cells| cells as f64 * grid.resolution);
    let mut sketch = Sketch::new([0, 1], [0.0, width], [height, 0.0], 64);
    let cell = |point: Vector| grid.cell((point.x / grid.resolution) as usize, (point.y / grid.resolution) as usize);
    sketch.fill('░', Vector::ZERO, |point| cell(point) != 0);
    ("From above", sketch)
}

fn arm_figures(robot: &Robot, result: &PlanResult) -> Vec<Figure> {
    let Some(Points { times, positions, velocities }) = &result.trajectory else { return Vec::new() };
    let knot =
        |at: usize| Knot { time: times[at], position: positions[at][..].into(), velocity: velocities[at][..].into() };
    let motion = Spline { knots: (0..times.len()).map(knot).collect() };
    let joints: Vec<_> = result.joint_names.iter().filter_map(|name| robot.joint_index(name)).collect();
    let figure = |frame: usize| {
        let Knot { time, position, .. } = motion.cut_point(motion.end().time * frame as f64 / FRAMES as f64);
        let poses = robot.link_poses(&robot.with_state(&robot.default_positions(), &joints, &position));
        Figure { time, points: poses.iter().map(|pose| pose.translation).collect() }
    };
    (0..=FRAMES).map(figure).collect()
}

fn vehicle_figures(result: &PlanResult, speed: f64) -> Vec<Figure> {
    let mut figures: Vec<Figure> = Vec::new();
    for point in result.path.iter().map(|pose| Vector::new(pose[0], pose[1], 0.0)) {
        let time = figures.last().map_or(0.0, |last| last.time + last.points[0].distance(point) / speed);
        figures.push(Figure { time, points: vec![point] });
    }
    figures
}
