//! The names by which the parts of a system refer to each other.

use crate::base::id_type;

id_type!(AutomatonId);
id_type!(
    /// A location within its automaton.
    LocationId
);
id_type!(
    /// An edge within its automaton.
    EdgeId
);
id_type!(TermId);
id_type!(FormulaId);
id_type!(VariableId);
id_type!(LocalId);
id_type!(ClockId);
id_type!(ChannelId);
id_type!(PropertyId);
id_type!(QueryId);
