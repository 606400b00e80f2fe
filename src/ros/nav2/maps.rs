//! The map and Nav2's global costmap, each with the patches that follow it. A costmap holds the map, so once one has
//! arrived the map is no longer read.

use std::sync::Arc;

use futures::StreamExt;
use r2r::Node;
use r2r::map_msgs::msg::OccupancyGridUpdate;
use r2r::nav_msgs::msg::OccupancyGrid;

use super::state::{GridSource, VehicleState};
use crate::execution::Fault;
use crate::failure::{Failure, Result};
use crate::ros::convert::incoming;
use crate::ros::convert::time::{header, seconds};
use crate::ros::inputs::Inputs;
use crate::ros::qos::{LATCHED, LOSSLESS};
use crate::ros::server::{InputEvent, Sources};
use crate::scene::Grid;

const MAP: &str = "map";
const COSTMAP: &str = "global_costmap/costmap";

pub fn subscribe<Goal: 'static>(node: &mut Node, sources: &mut Sources<VehicleState, Goal>) -> Result<()> {
    for topic in [MAP, COSTMAP] {
        // The first kind of subscriber never matches a volatile publisher, and the second misses a latched map.
        for (qos, is_latched) in [(LATCHED, true), (LATCHED.volatile(), false)] {
            let maps = node.subscribe(topic, qos)?;
            sources.add_events(
                maps.map(move |map| InputEvent::edit(move |inputs, _| take_map(inputs, topic, is_latched, map))),
            );
        }
        let patches = node.subscribe(&format!("{topic}_updates"), LOSSLESS)?;
        sources
            .add_events(patches.map(move |patch| InputEvent::edit(move |inputs, _| take_patch(inputs, topic, &patch))));
    }
    Ok(())
}

fn take_map(inputs: &mut Inputs<VehicleState>, topic: &str, is_latched: bool, map: OccupancyGrid) -> Result<(), Fault> {
    #[cfg(test)]
    crate::ros::fault_injection::pause(&inputs.scene, topic);
    let source = &mut inputs.state.grid_source;
    // Both subscriptions bring a latched map, and the second copy must not undo a patch that came between them.
    if source.is_costmap && topic == MAP
        || source.unpaired.take_if(|(by, last)| *by != is_latched && **last == map).is_some()
    {
        return Ok(());
    }
    let (frame, stamp) = (map.header.frame_id.clone(), seconds(&map.header.stamp));
    inputs.take_reading(topic, |inputs, scene| {
        // A map is latched, and its stamp may lie long before anything that TF remembers.
        scene.set_grid(incoming::grid(&map, inputs.frame(&header(Default::default(), &frame))?)?);
        Ok(())
    })?;
    inputs.state.grid_source = GridSource {
        is_costmap: topic == COSTMAP,
        frame,
        stamp,
        heard: inputs.now,
        unpaired: Some((is_latched, Arc::new(map))),
    };
    Ok(())
}

/// A refused patch is recorded under the map's topic, since only a whole map restores the cells that were lost.
fn take_patch(inputs: &mut Inputs<VehicleState>, topic: &str, patch: &OccupancyGridUpdate) -> Result<(), Fault> {
    let (source, stamp) = (&inputs.state.grid_source, seconds(&patch.header.stamp));
    // Once the clock has gone back, every patch is stamped before the map.
    let is_outdated = 0.0 < stamp && stamp < source.stamp && source.heard <= inputs.now;
    if source.is_costmap && topic == MAP || is_outdated {
        return Ok(());
    }
    let grid = inputs.scene.grid.as_deref().filter(|_| source.is_costmap == (topic == COSTMAP));
    match patched(grid, &source.frame, patch).map(|grid| inputs.scene.set_grid(grid)) {
        Ok(()) => Ok(()),
        Err(failure) => {
            inputs.take_reading(topic, |_, _| Err(failure.within(format_args!("a patch on {topic}_updates"))))
        }
    }
}

fn patched(grid: Option<&Grid>, frame: &str, patch: &OccupancyGridUpdate) -> Result<Grid> {
    let grid = grid.ok_or_else(|| Failure::bad_input("no whole map has come before it"))?;
    let OccupancyGridUpdate { header, x, y, width, height, data } = patch;
    if !header.frame_id.is_empty() && header.frame_id.trim_start_matches('/') != frame.trim_start_matches('/') {
        return Err(Failure::bad_input(format!("its frame {:?} is not the map's, {frame:?}", header.frame_id)));
    }
    grid.patched([*x, *y].map(i64::from), [*width as usize, *height as usize], data)
}
