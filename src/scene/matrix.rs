//! MoveIt's allowed-collision matrix.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::failure::{Failure, Result};

/// Says which links and objects may touch. While a scene has a matrix, it replaces the SRDF's rules.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    entries: BTreeMap<String, MatrixEntry>,
    rows: Vec<Vec<bool>>,
}

/// What a matrix holds on one name. Looking it up once saves comparing names for every pair.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MatrixEntry {
    row: Option<usize>,
    default: Option<bool>,
}

impl Matrix {
    /// Builds a matrix from the four fields of moveit_msgs/AllowedCollisionMatrix. An empty matrix is `None`.
    pub fn new(
        names: Vec<String>,
        rows: Vec<Vec<bool>>,
        default_names: Vec<String>,
        default_values: Vec<bool>,
    ) -> Result<Option<Arc<Self>>> {
        let refuse = |fault: String| Err(Failure::bad_input(fault).within("allowed_collision_matrix"));
        let size = names.len();
        if rows.len() != size || rows.iter().any(|row| row.len() != size) {
            return refuse(format!("{size} entry_names need {size} rows of {size} entry_values"));
        }
        if default_names.len() != default_values.len() {
            return refuse("default_entry_names and default_entry_values differ in length".into());
        }
        let mut pairs = (0..size).flat_map(|a| (0..a).map(move |b| (a, b)));
        if let Some((a, b)) = pairs.find(|&(a, b)| rows[a][b] != rows[b][a]) {
            return refuse(format!("the two entries for {:?} and {:?} disagree", names[a], names[b]));
        }
        let mut entries = BTreeMap::<String, MatrixEntry>::new();
        for (row, name) in names.iter().enumerate() {
            if entries.entry(name.clone()).or_default().row.replace(row).is_some() {
                return refuse(format!("{name:?} is named twice"));
            }
        }
        for (name, value) in default_names.into_iter().zip(default_values) {
            entries.entry(name).or_default().default = Some(value);
        }
        Ok((!entries.is_empty()).then(|| Arc::new(Self { entries, rows })))
    }

    /// Returns the four fields that `new` takes.
    pub fn fields(&self) -> (Vec<String>, Vec<Vec<bool>>, Vec<String>, Vec<bool>) {
        let (names, places): (Vec<_>, Vec<_>) =
            self.entries.iter().filter_map(|(name, entry)| Some((name.clone(), entry.row?))).unzip();
        let rows = places.iter().map(|&a| places.iter().map(|&b| self.rows[a][b]).collect()).collect();
        let (default_names, default_values) =
            self.entries.iter().filter_map(|(name, entry)| Some((name.clone(), entry.default?))).unzip();
        (names, rows, default_names, default_values)
    }

    pub fn entry(&self, name: &str) -> MatrixEntry {
        self.entries.get(name).copied().unwrap_or_default()
    }

    /// Whether two links or objects may touch, or `None` if the matrix does not say.
    /// As in MoveIt, the pair's own value comes first, and of two defaults the stricter wins.
    #[inline]
    pub fn allows_entries(&self, a: MatrixEntry, b: MatrixEntry) -> Option<bool> {
        match (a.row, b.row, a.default, b.default) {
            (Some(a), Some(b), ..) => Some(self.rows[a][b]),
            (.., Some(a), Some(b)) => Some(a && b),
            (.., a, b) => a.or(b),
        }
    }

    /// Drops a removed object's entries, so that a later object of that name does not inherit its allowed contacts.
    pub(super) fn forget(self: &mut Arc<Self>, name: &str) {
        if self.entries.contains_key(name) {
            Arc::make_mut(self).entries.remove(name);
        }
    }
}
