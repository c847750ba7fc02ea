use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// A known constraint: rows of numbers that the point gives cheaply and exactly, each between two sides.
///
/// A side may be infinite, and equal sides make an equality. The objective is asked only where all rows
/// hold, to rounding.
///
/// ```
/// use ardfds_solvers::{Constraint, Settings, from_fn};
///
/// let total = Constraint::linear(vec![vec![1.0, 1.0]], vec![1.0], vec![1.0]);
/// let disc = Constraint::function(|x| vec![x[0] * x[0] + x[1] * x[1]], vec![0.0], vec![1.0]);
/// let settings = Settings::new().constraints(vec![total, disc.named("the disc")]);
/// let outcome = settings.minimize(from_fn(|x| -x[0]), &[0.5, 0.5])?;
/// assert!((outcome.x[0] - 1.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Constraint {
    name: Option<String>,
    body: Body,
    /// An open side is the greatest double, since JSON has no infinity.
    lower: Vec<f64>,
    upper: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Body {
    Dense(Vec<Vec<f64>>),
    Sparse(Vec<Vec<(usize, f64)>>),
    Function {
        #[cfg_attr(feature = "serde", serde(skip))]
        values: Function,
        #[cfg_attr(feature = "serde", serde(skip))]
        jacobian: Function,
    },
}

type Closure = Arc<dyn Fn(&[f64]) -> Vec<f64> + Send + Sync>;

/// A closure, unless there is none or it was lost in storing. Closures cannot be compared, so all are equal.
#[derive(Default)]
struct Function(Option<AssertUnwindSafe<Closure>>);

impl Clone for Function {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|closure| AssertUnwindSafe(closure.0.clone())))
    }
}

impl Function {
    fn of(closure: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self(Some(AssertUnwindSafe(Arc::new(closure))))
    }

    fn call(&self, x: &[f64]) -> Option<Vec<f64>> {
        self.0.as_ref().map(|closure| closure.0(x))
    }
}

impl PartialEq for Function {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.0.is_some() { "a function" } else { "none" })
    }
}

impl Constraint {
    fn new(body: Body, lower: Vec<f64>, upper: Vec<f64>) -> Self {
        let finite = |sides: Vec<f64>| sides.iter().map(|s| s.clamp(f64::MIN, f64::MAX)).collect();
        Self { name: None, body, lower: finite(lower), upper: finite(upper) }
    }

    /// `lower` ≤ Ax ≤ `upper`, for the matrix A with these `rows`.
    pub fn linear(rows: Vec<Vec<f64>>, lower: Vec<f64>, upper: Vec<f64>) -> Self {
        Self::new(Body::Dense(rows), lower, upper)
    }

    /// The same for rows that list their entries, each after its coordinate's index.
    pub fn sparse(rows: Vec<Vec<(usize, f64)>>, lower: Vec<f64>, upper: Vec<f64>) -> Self {
        Self::new(Body::Sparse(rows), lower, upper)
    }

    /// `lower` ≤ `rows(x)` ≤ `upper`. It is called only within the bounds, and may give NaN where it does not
    /// hold.
    ///
    /// A stored run does not hold the function: give it back with `Run::reattach`.
    pub fn function(
        rows: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static,
        lower: Vec<f64>,
        upper: Vec<f64>,
    ) -> Self {
        let (values, jacobian) = (Function::of(rows), Function::default());
        Self::new(Body::Function { values, jacobian }, lower, upper)
    }

    /// Gives a function its derivatives, with the rows end to end. Otherwise they take a call for each
    /// coordinate.
    #[must_use]
    pub fn with_jacobian(
        mut self,
        derivatives: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        if let Body::Function { jacobian, .. } = &mut self.body {
            *jacobian = Function::of(derivatives);
        }
        self
    }

    /// Names it for notes and errors.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The name that it was given.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its name, or else its `index` in the list.
    pub(super) fn label(&self, index: usize) -> String {
        self.name.as_ref().map_or(format!("constraint {index}"), |name| format!("`{name}`"))
    }

    pub(super) fn is_linear(&self) -> bool {
        !matches!(self.body, Body::Function { .. })
    }

    pub(super) fn is_detached(&self) -> bool {
        matches!(self.body, Body::Function { values: Function(None), .. })
    }

    pub(super) fn sides(&self) -> impl ExactSizeIterator<Item = [f64; 2]> {
        let open = |side: f64| if side.abs() == f64::MAX { side * 2.0 } else { side };
        self.lower.iter().zip(&self.upper).map(move |(&lower, &upper)| [lower, upper].map(open))
    }

    /// What is wrong with it for points like `x`, if anything is.
    pub(super) fn fault(&self, x: &[f64]) -> Option<String> {
        let (dim, count) = (x.len(), self.lower.len());
        let found = match &self.body {
            Body::Dense(rows) => rows.len(),
            Body::Sparse(rows) => rows.len(),
            Body::Function { values, .. } => values.call(x).map_or(count, |rows| rows.len()),
        };
        if found != count || found != self.upper.len() {
            let upper = self.upper.len();
            return Some(format!("has {found} rows, but {count} lower and {upper} upper sides"));
        }
        let is_empty = |&(_, [lower, upper]): &(usize, [f64; 2])| {
            !(lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY)
        };
        if let Some((row, [lower, upper])) = self.sides().enumerate().find(is_empty) {
            let why = if lower > upper { "above" } else { "with no number up to" };
            return Some(format!(
                "has in row {row} the lower side {lower}, {why} its upper {upper}"
            ));
        }
        let not_finite = |entry: f64| format!("has {entry} in its matrix, which must be finite");
        match &self.body {
            Body::Dense(rows) => (rows.iter().find(|row| row.len() != dim))
                .map(|row| format!("has a matrix with {} columns, for {dim} parameters", row.len()))
                .or(rows.iter().flatten().copied().find(|a| !a.is_finite()).map(not_finite)),
            Body::Sparse(rows) => (rows.iter().flatten().find(|(index, _)| *index >= dim))
                .map(|(index, _)| format!("has an entry in column {index}, for {dim} parameters"))
                .or(rows.iter().flatten().map(|a| a.1).find(|a| !a.is_finite()).map(not_finite)),
            Body::Function { jacobian, .. } => {
                let entries = jacobian.call(x)?.len();
                let shape = format!("{count} rows of {dim}");
                (entries != count * dim)
                    .then(|| format!("has a Jacobian of {entries} entries, and not {shape}"))
            }
        }
    }

    /// Each row's number at `x`.
    pub(super) fn levels(&self, x: &[f64]) -> Vec<f64> {
        let count = self.lower.len();
        match &self.body {
            Body::Dense(rows) => {
                rows.iter().map(|row| ardfds_geometry::kernels::dot(row, x)).collect()
            }
            Body::Sparse(rows) => {
                rows.iter().map(|row| row.iter().map(|&(i, a)| a * x[i]).sum()).collect()
            }
            Body::Function { values, .. } => {
                values.call(x).filter(|rows| rows.len() == count).unwrap_or(vec![f64::NAN; count])
            }
        }
    }

    /// Each row's gradient at `x`, where it has these `levels`. A difference moves coordinate i by `nudge(i)`.
    pub(super) fn slopes(
        &self,
        x: &[f64],
        levels: &[f64],
        nudge: impl Fn(usize) -> [f64; 2],
    ) -> Vec<Vec<f64>> {
        let mut slopes = vec![vec![0.0; x.len()]; levels.len()];
        let given = match &self.body {
            Body::Dense(rows) => return rows.clone(),
            Body::Sparse(rows) => {
                for (slope, row) in slopes.iter_mut().zip(rows) {
                    row.iter().for_each(|&(i, a)| slope[i] += a);
                }
                return slopes;
            }
            Body::Function { jacobian, .. } => jacobian.call(x),
        };
        let is_sound = |all: &Vec<f64>| all.iter().all(|entry| entry.is_finite());
        if let Some(all) = given.filter(|all| all.len() == x.len() * levels.len() && is_sound(all))
        {
            return all.chunks(x.len()).map(Vec::from).collect();
        }
        let mut beside = x.to_vec();
        for i in 0..x.len() {
            // The second side serves where the first is undefined.
            for at in nudge(i).into_iter().filter(|&at| at != x[i]) {
                beside[i] = at;
                let there = self.levels(&beside);
                if is_sound(&there) {
                    let changes = there.iter().zip(levels).map(|(there, here)| there - here);
                    slopes.iter_mut().zip(changes).for_each(|(row, d)| row[i] = d / (at - x[i]));
                    break;
                }
            }
            beside[i] = x[i];
        }
        slopes
    }
}
