//! Motions as the proof sees them: short spans, over each of which every joint moves almost linearly.

/// An interval of one piece of a curve. The parameter of a piece runs from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub piece: usize,
    pub middle: f64,
    pub half_width: f64,
}

impl Span {
    /// All of the first piece. A single state is tested as this span of a curve that stands still.
    pub const WHOLE: Self = Self { piece: 0, middle: 0.5, half_width: 0.5 };

    /// Returns span number `index` of a piece that is cut into `count` equal spans.
    pub fn of(piece: usize, index: usize, count: usize) -> Self {
        let half_width = 0.5 / count as f64;
        Self { piece, middle: (2 * index + 1) as f64 * half_width, half_width }
    }

    pub fn start(self) -> f64 {
        self.middle - self.half_width
    }

    pub fn halves(self) -> [Self; 2] {
        let half_width = 0.5 * self.half_width;
        [self.middle - half_width, self.middle + half_width].map(|middle| Self { middle, half_width, ..self })
    }
}

/// A bound on what one joint does during a span.
///
/// Let τ run from −1 to 1 over the span. Then the joint stays within `deviation` of `position + τ · sweep`.
#[derive(Clone, Copy, Debug, Default)]
pub struct JointMotionBound {
    /// The position in the middle of the span.
    pub position: f64,
    /// The linear part of the motion from the middle of the span to its end.
    pub sweep: f64,
    /// A bound on the part of the motion that is not linear.
    pub deviation: f64,
}

impl JointMotionBound {
    /// Returns how far the joint can get from `position`.
    #[inline]
    pub fn max_displacement(&self) -> f64 {
        self.sweep.abs() + self.deviation
    }
}

/// A motion of the planned joints, as a curve in joint space.
pub trait JointCurve {
    /// Returns how many smooth pieces the curve has. No span crosses from one piece to the next.
    fn piece_count(&self) -> usize {
        1
    }

    /// Bounds what one coordinate of the state does during a span.
    fn motion_bound(&self, variable: usize, span: Span) -> JointMotionBound;

    /// Returns the curve itself if it is a line. The broad phase computes the bounds of a line in its SIMD lanes.
    fn as_line(&self) -> Option<&JointLine<'_>> {
        None
    }
}

/// The straight line from `from` to `from + step`. It has one piece.
pub struct JointLine<'a> {
    pub from: &'a [f64],
    pub step: &'a [f64],
}

impl JointCurve for JointLine<'_> {
    #[inline(always)]
    fn motion_bound(&self, variable: usize, span: Span) -> JointMotionBound {
        let step = self.step[variable];
        let position = self.from[variable] + span.middle * step;
        JointMotionBound { position, sweep: span.half_width * step, deviation: 0.0 }
    }

    fn as_line(&self) -> Option<&JointLine<'_>> {
        Some(self)
    }
}

/// A state is a curve that stands still.
impl JointCurve for [f64] {
    #[inline(always)]
    fn motion_bound(&self, variable: usize, _: Span) -> JointMotionBound {
        JointMotionBound { position: self[variable], ..JointMotionBound::default() }
    }
}

/// A list of bounds describes a whole region of joint space. It gives the same bounds for every span.
impl JointCurve for [JointMotionBound] {
    fn motion_bound(&self, variable: usize, _: Span) -> JointMotionBound {
        self[variable]
    }
}
