//! The automata and variables that matter to an explanation.

use rustc_hash::FxHashSet;

use super::clause::distinct;
use super::narrator::Story;
use super::origin::written;
use super::suppliers::Suppliers;
use crate::evidence::replay::{Behaviour, Valuation, subterms, terms_in};
use crate::model::{
    AutomatonId, ChannelId, EdgeRef, FormulaId, FormulaKind, TermId, TermKind, VariableId, atoms,
};

/// Influences are followed back from this many automata.
const MOST_FOLLOWED: usize = 16;

/// The culprits of `story` and those whose steps it tells, what it reads, and then whatever acted on
/// that in this behaviour or failed to, nearest first.
pub(super) fn gather(
    behaviour: &Behaviour,
    suppliers: &Suppliers,
    story: &Story,
) -> (Vec<AutomatonId>, Vec<VariableId>) {
    let mut fired: Vec<EdgeRef> =
        behaviour.run().states.iter().flat_map(|state| state.edges.clone()).collect();
    fired.sort();
    fired.dedup();
    let mut cast =
        Cast { behaviour, automata: Vec::new(), variables: Vec::new(), seen: FxHashSet::default() };
    story.culprits.iter().for_each(|&it| cast.add_automaton(it));
    cast.add_terms(story.terms.clone());
    cast.add_conditions(story.formulas.iter().copied());
    story.steps.iter().for_each(|(_, edge)| cast.add_automaton(edge.automaton));
    cast.automata.sort_by_key(|id| {
        !story.culprits.contains(id) && story.steps.iter().all(|(_, edge)| edge.automaton != *id)
    });
    if cast.automata.is_empty() && cast.variables.is_empty() {
        cast.automata.extend(behaviour.system().automata.ids().take(MOST_FOLLOWED));
    }
    let named = cast.variables.len();
    let writes: Vec<_> =
        fired.iter().map(|&it| (it.automaton, written(behaviour.system(), it))).collect();
    cast.add_writers(&writes);
    let mut next = 0;
    while let Some(&automaton) = cast.automata.get(next).filter(|_| next < MOST_FOLLOWED) {
        cast.add_partners(automaton);
        cast.add_stays(automaton);
        for &edge in fired.iter().filter(|edge| edge.automaton == automaton) {
            let edge = behaviour.system().edge(edge);
            cast.add_conditions(edge.guard);
            cast.add_terms(
                edge.updates.iter().map(|it| it.value).chain(edge.effects.clone()).collect(),
            );
        }
        cast.add_writers(&writes);
        next += 1;
    }
    cast.add_assumed();
    cast.add_awaited(suppliers, &fired);
    let states = &behaviour.run().states;
    let is_constant =
        |&id: &VariableId| states.iter().all(|it| it.values[id] == states[0].values[id]);
    cast.variables[named..].sort_by_cached_key(is_constant);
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
            match &system.formulas[atom].kind {
                FormulaKind::At(automaton, _) => self.add_automaton(*automaton),
                FormulaKind::Deadlock => {
                    system.automata.ids().take(MOST_FOLLOWED).for_each(|it| self.add_automaton(it))
                }
                FormulaKind::Sent(channel) => self.add_speakers(channel.candidates()),
                _ => {}
            }
        }
        let start = &self.behaviour.run().states[0];
        for clock in Valuation::new(system, start).clocks_read(atoms.iter().copied()) {
            system.clocks[clock].owner.into_iter().for_each(|it| self.add_automaton(it));
        }
        self.add_terms(terms_in(system, atoms));
    }

    /// Adds the automata that use one of `channels` in this run.
    fn add_speakers(&mut self, channels: &[ChannelId]) {
        for &edge in self.behaviour.run().states.iter().flat_map(|state| &state.edges) {
            let message = self.behaviour.system().edge(edge).message.as_ref();
            if message
                .is_some_and(|it| it.channel.candidates().iter().any(|it| channels.contains(it)))
            {
                self.add_automaton(edge.automaton);
            }
        }
    }

    /// An index may pick another element in each state.
    fn add_terms(&mut self, terms: Vec<TermId>) {
        let (system, states) = (self.behaviour.system(), &self.behaviour.run().states);
        for term in subterms(system, terms) {
            let TermKind::Variable(element) = &system.terms[term].kind else { continue };
            let states = if element.candidates().len() > 1 { states } else { &states[..1] };
            let read =
                states.iter().filter_map(|state| Valuation::new(system, state).pick(element));
            self.variables.extend(read.filter(|&variable| self.seen.insert(variable)));
        }
    }

    /// Adds what has limited the automaton's stays, or stopped its clocks.
    fn add_stays(&mut self, automaton: AutomatonId) {
        let locations = &self.behaviour.system().automata[automaton].locations;
        let visited = self.behaviour.run().states.iter().map(|it| it.locations[automaton]);
        for location in distinct(visited.collect()).into_iter().map(|it| &locations[it]) {
            let stopped = location.stopwatches.iter().map(|it| it.stopped);
            self.add_conditions(stopped.chain(location.invariants.iter().copied()));
        }
    }

    fn add_partners(&mut self, automaton: AutomatonId) {
        let system = self.behaviour.system();
        for state in &self.behaviour.run().states {
            let Some(&own) = state.edges.iter().find(|it| it.automaton == automaton) else {
                continue;
            };
            let partners = state.edges.iter().filter(|&&it| system.may_be_partners(own, it));
            partners.for_each(|partner| self.add_automaton(partner.automaton));
        }
    }

    /// Adds those that have moved and on which the cast may have waited, directly or through others.
    fn add_awaited(&mut self, suppliers: &Suppliers, fired: &[EdgeRef]) {
        let (mut reached, mut next) = (self.automata.clone(), 0);
        while let Some(&automaton) = reached.get(next).filter(|_| next < MOST_FOLLOWED) {
            let mut visited = FxHashSet::default();
            let states = self.behaviour.run().states.iter();
            let states = states.filter(|it| visited.insert(it.locations[automaton]));
            for other in states.flat_map(|state| suppliers.awaited_by(automaton, state)) {
                if !reached.contains(&other) {
                    reached.push(other);
                }
            }
            next += 1;
        }
        reached.retain(|&it| fired.iter().any(|edge| edge.automaton == it));
        reached.into_iter().for_each(|it| self.add_automaton(it));
    }

    /// Adds what the assumptions tie to the cast. Each case of a quantifier counts by itself.
    fn add_assumed(&mut self) {
        let (system, start) = (self.behaviour.system(), &self.behaviour.run().states[0]);
        let mut tied = Vec::new();
        for formula in system.assumptions.iter().flat_map(|it| system.conjuncts(it.formula)) {
            let read = Valuation::new(system, start).variables_read(terms_in(system, [formula]));
            let is_located = |atom: FormulaId| matches!(system.formulas[atom].kind, FormulaKind::At(it, _) if self.automata.contains(&it));
            if read.iter().any(|it| self.seen.contains(it))
                || atoms(system, [formula]).into_iter().any(is_located)
            {
                tied.push(formula);
            }
        }
        self.add_conditions(tied);
    }

    fn add_writers(&mut self, writes: &[(AutomatonId, Vec<&[VariableId]>)]) {
        for (writer, targets) in writes {
            if targets.iter().copied().flatten().any(|target| self.seen.contains(target)) {
                self.add_automaton(*writer);
            }
        }
    }
}
