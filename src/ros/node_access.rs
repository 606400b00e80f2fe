//! Lets other threads and tasks use the node, which belongs to the spin thread, to add or remove an endpoint.

use std::sync::atomic::AtomicBool;
use std::sync::mpsc::channel;
use std::time::Duration;

use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use r2r::Node;

use super::waiting::wait_for;
use crate::execution::Fault;
use crate::failure::Result;

pub type NodeTask = Box<dyn FnOnce(&mut Node) + Send>;

#[derive(Clone)]
pub struct NodeAccess(UnboundedSender<NodeTask>);

impl NodeAccess {
    /// Also returns the tasks, which the spin thread has to run.
    pub fn new() -> (Self, UnboundedReceiver<NodeTask>) {
        let (sender, tasks) = unbounded();
        (Self(sender), tasks)
    }

    /// The task runs after the next spin, unless the node shuts down first.
    pub fn run(&self, task: impl FnOnce(&mut Node) + Send + 'static) {
        _ = self.0.unbounded_send(Box::new(task));
    }

    /// Waits for what the task makes, so the spin thread must not call this. A shutdown cancels every goal.
    pub fn call<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Node) -> Result<T> + Send + 'static,
        cancel: &AtomicBool,
    ) -> Result<T, Fault> {
        let (sender, made) = channel();
        self.run(move |node| _ = sender.send(task(node)));
        Ok(wait_for(Duration::MAX, cancel, || made.try_recv().map_err(|_| Fault::shutdown()))??)
    }
}
