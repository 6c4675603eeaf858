//! The valuations from which something can still happen, now or after a delay.

use super::timeline::{Phase, Timeline, just_after};
use crate::engines::zones::clocks::{
    Anywhere, Bound, Clock, Constraint, Piece, Union, Valuations, conjoin, subtract,
};
use crate::engines::zones::network::location_in;
use crate::engines::zones::space::{Fault, Moves, Status};
use crate::model::Urgency;

impl Timeline<'_> {
    /// The valuations from which some delay that is allowed leads to an edge that can fire, or
    /// into `exits`. Only zones with symmetric ceilings are exact enough to be compared with it.
    pub fn list_escapes(&mut self, place: &mut [i64], exits: &[Piece], steps: &mut Moves) -> Union {
        // As the end of an open phase, each step gets the invariants that it must leave.
        let phase = std::mem::replace(&mut place[self.phase_slot], Phase::Open as i64);
        self.leave(place, None, &Anywhere, steps);
        place[self.phase_slot] = phase;
        let mut goals = Union::new();
        for step in steps.iter().filter(|it| !it.edges.is_empty()) {
            match step.has_target() {
                // To abort is not to be stuck.
                true => goals.extend(self.network.enabling(step, &mut self.scratch).concat()),
                false if self.network.system.dialect.aborts() => goals.push(step.guard.clone()),
                false => {}
            }
        }
        self.survey(place, None);
        let pieces = self.region.pieces();
        goals.extend(conjoin(exits, &pieces, &Anywhere));
        if !self.network.may_delay(place, &mut self.scratch) {
            return goals;
        }
        let stopped = self.list_stopped(place);
        if self.region.is_convex() {
            let stay = self.limits(&self.region.common).collect();
            return conjoin(&goals, &[stay], &Anywhere)
                .iter()
                .map(|it| rewind(it, &stopped))
                .collect();
        }
        // A delay passes through each piece at most once.
        let mut latest = goals.clone();
        for _ in 0..pieces.len() {
            let earlier = pieces.iter().flat_map(|piece| {
                let ends = conjoin(&latest, &[self.limits(piece).collect()], &Anywhere);
                let starts: Union = ends.iter().map(|it| rewind(it, &stopped)).collect();
                conjoin(&starts, &[just_after(piece, &stopped).collect()], &Anywhere)
            });
            latest = conjoin(&earlier.collect::<Union>(), &pieces, &Anywhere);
            latest.iter_mut().for_each(tighten);
            latest.sort();
            latest.dedup();
            latest.retain(|it| !goals.contains(it));
            goals.extend(latest.iter().cloned());
        }
        goals
    }

    /// Adds a fault for each location that can leave no more time while no edge can fire.
    pub fn add_stalls(
        &mut self,
        place: &mut [i64],
        among: &dyn Valuations,
        spare: &mut Moves,
        moves: &mut Moves,
    ) {
        let states = self.list_states(place, None);
        let due = |(fault, piece)| {
            conjoin(&states, &[piece], among).into_iter().map(move |it| (fault, it))
        };
        let mut stalls: Vec<(Fault, Piece)> =
            self.list_deadlines(place).into_iter().flat_map(due).collect();
        let (mut open, mut is_first) = (vec![place.to_vec()], true);
        while let Some(mut place) = open.pop().filter(|_| !stalls.is_empty()) {
            let mut escapes = self.list_escapes(&mut place, &[], spare);
            if std::mem::take(&mut is_first) && self.network.gap.is_none() {
                // With no `delta`, a signal can change and an edge follow at the very deadline.
                open.extend(
                    spare.iter().filter(|it| it.edges.is_empty()).map(|it| it.target.clone()),
                );
            }
            escapes.extend(
                self.waiting(&place).into_iter().filter(|it| !it.iter().any(|it| it.is_upper())),
            );
            let rest = |(fault, piece)| {
                subtract(piece, &escapes, among).into_iter().map(move |it| (fault, it))
            };
            stalls = stalls.into_iter().flat_map(rest).collect();
        }
        for (fault, guard) in stalls {
            let stall = moves.add(&[]);
            (stall.status, stall.guard) = (Status::Fault(fault), guard);
        }
    }

    /// Where each automaton's time is up, or all but up. A lock that only the gap of `delta`
    /// causes prunes runs on purpose, and is left out.
    fn list_deadlines(&mut self, place: &mut [i64]) -> Vec<(Fault, Piece)> {
        let waited =
            self.network.gap.map(|(clock, delta)| Constraint::at_least(clock, delta, true));
        let mut deadlines = Vec::new();
        for (id, automaton) in self.network.system.automata.iter() {
            let location = location_in(place, id);
            let mut add = |due: Option<Constraint>| {
                deadlines
                    .push((Fault::Stall(id, location), waited.into_iter().chain(due).collect()))
            };
            if automaton.locations[location].urgency != Urgency::Lazy {
                add(None);
            }
            self.region.clear();
            self.network.add_invariants(
                (place, &mut self.scratch),
                std::iter::once(id),
                &mut self.region,
            );
            for limit in self.region.common.iter().filter(|it| it.is_upper()) {
                add(Some(!Constraint { bound: Bound(limit.bound.0 - 1), ..*limit }));
            }
        }
        deadlines
    }
}

/// Keeps the tightest bound on each difference.
fn tighten(piece: &mut Piece) {
    piece.sort();
    piece.dedup_by_key(|it| (it.left, it.right));
}

/// The valuations from which some delay leads into `piece`.
fn rewind(piece: &[Constraint], stopped: &[Clock]) -> Piece {
    let runs = |clock| clock != Clock::ZERO && !stopped.contains(&clock);
    let (lowers, mut kept): (Piece, Piece) =
        piece.iter().partition(|it| runs(it.right) && it.is_lower());
    let uppers: Piece = kept.iter().copied().filter(|it| runs(it.left) && it.is_upper()).collect();
    for (upper, lower) in
        uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| (upper, lower)))
    {
        kept.push(Constraint {
            left: upper.left,
            right: lower.right,
            bound: upper.bound + lower.bound,
        });
    }
    tighten(&mut kept);
    kept
}
