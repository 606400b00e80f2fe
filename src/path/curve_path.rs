//! A vehicle's path, parameterised by arc length.

use crate::collision::vehicle::VehicleSpace;
use crate::space::State;
use crate::space::dubins::Curve;

/// Poses, and the curves that join them.
pub struct CurvePath {
    pub poses: Vec<State>,
    /// The arc length from the first pose to each pose.
    pub distances: Vec<f64>,
    pub curves: Vec<Curve>,
}

impl CurvePath {
    pub fn new(space: &VehicleSpace, poses: Vec<State>) -> Self {
        let curves: Vec<_> = poses.windows(2).map(|edge| space.curve(&edge[0], &edge[1])).collect();
        let mut distances = vec![0.0];
        for curve in &curves {
            distances.push(distances[distances.len() - 1] + curve.length());
        }
        Self { poses, distances, curves }
    }

    pub fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    /// The pose at an arc length. At the arc length of a stored pose, the result is exactly that pose.
    pub fn at(&self, distance: f64) -> State {
        if distance <= 0.0 {
            return self.poses[0].clone();
        }
        let edge = self.distances.partition_point(|&begin| begin <= distance).saturating_sub(1);
        let along_edge = distance - self.distances[edge];
        match self.curves.get(edge) {
            Some(curve) if along_edge > 0.0 => curve.at(along_edge),
            _ => self.poses[edge].clone(),
        }
    }
}
