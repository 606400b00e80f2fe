//! A vehicle's motion: curves that it drives one after another, at a constant speed.

use crate::collision::vehicle::VehicleSpace;
use crate::space::State;
use crate::space::dubins::Curve;

/// Listed poses are at most this many metres apart.
const MAX_POSE_SPACING: f64 = 0.049;

/// On a tight curve, poses are listed so that the heading changes by at most this many radians between them.
const MAX_TURN_BETWEEN_POSES: f64 = 0.2;

/// No turn makes the spacing of poses less than this many metres.
const MIN_POSE_SPACING: f64 = 0.002;

/// The shortest curve between two poses of a path, or the first part of that curve.
#[derive(Clone, Debug)]
pub struct RouteLeg {
    /// The pose at the end of the whole curve, without the rounding error of following the curve.
    to: State,
    pub curve: Curve,
    /// How much of the curve is driven.
    pub length: f64,
    /// The time at which the vehicle begins this leg.
    departure: f64,
}

#[derive(Clone, Debug)]
pub struct Route {
    start: State,
    legs: Vec<RouteLeg>,
    speed: f64,
}

impl RouteLeg {
    pub fn pose_at(&self, distance: f64) -> State {
        if distance >= self.curve.length() { self.to.clone() } else { self.curve.at(distance) }
    }

    /// Returns the distances along the leg at which poses are listed. They include its cusps and its end.
    ///
    /// They are spaced along the whole curve, so the earlier ones stay where they are when the leg is cut short.
    fn pose_distances(&self) -> impl Iterator<Item = f64> {
        let max_curvature = self.curve.segments.iter().map(|segment| segment.curvature.abs()).fold(0.0, f64::max);
        let max_spacing = (MAX_TURN_BETWEEN_POSES / max_curvature).clamp(MIN_POSE_SPACING, MAX_POSE_SPACING);
        let mut previous_stop = 0.0;
        let stops = self.curve.cusps().chain([self.curve.length()]);
        let distances = stops.flat_map(move |to| {
            let from: f64 = std::mem::replace(&mut previous_stop, to);
            let count = ((to - from) / max_spacing).ceil();
            (1..=count as usize).map(move |index| from + index as f64 * ((to - from) / count))
        });
        distances.take_while(|&distance| distance < self.length - 1e-4).chain([self.length])
    }
}

impl Route {
    /// Makes a route on which the vehicle stands still. Legs that are added later are driven at `speed`.
    pub fn standing(pose: &[f64], speed: f64) -> Self {
        Self { start: pose.into(), legs: Vec::new(), speed }
    }

    pub fn duration(&self) -> f64 {
        self.legs.last().map_or(0.0, |leg| self.time_at(leg, leg.length))
    }

    pub fn length(&self) -> f64 {
        self.legs.iter().fold(0.0, |sum, leg| sum + leg.length)
    }

    /// Lists the legs that are not finished at a time, each with the distance that has been driven along it.
    pub fn legs_from(&self, time: f64) -> impl Iterator<Item = (&RouteLeg, f64)> {
        let with_progress = self.legs.iter().map(move |leg| (leg, ((time - leg.departure) * self.speed).max(0.0)));
        with_progress.filter(|(leg, driven)| *driven < leg.length)
    }

    /// Returns the time at which the vehicle has driven a distance along one of this route's legs.
    pub fn time_at(&self, leg: &RouteLeg, distance: f64) -> f64 {
        leg.departure + distance / self.speed
    }

    pub fn pose_at(&self, time: f64) -> State {
        if let Some((leg, driven)) = self.legs_from(time).next() {
            return leg.pose_at(driven);
        }
        self.legs.last().map_or_else(|| self.start.clone(), |leg| leg.pose_at(leg.length))
    }

    /// Lists poses from the start to the end that are at most 5 cm apart, each with the time at which it is reached.
    pub fn poses(&self) -> impl Iterator<Item = (f64, State)> {
        let along_legs = self.legs.iter().flat_map(move |leg| {
            leg.pose_distances().map(move |distance| (self.time_at(leg, distance), leg.pose_at(distance)))
        });
        std::iter::once((0.0, self.start.clone())).chain(along_legs)
    }

    /// Returns the part of the route that is driven before a time.
    pub fn cut(&self, time: f64) -> Self {
        let driven_part =
            |leg: &RouteLeg| RouteLeg { length: leg.length.min((time - leg.departure) * self.speed), ..leg.clone() };
        let legs = self.legs.iter().map(driven_part).take_while(|leg| leg.length > 0.0).collect();
        Self { start: self.start.clone(), legs, speed: self.speed }
    }

    /// Appends a path that begins where the route ends.
    pub fn extend(&mut self, space: &VehicleSpace, path: &[State]) {
        for edge in path.windows(2) {
            let curve = space.curve(&edge[0], &edge[1]);
            let length = curve.length();
            // A leg of no length is kept only if it is the whole path, which is then a turn on the spot.
            if length > 0.0 || path.len() == 2 {
                let departure = self.duration();
                self.legs.push(RouteLeg { to: edge[1].clone(), curve, length, departure });
            }
        }
    }

    /// Drops old legs, and returns whether it dropped any. The times of the other legs do not change.
    ///
    /// Once twice `kept` legs are finished at `time`, only the last `kept` of those remain.
    pub fn forget_before(&mut self, time: f64, kept: usize) -> bool {
        let finished = self.legs.partition_point(|leg| self.time_at(leg, leg.length) <= time);
        if finished < 2 * kept {
            return false;
        }
        self.legs.drain(..finished - kept);
        self.start = self.legs[0].pose_at(0.0);
        true
    }

    /// Makes the vehicle stand from the time `at`, at which a leg must end, until the time `until`.
    pub fn wait(&mut self, at: f64, until: f64) {
        let delay = (until - at).max(0.0);
        for leg in self.legs.iter_mut().filter(|leg| leg.departure >= at) {
            leg.departure += delay;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collision::vehicle::testing::disc;

    #[test]
    fn a_route_that_forgets_its_past_keeps_its_times_and_only_its_last_legs() {
        let path: Vec<_> = (0..=100).map(|x| State::from_slice(&[f64::from(x), 0.0, 0.0])).collect();
        let mut route = Route::standing(&path[0], 2.0);
        route.extend(&VehicleSpace::new(&disc(0.1, 0.5), &Default::default(), &path[0], &path[100]), &path);
        assert!(!route.forget_before(4.7, 5) && route.forget_before(30.2, 5) && !route.forget_before(30.2, 5));
        let near = |a: f64, b: f64| (a - b).abs() < 1e-9;
        assert!(near(route.length(), 45.0) && near(route.duration(), 50.0) && near(route.pose_at(30.2)[0], 60.4));
        assert!(route.poses().all(|(_, pose)| pose[0] > 54.99));
    }
}
