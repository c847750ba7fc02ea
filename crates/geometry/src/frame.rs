use crate::Fold;

/// The map from a method's working point u to the user's x = fold(scale·u).
///
/// Between the two lies the *boxed* point: u mirrored into the bounds, still in the scale's units.
/// The objective is as smooth a function of that point as it is of x.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// One entry for each working coordinate.
    pub scale: Option<Vec<f64>>,
    /// The bounds, the fixed coordinates and the kinds.
    pub fold: Option<Fold>,
}

impl Frame {
    /// Turns the working point at the front of `x` into the user's.
    pub fn apply(&self, x: &mut [f64]) {
        x.iter_mut().zip(self.scale.iter().flatten()).for_each(|(x, scale)| *x *= scale);
        if let Some(fold) = &self.fold {
            fold.apply(x);
        }
    }

    /// The fold, the user's index and the unit of each working coordinate, if there is a fold.
    fn coordinates(&self) -> impl Iterator<Item = (&Fold, usize, f64)> {
        let units = self.scale.iter().flatten().copied().chain(std::iter::repeat(1.0));
        let free = self.fold.iter().flat_map(|fold| fold.free().map(move |i| (fold, i)));
        free.zip(units).map(|((fold, i), unit)| (fold, i, unit))
    }

    fn map(&self, u: &mut [f64], each: impl Fn(&Fold, usize, f64) -> f64) {
        for (u, (fold, i, unit)) in u.iter_mut().zip(self.coordinates()) {
            let (before, after) = (*u * unit, each(fold, i, *u * unit));
            *u = if after == before { *u } else { after / unit };
        }
    }

    /// Turns a working point into its boxed point.
    pub fn enbox(&self, u: &mut [f64]) {
        self.map(u, Fold::boxed);
    }

    /// Turns a boxed point into a working one.
    pub fn unbox(&self, v: &mut [f64]) {
        self.map(v, Fold::unfold);
    }

    /// Moves the coordinates that lie on a bound a little inside, since no slope shows on one.
    pub fn clear_of_bounds(&self, u: &mut [f64]) {
        self.map(u, Fold::clear_of_bounds);
    }

    /// The bounds on each coordinate of the boxed point, and after those open ones without end.
    pub fn bounds(&self) -> impl Iterator<Item = [f64; 2]> {
        let given =
            self.coordinates().map(|(fold, i, unit)| fold.bounds(i).map(|side| side / unit));
        given.chain(std::iter::repeat([f64::NEG_INFINITY, f64::INFINITY]))
    }

    /// Whether any coordinate takes whole numbers only.
    pub fn has_integers(&self) -> bool {
        self.fold.as_ref().is_some_and(Fold::has_integers)
    }

    /// The step between each coordinate's allowed values at the working point `u`: 0 unless it is an
    /// integer. It has no end.
    pub fn steps(&self, u: &[f64]) -> impl Iterator<Item = f64> {
        let steps =
            self.coordinates().zip(u).map(|((fold, i, unit), u)| fold.step(i, u * unit) / unit);
        steps.chain(std::iter::repeat(0.0))
    }

    /// Where the integer `j`, now at the working coordinate `u`, is `count` greater, if its bounds allow.
    pub fn stepped(&self, j: usize, u: f64, count: f64) -> f64 {
        let own = self.coordinates().nth(j);
        own.map_or(u, |(fold, i, unit)| fold.stepped(i, u * unit, count) / unit)
    }

    /// The user's index of the working coordinate `j`.
    pub fn index(&self, j: usize) -> usize {
        self.coordinates().nth(j).map_or(j, |(_, i, _)| i)
    }
}
