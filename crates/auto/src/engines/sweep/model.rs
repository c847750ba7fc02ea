//! What the sweeps have learnt of the curvature.

use std::collections::VecDeque;

use ardfds_estimators::Seeds;
use ardfds_geometry::kernels::{axpy, dot};
use ardfds_geometry::{Metric, mix};

/// Up to this dimension the metric is dense, which takes half a megabyte at most.
const DENSE: usize = 256;
/// Above it, the remembered steps take about this many numbers, and are at least 3.
const MEMORY: usize = 1 << 20;
/// A change of gradient this near to a right angle with its step says nothing reliable.
const LEAST_COSINE: f64 = 1e-4;
/// BFGS is slow to learn that the function is softer than it thought, so every column grows by this
/// power of the softness found along a step.
const SOFTENING: f64 = 0.1;

/// A step and a gradient, or a change of gradient, in the metric's coordinates.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Pair {
    step: Vec<f64>,
    gradient: Vec<f64>,
}

/// A metric A in which the Hessian is about the identity: H⁻¹ ≈ AAᵀ.
///
/// A dense one takes each BFGS update in product form (Powell, 1987). A diagonal one keeps the last
/// steps beside it, as L-BFGS does.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Model {
    metric: Metric,
    /// The steps and changes of gradient that a diagonal metric could not take in.
    pairs: VecDeque<Pair>,
    /// The last step, and the gradient where it began.
    last: Option<Pair>,
}

impl Model {
    pub fn new(lengths: &[f64]) -> Self {
        let metric = if lengths.len() <= DENSE { Metric::dense } else { Metric::diagonal };
        Self { metric: metric(lengths), pairs: VecDeque::new(), last: None }
    }

    pub fn metric(&self) -> &Metric {
        &self.metric
    }

    /// Multiplies column `j` by `factor`.
    pub fn stretch(&mut self, j: usize, factor: f64) {
        self.metric.stretch(j, factor);
        for pair in self.pairs.iter_mut().chain(&mut self.last) {
            pair.step[j] /= factor;
            pair.gradient[j] *= factor;
        }
    }

    /// Turns the columns in `order` in random pairs, so that the next sweep measures other curvatures.
    pub fn mix(&mut self, mut order: Vec<usize>, seeds: &mut Seeds) {
        if !self.metric.is_dense() {
            return;
        }
        (1..order.len())
            .rev()
            .for_each(|i| order.swap(i, (seeds.draw() % (i as u64 + 1)) as usize));
        for &[i, j] in order.as_chunks().0 {
            self.metric.mix(i, j);
            if let Some(last) = &mut self.last {
                mix(&mut last.step, i, j);
                mix(&mut last.gradient, i, j);
            }
        }
    }

    /// Takes note of a step from where the gradient was `gradient`.
    pub fn stepped(&mut self, step: Vec<f64>, gradient: &[f64]) {
        match &mut self.last {
            Some(last) => axpy(&mut last.step, 1.0, &step),
            None => self.last = Some(Pair { step, gradient: gradient.to_vec() }),
        }
    }

    /// Forgets the last step, whose gradient cannot be compared with the next.
    pub fn forget_step(&mut self) {
        self.last = None;
    }

    /// Learns from the change of gradient over the last step, unless an `error` in each slope could
    /// explain it (Berahas, Byrd and Nocedal, 2019). The gradient follows the metric.
    pub fn learn(&mut self, gradient: &mut [f64], error: f64) {
        let Some(Pair { step: s, gradient: old }) = self.last.take() else { return };
        let y: Vec<f64> = gradient.iter().zip(&old).map(|(new, old)| new - old).collect();
        if dot(&s, &y).abs() < dot(&s, &s).sqrt() * error {
            // The next step is added to this one, until together they tell something.
            self.last = Some(Pair { step: s, gradient: old });
            return;
        }
        let (sy, ss, yy) = (dot(&s, &y), dot(&s, &s), dot(&y, &y));
        if !(sy > ss.sqrt() * error.max(LEAST_COSINE * yy.sqrt()) && (ss * yy).is_finite()) {
            return;
        }
        if !self.metric.is_dense() {
            self.pairs.truncate((MEMORY / (2 * s.len())).clamp(3, 200) - 1);
            return self.pairs.push_front(Pair { step: s, gradient: y });
        }
        let along = (sy.sqrt() * ss.sqrt()).recip();
        let w: Vec<f64> = s.iter().zip(&y).map(|(s, y)| s * along - y / sy).collect();
        let mut image = vec![0.0; s.len()];
        self.metric.add_image(&s, &mut image);
        self.metric.add_outer(&image, &w);
        let slope = dot(&s, gradient);
        axpy(gradient, slope, &w);
        let soft = libm::pow((ss / sy).clamp(1.0, 100.0), SOFTENING);
        if soft > 1.0 {
            (0..s.len()).for_each(|j| self.metric.stretch(j, soft));
            gradient.iter_mut().for_each(|g| *g *= soft);
        }
    }

    /// The step to the model's minimum, in the metric's coordinates.
    pub fn newton(&self, gradient: &[f64]) -> Vec<f64> {
        let mut step: Vec<f64> = gradient.iter().map(|g| -g).collect();
        let mut weights = Vec::with_capacity(self.pairs.len());
        for Pair { step: s, gradient: y } in &self.pairs {
            let sy = dot(s, y);
            weights.push((dot(s, &step) / sy, sy));
            axpy(&mut step, -weights[weights.len() - 1].0, y);
        }
        if let Some(Pair { step: s, gradient: y }) = self.pairs.front() {
            let scale = dot(s, y) / dot(y, y);
            step.iter_mut().for_each(|step| *step *= scale);
        }
        for (Pair { step: s, gradient: y }, (weight, sy)) in self.pairs.iter().zip(weights).rev() {
            let change = weight - dot(y, &step) / sy;
            axpy(&mut step, change, s);
        }
        step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_step_the_model_knows_the_curvature_along_it() {
        // f = 2‖x‖², from x = (1, 1, …) a step of −0.1 in each coordinate.
        for dim in [3, DENSE + 1] {
            let mut model = Model::new(&vec![1.0; dim]);
            model.stepped(vec![-0.1; dim], &vec![4.0; dim]);
            let (mut gradient, mut x) = (vec![3.6; dim], vec![0.9; dim]);
            model.learn(&mut gradient, 0.0);
            model.metric().add_image(&model.newton(&gradient), &mut x);
            assert!(x.iter().all(|x| x.abs() < 1e-12), "{dim}: {x:?}");
        }
    }

    #[test]
    fn a_change_of_gradient_within_its_error_teaches_nothing() {
        let mut model = Model::new(&[1.0; 2]);
        model.stepped(vec![-0.1; 2], &[4.0; 2]);
        model.learn(&mut [3.6; 2], 1.0);
        assert_eq!(model.metric().entries(), [1.0, 0.0, 0.0, 1.0]);
    }
}
