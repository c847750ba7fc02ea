//! What a column holds, from the ways that tools spell its name.

use crate::kind::{look_up, plain};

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
    Kind,
    /// The half of a kind that says whether the number is whole.
    Type,
    /// The half that says whether it is searched by its logarithm.
    Transform,
}

/// As [`plain`] gives them.
const SPELLINGS: [(Column, &str); 11] = [
    (Column::Name, "name parameter parameterid parametername param"),
    (Column::Start, "start value initial nominalvalue startvalue initialvalue nominal x0"),
    (Column::Lower, "lower min low lowerbound minvalue minimum lb"),
    (Column::Upper, "upper max high upperbound maxvalue maximum ub"),
    (Column::Bounds, "bounds"),
    (Column::Scale, "scale"),
    (Column::Fixed, "fixed"),
    (Column::Vary, "vary estimate"),
    (Column::Kind, "kind"),
    (Column::Type, "type"),
    (Column::Transform, "parameterscale"),
];

impl Column {
    /// What each of a header's `titles` names, if anything.
    pub fn of<'a>(titles: impl Iterator<Item = &'a str>) -> Vec<Option<Self>> {
        let plain: Vec<String> = titles.map(plain).collect();
        // PEtab has both, and then its name is only a caption.
        let has_id = plain.iter().any(|title| title == "parameterid");
        let column = |title: &String| {
            look_up(&SPELLINGS, title).filter(|_| !(has_id && title == "parametername"))
        };
        plain.iter().map(column).collect()
    }

    /// Whether the two columns say the same thing of a parameter, wholly or in part.
    pub fn overlaps(self, other: Self) -> bool {
        let covers = |whole, part| {
            matches!(
                (whole, part),
                (Self::Bounds, Self::Lower | Self::Upper)
                    | (Self::Fixed, Self::Vary)
                    | (Self::Kind, Self::Type | Self::Transform)
            )
        };
        self == other || covers(self, other) || covers(other, self)
    }
}
