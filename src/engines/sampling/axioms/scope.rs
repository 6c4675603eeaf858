//! Which parts of a model get axioms.
//!
//! Guarantee: whatever a scope keeps depends on nothing that it drops, so every behaviour of the
//! model is still a behaviour of the scope. A smaller scope is sound for proofs, not for traces.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::engines::Goal;
use crate::model::{
    Accesses, Automaton, AutomatonId, Cell, ChannelId, FormulaId, FormulaKind, Part, Role, System,
};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(super) automata: BTreeSet<AutomatonId>,
    /// Conjuncts of the assumptions, each with the position of its assumption.
    pub(super) assumed: Vec<(usize, FormulaId)>,
    /// Whether to use implied deadlines and dead clocks. They change no behaviour.
    pub(super) inferred: bool,
    /// Whether an instant has one step at most, as it has with no `delta`.
    pub(super) interleaves: bool,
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
            interleaves: false,
        }
    }

    /// The whole model, with each axiom standing for one part of it alone.
    pub fn literal(system: &System) -> Scope {
        Scope { inferred: false, ..Scope::whole(system) }
    }

    /// The whole model, without the behaviours in which edges fire together by chance.
    pub fn interleaved(system: &System) -> Scope {
        Scope { interleaves: true, ..Scope::whole(system) }
    }

    /// The automata that `goal` depends on, and the assumptions that speak of no others.
    pub fn around(system: &System, goal: Goal) -> Scope {
        let (formula, automaton) = match goal {
            Goal::Behaviour | Goal::Query(_) => return Scope::whole(system),
            Goal::Formula(formula, _) => (Some(formula), None),
            Goal::Location(automaton, _) => (None, Some(automaton)),
            Goal::Edge(edge) => (None, Some(edge.automaton)),
        };
        let mut needed = Mentions::of(system, formula);
        needed.accesses.reads.extend(automaton.map(Cell::Location));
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
    pub(super) fn list_reads(&self, system: &System, goal: Goal) -> BTreeSet<Cell> {
        let asked = if let Goal::Formula(formula, _) = goal { Some(formula) } else { None };
        let formulas = self.assumed.iter().map(|it| it.1).chain(asked).map(Part::Formula);
        let automata = self.automata.iter().flat_map(|&id| system.automata[id].parts());
        Accesses::of(system, formulas.chain(automata)).reads
    }
}

/// What some formulas and automata read.
struct Mentions<'a> {
    system: &'a System,
    accesses: Accesses,
    /// The ends of channels that they wait for or watch, with whether it is the sending one.
    partners: FxHashSet<(ChannelId, bool)>,
}

impl<'a> Mentions<'a> {
    fn of(system: &'a System, formulas: impl IntoIterator<Item = FormulaId>) -> Self {
        let mut mentions =
            Mentions { system, accesses: Accesses::default(), partners: FxHashSet::default() };
        for part in system.parts_below(formulas.into_iter().map(Part::Formula)) {
            mentions.accesses.add_own(system, part);
            if let Part::Formula(formula) = part
                && let FormulaKind::Sent(channel) = &system.formulas[formula].kind
            {
                mentions.partners.extend(channel.candidates().iter().map(|&it| (it, true)));
            }
        }
        mentions
    }

    fn reads(&self, cell: Cell) -> bool {
        self.accesses.reads.contains(&cell)
    }

    /// The automata that can affect any of this.
    fn sources(&self) -> impl Iterator<Item = AutomatonId> {
        let affects = |&(id, automaton): &(AutomatonId, &Automaton)| {
            self.reads(Cell::Location(id))
                || automaton.edges.values().any(|edge| {
                    let mut written = edge.updates.iter().flat_map(|u| u.target.candidates());
                    let mut ends = edge.message.iter().flat_map(|message| {
                        message
                            .channel
                            .candidates()
                            .iter()
                            .map(|&c| (c, message.role == Role::Send))
                    });
                    written.any(|&variable| self.reads(Cell::Variable(variable)))
                        || edge.reset_clocks().any(|clock| self.reads(Cell::Clock(clock)))
                        || ends.any(|end| self.partners.contains(&end))
                })
        };
        self.system.automata.iter().filter(affects).map(|(id, _)| id)
    }

    fn add_automaton(&mut self, automaton: &Automaton) {
        self.accesses.add(self.system, automaton.parts());
        for message in automaton.edges.values().filter_map(|edge| edge.message.as_ref()) {
            let receives = message.role == Role::Receive;
            for &channel in message.channel.candidates() {
                if receives || !self.system.channels[channel].broadcast {
                    self.partners.insert((channel, receives));
                }
            }
        }
    }
}
