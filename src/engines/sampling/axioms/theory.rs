//! What the axiomatisation hands to the views of time.

use super::{Bit, Mtl, MtlGraph};
use crate::base::{Arena, Steps};
use crate::model::{AutomatonId, Domain, EdgeId, LocationId, VariableId};
use crate::source::Span;

#[derive(Clone)]
pub(crate) struct Theory {
    pub graph: MtlGraph,
    /// The name of each bit.
    pub bits: Arena<Bit, String>,
    /// Bits that are functions of other bits at a change. The rest are inputs.
    pub definitions: Vec<(Bit, Mtl)>,
    pub axioms: Vec<Axiom>,
    /// Groups of which exactly one bit holds from time 0 on. The axioms imply this.
    pub choices: Vec<Vec<Bit>>,
    /// The event of time 0 and of every change.
    pub change: Bit,
    pub delta: Steps,
    /// What is sought at some instant: a violation, or the witness of a `reachable`.
    pub goal: Mtl,
    pub layout: BitLayout,
}

#[derive(Clone)]
pub(crate) struct Axiom {
    pub extent: Extent,
    pub formula: Mtl,
    /// The part of the model that this states; none for the rules of the language.
    pub blame: Option<Blame>,
}

/// The instants at which an axiom has to be checked.
///
/// Each view picks *marks*: every change, and one more instant in each step that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Every instant.
    Always,
    /// The axiom holds at every instant, and holding at the marks is enough for that.
    Marks,
    /// Follows from the other axioms; checking it at the samples ends dead-end runs a step sooner.
    Implied,
    /// Holds at infinitely many marks.
    Recurrent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Blame {
    /// Such as "the invariant of Stuck.a".
    pub what: String,
    pub span: Span,
}

/// Which bits stand for the parts of a model. A part that is out of scope has none.
#[derive(Clone, Default)]
pub(crate) struct BitLayout {
    pub locations: Arena<AutomatonId, Arena<LocationId, Bit>>,
    pub edges: Arena<AutomatonId, Arena<EdgeId, Bit>>,
    pub variables: Arena<VariableId, Vec<Bit>>,
}

/// How a variable's value is spread over its bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    /// A bit for each value, from the least. Proofs over these need far fewer lemmas.
    OneHot,
    /// Binary digits from the least, with a sign bit if a value can be negative.
    Binary { signed: bool, width: usize },
}

const MOST_ONE_HOT_VALUES: i64 = 40;

impl Storage {
    pub fn of(domain: &Domain) -> Storage {
        let (low, high) = domain.bounds();
        if (low, high) != (0, 1) && high - low < MOST_ONE_HOT_VALUES {
            return Storage::OneHot;
        }
        let signed = low < 0;
        Storage::Binary { signed, width: super::word::width_of((low, high)) - usize::from(!signed) }
    }
}

impl BitLayout {
    /// The value of a variable whose bits are as `holds` says, if they spell one.
    pub fn read(
        &self,
        variable: VariableId,
        domain: &Domain,
        holds: impl Fn(Bit) -> bool,
    ) -> Option<i64> {
        let bits = &self.variables[variable];
        match Storage::of(domain) {
            Storage::OneHot => {
                bits.iter().position(|&bit| holds(bit)).map(|at| domain.bounds().0 + at as i64)
            }
            Storage::Binary { signed, .. } => {
                let sign = if signed && holds(*bits.last()?) { -1 } else { 0 };
                Some(bits.iter().rev().fold(sign, |sum, &bit| sum << 1 | i64::from(holds(bit))))
            }
        }
    }
}
