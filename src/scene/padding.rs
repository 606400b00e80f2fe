//! The padding that a robot is configured with.

use std::collections::BTreeMap;

/// The padding that is kept whatever a scene's `link_padding` says, in metres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MinimumPadding {
    /// By link. A link without padding has no entry.
    pub links: BTreeMap<String, f64>,
    /// Of each attached object.
    pub attached: f64,
    /// Of each obstacle. It adds to the padding of the body that comes near.
    pub obstacles: f64,
}
