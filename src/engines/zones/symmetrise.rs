//! An abstraction that makes automata interchangeable which differ only in their bounds on clocks.
//!
//! Automata of one shape all get the loosest of their bounds, in each guard and each invariant.
//!
//! Guarantee: each run of the system, and each run that aborts, is one of the abstraction. A looser
//! condition takes no run away, unless it is a broadcast receiver's guard or the system has priorities.

use std::collections::BTreeMap;

use crate::base::Time;
use crate::model::{Automaton, AutomatonId, Comparison, Formula, FormulaId, FormulaKind, System};

/// With fewer automata of one shape, a symmetry saves too little to make up for the runs that are added.
const LEAST_ALIKE: usize = 3;

/// There is none if no bound would change.
pub(super) fn symmetrise(system: &System) -> Option<System> {
    let mut groups: BTreeMap<_, Vec<AutomatonId>> = BTreeMap::new();
    for (id, automaton) in system.automata.iter().filter(|_| !system.has_priorities()) {
        let edges: Vec<_> = automaton.edges.values().map(|it| (it.from, it.to)).collect();
        groups.entry((automaton.locations.len(), edges)).or_default().push(id);
    }
    let mut abstraction = None;
    for group in groups.values().filter(|it| it.len() >= LEAST_ALIKE) {
        let automata = || group.iter().map(|&id| &system.automata[id]);
        let first: &Automaton = &system.automata[group[0]];
        for at in first.locations.ids() {
            let invariants = automata().map(|it| &it.locations[at].invariants[..]);
            for (&id, conjuncts) in group.iter().zip(loosen(system, invariants)) {
                let looser = abstraction.get_or_insert_with(|| system.clone());
                looser.automata[id].locations[at].invariants = vec![add(looser, conjuncts)];
            }
        }
        for at in first.edges.ids() {
            if automata().any(|it| system.hears_broadcast(&it.edges[at])) {
                continue;
            }
            let guards = automata().map(|it| it.edges[at].guard.as_slice());
            for (&id, conjuncts) in group.iter().zip(loosen(system, guards)) {
                let looser = abstraction.get_or_insert_with(|| system.clone());
                looser.automata[id].edges[at].guard = Some(add(looser, conjuncts));
            }
        }
    }
    abstraction
}

/// A conjunct, with the bound on its clock that it gets in place of its own, if any.
type Conjunct = (FormulaId, Option<(Comparison, Time)>);

/// The conjuncts of each condition; or nothing, if they have the same bounds or do not line up.
fn loosen<'a>(
    system: &System,
    conditions: impl Iterator<Item = &'a [FormulaId]>,
) -> Vec<Vec<Conjunct>> {
    let split =
        |all: &[FormulaId]| all.iter().flat_map(|&it| system.conjuncts(it)).collect::<Vec<_>>();
    let conditions: Vec<_> = conditions.map(split).collect();
    let count = conditions[0].len();
    if conditions.iter().any(|it| it.len() != count) {
        return Vec::new();
    }
    let bounds: Vec<_> =
        (0..count).map(|at| find_hull(system, conditions.iter().map(|it| it[at]))).collect();
    if bounds.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    let rewrite = |conjuncts: &Vec<FormulaId>| {
        let each = conjuncts.iter().zip(&bounds).flat_map(|(&conjunct, bounds)| {
            let kept = bounds.is_empty().then_some(None);
            kept.into_iter().chain(bounds.iter().copied().map(Some)).map(move |it| (conjunct, it))
        });
        each.collect()
    };
    conditions.iter().map(rewrite).collect()
}

/// The bounds that each of these formulas implies of its clock. None unless they all compare a clock in
/// one way, and with different constants.
fn find_hull(
    system: &System,
    formulas: impl Iterator<Item = FormulaId>,
) -> Vec<(Comparison, Time)> {
    use Comparison::*;
    let read = |formula| match system.formulas[formula].kind {
        FormulaKind::Clock(_, comparison, bound) => Some((comparison, bound)),
        _ => None,
    };
    let Some(mut all) = formulas.map(read).collect::<Option<Vec<_>>>() else { return Vec::new() };
    all.sort_by_key(|it| it.1);
    let ((comparison, least), (_, most)) = (all[0], all[all.len() - 1]);
    match comparison {
        _ if least == most || all.iter().any(|it| it.0 != comparison) => Vec::new(),
        Less | AtMost => vec![(comparison, most)],
        Greater | AtLeast => vec![(comparison, least)],
        Equal => vec![(AtLeast, least), (AtMost, most)],
        Unequal => Vec::new(),
    }
}

fn add(system: &mut System, conjuncts: Vec<Conjunct>) -> FormulaId {
    let span = system.formulas[conjuncts[0].0].span;
    let all = conjuncts.into_iter().map(|(own, bound)| match (&system.formulas[own].kind, bound) {
        (&FormulaKind::Clock(clock, ..), Some((comparison, bound))) => system
            .formulas
            .push(Formula { kind: FormulaKind::Clock(clock, comparison, bound), span }),
        _ => own,
    });
    let kind = FormulaKind::And(all.collect());
    system.formulas.push(Formula { kind, span })
}
