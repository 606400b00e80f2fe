//! The node's threads. The spin thread takes in messages, the executor thread follows one goal at a time, and a pool
//! answers the requests that move nothing. None of them waits for another.

mod acknowledger;
pub mod action_server;
mod controller_interface;
mod diagnostics;
mod executor_thread;
pub mod first_plan;
mod goal_queue;
mod pool;
mod sources;
mod spin_thread;
mod status_publisher;
#[cfg(test)]
mod tests;

pub use controller_interface::{Commanded, ControllerInterface};
pub use executor_thread::Reply;
pub use pool::{JobContext, PoolJob, THREADS};
pub use sources::{Edit, InputEvent, Request, Sources};
pub use spin_thread::{SPIN_PERIOD, Server};
