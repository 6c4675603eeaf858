//! The rule for `eventually` and `once` in the sharp views.
//!
//! A window that starts at some offset in its step ends at the same offset in two other steps.
//! The steps in between lie wholly inside it. In those two, what counts depends on where their
//! marks lie against that offset, and the rule uses only what the view knows for sure.

use std::cmp::Ordering;

use super::slots::{Modality, Sampler, Slot, SlotEnd};
use super::{Ltl, View};
use crate::base::{Direction, Interval, Steps};
use crate::engines::sampling::axioms::Mtl;

/// An offset within a step, which runs from just after `Start` to `Sample`.
#[derive(Clone, Copy)]
enum Landmark {
    Start,
    /// The asking step's mark, short of its sample; how it compares with `Far`, if that is known.
    Near(Option<Ordering>),
    /// The mark of the step at the window's end.
    Far,
    Sample,
}

/// An offset, or the instants just before or after it.
type Offset = (Landmark, Ordering);

/// The first and last offset of a slot.
#[derive(Clone, Copy)]
struct OffsetRange(Offset, Offset);

impl OffsetRange {
    fn of(slot: Slot, mark: Landmark) -> OffsetRange {
        use Ordering::*;
        match slot {
            Slot::Early => OffsetRange((Landmark::Start, Greater), (mark, Less)),
            Slot::Mark => OffsetRange::at((mark, Equal)),
            Slot::Late => OffsetRange((mark, Greater), (Landmark::Sample, Less)),
            Slot::Sample => OffsetRange::at((Landmark::Sample, Equal)),
        }
    }

    fn at(offset: Offset) -> OffsetRange {
        OffsetRange(offset, offset)
    }
}

/// The asking slot, as seen from the step at one end of its window.
#[derive(Clone, Copy)]
struct AskingSlot {
    stretch: OffsetRange,
    far_on_sample: Ltl,
}

impl Sampler {
    pub(super) fn eventually(
        &mut self,
        direction: Direction,
        within: Interval<Steps>,
        goal: Mtl,
        slot: Slot,
        modality: Modality,
    ) -> Ltl {
        let scale = self.problem.view.scale();
        let (low, high) = (within.low * scale, within.high.map(|high| high * scale));
        let shift = |this: &mut Self, f| this.problem.graph.shift(direction, low, f);
        if high == Some(low) {
            let landing = |this: &mut Self, query| this.landing(goal, query, modality);
            return self.at_distance(direction, low, slot, landing, shift);
        }
        let evidence = self.evidence(goal, modality);
        // For a formula that is constant between changes, the later probes repeat the earlier.
        let telling = if self.mtl.is_temporal(goal) { evidence.len() } else { evidence.len() - 2 };
        let telling = if modality == Modality::May { evidence.len() } else { telling };
        let anywhere = self.problem.graph.any(evidence[..telling].iter().map(|piece| piece.0));
        let part = |later: bool, closed: bool| {
            let evidence = &evidence;
            move |this: &mut Self, query| this.part(evidence, query, modality, later, closed)
        };
        let forward = direction == Direction::Future;
        let near = self.at_distance(direction, low, slot, part(forward, within.low_closed), shift);
        let Some(high) = high else {
            let ever = self.problem.graph.until(direction, Ltl::TRUE, anywhere);
            let further = self.problem.graph.shift(direction, low + 1, ever);
            return self.problem.graph.or(near, further);
        };
        let middle = self.problem.graph.within(direction, high - low - 1, anywhere);
        let middle = shift(self, middle);
        // The far part implies `anywhere`, so it may be sought at the nearer steps as well.
        let reach = |this: &mut Self, part| {
            let graph = &mut this.problem.graph;
            let latched = !forward && !graph.looks_ahead(anywhere) && !graph.looks_ahead(part);
            let found = if latched && part != anywhere && high - low > 1 {
                // One bit about the latest step with the goal is cheaper than a second window.
                let recent = graph.within(direction, high - low, anywhere);
                let latest = graph.until(direction, !anywhere, part);
                let latest = graph.previous(latest);
                graph.and(recent, latest)
            } else {
                graph.within(direction, high - low, part)
            };
            shift(this, found)
        };
        let far =
            self.at_distance(direction, high, slot, part(!forward, within.high_closed), reach);
        self.problem.graph.any([near, middle, far])
    }

    /// Where in a step `goal` may hold, or instants at which it must.
    fn evidence(&mut self, goal: Mtl, modality: Modality) -> Vec<(Ltl, OffsetRange)> {
        if modality == Modality::May {
            let slots = self.slots().into_iter().map(|(slot, exists)| {
                let value = self.value(goal, slot, modality);
                (self.problem.graph.and(exists, value), OffsetRange::of(slot, Landmark::Far))
            });
            return slots.collect();
        }
        let [start, early, late, mut end] = [
            (Slot::Early, Direction::Past),
            (Slot::Early, Direction::Future),
            (Slot::Late, Direction::Past),
            (Slot::Late, Direction::Future),
        ]
        .map(|(open, side)| self.at_end(goal, open, SlotEnd::inside(side), modality));
        if self.is_known(goal) {
            end = self.problem.graph.choose(self.on_sample, early, late);
        }
        let probes = [
            (start, (Landmark::Start, Ordering::Greater)),
            (early, (Landmark::Far, Ordering::Less)),
            (self.value(goal, Slot::Mark, modality), (Landmark::Far, Ordering::Equal)),
            (late, (Landmark::Far, Ordering::Greater)),
            (end, (Landmark::Sample, Ordering::Less)),
            (self.value(goal, Slot::Sample, modality), (Landmark::Sample, Ordering::Equal)),
        ];
        probes.into_iter().map(|(value, offset)| (value, OffsetRange::at(offset))).collect()
    }

    /// The slots, each with when it is not empty.
    fn slots(&self) -> Vec<(Slot, Ltl)> {
        let inside = !self.on_sample;
        let all = [
            (Slot::Early, Ltl::TRUE),
            (Slot::Mark, Ltl::TRUE),
            (Slot::Late, inside),
            (Slot::Sample, inside),
        ];
        all.into_iter().filter(|slot| slot.1 != Ltl::FALSE).collect()
    }

    /// Whether there is evidence `later` in the step than the query's offset, or else earlier.
    fn part(
        &mut self,
        evidence: &[(Ltl, OffsetRange)],
        query: AskingSlot,
        modality: Modality,
        later: bool,
        closed: bool,
    ) -> Ltl {
        let pieces = evidence.iter().map(|&(value, piece)| {
            let (first, second) =
                if later { (query.stretch, piece) } else { (piece, query.stretch) };
            let counts = match modality {
                Modality::Must => self.precedes(first.1, second.0, closed, query),
                Modality::May => !self.precedes(second.1, first.0, !closed, query),
            };
            self.problem.graph.and(value, counts)
        });
        let pieces: Vec<_> = pieces.collect();
        self.problem.graph.any(pieces)
    }

    /// `goal` in the slots that share an offset with the query.
    fn landing(&mut self, goal: Mtl, query: AskingSlot, modality: Modality) -> Ltl {
        let must = modality == Modality::Must;
        let slots = self.slots().into_iter().map(|(slot, exists)| {
            let there = OffsetRange::of(slot, Landmark::Far);
            let before = self.precedes(there.1, query.stretch.0, false, query);
            let after = self.precedes(query.stretch.1, there.0, false, query);
            let value = self.value(goal, slot, modality).negated_if(must);
            self.problem.graph.all([exists, !before, !after, value])
        });
        let slots: Vec<_> = slots.collect();
        self.problem.graph.any(slots).negated_if(must)
    }

    /// Splits on where the asking step's mark lies. `there` gives the formula for the step at
    /// `distance`, and `fetch` brings such a formula back to the asking step.
    fn at_distance(
        &mut self,
        direction: Direction,
        distance: Steps,
        slot: Slot,
        there: impl Fn(&mut Self, AskingSlot) -> Ltl,
        fetch: impl Fn(&mut Self, Ltl) -> Ltl,
    ) -> Ltl {
        let ask = |this: &mut Self, mark: Landmark| {
            let far_on_sample = match (distance, slot) {
                (0, Slot::Early | Slot::Mark | Slot::Late) => {
                    Ltl::constant(matches!(mark, Landmark::Sample))
                }
                _ => this.on_sample,
            };
            there(this, AskingSlot { stretch: OffsetRange::of(slot, mark), far_on_sample })
        };
        let on = ask(self, Landmark::Sample);
        if slot == Slot::Sample || self.is_exact() {
            return fetch(self, on);
        }
        let off = if distance == 0 || self.problem.view != View::Ordered {
            let found = ask(self, Landmark::Near((distance == 0).then_some(Ordering::Equal)));
            fetch(self, found)
        } else {
            // The order of two marks is a bit of the later one's step.
            let forward = direction == Direction::Future;
            let orders = self.offsets.orders(&mut self.problem, distance).map(|(order, holds)| {
                let found =
                    ask(self, Landmark::Near(Some(if forward { order } else { order.reverse() })));
                let found = if forward { found } else { fetch(self, found) };
                self.problem.graph.and(holds, found)
            });
            let found = self.problem.graph.any(orders);
            if forward { fetch(self, found) } else { found }
        };
        if slot == Slot::Late {
            return off;
        }
        let on = fetch(self, on);
        self.problem.graph.choose(self.on_sample, on, off)
    }

    /// Sufficient for `first` to come before `second`, or to be the same instant if `or_equal`.
    /// Two offsets on the same side of one base each have instants that precede the other's.
    fn precedes(&self, first: Offset, second: Offset, or_equal: bool, query: AskingSlot) -> Ltl {
        let tie_counts =
            first.1 < second.1 || (first.1 == second.1 && (or_equal || first.1.is_ne()));
        let decide = |order: Ordering| Ltl::constant(order.is_lt() || order.is_eq() && tie_counts);
        match (first.0, second.0) {
            (Landmark::Start, Landmark::Start) | (Landmark::Sample, Landmark::Sample) => {
                decide(Ordering::Equal)
            }
            (Landmark::Start, _) | (Landmark::Near(_), Landmark::Sample) => Ltl::TRUE,
            (Landmark::Far, Landmark::Sample) if tie_counts => Ltl::TRUE,
            (Landmark::Far, Landmark::Sample) => !query.far_on_sample,
            (Landmark::Sample, Landmark::Far) if tie_counts => query.far_on_sample,
            (Landmark::Near(None), Landmark::Far) => query.far_on_sample,
            (Landmark::Near(Some(order)), Landmark::Far) => decide(order),
            (Landmark::Far, Landmark::Near(Some(order))) => decide(order.reverse()),
            _ => Ltl::FALSE,
        }
    }
}
