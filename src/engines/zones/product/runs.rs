//! The network with a query, which speaks of runs: time may stop, and `live` and `assume` do not apply.
//!
//! Guarantee: the accepted runs are exactly those that the [`Aim`] describes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::timeline::{Hold, Phase, Timeline};
use crate::base::{Halt, Stop};
use crate::engines::zones::clocks::{
    Anywhere, Bound, Ceilings, Clock, Constraint, Piece, Ticks, UNBOUNDED, Union, Valuations,
    Within, conjoin, subtract,
};
use crate::engines::zones::network::{Network, Polarity, Reading, clock_of};
use crate::engines::zones::space::{Duty, Fault, Finish, Moves, Place, Reception, Space, Status};
use crate::model::{Extreme, FormulaId, Part, Quantity, System};

#[derive(Clone)]
pub(crate) enum Aim {
    /// A run to a state in which the condition has this truth value.
    Reach(FormulaId, bool),
    /// A maximal run on which it has this value throughout, from the start or from a trigger on.
    Sustain { condition: FormulaId, truth: bool, trigger: Option<FormulaId> },
    /// A run to a state that meets the condition and breaks the record.
    Exceed(FormulaId, Measured),
}

#[derive(Clone)]
pub(crate) struct Measured {
    pub extreme: Extreme,
    pub quantity: Quantity,
    /// Up to here a clock's values are told apart.
    pub horizon: Ticks,
    /// The tightest bound above the values so far, or above their negations for an infimum. Those
    /// of a number count its units.
    pub record: Arc<Mutex<Option<Bound>>>,
}

impl Measured {
    pub fn record(&self) -> MutexGuard<'_, Option<Bound>> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the record is too far out to be exact.
    pub fn is_beyond(&self) -> bool {
        let limit = match (&self.quantity, self.extreme) {
            (Quantity::Number(_), _) => return false,
            (_, Extreme::Supremum) => return *self.record() > Some(Bound::new(self.horizon, true)),
            (_, Extreme::Infimum) => Bound::new(-self.horizon, true),
        };
        self.record().is_some_and(|record| record < limit)
    }
}

pub(crate) struct Runs<'a> {
    timeline: Timeline<'a>,
    pub aim: Aim,
    asks_for_deadlock: bool,
    place: Vec<i64>,
    spare: Moves,
}

impl<'a> Runs<'a> {
    pub fn new(system: &'a System, aim: Aim, stop: &Stop) -> Result<Self, Halt> {
        let mut reading = Reading::default();
        match aim {
            Aim::Reach(condition, truth) => {
                reading.formulas.push((condition, Polarity::Only(truth)))
            }
            Aim::Sustain { condition, trigger, .. } => {
                reading
                    .formulas
                    .extend(trigger.into_iter().chain([condition]).map(|it| (it, Polarity::Both)));
            }
            Aim::Exceed(condition, Measured { extreme, ref quantity, horizon, .. }) => {
                reading.formulas.push((condition, Polarity::Only(true)));
                let (lower, upper) = if extreme == Extreme::Supremum {
                    (horizon, UNBOUNDED)
                } else {
                    (UNBOUNDED, horizon)
                };
                match quantity {
                    Quantity::Number(amount) => reading.terms.push(Part::Term(amount.term)),
                    Quantity::Clock(clock) => {
                        reading.terms.extend(clock.index().map(Part::Term));
                        reading.ceilings.extend(
                            clock.candidates().iter().map(|&it| (clock_of(it), lower, upper)),
                        );
                    }
                }
            }
        }
        let asks_for_deadlock =
            super::asks_for_deadlock(system, reading.formulas.iter().map(|it| it.0));
        if asks_for_deadlock && matches!(aim, Aim::Sustain { .. }) {
            return Err(Halt::GaveUp("`deadlock` may stand in `A[]` and `E<>` only".to_owned()));
        }
        reading.stuck = asks_for_deadlock || matches!(aim, Aim::Sustain { .. });
        let timeline = Timeline::new(Network::new(system, &reading)?, stop);
        Ok(Runs { timeline, aim, asks_for_deadlock, place: Vec::new(), spare: Moves::default() })
    }

    /// The last word says whether the condition is being sustained.
    fn hold(&self, place: &Place) -> Hold {
        match self.aim {
            Aim::Sustain { condition, truth, .. } if place.last() == Some(&1) => {
                Some((condition, truth))
            }
            _ => None,
        }
    }

    /// Lets the moves so far enter their targets, unless they only let time pass.
    fn arrive(&mut self, moves: &mut Moves, passing: std::ops::Range<usize>) {
        for at in 0..moves.len() {
            let arrival = &mut moves[at];
            if !arrival.has_target() {
                continue;
            }
            let hold = self.hold(&arrival.target);
            if hold.is_some() {
                arrival.status = Status::Recurrent;
                arrival.unmet.extend(arrival.edges.is_empty().then_some(Duty::Act));
            }
            if !passing.contains(&at) {
                self.timeline.arrive(moves, at, hold, true);
            }
        }
    }

    /// The states of the zone in which the condition has this value. Those in which it is
    /// undefined are added as faults.
    fn select(
        &mut self,
        (place, among): At,
        (condition, truth): (FormulaId, bool),
        moves: &mut Moves,
    ) -> Union {
        let escapes = match self.asks_for_deadlock {
            true => self.timeline.list_escapes(place, &[], &mut self.spare),
            false => Union::new(),
        };
        let (undefined, found) = self.timeline.read((place, among), &escapes, |it| {
            (it.when_undefined(&[condition]), it.when(condition, truth))
        });
        if undefined.is_empty() && found.is_empty() {
            return found;
        }
        let states = self.timeline.list_states(place, self.hold(place));
        let undefined: Union = undefined.into_iter().map(|it| it.0).collect();
        add_ends(moves, Status::Fault(Fault::Undefined), conjoin(&undefined, &states, among));
        conjoin(&found, &states, among)
    }

    /// The states of the zone from which a run can wait to its end, with the condition sustained.
    fn list_endings(&mut self, (place, among): At, (condition, truth): (FormulaId, bool)) -> Union {
        let (waits, states) = (
            self.timeline.waiting(place),
            self.timeline.list_states(place, Some((condition, truth))),
        );
        let stopped = self.timeline.list_stopped(place);
        let is_endless =
            |piece: &Piece| piece.iter().all(|it| !it.is_upper() || stopped.contains(&it.left));
        let [lasting, exits] = [truth, !truth].map(|truth| {
            self.timeline.read((place, &Anywhere), &[], |it| it.when(condition, truth))
        });
        let endless: Union =
            conjoin(&waits, &lasting, among).into_iter().filter(is_endless).collect();
        let mut endings = conjoin(&endless, &states, among);
        if waits.is_empty() || !waits.iter().all(is_endless) {
            let escapes = self.timeline.list_escapes(place, &exits, &mut self.spare);
            endings.extend(states.into_iter().flat_map(|piece| subtract(piece, &escapes, among)));
        }
        endings
    }

    /// Whether the places of `other` say all that its aim reads of a state but the clocks.
    pub fn can_read(&self, other: &Runs) -> bool {
        !self.asks_for_deadlock && self.timeline.network.has_places_of(&other.timeline.network)
    }

    /// The states of `place` that an [`Aim::Reach`] seeks, or in which its condition is undefined.
    pub fn list_ends(&mut self, place: &mut Place) -> Result<Union, Halt> {
        let Aim::Reach(condition, truth) = self.aim else { return Ok(vec![Piece::new()]) };
        let mut faults = Moves::default();
        let mut ends = self.select((place, &Anywhere), (condition, truth), &mut faults);
        ends.extend(faults.iter().map(|it| it.guard.clone()));
        self.timeline.check().map(|()| ends)
    }

    /// What the record is a bound on, as a difference of clocks and a number to add.
    pub fn gauge(&mut self, place: &mut Place, measured: &Measured) -> Option<(Clock, Clock, i64)> {
        let (clock, number) = self
            .timeline
            .read((place, &Anywhere), &[], |it| match &measured.quantity {
                Quantity::Number(amount) => {
                    it.evaluator.term(amount.term).map(|value| (Clock::ZERO, value))
                }
                Quantity::Clock(clock) => {
                    it.evaluator.pick(clock).map(|clock| (clock_of(clock), 0))
                }
            })
            .ok()?;
        Some(if measured.extreme == Extreme::Supremum {
            (clock, Clock::ZERO, number)
        } else {
            (Clock::ZERO, clock, -number)
        })
    }

    fn add_moves(&mut self, place: &mut Place, among: &dyn Valuations, moves: &mut Moves) {
        let hold = self.hold(place);
        self.timeline.leave(place, hold, among, moves);
        let first_passing = moves.len();
        if self.timeline.phase(place) != Phase::Whole {
            self.timeline.pass(place, hold, moves);
        }
        let passing = first_passing..moves.len();
        if let (Aim::Sustain { trigger: Some(trigger), .. }, None) = (&self.aim, hold) {
            for piece in self.select((place, among), (*trigger, true), moves) {
                let triggered = moves.add(place);
                triggered.guard.extend(piece);
                triggered.target[place.len() - 1] = 1;
            }
        }
        self.arrive(moves, passing);
        let (finish, ends) = match (self.aim.clone(), hold) {
            (Aim::Reach(condition, truth), _) => {
                (Finish::Here, self.select((place, among), (condition, truth), moves))
            }
            (Aim::Sustain { .. }, None) => return,
            (Aim::Sustain { .. }, Some(held)) => {
                let faults = moves.len();
                if self.select((place, among), held, moves).is_empty() && moves.len() > faults {
                    // Only an undefined condition let the run in, and it goes no further.
                    let fault = moves[faults].clone();
                    moves.clear();
                    moves.add_copy(&fault);
                    return;
                }
                (Finish::Wait, self.list_endings((place, among), held))
            }
            (Aim::Exceed(condition, measured), _) => {
                let states = self.select((place, among), (condition, true), moves);
                let Some((left, right, number)) = self.gauge(place, &measured) else {
                    let aborts = self.timeline.network.system.dialect.aborts();
                    return add_ends(
                        moves,
                        Status::Fault(Fault::Undefined),
                        if aborts { states } else { Union::new() },
                    );
                };
                let beyond = measured.record().map(|it| !Constraint {
                    left,
                    right,
                    bound: it.plus(-number),
                });
                (Finish::Here, conjoin(&states, &[Piece::from_iter(beyond)], among))
            }
        };
        add_ends(moves, Status::Final(finish), ends);
    }
}

type At<'p> = (&'p mut Place, &'p dyn Valuations);

fn add_ends(moves: &mut Moves, status: Status, guards: Union) {
    for guard in guards {
        let end = moves.add(&[]);
        (end.status, end.guard) = (status, guard);
    }
}

impl Space for Runs<'_> {
    fn layout(&self) -> Vec<(i64, i64)> {
        [self.timeline.layout(), vec![(0, 1)]].concat()
    }

    fn highest_ceiling(&self) -> Ticks {
        self.timeline.network.highest_ceiling()
    }

    fn needs_divergence(&self) -> bool {
        false
    }

    fn start(&mut self, moves: &mut Moves) -> Result<(), Halt> {
        let sustains = matches!(self.aim, Aim::Sustain { trigger: None, .. });
        let network = &self.timeline.network;
        network.starts(&[0, sustains.into()], network.count_clocks(), moves)?;
        self.arrive(moves, 0..0);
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
        self.add_moves(&mut own, among, moves);
        self.place = own;
        self.timeline.check()
    }

    /// A valuation that simulates a stuck one may not be stuck, unless each simulates the other.
    fn ceilings(&self, place: &Place, ceilings: &mut Ceilings) {
        let network = &self.timeline.network;
        let may_stick = self.asks_for_deadlock || matches!(self.aim, Aim::Sustain { .. });
        ceilings.clear(network.count_clocks());
        network.raise_ceilings(place, ceilings);
        ceilings.settle(may_stick || network.has_priorities);
    }

    fn network(&self) -> &Network<'_> {
        &self.timeline.network
    }

    fn finish(&mut self, place: &Place, Within(zone, ceilings): Within) -> Reception {
        let Aim::Exceed(_, measured) = self.aim.clone() else { return Reception::Decisive };
        let gauge = self.gauge(&mut place.to_vec(), &measured);
        let reached = gauge.map(|(left, right, number)| {
            zone.get(ceilings.row(left), ceilings.row(right)).plus(number)
        });
        if reached <= *measured.record() {
            return Reception::Ignored;
        }
        *measured.record() = reached;
        match measured.extreme == Extreme::Supremum && measured.is_beyond() {
            true => Reception::Decisive,
            false => Reception::Noted,
        }
    }

    fn list_observed(&self) -> Option<Vec<FormulaId>> {
        match self.aim {
            Aim::Reach(condition, _) => Some(vec![condition]),
            Aim::Sustain { condition, trigger, .. } => {
                Some(trigger.into_iter().chain([condition]).collect())
            }
            Aim::Exceed(..) => None,
        }
    }

    fn distance(&mut self, place: &Place) -> u32 {
        match (&self.aim, self.hold(place)) {
            (&Aim::Reach(condition, truth), _) => self.timeline.distance(place, (condition, truth)),
            (&Aim::Sustain { trigger: Some(trigger), .. }, None) => {
                self.timeline.distance(place, (trigger, true)).saturating_add(1)
            }
            _ => 0,
        }
    }

    fn waiting(&mut self, place: &Place) -> Union {
        self.timeline.waiting(place)
    }
}
