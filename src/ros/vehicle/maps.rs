//! The map and Nav2's global costmap, each with the patches that follow it. A costmap holds the map, so once one has
//! arrived the map is no longer read.

use std::sync::Arc;

use futures::StreamExt;
use r2r::Node;
use r2r::map_msgs::msg::OccupancyGridUpdate;
use r2r::nav_msgs::msg::OccupancyGrid;

use super::{Goal, VehicleState};
use crate::failure::{Failure, Result};
use crate::ros::fault::Fault;
use crate::ros::handle::{LATCHED, header, seconds};
use crate::ros::incoming;
use crate::ros::inputs::Inputs;
use crate::ros::server::{LOSSLESS, News, Sources};
use crate::scene::Grid;

const MAP: &str = "map";
const COSTMAP: &str = "global_costmap/costmap";

/// Where the scene's grid came from.
#[derive(Clone, Default)]
pub struct Chart {
    is_costmap: bool,
    frame: String,
    stamp: f64,
    /// When it arrived, on the node's clock.
    heard: f64,
    /// The last whole grid and whether the latched subscription brought it, until the other has brought it too.
    unpaired: Option<(bool, Arc<OccupancyGrid>)>,
}

pub fn subscribe(node: &mut Node, sources: &mut Sources<VehicleState, Goal>) -> Result<()> {
    for topic in [MAP, COSTMAP] {
        // The first kind of subscriber never matches a volatile publisher, and the second misses a latched map.
        for (qos, is_latched) in [(LATCHED, true), (LATCHED.volatile(), false)] {
            let maps = node.subscribe(topic, qos)?;
            sources
                .add_news(maps.map(move |map| News::edit(move |inputs, _| take_map(inputs, topic, is_latched, map))));
        }
        let patches = node.subscribe(&format!("{topic}_updates"), LOSSLESS)?;
        sources.add_news(patches.map(move |patch| News::edit(move |inputs, _| take_patch(inputs, topic, &patch))));
    }
    Ok(())
}

fn take_map(inputs: &mut Inputs<VehicleState>, topic: &str, is_latched: bool, map: OccupancyGrid) -> Result<(), Fault> {
    let chart = &mut inputs.state.chart;
    // Both subscriptions bring a latched map, and the second copy must not undo a patch that came between them.
    if chart.is_costmap && topic == MAP
        || chart.unpaired.take_if(|(by, last)| *by != is_latched && **last == map).is_some()
    {
        return Ok(());
    }
    let (frame, stamp) = (map.header.frame_id.clone(), seconds(&map.header.stamp));
    inputs.take_reading(topic, |inputs, scene| {
        // A map is latched, and its stamp may lie long before anything that TF remembers.
        scene.set_grid(incoming::grid(&map, inputs.frame(&header(Default::default(), &frame))?)?);
        Ok(())
    })?;
    inputs.state.chart = Chart {
        is_costmap: topic == COSTMAP,
        frame,
        stamp,
        heard: inputs.now,
        unpaired: Some((is_latched, Arc::new(map))),
    };
    Ok(())
}

/// A refused patch is booked under the map's topic, since only a whole map makes up for the cells that were lost.
fn take_patch(inputs: &mut Inputs<VehicleState>, topic: &str, patch: &OccupancyGridUpdate) -> Result<(), Fault> {
    let (chart, stamp) = (&inputs.state.chart, seconds(&patch.header.stamp));
    // Once the clock has gone back, every patch is stamped before the map.
    let is_outdated = 0.0 < stamp && stamp < chart.stamp && chart.heard <= inputs.now;
    if chart.is_costmap && topic == MAP || is_outdated {
        return Ok(());
    }
    let grid = inputs.scene.grid.as_deref().filter(|_| chart.is_costmap == (topic == COSTMAP));
    match patched(grid, &chart.frame, patch).map(|grid| inputs.scene.set_grid(grid)) {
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
