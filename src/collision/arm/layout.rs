//! What has to stay apart during one request: the robot's bodies, their pairs and the obstacles.

use std::cell::OnceCell;
use std::sync::Arc;

use super::chain::{Chain, Lever, Levers};
use super::model::{ArmModel, Part};
use super::obstacles::Obstacles;
use super::pair_table::PairTable;
use super::rigid::Rigid;
use super::screen::{Columns, Sphere, columns};
use crate::scene::{Matrix, MatrixEntry, Object, PlanningScene};

/// A scene's collision matrix, with the entry of each body.
type BodyMatrix<'a> = (&'a Matrix, Vec<MatrixEntry>);

/// Two things that must not touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pair {
    World {
        body: usize,
        obstacle: usize,
    },
    /// An index into `Layout::link_pairs`.
    Links(usize),
}

pub struct Layout<'a> {
    pub model: &'a ArmModel,
    pub chain: Chain,
    /// From the tip to the root, since the tip is the likeliest to hit something.
    pub bodies: Vec<Body>,
    pub link_pairs: Vec<LinkPair<'a>>,
    pub obstacles: Obstacles,
    /// Bodies and obstacles that the scene allows to touch, sorted.
    pub exempt: Vec<Pair>,
    /// No point of a moving body gets farther than this from the root.
    pub reach: f64,
}

/// A part of the robot, placed in the chain.
pub struct Body {
    pub part: Part,
    pub frame: usize,
    /// The link's pose in its frame.
    pub mount: Rigid,
    pub mount_columns: Columns,
    /// How much larger it counts towards obstacles.
    pub padding: f64,
    /// The sphere that encloses it, in the coordinates of its frame.
    pub outer: Sphere,
    /// The joints that move it relative to the root.
    pub levers: Levers,
}

/// Two bodies. The motion of the first is reckoned relative to the second.
pub struct LinkPair<'a> {
    pub moving: usize,
    pub fixed: usize,
    /// Whether one is held beside the other. No motion changes such a pair, so only starts and goals test it.
    pub is_rigid: bool,
    /// Most pairs never come near enough to need them.
    levers: OnceCell<Box<[Lever]>>,
    /// With where each of its axes gets its position from.
    pub table: Option<(&'a PairTable, [Position; 2])>,
}

#[derive(Clone, Copy)]
pub enum Position {
    /// An index into `Chain::joints`.
    Moving(usize),
    Held(f64),
}

impl Body {
    pub fn new(chain: &Chain, part: Part, padding: f64) -> Self {
        let (frame, mount) = (chain.mounts[part.link].0, Rigid::from(chain.mounts[part.link].1));
        let (outer, mount_columns) = (part.geometry.tree.spheres[0].moved(&mount), columns(&mount));
        let mut body = Self { part, frame, mount, mount_columns, padding, outer, levers: Levers::new() };
        body.levers = body.levers_from(chain, 0);
        body
    }

    pub fn levers_from(&self, chain: &Chain, reference: usize) -> Levers {
        chain.levers(self.frame, self.outer.centre(), self.outer.radius.into(), reference)
    }
}

impl<'a> Layout<'a> {
    /// With `only`, just those of the scene's objects count, and links are not tested against each other.
    pub fn new(
        model: &'a ArmModel,
        planned: &[usize],
        positions: &[f64],
        scene: &PlanningScene,
        only: Option<&[Arc<Object>]>,
    ) -> Self {
        let chain = Chain::new(&model.robot, planned, positions);
        let padding = |part: &Part| scene.padding.get(&model.robot.links[part.link].name).copied().unwrap_or(0.0);
        let padded = model.parts(scene).rev().map(|part| (padding(&part), part));
        let bodies: Vec<_> = padded.map(|(padding, part)| Body::new(&chain, part, padding)).collect();
        let overhang = |body: &Body| body.outer.centre().length() + f64::from(body.outer.radius) + body.padding;
        let reach = chain.length() + bodies.iter().map(overhang).fold(0.0, f64::max);
        let obstacles = Obstacles::new(model, only.unwrap_or(&scene.objects).iter(), reach + 0.1);
        let (link_pairs, exempt) = (Vec::with_capacity(if only.is_none() { 4 * bodies.len() } else { 0 }), Vec::new());
        let mut layout = Self { model, chain, bodies, link_pairs, obstacles, exempt, reach };
        let entries = |matrix: &Matrix| (0..layout.bodies.len()).map(|body| matrix.entry(layout.name(body))).collect();
        let matrix = scene.matrix.as_deref().map(|matrix| (matrix, entries(matrix)));
        if only.is_none() {
            layout.pair_links(matrix.as_ref(), positions);
        }
        matrix.inspect(|matrix| layout.exempt_objects(matrix));
        layout
    }

    /// The joints that move the first of a pair relative to the second.
    pub fn levers<'p>(&self, pair: &'p LinkPair) -> &'p [Lever] {
        let (moving, fixed) = (&self.bodies[pair.moving], &self.bodies[pair.fixed]);
        pair.levers.get_or_init(|| moving.levers_from(&self.chain, fixed.frame).into_boxed_slice())
    }

    /// A link's name, or a held object's id.
    pub fn name(&self, body: usize) -> &str {
        let part = &self.bodies[body].part;
        part.held.as_ref().map_or(&self.model.robot.links[part.link].name, |held| &held.object.id)
    }

    /// Held objects come first among the bodies, so `a < b` makes `a` the held one if either is.
    fn may_touch(&self, a: usize, b: usize, matrix: Option<&BodyMatrix>) -> bool {
        let (first, second) = (&self.bodies[a], &self.bodies[b]);
        let allowed = matrix.map(|(matrix, entries)| matrix.allows_entries(entries[a], entries[b]) == Some(true));
        match &first.part.held {
            None => {
                first.frame == second.frame
                    || allowed.unwrap_or_else(|| self.model.robot.may_touch(first.part.link, second.part.link))
            }
            Some(held) => {
                allowed == Some(true)
                    || held.link == second.part.link
                    || held.touch_links.iter().any(|link| link == self.name(b))
            }
        }
    }

    fn pair_links(&mut self, matrix: Option<&BodyMatrix>, positions: &[f64]) {
        for (moving, fixed) in (0..self.bodies.len()).flat_map(|a| (0..a).map(move |b| (b, a))) {
            if self.may_touch(moving, fixed, matrix) {
                continue;
            }
            let position = |joint: usize| {
                let (frame, parent) = (self.chain.mounts[joint + 1].0, self.model.robot.joints[joint].parent);
                if frame == self.chain.mounts[parent].0 {
                    Position::Held(positions[joint])
                } else {
                    Position::Moving(frame - 1)
                }
            };
            let sources = |table: &PairTable| [0, table.axes.len() - 1].map(|axis| position(table.axes[axis].joint));
            let (a, b) = (&self.bodies[moving], &self.bodies[fixed]);
            let table = self.model.table([b.part.link, a.part.link]).filter(|_| a.part.held.is_none());
            let table = table.map(|table| (table, sources(table)));
            self.link_pairs.push(LinkPair {
                moving,
                fixed,
                is_rigid: a.frame == b.frame,
                levers: OnceCell::new(),
                table,
            });
        }
    }

    fn exempt_objects(&mut self, (matrix, entries): &BodyMatrix) {
        for (obstacle, shape) in self.obstacles.list.iter().enumerate() {
            let object = matrix.entry(&shape.object.id);
            let allowed = (0..entries.len()).filter(|&body| matrix.allows_entries(entries[body], object) == Some(true));
            self.exempt.extend(allowed.map(|body| Pair::World { body, obstacle }));
        }
        self.exempt.sort_unstable();
    }

    /// Every pair that must stay apart.
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        let moving = (0..self.bodies.len()).filter(|&body| self.bodies[body].frame != 0);
        let world =
            moving.flat_map(|body| (0..self.obstacles.list.len()).map(move |obstacle| Pair::World { body, obstacle }));
        world.filter(|pair| self.exempt.binary_search(pair).is_err()).chain((0..self.link_pairs.len()).map(Pair::Links))
    }
}
