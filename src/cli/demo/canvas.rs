//! A picture that is made of characters.

use parry3d_f64::math::Vector;

/// A terminal's cell is about this many times as high as it is wide.
const ASPECT: f64 = 2.0;

/// One axis of a picture: the axis of the world that it shows, and the metres at its first and its last edge.
#[derive(Clone, Copy)]
pub struct ViewAxis {
    pub index: usize,
    pub from: f64,
    pub to: f64,
}

/// An orthographic view along one of the world's axes.
#[derive(Clone)]
pub struct TextCanvas {
    title: &'static str,
    across: ViewAxis,
    down: ViewAxis,
    /// The signed steps to the next column and the next row, in metres.
    column_step: f64,
    row_step: f64,
    rows: Vec<Vec<char>>,
}

impl TextCanvas {
    pub fn new(title: &'static str, across: ViewAxis, down: ViewAxis, columns: usize) -> Self {
        let column_step = (across.to - across.from) / columns as f64;
        let height = down.to - down.from;
        let row_step = (ASPECT * column_step).copysign(height);
        let rows = vec![vec![' '; columns]; (height / row_step).round() as usize];
        Self { title, across, down, column_step, row_step, rows }
    }

    /// Marks the cells whose centres pass a test, in the plane through the point `through`.
    pub fn fill(&mut self, glyph: char, through: Vector, is_inside: impl Fn(Vector) -> bool) {
        let mut point = through;
        for (row, cells) in self.rows.iter_mut().enumerate() {
            for (column, cell) in cells.iter_mut().enumerate() {
                point[self.across.index] = self.across.from + (column as f64 + 0.5) * self.column_step;
                point[self.down.index] = self.down.from + (row as f64 + 0.5) * self.row_step;
                if is_inside(point) {
                    *cell = glyph;
                }
            }
        }
    }

    /// Marks the cell that holds a point, if the point is in view.
    pub fn mark(&mut self, glyph: char, point: Vector) {
        let column = (point[self.across.index] - self.across.from) / self.column_step;
        let row = (point[self.down.index] - self.down.from) / self.row_step;
        if column >= 0.0
            && row >= 0.0
            && let Some(cell) = self.rows.get_mut(row as usize).and_then(|cells| cells.get_mut(column as usize))
        {
            *cell = glyph;
        }
    }

    /// Draws a polyline.
    pub fn line(&mut self, glyph: char, points: &[Vector]) {
        for &[from, to] in points.array_windows() {
            let steps = (from.distance(to) / self.column_step).ceil().max(1.0);
            for step in 0..=steps as u32 {
                self.mark(glyph, from.lerp(to, f64::from(step) / steps));
            }
        }
    }

    /// Lays out canvases of equal height from left to right, each under its title.
    pub fn side_by_side(canvases: &[Self]) -> String {
        let line = |part: &dyn Fn(&Self) -> String| {
            let whole: String = canvases.iter().map(|canvas| format!("  {}", part(canvas))).collect();
            whole.trim_end().to_owned()
        };
        let mut lines = vec![line(&|canvas| format!("{:<width$}", canvas.title, width = canvas.rows[0].len()))];
        for row in 0..canvases[0].rows.len() {
            lines.push(line(&|canvas| canvas.rows[row].iter().collect()));
        }
        lines.join("\n")
    }
}
