//! Traces from *slices*: copies of the model in which the automata far from the question keep still.
//!
//! A slice may have runs that the model lacks, since an automaton that keeps still is not urged on.
//! So replay on the model itself judges each run, and a slice with none proves nothing.
//! An automaton that starts in a `live` location cannot keep still for ever, but may until the goal is met.

use std::iter::once;

use rustc_hash::FxHashSet;

use crate::engines::zones::abstraction::{KeptAutomata, list_cones};
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::{Objective, Reductions};
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::{Setback, Solution, allow, forgets_more, run_until};
use crate::engines::{Goal, Question};
use crate::model::{
    Accesses, AutomatonId, Cell, Edge, EdgeRef, Formula, FormulaKind, Location, Part, Role, System,
    Urgency, asks_for_deadlock,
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
    cones.iter_mut().for_each(|cone| cone.extend(list_starting(system, is_pressed)));
    let lively: Vec<_> = list_starting(system, |it| it.live).collect();
    let focus = cones.first().filter(|cone| {
        matches!(objective, Objective::Behaviours(..)) && lively.iter().any(|it| !cone.contains(it))
    });
    let focus: Option<Vec<_>> = focus.map(|it| it.iter().copied().collect());
    cones.iter_mut().for_each(|cone| cone.extend(&lively));
    cones.dedup();
    let slices: Vec<_> = cones.iter().filter_map(|cone| freeze(system, cone)).collect();
    let most = if objective.is_reachability() { Forgetting::Unsafe } else { Forgetting::Dead };
    let reductions = Reductions { partial_order: false, ..allow(question, most) };
    let set_up_on =
        |system| SearchSetup { reductions, ..SearchSetup::new(system, objective, &question.stop) };
    let focused = focus.iter().map(|focus| SearchSetup { focus, ..set_up_on(system) });
    let guided = slices.iter().map(set_up_on).chain(focused).map(|it| (it, Order::Guided));
    // The whole model is a slice too, without the values that only a proof has to follow.
    let whole = once(set_up_on(system))
        .filter(|it| reductions.forgetting == Forgetting::Unsafe && forgets_more(question, it));
    let all = guided.chain(whole.map(|it| (it, Order::SubsumersFirst)));
    let searches = all.filter_map(|(setup, order)| EmptinessCheck::new(setup, order).ok());
    let is_real = |outcome: &Emptiness| matches!(outcome, Emptiness::Accepted(run) if question.is_met_by(run));
    let solution =
        run_until((question, &WorkMeter::new(question, Rank::Tracer)), searches, is_real)?;
    Ok(Solution { detail: solution.detail + ", of a slice", ..solution })
}

/// Whether time may run out in a location.
fn is_pressed(location: &Location) -> bool {
    location.urgency != Urgency::Lazy || !location.invariants.is_empty()
}

/// The automata that may start in a location of some kind.
fn list_starting(
    system: &System,
    is_such: fn(&Location) -> bool,
) -> impl Iterator<Item = AutomatonId> {
    system.automata.iter().filter_map(move |(id, automaton)| {
        automaton.initial.iter().any(|&it| is_such(&automaton.locations[it])).then_some(id)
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
