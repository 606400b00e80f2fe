//! Fits a straight line to a controller's progress since its speed last changed.

/// Where on its trajectory an arm was found at one time. All three are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub stamp: f64,
    pub progress: f64,
    /// How far off `progress` may be.
    pub tolerance: f64,
}

/// Progress that grows at a constant rate.
#[derive(Clone, Copy, Debug)]
pub struct ProgressLine {
    /// The stamp of the newest fix, and the progress then.
    pub stamp: f64,
    pub progress: f64,
    /// This lies between 0 and 1.
    pub rate: f64,
    /// How many fixes lie on the line, and the seconds that they cover.
    pub fixes: usize,
    pub span: f64,
}

impl ProgressLine {
    /// Returns the line of a controller that keeps to the clock.
    pub fn of_clock(stamp: f64) -> Self {
        Self { stamp, progress: stamp, rate: 1.0, fixes: 0, span: 0.0 }
    }

    pub fn at(&self, stamp: f64) -> f64 {
        self.progress + self.rate * (stamp - self.stamp)
    }

    /// Fits a line by least squares to as many of the newest fixes as lie on one. Stamps must strictly increase.
    pub fn through(fixes: &[Fix], rate_if_unknown: f64) -> Option<Self> {
        let (newest, older) = fixes.split_last()?;
        let mut line =
            Self { stamp: newest.stamp, progress: newest.progress, rate: rate_if_unknown, fixes: 1, span: 0.0 };
        // The sums are taken relative to the newest fix, which so adds nothing to them.
        let [mut sum_x, mut sum_y, mut sum_xx, mut sum_xy] = [0.0; 4];
        for (index, fix) in older.iter().enumerate().rev() {
            let x = fix.stamp - newest.stamp;
            let y = fix.progress - newest.progress;
            sum_x += x;
            sum_y += y;
            sum_xx += x * x;
            sum_xy += x * y;
            let count = (line.fixes + 1) as f64;
            let rate = (count * sum_xy - sum_x * sum_y) / (count * sum_xx - sum_x * sum_x);
            let progress = newest.progress + (sum_y - rate * sum_x) / count;
            let longer = Self { stamp: newest.stamp, progress, rate, fixes: line.fixes + 1, span: -x };
            if fixes[index..].iter().any(|fix| (longer.at(fix.stamp) - fix.progress).abs() > fix.tolerance) {
                break;
            }
            line = longer;
        }
        Some(Self { rate: line.rate.clamp(0.0, 1.0), ..line })
    }
}
