//! An arm's joint positions against time.

use plotters::prelude::*;

use super::Format;
use super::picture::{FONT, picture, span};
use super::recording::Recording;
use crate::failure::Result;
use crate::formats::{PlanResult, printable};
use crate::model::arm::Robot;

/// Draws the curve that the controller follows, with an upright line at each addition.
pub fn joint_picture(robot: &Robot, recording: &Recording, result: &PlanResult, format: Format) -> Result<Vec<u8>> {
    let Recording { motion, joints, .. } = recording;
    let curve = |joint: usize| motion.times.iter().zip(&motion.states).map(move |(time, state)| (*time, state[joint]));
    let positions = span(joints.iter().flat_map(|&joint| curve(joint)).map(|(_, position)| position));
    picture(&result.headline(), ((1000, 600), 1), format, |canvas| {
        let mut chart = ChartBuilder::on(canvas)
            .margin(20)
            .set_left_and_bottom_label_area_size(50)
            .build_cartesian_2d(span(motion.times.iter().copied()), positions.clone())?;
        chart.configure_mesh().max_light_lines(0).x_desc("time (s)").y_desc("position (rad or m)").draw()?;
        for (column, &joint) in joints.iter().enumerate() {
            let style = Palette99::pick(column).stroke_width(2);
            chart
                .draw_series(LineSeries::new(curve(joint), style))?
                .label(printable(&robot.joints[joint].name))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        for replan in &result.replans {
            chart.draw_series(LineSeries::new([(replan.at, positions.start), (replan.at, positions.end)], BLACK))?;
            chart.draw_series([Text::new(format!(" {}", replan.outcome), (replan.at, positions.end), (FONT, 14))])?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE.mix(0.8))
            .draw()
    })
}
