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
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Ardfds => "ardfds",
            Self::Rdfds => "rdfds",
            Self::Rsgf => "rsgf",
        })
    }
}
