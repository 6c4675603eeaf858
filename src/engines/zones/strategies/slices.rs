//! Traces from *slices*: copies of the model in which the automata far from the question keep still.
//!
//! A slice may have runs that the model lacks, since an automaton that keeps still is not urged on.
//! So replay on the model itself judges each run, and a slice with none proves nothing.

use rustc_hash::FxHashSet;

use crate::engines::zones::abstraction::{KeptAutomata, list_cones};
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::{Objective, Reductions, asks_for_deadlock};
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::{Setback, Solution, allow, run_until, set_up};
use crate::engines::{Goal, Question};
use crate::model::{
    Accesses, AutomatonId, Cell, Edge, EdgeRef, Formula, FormulaKind, Part, Role, System, Urgency,
};
use crate::network::Forgetting;
use crate::source::Span;

pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let (system, formulas) = (&*question.system, objective.list_formulas());
    let mut reads = Accesses::of(system, formulas.iter().copied().map(Part::Formula)).reads;
    if let Goal::Location(automaton, _) | Goal::Edge(EdgeRef { automaton, .. }) = question.goal {
        reads.insert(Cell::Location(automaton));
    }
    let mut cones =
        if asks_for_deadlock(system, formulas) { Vec::new() } else { list_cones(system, reads) };
    cones.iter_mut().for_each(|cone| cone.extend(list_restless(system)));
    cones.dedup();
    let slices: Vec<_> = cones.iter().filter_map(|cone| freeze(system, cone)).collect();
    let most = if objective.is_reachability() { Forgetting::Unsafe } else { Forgetting::Dead };
    let reductions = Reductions { partial_order: false, ..allow(question, most) };
    let start = |system| {
        let setup =
            SearchSetup { reductions, ..SearchSetup::new(system, objective, &question.stop) };
        EmptinessCheck::new(setup, Order::Guided).ok()
    };
    let mut searches: Vec<_> = slices.iter().filter_map(start).collect();
    // The whole model is a slice too, without the values that only a proof has to follow.
    if reductions.forgetting == Forgetting::Unsafe {
        let by_main =
            set_up(question, objective).space().map_or(0, |it| it.network().count_forgotten());
        let forgets_more =
            |it: &EmptinessCheck| it.explorer.expander.space.network().count_forgotten() > by_main;
        searches.extend(start(system).filter(forgets_more));
    }
    let is_real = |outcome: &Emptiness| matches!(outcome, Emptiness::Accepted(run) if question.is_met_by(run));
    let solution =
        run_until((question, &WorkMeter::new(question, Rank::Tracer)), searches, is_real)?;
    Ok(Solution { detail: solution.detail + ", of a slice", ..solution })
}

/// The automata that may be unable to stay where they start.
fn list_restless(system: &System) -> impl Iterator<Item = AutomatonId> {
    system.automata.iter().filter_map(|(id, automaton)| {
        let mut starts = automaton.initial.iter().map(|&it| &automaton.locations[it]);
        starts
            .any(|it| it.live || it.urgency != Urgency::Lazy || !it.invariants.is_empty())
            .then_some(id)
    })
}

/// The system in which others move only on a channel of the `movers`. None if that leaves every edge.
fn freeze(system: &System, movers: &KeptAutomata) -> Option<System> {
    let messages =
        movers.iter().flat_map(|&id| system.automata[id].edges.values().flat_map(|it| &it.message));
    let channels: FxHashSet<_> = messages.flat_map(|it| it.channel.candidates()).collect();
    let vectors = system
        .vectors
        .iter()
        .filter(|it| it.members.iter().any(|it| movers.contains(&it.automaton)));
    let joining: FxHashSet<_> =
        vectors.flat_map(|it| &it.members).map(|it| (it.automaton, it.channel)).collect();
    let is_kept = |id, edge: &Edge| {
        edge.message.iter().any(|message| {
            let mut all = message.channel.candidates().iter();
            all.any(|&it| {
                if message.role == Role::Join {
                    joining.contains(&(id, it))
                } else {
                    channels.contains(&it)
                }
            })
        })
    };
    let others = || system.automata.iter().filter(|(id, _)| !movers.contains(id));
    others().find(|(id, it)| it.edges.values().any(|edge| !is_kept(*id, edge)))?;
    let mut slice = system.clone();
    let never =
        slice.formulas.push(Formula { kind: FormulaKind::Constant(false), span: Span::default() });
    for (id, automaton) in others() {
        // The edges that are kept must keep their numbers.
        let count =
            automaton.edges.values().rposition(|edge| is_kept(id, edge)).map_or(0, |last| last + 1);
        let edges = automaton.edges.values().take(count).map(|edge| match is_kept(id, edge) {
            true => edge.clone(),
            false => Edge { guard: Some(never), ..Edge::new(edge.from, edge.to, edge.span) },
        });
        slice.automata[id].edges = edges.collect();
    }
    Some(slice)
}
