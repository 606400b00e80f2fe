//! The ROS 2 node. It converts messages and schedules work; all planning is the core's.
//!
//! One thread spins r2r and folds every message into a snapshot of the inputs (`server`). A second follows the
//! live goal (`pilot`), through a driver for the kind of robot (`arm`, `vehicle`). Requests that only plan run
//! on a small pool, so they delay neither.

mod action;
mod arm;
mod diagnostics;
mod fault;
mod frames;
mod handle;
mod heap;
mod incoming;
mod inputs;
mod markers;
mod outgoing;
mod parameters;
mod pilot;
mod pulses;
mod reporter;
mod server;
mod task;
mod transforms;
#[cfg(test)]
mod tripwire;
mod vehicle;

use std::pin::pin;
use std::time::Duration;

use tokio::signal::unix::{SignalKind, signal};

use crate::failure::{Failure, Result};
use parameters::RobotParameters;

/// How long the node's end waits for work that cannot be cancelled, such as inverse kinematics.
const LAST_CALL: Duration = Duration::from_secs(1);

fn system_failure(error: std::io::Error) -> Failure {
    Failure::bad_input(format!("the node cannot start: {error}"))
}

/// Runs until a signal ends it. r2r reads `--ros-args` from the process's arguments itself.
pub fn run() -> Result<()> {
    heap::bound_spare();
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder.max_blocking_threads(server::THREADS).enable_all().build().map_err(system_failure)?;
    let outcome = runtime.block_on(serve());
    runtime.shutdown_timeout(LAST_CALL);
    outcome
}

async fn serve() -> Result<()> {
    let mut stop = pin!(stop_signal()?);
    let mut node = r2r::Node::create(context()?, "umbra", "")?;
    let mut warnings = Vec::new();
    let (robot, configuration) = parameters::read(&mut node, &mut warnings)?;
    handle::Handle::new(&node).warn(&warnings);
    match robot {
        RobotParameters::Vehicle(parameters) => vehicle::server(node, parameters, configuration)?.run(stop).await,
        RobotParameters::Arm(mut parameters) => {
            tokio::select! {
                () = &mut stop => return Ok(()),
                found = arm::await_descriptions(&mut node, &mut parameters) => found?,
            }
            arm::server(node, parameters, configuration)?.run(stop).await
        }
    }
}

/// r2r panics on arguments that rcl refuses, such as a missing parameter file.
fn context() -> Result<r2r::Context> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    let refused = |panic| Failure::bad_input(format!("ROS cannot start: {:?}", fault::panic_text(&panic)));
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
