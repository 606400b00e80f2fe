//! What has to stay apart during one request: its links, their pairs and the obstacles.

use std::ops::Range;
use std::sync::Arc;

use parry3d_f64::math::Vector;

use super::chain::{Chain, Levers};
use super::exact::Solid;
use super::model::{ArmModel, LinkGeometry};
use super::obstacles::Obstacles;
use super::pair_table::PairTable;
use super::rigid::Rigid;
use super::screen::Sphere;
use crate::world::{Entry, Matrix, Object, Scene};

/// A scene's collision matrix, with the entry of each body.
type BodyMatrix<'a> = (&'a Matrix, Vec<Entry>);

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
    pub bodies: Vec<Body<'a>>,
    /// The sphere trees of all bodies, each in the coordinates of its frame.
    pub spheres: Vec<Sphere>,
    pub link_pairs: Vec<LinkPair<'a>>,
    pub obstacles: Obstacles,
    /// Bodies and obstacles that the scene allows to touch, sorted.
    pub exempt: Vec<Pair>,
    /// No point of a moving body gets farther than this from the root.
    pub reach: f64,
}

/// A link that has collision geometry.
pub struct Body<'a> {
    pub link: usize,
    pub frame: usize,
    /// The link's pose in its frame.
    pub mount: Rigid,
    pub solids: &'a [(Solid, Rigid)],
    pub spheres: Range<usize>,
    /// The first of `spheres`, which encloses the others.
    pub outer: Sphere,
    /// The joints that move it relative to the root.
    pub levers: Levers,
}

/// Two bodies. The motion of the first is reckoned relative to the second.
pub struct LinkPair<'a> {
    pub moving: usize,
    pub fixed: usize,
    pub levers: Levers,
    /// With where each of its axes gets its position from.
    pub table: Option<(&'a PairTable, [Position; 2])>,
}

#[derive(Clone, Copy)]
pub enum Position {
    /// An index into `Chain::joints`.
    Moving(usize),
    Held(f64),
}

impl<'a> Body<'a> {
    /// Appends the link's sphere tree to `spheres`.
    pub fn new(chain: &Chain, link: usize, geometry: &'a LinkGeometry, spheres: &mut Vec<Sphere>) -> Self {
        let (frame, mount) = (chain.mounts[link].0, Rigid::from(chain.mounts[link].1));
        let first = spheres.len();
        spheres.extend(geometry.spheres.iter().map(|sphere| sphere.moved(&mount)));
        let (outer, spheres) = (spheres[first], first..spheres.len());
        let mut body = Self { link, frame, mount, solids: &geometry.solids, spheres, outer, levers: Levers::new() };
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
        scene: &Scene,
        only: Option<&[Arc<Object>]>,
    ) -> Self {
        let chain = Chain::new(&model.robot, planned, positions);
        let mut spheres = Vec::with_capacity(model.links.iter().map(|link| link.spheres.len()).sum());
        let links = model.links.iter().enumerate().rev().filter(|(_, geometry)| !geometry.spheres.is_empty());
        let bodies: Vec<_> = links.map(|(link, geometry)| Body::new(&chain, link, geometry, &mut spheres)).collect();
        let overhang = |body: &Body| Vector::length(body.outer.centre()) + f64::from(body.outer.radius);
        let reach = chain.length() + bodies.iter().map(overhang).fold(0.0, f64::max);
        let obstacles = Obstacles::new(model, only.unwrap_or(&scene.objects).iter(), reach + 0.1);
        let (link_pairs, exempt) = (Vec::new(), Vec::new());
        let mut layout = Self { model, chain, bodies, spheres, link_pairs, obstacles, exempt, reach };
        let entries =
            |matrix: &'_ Matrix| (0..layout.bodies.len()).map(|body| matrix.entry(layout.link_name(body))).collect();
        let matrix = scene.matrix.as_deref().map(|matrix| (matrix, entries(matrix)));
        if only.is_none() {
            layout.pair_links(matrix.as_ref(), positions);
        }
        matrix.inspect(|matrix| layout.exempt_objects(matrix));
        layout
    }

    pub fn link_name(&self, body: usize) -> &'a str {
        &self.model.robot.links[self.bodies[body].link].name
    }

    fn pair_links(&mut self, matrix: Option<&BodyMatrix>, positions: &[f64]) {
        for (moving, fixed) in (0..self.bodies.len()).flat_map(|a| (0..a).map(move |b| (b, a))) {
            let (a, b) = (&self.bodies[moving], &self.bodies[fixed]);
            let may_touch = || match matrix {
                Some((matrix, entries)) => matrix.allows_entries(entries[moving], entries[fixed]) == Some(true),
                None => self.model.robot.may_touch(a.link, b.link),
            };
            if a.frame == b.frame || may_touch() {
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
            let table = self.model.table([b.link, a.link]).map(|table| (table, sources(table)));
            self.link_pairs.push(LinkPair { moving, fixed, levers: a.levers_from(&self.chain, b.frame), table });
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
    #[cfg(test)]
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        let moving = (0..self.bodies.len()).filter(|&body| self.bodies[body].frame != 0);
        let world =
            moving.flat_map(|body| (0..self.obstacles.list.len()).map(move |obstacle| Pair::World { body, obstacle }));
        world.filter(|pair| !self.exempt.contains(pair)).chain((0..self.link_pairs.len()).map(Pair::Links))
    }
}
