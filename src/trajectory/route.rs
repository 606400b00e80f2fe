//! A vehicle's motion: curves driven one after another at a constant speed.

use crate::collision::vehicle::VehicleSpace;
use crate::space::State;
use crate::space::dubins::Curve;

/// The farthest apart that poses are listed, in metres.
const POSE_SPACING: f64 = 0.049;

/// A shortest path between two poses, or the first part of one.
#[derive(Clone, Debug)]
pub struct Leg {
    to: State,
    pub curve: Curve,
    /// How much of the curve is driven.
    pub length: f64,
    departure: f64,
}

#[derive(Clone, Debug)]
pub struct Route {
    start: State,
    legs: Vec<Leg>,
    speed: f64,
}

impl Leg {
    pub fn pose_at(&self, distance: f64) -> State {
        if distance >= self.curve.length() { self.to.clone() } else { self.curve.at(distance) }
    }

    /// Distances along the leg, its cusps and its end among them. Cutting a leg short does not shift the earlier ones.
    fn stations(&self) -> impl Iterator<Item = f64> {
        let sharpest = self.curve.segments.iter().map(|segment| segment.curvature.abs()).fold(0.0, f64::max);
        let (widest, mut from) = ((0.2 / sharpest).clamp(0.002, POSE_SPACING), 0.0);
        let inner = self.curve.cusps().chain([self.curve.length()]).flat_map(move |to| {
            let from: f64 = std::mem::replace(&mut from, to);
            let count = ((to - from) / widest).ceil();
            (1..=count as usize).map(move |station| from + station as f64 * ((to - from) / count))
        });
        inner.take_while(|&distance| distance < self.length - 1e-4).chain([self.length])
    }
}

impl Route {
    pub fn standing(pose: &[f64], speed: f64) -> Self {
        Self { start: pose.into(), legs: Vec::new(), speed }
    }

    pub fn duration(&self) -> f64 {
        self.legs.last().map_or(0.0, |leg| leg.departure + leg.length / self.speed)
    }

    pub fn length(&self) -> f64 {
        self.legs.iter().fold(0.0, |sum, leg| sum + leg.length)
    }

    /// The legs that are not finished at a time, each with how much of it has been driven.
    pub fn legs_from(&self, time: f64) -> impl Iterator<Item = (&Leg, f64)> {
        let driven = self.legs.iter().map(move |leg| (leg, ((time - leg.departure) * self.speed).max(0.0)));
        driven.filter(|(leg, driven)| *driven < leg.length)
    }

    /// The time at which the vehicle has driven a distance along one of this route's legs.
    pub fn time_at(&self, leg: &Leg, distance: f64) -> f64 {
        leg.departure + distance / self.speed
    }

    pub fn pose_at(&self, time: f64) -> State {
        let last = self.legs.last().map(|leg| (leg, leg.length));
        self.legs_from(time).next().or(last).map_or_else(|| self.start.clone(), |(leg, driven)| leg.pose_at(driven))
    }

    /// Poses at most 5 cm apart from the start to the end, each with the time at which it is reached.
    pub fn poses(&self) -> impl Iterator<Item = (f64, State)> {
        let along = |leg: &'_ Leg, distance: f64| (leg.departure + distance / self.speed, leg.pose_at(distance));
        let later = self.legs.iter().flat_map(move |leg| leg.stations().map(move |distance| along(leg, distance)));
        std::iter::once((0.0, self.start.clone())).chain(later)
    }

    /// The same route, ending where it is at a time.
    pub fn cut(&self, time: f64) -> Self {
        let cut = |leg: &Leg| Leg { length: leg.length.min((time - leg.departure) * self.speed), ..leg.clone() };
        let legs = self.legs.iter().map(cut).take_while(|leg| leg.length > 0.0).collect();
        Self { start: self.start.clone(), legs, speed: self.speed }
    }

    /// Drives on along a path that begins where the route ends.
    pub fn extend(&mut self, space: &VehicleSpace, path: &[State]) {
        for edge in path.windows(2) {
            let (curve, departure) = (space.curve(&edge[0], &edge[1]), self.duration());
            let leg = Leg { to: edge[1].clone(), length: curve.length(), curve, departure };
            // A vehicle that turns on the spot may have nothing else to do.
            self.legs.extend((leg.length > 0.0 || path.len() == 2).then_some(leg));
        }
    }

    /// Drops all but the last `kept` of the legs that are finished at a time, once there are twice as many. Times stay
    /// as they are. Returns whether it did.
    pub fn forget_before(&mut self, time: f64, kept: usize) -> bool {
        let finished = self.legs.partition_point(|leg| leg.departure + leg.length / self.speed <= time);
        if finished >= 2 * kept {
            self.legs.drain(..finished - kept);
            self.start = self.legs[0].pose_at(0.0);
        }
        finished >= 2 * kept
    }

    /// Stands from the time `at`, when a leg ends, until the time `until`.
    pub fn wait(&mut self, at: f64, until: f64) {
        self.legs.iter_mut().filter(|leg| leg.departure >= at).for_each(|leg| leg.departure += (until - at).max(0.0));
    }
}
