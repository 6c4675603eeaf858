//! The reductions that a space applies to its own states and steps.

use crate::network::Forgetting;

/// What a space may leave out. The default is nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reductions {
    pub forgetting: Forgetting,
    pub partial_order: bool,
    pub merging: bool,
    /// Whether they must keep what any `A[]`, `E<>` or `-->` of the model reads, for the sake of later queries.
    pub serve_all_queries: bool,
    /// Whether a query about stuck states does without equal LU bounds. A run is then accepted too if
    /// it only may be stuck.
    pub coarse: bool,
    /// Whether a search of coarse zones for another goal accepts such runs too, for a later query's sake.
    pub also_deadlock: bool,
    /// Behaviours that take more steps before the goal are left out.
    pub most_steps: Option<u32>,
}

impl Reductions {
    /// Those that decide what a search's zones mean, for a space that only reads them.
    pub fn for_reading(self) -> Reductions {
        Reductions {
            coarse: self.coarse,
            also_deadlock: self.also_deadlock,
            ..Reductions::default()
        }
    }
}
