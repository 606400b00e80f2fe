//! Lets other threads and tasks use the node, which belongs to the spin thread, to add or remove an endpoint.

use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use r2r::Node;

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
}
