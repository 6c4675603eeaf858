//! A model whose runs may end, so that the ordinary search can find runs that cannot go on.
//!
//! One more automaton may halt the rest: from then on no edge fires and no invariant binds.
//! Guarantee: up to the halt, a behaviour of this model is a legal run of the original.

use crate::base::{Arena, Id};
use crate::evidence::trace::Run;
use crate::model::*;
use crate::source::Span;

type Place = (AutomatonId, LocationId);

pub(super) struct Halting {
    pub system: System,
    pub halted: FormulaId,
    /// For each halting edge, the location whose time has run out.
    causes: Vec<Place>,
}

impl Halting {
    pub fn anywhere(system: &System) -> Halting {
        Halting::with_guards(system.clone(), vec![None], Vec::new())
    }

    /// Halts where a clock meets its bound in an invariant and no edge offers a way on. Locations
    /// declared at the `skipped` places are left out. There is none if no location can be stuck.
    pub fn when_stuck(original: &System, skipped: &[Span]) -> Option<Halting> {
        let mut writer = Writer { system: original.clone(), just_before: false };
        let (mut guards, mut causes) = (Vec::new(), Vec::new());
        for (id, automaton) in original.automata.iter() {
            for (location, data) in
                automaton.locations.iter().filter(|(_, l)| !skipped.contains(&l.span))
            {
                for (clock, comparison, bound) in ceilings(original, data) {
                    let ways = writer.ways_on(original, (id, location), clock, comparison);
                    let Some(ways) = ways else { continue };
                    let mut stuck = vec![writer.add(FormulaKind::At(id, location))];
                    stuck.push(writer.add(FormulaKind::Clock(clock, Comparison::Equal, bound)));
                    for way in ways {
                        let open = writer.add(FormulaKind::And(way));
                        stuck.push(writer.add(FormulaKind::Not(open)));
                    }
                    guards.push(Some(writer.add(FormulaKind::And(stuck))));
                    causes.push((id, location));
                }
            }
        }
        (!guards.is_empty()).then(|| Halting::with_guards(writer.system, guards, causes))
    }

    fn with_guards(
        mut system: System,
        guards: Vec<Option<FormulaId>>,
        causes: Vec<Place>,
    ) -> Halting {
        let span = Span::default();
        let name = || "halted".to_owned();
        let flag = system.variables.push(Variable {
            name: name(),
            domain: Domain::Boolean,
            owner: None,
            initial: Some(0),
            span,
        });
        let mut automata = std::mem::take(&mut system.automata);
        let mut writer = Writer { system, just_before: false };
        let read = writer.term(TermKind::Variable(Element::Fixed(flag)), (0, 1));
        let one = writer.term(TermKind::Constant(1), (1, 1));
        let halted = writer.add(FormulaKind::Compare(Comparison::Equal, read, one));
        let running = writer.add(FormulaKind::Not(halted));
        for id in automata.ids() {
            let automaton = &mut automata[id];
            for edge in automaton.edges.ids() {
                let both = [running].into_iter().chain(automaton.edges[edge].guard).collect();
                automaton.edges[edge].guard = Some(writer.add(FormulaKind::And(both)));
            }
            for location in automaton.locations.ids() {
                automaton.locations[location].live = false;
                for invariant in &mut automaton.locations[location].invariants {
                    *invariant = writer.add(FormulaKind::Or(vec![halted, *invariant]));
                }
            }
        }
        let (from, to) = (LocationId::new(0), LocationId::new(1));
        let updates = vec![Update { target: Element::Fixed(flag), value: one, span }];
        let halt = |guard| Edge { guard, updates: updates.clone(), ..Edge::new(from, to, span) };
        let place = |_| Location { name: name(), span, ..Location::default() };
        let (locations, edges): (Arena<_, _>, _) =
            ([from, to].into_iter().map(place).collect(), guards.into_iter().map(halt).collect());
        automata.push(Automaton {
            name: name(),
            template: None,
            priority: 0,
            locations,
            initial: vec![from],
            edges,
            span,
        });
        Halting { system: System { automata, ..writer.system }, halted, causes }
    }

    /// The state at which the run halts, and the location that was stuck.
    pub fn cause(&self, run: &Run) -> Option<(usize, Place)> {
        let halter = self.system.automata.ids().next_back()?;
        run.states.iter().enumerate().find_map(|(at, state)| {
            let halt = state.edges.iter().find(|edge| edge.automaton == halter)?;
            Some((at, *self.causes.get(halt.edge.index())?))
        })
    }
}

fn all_edges(system: &System) -> impl Iterator<Item = (AutomatonId, &Edge)> {
    system
        .automata
        .iter()
        .flat_map(|(id, automaton)| automaton.edges.values().map(move |edge| (id, edge)))
}

fn ceilings(system: &System, location: &Location) -> Vec<(ClockId, Comparison, crate::base::Time)> {
    let conjuncts = location.invariants.iter().flat_map(|&f| system.conjuncts(f));
    let ceilings = conjuncts.filter_map(|f| match system.formulas[f].kind {
        FormulaKind::Clock(clock, kind @ (Comparison::Less | Comparison::AtMost), bound) => {
            Some((clock, kind, bound))
        }
        _ => None,
    });
    ceilings.collect()
}

/// Adds conditions to a model.
struct Writer {
    system: System,
    /// Whether clocks are to be read a moment before the instant.
    just_before: bool,
}

impl Writer {
    fn add(&mut self, kind: FormulaKind) -> FormulaId {
        self.system.formulas.push(Formula { kind, span: Span::default() })
    }

    fn term(&mut self, kind: TermKind, bounds: (i64, i64)) -> TermId {
        self.system.terms.push(Term { kind, bounds })
    }

    /// The conditions of each edge that can let time pass a bound of the location's invariant.
    /// There is no list if one of its own edges is always open.
    fn ways_on(
        &mut self,
        original: &System,
        (id, location): Place,
        clock: ClockId,
        comparison: Comparison,
    ) -> Option<Vec<Vec<FormulaId>>> {
        let mut ways = Vec::new();
        for (owner, edge) in all_edges(original) {
            // A strict bound is never met, so the automaton must leave just before it. Another
            // automaton can still reset the clock at the bound itself.
            let strict = comparison == Comparison::Less;
            let moments = match owner == id {
                true if edge.from == location => vec![strict],
                false if edge.resets_clock(clock) => vec![strict, false],
                _ => continue,
            };
            for just_before in moments {
                self.just_before = just_before;
                let conditions = self.can_fire(original, owner, edge);
                if owner == id && conditions.len() == 1 {
                    return None;
                }
                ways.push(conditions);
            }
        }
        Some(ways)
    }

    /// Conditions that all hold whenever the edge can fire. Leaving one out only hides a lock.
    fn can_fire(
        &mut self,
        original: &System,
        automaton: AutomatonId,
        edge: &Edge,
    ) -> Vec<FormulaId> {
        let mut all = self.is_open(original, automaton, edge);
        let Some(message) = &edge.message else { return all };
        let channels = message.channel.candidates();
        if message.role == Role::Receive
            || channels.iter().all(|&c| !original.channels[c].broadcast)
        {
            let partners = all_edges(original).filter(|&(other, partner)| {
                other != automaton
                    && edge.may_share_a_channel(partner)
                    && partner.message.as_ref().is_some_and(|theirs| theirs.role != message.role)
            });
            let partners = partners.map(|(other, partner)| {
                let open = self.is_open(original, other, partner);
                self.add(FormulaKind::And(open))
            });
            let partners = FormulaKind::Or(partners.collect());
            all.push(self.add(partners));
        }
        all
    }

    fn is_open(
        &mut self,
        original: &System,
        automaton: AutomatonId,
        edge: &Edge,
    ) -> Vec<FormulaId> {
        let mut all = vec![self.add(FormulaKind::At(automaton, edge.from))];
        all.extend(edge.guard.map(|guard| self.read(guard)));
        for (clock, _, bound) in
            ceilings(original, &original.automata[automaton].locations[edge.to])
        {
            let shared = edge.message.is_some()
                && all_edges(original)
                    .any(|(other, e)| other != automaton && e.resets_clock(clock));
            if !edge.resets_clock(clock) && !shared {
                let below = self.add(FormulaKind::Clock(clock, Comparison::Less, bound));
                all.push(self.read(below));
            }
        }
        // Only the first update of an edge that runs first reads the values from before the instant.
        let runs_first = edge.message.as_ref().is_none_or(|message| message.role == Role::Send);
        if let Some(Update { target: Element::Fixed(target), value, .. }) =
            edge.updates.first().filter(|_| runs_first)
        {
            let ((low, high), (least, most)) =
                (original.variables[*target].domain.bounds(), original.terms[*value].bounds);
            for (comparison, limit, may_pass) in
                [(Comparison::AtLeast, low, least < low), (Comparison::AtMost, high, most > high)]
            {
                if may_pass {
                    let limit = self.term(TermKind::Constant(limit), (limit, limit));
                    all.push(self.add(FormulaKind::Compare(comparison, *value, limit)));
                }
            }
        }
        all
    }

    /// The guard, with its clocks read at the right moment.
    fn read(&mut self, guard: FormulaId) -> FormulaId {
        use {Comparison::*, FormulaKind::*};
        let kind = match self.system.formulas[guard].kind.clone() {
            _ if !self.just_before => return guard,
            Clock(clock, Less | AtMost, bound) => Clock(clock, AtMost, bound),
            Clock(clock, Greater | AtLeast, bound) => Clock(clock, Greater, bound),
            Clock(_, equality, _) => Constant(equality == Unequal),
            Not(f) => Not(self.read(f)),
            Labelled(_, f) => return self.read(f),
            And(all) => And(all.into_iter().map(|f| self.read(f)).collect()),
            Or(all) => Or(all.into_iter().map(|f| self.read(f)).collect()),
            Implies(f, g) => Implies(self.read(f), self.read(g)),
            Iff(f, g) => Iff(self.read(f), self.read(g)),
            _ => return guard,
        };
        self.add(kind)
    }
}
