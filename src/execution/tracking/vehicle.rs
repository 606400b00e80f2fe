//! Tracks a vehicle. Its progress is read off its measured position.

use parry3d_f64::glamx::DVec2;

use super::tolerances::Tolerances;
use crate::execution::fault::Fault;
use crate::trajectory::Route;

/// Below this many metres a second, a vehicle stands.
const STANDING_SPEED: f64 = 0.05;

/// A vehicle may go this many times its stated speed before its pose is taken to have jumped.
const SPEEDING: f64 = 2.0;

/// This many finished legs of a route are kept. They are dropped once there are twice as many.
const PAST_LEGS: usize = 16;

/// A fresh measurement of a vehicle.
#[derive(Clone, Copy)]
pub struct VehicleReading {
    /// x, y and yaw on the map.
    pub pose: [f64; 3],
    pub speed: f64,
}

impl VehicleReading {
    pub fn is_standing(&self) -> bool {
        self.speed < STANDING_SPEED
    }

    pub fn is_moving(&self) -> bool {
        self.speed >= STANDING_SPEED
    }
}

pub struct VehicleTracker {
    tolerances: Tolerances,
    top_speed: f64,
    /// The time at which the route reaches the place where the vehicle was last located.
    located_progress: f64,
    /// When the vehicle was there, in seconds on the caller's clock.
    located_at: f64,
}

impl VehicleTracker {
    pub fn new(tolerances: Tolerances, top_speed: f64) -> Self {
        Self { tolerances, top_speed, located_progress: 0.0, located_at: 0.0 }
    }

    /// Begins to track a route. It is a fault if the vehicle is not at the route's start.
    pub fn start(&mut self, route: &Route, reading: VehicleReading, stamp: f64) -> Result<(), Fault> {
        self.located_progress = 0.0;
        self.located_at = stamp;
        self.check_near(route, reading, self.tolerances.goal)
    }

    pub fn located_progress(&self) -> f64 {
        self.located_progress
    }

    /// Returns the seconds into the route. `stamp` is the time of the reading, if there is one.
    ///
    /// A pose that the vehicle cannot have driven to is ignored. A vehicle that is not located is taken to have driven
    /// on, because a stop that lies behind it would make a controller turn round.
    pub fn update(&mut self, route: &Route, reading: Option<VehicleReading>, stamp: f64, now: f64) -> f64 {
        let unseen_time = (now - self.located_at).max(0.0);
        let reach = self.tolerances.tracking + SPEEDING * self.top_speed * unseen_time;
        match reading {
            Some(reading) if self.check_near(route, reading, reach).is_ok() => {
                self.located_progress = self.time_nearest(route, position(&reading.pose));
                self.located_at = stamp;
                self.located_progress
            }
            _ => self.located_progress + unseen_time,
        }
    }

    /// It is a fault if the vehicle is further than the tracking tolerance from its route.
    pub fn check_tracking(&self, route: &Route, reading: VehicleReading) -> Result<(), Fault> {
        self.check_near(route, reading, self.tolerances.tracking)
    }

    /// Whether the vehicle stands at the end of its route. It is a fault if it is off the route.
    pub fn is_at_end(&self, route: &Route, reading: VehicleReading) -> Result<bool, Fault> {
        self.check_tracking(route, reading)?;
        let remaining: f64 = route.legs_from(self.located_progress).map(|(leg, driven)| leg.length - driven).sum();
        Ok(remaining <= self.tolerances.goal && reading.is_standing())
    }

    /// Drops the distant past of a long route, and returns whether it dropped anything.
    pub fn forget_past(&self, route: &mut Route) -> bool {
        route.forget_before(self.located_progress, PAST_LEGS)
    }

    fn check_near(&self, route: &Route, reading: VehicleReading, tolerance: f64) -> Result<(), Fault> {
        let distance = position(&reading.pose).distance(position(&route.pose_at(self.located_progress)));
        if distance <= tolerance {
            return Ok(());
        }
        Err(Fault::not_following(format!("the vehicle is {distance:.2} m from where its path has it")))
    }

    /// The time at which the rest of a route passes nearest to a place. A route may cross itself, so only as much of
    /// it is searched as the vehicle could have driven to get there.
    fn time_nearest(&self, route: &Route, place: DVec2) -> f64 {
        let since = self.located_progress;
        let mut from = position(&route.pose_at(since));
        let mut nearest_distance = from.distance(place);
        let mut nearest_time = since;
        let mut reach = 2.0 * nearest_distance;
        for (time, pose) in route.poses().filter(|(time, _)| *time > since) {
            let to = position(&pose);
            let (backwards, length) = (from - to).normalize_and_length();
            let distance_back = (place - to).dot(backwards).clamp(0.0, length);
            let distance = place.distance(to + distance_back * backwards);
            if distance < nearest_distance {
                nearest_distance = distance;
                nearest_time = since.max(time - distance_back / self.top_speed);
            }
            from = to;
            reach -= length;
            if reach < 0.0 {
                break;
            }
        }
        nearest_time
    }
}

fn position(pose: &[f64]) -> DVec2 {
    DVec2::new(pose[0], pose[1])
}
