//! A lasso as a timed run, with every change on its sample.

use crate::engines::InternalError;
use crate::engines::sampling::axioms::{Bit, Theory};
use crate::engines::sampling::views::{Lasso, View};
use crate::evidence::trace::{Run, State};
use crate::model::{EdgeRef, System};

/// The theory must be that of the whole model.
pub(crate) fn decode(
    system: &System,
    theory: &Theory,
    lasso: &Lasso,
    view: View,
) -> Result<Run, InternalError> {
    let (layout, step) = (&theory.layout, system.step / view.scale().into());
    let state = |at: usize| {
        let holds = |bit: Bit| lasso.bits[bit][at];
        let edges = layout.edges.iter().flat_map(|(automaton, edges)| {
            edges
                .iter()
                .filter(|edge| holds(*edge.1))
                .map(move |(edge, _)| EdgeRef { automaton, edge })
        });
        let locations =
            layout.locations.values().map(|bits| bits.ids().find(|&id| holds(bits[id])));
        let values = system.variables.iter().map(|(id, data)| layout.read(id, &data.domain, holds));
        Some(State {
            time: step * at as i128,
            edges: edges.collect(),
            locations: locations.collect::<Option<_>>()?,
            values: values.collect::<Option<_>>()?,
        })
    };
    let changes = (0..lasso.steps).filter(|&at| lasso.bits[theory.change][at]);
    let states = changes.map(state).collect::<Option<_>>();
    let states =
        states.ok_or_else(|| InternalError("a lasso has a step with no state".to_owned()))?;
    let period = step * (lasso.steps - lasso.loop_start) as i128;
    Ok(Run::looping(states, step * lasso.loop_start as i128, period))
}
