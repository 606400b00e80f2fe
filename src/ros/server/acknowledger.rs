//! A thread that answers one service, whatever the spin thread is doing.
//!
//! Nav2's behaviour tree gives up if a goal is not acknowledged within 20 ms, and the spin thread needs longer than
//! that to take in one large costmap. An r2r node has a single wait set, so the thread has a node of its own. That node
//! has the same name as the first. So the same remapping rules apply to it, and ROS lists its service under that name.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use futures::{FutureExt, StreamExt};
use r2r::{Context, Node, ServiceRequest, WrappedServiceTypeSupport};

use crate::failure::Result;
use crate::ros::handle::system_failure;
use crate::ros::qos::REQUESTS;

/// The thread notices within this time that it is to end.
const STOP_CHECK_PERIOD: Duration = Duration::from_millis(100);

pub struct Acknowledger {
    is_stopped: Arc<AtomicBool>,
    /// The thread hands its node back. To drop it early would take the first node's topics off ROS's graph too.
    thread: Option<JoinHandle<Node>>,
}

impl Acknowledger {
    /// Serves a service in the name of `node`. `answer` must not wait for anything.
    pub fn start<T: WrappedServiceTypeSupport + 'static>(
        node: &Node,
        service: &str,
        mut answer: impl FnMut(ServiceRequest<T>) + Send + 'static,
    ) -> Result<Self> {
        let mut own_node = Node::create(Context::create()?, &node.name()?, &node.namespace()?)?;
        let mut calls = own_node.create_service::<T>(service, REQUESTS)?;
        let is_stopped = Arc::<AtomicBool>::default();
        let stop_flag = is_stopped.clone();
        let serve = move || {
            loop {
                own_node.spin_once(STOP_CHECK_PERIOD);
                if stop_flag.load(Ordering::Relaxed) {
                    return own_node;
                }
                while let Some(call) = calls.next().now_or_never().flatten() {
                    answer(call);
                }
            }
        };
        let thread = std::thread::Builder::new().name("acknowledger".into()).spawn(serve).map_err(system_failure)?;
        Ok(Self { is_stopped, thread: Some(thread) })
    }

    /// Answers no more calls. A client would wait for ever for the result of a goal that is accepted during a shutdown.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }
}

impl Drop for Acknowledger {
    fn drop(&mut self) {
        self.stop();
        drop(self.thread.take().map(JoinHandle::join));
    }
}
