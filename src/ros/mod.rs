//! The ROS 2 node. It converts messages and schedules work. All planning and all policy belong to the core.
//!
//! | Module | Job |
//! |---|---|
//! | `convert` | Turns messages into the core's types, and back |
//! | `inputs` | Folds all that the node hears into a snapshot: the scene, the robot's state and TF |
//! | `controllers` | Sends trajectories to the robot |
//! | `server` | Runs the spin thread, the executor thread and the pool for requests that only plan |
//! | `moveit`, `nav2` | Offer an arm's and a vehicle's topics, services and actions |

mod controllers;
mod convert;
#[cfg(test)]
mod fault_injection;
mod handle;
mod heap;
mod inputs;
mod moveit;
mod nav2;
mod node_access;
mod panics;
mod parameters;
mod qos;
mod rosout;
mod server;
mod waiting;

use std::pin::pin;
use std::time::Duration;

use tokio::signal::unix::{SignalKind, signal};

use crate::failure::{Failure, Result};
use handle::system_failure;
use parameters::RobotParameters;

/// How long a shutdown waits for work that cannot be cancelled, such as inverse kinematics.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(1);

/// Runs until a signal ends it. r2r reads `--ros-args` from the process's arguments itself.
pub fn run() -> Result<()> {
    heap::bound_spare();
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder.max_blocking_threads(server::THREADS).enable_all().build().map_err(system_failure)?;
    let outcome = runtime.block_on(serve());
    runtime.shutdown_timeout(SHUTDOWN_TIMEOUT);
    outcome
}

async fn serve() -> Result<()> {
    let mut stop = pin!(stop_signal()?);
    let mut node = r2r::Node::create(context()?, "umbra", "")?;
    rosout::start(&mut node)?;
    let mut warnings = Vec::new();
    let (robot, configuration) = parameters::read(&mut node, &mut warnings)?;
    handle::Handle::new(&node).warn(&warnings);
    match robot {
        RobotParameters::Vehicle(parameters) => nav2::server(node, parameters, configuration)?.run(stop).await,
        RobotParameters::Arm(mut parameters) => {
            tokio::select! {
                () = &mut stop => return Ok(()),
                found = moveit::await_descriptions(&mut node, &mut parameters) => found?,
            }
            moveit::server(node, parameters, configuration)?.run(stop).await
        }
    }
}

/// r2r panics on arguments that rcl refuses, such as a missing parameter file.
fn context() -> Result<r2r::Context> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    let refused = |panic| Failure::bad_input(format!("ROS cannot start: {:?}", panics::panic_text(&panic)));
    Ok(context.map_err(refused)??)
}

fn stop_signal() -> Result<impl Future<Output = ()>> {
    let listen = |kind| signal(kind).map_err(system_failure);
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut terminate = listen(SignalKind::terminate())?;
    let mut hangup = listen(SignalKind::hangup())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
    })
}
