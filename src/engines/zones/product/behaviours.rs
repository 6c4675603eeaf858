//! The network beside the testers.
//!
//! Guarantee: the accepted runs are the behaviours that the testers accept.

use super::delays::{Delays, Phase};
use crate::base::{Halt, Id, Stop};
use crate::engines::zones::dbm::LuBounds;
use crate::engines::zones::space::Space;
use crate::engines::zones::testers::{Atom, Passage, Precision, Reaction, Sought, Testers};
use crate::model::{AutomatonId, FormulaId, FormulaKind, System};
use crate::network::{
    AcceptanceSet, Constraint, Delay, Discrete, Evaluator, Federation, Forgetting, Network,
    Observation, Polarity, Status, Ticks, Transition, Transitions, Valuations, location_in,
};

/// Which runs count.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub assumptions: bool,
    /// Whether stalls, and edges that a range keeps from firing, are listed as faults.
    pub faults: bool,
    pub precision: Precision,
}

pub(crate) struct Behaviours<'a> {
    delays: Delays<'a>,
    testers: Testers,
    sought: Sought,
    /// The automata that have a `live` location.
    lively: Vec<AutomatonId>,
    lists_stalls: bool,
    has_overflowed: bool,
    plain: Transitions,
    atoms: Vec<bool>,
}

impl<'a> Behaviours<'a> {
    pub fn new(
        system: &'a System,
        (sought, rules): (Sought, Rules),
        forgetting: Forgetting,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let assumed = system.assumptions.iter().map(|it| it.formula);
        let asked = match sought {
            Sought::Formula(formula, _) => Some(formula),
            Sought::Nothing | Sought::Never | Sought::Atom(_) => None,
        };
        let formulas = assumed.chain(asked).map(|it| (it, Polarity::Both)).collect();
        let observation =
            Observation { formulas, faults: rules.faults, forgetting, ..Observation::default() };
        let delays = Delays::new(system, &observation, Vec::new(), stop)?;
        let lively =
            system.automata.iter().filter(|(_, it)| it.locations.values().any(|it| it.live));
        Ok(Behaviours {
            testers: Testers::new(
                &delays.network,
                sought,
                rules.assumptions,
                rules.precision,
                stop,
            )?,
            delays,
            sought,
            lively: lively.map(|(id, _)| id).collect(),
            lists_stalls: rules.faults,
            has_overflowed: false,
            plain: Transitions::default(),
            atoms: Vec::new(),
        })
    }

    fn words<'p>(&self, discrete: &'p Discrete) -> &'p [i64] {
        &discrete[self.delays.phase_slot + 1..]
    }

    pub fn has_asked(&self, discrete: &Discrete) -> bool {
        self.testers.has_asked(self.words(discrete))
    }

    fn read_atoms(&mut self, position: &mut Transition) {
        let Delays { network, scratch, .. } = &mut self.delays;
        let mut evaluator =
            Evaluator { layout: network, discrete: &mut position.target, scratch, lenient: true };
        self.atoms.clear();
        self.atoms.extend(self.testers.atoms.iter().map(|atom| match *atom {
            Atom::State(formula) => evaluator.truth(formula) == Ok(true),
            Atom::At(automaton, location) => location_in(evaluator.discrete, automaton) == location,
            Atom::Fired(edge) => position.edges.contains(&edge),
            Atom::Sent(formula) => match &network.system.formulas[formula].kind {
                FormulaKind::Sent(channel) => {
                    evaluator.pick(channel).is_ok_and(|it| position.sent.contains(&it))
                }
                _ => false,
            },
        }));
    }

    /// Adds each of the plain transitions, with each reaction of the testers that `keeps` their words.
    fn add_reactions(
        &mut self,
        passage: Passage,
        among: &dyn Valuations,
        keeps: fn(&Testers, &[i64]) -> bool,
        transitions: &mut Transitions,
    ) -> Result<(), Halt> {
        let mut plain = std::mem::take(&mut self.plain);
        let allowed = transitions.len() + 2 * plain.len();
        for original in plain.iter_mut() {
            if !original.has_target() {
                transitions.add_copy(original);
                continue;
            }
            self.read_atoms(original);
            let words = self.words(&original.target);
            for reaction in &*self.testers.react(words, passage, &self.atoms)? {
                if keeps(&self.testers, &reaction.words)
                    && (reaction.guard.is_empty() || among.admits(&reaction.guard))
                {
                    self.add_reaction(original, reaction, transitions);
                }
            }
            // The limit is on what the testers add, which a step of a model with many edges must not use up.
            self.testers.check_ways(transitions.len().saturating_sub(allowed))?;
            if !self.delays.scratch.goes_on(original.target.len()) {
                break;
            }
        }
        self.plain = plain;
        Ok(())
    }

    fn add_reaction(
        &mut self,
        original: &Transition,
        reaction: &Reaction,
        transitions: &mut Transitions,
    ) {
        let (at, testers, system) = (transitions.len(), &self.testers, self.delays.network.system);
        let joint = transitions.add_copy(original);
        self.has_overflowed |= reaction.overflows;
        joint.target[self.delays.phase_slot + 1..].copy_from_slice(&reaction.words);
        joint.guard.extend(&reaction.guard);
        joint
            .assignments
            .extend(reaction.resets.iter().filter(|it| !original.assignments.contains(it)));
        if testers.is_settled(&reaction.words) {
            let rests = |&&id: &&AutomatonId| {
                system.automata[id].locations[location_in(&original.target, id)].live
                    && !original.edges.iter().any(|it| it.automaton == id)
            };
            joint.status = Status::Recurrent;
            joint
                .unmet
                .extend((original.delay != Delay::Positive).then_some(AcceptanceSet::Progress));
            joint.unmet.extend(
                self.lively.iter().filter(rests).map(|id| AcceptanceSet::Leave(id.index() as u32)),
            );
            joint.unmet.extend(&reaction.unmet);
        }
        if original.delay == Delay::Positive {
            testers.visit_timers(&reaction.words, |timer| {
                joint
                    .stay
                    .extend(timer.deadline.map(|it| Constraint::at_most(timer.clock, it, true)));
            });
        } else {
            let may_merge =
                !testers.has_asked(&reaction.words) && testers.is_quiet(&reaction.words);
            self.delays.arrive(transitions, at, None, may_merge);
        }
    }

    fn add_transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt> {
        let (phase, testers) = (self.delays.phase(discrete), &self.testers);
        let is_waiting = !testers.has_asked(self.words(discrete));
        let is_idle = is_waiting && testers.is_timeless() && !testers.has_assumptions();
        if is_idle {
            // The goal is then tried once for each zone, and not for each step into one.
            self.delays.leave(discrete, None, among, transitions);
            for at in 0..transitions.len() {
                if transitions[at].has_target() {
                    self.delays.arrive(transitions, at, None, true);
                }
            }
            self.plain.clear();
            self.plain.add(discrete);
            self.add_reactions(Passage::Step, among, Testers::has_asked, transitions)?;
        } else {
            transitions.clear();
            self.delays.leave(discrete, None, among, &mut self.plain);
            self.add_reactions(Passage::Step, among, |_, _| true, transitions)?;
        }
        if self.lists_stalls {
            self.delays.add_stalls(discrete, among, &mut self.plain, transitions);
        }
        self.plain.clear();
        if phase != Phase::Whole || !is_waiting || !self.testers.is_timeless() {
            self.delays.pass(discrete, None, &mut self.plain);
        }
        match phase {
            Phase::Point => self.add_reactions(Passage::Wait, among, |_, _| true, transitions),
            Phase::Open => self.add_reactions(Passage::Cut, among, |_, _| true, transitions),
            Phase::Whole => {
                self.add_reactions(Passage::Cut, among, Testers::has_asked, transitions)
            }
        }
    }
}

impl Space for Behaviours<'_> {
    fn layout(&self) -> Vec<(i64, i64)> {
        [self.delays.layout(), self.testers.layout.clone()].concat()
    }

    fn max_constant(&self) -> Ticks {
        self.delays.lu.max_constant().max(self.testers.max_constant())
    }

    fn needs_divergence(&self) -> bool {
        true
    }

    fn start(&mut self, transitions: &mut Transitions) -> Result<(), Halt> {
        transitions.clear();
        let anywhere = self.delays.network.anywhere;
        for words in self.testers.starts() {
            let rest = [vec![0], words].concat();
            self.delays.network.starts(&rest, self.testers.clocks, &mut self.plain)?;
            self.add_reactions(Passage::Start, &anywhere, |_, _| true, transitions)?;
        }
        self.delays.check()
    }

    fn transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt> {
        self.add_transitions(discrete, among, transitions).and(self.delays.check())
    }

    fn lu_bounds(&self, discrete: &Discrete, lu_bounds: &mut LuBounds) {
        let network = &self.delays.network;
        lu_bounds.clear(self.testers.clocks);
        self.delays.lu.raise(discrete, lu_bounds);
        self.testers
            .visit_timers(self.words(discrete), |it| lu_bounds.raise(it.clock, it.lower, it.upper));
        lu_bounds.settle(network.has_priorities || self.lists_stalls);
    }

    fn network(&self) -> &Network<'_> {
        &self.delays.network
    }

    fn list_observed(&self) -> Option<Vec<FormulaId>> {
        let formula = |atom: &Atom| match *atom {
            Atom::State(formula) | Atom::Sent(formula) => Some(formula),
            Atom::At(..) | Atom::Fired(_) => None,
        };
        self.testers.atoms.iter().map(formula).collect()
    }

    fn distance(&mut self, discrete: &Discrete) -> u32 {
        match self.sought {
            _ if self.testers.has_asked(self.words(discrete)) => 0,
            Sought::Formula(formula, truth) => {
                self.delays.distance(discrete, (formula, truth)).saturating_add(1)
            }
            _ => 1,
        }
    }

    fn waiting(&mut self, discrete: &Discrete) -> Federation {
        self.delays.waiting(discrete)
    }

    fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }
}
