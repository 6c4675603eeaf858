//! How nodes, discrete states and arcs of a zone graph are named.

use crate::base::id_type;

id_type!(NodeId);
id_type!(DiscreteId);

/// A recurrent transition between two nodes.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub choice: u32,
    /// Its position among the graph's obligations.
    pub obligations: u32,
}
