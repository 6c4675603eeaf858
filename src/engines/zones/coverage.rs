//! Which edges of a model ever fire.
//!
//! Guarantee: if the coverage is whole, no run fires another edge.

use rustc_hash::FxHashSet;

use super::meter::{Rank, WORK_BETWEEN_LOOKS, WorkMeter};
use super::product::{Objective, QueryGoal, Reductions};
use super::search::{
    Buffers, Event, Explorer, NodeId, Order, SearchSetup, Subsumption, SymbolicState,
};
use super::solve::allow;
use crate::base::{Halt, Id};
use crate::engines::Question;
use crate::model::{AutomatonId, EdgeRef, FormulaId, LocationId, System};
use crate::network::{Forgetting, Transitions};

/// A tenth of the usual turn, since all of the search may have only milliseconds.
const WORK_IN_A_TURN: usize = WORK_BETWEEN_LOOKS / 10;

#[derive(Default)]
pub(crate) struct Coverage {
    /// With stopwatches, no run may fire some of these.
    pub fired: FxHashSet<EdgeRef>,
    pub is_whole: bool,
}

impl Coverage {
    pub fn visits(
        &self,
        system: &System,
        (automaton, location): (AutomatonId, LocationId),
    ) -> bool {
        let own = &system.automata[automaton];
        let mut entries = own.edges.iter().filter(|(_, it)| it.to == location);
        own.initial.contains(&location)
            || entries.any(|(edge, _)| self.fired.contains(&EdgeRef { automaton, edge }))
    }
}

/// `never` is the formula `false`. The search ends early if all edges have fired.
pub(crate) fn cover(question: &Question, never: FormulaId) -> Coverage {
    let mut coverage = Coverage::default();
    // What was found before a halt stands.
    coverage.is_whole = fill(question, never, &mut coverage.fired) == Ok(true);
    coverage
}

fn fill(
    question: &Question,
    never: FormulaId,
    fired: &mut FxHashSet<EdgeRef>,
) -> Result<bool, Halt> {
    let (system, objective) = (&*question.system, Objective::Runs(QueryGoal::Reach(never, true)));
    let reductions = Reductions { partial_order: false, ..allow(question, Forgetting::Irrelevant) };
    let setup = SearchSetup { reductions, ..SearchSetup::new(system, &objective, &question.stop) };
    let mut explorer = Explorer::new(setup, Order::SubsumersFirst, Subsumption::Everywhere)?;
    let meter = WorkMeter::new(question, Rank::Main);
    let edges: usize = system.automata.values().map(|it| it.edges.len()).sum();
    let mut seen = 0;
    while fired.len() < edges {
        let event = explorer.advance(explorer.work + WORK_IN_A_TURN)?;
        add_fired(&mut explorer, seen, fired)?;
        seen = explorer.graph.len();
        if matches!(event, Event::Exhausted) {
            // What lies behind an abort is not known to be out of reach.
            return Ok(explorer.faults.is_empty() || !system.dialect.aborts());
        }
        meter.check(seen, explorer.graph.bytes())?;
    }
    Ok(true)
}

/// Adds the edges that fire from the nodes with this number or a higher one. A node that is no longer
/// kept has given way to a later one.
fn add_fired(
    explorer: &mut Explorer,
    first: usize,
    fired: &mut FxHashSet<EdgeRef>,
) -> Result<(), Halt> {
    let (graph, space) = (&explorer.graph, &mut *explorer.expander.space);
    let (mut state, mut buffers) = (SymbolicState::default(), Buffers::default());
    let mut transitions = Transitions::default();
    for node in (first..graph.len()).map(NodeId::new).filter(|&it| graph.is_kept(it)) {
        if explorer.setup.stop.is_raised() {
            return Err(Halt::Stopped);
        }
        state.load(space, (graph, node), &mut buffers);
        state.list_transitions(space, &mut transitions)?;
        for taken in transitions.iter().filter(|it| it.has_target()) {
            if taken.edges.iter().any(|it| !fired.contains(it)) && state.follow(space, taken) {
                fired.extend(&taken.edges);
            }
        }
    }
    Ok(())
}
