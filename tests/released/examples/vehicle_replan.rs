// A vehicle drives down an aisle, a pallet is set down in it, and it goes round. Run it from the root of the source.

use std::time::Duration;

use umbra_planner::{Error, Footprint, Options, Outcome, Pose, Scene, Shape, Vehicle, VehicleDescription};

fn main() -> Result<(), Error> {
    let turning_radius = 0.8;
    let description = VehicleDescription::new(Footprint::Disc(0.3), turning_radius);
    let vehicle = Vehicle::load(&description, "examples/maps/yard.yaml")?;

    let mut scene = Scene::default();
    let mut motion = vehicle.plan(&scene, [1.5, 5.0, 0.0], [14.5, 5.0, 0.0], &Options::default())?;
    println!("planned {:.2} m", motion.length());

    scene.add("pallet", Shape::Box([1.2, 0.8, 0.5]), Pose::at([8.0, 5.0, 0.25]))?;
    // On a robot, the closure looks up the vehicle's place on the route.
    match motion.replan(&scene, || Duration::from_secs(2)) {
        Outcome::Kept => println!("the way is still free"),
        Outcome::Replanned => println!("replanned: {:.2} m in {} poses", motion.length(), motion.poses().len()),
        Outcome::Braked(why) | Outcome::Waiting(why) => return Err(why),
    }
    Ok(())
}
