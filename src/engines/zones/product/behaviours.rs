//! The network beside the testers.
//!
//! Guarantee: the accepted runs are the behaviours that the testers accept.

use super::timeline::{Phase, Timeline};
use crate::base::{Halt, Id, Stop};
use crate::engines::zones::clocks::{
    Anywhere, Ceilings, Constraint, Delay, Ticks, Union, Valuations,
};
use crate::engines::zones::network::{Evaluator, Network, Polarity, Reading, location_in};
use crate::engines::zones::space::{Duty, Move, Moves, Place, Space, Status};
use crate::engines::zones::testers::{Atom, Passage, Precision, Reaction, Sought, Testers};
use crate::model::{AutomatonId, FormulaId, FormulaKind, System};

/// Which runs count.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub assumptions: bool,
    /// Whether stalls, and edges that a range keeps from firing, are listed as faults.
    pub faults: bool,
    pub precision: Precision,
}

pub(crate) struct Behaviours<'a> {
    timeline: Timeline<'a>,
    testers: Testers,
    sought: Sought,
    /// The automata that have a `live` location.
    lively: Vec<AutomatonId>,
    lists_stalls: bool,
    has_overflowed: bool,
    place: Vec<i64>,
    plain: Moves,
    atoms: Vec<bool>,
}

impl<'a> Behaviours<'a> {
    pub fn new(
        system: &'a System,
        sought: Sought,
        rules: Rules,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let assumed = system.assumptions.iter().map(|it| it.formula);
        let asked = match sought {
            Sought::Formula(formula, _) => Some(formula),
            Sought::Nothing | Sought::Never | Sought::Atom(_) => None,
        };
        let formulas = assumed.chain(asked).map(|it| (it, Polarity::Both)).collect();
        let network = Network::new(
            system,
            &Reading { formulas, faults: rules.faults, ..Reading::default() },
        )?;
        let lively =
            system.automata.iter().filter(|(_, it)| it.locations.values().any(|it| it.live));
        Ok(Behaviours {
            testers: Testers::new(&network, sought, rules.assumptions, rules.precision, stop)?,
            timeline: Timeline::new(network, stop),
            sought,
            lively: lively.map(|(id, _)| id).collect(),
            lists_stalls: rules.faults,
            has_overflowed: false,
            place: Vec::new(),
            plain: Moves::default(),
            atoms: Vec::new(),
        })
    }

    fn words<'p>(&self, place: &'p Place) -> &'p [i64] {
        &place[self.timeline.phase_slot + 1..]
    }

    fn read_atoms(&mut self, position: &mut Move) {
        let Timeline { network, scratch, .. } = &mut self.timeline;
        let mut evaluator =
            Evaluator { network, place: &mut position.target, scratch, lenient: true };
        self.atoms.clear();
        self.atoms.extend(self.testers.atoms.iter().map(|atom| match *atom {
            Atom::State(formula) => evaluator.truth(formula) == Ok(true),
            Atom::At(automaton, location) => location_in(evaluator.place, automaton) == location,
            Atom::Fired(edge) => position.edges.contains(&edge),
            Atom::Sent(formula) => match &network.system.formulas[formula].kind {
                FormulaKind::Sent(channel) => {
                    evaluator.pick(channel).is_ok_and(|it| position.sent.contains(&it))
                }
                _ => false,
            },
        }));
    }

    /// Adds each of the plain moves, with each reaction of the testers that `keeps` their words.
    fn add_reactions(
        &mut self,
        passage: Passage,
        among: &dyn Valuations,
        keeps: fn(&Testers, &[i64]) -> bool,
        moves: &mut Moves,
    ) -> Result<(), Halt> {
        let mut plain = std::mem::take(&mut self.plain);
        for original in plain.iter_mut() {
            if !original.has_target() {
                moves.add_copy(original);
                continue;
            }
            self.read_atoms(original);
            let words = self.words(&original.target);
            for reaction in &*self.testers.react(words, passage, &self.atoms)? {
                if keeps(&self.testers, &reaction.words)
                    && (reaction.guard.is_empty() || among.admits(&reaction.guard))
                {
                    self.add_reaction(original, reaction, moves);
                }
            }
            self.testers.check_ways(moves.len())?;
        }
        self.plain = plain;
        Ok(())
    }

    fn add_reaction(&mut self, original: &Move, reaction: &Reaction, moves: &mut Moves) {
        let (at, testers, system) = (moves.len(), &self.testers, self.timeline.network.system);
        let joint = moves.add_copy(original);
        self.has_overflowed |= reaction.overflows;
        joint.target[self.timeline.phase_slot + 1..].copy_from_slice(&reaction.words);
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
            joint.unmet.extend((original.delay != Delay::Positive).then_some(Duty::Progress));
            joint
                .unmet
                .extend(self.lively.iter().filter(rests).map(|id| Duty::Leave(id.index() as u32)));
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
            self.timeline.arrive(moves, at, None, may_merge);
        }
    }

    fn add_moves(
        &mut self,
        place: &mut Place,
        among: &dyn Valuations,
        moves: &mut Moves,
    ) -> Result<(), Halt> {
        let (phase, testers) = (self.timeline.phase(place), &self.testers);
        let is_waiting = !testers.has_asked(self.words(place));
        let is_idle = is_waiting && testers.is_timeless() && !testers.has_assumptions();
        if is_idle {
            // The goal is then tried once for each zone, and not for each step into one.
            self.timeline.leave(place, None, among, moves);
            for at in 0..moves.len() {
                if moves[at].has_target() {
                    self.timeline.arrive(moves, at, None, true);
                }
            }
            self.plain.clear();
            self.plain.add(place);
            self.add_reactions(Passage::Step, among, Testers::has_asked, moves)?;
        } else {
            moves.clear();
            self.timeline.leave(place, None, among, &mut self.plain);
            self.add_reactions(Passage::Step, among, |_, _| true, moves)?;
        }
        if self.lists_stalls {
            self.timeline.add_stalls(place, among, &mut self.plain, moves);
        }
        self.plain.clear();
        if phase != Phase::Whole || !is_waiting || !self.testers.is_timeless() {
            self.timeline.pass(place, None, &mut self.plain);
        }
        match phase {
            Phase::Point => self.add_reactions(Passage::Wait, among, |_, _| true, moves),
            Phase::Open => self.add_reactions(Passage::Cut, among, |_, _| true, moves),
            Phase::Whole => self.add_reactions(Passage::Cut, among, Testers::has_asked, moves),
        }
    }
}

impl Space for Behaviours<'_> {
    fn layout(&self) -> Vec<(i64, i64)> {
        [self.timeline.layout(), self.testers.layout.clone()].concat()
    }

    fn highest_ceiling(&self) -> Ticks {
        self.timeline.network.highest_ceiling().max(self.testers.highest_ceiling())
    }

    fn needs_divergence(&self) -> bool {
        true
    }

    fn start(&mut self, moves: &mut Moves) -> Result<(), Halt> {
        moves.clear();
        for words in self.testers.starts() {
            let rest = [vec![0], words].concat();
            self.timeline.network.starts(&rest, self.testers.clocks, &mut self.plain)?;
            self.add_reactions(Passage::Start, &Anywhere, |_, _| true, moves)?;
        }
        self.timeline.check()
    }

    fn moves(
        &mut self,
        place: &Place,
        among: &dyn Valuations,
        moves: &mut Moves,
    ) -> Result<(), Halt> {
        let mut own = std::mem::take(&mut self.place);
        own.clear();
        own.extend(place);
        let added = self.add_moves(&mut own, among, moves);
        self.place = own;
        added.and(self.timeline.check())
    }

    fn ceilings(&self, place: &Place, ceilings: &mut Ceilings) {
        let network = &self.timeline.network;
        ceilings.clear(self.testers.clocks);
        network.raise_ceilings(place, ceilings);
        self.testers
            .visit_timers(self.words(place), |it| ceilings.raise(it.clock, it.lower, it.upper));
        ceilings.settle(network.has_priorities || self.lists_stalls);
    }

    fn network(&self) -> &Network<'_> {
        &self.timeline.network
    }

    fn list_observed(&self) -> Option<Vec<FormulaId>> {
        let formula = |atom: &Atom| match *atom {
            Atom::State(formula) | Atom::Sent(formula) => Some(formula),
            Atom::At(..) | Atom::Fired(_) => None,
        };
        self.testers.atoms.iter().map(formula).collect()
    }

    fn distance(&mut self, place: &Place) -> u32 {
        match self.sought {
            _ if self.testers.has_asked(self.words(place)) => 0,
            Sought::Formula(formula, truth) => {
                self.timeline.distance(place, (formula, truth)).saturating_add(1)
            }
            _ => 1,
        }
    }

    fn waiting(&mut self, place: &Place) -> Union {
        self.timeline.waiting(place)
    }

    fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }
}
