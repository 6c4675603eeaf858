//! The automata and variables that matter to an explanation.

use rustc_hash::FxHashSet;

use crate::model::{AutomatonId, EdgeRef, FormulaId, FormulaKind, TermId, VariableId};
use crate::replay::{Behaviour, Valuation, atoms, compared_terms};

/// The messages of this many automata are followed.
const MOST_FOLLOWED: usize = 16;

/// What `formulas` read; then what the edges of those automata read, and whoever wrote one of those
/// variables or exchanged a message with one of those automata in this behaviour.
pub(super) fn gather(
    behaviour: &Behaviour,
    formulas: &[FormulaId],
) -> (Vec<AutomatonId>, Vec<VariableId>) {
    let (system, states) = (behaviour.system(), &behaviour.run().states);
    let mut cast =
        Cast { behaviour, automata: Vec::new(), variables: Vec::new(), seen: Default::default() };
    cast.add_conditions(formulas.iter().copied());
    let mut fired: Vec<EdgeRef> = states.iter().flat_map(|state| state.edges.clone()).collect();
    fired.sort();
    fired.dedup();

    cast.add_writers(&fired);
    let leads = cast.automata.clone();
    for &edge in fired.iter().filter(|edge| leads.contains(&edge.automaton)) {
        let edge = system.edge(edge);
        cast.add_conditions(edge.guard);
        cast.add_terms(edge.updates.iter().map(|update| update.value).collect());
    }
    cast.add_writers(&fired);
    // Whoever talks to those that matter matters too, but less.
    let mut next = 0;
    while let Some(&automaton) = cast.automata.get(next).filter(|_| next < MOST_FOLLOWED) {
        for state in states {
            let Some(&own) = state.edges.iter().find(|it| it.automaton == automaton) else {
                continue;
            };
            let partners = state
                .edges
                .iter()
                .filter(|&&it| system.edge(own).may_share_a_channel(system.edge(it)));
            partners.for_each(|partner| cast.add_automaton(partner.automaton));
        }
        next += 1;
    }
    (cast.automata, cast.variables)
}

struct Cast<'a> {
    behaviour: &'a Behaviour<'a>,
    automata: Vec<AutomatonId>,
    variables: Vec<VariableId>,
    seen: FxHashSet<VariableId>,
}

impl Cast<'_> {
    fn add_automaton(&mut self, automaton: AutomatonId) {
        if !self.automata.contains(&automaton) {
            self.automata.push(automaton);
        }
    }

    fn add_conditions(&mut self, formulas: impl IntoIterator<Item = FormulaId>) {
        let system = self.behaviour.system();
        let atoms = atoms(system, formulas);
        for &atom in &atoms {
            if let FormulaKind::At(automaton, _) = system.formulas[atom].kind {
                self.add_automaton(automaton);
            }
        }
        self.add_terms(compared_terms(system, atoms).collect());
    }

    /// An index may pick another element in each state.
    fn add_terms(&mut self, terms: Vec<TermId>) {
        for state in &self.behaviour.run().states {
            let read = Valuation::new(self.behaviour.system(), state).variables_read(terms.clone());
            self.variables.extend(read.into_iter().filter(|&variable| self.seen.insert(variable)));
        }
    }

    fn add_writers(&mut self, fired: &[EdgeRef]) {
        for &edge in fired {
            let updates = &self.behaviour.system().edge(edge).updates;
            let mut targets = updates.iter().flat_map(|update| update.target.candidates());
            if targets.any(|target| self.seen.contains(target)) {
                self.add_automaton(edge.automaton);
            }
        }
    }
}
