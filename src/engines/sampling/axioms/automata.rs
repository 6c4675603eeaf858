//! Timed automata as MTL axioms.
//!
//! Each edge has an event of its own. Locations and variables are functions of their last values
//! and these events, and a clock is the time since the last event that reset it.

use super::channels::{pair_messages, separate_parties};
use super::clocks::Readers;
use super::edges::{SymbolicFiring, run_edges};
use super::number::SymbolicInt;
use super::theory::Storage;
use super::translate::{MtlTranslator, NewValues, ReadAt, Vocabulary};
use super::{Axiom, Bit, BitLayout, Blame, Extent, Mtl, MtlGraph, MtlOp, Scope, Theory};
use crate::base::{Arena, Id};
use crate::engines::Goal;
use crate::engines::deadlines::{Deadlines, Resetters, UpperBound};
use crate::model::{
    AutomatonId, Cell, ClockId, Comparison, EdgeRef, FormulaId, LocationId, Role, System,
};

/// The model and the goal must have no [`obstacle`](super::super::obstacle).
pub(crate) fn axiomatise(system: &System, scope: &Scope, goal: Goal) -> Theory {
    let mut bits = Arena::default();
    bits.push("started".to_owned());
    let mut vocabulary = name_bits(system, scope, &mut bits);
    let change = bits.push("change".to_owned());
    let mut theory = Theory {
        graph: MtlGraph::default(),
        bits,
        definitions: vec![(Bit::STARTED, Mtl::TRUE)],
        axioms: Vec::new(),
        choices: Vec::new(),
        change,
        delta: vocabulary.steps(system.delta),
        goal: Mtl::TRUE,
        layout: vocabulary.layout.clone(),
    };
    let (firings, store) =
        run_edges(&mut theory.graph, &vocabulary, scope.automata.iter().copied());
    for firing in firings.iter().filter(|firing| firing.role == Some(Role::Send)) {
        for &(channel, picked) in &firing.channels {
            vocabulary.sends[channel].push((firing.fires, picked));
        }
    }
    let mut builder =
        Axiomatiser { theory, vocabulary: &vocabulary, resetters: Resetters::new(system), scope };
    for &automaton in &scope.automata {
        let start = firings.partition_point(|firing| firing.edge.automaton < automaton);
        let own = &firings[start..start + system.automata[automaton].edges.len()];
        let deadlines = scope.inferred.then(|| builder.resetters.deadlines(automaton));
        builder.move_automaton(automaton, own);
        builder.keep_invariants(automaton, own, deadlines.as_ref());
        builder.keep_moving(automaton, own, deadlines.as_ref());
    }
    builder.reset_clocks(&firings);
    builder.update_variables(&store);
    builder.join_edges(&firings);
    builder.define_change(&firings, goal);
    builder.assume();
    builder.theory.goal = builder.goal(goal, &firings);
    builder.theory
}

fn name_bits<'a>(
    system: &'a System,
    scope: &Scope,
    bits: &mut Arena<Bit, String>,
) -> Vocabulary<'a> {
    let mut layout = BitLayout::default();
    for (id, automaton) in system.automata.iter() {
        let (name, locations) = (&automaton.name, &automaton.locations);
        if !scope.automata.contains(&id) {
            layout.locations.push(Arena::default());
            layout.edges.push(Arena::default());
            continue;
        }
        layout.locations.push(locations.map(|_, at| bits.push(format!("{name}.{}", at.name))));
        layout.edges.push(automaton.edges.map(|id, edge| {
            let (from, to) = (&locations[edge.from].name, &locations[edge.to].name);
            bits.push(format!("fires{}({name}.{from}->{to})", id.index() + 1))
        }));
    }
    layout.variables = system.variables.map(|_, variable| {
        let (name, (low, high)) = (&variable.name, variable.domain.bounds());
        match Storage::of(&variable.domain) {
            Storage::OneHot => (low..=high).map(|v| bits.push(format!("{name}={v}"))).collect(),
            Storage::Binary { width: 1, .. } => vec![bits.push(name.clone())],
            Storage::Binary { width, .. } => {
                (0..width).map(|at| bits.push(format!("{name}.bit{at}"))).collect()
            }
        }
    });
    let resets = system.clocks.map(|_, clock| bits.push(format!("reset({})", clock.name)));
    Vocabulary { system, layout, resets, sends: system.channels.map(|_, _| Vec::new()) }
}

struct Axiomatiser<'a> {
    theory: Theory,
    vocabulary: &'a Vocabulary<'a>,
    resetters: Resetters<'a>,
    scope: &'a Scope,
}

impl Axiomatiser<'_> {
    fn state(&mut self, extent: Extent, formula: Mtl, blame: Option<Blame>) {
        if formula != Mtl::TRUE {
            self.theory.axioms.push(Axiom { extent, formula, blame });
        }
    }

    fn read(&mut self, reading: ReadAt, formula: FormulaId) -> Mtl {
        MtlTranslator::new(&mut self.theory.graph, self.vocabulary, reading, &[]).holds(formula)
    }

    /// Whether the automaton is in the location now, and whether it was just before.
    fn at(&mut self, automaton: AutomatonId, location: LocationId) -> (Mtl, Mtl) {
        let bit = self.vocabulary.layout.locations[automaton][location];
        (self.theory.graph.op(MtlOp::Now(bit)), self.theory.graph.op(MtlOp::Before(bit)))
    }

    fn move_automaton(&mut self, id: AutomatonId, firings: &[SymbolicFiring]) {
        let system = self.vocabulary.system;
        let (automaton, bits) = (&system.automata[id], &self.vocabulary.layout.locations[id]);
        let mut entries = automaton.locations.map(|_, _| Vec::new());
        let mut exits = entries.clone();
        for firing in firings {
            let edge = system.edge(firing.edge);
            entries[edge.to].push(firing.fires);
            exits[edge.from].push(firing.fires);
            let graph = &mut self.theory.graph;
            let possible = graph.and(firing.at_source, firing.in_range);
            let [possible, guarded] =
                [possible, firing.guard].map(|f| graph.implies(firing.fires, f));
            self.state(Extent::Marks, possible, None);
            let what = format!("the guard of {}", system.show_edge(firing.edge));
            self.state(Extent::Marks, guarded, Some(Blame { what, span: edge.span }));
        }
        // Each initial location but the last has an input that picks it over the later ones.
        let mut unpicked = self.theory.graph.origin();
        for (at, &location) in automaton.initial.iter().enumerate() {
            let picked = if at + 1 == automaton.initial.len() {
                Mtl::TRUE
            } else {
                let name = format!("starts({})", self.theory.bits[bits[location]]);
                self.theory.graph.op(MtlOp::Event(self.theory.bits.push(name)))
            };
            entries[location].push(self.theory.graph.and(unpicked, picked));
            unpicked = self.theory.graph.and(unpicked, !picked);
        }
        for location in automaton.locations.ids() {
            let (_, before) = self.at(id, location);
            let graph = &mut self.theory.graph;
            let entered = graph.any(entries[location].clone());
            let left = graph.any(exits[location].clone());
            self.theory.definitions.push((bits[location], graph.or_and(entered, before, !left)));
            let one_edge = graph.at_most_one(&exits[location]);
            self.state(Extent::Marks, one_edge, None);
        }
        self.theory.choices.push(bits.values().copied().collect());
    }

    /// A deadline forces an edge as `live` does. Saying so spares the prover counting the steps.
    fn keep_moving(
        &mut self,
        id: AutomatonId,
        firings: &[SymbolicFiring],
        deadlines: Option<&Deadlines>,
    ) {
        let automaton = &self.vocabulary.system.automata[id];
        let is_due = |location| deadlines.is_some_and(|all| !all[location].is_empty());
        let urgent =
            automaton.locations.iter().filter(|&(location, data)| data.live || is_due(location));
        let waiting: Vec<_> = urgent.map(|(location, _)| self.at(id, location).1).collect();
        let graph = &mut self.theory.graph;
        let (waiting, moves) = (graph.any(waiting), graph.any(firings.iter().map(|f| f.fires)));
        let progress = graph.implies(waiting, moves);
        let blame = Blame { what: format!("`live` in {}", automaton.name), span: automaton.span };
        self.state(Extent::Recurrent, progress, Some(blame));
    }

    fn keep_invariants(
        &mut self,
        id: AutomatonId,
        firings: &[SymbolicFiring],
        deadlines: Option<&Deadlines>,
    ) {
        let system = self.vocabulary.system;
        let automaton = &system.automata[id];
        let moves = self.theory.graph.any(firings.iter().map(|firing| firing.fires));
        for (location, data) in automaton.locations.iter() {
            for conjunct in data.invariants.iter().flat_map(|&f| system.conjuncts(f)) {
                let what = format!("the invariant of {}.{}", automaton.name, data.name);
                let blame = Some(Blame { what, span: system.formulas[conjunct].span });
                match UpperBound::stated_by(system, conjunct) {
                    Some((clock, upper_bound)) if self.resetters.is_private(clock, id) => {
                        // The deadlines include this one.
                        if deadlines.is_none() {
                            self.stay_below(id, location, clock, upper_bound, blame);
                        }
                    }
                    _ => {
                        let (now, before) = self.at(id, location);
                        let inside = self.read(ReadAt::Now, conjunct);
                        let leaving = self.read(ReadAt::Leaving, conjunct);
                        let inside = self.theory.graph.implies(now, inside);
                        self.state(Extent::Always, inside, blame.clone());
                        if self.theory.graph.is_temporal(leaving) {
                            let leaving = self.theory.graph.any([!before, !moves, leaving]);
                            self.state(Extent::Marks, leaving, blame);
                        }
                    }
                }
            }
            for (&clock, &upper_bound) in deadlines.iter().flat_map(|all| &all[location]) {
                self.stay_below(id, location, clock, upper_bound, None);
            }
        }
    }

    /// A clock that no other automaton resets only grows in the location, so it is enough that
    /// it is low enough at the end of each stretch there.
    fn stay_below(
        &mut self,
        automaton: AutomatonId,
        location: LocationId,
        clock: ClockId,
        upper_bound: UpperBound,
        blame: Option<Blame>,
    ) {
        let (now, before) = self.at(automaton, location);
        let bound = self.vocabulary.steps(upper_bound.bound);
        for (extent, inside, reading, comparison) in [
            (Extent::Marks, before, ReadAt::Leaving, upper_bound.comparison()),
            (Extent::Implied, now, ReadAt::Now, Comparison::Less),
        ] {
            let low =
                self.vocabulary.clock(&mut self.theory.graph, reading, (clock, comparison, bound));
            let axiom = self.theory.graph.implies(inside, low);
            self.state(extent, axiom, blame.clone());
        }
    }

    fn reset_clocks(&mut self, firings: &[SymbolicFiring]) {
        let origin = self.theory.graph.origin();
        let mut causes = self.vocabulary.resets.map(|_, _| vec![origin]);
        for firing in firings {
            let resets = self.vocabulary.system.edge(firing.edge).reset_clocks();
            resets.for_each(|clock| causes[clock].push(firing.fires));
        }
        let readers = Readers::new(self.vocabulary.system);
        for &automaton in self.scope.automata.iter().filter(|_| self.scope.inferred) {
            for (clock, location) in readers.dead(automaton) {
                causes[clock].push(self.at(automaton, location).0);
            }
        }
        for (clock, &bit) in self.vocabulary.resets.iter() {
            self.theory.definitions.push((bit, self.theory.graph.any(causes[clock].clone())));
        }
    }

    fn update_variables(&mut self, store: &NewValues) {
        for (id, variable) in self.vocabulary.system.variables.iter() {
            let (bits, domain) = (&self.vocabulary.layout.variables[id], &variable.domain);
            if Storage::of(domain) == Storage::OneHot {
                self.theory.choices.push(bits.clone());
            }
            let graph = &mut self.theory.graph;
            let Some(initial) = variable.initial else {
                let value = self.vocabulary.variable(graph, ReadAt::Now, id);
                let mut valid = graph.lies_in(&value, domain.bounds());
                if Storage::of(domain) == Storage::OneHot {
                    let options = graph.store(domain, &value);
                    let (some, one) = (graph.any(options.clone()), graph.at_most_one(&options));
                    valid = graph.and(some, one);
                }
                self.state(Extent::Marks, valid, None);
                continue;
            };
            let kept = || self.vocabulary.variable(graph, ReadAt::Edge, id);
            let updated = store.get(&id).cloned().unwrap_or_else(kept);
            // Before time 0 all bits are false and no edge fires, so only ones need setting.
            let origin = graph.origin();
            let first = graph.store(domain, &SymbolicInt::constant(initial));
            for ((&bit, later), first) in bits.iter().zip(graph.store(domain, &updated)).zip(first)
            {
                self.theory.definitions.push((bit, graph.or_and(later, origin, first)));
            }
        }
    }

    fn join_edges(&mut self, firings: &[SymbolicFiring]) {
        let mut axioms = pair_messages(&mut self.theory.graph, self.vocabulary.system, firings);
        axioms.extend(separate_parties(&mut self.theory.graph, firings));
        if self.scope.interleaves {
            let leading = firings.iter().filter(|it| it.role != Some(Role::Receive));
            let leading: Vec<_> = leading.map(|it| it.fires).collect();
            axioms.push(self.theory.graph.at_most_one(&leading));
        }
        axioms.into_iter().for_each(|axiom| self.state(Extent::Marks, axiom, None));
    }

    /// A signal that nothing reads is held still: no verdict can depend on it.
    fn define_change(&mut self, firings: &[SymbolicFiring], goal: Goal) {
        let system = self.vocabulary.system;
        let read = self.scope.list_reads(system, goal);
        let origin = self.theory.graph.origin();
        let mut causes: Vec<_> =
            firings.iter().map(|firing| firing.fires).chain([origin]).collect();
        for (id, signal) in system.variables.iter().filter(|(_, v)| v.initial.is_none()) {
            let graph = &mut self.theory.graph;
            let least =
                graph.store(&signal.domain, &SymbolicInt::constant(signal.domain.bounds().0));
            for (&bit, least) in self.vocabulary.layout.variables[id].iter().zip(least) {
                if read.contains(&Cell::Variable(id)) {
                    let (now, before) = (graph.op(MtlOp::Now(bit)), graph.op(MtlOp::Before(bit)));
                    causes.push(graph.differ(now, before));
                } else {
                    self.theory.definitions.push((bit, least));
                }
            }
        }
        self.theory.definitions.push((self.theory.change, self.theory.graph.any(causes)));
    }

    fn assume(&mut self) {
        for &(at, conjunct) in &self.scope.assumed {
            let assumption = &self.vocabulary.system.assumptions[at];
            let what = format!("the assumption {}", assumption.name);
            let formula = self.read(ReadAt::Now, conjunct);
            self.state(Extent::Always, formula, Some(Blame { what, span: assumption.span }));
        }
    }

    fn goal(&mut self, goal: Goal, firings: &[SymbolicFiring]) -> Mtl {
        let of = |edge: EdgeRef| &firings[firings.partition_point(|firing| firing.edge < edge)];
        match goal {
            Goal::Behaviour => Mtl::TRUE,
            Goal::Formula(formula, truth) => self.read(ReadAt::Now, formula).negated_if(!truth),
            Goal::Location(automaton, location) => self.at(automaton, location).0,
            Goal::Edge(edge) => of(edge).fires,
            Goal::Query(_) => unreachable!("sampling refuses queries"),
        }
    }
}
