//! Turns a trajectory that another program has made into a spline that keeps the limits.
//!
//! Nothing here looks at obstacles, so the spline must still be proven.

use super::spline::{Knot, SHORTEST_PIECE, Spline, whole_nanoseconds};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Limits;
use crate::space::State;

/// A velocity may exceed its limit by this factor, because the timing of other planners is no more exact.
const VELOCITY_TOLERANCE: f64 = 1.01;

/// A stated acceleration may exceed its limit by this factor. MoveIt's are finite differences, which exceed the limit
/// by far where its Ruckig smoothing lengthens a piece. The spline keeps the limit all the same.
const ACCELERATION_TOLERANCE: f64 = 2.0;

/// A first or last velocity that is smaller than this counts as zero.
const REST_VELOCITY: f64 = 1e-3;

/// So is the velocity that a joint can gain in this many seconds. MoveIt's time-optimal timing gives each point the
/// velocity of up to a millisecond later.
const VELOCITY_LEAD: f64 = 2e-3;

/// Over a piece that is shorter than this many seconds, that lead shows as a large acceleration.
const SHORT_PIECE: f64 = 0.02;

/// A spline that has to be slowed down reaches this fraction of the limits. Braking needs the rest.
const SLOWED_FRACTION: f64 = 0.98;

/// One point of a given trajectory. Its velocities and accelerations are empty if they are not stated.
#[derive(Clone, Debug, Default)]
pub struct GivenPoint {
    pub time: f64,
    pub position: State,
    pub velocity: State,
    pub acceleration: State,
}

/// A well-formed trajectory. It has at least one point, its values are finite, and its times rise from 0 or more.
#[derive(Clone, Debug)]
pub struct GivenTrajectory {
    /// The name of the joint in each column.
    names: Vec<String>,
    points: Vec<GivenPoint>,
}

fn refuse<T>(message: String) -> Result<T> {
    Err(Failure::new(Reason::Unproven, message))
}

impl GivenTrajectory {
    /// Fails if the trajectory is not well formed.
    pub fn new(names: Vec<String>, points: Vec<GivenPoint>) -> Result<Self> {
        if names.is_empty() || points.is_empty() {
            return refuse("the trajectory has no joints or no points".into());
        }
        if let Some((_, name)) = names.iter().enumerate().find(|(column, name)| names[..*column].contains(name)) {
            return refuse(format!("the trajectory names joint {name:?} twice"));
        }
        let mut earliest_time = 0.0;
        for (index, GivenPoint { time, position, velocity, acceleration }) in points.iter().enumerate() {
            let is_empty_or_full = |values: &State| values.is_empty() || values.len() == names.len();
            if position.len() != names.len() || !is_empty_or_full(velocity) || !is_empty_or_full(acceleration) {
                return refuse(format!("point {index} does not have one value for each of the {} joints", names.len()));
            }
            if !position.iter().chain(velocity).chain(acceleration).all(|value| value.is_finite()) {
                return refuse(format!("point {index} holds a value that is not finite"));
            }
            if *time < earliest_time {
                return refuse(format!("time_from_start must rise from 0 or more, and does not at point {index}"));
            }
            earliest_time = time + 1e-10;
        }
        Ok(Self { names, points })
    }

    /// Returns the positions of the first point.
    pub fn origin(&self) -> &[f64] {
        &self.points[0].position
    }

    /// Lists each joint's name with its last position.
    pub fn destination(&self) -> impl Iterator<Item = (&String, f64)> {
        self.names.iter().zip(self.points[self.points.len() - 1].position.iter().copied())
    }

    /// Returns the same trajectory with its columns in the order of `names`, which must all be among its own.
    pub fn reordered(&self, names: Vec<String>) -> Self {
        let columns: Vec<_> = names.iter().filter_map(|name| self.names.iter().position(|own| own == name)).collect();
        let reorder = |values: &State| columns.iter().filter_map(|&column| values.get(column).copied()).collect();
        let reorder_point = |point: &GivenPoint| GivenPoint {
            time: point.time,
            position: reorder(&point.position),
            velocity: reorder(&point.velocity),
            acceleration: reorder(&point.acceleration),
        };
        Self { names, points: self.points.iter().map(reorder_point).collect() }
    }

    /// Adds an offset, such as a number of whole turns, to every position of one joint.
    pub fn shift(&mut self, column: usize, by: f64) {
        self.points.iter_mut().for_each(|point| point.position[column] += by);
    }

    /// Returns the cubic spline that starts at rest at `start`, passes through every point, and ends at rest.
    ///
    /// A trajectory whose points exceed the limits is refused. If only the curve between its points exceeds them, the
    /// whole spline is slowed down, which does not change its path.
    pub fn spline(&self, start: &[f64], limits: &[Limits], warnings: &mut Vec<String>) -> Result<Spline> {
        self.check_ends_at_rest(limits)?;
        self.check_stated_values(limits)?;
        let mut spline = Spline { knots: self.knots() };
        ease_last_piece(&mut spline, limits);
        let least_factor = time_scale_for_limits(&spline, limits);
        if least_factor > 1.0 {
            let factor = least_factor / SLOWED_FRACTION;
            warnings.push(format!("it takes {factor:.2} times as long, to keep the limits between its points"));
            for knot in &mut spline.knots {
                knot.time = whole_nanoseconds(knot.time * factor);
                knot.velocity.iter_mut().for_each(|velocity| *velocity /= factor);
            }
        }
        add_lead_in(&mut spline, start, limits);
        self.check_spline(&spline, limits)?;
        Ok(spline)
    }

    fn check_ends_at_rest(&self, limits: &[Limits]) -> Result<()> {
        for index in [0, self.points.len() - 1] {
            let point = &self.points[index];
            let is_moving = |(column, velocity): (usize, &f64)| {
                let stated = point.acceleration.get(column).map_or(0.0, |acceleration| acceleration.abs());
                velocity.abs() > REST_VELOCITY.max(VELOCITY_LEAD * limits[column].acceleration.max(stated))
            };
            if point.velocity.iter().enumerate().any(is_moving) {
                return refuse(format!("a trajectory must begin and end at rest, and point {index} is moving"));
            }
        }
        Ok(())
    }

    /// Checks the velocities and accelerations that the points state, and the mean velocity between points.
    fn check_stated_values(&self, limits: &[Limits]) -> Result<()> {
        for (index, point) in self.points.iter().enumerate() {
            let before = &self.points[index.saturating_sub(1)];
            for (column, (name, limits)) in self.names.iter().zip(limits).enumerate() {
                let mean_velocity = (point.position[column] - before.position[column]) / (point.time - before.time);
                let values = [
                    ("velocity", point.velocity.get(column).copied(), limits.velocity, VELOCITY_TOLERANCE),
                    ("velocity", (index > 0).then_some(mean_velocity), limits.velocity, VELOCITY_TOLERANCE),
                    (
                        "acceleration",
                        point.acceleration.get(column).copied(),
                        limits.acceleration,
                        ACCELERATION_TOLERANCE,
                    ),
                ];
                for (kind, value, limit, tolerance) in values {
                    if let Some(value) = value.map(f64::abs)
                        && value > tolerance * limit
                    {
                        return refuse(format!(
                            "point {index} asks joint {name:?} for {kind} {value:.3}, and its limit is {limit}"
                        ));
                    }
                }
            }
        }
        Ok(())
    }

    /// Checks that the finished spline keeps the limits at every instant.
    fn check_spline(&self, spline: &Spline, limits: &[Limits]) -> Result<()> {
        for pair in spline.knots.windows(2) {
            let segment = pair[0].segment_to(&pair[1]);
            let breaks_a_limit = |&column: &usize| !segment.joints[column].keeps(&limits[column], segment.length);
            if let Some(column) = (0..limits.len()).find(breaks_a_limit) {
                let name = &self.names[column];
                let target = pair[1].position[column];
                return refuse(format!("joint {name:?} passes a limit on its way to {target:.4}"));
            }
        }
        Ok(())
    }

    /// Makes a knot of each point. If two points are too close in time for a piece between them, the later one is kept.
    fn knots(&self) -> Vec<Knot> {
        let mut knots: Vec<Knot> = Vec::new();
        for (index, point) in self.points.iter().enumerate() {
            let velocity = (0..self.names.len()).map(|column| self.velocity_at(index, column)).collect();
            knots.pop_if(|last| point.time - last.time < SHORTEST_PIECE);
            knots.push(Knot { time: point.time, position: point.position.clone(), velocity });
        }
        knots[0].velocity.fill(0.0);
        knots
    }

    /// Returns a joint's velocity at a point. It is zero at the first and at the last point.
    ///
    /// If none is stated, it is the harmonic mean of the slopes on either side (Fritsch and Butland, 1984). No joint
    /// then overshoots a point, and a path through points on a line stays on that line.
    fn velocity_at(&self, index: usize, column: usize) -> f64 {
        let with_neighbours = index.checked_sub(1).and_then(|first| self.points.get(first..first + 3));
        let Some([before, point, after]) = with_neighbours else { return 0.0 };
        let slope = |a: &GivenPoint, b: &GivenPoint| (b.position[column] - a.position[column]) / (b.time - a.time);
        let slope_in = slope(before, point);
        let slope_out = slope(point, after);
        let estimate =
            if slope_in * slope_out > 0.0 { 2.0 * slope_in * slope_out / (slope_in + slope_out) } else { 0.0 };
        point.velocity.get(column).copied().unwrap_or(estimate)
    }
}

/// Returns the least factor by which a spline's times must be multiplied to keep the velocity and acceleration limits.
fn time_scale_for_limits(spline: &Spline, limits: &[Limits]) -> f64 {
    let mut factor = 0.0_f64;
    for segment in spline.knots.windows(2).map(|pair| pair[0].segment_to(&pair[1])) {
        for (cubic, limits) in segment.joints.iter().zip(limits) {
            for s in [0.0, cubic.inflection().clamp(0.0, segment.length), segment.length] {
                factor = factor.max(cubic.velocity(s).abs() / limits.velocity);
                factor = factor.max((cubic.acceleration(s).abs() / limits.acceleration).sqrt());
            }
        }
    }
    factor
}

/// A trajectory that is sampled at a fixed period ends with a remainder, which may be very short. If that piece exceeds
/// the limits, it is given up to twice its time, so that the whole trajectory need not be slowed for it.
fn ease_last_piece(spline: &mut Spline, limits: &[Limits]) {
    let [.., from, to] = &mut spline.knots[..] else { return };
    let length = to.time - from.time;
    let time_scale_until = |time: f64| {
        time_scale_for_limits(&Spline { knots: vec![from.clone(), Knot { time, ..to.clone() }] }, limits).max(1.0)
    };
    if length < SHORT_PIECE && time_scale_until(to.time) > 1.0 {
        let ends = (0..=20).map(|step| whole_nanoseconds(to.time + length * f64::from(step) / 20.0));
        to.time = ends.min_by(|a, b| time_scale_until(*a).total_cmp(&time_scale_until(*b))).unwrap_or(to.time);
    }
}

/// Makes a spline begin at `start` at time 0. Otherwise the controller would reach its first knot by an unproven curve.
fn add_lead_in(spline: &mut Spline, start: &[f64], limits: &[Limits]) {
    let first = spline.knots[0].clone();
    if first.time == 0.0 && first.position[..] == *start {
        return;
    }
    let in_one_second = Spline { knots: vec![Knot::at_rest(0.0, start), Knot::at_rest(1.0, &first.position)] };
    let lead_in_duration = (time_scale_for_limits(&in_one_second, limits) / SLOWED_FRACTION).max(1e-3);
    let delay = (lead_in_duration - first.time).max(0.0);
    for knot in &mut spline.knots {
        knot.time = whole_nanoseconds(knot.time + delay);
    }
    spline.knots.insert(0, Knot::at_rest(0.0, start));
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: [Limits; 2] = [Limits { lower: -2.0, upper: 2.0, velocity: 1.0, acceleration: 2.0 }; 2];

    /// Each row has a time, a position and a velocity for a joint `a`. A joint `b` moves half as far.
    fn spline(rows: &[(f64, f64, Option<f64>)], start: f64) -> Result<(Spline, Vec<String>)> {
        let both = |value: f64| State::from_slice(&[0.5 * value, value]);
        let point = |&(time, position, velocity): &(f64, f64, Option<f64>)| GivenPoint {
            time,
            position: both(position),
            velocity: velocity.map(both).unwrap_or_default(),
            ..Default::default()
        };
        let given = GivenTrajectory::new(vec!["b".into(), "a".into()], rows.iter().map(point).collect())?;
        let given = given.reordered(vec!["a".into(), "b".into()]);
        let mut warnings = Vec::new();
        Ok((given.spline(&[start, 0.5 * start], &LIMITS, &mut warnings)?, warnings))
    }

    #[test]
    fn a_spline_within_the_limits_is_left_as_it_is() {
        let (spline, warnings) =
            spline(&[(0.0, 0.0, Some(0.0)), (1.0, 0.4, Some(0.8)), (2.0, 0.8, Some(0.0))], 0.0).unwrap();
        let rows: Vec<_> = spline.knots.iter().map(|knot| (knot.time, knot.position[0], knot.velocity[0])).collect();
        assert_eq!((rows, warnings.len()), (vec![(0.0, 0.0, 0.0), (1.0, 0.4, 0.8), (2.0, 0.8, 0.0)], 0));
    }

    #[test]
    fn a_curve_that_is_too_fast_between_its_points_is_slowed_by_the_closed_form() {
        // From rest to rest over d in T, the acceleration peaks at 6 d / T².
        let (spline, warnings) = spline(&[(0.0, 0.0, None), (1.0, 0.5, None)], 0.0).unwrap();
        assert!((spline.end().time - 1.5_f64.sqrt() / SLOWED_FRACTION).abs() < 1e-8);
        assert_eq!(warnings.len(), 1);
    }

    #[test]
    fn velocities_that_change_too_quickly_are_slowed_by_the_closed_form() {
        // The first piece has a constant acceleration of 8, which is four times the limit.
        let (spline, _) = spline(&[(0.0, 0.0, Some(0.0)), (0.1, 0.04, Some(0.8)), (2.0, 1.0, Some(0.0))], 0.0).unwrap();
        assert!((spline.end().time - 2.0 * 2.0 / SLOWED_FRACTION).abs() < 1e-8);
    }

    #[test]
    fn positions_alone_give_a_curve_from_the_start_that_keeps_to_their_line_and_range() {
        let rows = [(0.0, 0.0, None), (0.5, 0.1, None), (1.5, 1.0, None), (2.0, 1.05, None), (4.0, 0.0, None)];
        let (spline, _) = spline(&rows, 0.008).unwrap();
        assert_eq!(spline.knots[0], Knot::at_rest(0.0, &[0.008, 0.004]));
        let samples: Vec<_> = (0..8000).map(|step| spline.cut_point(1e-3 * f64::from(step))).collect();
        for pair in samples.windows(2).filter(|pair| pair[1].time > pair[0].time) {
            let Knot { time, position, velocity } = &pair[1];
            assert!((-1e-9..1.05 + 1e-9).contains(&position[0]) && (position[0] - 2.0 * position[1]).abs() < 1e-9);
            assert!(velocity[0].abs() <= 1.0);
            assert!((velocity[0] - pair[0].velocity[0]).abs() <= 2.0 * (time - pair[0].time));
        }
    }

    #[test]
    fn what_is_stated_beyond_the_limits_or_malformed_is_refused() {
        let rest = (0.0, 0.0, Some(0.0));
        for (rows, word) in [
            (vec![rest, (1.0, 1.5, None)], "\"a\" for velocity 1.500"),
            (vec![(0.0, 0.0, Some(0.005)), (1.0, 0.2, Some(0.0))], "point 0 is moving"),
            (vec![rest, (9.0, 2.1, None)], "\"a\" passes a limit"),
            (vec![rest, (4.0, 1.99, Some(0.9)), (8.0, 1.99, None)], "\"a\" passes a limit"),
            (vec![rest, (1.0, 0.2, Some(0.4))], "point 1 is moving"),
            (vec![rest, (0.0, 0.1, None)], "time_from_start"),
            (vec![rest, (1.0, f64::NAN, None)], "not finite"),
            (vec![], "no points"),
        ] {
            let message = spline(&rows, 0.0).unwrap_err().message;
            assert!(message.contains(word), "{message}");
        }
    }
}
