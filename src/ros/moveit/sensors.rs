//! Octomaps and point clouds that come on topics of their own.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use futures::channel::mpsc::unbounded;
use futures::stream::select;
use futures::{Stream, StreamExt};
use r2r::octomap_msgs::msg::{Octomap, OctomapWithPose};
use r2r::sensor_msgs::msg::PointCloud2;
use r2r::{Node, QosProfile};

use super::state::ArmState;
use crate::failure::{Failure, Reason, Result};
use crate::geometry::Voxels;
use crate::ros::convert::incoming;
use crate::ros::convert::time::{header, time_of};
use crate::ros::inputs::{Inputs, RobotFeedback};
use crate::ros::panics::catch_panic;
use crate::ros::parameters::CloudParameters;
use crate::ros::qos::LATCHED;
use crate::ros::server::{Edit, InputEvent, Sources};
use crate::scene::{Cloud, voxelize};

/// How long a cloud waits for the transforms of its own instant.
const TRANSFORM_WAIT: Duration = Duration::from_millis(100);

/// How long an octomap waits for its frame. A latched one may overtake `/tf_static`, and does not come again.
const FRAME_WAIT: Duration = Duration::from_secs(1);

/// Puts into the inputs what a message was found to show.
type SensorUpdate = Box<dyn FnOnce(&mut Inputs<ArmState>) + Send>;

pub fn subscribe<Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<ArmState, Goal>,
    parameters: CloudParameters,
) -> Result<()> {
    // The first kind of subscriber never matches a volatile publisher, and the second misses a latched octomap.
    let octomaps = select(node.subscribe("octomap", LATCHED)?, node.subscribe("octomap", LATCHED.volatile())?);
    read_on_own_thread(sources, "octomap", octomaps, read_octomap);
    for topic in &parameters.topics {
        let qos = if parameters.is_reliable { QosProfile::default() } else { QosProfile::sensor_data() };
        let clouds = node.subscribe(topic, qos.keep_last(1))?;
        let (sensor, parameters) = (topic.clone(), parameters.clone());
        read_on_own_thread(sources, topic, clouds, move |cloud, inputs| {
            let base = inputs.scene.base;
            let (voxels, sensor) = (obstacles(&cloud, inputs, &parameters)?, sensor.clone());
            Ok(Box::new(move |inputs| {
                inputs.scene.set_cloud_seen_from(base, &sensor, voxels);
                inputs.hear(&format!("the sensor on {sensor}"));
            }))
        });
    }
    Ok(())
}

/// Reads a topic's messages on a thread of its own: they take too long for the spin thread, and must not queue
/// behind a plan. If they come faster than they are read, only the newest counts.
fn read_on_own_thread<Message: Send + 'static, Goal: 'static>(
    sources: &mut Sources<ArmState, Goal>,
    topic: &str,
    messages: impl Stream<Item = Message> + 'static,
    read: impl Fn(Message, Inputs<ArmState>) -> Result<SensorUpdate> + Send + 'static,
) {
    let (jobs, queue) = mpsc::channel();
    let (edits, finished) = unbounded();
    let topic = topic.to_owned();
    sources.add_events(finished.map(InputEvent::Edit));
    sources.add_events(messages.map(move |message| {
        let jobs = jobs.clone();
        InputEvent::edit(move |inputs, _| {
            _ = jobs.send((message, inputs.clone()));
            Ok(())
        })
    }));
    std::thread::spawn(move || {
        while let Ok(first) = queue.recv() {
            let (message, inputs) = queue.try_iter().last().unwrap_or(first);
            let found = catch_panic(|| Ok(read(message, inputs)?)).map_err(|fault| Failure::bad_input(fault.message));
            let topic = topic.clone();
            let edit: Edit<ArmState> = Box::new(move |inputs, _| {
                let outcome = found.map(|put| put(inputs));
                inputs.take_reading(&topic, |_, _| outcome)
            });
            _ = edits.unbounded_send(edit);
        }
    });
}

fn wait_until(limit: Duration, is_ready: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_ready() && began.elapsed() < limit {
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn read_octomap(octomap: Octomap, mut inputs: Inputs<ArmState>) -> Result<SensorUpdate> {
    let latest = header(Duration::ZERO, &octomap.header.frame_id);
    wait_until(FRAME_WAIT, || octomap.data.is_empty() || inputs.frame(&latest).is_ok());
    inputs.follow_base()?;
    let (mut placed, mut read) = (OctomapWithPose { octomap, ..Default::default() }, inputs.scene.clone());
    inputs.pin_octomap(&mut placed, &mut read)?;
    read.set_octomap(&incoming::octomap(&placed), inputs.state.frames(), &mut Vec::new())?;
    Ok(Box::new(move |inputs| inputs.scene.copy_octomap(&read)))
}

/// What a cloud shows besides the robot, as it stood when the cloud was taken.
fn obstacles(
    cloud: &PointCloud2,
    mut inputs: Inputs<ArmState>,
    parameters: &CloudParameters,
) -> Result<Option<Voxels>> {
    let layout = Cloud {
        width: cloud.width as usize,
        height: cloud.height as usize,
        fields: cloud.fields.iter().map(|field| (field.name.as_str(), field.offset as usize, field.datatype)).collect(),
        is_bigendian: cloud.is_bigendian,
        point_step: cloud.point_step as usize,
        row_step: cloud.row_step as usize,
        data: &cloud.data,
    };
    let points = layout.points()?;
    if inputs.state.stamps.iter().all(Option::is_none) {
        let message = "no joint state has arrived, so the robot cannot be told from obstacles";
        return Err(Failure::new(Reason::UnknownFrame, message));
    }
    if let Some(time) = time_of(&cloud.header) {
        let (base, frame) = (inputs.state.frames().planning_frame(), &cloud.header.frame_id);
        wait_until(TRANSFORM_WAIT, || inputs.transforms.known_until(base, frame).is_none_or(|end| end >= time));
        inputs.state.rewind(time);
    }
    let Inputs { state, scene, .. } = &inputs;
    // A cube that is kept must not reach into the margin with a corner.
    let margin = parameters.margin + 0.5 * 3.0_f64.sqrt() * parameters.voxel_size;
    let is_own = state.model.self_filter(&state.positions, scene, margin);
    Ok(voxelize(&points, inputs.frame(&cloud.header)?, parameters.voxel_size, is_own))
}
