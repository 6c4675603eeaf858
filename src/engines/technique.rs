//! The one list of strategies and reductions. `--without` leaves any of them out.

/// A *strategy* works on a question beside the others. A *reduction* makes their searches smaller.
/// No verdict depends on either, but for whether there is one in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Technique {
    /// The search of all zones, breadth first.
    Zones,
    /// The bounded search in sampled time.
    Z3,
    /// Proofs by induction in sampled time.
    Ic3,
    /// Proofs on smaller models that have all runs of the real one.
    Abstraction,
    /// Traces in which the automata that are far from the question keep still.
    Slice,
    /// A search that takes first the states that seem nearest to the goal.
    Guided,
    /// Single runs, chosen at random.
    RandomWalk,
    /// For a model with no `delta`: the bounded search among runs with one step an instant.
    SpacedLasso,
    /// One state stands for all that differ from it only in who is who.
    Symmetry,
    /// A conjunction is proved one part at a time, and one of each set of symmetric parts.
    Conjuncts,
    /// The values of variables that cannot matter are not stored.
    LiveVariables,
    /// While time stands still, independent steps are tried in one order only.
    PartialOrder,
    /// The time by which a `live` location must be left becomes an invariant.
    Deadlines,
    /// The zones of an earlier query answer a later one.
    CachedZones,
    /// Deadlocks and stuck runs are first ruled out on the fewer zones that suffice for reachability.
    CoarseZones,
    /// A committed state that has only one way on is not stored.
    MergedSteps,
}

impl Technique {
    /// The three engines, the strategies that help them, and the reductions.
    pub const ALL: &[Technique] = &[
        Technique::Zones,
        Technique::Z3,
        Technique::Ic3,
        Technique::Abstraction,
        Technique::Slice,
        Technique::Guided,
        Technique::RandomWalk,
        Technique::SpacedLasso,
        Technique::Symmetry,
        Technique::Conjuncts,
        Technique::LiveVariables,
        Technique::PartialOrder,
        Technique::Deadlines,
        Technique::CachedZones,
        Technique::CoarseZones,
        Technique::MergedSteps,
    ];

    /// All but the engines. Without these, the plain search is left.
    pub const OPTIONAL: &[Technique] = Technique::ALL.split_at(3).1;

    /// The strategies that work beside the engines.
    pub(crate) const HELPERS: [Technique; 5] = [
        Technique::Abstraction,
        Technique::Slice,
        Technique::Guided,
        Technique::RandomWalk,
        Technique::SpacedLasso,
    ];

    /// The word used by `--without` and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Technique::Zones => "zones",
            Technique::Z3 => "z3",
            Technique::Ic3 => "ic3",
            Technique::Abstraction => "abstraction",
            Technique::Slice => "slice",
            Technique::Guided => "guided",
            Technique::RandomWalk => "random-walk",
            Technique::SpacedLasso => "spaced-lasso",
            Technique::Symmetry => "symmetry",
            Technique::Conjuncts => "conjuncts",
            Technique::LiveVariables => "live-variables",
            Technique::PartialOrder => "partial-order",
            Technique::Deadlines => "deadlines",
            Technique::CachedZones => "cached-zones",
            Technique::CoarseZones => "coarse-zones",
            Technique::MergedSteps => "merged-steps",
        }
    }
}
