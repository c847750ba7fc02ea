mod full;
mod gram;
mod newton;
mod packed;
mod sampled;
mod spectrum;

use std::sync::{Arc, OnceLock};

use ardfds_geometry::kernels::dot;

use self::full::FullBatch;
use self::packed::Packed;
use self::spectrum::Smoothness;
use crate::error::{at_least, check_length, count};
use crate::{Dataset, Error, Oracle, Problem};

const MAX_ROWS: usize = 1_000_000_000;

/// Logistic regression with no intercept.
///
/// f(x) = (1/M) Σ ln(1 + exp(−yᵢ⟨aᵢ, x⟩)) + (λ/2)‖x‖₂², over the M rows aᵢ of A and their labels
/// yᵢ = ±1. It starts at 0. The oracle gives f itself, or the mean over a few [`rows`](Self::rows).
/// x* and f* are unknown until [`solve`](Self::solve) is called.
///
/// With all rows, L₂ is L + λ, where L = λmax(AᵀA)/(4M). With B rows it is the bound
/// min{R, L + √((R² − L²)/B)} + λ, where R is the root mean square of ‖aᵢ‖₂²/4: this is R + λ at
/// one row, and falls to L + λ.
///
/// ```
/// use ardfds_problems::{Logistic, Oracle, Problem, read_libsvm};
///
/// let data = read_libsvm("1 1:2\n0 1:-1 2:1\n1 2:3\n".as_bytes())?;
/// let mut f = Logistic::new(&data).l2(0.1)?.rows(2)?;
/// assert!((f.value(&f.start(), 7)? - 2f64.ln()).abs() < 1e-15);
///
/// f.solve()?;
/// assert!(f.gap(&f.start())?.is_some_and(|gap| gap > 0.3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Logistic {
    data: Dataset,
    l2: f64,
    rows: Option<usize>,
    derived: Arc<Derived>,
    full: FullBatch,
    /// x* and f*.
    reference: Option<(Arc<[f64]>, f64)>,
}

/// What follows from the data alone, worked out on first use and shared by all clones.
#[derive(Default)]
struct Derived {
    packed: OnceLock<Packed>,
    smoothness: OnceLock<Smoothness>,
}

impl Logistic {
    /// The mean loss over all of `data`, with no penalty.
    pub fn new(data: &Dataset) -> Self {
        let (derived, full) = Default::default();
        Self { data: data.clone(), l2: 0.0, rows: None, derived, full, reference: None }
    }

    /// Adds (λ/2)‖x‖₂² for λ ≥ 0, and forgets any reference solution.
    pub fn l2(self, lambda: f64) -> Result<Self, Error> {
        Ok(Self { l2: at_least("l2 penalty", lambda, 0.0)?, reference: None, ..self })
    }

    /// Makes each sample the mean over `rows` rows, drawn from the seed with replacement.
    pub fn rows(self, rows: usize) -> Result<Self, Error> {
        Ok(Self { rows: Some(count("number of rows in a sample", rows, MAX_ROWS)?), ..self })
    }

    /// Spreads each evaluation of all rows over up to `threads` threads, which clones share.
    ///
    /// No bit of any value changes. Data too small to gain stay on the calling thread, as do
    /// sampled rows.
    #[cfg(feature = "rayon")]
    pub fn threads(self, threads: usize) -> Result<Self, Error> {
        Ok(Self { full: FullBatch::threaded(threads, &self.data)?, ..self })
    }

    /// Finds x* and f* by damped Newton steps, so that [`Problem`]'s methods can report them.
    ///
    /// Where some rows can be separated but not all, the loss has an infimum but no minimiser. f*
    /// is then that infimum to about 13 digits, and x* a distant point that comes so close. The
    /// result is the same on every call, but its last digits may differ between processors.
    ///
    /// # Errors
    ///
    /// [`Error::Separable`] if λ = 0 and some x classifies every row correctly, [`Error::TooWide`]
    /// if over 2048 columns are in use, and [`Error::NoConvergence`]. The oracle works regardless.
    pub fn solve(&mut self) -> Result<(), Error> {
        if self.reference.is_none() {
            let solution = newton::minimise(&self.data, self.l2)?;
            let optimum = self.exact(&solution)?;
            if !optimum.is_finite() {
                return Err(Error::NoConvergence);
            }
            self.reference = Some((solution.into(), optimum));
        }
        Ok(())
    }

    fn sample<const P: usize>(
        &mut self,
        points: [&[f64]; P],
        seed: u64,
    ) -> Result<[f64; P], Error> {
        points.iter().try_for_each(|x| check_length(x, self.data.dim()))?;
        let losses = match self.rows {
            Some(rows) => sampled::loss(&self.data, rows, points, seed),
            None => self.full.loss(self.derived.packed(&self.data), points),
        };
        Ok(std::array::from_fn(|i| losses[i] + self.penalty(points[i])))
    }

    fn penalty(&self, x: &[f64]) -> f64 {
        if self.l2 == 0.0 { 0.0 } else { 0.5 * self.l2 * dot(x, x) }
    }
}

impl Derived {
    fn packed(&self, data: &Dataset) -> &Packed {
        self.packed.get_or_init(|| Packed::new(data))
    }
}

impl Oracle for Logistic {
    type Error = Error;

    fn value(&mut self, x: &[f64], seed: u64) -> Result<f64, Error> {
        self.sample([x], seed).map(|[value]| value)
    }

    fn pair(&mut self, points: [&[f64]; 2], seed: u64) -> Result<[f64; 2], Error> {
        self.sample(points, seed)
    }

    fn dim(&self) -> Option<usize> {
        Some(self.data.dim())
    }
}

impl Problem for Logistic {
    fn start(&self) -> Vec<f64> {
        vec![0.0; self.data.dim()]
    }

    fn exact(&self, x: &[f64]) -> Result<f64, Error> {
        check_length(x, self.data.dim())?;
        let [loss] = FullBatch::default().loss(self.derived.packed(&self.data), [x]);
        Ok(loss + self.penalty(x))
    }

    fn lipschitz(&self) -> f64 {
        let smoothness = self.derived.smoothness.get_or_init(|| Smoothness::of(&self.data));
        smoothness.with_rows(self.rows) + self.l2
    }

    fn optimum(&self) -> Option<f64> {
        self.reference.as_ref().map(|&(_, optimum)| optimum)
    }

    fn solution(&self) -> Option<Vec<f64>> {
        self.reference.as_ref().map(|(solution, _)| solution.to_vec())
    }

    /// Zero wherever rounding puts f(x) below the computed f*.
    fn gap(&self, x: &[f64]) -> Result<Option<f64>, Error> {
        check_length(x, self.data.dim())?;
        let Some(optimum) = self.optimum() else { return Ok(None) };
        Ok(Some((self.exact(x)? - optimum).clamp(0.0, f64::INFINITY)))
    }
}

impl std::fmt::Debug for Logistic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut problem = f.debug_struct("Logistic");
        problem.field("data", &self.data).field("l2", &self.l2).field("rows", &self.rows);
        problem.field("optimum", &self.optimum()).finish_non_exhaustive()
    }
}
