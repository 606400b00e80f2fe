//! The direction of travel in a tree, which matters where an edge differs from its reverse.

/// Which way the robot travels along a tree's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The root is the start.
    FromRoot,
    /// The roots are the goals.
    ToRoot,
}

impl Direction {
    /// Puts a parent and its child in the order of travel.
    pub fn order<T>(self, parent: T, child: T) -> (T, T) {
        match self {
            Self::FromRoot => (parent, child),
            Self::ToRoot => (child, parent),
        }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::FromRoot => Self::ToRoot,
            Self::ToRoot => Self::FromRoot,
        }
    }
}
