/// A built-in method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Method {
    /// `Auto`, which needs no constants.
    #[default]
    Auto,
    /// `Ardfds`, the accelerated method.
    Ardfds,
    /// `Rdfds`, the plain method.
    Rdfds,
    /// `Rsgf`, the baseline.
    Rsgf,
    /// `LeastSquares`, which fits parameters to data from the residuals.
    #[cfg_attr(feature = "serde", serde(rename = "least-squares"))]
    LeastSquares,
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Ardfds => "ardfds",
            Self::Rdfds => "rdfds",
            Self::Rsgf => "rsgf",
            Self::LeastSquares => "least-squares",
        })
    }
}
