//! The library's released items. If one is removed or changes its type, this file no longer compiles.

// The types are spelt out, since they are what is checked.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use umbra_planner::{
    Arm, ArmDescription, ArmGoal, ArmMotion, ArmRequest, Error, Footprint, JointState, Options, Outcome, Pose, Scene,
    Shape, Vehicle, VehicleDescription, VehicleMotion,
};

type NamedPositions = Vec<(String, f64)>;

/// Compiles only if each of the types has all of the traits.
macro_rules! implement {
    ($($checked:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$checked>();)+
        };
    };
}

/// Compiles only if the struct has these public fields, with exactly these types.
macro_rules! has_fields {
    ($owner:ty { $($field:ident: $kind:ty),+ $(,)? }) => {
        $(const _: fn($owner) -> *mut $kind = |mut owner| &raw mut owner.$field;)+
    };
}

/// The traits that the compiler gave every released type.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> AutoTraits for T {}

implement!(ArmMotion, VehicleMotion => AutoTraits);
implement!(Arm, Vehicle => AutoTraits + Clone);
implement!(ArmDescription, ArmRequest, Options, Scene, VehicleDescription => AutoTraits + Clone + Debug);
implement!(ArmGoal, Error, Footprint, JointState, Outcome, Pose, Shape => AutoTraits + Clone + Debug + PartialEq);
implement!(Error => Display + std::error::Error);
implement!(Options, Scene => Default);
implement!(Pose => Copy);

has_fields!(ArmDescription {
    urdf: PathBuf,
    srdf: Option<PathBuf>,
    joint_limits: Option<PathBuf>,
    package_paths: Vec<PathBuf>,
    xacro_args: Vec<(String, String)>,
    padding: f64,
});
has_fields!(ArmRequest {
    start: NamedPositions,
    goal: ArmGoal,
    group: Option<String>,
    velocity_scale: f64,
    acceleration_scale: f64,
});
has_fields!(JointState { time: Duration, positions: Vec<f64>, velocities: Vec<f64> });
has_fields!(Options {
    planner: String,
    parameters: Vec<(String, String)>,
    seed: u64,
    time: Duration,
    improve: Duration,
    latency: Duration,
    cancel: Arc<AtomicBool>,
});
has_fields!(VehicleDescription {
    footprint: Footprint,
    turning_radius: f64,
    speed: f64,
    deceleration: f64,
    reverse: bool,
    allow_unknown: bool,
});

const _: fn(&ArmDescription) -> Result<Arm, Error> = Arm::load;
const _: fn(&Arm) -> &[String] = Arm::warnings;
const _: fn(&Arm, &Scene, &ArmRequest, &Options) -> Result<ArmMotion, Error> = Arm::plan;
const _: fn(NamedPositions, ArmGoal) -> ArmRequest = ArmRequest::new;
const _: fn(&ArmMotion) -> Vec<String> = ArmMotion::joint_names;
const _: fn(&ArmMotion) -> Vec<JointState> = ArmMotion::points;
const _: fn(&ArmMotion, Duration) -> JointState = ArmMotion::at;
const _: fn(&ArmMotion) -> Duration = ArmMotion::duration;
const _: fn(&ArmMotion) -> &[String] = ArmMotion::warnings;
const _: fn(&Error) -> &'static str = Error::status;
const _: fn(&Error) -> bool = Error::is_bad_input;
const _: fn([f64; 3]) -> Pose = Pose::at;
const _: fn(&mut Scene, &str, Shape, Pose) -> Result<Vec<String>, Error> = Scene::add;
const _: fn(&mut Scene, &str) -> bool = Scene::remove;
const _: fn(Footprint, f64) -> VehicleDescription = VehicleDescription::new;
const _: fn(&Vehicle) -> &[String] = Vehicle::warnings;
const _: fn(&Vehicle, &Scene, [f64; 3], [f64; 3], &Options) -> Result<VehicleMotion, Error> = Vehicle::plan;
const _: fn(&VehicleMotion) -> Vec<(Duration, [f64; 3])> = VehicleMotion::poses;
const _: fn(&VehicleMotion) -> f64 = VehicleMotion::length;

/// The generic functions ask no more of their arguments than these bounds.
#[expect(dead_code)]
fn generic_functions<Urdf: Into<PathBuf>, Map: AsRef<Path>, Clock: FnMut() -> Duration>() {
    let _: fn(Urdf) -> ArmDescription = ArmDescription::new;
    let _: fn(&VehicleDescription, Map) -> Result<Vehicle, Error> = Vehicle::load;
    let _: fn(&mut ArmMotion, &Scene, Clock) -> Outcome = ArmMotion::replan;
    let _: fn(&mut VehicleMotion, &Scene, Clock) -> Outcome = VehicleMotion::replan;
}

const _: fn(NamedPositions) -> ArmGoal = ArmGoal::Joints;
const _: fn(String) -> ArmGoal = ArmGoal::State;
const _: fn(String, Pose) -> ArmGoal = ArmGoal::Pose;
const _: fn(f64) -> Footprint = Footprint::Disc;
const _: fn(Vec<[f64; 2]>) -> Footprint = Footprint::Polygon;
const _: fn([f64; 3]) -> Shape = Shape::Box;
const _: fn(f64) -> Shape = Shape::Sphere;
const _: fn(f64, f64) -> Shape = |height, radius| Shape::Cylinder { height, radius };
const _: fn(Vec<[f64; 3]>, Vec<[u32; 3]>) -> Shape = |vertices, triangles| Shape::Mesh { vertices, triangles };

// Users may list every field of `Pose` and every variant of `Outcome`, so neither can gain one.
const _: fn([f64; 3], [f64; 4]) -> Pose = |position, orientation| Pose { position, orientation };
const _: [fn(Error) -> Outcome; 2] = [Outcome::Braked, Outcome::Waiting];
const _: fn(Outcome) -> Option<Error> = |outcome| match outcome {
    Outcome::Kept | Outcome::Replanned => None,
    Outcome::Braked(error) | Outcome::Waiting(error) => Some(error),
};

#[test]
fn the_defaults_are_the_released_ones() {
    let options = Options::default();
    assert_eq!((options.planner.as_str(), options.parameters.len(), options.seed), ("auto", 0, 0));
    assert_eq!([options.time, options.improve, options.latency], [5, 0, 0].map(Duration::from_secs));
    assert!(!options.cancel.load(Ordering::Relaxed));

    let arm = ArmDescription::new("arm.urdf");
    assert_eq!((arm.urdf, arm.srdf, arm.joint_limits, arm.padding), ("arm.urdf".into(), None, None, 0.0));
    assert!(arm.package_paths.is_empty() && arm.xacro_args.is_empty());

    let request = ArmRequest::new(Vec::new(), ArmGoal::State("ready".into()));
    assert_eq!((request.group, request.velocity_scale, request.acceleration_scale), (None, 1.0, 1.0));

    let vehicle = VehicleDescription::new(Footprint::Disc(0.3), 0.8);
    assert_eq!([vehicle.turning_radius, vehicle.speed, vehicle.deceleration], [0.8, 1.0, 1.0]);
    assert!(!vehicle.reverse && !vehicle.allow_unknown);

    assert_eq!(Pose::at([1.0, 2.0, 3.0]), Pose { position: [1.0, 2.0, 3.0], orientation: [0.0, 0.0, 0.0, 1.0] });
}
