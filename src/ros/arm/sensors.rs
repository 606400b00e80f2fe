//! Octomaps and point clouds that come on topics of their own.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use r2r::octomap_msgs::msg::{Octomap, OctomapWithPose};
use r2r::sensor_msgs::msg::PointCloud2;
use r2r::{Node, QosProfile};

use super::state::ArmState;
use crate::failure::{Failure, Reason, Result};
use crate::robot::Voxels;
use crate::ros::fault::survive;
use crate::ros::frames::time_of;
use crate::ros::handle::LATCHED;
use crate::ros::inputs::{Inputs, Sensed};
use crate::ros::parameters::CloudParameters;
use crate::ros::server::{Edit, News, Sources};
use crate::world::{Cloud, voxelize};

/// How long a cloud waits for the transforms of its own instant.
const TRANSFORM_WAIT: Duration = Duration::from_millis(100);

pub fn subscribe<Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<ArmState, Goal>,
    parameters: CloudParameters,
) -> Result<()> {
    // The first kind of subscriber never matches a volatile publisher, and the second misses a latched octomap.
    for qos in [LATCHED, LATCHED.volatile()] {
        sources.add_news(node.subscribe("octomap", qos)?.map(|octomap: Octomap| {
            let placed = OctomapWithPose { octomap, ..Default::default() };
            News::edit(|inputs, warnings| inputs.take_octomap(placed, warnings))
        }));
    }
    let (edits, finished) = unbounded();
    sources.add_news(finished.map(News::Edit));
    for topic in &parameters.topics {
        let (jobs, queue) = mpsc::channel();
        sources.add_news(node.subscribe(topic, QosProfile::sensor_data().keep_last(1))?.map(move |cloud| {
            let jobs = jobs.clone();
            News::edit(move |inputs, _| {
                _ = jobs.send((cloud, inputs.clone()));
                Ok(())
            })
        }));
        let (topic, parameters, edits) = (topic.clone(), parameters.clone(), edits.clone());
        std::thread::spawn(move || filter_clouds(&topic, &parameters, &queue, &edits));
    }
    Ok(())
}

/// A cloud takes too long for the spinning thread, and must not queue behind a plan. If they come faster than they
/// are filtered, only the newest counts.
fn filter_clouds(
    topic: &str,
    parameters: &CloudParameters,
    queue: &mpsc::Receiver<(PointCloud2, Inputs<ArmState>)>,
    edits: &UnboundedSender<Edit<ArmState>>,
) {
    while let Ok(first) = queue.recv() {
        let (cloud, inputs) = queue.try_iter().last().unwrap_or(first);
        let (voxels, topic) = (survive(|| Ok(obstacles(&cloud, inputs, parameters)?)), topic.to_owned());
        _ = edits.unbounded_send(Box::new(move |inputs, _| {
            inputs.take_reading(&topic, |_, scene| {
                scene.set_cloud(&topic, voxels.map_err(|fault| Failure::bad_input(fault.message))?);
                Ok(())
            })
        }));
    }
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
        await_transforms(&inputs, &cloud.header.frame_id, time);
        inputs.state.rewind(time);
    }
    let Inputs { state, scene, .. } = &inputs;
    // A cube that is kept must not reach into the margin with a corner.
    let margin = parameters.margin + 0.5 * 3.0_f64.sqrt() * parameters.voxel_size;
    let is_own = state.model.own_body(&state.positions, scene, margin);
    Ok(voxelize(&points, inputs.frame(&cloud.header)?, parameters.voxel_size, is_own))
}

fn await_transforms(inputs: &Inputs<ArmState>, frame: &str, time: f64) {
    let (began, base) = (Instant::now(), inputs.state.frames().planning_frame());
    while inputs.transforms.known_until(base, frame).is_some_and(|end| end < time) && began.elapsed() < TRANSFORM_WAIT {
        std::thread::sleep(TRANSFORM_WAIT / 20);
    }
}
