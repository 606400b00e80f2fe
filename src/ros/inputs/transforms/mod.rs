//! The tree of frames that `/tf` and `/tf_static` describe, with its recent history.

#[cfg(test)]
mod tests;

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, PoisonError, RwLock};

use parry3d_f64::math::Pose;

use crate::failure::{Failure, Reason, Result};

/// How many seconds of a moving frame's past are kept, as in tf2.
const HISTORY: f64 = 10.0;

/// Data often outruns the transform of its own instant, so the nearest one serves for this many seconds.
const LONGEST_HOLD: f64 = 0.2;

/// A transform that is this many seconds older than its predecessor shows that a simulation was reset.
const CLOCK_RESET: f64 = 1.0;

/// How a frame hangs from its parent.
struct ParentTransform {
    parent: String,
    /// By rising time, and never empty. A static edge has one, whose time is `None`.
    samples: VecDeque<(Option<f64>, Pose)>,
}

impl ParentTransform {
    fn newest(&self) -> (Option<f64>, Pose) {
        self.samples[self.samples.len() - 1]
    }

    fn pose_at(&self, child: &str, time: Option<f64>) -> Result<Pose> {
        let (Some(first), Some(last), Some(wanted)) = (self.samples[0].0, self.newest().0, time) else {
            return Ok(self.newest().1);
        };
        if !(first - LONGEST_HOLD..=last + LONGEST_HOLD).contains(&wanted) {
            let message = format!("/tf has frame {child:?} from {first:.2} s to {last:.2} s, and not at {wanted:.2} s");
            return Err(Failure::new(Reason::UnknownFrame, message));
        }
        let next = self.samples.partition_point(|(stamp, _)| *stamp < time);
        Ok(match (self.samples[next.saturating_sub(1)], self.samples.get(next)) {
            ((Some(from), before), Some(&(Some(to), after))) if from < to => {
                let share = (wanted - from) / (to - from);
                let rotation = before.rotation.slerp(after.rotation, share).normalize();
                Pose::from_parts(before.translation.lerp(after.translation, share), rotation)
            }
            ((_, nearest), _) => nearest,
        })
    }
}

/// Clones share one tree, which is thus always the newest. Times are ROS seconds, and `None` means the latest.
#[derive(Clone, Default)]
pub struct Transforms(Arc<RwLock<HashMap<String, ParentTransform>>>);

fn bare(name: &str) -> &str {
    name.trim_start_matches('/')
}

/// A frame and all that it hangs from, nearest first. `insert` lets no loop in.
fn lineage<'a>(edges: &'a HashMap<String, ParentTransform>, frame: &'a str) -> Vec<&'a str> {
    std::iter::successors(Some(bare(frame)), |&frame| edges.get(frame).map(|edge| edge.parent.as_str())).collect()
}

impl Transforms {
    /// Records `child`'s pose in `parent`. With no time it holds for ever.
    pub fn insert(&self, parent: &str, child: &str, time: Option<f64>, pose: Pose) -> Result<()> {
        let (parent, child) = (bare(parent), bare(child));
        let edges = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(ParentTransform { samples, .. }) = edges.get_mut(child).filter(|edge| edge.parent == parent)
            && let (Some(now), Some(&(Some(newest), _))) = (time, samples.back())
            && now > newest - CLOCK_RESET
        {
            let at = samples.partition_point(|(stamp, _)| *stamp < time);
            match samples.get_mut(at) {
                Some(sample) if sample.0 == time => sample.1 = pose,
                _ => samples.insert(at, (time, pose)),
            }
            samples.drain(..samples.partition_point(|(stamp, _)| *stamp < Some(now - HISTORY)));
            return Ok(());
        }
        if parent.is_empty() || child.is_empty() {
            return Err(Failure::bad_input("a frame has no name"));
        }
        if lineage(edges, parent).contains(&child) {
            return Err(Failure::bad_input("it would close a loop of frames"));
        }
        edges.insert(child.to_owned(), ParentTransform { parent: parent.to_owned(), samples: [(time, pose)].into() });
        Ok(())
    }

    /// Every frame, sorted.
    pub fn names(&self) -> Vec<String> {
        let edges = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let mut names: Vec<_> = edges.iter().flat_map(|(child, edge)| [child.clone(), edge.parent.clone()]).collect();
        names.sort();
        names.dedup();
        names
    }

    /// What a frame hangs from, nearest first.
    pub fn ancestors(&self, frame: &str) -> Vec<String> {
        let edges = self.0.read().unwrap_or_else(PoisonError::into_inner);
        lineage(&edges, frame).into_iter().skip(1).map(str::to_owned).collect()
    }

    /// `frame`'s pose in `base`, or `None` if nothing joins the two.
    pub fn pose(&self, base: &str, frame: &str, time: Option<f64>) -> Option<Result<Pose>> {
        self.along(base, frame, |down_to_base, down_to_frame| {
            let compose = |edges: &[(&str, &ParentTransform)]| {
                edges.iter().try_fold(Pose::IDENTITY, |pose, (child, edge)| Ok(pose * edge.pose_at(child, time)?))
            };
            compose(down_to_base).and_then(|base: Pose| Ok(base.inverse() * compose(down_to_frame)?))
        })
    }

    /// The latest time that every transform between two frames has reached. `None` if they are all static, or if
    /// nothing joins the two.
    pub fn known_until(&self, base: &str, frame: &str) -> Option<f64> {
        self.along(base, frame, |one, other| {
            one.iter().chain(other).filter_map(|(_, edge)| edge.newest().0).reduce(f64::min)
        })?
    }

    /// Calls `visit` with the edges from the nearest common ancestor down to each of two frames.
    fn along<T>(
        &self,
        a: &str,
        b: &str,
        visit: impl FnOnce(&[(&str, &ParentTransform)], &[(&str, &ParentTransform)]) -> T,
    ) -> Option<T> {
        let edges = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let (a, b) = (lineage(&edges, a), lineage(&edges, b));
        let shared = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
        let [a, b] =
            [a, b].map(|frames| frames.into_iter().rev().skip(shared).filter_map(|f| Some((f, edges.get(f)?))));
        (shared > 0).then(|| visit(&a.collect::<Vec<_>>(), &b.collect::<Vec<_>>()))
    }
}
