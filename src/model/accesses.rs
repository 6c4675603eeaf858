//! What parts of a model may read and write, whatever their indices pick.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{
    Automaton, AutomatonId, ClockId, Edge, Element, FormulaKind, Part, System, Target, TermKind,
    VariableId,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cell {
    Location(AutomatonId),
    Variable(VariableId),
    Clock(ClockId),
}

impl Cell {
    pub fn clock(self) -> Option<ClockId> {
        if let Cell::Clock(clock) = self { Some(clock) } else { None }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Accesses {
    pub reads: BTreeSet<Cell>,
    pub writes: BTreeSet<Cell>,
}

fn cells<I: Copy>(cell: fn(I) -> Cell, element: &Element<I>) -> impl Iterator<Item = Cell> {
    element.candidates().iter().copied().map(cell)
}

impl Accesses {
    pub fn of(system: &System, parts: impl IntoIterator<Item = Part>) -> Accesses {
        let mut accesses = Accesses::default();
        accesses.add(system, parts);
        accesses
    }

    /// All that an automaton may access, its own location aside.
    pub fn of_automaton(system: &System, automaton: &Automaton) -> Accesses {
        let mut accesses = Accesses::of(system, automaton.parts());
        automaton.edges.values().for_each(|edge| accesses.add_effects(system, edge));
        accesses
    }

    pub fn add(&mut self, system: &System, parts: impl IntoIterator<Item = Part>) {
        // Calls are written out, so one large array may be picked from in thousands of places.
        let mut arrays = FxHashSet::default();
        for part in system.parts_below(parts) {
            let is_new = match part.term().map(|it| &system.terms[it].kind) {
                Some(TermKind::Variable(it)) => {
                    it.array().is_none_or(|it| arrays.insert((it, false)))
                }
                Some(TermKind::Assign(Target::Variable(it), _)) => {
                    it.array().is_none_or(|it| arrays.insert((it, true)))
                }
                _ => true,
            };
            if is_new {
                self.add_own(system, part);
            }
        }
    }

    /// Adds what a part itself accesses, without those below it.
    pub fn add_own(&mut self, system: &System, part: Part) {
        let Accesses { reads, writes } = self;
        match part {
            Part::Formula(formula) => match &system.formulas[formula].kind {
                FormulaKind::At(automaton, _) => reads.extend([Cell::Location(*automaton)]),
                FormulaKind::Clock(clock, ..) => reads.extend([Cell::Clock(*clock)]),
                FormulaKind::Timing(it) => reads.extend(
                    it.minus.iter().chain([&it.clock]).flat_map(|it| cells(Cell::Clock, it)),
                ),
                _ => {}
            },
            Part::Term(term) => match &system.terms[term].kind {
                TermKind::Variable(it) => reads.extend(cells(Cell::Variable, it)),
                TermKind::Assign(Target::Variable(it), _) => {
                    writes.extend(cells(Cell::Variable, it))
                }
                TermKind::Assign(Target::Clock(it), _) => writes.extend(cells(Cell::Clock, it)),
                TermKind::CopyClock { target, source, .. } => {
                    writes.extend(cells(Cell::Clock, target));
                    reads.extend(cells(Cell::Clock, source));
                }
                _ => {}
            },
        }
    }

    /// Adds an edge's resets, updates and effects.
    pub fn add_effects(&mut self, system: &System, edge: &Edge) {
        self.add(system, edge.effect_parts());
        self.writes.extend(edge.reset_clocks().map(Cell::Clock));
        self.writes.extend(edge.updates.iter().flat_map(|it| cells(Cell::Variable, &it.target)));
    }

    pub fn is_empty(&self) -> bool {
        self.reads.is_empty() && self.writes.is_empty()
    }

    /// Whether it makes no difference which of the two runs first.
    pub fn commutes_with(&self, other: &Accesses) -> bool {
        self.writes.is_disjoint(&other.writes)
            && self.writes.is_disjoint(&other.reads)
            && self.reads.is_disjoint(&other.writes)
    }
}
