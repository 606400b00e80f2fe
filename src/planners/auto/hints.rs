//! What a validity checker may know, beyond yes or no, that helps `auto`'s RRT-Connect.

use parry3d_f64::glamx::DVec2;

use crate::collision::vehicle::VehicleChecker;
use crate::space::dubins::Curve;
use crate::space::{Space, State};

/// A curve is shifted off obstacles at this many points, in up to this many passes.
const SHIFT_POINTS: u32 = 48;
const SHIFT_PASSES: usize = 3;

/// The largest shift of a curve, in turning radii.
const MAX_SHIFT: f64 = 0.3;

/// The clearance at which a shift aims, in metres.
const SHIFT_CLEARANCE: f64 = 0.004;

/// Optional queries on a checker of type `V`. Each default says that nothing is known.
pub trait SearchHints<V: ?Sized>: Copy {
    /// Whether it is proven that no motion at all joins two states. The proof gives up when `go_on` returns false.
    fn is_unreachable(self, _checker: &V, _from: &[f64], _to: &[f64], _go_on: &mut dyn FnMut() -> bool) -> bool {
        false
    }

    /// If a state is in a narrow passage, returns a free state in the middle of that passage.
    fn passage_centre(self, _checker: &mut V, _state: &[f64]) -> Option<State> {
        None
    }

    /// Returns a small translation after which a curve is likely to be free.
    fn shift_off_obstacles(self, _checker: &V, _curve: &Curve) -> Option<DVec2> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct NoHints;

impl<V: ?Sized> SearchHints<V> for NoHints {}

/// The hints that a vehicle's map gives.
#[derive(Clone, Copy)]
pub struct MapHints;

impl SearchHints<VehicleChecker> for MapHints {
    fn is_unreachable(
        self,
        checker: &VehicleChecker,
        from: &[f64],
        to: &[f64],
        go_on: &mut dyn FnMut() -> bool,
    ) -> bool {
        checker.is_cut_off(from, to, go_on)
    }

    fn passage_centre(self, checker: &mut VehicleChecker, state: &[f64]) -> Option<State> {
        checker.passage_centre(state)
    }

    /// Follows the gradient of the signed distance, until the footprint's inscribed circle clears each sampled point.
    fn shift_off_obstacles(self, checker: &VehicleChecker, curve: &Curve) -> Option<DVec2> {
        let max_shift = MAX_SHIFT * checker.space().turning_radius();
        let mut shift = DVec2::ZERO;
        for _ in 0..SHIFT_PASSES {
            let shift_before = shift;
            for point in 0..=SHIFT_POINTS {
                let pose = curve.at(curve.length() * f64::from(point) / f64::from(SHIFT_POINTS));
                let clearance = checker.signed_distance(DVec2::from_slice(&pose) + shift, max_shift);
                if clearance.distance < SHIFT_CLEARANCE / 2.0 {
                    shift += clearance.gradient * (SHIFT_CLEARANCE - clearance.distance);
                    let is_usable = clearance.gradient != DVec2::ZERO && shift.length() < max_shift;
                    if !is_usable {
                        return None;
                    }
                }
            }
            if shift == shift_before {
                return Some(shift);
            }
        }
        None
    }
}
