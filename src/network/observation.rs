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
    pub forgetting: Forgetting,
    /// The conditions of other questions, whose variables are not forgotten either.
    pub others: Vec<FormulaId>,
}

impl Observation {
    /// What this question and the others evaluate.
    pub fn list_read(&self) -> impl Iterator<Item = Part> {
        let formulas = self.formulas.iter().map(|it| it.0).chain(self.others.iter().copied());
        formulas.map(Part::Formula).chain(self.terms.iter().copied())
    }
}

/// Which values a discrete state does without. Each kind includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Forgetting {
    #[default]
    Nothing,
    /// Those that will be written before they are read.
    Dead,
    /// Those outside the cone of influence. A cycle of such states may not be one of the model.
    Irrelevant,
    /// Also those that decide nothing but whether a statement fails. It is for finding traces only.
    Unsafe,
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
