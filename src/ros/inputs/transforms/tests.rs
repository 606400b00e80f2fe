use std::f64::consts::FRAC_PI_2;

use parry3d_f64::math::{Pose, Rotation, Vector};

use super::Transforms;

fn at(x: f64, y: f64, yaw: f64) -> Pose {
    Pose::from_parts(Vector::new(x, y, 0.0), Rotation::from_rotation_z(yaw))
}

fn assert_near(found: Pose, wanted: Pose) {
    let error = found.inverse() * wanted;
    assert!(error.translation.length() < 1e-9 && error.rotation.xyz().length() < 1e-9, "{found:?} is not {wanted:?}");
}

/// A cart that drives from x = 0 to 2 and turns a quarter between 10 s and 12 s, and a dock that stands still.
fn yard() -> Transforms {
    let transforms = Transforms::default();
    transforms.insert("map", "cart", Some(10.0), at(0.0, 0.0, 0.0)).unwrap();
    transforms.insert("map", "cart", Some(12.0), at(2.0, 0.0, FRAC_PI_2)).unwrap();
    transforms.insert("cart", "/laser", None, at(1.0, 0.0, 0.0)).unwrap();
    transforms.insert("map", "dock", None, at(0.0, 5.0, 0.0)).unwrap();
    transforms
}

#[test]
fn a_frame_is_placed_at_the_time_asked_for_through_the_common_ancestor() {
    let (yard, half) = (yard(), 0.5_f64.sqrt());
    assert_near(yard.pose("dock", "laser", Some(11.0)).unwrap().unwrap(), at(1.0 + half, half - 5.0, FRAC_PI_2 / 2.0));
    assert_near(yard.pose("map", "laser", None).unwrap().unwrap(), at(2.0, 1.0, FRAC_PI_2));
    assert_near(yard.pose("laser", "map", Some(10.0)).unwrap().unwrap(), at(-1.0, 0.0, 0.0));
    assert_eq!((yard.known_until("dock", "laser"), yard.known_until("cart", "laser")), (Some(12.0), None));
}

#[test]
fn a_time_outside_the_history_is_an_error_unless_the_way_is_static() {
    let yard = yard();
    assert_near(yard.pose("map", "cart", Some(12.1)).unwrap().unwrap(), at(2.0, 0.0, FRAC_PI_2));
    for time in [9.0, 13.0] {
        assert!(yard.pose("map", "laser", Some(time)).unwrap().unwrap_err().message.contains("\"cart\""));
        assert_near(yard.pose("cart", "laser", Some(time)).unwrap().unwrap(), at(1.0, 0.0, 0.0));
    }
}

#[test]
fn strangers_have_no_pose_and_loops_are_refused() {
    let yard = yard();
    assert!(yard.pose("map", "moon", None).is_none());
    assert!(yard.insert("laser", "map", None, Pose::IDENTITY).is_err());
    assert!(yard.insert("moon", "moon", None, Pose::IDENTITY).is_err());
    assert_eq!(yard.ancestors("laser"), ["cart", "map"]);
}

#[test]
fn a_reset_clock_forgets_the_future() {
    let yard = yard();
    yard.insert("map", "cart", Some(0.5), at(7.0, 0.0, 0.0)).unwrap();
    assert_near(yard.pose("map", "cart", None).unwrap().unwrap(), at(7.0, 0.0, 0.0));
}
