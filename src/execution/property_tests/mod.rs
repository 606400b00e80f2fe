//! Random plans and replans, for random robots among thin and grazing obstacles, each checked by dense exact sampling.
//!
//! `UMBRA_CAMPAIGN` sets how many motions are to be planned, and `UMBRA_CAMPAIGN_SEED` the first robot. A failure names
//! its robot's seed, from which it can be run again.

mod arm;
mod oracle;
mod random_robot;
mod trials;
mod vehicle;
