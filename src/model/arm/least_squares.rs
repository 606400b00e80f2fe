//! The linear system that inverse kinematics solves in each step.

use nalgebra::{Cholesky, DMatrix, DMatrixViewMut, DVectorView, DVectorViewMut, Dyn};
use smallvec::SmallVec;

use crate::space::State;

/// Errors e and their Jacobian J, which has a row for each error and a column for each unknown.
///
/// It keeps its memory from step to step. The sizes of one pose goal on eight joints need no heap memory but the
/// normal matrix.
pub struct DampedLeastSquares {
    unknowns: usize,
    errors: SmallVec<[f64; 12]>,
    /// The rows of J, one after another.
    jacobian: SmallVec<[f64; 96]>,
    /// The memory of JᵀJ + damping · I, which each solve factorises in place.
    normal_matrix: Option<DMatrix<f64>>,
}

impl DampedLeastSquares {
    pub fn new(unknowns: usize) -> Self {
        Self { unknowns, errors: SmallVec::new(), jacobian: SmallVec::new(), normal_matrix: None }
    }

    /// Removes all rows.
    pub fn clear(&mut self) {
        self.errors.clear();
        self.jacobian.clear();
    }

    /// Adds a row for each error. Returns those rows of the Jacobian, which are zero, for the caller to fill in.
    pub fn add_rows(&mut self, errors: impl Iterator<Item = f64>) -> DMatrixViewMut<'_, f64, Dyn, Dyn> {
        let first_row = self.errors.len();
        self.errors.extend(errors);
        self.jacobian.resize(self.errors.len() * self.unknowns, 0.0);
        let rows = self.errors.len() - first_row;
        let values = &mut self.jacobian[first_row * self.unknowns..];
        DMatrixViewMut::from_slice_with_strides_mut(values, rows, self.unknowns, self.unknowns, 1)
    }

    pub fn squared_error(&self) -> f64 {
        self.errors.iter().map(|error| error * error).sum()
    }

    /// Gives an unknown its final `change`. That goes into the errors, and later solves leave the unknown at zero.
    pub fn fix_unknown(&mut self, column: usize, change: f64) {
        for (error, row) in self.errors.iter_mut().zip(self.jacobian.chunks_mut(self.unknowns)) {
            *error += row[column] * change;
            row[column] = 0.0;
        }
    }

    /// Solves (JᵀJ + damping · I) · step = −Jᵀe. Returns `None` if the step is not finite.
    pub fn solve(&mut self, damping: f64) -> Option<State> {
        let size = self.unknowns;
        let mut normal_matrix = self.normal_matrix.take().unwrap_or_else(|| DMatrix::zeros(size, size));
        normal_matrix.as_mut_slice().fill(0.0);
        normal_matrix.fill_diagonal(damping);
        let mut values = State::from_elem(0.0, size);
        let mut step = DVectorViewMut::from_slice(&mut values, size);
        for (index, &error) in self.errors.iter().enumerate() {
            let row = DVectorView::from_slice(&self.jacobian[index * size..], size);
            // This fills only the lower triangle, which is all that the factorisation reads.
            normal_matrix.syger(1.0, &row, &row, 1.0);
            step.axpy(-error, &row, 1.0);
        }
        // No exact pivot is less than the damping, so that replaces one which rounding has made zero or negative.
        let factors = Cholesky::new_with_substitute(normal_matrix, damping)?;
        factors.solve_mut(&mut step);
        self.normal_matrix = Some(factors.unpack_dirty());
        values.iter().all(|value| value.is_finite()).then_some(values)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::DampedLeastSquares;
    use crate::space::Rng;
    use crate::space::vector::dot;

    fn system(jacobian: &[Vec<f64>], errors: &[f64]) -> DampedLeastSquares {
        let mut system = DampedLeastSquares::new(jacobian[0].len());
        for (rows, errors) in jacobian.chunks(3).zip(errors.chunks(3)) {
            system.add_rows(errors.iter().copied()).copy_from(&nalgebra::DMatrix::from_row_slice(
                rows.len(),
                rows[0].len(),
                &rows.concat(),
            ));
        }
        system
    }

    #[test]
    fn the_damped_cost_has_no_gradient_at_the_step() {
        let rng = &mut Rng::seed_from_u64(0);
        for _ in 0..300 {
            let unknowns = rng.random_range(1..20);
            let errors: Vec<f64> = (0..rng.random_range(1..20)).map(|_| rng.random_range(-1.0..1.0)).collect();
            let mut random_row = || (0..unknowns).map(|_| rng.random_range(-1.0..1.0)).collect();
            let jacobian: Vec<Vec<f64>> = errors.iter().map(|_| random_row()).collect();
            let mut system = system(&jacobian, &errors);
            for damping in [1.0, 1e-4] {
                let step = system.solve(damping).unwrap();
                for column in 0..unknowns {
                    let terms =
                        jacobian.iter().zip(&errors).map(|(row, error)| row[column] * (dot(row, &step) + error));
                    assert!((terms.sum::<f64>() + damping * step[column]).abs() < 1e-9);
                }
            }
        }
    }

    #[test]
    fn the_other_unknowns_make_up_for_a_fixed_one() {
        let mut system = system(&[vec![1.0, 2.0]], &[-5.0]);
        system.fix_unknown(0, 1.0);
        let step = system.solve(1e-12).unwrap();
        assert!(step[0] == 0.0 && (step[1] - 2.0).abs() < 1e-9, "{step:?}");
    }

    #[test]
    fn a_system_that_is_singular_after_rounding_is_solved_and_nan_is_not() {
        let row = vec![1024.0, 1024.0];
        let step = system(std::slice::from_ref(&row), &[-1.0]).solve(1e-12).unwrap();
        assert!((dot(&row, &step) - 1.0).abs() < 1e-9, "{step:?}");
        assert_eq!(system(&[vec![f64::NAN, 1.0]], &[1.0]).solve(1.0), None);
    }
}
