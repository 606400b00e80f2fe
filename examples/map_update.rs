//! A vehicle drives across a hall, a wall appears on its map, and it goes round.

use std::time::Duration;

use umbra_planner::{Error, Footprint, Map, Options, Outcome, Scene, Vehicle, VehicleDescription};

fn main() -> Result<(), Error> {
    // The hall is 16 m by 10 m, in free cells of 10 cm.
    let mut map = Map::new([160, 100], 0.1, [0.0; 3], &vec![0; 160 * 100])?;
    let turning_radius = 0.8;
    let mut description = VehicleDescription::new(Footprint::Disc(0.3), turning_radius);
    description.goal_tolerance = 0.25;
    let vehicle = Vehicle::new(&description, &map)?;

    let mut scene = Scene::default();
    let mut motion = vehicle.plan(&scene, [1.5, 5.0, 0.0], [14.5, 5.0, 0.0], &Options::default())?;
    println!("planned {:.2} m", motion.length());

    map.update([80, 35], [2, 30], &[100; 2 * 30])?;
    scene.set_map(&map);
    // On a robot, the closure looks up the vehicle's place on the route.
    match motion.replan(&scene, || Duration::from_secs(2)) {
        Outcome::Kept => println!("the way is still free"),
        Outcome::Replanned => println!("replanned: {:.2} m", motion.length()),
        Outcome::Braked(why) | Outcome::Waiting(why) => return Err(why),
    }
    Ok(())
}
