//! A picture from above: the last search, the paths that were abandoned, and the route that was taken.

use parry3d_f64::glamx::DVec2;
use plotters::prelude::*;

use super::Format;
use super::cells::CellKind;
use super::floor::{FINE, Floor, FloorChart, closed};
use super::picture::{Canvas, Drawn, FONT, picture};
use super::plane::{Plane, Poses, ways};
use super::recording::Polyline;
use crate::failure::Result;
use crate::space::dubins::pose;

/// The robot is drawn this many times along its route.
const FOOTPRINTS: usize = 20;
const FEW_BRANCHES: usize = 30;
const LEGEND_PIXELS: u32 = 26;

const OCCUPIED: RGBColor = RGBColor(51, 65, 85);
const UNKNOWN: RGBColor = RGBColor(203, 213, 225);
const COSTLY: RGBColor = RGBColor(254, 243, 199);
const ADDED: RGBColor = RGBColor(245, 140, 30);
const SEARCH: RGBColor = RGBColor(125, 190, 180);
const TRIMMED: RGBColor = RGBColor(240, 130, 190);
const OLD_PATH: RGBColor = RGBColor(100, 116, 139);
const ROUTE: RGBColor = RGBColor(29, 98, 230);
const START: RGBColor = RGBColor(0, 150, 70);
const GOAL: RGBColor = RGBColor(124, 58, 237);
const FAULT: RGBColor = RGBColor(225, 29, 43);

pub fn plane_picture(plane: &Plane, heading: &str, format: Format) -> Result<Vec<u8>> {
    let floor = Floor::around(&plane.shown);
    let (width, height) = floor.size();
    let driven = ways(&plane.poses);
    let searched = plane.searches.iter().rfind(|search| !search.lines.is_empty());
    let searched: Vec<_> = searched.iter().flat_map(|search| &search.lines).collect();
    let trimmed: Vec<_> = plane.searches.iter().flat_map(|search| &search.trimmed).collect();
    let layers: [(&str, ShapeStyle, Vec<&Polyline>); 4] = [
        ("search", branch_style(SEARCH, &searched), searched),
        ("trimmed", branch_style(TRIMMED, &trimmed), trimmed),
        ("old path", OLD_PATH.stroke_width(2 * FINE), plane.plans.iter().flat_map(|plan| &plan.leavings).collect()),
        ("route", ROUTE.stroke_width(3 * FINE), driven.iter().filter(|way| way.len() > 1).collect()),
    ];
    picture(heading, ((width, LEGEND_PIXELS + height), FINE), format, |canvas| {
        let (above, below) = canvas.split_vertically(FINE * LEGEND_PIXELS);
        let named = layers.iter().filter(|(.., lines)| !lines.is_empty()).map(|&(name, style, _)| (name, style.color));
        let ends =
            [("start", START), ("goal", GOAL)].into_iter().chain(plane.fault.as_ref().map(|_| ("contact", FAULT)));
        legend(&above, named.chain(ends.map(|(name, colour)| (name, colour.to_rgba()))))?;

        let chart = &mut floor.chart(&below, plane.unit)?;
        surroundings(chart, plane, &floor)?;
        for (_, style, lines) in &layers {
            chart.draw_series(lines.iter().map(|line| PathElement::new(line.to_vec(), *style)))?;
        }
        let every = plane.poses.len().div_ceil(FOOTPRINTS);
        chart.draw_series(
            plane
                .poses
                .iter()
                .step_by(every)
                .flat_map(|poses| footprints(plane, &floor, poses, ROUTE.mix(0.4).stroke_width(FINE))),
        )?;
        let goals = plane.goals.iter().map(|goal| (goal, GOAL));
        for (poses, colour) in goals.chain([(&plane.start, START)]).chain(plane.fault.iter().map(|it| (it, FAULT))) {
            chart.draw_series(footprints(plane, &floor, poses, colour.stroke_width(3 * FINE)))?;
            chart.draw_series(poses.iter().map(|&[x, y, _]| Circle::new((x, y), 5 * FINE, colour.filled())))?;
        }
        Ok(())
    })
}

/// Chooses the style of a tree's branches. A small tree lies mostly under the path, so its lines are wider.
fn branch_style(colour: RGBColor, lines: &[&Polyline]) -> ShapeStyle {
    colour.stroke_width(if lines.len() < FEW_BRANCHES { 7 * FINE } else { FINE })
}

fn legend<'a>(canvas: &Canvas, entries: impl Iterator<Item = (&'a str, RGBAColor)>) -> Drawn {
    let at = |x: i32, y: i32| (FINE as i32 * x, FINE as i32 * y);
    (22..).step_by(120).zip(entries).try_for_each(|(x, (name, colour))| {
        canvas.draw(&PathElement::new([at(x, 14), at(x + 24, 14)], colour.stroke_width(4 * FINE)))?;
        canvas.draw(&Text::new(name, at(x + 30, 8), (FONT, 17 * FINE)))
    })
}

/// Draws the map, the cost zones (green if cheap, red if expensive) and the obstacles, as they are at the end.
fn surroundings(chart: &mut FloorChart, plane: &Plane, floor: &Floor) -> Drawn {
    for cells in plane.maps.iter().filter(|presence| presence.until.is_none()).map(|presence| &presence.thing) {
        let colour = |kind| match kind {
            CellKind::Costly => COSTLY,
            CellKind::Unknown => UNKNOWN,
            CellKind::Occupied => OCCUPIED,
            CellKind::Added => ADDED,
        };
        // Runs overlap a little, or antialiasing would leave seams between them.
        let run = |&(kind, area)| Polygon::new(cells.corners(area, 0.5 * floor.pixel()), colour(kind));
        chart.draw_series(cells.runs.iter().map(run))?;
    }
    for (corners, cost) in &plane.zones {
        let tint = if *cost < 1.0 { START } else { RED }.mix(cost.ln().abs().min(1.5) / 4.0);
        chart.draw_series([WHITE.filled(), tint.filled()].map(|style| Polygon::new(corners.clone(), style)))?;
        chart
            .draw_series(corners.last().map(|&corner| Text::new(format!(" cost {cost}"), corner, (FONT, 16 * FINE))))?;
    }
    for presence in plane.obstacles.iter().filter(|presence| presence.until.is_none()) {
        let colour = match (presence.thing.is_lit, presence.is_added) {
            (true, _) => FAULT,
            (false, true) => ADDED,
            (false, false) => OCCUPIED,
        };
        let polygons = presence.thing.polygons.iter().cloned();
        let fill = colour.mix(if plane.is_shadow { 0.1 } else { 1.0 });
        chart.draw_series(polygons.clone().map(|corners| Polygon::new(corners, fill)))?;
        // The edge alone shows a wall that has no thickness.
        chart.draw_series(polygons.map(|corners| PathElement::new(closed(corners), colour.stroke_width(FINE))))?;
    }
    chart.draw_series([PathElement::new(closed(plane.border.clone()), BLACK.stroke_width(FINE))]).map(|_| ())
}

fn footprints(plane: &Plane, floor: &Floor, poses: &Poses, style: ShapeStyle) -> Vec<PathElement<(f64, f64)>> {
    let placed = poses.iter().zip(&plane.bodies).flat_map(|(at, polygons)| {
        polygons.iter().map(|corners| corners.iter().map(|&corner| (pose(at) * DVec2::from(corner)).into()).collect())
    });
    placed.map(|corners| PathElement::new(closed(floor.clipped(corners)), style)).collect()
}
