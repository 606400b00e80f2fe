//! The executor's transitions, driven with a fake clock and a robot that has no geometry.

mod random;
mod rig;
mod table;
