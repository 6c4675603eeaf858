//! Where the three formats give the same automata another meaning.

/// Whose rules the automata follow. A `.tam` file that imports a model takes that model's.
///
/// In the other tools' dialects an undefined term *aborts* the run: in the guard or channel index
/// of an edge that is tried for a step, in the effects of a step whose guards hold, or in an
/// invariant after one. Invariants are read in the order of the automata, up to the first that is
/// false. An edge is enabled there as soon as its guard holds. Only a broken
/// invariant takes a step back, and then the whole of it. While an automaton is committed, an edge
/// is tried only if it belongs to one, or shares a channel or a vector with an edge of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// An edge with an undefined term cannot fire, and is not enabled.
    Tam,
    /// A step ranks by its channel's priority, and then by the highest of its automata. It cannot
    /// fire at an instant at which one of higher rank can, invariants and commitment considered.
    Uppaal,
    /// Edges synchronise by vectors.
    TChecker,
}

impl Dialect {
    /// Whether an undefined term ends the run with an error.
    pub fn aborts(self) -> bool {
        self != Dialect::Tam
    }
}
