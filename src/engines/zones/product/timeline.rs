//! How time passes in a place.
//!
//! Where the invariant is convex and nobody tells a step's position from the time after it, one
//! zone holds both. Elsewhere they alternate: a *point* takes no time, and an *open* phase takes
//! some, within one piece of the invariant. Its zone holds the valuations at which it may end.

use crate::base::{Halt, Stop};
use crate::engines::zones::clocks::{
    Anywhere, Bound, Clock, Constraint, Delay, Piece, Union, Valuations, subtract,
};
use crate::engines::zones::network::{Conditions, Distances, Evaluator, Network, Region, Scratch};
use crate::engines::zones::space::{Fault, Move, Moves, Status};
use crate::model::FormulaId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Whole,
    Point,
    Open,
}

/// A condition that must have this truth value throughout, like an invariant.
pub(super) type Hold = Option<(FormulaId, bool)>;

const ABSURD: Constraint = Constraint { left: Clock::ZERO, right: Clock::ZERO, bound: Bound(0) };

pub(super) struct Timeline<'a> {
    pub network: Network<'a>,
    pub scratch: Scratch,
    /// What [`Timeline::survey`] found last.
    pub region: Region,
    /// The word after the network's. The question's own follow it.
    pub phase_slot: usize,
    distances: Distances,
}

impl<'a> Timeline<'a> {
    pub fn new(network: Network<'a>, stop: &Stop) -> Timeline<'a> {
        let (scratch, phase_slot) = (Scratch::new(&network, stop), network.layout().len());
        Timeline {
            network,
            scratch,
            region: Region::default(),
            phase_slot,
            distances: Distances::default(),
        }
    }

    pub fn layout(&self) -> Vec<(i64, i64)> {
        [self.network.layout(), vec![(0, Phase::Open as i64)]].concat()
    }

    pub fn phase(&self, place: &[i64]) -> Phase {
        [Phase::Whole, Phase::Point, Phase::Open][place[self.phase_slot] as usize]
    }

    pub fn check(&mut self) -> Result<(), Halt> {
        self.scratch.check()
    }

    /// Reads conditions as a query does.
    pub fn read<T>(
        &mut self,
        (place, among): (&mut [i64], &dyn Valuations),
        escapes: &[Piece],
        read: impl FnOnce(&mut Conditions) -> T,
    ) -> T {
        let (network, scratch) = (&self.network, &mut self.scratch);
        let evaluator =
            &mut Evaluator { network, place, scratch, lenient: !network.system.dialect.aborts() };
        read(&mut Conditions { evaluator, among, escapes })
    }

    pub fn distance(&mut self, place: &[i64], (formula, truth): (FormulaId, bool)) -> u32 {
        let (network, place, scratch) = (&self.network, &mut place.to_vec(), &mut self.scratch);
        self.distances.estimate(
            &mut Evaluator { network, place, scratch, lenient: true },
            formula,
            truth,
        )
    }

    /// Works out the valuations that `place` allows.
    pub fn survey(&mut self, place: &mut [i64], hold: Hold) {
        self.region.clear();
        let automata = self.network.system.automata.ids();
        self.network.add_invariants((place, &mut self.scratch), automata, &mut self.region);
        self.add_hold(place, hold);
    }

    /// Where the condition is undefined the run goes on into the place, to abort there.
    fn add_hold(&mut self, place: &mut [i64], hold: Hold) {
        let Some((condition, truth)) = hold.filter(|_| !self.region.is_empty()) else { return };

        let allowed = self.read((place, &Anywhere), &[], |it| {
            let undefined = it.when_undefined(&[condition]).into_iter().map(|(piece, _)| piece);
            undefined.chain(it.when(condition, truth)).collect()
        });
        self.region.restrict(allowed);
    }

    /// Whether a delay may end on the border of the surveyed region, outside it. With a `delta`,
    /// another automaton's step can mend an invariant at that very instant.
    fn reaches_border(&self) -> bool {
        self.network.gap.is_some() || !self.region.is_convex()
    }

    /// The valuations of the zone at `place` that belong to states of a run.
    pub fn list_states(&mut self, place: &mut [i64], hold: Hold) -> Union {
        if self.phase(place) == Phase::Whole && self.network.gap.is_none() {
            return vec![Piece::new()];
        }
        self.survey(place, hold);
        self.region.pieces()
    }

    /// The clocks that stand still in a place that was entered.
    pub fn list_stopped(&mut self, place: &mut [i64]) -> Vec<Clock> {
        let mut stopped = Vec::new();
        self.network.list_stopped(place, &mut self.scratch, &mut stopped);
        stopped
    }

    /// The valuations through which time may pass in `place`, as far as running clocks go.
    pub fn waiting(&mut self, place: &[i64]) -> Union {
        let place = &mut place.to_vec();
        if !self.network.may_delay(place, &mut self.scratch) {
            return Union::new();
        }
        self.survey(place, None);
        let (mut pieces, stopped) = (self.region.pieces(), self.list_stopped(place));
        let runs = |it: &Constraint| !stopped.contains(&it.left) && !stopped.contains(&it.right);
        pieces.iter_mut().for_each(|piece| piece.retain(runs));
        pieces
    }

    /// The steps from `place`, with no word yet on what follows them.
    pub fn leave(
        &mut self,
        place: &mut [i64],
        hold: Hold,
        among: &dyn Valuations,
        steps: &mut Moves,
    ) {
        self.network.steps(place, &mut self.scratch, among, steps);
        match self.phase(place) {
            Phase::Point => {}
            _ if self.network.gap.is_some() => {
                let allowed = hold.map(|_| self.list_exits(place, hold));
                for at in 0..steps.len() {
                    self.region.clear();
                    // A fault arrives nowhere, so nothing mends the invariants of the others.
                    let others =
                        self.network.system.automata.ids().take_while(|_| !steps[at].has_target());
                    let movers = steps[at].edges.iter().map(|it| it.automaton).chain(others);
                    self.network.add_invariants(
                        (place, &mut self.scratch),
                        movers,
                        &mut self.region,
                    );
                    allowed.iter().for_each(|it| self.region.restrict(it.clone()));
                    vary(steps, at, &self.region, |step| &mut step.guard);
                }
            }
            Phase::Whole => {}
            Phase::Open => {
                self.survey(place, hold);
                for at in (0..steps.len()).take_while(|_| self.reaches_border()) {
                    vary(steps, at, &self.region, |step| &mut step.guard);
                }
            }
        }
    }

    /// Where a delay may end as far as `hold` goes. An instant at which an invariant has run out is
    /// no state, so nothing need hold there.
    fn list_exits(&mut self, place: &mut [i64], hold: Hold) -> Union {
        self.survey(place, None);
        let mut exits = subtract(Piece::new(), &self.region.pieces(), &Anywhere);
        self.add_hold(place, hold);
        exits.extend(self.region.pieces());
        exits
    }

    /// Lets a move enter its target. That may add variants of it, and faults.
    pub fn arrive(&mut self, moves: &mut Moves, at: usize, hold: Hold, may_merge: bool) {
        self.survey(&mut moves[at].target, hold);
        for piece in &self.region.undefined {
            add_fault(moves, at, piece);
        }
        let arrival = &mut moves[at];
        let merges = may_merge && self.region.is_convex();
        arrival.target[self.phase_slot] = if merges { Phase::Whole } else { Phase::Point } as i64;
        if merges && self.network.may_delay(&mut arrival.target, &mut self.scratch) {
            if !self.network.list_stopped(
                &mut arrival.target,
                &mut self.scratch,
                &mut arrival.stopped,
            ) {
                add_fault(moves, at, &self.region.common);
                moves[at].guard.push(ABSURD);
                return;
            }
            arrival.delay = Delay::Any;
            self.bound_stay(&self.region.common, arrival);
        }
        vary(moves, at, &self.region, |arrival| &mut arrival.entry);
    }

    fn bound_stay(&self, piece: &[Constraint], passing: &mut Move) {
        let Move { stay, stopped, .. } = passing;
        stay.extend(self.limits(piece).filter(|it| !stopped.contains(&it.left)));
    }

    /// How far a delay may go within a piece of the surveyed region.
    pub fn limits(&self, piece: &[Constraint]) -> impl Iterator<Item = Constraint> {
        let (uppers, closes) = (piece.iter().filter(|it| it.is_upper()), self.reaches_border());
        uppers
            .map(move |&it| if closes { Constraint { bound: it.bound.closed(), ..it } } else { it })
    }

    /// Adds the moves into an open phase with no step: from a point, or else through one.
    pub fn pass(&mut self, place: &mut [i64], hold: Hold, moves: &mut Moves) {
        let mut stopped = Vec::new();
        if !self.network.may_delay(place, &mut self.scratch) {
            return;
        }
        if !self.network.list_stopped(place, &mut self.scratch, &mut stopped) {
            moves.add(&[]).status = Status::Fault(Fault::Undefined);
            return;
        }
        self.survey(place, hold);
        let needs_point = self.phase(place) != Phase::Point && self.reaches_border();
        for piece in self.region.pieces() {
            let at = moves.len();
            let passing = moves.add(place);
            (passing.target[self.phase_slot], passing.delay) =
                (Phase::Open as i64, Delay::Positive);
            passing.entry.extend(just_after(&piece, &stopped));
            passing.stopped.extend(&stopped);
            self.bound_stay(&piece, passing);
            if needs_point {
                vary(moves, at, &self.region, |passing| &mut passing.guard);
            }
        }
    }
}

/// The valuations from which any short enough delay leads into `piece`.
pub(super) fn just_after(
    piece: &[Constraint],
    stopped: &[Clock],
) -> impl Iterator<Item = Constraint> {
    piece.iter().map(|&it| match it {
        _ if stopped.contains(&it.left) || stopped.contains(&it.right) => it,
        _ if it.is_upper() => Constraint { bound: it.bound.open(), ..it },
        _ if it.is_lower() => Constraint { bound: it.bound.closed(), ..it },
        _ => it,
    })
}

/// Adds `region` to one part of a move, with a copy of the move for each further piece.
fn vary(moves: &mut Moves, at: usize, region: &Region, part: fn(&mut Move) -> &mut Piece) {
    if region.is_convex() {
        return part(&mut moves[at]).extend(&region.common);
    }
    let mut pieces = region.pieces();
    let last = pieces.pop();
    for piece in pieces {
        part(moves.repeat(at)).extend(piece);
    }
    match last {
        Some(piece) => part(&mut moves[at]).extend(piece),
        None => moves[at].guard.push(ABSURD),
    }
}

/// Adds that the move aborts where `piece` holds after it.
fn add_fault(moves: &mut Moves, at: usize, piece: &[Constraint]) {
    let fault = moves.repeat(at);
    fault.status = Status::Fault(Fault::Undefined);
    let Move { guard, assignments, .. } = fault;
    guard.extend(piece.iter().map(|it| it.before(assignments)));
}
