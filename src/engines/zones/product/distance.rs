//! A guess at how many steps a discrete state is from meeting a condition. It only orders a search.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::base::Arena;
use crate::model::{Automaton, AutomatonId, Comparison, FormulaId, FormulaKind, LocationId};
use crate::network::{Evaluator, location_in};

/// For a location from which the other cannot be reached, and the most for a difference of values.
const FAR: u32 = 1_000;
/// Formulas share operands, and a guess must be cheap.
const MOST_VISITS: u32 = 5_000;

#[derive(Default)]
pub(crate) struct Distances {
    /// For each location that is sought: how many edges lead to it from each other.
    tables: FxHashMap<(AutomatonId, LocationId), Arena<LocationId, u32>>,
    visits: u32,
}

impl Distances {
    pub fn estimate(&mut self, evaluator: &mut Evaluator, formula: FormulaId, truth: bool) -> u32 {
        self.visits = 0;
        self.visit(evaluator, formula, truth)
    }

    fn visit(&mut self, evaluator: &mut Evaluator, formula: FormulaId, truth: bool) -> u32 {
        let system = evaluator.layout.system;
        self.visits += 1;
        let mut join = |all: bool, operands: &mut dyn Iterator<Item = (FormulaId, bool)>| {
            let each = operands.map(|(it, truth)| self.visit(evaluator, it, truth));
            if all { each.fold(0, u32::saturating_add) } else { each.min().unwrap_or(FAR) }
        };
        match system.formulas[formula].kind {
            FormulaKind::And(ref all) => join(truth, &mut all.iter().map(|&it| (it, truth))),
            FormulaKind::Or(ref all) => join(!truth, &mut all.iter().map(|&it| (it, truth))),
            FormulaKind::Implies(f, g) => join(!truth, &mut [(f, !truth), (g, truth)].into_iter()),
            _ if self.visits > MOST_VISITS => FAR,
            FormulaKind::Not(f) => self.visit(evaluator, f, !truth),
            FormulaKind::Labelled(_, f) => self.visit(evaluator, f, truth),
            // One way to meet these is to meet the operand now.
            FormulaKind::Eventually(_, _, f)
            | FormulaKind::Until(_, _, _, f)
            | FormulaKind::Rises(f)
                if truth =>
            {
                self.visit(evaluator, f, truth)
            }
            FormulaKind::Always(_, _, f) | FormulaKind::Release(_, _, _, f) if !truth => {
                self.visit(evaluator, f, truth)
            }
            FormulaKind::Constant(value) => FAR * u32::from(value != truth),
            FormulaKind::At(id, location) if truth => {
                let table = self
                    .tables
                    .entry((id, location))
                    .or_insert_with(|| measure_back(&system.automata[id], location));
                table[location_in(evaluator.discrete, id)]
            }
            FormulaKind::At(id, location) => {
                u32::from(location_in(evaluator.discrete, id) == location)
            }
            FormulaKind::Compare(comparison, a, b) => {
                match (evaluator.term(a), evaluator.term(b)) {
                    (Ok(a), Ok(b)) if comparison.holds(a, b) != truth => {
                        let is_tie = (comparison == Comparison::Equal) == truth;
                        (a.abs_diff(b).min(FAR.into()) as u32 + u32::from(!is_tie)).max(1)
                    }
                    _ => 0,
                }
            }
            _ => 0,
        }
    }
}

fn measure_back(automaton: &Automaton, goal: LocationId) -> Arena<LocationId, u32> {
    let mut sources = automaton.locations.map(|_, _| Vec::new());
    automaton.edges.values().for_each(|edge| sources[edge.to].push(edge.from));
    let (mut table, mut open) =
        (automaton.locations.map(|id, _| if id == goal { 0 } else { FAR }), VecDeque::from([goal]));
    while let Some(location) = open.pop_front() {
        for &source in &sources[location] {
            if table[location] + 1 < table[source] {
                table[source] = table[location] + 1;
                open.push_back(source);
            }
        }
    }
    table
}
