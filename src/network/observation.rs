//! What a question reads of a network, which decides what its discrete states must hold.

use crate::model::{FormulaId, Part};

#[derive(Default)]
pub(crate) struct Observation {
    /// Formulas, with the truth values that are sought of them.
    pub formulas: Vec<(FormulaId, Polarity)>,
    /// What else it evaluates.
    pub terms: Vec<Part>,
    /// Whether it asks about runs that get stuck.
    pub stuck: bool,
    /// Whether it wants faults even where they only disable an edge.
    pub faults: bool,
}

/// Which truth values of a formula are sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    Only(bool),
    Both,
}

impl Polarity {
    pub fn negated_if(self, negate: bool) -> Polarity {
        match self {
            Polarity::Only(truth) => Polarity::Only(truth != negate),
            Polarity::Both => Polarity::Both,
        }
    }
}
