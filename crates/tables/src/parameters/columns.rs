//! What a column holds, from the ways that tools spell its name.

use crate::word::look_up;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Column {
    Name,
    Start,
    Lower,
    Upper,
    /// Both in one cell.
    Bounds,
    Scale,
    Fixed,
    /// The reverse of `Fixed`.
    Vary,
    /// Each of these three holds a word for the kind, or for a half of it.
    Kind,
    Type,
    Transform,
    /// These two hold its halves as yes or no.
    Whole,
    Log,
    /// PEST multiplies a parameter by the one and adds the other, before its model sees it.
    Factor,
    Offset,
}

const SPELLINGS: [(Column, &str); 13] = [
    (Column::Name, "name parameter parameterid parametername param parnme"),
    (Column::Start, "start value initial nominalvalue startvalue initialvalue nominal x0 parval1"),
    (Column::Lower, "lower min low lowerbound minvalue minimum lb parlbnd"),
    (Column::Upper, "upper max high upperbound maxvalue maximum ub parubnd"),
    (Column::Bounds, "bounds"),
    (Column::Scale, "scale"),
    (Column::Fixed, "fixed"),
    (Column::Vary, "vary estimate"),
    (Column::Kind, "kind"),
    (Column::Type, "type"),
    (Column::Transform, "parameterscale transform partrans"),
    (Column::Whole, "integer integrality"),
    (Column::Log, "log logscale"),
];

impl Column {
    /// What a `title` names among these `titles`, if anything. All are plain.
    pub fn of(title: &str, titles: &[String], dialect: Dialect) -> Option<Self> {
        match (title, dialect) {
            // PEtab has both, and then its name is only a caption.
            ("parametername", _) if titles.iter().any(|title| title == "parameterid") => None,
            ("scale", Dialect::Pest) => Some(Self::Factor),
            ("offset", Dialect::Pest) => Some(Self::Offset),
            _ => look_up(&SPELLINGS, title),
        }
    }

    /// Whether the two columns say the same thing of a parameter, wholly or in part.
    pub fn overlaps(self, other: Self) -> bool {
        let covers = |whole, part| {
            matches!(
                (whole, part),
                (Self::Bounds, Self::Lower | Self::Upper) | (Self::Fixed, Self::Vary)
            )
        };
        self == other || covers(self, other) || covers(other, self)
    }
}

/// A format with rules of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    Plain,
    Petab,
    Pest,
}

impl Dialect {
    /// The one whose required columns are all among these plain `titles`.
    pub fn of(titles: &[String]) -> Self {
        let has = |needed: &str| needed.split(' ').all(|title| titles.iter().any(|t| t == title));
        if has("parameterid lowerbound upperbound estimate") {
            Self::Petab
        } else if has("parnme partrans parval1 parlbnd parubnd") {
            Self::Pest
        } else {
            Self::Plain
        }
    }
}
