use ardfds_geometry::Norm;
use ardfds_geometry::dense::Matrix;
use ardfds_geometry::kernels::{axpy, dot};

/// A quadratic in the coordinates z.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quadratic {
    pub level: f64,
    pub slope: Vec<f64>,
    pub curvature: Matrix,
}

impl Quadratic {
    pub fn flat(level: f64, dim: usize) -> Self {
        Self { level, slope: vec![0.0; dim], curvature: Matrix::zeros(dim, dim) }
    }

    /// Its value and its gradient at `z`.
    pub fn at(&self, z: &[f64]) -> (f64, Vec<f64>) {
        let mut slope = self.curvature.combine(z);
        let value = self.level + dot(&self.slope, z) + dot(&slope, z) / 2.0;
        axpy(&mut slope, 1.0, &self.slope);
        (value, slope)
    }

    /// About how much it changes over a unit of z.
    pub fn range(&self) -> f64 {
        Norm::TWO.of(&self.slope) + self.curvature.max_abs() / 2.0
    }
}

/// A model of each output, in the coordinates z of the point origin + scale·z.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quadratics {
    pub origin: Vec<f64>,
    pub scale: Vec<f64>,
    /// The value's, and then each constraint's.
    pub each: Vec<Quadratic>,
}

impl Quadratics {
    pub fn locate(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.origin).zip(&self.scale).map(|((u, o), s)| (u - o) / s).collect()
    }

    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let z = self.locate(point);
        self.each.iter().map(|model| model.at(&z).0).collect()
    }

    /// The same functions in other coordinates.
    pub fn move_to(&mut self, origin: &[f64], scale: Vec<f64>) {
        let z = self.locate(origin);
        let factors: Vec<f64> = scale.iter().zip(&self.scale).map(|(new, old)| new / old).collect();
        for model in &mut self.each {
            (model.level, model.slope) = model.at(&z);
            for (i, factor) in factors.iter().enumerate() {
                model.slope[i] *= factor;
                model.curvature[i].iter_mut().zip(&factors).for_each(|(h, f)| *h *= f * factor);
            }
        }
        (self.origin, self.scale) = (origin.into(), scale);
    }
}
