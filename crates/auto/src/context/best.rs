use ardfds_driver::support::{Mean, Scatter};
use ardfds_geometry::kernels::{Vector, max_abs};

/// The anchor: the best point that has been shown, with what is known of its value.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Best {
    point: Vector,
    level: f64,
    gained: f64,
    scatter: Scatter,
}

impl Best {
    pub fn new(start: &[f64]) -> Self {
        Self { point: start.into(), level: 0.0, gained: 0.0, scatter: Scatter::default() }
    }

    #[inline]
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    #[inline]
    pub fn level(&self) -> f64 {
        self.level
    }

    #[inline]
    pub fn gained(&self) -> f64 {
        self.gained
    }

    #[inline]
    pub fn scatter(&self) -> Scatter {
        self.scatter
    }

    /// Takes the start's value.
    pub fn begin(&mut self, level: f64) {
        self.level = level;
    }

    /// Takes `repeats` at the point. The noise measured before keeps at most so much `freedom`.
    pub fn repeat(&mut self, repeats: Mean, freedom: f64) {
        self.scatter.freedom = self.scatter.freedom.min(freedom);
        self.scatter.pool(repeats);
    }

    /// Takes a point whose exact value is the least so far.
    #[inline]
    pub fn offer(&mut self, point: &[f64], value: f64) {
        if max_abs(point).is_finite() {
            self.point.copy_from_slice(point);
            self.gained += self.level - value;
            self.level = value;
        }
    }

    /// Changes places with a `candidate` that a review has found to have this `value` and `gain`.
    pub fn accept(&mut self, candidate: &mut Vector, value: f64, gain: f64) {
        std::mem::swap(&mut self.point, candidate);
        self.gained += gain;
        self.level = value;
    }

    /// Goes back to the `start`, and gives the point that it leaves.
    pub fn withdraw(&mut self, start: Vector) -> Vector {
        self.level += std::mem::take(&mut self.gained);
        std::mem::replace(&mut self.point, start)
    }
}
