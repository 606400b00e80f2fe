//! The topics `robot_description` and `robot_description_semantic`. The node reads a description from its topic if no
//! parameter gives it. Otherwise it publishes it there, which is where MoveIt's C++ clients and RViz look for it.

use std::sync::PoisonError;
use std::time::{Duration, Instant};

use futures::{FutureExt, Stream, StreamExt};
use r2r::std_msgs::msg::String as Text;
use r2r::{Node, ParameterValue};

use crate::failure::Result;
use crate::ros::handle::Handle;
use crate::ros::node_access::NodeAccess;
use crate::ros::parameters::ArmParameters;
use crate::ros::qos::LATCHED;
use crate::ros::server::SPIN_PERIOD;

const URDF_TOPIC: &str = "robot_description";
const SRDF_TOPIC: &str = "robot_description_semantic";

/// If no description has arrived on a topic after this long, nobody is taken to publish one.
const DISCOVERY_TIME: Duration = Duration::from_secs(2);

/// Fills in from their latched topics the descriptions that no parameter gives. Those are not published again.
pub async fn await_descriptions(node: &mut Node, parameters: &mut ArmParameters) -> Result<()> {
    let handle = Handle::new(node);
    if parameters.urdf.is_none() {
        handle.info("no parameter describes a robot; waiting for an arm's URDF on the topic robot_description");
        let topic = node.subscribe(URDF_TOPIC, LATCHED)?;
        parameters.urdf = first_text(node, topic, Duration::MAX).await;
        parameters.publishes_urdf = Some(false);
    }
    if parameters.srdf.is_none() {
        let topic = node.subscribe(SRDF_TOPIC, LATCHED)?;
        parameters.srdf = first_text(node, topic, DISCOVERY_TIME).await;
        parameters.publishes_srdf = false;
    }
    if parameters.srdf.is_none() {
        handle.warn(&["there is no robot_description_semantic, so only neighbouring links may touch".into()]);
    }
    // pymoveit2 and other tools read them from the node's parameters.
    let mut listed = node.params.lock().unwrap_or_else(PoisonError::into_inner);
    for (name, text) in [(URDF_TOPIC, &parameters.urdf), (SRDF_TOPIC, &parameters.srdf)] {
        listed[name].value = text.clone().map_or(ParameterValue::NotSet, ParameterValue::String);
    }
    Ok(())
}

async fn first_text(node: &mut Node, mut topic: impl Stream<Item = Text> + Unpin, wait: Duration) -> Option<String> {
    let began = Instant::now();
    while began.elapsed() < wait {
        node.spin_once(SPIN_PERIOD);
        if let Some(text) = topic.next().now_or_never().flatten() {
            return Some(text.data);
        }
        tokio::task::yield_now().await;
    }
    None
}

/// Publishes the descriptions that the parameters ask for.
pub fn publish(node: &mut Node, access: &NodeAccess, parameters: &ArmParameters) -> Result<()> {
    if let Some(srdf) = parameters.srdf.clone().filter(|srdf| parameters.publishes_srdf && !srdf.is_empty()) {
        node.create_publisher(SRDF_TOPIC, LATCHED)?.publish(&Text { data: srdf })?;
    }
    // A controller manager loads its hardware from the first URDF that it hears, and the URDF of a MoveIt package
    // often names mock hardware. Such a robot has a robot_state_publisher, so the topic is left to that.
    let is_wanted = |urdf: &String| parameters.publishes_urdf.unwrap_or_else(|| !urdf.contains("<ros2_control"));
    match parameters.urdf.clone().filter(is_wanted) {
        Some(urdf) => publish_urdf_while_alone(node, access.clone(), urdf),
        None => Ok(()),
    }
}

/// Publishes the URDF unless another node does, and withdraws it when another node begins to.
fn publish_urdf_while_alone(node: &mut Node, access: NodeAccess, urdf: String) -> Result<()> {
    let handle = Handle::new(node);
    // The history holds both the node's own message and another node's.
    let mut heard = node.subscribe::<Text>(URDF_TOPIC, LATCHED.keep_last(2))?;
    let publisher = node.create_publisher(URDF_TOPIC, LATCHED)?;
    tokio::spawn(async move {
        if tokio::time::timeout(DISCOVERY_TIME, heard.next()).await.is_err() {
            handle.info("no other node publishes robot_description, so this one does");
            handle.publish(&publisher, &Text { data: urdf });
            // Of the next two messages, one is the node's own.
            heard.take(2).count().await;
            handle.info("another node publishes robot_description now, so this one no longer does");
        }
        access.run(move |node| node.destroy_publisher(publisher));
    });
    Ok(())
}
