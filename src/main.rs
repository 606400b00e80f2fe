//! Umbra plans proven motion for arms and Dubins vehicles, and repairs it while the robot moves.

mod collision;
mod failure;
mod formats;
mod planners;
mod replan;
mod robot;
mod search;
mod space;
#[cfg(test)]
mod testing;
mod trajectory;
mod world;

fn main() {}
