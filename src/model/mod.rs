//! What a robot is. A model never changes after it is loaded.

pub mod arm;
pub mod vehicle;
