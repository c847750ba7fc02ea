/// What a least-squares fit says of its parameters, in the user's own units.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Fit {
    /// The derivatives of the residuals, each over its sigma if it has one: a row for each residual, and a
    /// column for each parameter. A fixed parameter's column is 0. It has no rows until it has been measured.
    pub jacobian: Vec<Vec<f64>>,
    /// The parameters' covariance. A fixed parameter's row and column are 0. Those of a parameter that
    /// the data cannot tell are otherwise infinite.
    pub covariance: Vec<Vec<f64>>,
    /// Each parameter's standard error: the root of the covariance's diagonal.
    pub x_error: Vec<f64>,
}

impl Fit {
    /// The fit with this `jacobian` and `covariance`.
    pub fn new(jacobian: Vec<Vec<f64>>, covariance: Vec<Vec<f64>>) -> Self {
        let error = |(i, row): (usize, &Vec<f64>)| row.get(i).map_or(f64::INFINITY, |v| v.sqrt());
        Self { x_error: covariance.iter().enumerate().map(error).collect(), jacobian, covariance }
    }
}
