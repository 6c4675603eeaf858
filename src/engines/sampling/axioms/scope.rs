//! Which parts of a model get axioms.
//!
//! Guarantee: whatever a scope keeps depends on nothing that it drops, so every behaviour of the
//! model is still a behaviour of the scope. A smaller scope is sound for proofs, not for traces.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::engines::Goal;
use crate::model::{
    Automaton, AutomatonId, ChannelId, ClockId, Element, FormulaId, FormulaKind, Role, System,
    TermId, TermKind, VariableId,
};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(super) automata: BTreeSet<AutomatonId>,
    /// Conjuncts of the assumptions, each with the position of its assumption.
    pub(super) assumed: Vec<(usize, FormulaId)>,
    /// Whether to use what [`super::clocks`] infers. It changes no behaviour.
    pub(super) inferred: bool,
}

impl Scope {
    pub fn whole(system: &System) -> Scope {
        let assumed = system.assumptions.iter().enumerate().flat_map(|(at, assumption)| {
            system.conjuncts(assumption.formula).into_iter().map(move |f| (at, f))
        });
        Scope {
            automata: system.automata.ids().collect(),
            assumed: assumed.collect(),
            inferred: true,
        }
    }

    /// The whole model, with each axiom standing for one part of it alone.
    pub fn literal(system: &System) -> Scope {
        Scope { inferred: false, ..Scope::whole(system) }
    }

    /// The automata that `goal` depends on, and the assumptions that speak of no others.
    pub fn around(system: &System, goal: Goal) -> Scope {
        let mut needed = Mentions::new(system);
        match goal {
            Goal::Behaviour | Goal::Query(_) => return Scope::whole(system),
            Goal::Formula(formula, _) => needed.add_formula(formula),
            Goal::Location(automaton, _) => needed.automata.extend([automaton]),
            Goal::Edge(edge) => needed.automata.extend([edge.automaton]),
        }
        let mut automata = BTreeSet::new();
        loop {
            let added: Vec<_> = needed.sources().filter(|id| !automata.contains(id)).collect();
            if added.is_empty() {
                break;
            }
            added.iter().for_each(|&id| needed.add_automaton(&system.automata[id]));
            automata.extend(added);
        }
        let mut scope = Scope::whole(system);
        if automata != scope.automata {
            scope.assumed.retain(|&(_, formula)| {
                Mentions::of(system, [formula]).sources().all(|id| automata.contains(&id))
            });
        }
        Scope { automata, ..scope }
    }

    /// Everything that the scope and `goal` read.
    pub(super) fn mentions<'a>(&self, system: &'a System, goal: Goal) -> Mentions<'a> {
        let mut all = Mentions::of(system, self.assumed.iter().map(|conjunct| conjunct.1));
        self.automata.iter().for_each(|&id| all.add_automaton(&system.automata[id]));
        if let Goal::Formula(formula, _) = goal {
            all.add_formula(formula);
        }
        all
    }
}

/// What some formulas and automata read.
pub(super) struct Mentions<'a> {
    system: &'a System,
    automata: BTreeSet<AutomatonId>,
    pub variables: BTreeSet<VariableId>,
    pub clocks: BTreeSet<ClockId>,
    /// The ends of channels that they wait for or watch, with whether it is the sending one.
    partners: FxHashSet<(ChannelId, bool)>,
    formulas: FxHashSet<FormulaId>,
    terms: FxHashSet<TermId>,
}

impl<'a> Mentions<'a> {
    fn new(system: &'a System) -> Self {
        let (automata, variables, clocks, partners, formulas, terms) = Default::default();
        Mentions { system, automata, variables, clocks, partners, formulas, terms }
    }

    pub fn of(system: &'a System, formulas: impl IntoIterator<Item = FormulaId>) -> Self {
        let mut mentions = Mentions::new(system);
        formulas.into_iter().for_each(|formula| mentions.add_formula(formula));
        mentions
    }

    /// The automata that can affect any of this.
    fn sources(&self) -> impl Iterator<Item = AutomatonId> {
        let affects = |&(id, automaton): &(AutomatonId, &Automaton)| {
            self.automata.contains(&id)
                || automaton.edges.values().any(|edge| {
                    let mut written = edge.updates.iter().flat_map(|u| u.target.candidates());
                    let mut ends = edge.message.iter().flat_map(|message| {
                        message
                            .channel
                            .candidates()
                            .iter()
                            .map(|&c| (c, message.role == Role::Send))
                    });
                    written.any(|variable| self.variables.contains(variable))
                        || edge.reset_clocks().any(|clock| self.clocks.contains(&clock))
                        || ends.any(|end| self.partners.contains(&end))
                })
        };
        self.system.automata.iter().filter(affects).map(|(id, _)| id)
    }

    fn add_automaton(&mut self, automaton: &Automaton) {
        let invariants = automaton.locations.values().flat_map(|location| &location.invariants);
        invariants.for_each(|&invariant| self.add_formula(invariant));
        for edge in automaton.edges.values() {
            edge.guard.into_iter().for_each(|guard| self.add_formula(guard));
            for update in &edge.updates {
                self.add_index(&update.target);
                self.add_term(update.value);
            }
            if let Some(message) = &edge.message {
                self.add_index(&message.channel);
                let receives = message.role == Role::Receive;
                for &channel in message.channel.candidates() {
                    if receives || !self.system.channels[channel].broadcast {
                        self.partners.insert((channel, receives));
                    }
                }
            }
        }
    }

    fn add_formula(&mut self, id: FormulaId) {
        if !self.formulas.insert(id) {
            return;
        }
        match &self.system.formulas[id].kind {
            FormulaKind::Compare(_, a, b) => [*a, *b].into_iter().for_each(|t| self.add_term(t)),
            FormulaKind::At(automaton, _) => self.automata.extend([automaton]),
            FormulaKind::Clock(clock, ..) => self.clocks.extend([clock]),
            FormulaKind::Sent(channel) => {
                self.partners.extend(channel.candidates().iter().map(|&channel| (channel, true)));
                self.add_index(channel);
            }
            other => other.operands().into_iter().for_each(|f| self.add_formula(f)),
        }
    }

    fn add_term(&mut self, id: TermId) {
        if !self.terms.insert(id) {
            return;
        }
        match &self.system.terms[id].kind {
            TermKind::Constant(_) => {}
            TermKind::Variable(element) => {
                self.variables.extend(element.candidates());
                self.add_index(element);
            }
            TermKind::Arithmetic(_, a, b) => [*a, *b].into_iter().for_each(|t| self.add_term(t)),
            TermKind::Condition(formula) => self.add_formula(*formula),
            TermKind::Table { index, .. } => self.add_term(*index),
            _ => unreachable!("`limits` lets no other term through"),
        }
    }

    fn add_index<I>(&mut self, element: &Element<I>) {
        element.index().into_iter().for_each(|index| self.add_term(index));
    }
}
