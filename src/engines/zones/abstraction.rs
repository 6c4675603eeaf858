//! Smaller systems on which a proof may be far cheaper.
//!
//! The automata near the question stay as they are. The others lose their clocks, or else their
//! locations too, and then take any of their edges at any time. Or all lose the conditions on the
//! signals that the question does not read.
//!
//! Guarantee: each run of the system, and each run that aborts, is one of the abstraction with the
//! same steps at the same times, and agrees with it on all that the question reads. With a `delta`,
//! steps that do nothing are left out, which only widens gaps. So no run in the abstraction is a
//! proof; a run in it says nothing.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::base::Id;
use crate::engines::conjuncts::is_temporal;
use crate::model::{
    Accesses, Assumption, Automaton, AutomatonId, Cell, Edge, Formula, FormulaId, FormulaKind,
    Location, LocationId, Message, Part, Role, System, Urgency,
};
use crate::network::Analysis;

/// How many times the cone of automata that are kept grows by its neighbours.
const MOST_CONES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    Everything,
    Clocks,
    Signals,
}

pub(super) type KeptAutomata = BTreeSet<AutomatonId>;

/// Abstractions for a question that reads these formulas, the coarsest first.
pub(super) fn list_abstractions(system: &System, asked: &[FormulaId]) -> Vec<System> {
    if system.has_priorities() {
        return Vec::new();
    }
    let maker =
        Maker::new(system, Accesses::of(system, asked.iter().copied().map(Part::Formula)).reads);
    let (cones, none) = (maker.list_cones(), [KeptAutomata::new()]);
    let all = [
        (Loss::Everything, &cones[..]),
        (Loss::Clocks, &cones),
        (Loss::Clocks, &none),
        (Loss::Signals, &none),
    ];
    let all = all.into_iter().flat_map(|(loss, cones)| cones.iter().map(move |it| (it, loss)));
    let mut made = BTreeSet::new();
    let fresh = all.map(|(cone, loss)| (maker.close(cone.clone(), loss), loss));
    let fresh = fresh.filter(|it| it.0.len() < system.automata.len() && made.insert(it.clone()));
    let mut fresh: Vec<_> = fresh.collect();
    // One that keeps half of the automata is seldom much smaller than the system.
    fresh.sort_by_key(|(cone, _)| 2 * cone.len() >= system.automata.len());
    fresh.into_iter().filter_map(|(cone, loss)| maker.make(&cone, loss)).collect()
}

/// Ever wider sets of the automata that bear on these cells, short of all automata.
pub(super) fn list_cones(system: &System, reads: BTreeSet<Cell>) -> Vec<KeptAutomata> {
    Maker::new(system, reads).list_cones()
}

/// The system without its temporal assumptions, and a goal that asks for them at its own position
/// only. Testers that are asked once need no queue. There is none if it has no such assumption.
pub(super) fn assume_once(
    system: &System,
    (goal, truth): (FormulaId, bool),
) -> Option<(System, FormulaId)> {
    let (temporal, kept): (Vec<_>, Vec<_>) =
        system.assumptions.iter().cloned().partition(|it| is_temporal(system, it.formula));
    temporal.first()?;
    let mut weaker = System { assumptions: kept, ..system.clone() };
    let mut add = |kind| weaker.formulas.push(Formula { kind, ..system.formulas[goal] });
    let assumed = add(FormulaKind::And(temporal.iter().map(|it| it.formula).collect()));
    let goal = add(if truth {
        FormulaKind::And(vec![assumed, goal])
    } else {
        FormulaKind::Implies(assumed, goal)
    });
    Some((weaker, goal))
}

struct Maker<'a> {
    system: &'a System,
    analysis: Analysis,
    /// By automaton.
    accesses: Vec<Accesses>,
    /// What the question reads.
    reads: BTreeSet<Cell>,
}

impl<'a> Maker<'a> {
    fn new(system: &'a System, reads: BTreeSet<Cell>) -> Maker<'a> {
        let accesses =
            system.automata.values().map(|it| Accesses::of_automaton(system, it)).collect();
        Maker { system, analysis: Analysis::new(system), accesses, reads }
    }

    fn list_cones(&self) -> Vec<KeptAutomata> {
        let (mut cone, mut cones) = (self.list_involved(&self.reads), Vec::new());
        while cones.len() < MOST_CONES
            && cone.len() < self.system.automata.len()
            && cones.last() != Some(&cone)
        {
            let wider = self.widen(&cone);
            cones.push(std::mem::replace(&mut cone, wider));
        }
        cones
    }

    /// The automata whose locations are among `reads`, or that write any of it.
    fn list_involved(&self, reads: &BTreeSet<Cell>) -> KeptAutomata {
        let is_involved = |&id: &AutomatonId| {
            reads.contains(&Cell::Location(id))
                || !self.accesses[id.index()].writes.is_disjoint(reads)
        };
        self.system.automata.ids().filter(is_involved).collect()
    }

    fn list_reads(&self, cone: &KeptAutomata) -> BTreeSet<Cell> {
        cone.iter()
            .flat_map(|id| &self.accesses[id.index()].reads)
            .chain(&self.reads)
            .copied()
            .collect()
    }

    /// The cone with its partners on channels, and with those that it reads.
    fn widen(&self, cone: &KeptAutomata) -> KeptAutomata {
        let system = self.system;
        let ends = |id: AutomatonId| {
            let messages = system.automata[id]
                .edges
                .values()
                .filter_map(|it| it.message.as_ref())
                .filter(|it| it.role != Role::Join);
            messages.flat_map(|it| {
                it.channel.candidates().iter().map(|&channel| (channel, it.role == Role::Send))
            })
        };
        let own: FxHashSet<_> = cone.iter().flat_map(|&id| ends(id)).collect();
        let talking = system
            .automata
            .ids()
            .filter(|&id| ends(id).any(|(channel, sends)| own.contains(&(channel, !sends))));
        let joining = system
            .vectors
            .iter()
            .filter(|it| it.members.iter().any(|it| cone.contains(&it.automaton)));
        let joining = joining.flat_map(|it| &it.members).map(|it| it.automaton);
        cone.iter()
            .copied()
            .chain(talking)
            .chain(joining)
            .chain(self.list_involved(&self.list_reads(cone)))
            .collect()
    }

    /// Adds the automata that cannot be abstracted beside the cone.
    fn close(&self, mut cone: KeptAutomata, loss: Loss) -> KeptAutomata {
        let system = self.system;
        let commits = |id: AutomatonId| {
            system.automata[id].locations.values().any(|it| it.urgency == Urgency::Committed)
        };
        let may_abort = |automaton: &Automaton| {
            system.dialect.aborts()
                && match loss {
                    Loss::Signals => true,
                    Loss::Clocks => automaton
                        .parts()
                        .any(|it| matches!(it, Part::Formula(it) if self.has_partial_timing(it))),
                    Loss::Everything => {
                        automaton.edges.values().any(|edge| self.analysis.may_fail_on(system, edge))
                            || automaton
                                .locations
                                .values()
                                .flat_map(|it| &it.invariants)
                                .any(|&it| self.analysis.partial[it])
                    }
                }
        };
        let stops_clocks = |automaton: &Automaton| {
            automaton.locations.values().any(|it| !it.stopwatches.is_empty())
        };
        // With a `delta`, one that misses a broadcast is free to fire another edge at that instant.
        let listens = |automaton: &Automaton| {
            system.edges_may_coincide()
                && automaton.edges.values().any(|it| system.hears_broadcast(it))
        };
        cone.extend(
            system
                .automata
                .iter()
                .filter(|(_, it)| may_abort(it) || stops_clocks(it) || listens(it))
                .map(|it| it.0),
        );
        let mut count = usize::MAX;
        while loss == Loss::Everything && std::mem::replace(&mut count, cone.len()) != cone.len() {
            // While one automaton is committed, another may move only if it is too.
            let (tracked, any_commits) =
                (self.list_tracked(&cone), cone.iter().any(|&it| commits(it)));
            cone.extend(
                system.automata.ids().filter(|&id| {
                    tracked.contains(&Cell::Location(id)) || any_commits && commits(id)
                }),
            );
        }
        cone
    }

    fn has_partial_timing(&self, condition: FormulaId) -> bool {
        self.system
            .conjuncts(condition)
            .into_iter()
            .any(|it| self.analysis.partial[it] && self.reads_a_clock(it))
    }

    fn reads_a_clock(&self, condition: FormulaId) -> bool {
        Accesses::of(self.system, [Part::Formula(condition)])
            .reads
            .iter()
            .any(|it| matches!(it, Cell::Clock(_)))
    }

    /// What keeps its exact value: what the cone reads, and what others read to write that.
    fn list_tracked(&self, cone: &KeptAutomata) -> BTreeSet<Cell> {
        let (system, mut tracked, mut count) = (self.system, self.list_reads(cone), usize::MAX);
        let outside = system
            .automata
            .iter()
            .filter(|(id, _)| !cone.contains(id))
            .flat_map(|(_, it)| it.edges.values());
        let edges: Vec<_> = outside.map(|edge| (edge, self.list_effects(edge))).collect();
        tracked.extend(
            Accesses::of(
                system,
                edges
                    .iter()
                    .filter_map(|it| it.0.message.as_ref()?.channel.index().map(Part::Term)),
            )
            .reads,
        );
        while std::mem::replace(&mut count, tracked.len()) != tracked.len() {
            for (_, effects) in &edges {
                if !effects.writes.is_disjoint(&tracked) {
                    tracked.extend(&effects.reads);
                }
            }
        }
        tracked
    }

    fn list_effects(&self, edge: &Edge) -> Accesses {
        let mut effects = Accesses::default();
        effects.add_effects(self.system, edge);
        effects
    }

    /// There is none if it would be the system itself.
    fn make(&self, cone: &KeptAutomata, loss: Loss) -> Option<System> {
        let original = self.system;
        let outside = || original.automata.ids().filter(|id| !cone.contains(id));
        let tracked = match loss {
            Loss::Everything => self.list_tracked(cone),
            Loss::Clocks | Loss::Signals => {
                let all = self.accesses.iter().flat_map(|it| &it.reads).copied();
                let mut tracked = self.list_reads(cone);
                tracked.extend(all.filter(|it| match loss {
                    Loss::Signals => !self.is_signal(it),
                    _ => it.clock().is_none(),
                }));
                outside().find(|id| !self.accesses[id.index()].reads.is_subset(&tracked))?;
                tracked
            }
        };
        let mut system = original.clone();
        let is_exact =
            |formula| Accesses::of(original, [Part::Formula(formula)]).reads.is_subset(&tracked);
        let assumed = original.assumptions.iter().flat_map(|it| {
            original
                .conjuncts(it.formula)
                .into_iter()
                .map(|formula| Assumption { formula, ..it.clone() })
        });
        system.assumptions = assumed
            .filter(|it| {
                is_exact(it.formula) || loss != Loss::Signals && self.reads_only_signals(it.formula)
            })
            .collect();
        for id in outside() {
            let mut automaton = original.automata[id].clone();
            for location in automaton.locations.ids() {
                let invariants = &mut automaton.locations[location].invariants;
                *invariants = invariants
                    .iter()
                    .flat_map(|&it| original.conjuncts(it))
                    .filter(|&it| is_exact(it))
                    .collect();
            }
            let edges = automaton
                .edges
                .values()
                .flat_map(|edge| self.loosen(&mut system, edge, loss, (&tracked, &is_exact)));
            automaton.edges = edges.collect();
            system.automata[id] = if loss == Loss::Everything {
                collapse(automaton, !original.steps_may_tie())
            } else {
                automaton
            };
        }
        Some(system)
    }

    fn is_signal(&self, cell: &Cell) -> bool {
        matches!(*cell, Cell::Variable(it) if self.system.variables[it].initial.is_none())
    }

    fn reads_only_signals(&self, formula: FormulaId) -> bool {
        Accesses::of(self.system, [Part::Formula(formula)])
            .reads
            .iter()
            .all(|it| self.is_signal(it))
    }

    /// The edge with less in its guard; and, where it could be left out of a step before, one that
    /// stands for that.
    fn loosen(
        &self,
        system: &mut System,
        edge: &Edge,
        loss: Loss,
        (tracked, is_exact): (&BTreeSet<Cell>, &dyn Fn(FormulaId) -> bool),
    ) -> Vec<Edge> {
        let conjuncts = edge.guard.map_or(Vec::new(), |it| self.system.conjuncts(it));
        let kept: Vec<_> = conjuncts.iter().copied().filter(|&it| is_exact(it)).collect();
        if loss != Loss::Everything && kept.len() == conjuncts.len() {
            return vec![edge.clone()];
        }
        let guard = (!kept.is_empty()).then(|| {
            system.formulas.push(Formula { kind: FormulaKind::And(kept), span: edge.span })
        });
        let bare =
            Edge { message: edge.message.clone(), ..Edge::new(edge.from, edge.to, edge.span) };
        let matters =
            loss != Loss::Everything || !self.list_effects(edge).writes.is_disjoint(tracked);
        let loosened =
            Edge { guard, urgent: false, ..if matters { edge.clone() } else { bare.clone() } };
        let Some(Message { role, channel }) = &edge.message else { return vec![loosened] };
        channel.candidates().iter().for_each(|&it| system.channels[it].urgent = false);
        let is_optional = match role {
            Role::Send => false,
            Role::Receive => system.hears_broadcast(edge),
            Role::Join => system
                .vectors
                .iter()
                .flat_map(|it| &it.members)
                .any(|it| it.weak && channel.candidates().contains(&it.channel)),
        };
        (matters || !is_optional)
            .then_some(loosened)
            .into_iter()
            .chain(is_optional.then_some(Edge { to: edge.from, ..bare }))
            .collect()
    }
}

/// The automaton with one location, and each bare edge once. With no `delta`, a formula can see a
/// step that does nothing, for it starts a new state at the same instant.
fn collapse(automaton: Automaton, hides_idle_steps: bool) -> Automaton {
    let (only, mut seen) = (LocationId::new(0), FxHashSet::default());
    let is_new = |edge: &&Edge| {
        let message = edge
            .message
            .as_ref()
            .map(|it| (it.role as u8, it.channel.candidates().to_vec(), it.channel.index()));
        let writes =
            !(edge.resets.is_empty() && edge.updates.is_empty() && edge.effects.is_empty());
        let is_idle = hides_idle_steps && message.is_none();
        writes || !is_idle && (edge.guard.is_some() || seen.insert(message))
    };
    let edges = automaton
        .edges
        .values()
        .filter(is_new)
        .map(|edge| Edge { from: only, to: only, ..edge.clone() })
        .collect();
    Automaton {
        locations: [Location::default()].into_iter().collect(),
        initial: vec![only],
        edges,
        ..automaton
    }
}
