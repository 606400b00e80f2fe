//! A coarse picture of the floor, made only where a search looks.
//!
//! Each square has one spot, at its centre or else as near to that as the vehicle's core can stand. Moved spots line
//! the obstacles and fall into doorways, so the squares can be far wider than the gaps that they must find.

use parry3d_f64::glamx::{DVec2, I64Vec2};

use crate::collision::vehicle::VehicleChecker;
use crate::geometry::planar::Bounds;

/// How far obstacles are looked for round a spot, in sides of a square.
const SIGHT: f64 = 0.8;

/// A spot is moved out of obstacles this many times at most, and by this many sides in all.
const MOST_PUSHES: usize = 3;
const FARTHEST_PUSH: f64 = 0.6;

/// A gap counts as open if it has this share of the core's width. Erring that way loses no passage.
const NECK: f64 = 0.93;

/// How often the way between two spots is halved before it counts as closed.
const MOST_HALVINGS: u32 = 3;

/// These bound the memory of a mesh: its squares along the longer side, and its spots.
const MOST_ACROSS: f64 = 2000.0;
const MOST_SPOTS: usize = 100_000;

/// Marks in `Mesh::squares`. Any other value is two more than the number of the square's spot.
const UNSEEN: u32 = 0;
const CLOSED: u32 = 1;

#[derive(Clone, Copy)]
pub struct Spot {
    pub place: DVec2,
    pub leeway: f64,
}

pub struct Mesh<'a> {
    pub checker: &'a VehicleChecker,
    pub side: f64,
    /// The centre of square (0, 0).
    origin: DVec2,
    size: I64Vec2,
    squares: Vec<u32>,
    pub spots: Vec<(I64Vec2, Spot)>,
}

impl<'a> Mesh<'a> {
    pub fn new(checker: &'a VehicleChecker, side: f64) -> Self {
        let Bounds { low, high } = checker.space().floor();
        let side = side.max((high - low).max_element() / MOST_ACROSS);
        let size = ((high - low) / side).ceil().as_i64vec2().max(I64Vec2::ONE);
        let squares = vec![UNSEEN; size.x as usize * size.y as usize];
        Self { checker, side, origin: low + side / 2.0, size, squares, spots: Vec::with_capacity(1024) }
    }

    pub fn square_at(&self, point: DVec2) -> I64Vec2 {
        ((point - self.origin) / self.side + 0.5).as_i64vec2()
    }

    /// Makes a free position the spot of its square, unless that has one, and returns the spot's number.
    pub fn pin(&mut self, place: DVec2) -> Option<usize> {
        let square = self.square_at(place);
        let leeway = self.checker.signed_distance(place, SIGHT * self.side).distance.max(0.0);
        self.spot_or(square, |_| Some(Spot { place, leeway }))
    }

    /// The number of a square's spot, if it has one.
    #[inline]
    pub fn spot(&mut self, square: I64Vec2) -> Option<usize> {
        self.spot_or(square, |mesh| {
            mesh.spot_near(mesh.origin + square.as_dvec2() * mesh.side, FARTHEST_PUSH * mesh.side)
        })
    }

    #[inline]
    fn spot_or(&mut self, square: I64Vec2, find: impl FnOnce(&Self) -> Option<Spot>) -> Option<usize> {
        let at = self.index(square)?;
        if self.squares[at] == UNSEEN {
            self.squares[at] = find(self).filter(|_| !self.is_full()).map_or(CLOSED, |spot| {
                self.spots.push((square, spot));
                self.spots.len() as u32 + 1
            });
        }
        (self.squares[at] as usize).checked_sub(2)
    }

    /// Those that have been found in a point's square and in the four beside it.
    pub fn known_spots_near(&self, point: DVec2) -> impl Iterator<Item = usize> {
        let squares =
            [[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]].map(|step| self.square_at(point) + I64Vec2::from(step));
        squares.into_iter().filter_map(|square| (self.squares[self.index(square)?] as usize).checked_sub(2))
    }

    /// Whether it takes no more spots.
    pub fn is_full(&self) -> bool {
        self.spots.len() >= MOST_SPOTS
    }

    fn index(&self, square: I64Vec2) -> Option<usize> {
        let is_inside = square.min_element() >= 0 && square.cmplt(self.size).all();
        is_inside.then(|| square.y as usize * self.size.x as usize + square.x as usize)
    }

    pub fn place(&self, spot: usize) -> DVec2 {
        self.spots[spot].1.place
    }

    /// A spot near the middle of a way. There is none where a wall across the way pushes the middle along it.
    fn spot_between(&self, middle: DVec2, way: DVec2) -> Option<Spot> {
        let spot = self.spot_near(middle, way.length() / 2.0)?;
        ((spot.place - middle).dot(way).abs() <= way.length_squared() / 4.0).then_some(spot)
    }

    /// Pushes a point out of the obstacles, by no more than `reach`.
    fn spot_near(&self, point: DVec2, reach: f64) -> Option<Spot> {
        let (mut place, give) = (point, (1.0 - NECK) * self.checker.inscribed_radius() + 1e-6);
        for _ in 0..MOST_PUSHES {
            let leeway = self.checker.signed_distance(place, SIGHT * self.side);
            if leeway.distance >= -give {
                return Some(Spot { place, leeway: leeway.distance });
            }
            place -= leeway.distance * leeway.gradient;
            if leeway.gradient == DVec2::ZERO || place.distance_squared(point) > reach * reach {
                break;
            }
        }
        None
    }

    /// Whether the core seems able to go nearly straight from one spot to another.
    pub fn joins(&self, from: Spot, to: Spot) -> bool {
        if self.joins_within(from, to, MOST_HALVINGS) {
            return true;
        }
        // A door may lie between this way and the next. It is wider than the core, so these places cannot miss it.
        let (centre, way) = (from.place.midpoint(to.place), to.place - from.place);
        let (spacing, aside) =
            ((1.5 * self.checker.inscribed_radius()).max(self.side / 4.0), way.perp().normalize_or_zero());
        let offsets = (1..=(self.side / 2.0 / spacing + 0.3) as u32)
            .flat_map(|n| [1.0, -1.0].map(|hand| hand * f64::from(n) * spacing));
        let mut doors = offsets.filter_map(|offset| self.spot_between(centre + offset * aside, way));
        doors.any(|door| self.joins_within(from, door, MOST_HALVINGS) && self.joins_within(door, to, MOST_HALVINGS))
    }

    fn joins_within(&self, from: Spot, to: Spot, halvings: u32) -> bool {
        let (core, way) = (self.checker.inscribed_radius(), to.place - from.place);
        // No obstacle is in the circle round either spot. This is how far each holds a strip as wide as the neck.
        let cover = |spot: Spot| ((core + spot.leeway).powi(2) - (NECK * core).powi(2)).max(0.0).sqrt();
        if (cover(from) + cover(to)).powi(2) >= way.length_squared() {
            return true;
        }
        let Some(middle) = self.spot_between(from.place.midpoint(to.place), way) else { return false };
        match halvings.checked_sub(1) {
            Some(left) => self.joins_within(from, middle, left) && self.joins_within(middle, to, left),
            None => way.length() < 2.0 * core,
        }
    }
}
