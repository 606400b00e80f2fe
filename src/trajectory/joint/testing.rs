//! An oracle for splines. It evaluates them in the Hermite basis, and shares no code with the splines themselves.

use super::Spline;
use crate::model::arm::Limits;
use crate::space::State;

/// Returns the position, the velocity and the acceleration at the fraction `s` of the piece that starts at a knot.
fn derivatives(spline: &Spline, piece: usize, s: f64) -> [State; 3] {
    let a = &spline.knots[piece];
    let b = &spline.knots[piece + 1];
    let span = b.time - a.time;
    let weights = [
        [s * s * (3.0 - 2.0 * s), s * (1.0 - s) * (1.0 - s) * span, s * s * (s - 1.0) * span],
        [6.0 * s * (1.0 - s) / span, (1.0 - s) * (1.0 - 3.0 * s), s * (3.0 * s - 2.0)],
        [(6.0 - 12.0 * s) / (span * span), (6.0 * s - 4.0) / span, (6.0 * s - 2.0) / span],
    ];
    let mut values = weights.map(|[rise, leave, arrive]| -> State {
        let joint = |j: usize| rise * (b.position[j] - a.position[j]) + leave * a.velocity[j] + arrive * b.velocity[j];
        (0..a.position.len()).map(joint).collect()
    });
    values[0].iter_mut().zip(&a.position).for_each(|(value, start)| *value += start);
    values
}

pub fn position_at(spline: &Spline, time: f64) -> State {
    match spline.knots.windows(2).position(|pair| time < pair[1].time) {
        Some(piece) => {
            let from = spline.knots[piece].time;
            let to = spline.knots[piece + 1].time;
            derivatives(spline, piece, (time - from) / (to - from))[0].clone()
        }
        None => spline.end().position.clone(),
    }
}

/// Asserts what a controller demands of a trajectory, and that it keeps its limits.
#[track_caller]
pub fn assert_sound(spline: &Spline, limits: &[Limits]) {
    assert!(spline.end().velocity.iter().all(|&velocity| velocity == 0.0));
    for piece in 0..spline.knots.len() - 1 {
        let [from, to] = [piece, piece + 1].map(|knot| spline.knots[knot].time * 1e9);
        assert!(to.round() > from.round() && (to - to.round()).abs() < 1e-3, "times {from} and {to} ns");
        for [position, velocity, acceleration] in (0..=8).map(|s| derivatives(spline, piece, f64::from(s) / 8.0)) {
            for (joint, limits) in limits.iter().enumerate() {
                assert!((limits.lower - 1e-8..=limits.upper + 1e-8).contains(&position[joint]));
                assert!(velocity[joint].abs() <= limits.velocity, "velocity {velocity:?} at {from} ns");
                assert!(
                    acceleration[joint].abs() <= limits.acceleration * 1.0001,
                    "acceleration {acceleration:?} at {from} ns"
                );
            }
        }
    }
}

/// Asserts that two splines are the same curve up to a time.
#[track_caller]
pub fn assert_same_until(a: &Spline, b: &Spline, until: f64) {
    for time in (0..=100).map(|step| until * f64::from(step) / 100.0) {
        assert!(
            position_at(a, time).iter().zip(position_at(b, time)).all(|(a, b)| (a - b).abs() < 1e-9),
            "at {time} s"
        );
    }
}
