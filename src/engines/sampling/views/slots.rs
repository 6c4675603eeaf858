//! The sharp views: one set of rules for the exact grid and for the anchored proofs.
//!
//! Step k covers the time after sample k - 1 up to sample k, and holds at most one change. Its
//! *mark* is that change or, with none, the sample. Mark and sample cut the step into four slots.
//! Time 0 is the mark of step 0.
//!
//! Guarantee: `value(f, slot, May)` holds if `f` holds somewhere in the slot, and
//! `value(f, slot, Must)` only if `f` holds throughout. On a grid every mark is a sample, formulas
//! are constant on slots, and the two agree.

use rustc_hash::FxHashMap;

use super::offsets::Offsets;
use super::{Ltl, Problem, View};
use crate::base::{Direction, Interval, Node};
use crate::engines::sampling::axioms::{Extent, Mtl, MtlGraph, MtlOp, Theory};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    /// Between the sample before and the mark.
    Early,
    Mark,
    /// Between the mark and the sample; empty if they are the same.
    Late,
    Sample,
}

/// Whether a formula is sought somewhere in a slot, or throughout it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Modality {
    May,
    Must,
}

pub(super) struct Sampler {
    pub mtl: MtlGraph,
    pub problem: Problem,
    /// Whether the step's mark is its sample.
    pub on_sample: Ltl,
    pub offsets: Offsets,
    known: FxHashMap<(Mtl, Slot, Modality), Ltl>,
}

pub(super) fn sample(theory: &Theory, view: View) -> Problem {
    let mut problem = Problem::new(theory, view);
    let mut on_sample = Ltl::TRUE;
    if view.covers() {
        let bit = problem.bits.push("on_sample".to_owned());
        (on_sample, problem.on_sample) = (problem.graph.bit(bit), Some(bit));
        let change = problem.graph.bit(theory.change);
        let marked = problem.graph.or(change, on_sample);
        problem.require(marked);
        problem.lag = 1;
    }
    let mut sampler = Sampler {
        mtl: theory.graph.clone(),
        problem,
        on_sample,
        offsets: Default::default(),
        known: Default::default(),
    };
    for &(bit, formula) in &theory.definitions {
        let value = sampler.value(formula, Slot::Mark, Modality::May);
        sampler.problem.definitions.push((bit, value));
    }
    for axiom in &theory.axioms {
        let formula = sampler.assert(axiom.extent, axiom.formula);
        sampler.problem.state(axiom.extent, formula, &axiom.blame);
    }
    let change = sampler.mtl.op(MtlOp::Event(theory.change));
    let too_close = Interval::between(0, false, theory.delta, false);
    let recent = sampler.mtl.eventually(Direction::Past, too_close, change);
    let apart = sampler.mtl.implies(change, !recent);
    let apart = sampler.assert(Extent::Marks, apart);
    sampler.problem.require(apart);

    sampler.problem.goal = sampler.value(theory.goal, Slot::Sample, Modality::May);
    if sampler.is_exact() {
        let started = sampler.mtl.started();
        let goal = sampler.mtl.and(started, theory.goal);
        let between = sampler.value(goal, Slot::Early, Modality::May);
        sampler.problem.goal = sampler.problem.graph.or(sampler.problem.goal, between);
    }
    sampler.offsets.relate(&mut sampler.problem, on_sample);
    sampler.problem
}

impl Sampler {
    pub fn is_exact(&self) -> bool {
        self.on_sample == Ltl::TRUE
    }

    /// What each step satisfies if the axiom holds.
    fn assert(&mut self, extent: Extent, f: Mtl) -> Ltl {
        let started = self.mtl.started();
        let early = self.mtl.implies(started, f);
        let checks = match extent {
            Extent::Marks | Extent::Recurrent => vec![(f, Slot::Mark)],
            Extent::Implied => vec![(f, Slot::Sample)],
            Extent::Always if !self.mtl.is_temporal(f) => vec![(f, Slot::Mark), (f, Slot::Late)],
            Extent::Always if self.is_exact() => vec![(early, Slot::Early), (f, Slot::Mark)],
            Extent::Always => {
                let before = self.mtl.limit(Direction::Past, early);
                let around = [before, f, self.mtl.limit(Direction::Future, f)];
                around.into_iter().flat_map(|f| [(f, Slot::Mark), (f, Slot::Sample)]).collect()
            }
        };
        let checks: Vec<_> =
            checks.into_iter().map(|(f, at)| self.value(f, at, Modality::May)).collect();
        self.problem.graph.all(checks)
    }

    /// Whether `f` is constant on each slot, so that `May` and `Must` agree.
    pub fn is_known(&self, f: Mtl) -> bool {
        self.is_exact() || !self.mtl.is_temporal(f)
    }

    pub fn value(&mut self, f: Mtl, slot: Slot, modality: Modality) -> Ltl {
        let modality = match modality {
            _ if self.is_known(f) => Modality::May,
            Modality::May if f.is_negated() => Modality::Must,
            Modality::Must if f.is_negated() => Modality::May,
            same => same,
        };
        let slot = if self.is_exact() && slot == Slot::Sample { Slot::Mark } else { slot };
        let key = (f.plain(), slot, modality);
        let known = self.known.get(&key).copied();
        let value = known.unwrap_or_else(|| self.derive(f.plain(), slot, modality));
        self.known.insert(key, value);
        value.negated_if(f.is_negated())
    }

    fn derive(&mut self, f: Mtl, slot: Slot, modality: Modality) -> Ltl {
        if slot == Slot::Sample && !self.mtl.is_temporal(f) {
            let [mark, late] = [Slot::Mark, Slot::Late].map(|slot| self.value(f, slot, modality));
            return self.problem.graph.choose(self.on_sample, mark, late);
        }
        if let Some(parts) = self.mtl.split(f) {
            return self.value(parts, slot, modality);
        }
        match (self.mtl.node(f).clone(), slot) {
            (Node::And(all), _) => {
                let all: Vec<_> = all.iter().map(|&g| self.value(g, slot, modality)).collect();
                self.problem.graph.all(all)
            }
            (Node::Op(MtlOp::Until { direction, within, hold: Mtl::TRUE, goal }), _) => {
                self.eventually(direction, within, goal, slot, modality)
            }
            (Node::Op(MtlOp::Until { direction, hold, goal, .. }), _) => {
                self.until(direction, (hold, goal), slot, modality)
            }
            (Node::Op(MtlOp::Event(_)), Slot::Early | Slot::Late) => Ltl::FALSE,
            (Node::Op(MtlOp::Now(bit)), Slot::Early)
            | (Node::Op(MtlOp::Before(bit)), Slot::Early | Slot::Mark) => {
                let now = self.problem.graph.bit(bit);
                self.problem.graph.previous(now)
            }
            (Node::Op(MtlOp::Now(bit) | MtlOp::Before(bit) | MtlOp::Event(bit)), _) => {
                self.problem.graph.bit(bit)
            }
        }
    }

    /// `f` at the instant that bounds the open slot on this side, or just inside it.
    pub fn at_end(&mut self, f: Mtl, open: Slot, end: SlotEnd, modality: Modality) -> Ltl {
        if end.inside && self.is_known(f) {
            return self.value(f, open, modality);
        }
        let inward = match end.side {
            Direction::Future => Direction::Past,
            Direction::Past => Direction::Future,
        };
        let f = if end.inside { self.mtl.limit(inward, f) } else { f };
        match (open, end.side) {
            (Slot::Early, Direction::Past) => {
                let at_sample = self.value(f, Slot::Sample, modality);
                self.problem.graph.previous(at_sample)
            }
            (Slot::Late, Direction::Future) => self.value(f, Slot::Sample, modality),
            _ => self.value(f, Slot::Mark, modality),
        }
    }

    /// The untimed strict until, unrolled over the open slots in its direction.
    fn until(
        &mut self,
        direction: Direction,
        operands: (Mtl, Mtl),
        slot: Slot,
        modality: Modality,
    ) -> Ltl {
        let early = self.cross(direction, operands, Slot::Early, modality);
        let mut late = Crossing { met: Ltl::FALSE, passed: Ltl::TRUE };
        if !self.is_exact() {
            let Crossing { met, passed } = self.cross(direction, operands, Slot::Late, modality);
            late.met = self.problem.graph.and(!self.on_sample, met);
            late.passed = self.problem.graph.or(self.on_sample, passed);
        }
        let (first, second) =
            if direction == Direction::Future { (early, late) } else { (late, early) };
        let graph = &mut self.problem.graph;
        let through = graph.and(first.passed, second.passed);
        let met = graph.or_and(first.met, first.passed, second.met);
        let from_first = graph.until(direction, through, met);
        let from_next_step = graph.shift(direction, 1, from_first);
        let from_second = graph.or_and(second.met, second.passed, from_next_step);
        let beyond = match (slot, direction) {
            (Slot::Mark, _) => return from_second,
            (Slot::Sample, Direction::Future) => return from_next_step,
            (Slot::Sample, Direction::Past) => return from_first,
            (Slot::Early, Direction::Future) | (Slot::Late, Direction::Past) => from_second,
            (Slot::Late, Direction::Future) | (Slot::Early, Direction::Past) => from_next_step,
        };
        let (hold, goal) = operands;
        let (inside, outside) = (SlotEnd::inside(direction), SlotEnd::outside(direction));
        let [hold_at, goal_at] = [hold, goal].map(|f| self.at_end(f, slot, outside, modality));
        let onward = self.problem.graph.or_and(goal_at, hold_at, beyond);
        let held = self.value(hold, slot, modality);
        match modality {
            Modality::May => {
                let goal_in = self.value(goal, slot, modality);
                let held_last = self.at_end(hold, slot, inside, modality);
                let met = self.problem.graph.and(held, goal_in);
                self.problem.graph.or_and(met, held_last, onward)
            }
            Modality::Must => {
                let goal_last = self.at_end(goal, slot, inside, modality);
                let met = self.problem.graph.or(goal_last, onward);
                self.problem.graph.and(held, met)
            }
        }
    }

    /// What becomes of an until that enters the open slot, up to the instant that ends it.
    fn cross(
        &mut self,
        direction: Direction,
        (hold, goal): (Mtl, Mtl),
        open: Slot,
        modality: Modality,
    ) -> Crossing {
        let back = if direction == Direction::Future { Direction::Past } else { Direction::Future };
        let [[hold_first, goal_first], [hold_last, goal_last], [hold_at, goal_at]] =
            [SlotEnd::inside(back), SlotEnd::inside(direction), SlotEnd::outside(direction)]
                .map(|end| [hold, goal].map(|f| self.at_end(f, open, end, modality)));
        let [held, goal_in] = [hold, goal].map(|f| self.value(f, open, modality));
        let graph = &mut self.problem.graph;
        let (held, met) = match modality {
            Modality::May => (graph.and(hold_first, hold_last), graph.and(hold_first, goal_in)),
            Modality::Must => {
                let at_once = graph.and(hold_first, goal_first);
                (held, graph.or_and(at_once, held, goal_last))
            }
        };
        Crossing { met: graph.or_and(met, held, goal_at), passed: graph.and(held, hold_at) }
    }
}

#[derive(Clone, Copy)]
struct Crossing {
    met: Ltl,
    passed: Ltl,
}

/// One end of an open slot.
#[derive(Clone, Copy)]
pub(super) struct SlotEnd {
    side: Direction,
    inside: bool,
}

impl SlotEnd {
    pub fn inside(side: Direction) -> SlotEnd {
        SlotEnd { side, inside: true }
    }

    fn outside(side: Direction) -> SlotEnd {
        SlotEnd { side, inside: false }
    }
}
