//! The pairs that must stay apart during one request: a body and an obstacle, or two bodies of the robot.

use std::cell::OnceCell;
use std::sync::Arc;

use super::body::{CollisionBody, RobotPart};
use super::chain::{KinematicChain, LinkPoses, MomentArm, ROOT_FRAME};
use super::contact::Contact;
use super::curve::Span;
use super::model::ArmModel;
use super::narrow_phase::ShapeDetail;
use super::obstacles::ArmObstacles;
use super::pair_query::PairQuery;
use super::pair_table::PairTable;
use crate::scene::{Matrix, MatrixEntry, Object, PlanningScene};

/// Two things that must not touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CollisionPair {
    /// These are indices into `CollisionPairs::bodies` and into the list of obstacles.
    World { body: usize, obstacle: usize },
    /// This is an index into `CollisionPairs::link_pairs`.
    Links(usize),
}

/// A pair that may come too close during a span.
#[derive(Clone, Copy, Debug)]
pub struct CandidatePair {
    pub span: Span,
    pub pair: CollisionPair,
}

/// The bodies and obstacles of one request, and which of them are tested against each other.
pub struct CollisionPairs<'a> {
    model: &'a ArmModel,
    pub chain: KinematicChain,
    /// Held objects come first, and then the links from the tip to the root, because the tip collides most often.
    pub bodies: Vec<CollisionBody>,
    pub link_pairs: Vec<LinkPair<'a>>,
    pub obstacles: ArmObstacles,
    /// The pairs of a body and an obstacle that the allowed collision matrix lets touch. They are sorted.
    allowed: Vec<CollisionPair>,
    /// No point of a moving body gets farther than this from the root.
    pub reach: f64,
}

/// Two bodies that are tested for self-collision. The motion of `moving` is taken relative to `fixed`.
pub struct LinkPair<'a> {
    pub moving: usize,
    pub fixed: usize,
    /// Whether one frame carries both bodies, of which one is a held object. No motion changes such a pair, so it is
    /// tested only at starts and goals.
    pub is_rigid: bool,
    /// These are computed on first use, because most pairs never come near enough to need them.
    moment_arms: OnceCell<Box<[MomentArm]>>,
    pub table: Option<TableLookup<'a>>,
}

/// The table of a link pair, and where the position along each of the table's axes comes from.
#[derive(Clone, Copy)]
pub struct TableLookup<'a> {
    pub table: &'a PairTable,
    pub sources: [PositionSource; 2],
}

#[derive(Clone, Copy)]
pub enum PositionSource {
    /// The joint moves. This is its index in `KinematicChain::joints`.
    Moving(usize),
    /// The joint is not planned, and stays at this position.
    Constant(f64),
}

/// A scene's allowed collision matrix, in which each body's name has been looked up.
struct BodyMatrix<'a> {
    matrix: &'a Matrix,
    entries: Vec<MatrixEntry>,
}

impl<'a> CollisionPairs<'a> {
    /// Lists the pairs for a request that moves the `planned` joints and leaves the others at `positions`.
    ///
    /// If `only` is given, just those objects are obstacles, and links are not tested against each other.
    pub fn new(
        model: &'a ArmModel,
        planned: &[usize],
        positions: &[f64],
        scene: &PlanningScene,
        only: Option<&[Arc<Object>]>,
    ) -> Self {
        let chain = KinematicChain::new(&model.robot, planned, positions);
        let body_of = |part: RobotPart| {
            let padding = scene.required_distance(&model.robot.links[part.link].name, part.held.is_some());
            CollisionBody::new(&chain, part, padding)
        };
        let bodies: Vec<_> = model.parts(scene).rev().map(body_of).collect();
        let reach = chain.max_length() + bodies.iter().map(CollisionBody::reach).fold(0.0, f64::max);
        let obstacles = ArmObstacles::new(model, only.unwrap_or(&scene.objects), reach + 0.1);
        let tests_self_collision = only.is_none();
        let link_pairs = Vec::with_capacity(if tests_self_collision { 4 * bodies.len() } else { 0 });
        let mut pairs = Self { model, chain, bodies, link_pairs, obstacles, allowed: Vec::new(), reach };
        let matrix = scene.matrix.as_deref().map(|matrix| pairs.look_up_bodies(matrix));
        if tests_self_collision {
            pairs.list_link_pairs(matrix.as_ref(), positions);
        }
        if let Some(matrix) = &matrix {
            pairs.list_allowed_contacts(matrix);
        }
        pairs
    }

    /// Lists every pair that must stay apart. Bodies that do not move are not tested against obstacles.
    pub fn all(&self) -> impl Iterator<Item = CollisionPair> {
        let moving_bodies = (0..self.bodies.len()).filter(|&body| self.bodies[body].frame != ROOT_FRAME);
        let with_obstacles =
            |body| (0..self.obstacles.list.len()).map(move |obstacle| CollisionPair::World { body, obstacle });
        let world_pairs = moving_bodies.flat_map(with_obstacles).filter(|&pair| !self.is_allowed(pair));
        world_pairs.chain((0..self.link_pairs.len()).map(CollisionPair::Links))
    }

    /// Returns whether the scene lets a body touch an obstacle.
    #[inline(always)]
    pub fn is_allowed(&self, pair: CollisionPair) -> bool {
        self.allowed.binary_search(&pair).is_ok()
    }

    /// Prepares the narrow phase's test of a pair. Links count in the detail `link_detail`.
    pub fn query(&self, poses: &LinkPoses, pair: CollisionPair, link_detail: ShapeDetail) -> PairQuery<'_> {
        match pair {
            CollisionPair::World { body, obstacle } => {
                PairQuery::with_obstacle(poses, &self.bodies[body], &self.obstacles.list[obstacle].placed, link_detail)
            }
            CollisionPair::Links(index) => {
                let pair = &self.link_pairs[index];
                PairQuery::between_links(poses, &self.bodies[pair.moving], &self.bodies[pair.fixed], link_detail)
            }
        }
    }

    /// Returns the moment arms of the joints that move the first of a pair relative to the second.
    pub fn moment_arms(&self, pair: CollisionPair) -> &[MomentArm] {
        match pair {
            CollisionPair::World { body, .. } => &self.bodies[body].moment_arms,
            CollisionPair::Links(index) => self.link_pair_moment_arms(&self.link_pairs[index]),
        }
    }

    /// Does the same as `moment_arms`, for two bodies of the robot.
    pub fn link_pair_moment_arms<'p>(&self, pair: &'p LinkPair) -> &'p [MomentArm] {
        let moving = &self.bodies[pair.moving];
        let fixed = &self.bodies[pair.fixed];
        pair.moment_arms.get_or_init(|| moving.moment_arms_from(&self.chain, fixed.frame).into_boxed_slice())
    }

    /// Names the two things of a pair.
    pub fn contact(&self, pair: CollisionPair) -> Contact {
        let (body, other) = match pair {
            CollisionPair::World { body, obstacle } => (body, self.obstacles.list[obstacle].object.id.as_str()),
            CollisionPair::Links(index) => (self.link_pairs[index].moving, self.name(self.link_pairs[index].fixed)),
        };
        Contact {
            link: self.name(body).to_owned(),
            is_held: self.bodies[body].part.held.is_some(),
            other: other.to_owned(),
            is_self: matches!(pair, CollisionPair::Links(_)),
        }
    }

    /// Returns a link's name, or a held object's id.
    fn name(&self, body: usize) -> &str {
        let part = &self.bodies[body].part;
        part.held.as_ref().map_or(&self.model.robot.links[part.link].name, |held| &held.object.id)
    }

    fn look_up_bodies<'m>(&self, matrix: &'m Matrix) -> BodyMatrix<'m> {
        BodyMatrix { matrix, entries: (0..self.bodies.len()).map(|body| matrix.entry(self.name(body))).collect() }
    }

    /// Returns whether the bodies `a < b` may touch. Held objects come first, so if either is held, then `a` is.
    fn may_touch(&self, a: usize, b: usize, matrix: Option<&BodyMatrix>) -> bool {
        let first = &self.bodies[a];
        let second = &self.bodies[b];
        let matrix_allows =
            matrix.map(|BodyMatrix { matrix, entries }| matrix.allows_entries(entries[a], entries[b]) == Some(true));
        match &first.part.held {
            // If the scene has a matrix, it replaces the robot's own list of pairs that may touch.
            None => {
                first.frame == second.frame
                    || matrix_allows.unwrap_or_else(|| self.model.robot.may_touch(first.part.link, second.part.link))
            }
            Some(held) => {
                matrix_allows == Some(true)
                    || held.link == second.part.link
                    || held.touch_links.iter().any(|link| link == self.name(b))
            }
        }
    }

    fn list_link_pairs(&mut self, matrix: Option<&BodyMatrix>, positions: &[f64]) {
        for fixed in 0..self.bodies.len() {
            for moving in 0..fixed {
                if self.may_touch(moving, fixed, matrix) {
                    continue;
                }
                let is_rigid = self.bodies[moving].frame == self.bodies[fixed].frame;
                let table = self.table_lookup(&self.bodies[moving].part, &self.bodies[fixed].part, positions);
                self.link_pairs.push(LinkPair { moving, fixed, is_rigid, moment_arms: OnceCell::new(), table });
            }
        }
    }

    /// Finds the table of two links. A held object has none.
    fn table_lookup(&self, moving: &RobotPart, fixed: &RobotPart, positions: &[f64]) -> Option<TableLookup<'a>> {
        let table = self.model.pair_table([fixed.link, moving.link]).filter(|_| moving.held.is_none())?;
        let source_of = |axis: usize| {
            let joint = table.axes[axis].joint;
            let child_frame = self.chain.mounts[joint + 1].frame;
            let parent_frame = self.chain.mounts[self.model.robot.joints[joint].parent].frame;
            if child_frame == parent_frame {
                PositionSource::Constant(positions[joint])
            } else {
                PositionSource::Moving(child_frame - 1)
            }
        };
        // A table that has only one axis ignores the second source.
        Some(TableLookup { table, sources: [0, table.axes.len() - 1].map(source_of) })
    }

    fn list_allowed_contacts(&mut self, BodyMatrix { matrix, entries }: &BodyMatrix) {
        for (obstacle, shape) in self.obstacles.list.iter().enumerate() {
            let object = matrix.entry(&shape.object.id);
            let bodies = (0..entries.len()).filter(|&body| matrix.allows_entries(entries[body], object) == Some(true));
            self.allowed.extend(bodies.map(|body| CollisionPair::World { body, obstacle }));
        }
        self.allowed.sort_unstable();
    }
}
