//! Guesses at what a user meant. Each hint is a clause that ends a message.

use std::f64::consts::TAU;

pub const DEGREES: &str = "; angles are in radians: is it in degrees?";
pub const MILLIMETRES: &str = "; lengths are in metres: is it in millimetres?";

/// No link, reach or footprint is this many metres long, but nearly all are more than this many millimetres.
const LONGEST_PART: f64 = 20.0;

/// Whether an angle is too large for radians, and of a size that people give in degrees.
pub fn looks_like_degrees(angle: f64) -> bool {
    (2.0 * TAU + 0.1..=720.0).contains(&angle.abs())
}

/// Whether a length is too great for part of a robot.
pub fn looks_like_millimetres(length: f64) -> bool {
    length.abs() >= LONGEST_PART
}

/// Returns the known word of which `word` is most likely a typo, if any is similar enough.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let normalized = |word: &str| word.trim().to_lowercase().replace(['-', ' '], "_");
    let word = normalized(word);
    let most_edits = (word.len() / 3).min(2);
    known
        .into_iter()
        .filter(|known| known.len().abs_diff(word.len()) <= most_edits)
        .map(|known| (strsim::osa_distance(&word, &normalized(known)), known))
        .filter(|&(edits, _)| edits <= most_edits)
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, known)| known)
}

/// Suggests the nearest known word, or else the only one that contains `word`. Returns "" if there is neither.
pub fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let longer: Vec<_> = known.iter().copied().filter(|known| word.len() > 3 && known.contains(word)).collect();
    let meant = nearest(word, known).or(if let [only] = longer[..] { Some(only) } else { None });
    meant.map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default()
}
