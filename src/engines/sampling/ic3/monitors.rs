//! Discrete formulas as circuits.
//!
//! Past operators are registers. A future operator is a *claim*, an input that the environment may
//! raise, and a monitor that then enforces the formula. Guarantee: on an infinite run that keeps
//! the constraints and meets each fairness condition again and again, a formula holds wherever its
//! net does; and for any model of the formulas, claiming just what is true gives such a run.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Net, Origin};
use crate::base::{Direction, Node, Steps};
use crate::engines::sampling::axioms::Bit;
use crate::engines::sampling::views::{Ltl, LtlOp, Problem};

/// What a claim asks of a net in the steps to come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Duty {
    AtTheEnd,
    Throughout,
    AtLeastOnce,
}

pub(super) struct Monitors<'a> {
    pub problem: &'a Problem,
    pub circuit: Circuit,
    definitions: FxHashMap<Bit, Ltl>,
    inputs: FxHashMap<Bit, Net>,
    nets: FxHashMap<Ltl, Net>,
    /// Latches that hold a bit's last value. They are wired last, since definitions use them.
    remembered: BTreeMap<Bit, Net>,
    delays: BTreeMap<Net, Vec<Net>>,
    /// For a net: whether it held in the last 1, 2, 3... steps.
    windows: BTreeMap<Net, Vec<Net>>,
    sinces: FxHashMap<(Net, Net), Net>,
    /// All claims that ask the same of one net share a countdown.
    claims: BTreeMap<(Duty, Net), Vec<(Steps, Net)>>,
}

impl<'a> Monitors<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Monitors {
            problem,
            circuit: Circuit::new(),

            definitions: problem.definitions.iter().copied().collect(),
            inputs: Default::default(),
            nets: Default::default(),
            remembered: Default::default(),

            delays: Default::default(),
            windows: Default::default(),
            sinces: Default::default(),
            claims: Default::default(),
        }
    }

    /// A net that implies `f`, and equals it if `f` does not look ahead.
    pub fn net(&mut self, f: Ltl) -> Net {
        if f.is_negated() && !self.problem.graph.looks_ahead(f) {
            return !self.net(!f);
        }
        let known = self.nets.get(&f).copied();
        let net = known.unwrap_or_else(|| self.build(f));
        self.nets.insert(f, net);
        net
    }

    fn build(&mut self, f: Ltl) -> Net {
        let negated = f.is_negated();
        // Under a negation the operand needs an over-approximation, not an under-approximation.
        let operand = |this: &mut Self, g: Ltl| this.net(g.negated_if(negated)).negated_if(negated);
        let plain = match *self.problem.graph.node(f) {
            Node::And(ref all) => {
                let all: Vec<_> = all.iter().map(|&g| operand(self, g)).collect();
                self.circuit.graph.all(all)
            }
            Node::Op(LtlOp::Bit(bit)) => self.bit(bit),
            Node::Op(LtlOp::Shift(Direction::Past, steps, g)) => match self.problem.graph.node(g) {
                &Node::Op(LtlOp::Bit(bit)) if steps == 1 && !g.is_negated() => self.remember(bit),
                _ => {
                    let net = operand(self, g);
                    self.delay(net, steps)
                }
            },
            Node::Op(LtlOp::Within(Direction::Past, steps, g)) => {
                let net = operand(self, g);
                self.window(net, steps)
            }
            Node::Op(LtlOp::Until { direction: Direction::Past, hold, goal }) => {
                let (hold, goal) = (operand(self, hold), operand(self, goal));
                self.since(hold, goal)
            }
            Node::Op(op) => {
                let claim = self.circuit.input();
                self.hold_to(claim, op, negated);
                return claim;
            }
        };
        plain.negated_if(negated)
    }

    fn bit(&mut self, bit: Bit) -> Net {
        if let Some(&definition) = self.definitions.get(&bit) {
            return self.net(definition);
        }
        *self.inputs.entry(bit).or_insert_with(|| {
            let input = self.circuit.input();
            self.circuit.origins.insert(input, Origin::Input(bit));
            input
        })
    }

    fn remember(&mut self, bit: Bit) -> Net {
        *self
            .remembered
            .entry(bit)
            .or_insert_with(|| self.circuit.latch_for(Origin::Remembered(bit)))
    }

    fn delay(&mut self, net: Net, steps: Steps) -> Net {
        let line = self.delays.entry(net).or_default();
        while line.len() < steps as usize {
            let latch = self.circuit.latch_for(Origin::Delay(net, line.len() as Steps + 1));
            self.circuit.set_next(latch, line.last().copied().unwrap_or(net));
            line.push(latch);
        }
        line[steps as usize - 1]
    }

    fn window(&mut self, net: Net, steps: Steps) -> Net {
        if !self.windows.contains_key(&net) {
            let first = self.delay(net, 1);
            self.windows.insert(net, vec![first]);
        }
        let ladder = self.windows.entry(net).or_default();
        while ladder.len() < steps as usize {
            let latch = self.circuit.latch_for(Origin::Window(net, ladder.len() as Steps + 1));
            let next = self.circuit.graph.or(net, ladder[ladder.len() - 1]);
            self.circuit.set_next(latch, next);
            ladder.push(latch);
        }
        ladder[steps as usize - 1]
    }

    pub fn since(&mut self, hold: Net, goal: Net) -> Net {
        *self.sinces.entry((hold, goal)).or_insert_with(|| {
            let before = self.circuit.latch_for(Origin::Since(hold, goal));
            let now = self.circuit.graph.or_and(goal, hold, before);
            self.circuit.set_next(before, now);
            now
        })
    }

    /// Makes a future operator, or its negation, hold at each step at which `claim` does.
    pub fn hold_to(&mut self, claim: Net, op: LtlOp, negated: bool) {
        let (duty, steps, f) = match op {
            LtlOp::Shift(_, steps, f) => (Duty::AtTheEnd, steps, f),
            LtlOp::Within(_, steps, f) if negated => (Duty::Throughout, steps, f),
            LtlOp::Within(_, steps, f) => (Duty::AtLeastOnce, steps, f),
            LtlOp::Until { hold, goal, .. } => {
                return self.await_goal(claim, hold, goal, negated);
            }
            LtlOp::Bit(_) => return,
        };
        let net = self.net(f.negated_if(negated));
        self.claims.entry((duty, net)).or_default().push((steps, claim));
    }

    fn await_goal(&mut self, claim: Net, hold: Ltl, goal: Ltl, negated: bool) {
        let (hold, goal) = (self.net(hold.negated_if(negated)), self.net(goal.negated_if(negated)));
        let carried = self.circuit.latch();
        let graph = &mut self.circuit.graph;
        let due = graph.or(claim, carried);
        // Negated, this is a release: the goal stays false up to a step at which `hold` is.
        let (kept, ends) = if negated { (goal, hold) } else { (graph.or(hold, goal), goal) };
        let (kept, open) = (graph.implies(due, kept), graph.and(due, !ends));
        self.circuit.require(kept);
        self.circuit.set_next(carried, open);
        self.circuit.fairness.extend((!negated).then_some(!open));
    }

    /// Latch j stands for: the net is due in j steps, within j steps, or for j more steps.
    fn count_down(&mut self, duty: Duty, net: Net, claims: &[(Steps, Net)]) {
        let length = claims.iter().map(|claim| claim.0).max().unwrap_or(0);
        let row: Vec<_> = (0..length).map(|_| self.circuit.latch()).collect();
        for (steps, &latch) in (1..).zip(&row) {
            let applies = |asked: Steps| match duty {
                Duty::AtTheEnd => asked == steps,
                Duty::Throughout => asked >= steps,
                Duty::AtLeastOnce => asked <= steps,
            };
            let graph = &mut self.circuit.graph;
            let new =
                graph.any(claims.iter().filter(|claim| applies(claim.0)).map(|claim| claim.1));
            let (old, open) = match duty {
                Duty::AtLeastOnce => (row.get(steps as usize).copied().unwrap_or(latch), !net),
                _ => (row.get(steps as usize).copied().unwrap_or(Net::FALSE), Net::TRUE),
            };
            let next = graph.or_and(new, open, old);
            self.circuit.set_next(latch, next);
        }
        let kept = self.circuit.graph.implies(row[0], net);
        self.circuit.require(kept);
        match duty {
            Duty::AtTheEnd => {}
            Duty::Throughout => self.circuit.ladders.push(row.into_iter().rev().collect()),
            Duty::AtLeastOnce => {
                self.circuit.ladders.push(row.into_iter().rev().map(|due| !due).collect())
            }
        }
    }

    pub fn finish(mut self) -> Circuit {
        self.circuit.bits = self.problem.bits.map(|bit, _| self.bit(bit));
        for (&bit, &latch) in &self.remembered {
            self.circuit.set_next(latch, self.circuit.bits[bit]);
        }
        for ((duty, net), claims) in std::mem::take(&mut self.claims) {
            self.count_down(duty, net, &claims);
        }
        let started = self.delay(Net::TRUE, 1);
        for choice in self.problem.choices.iter().filter(|choice| choice.len() <= MOST_PAIRED) {
            let latches: Vec<_> =
                choice.iter().filter_map(|bit| self.remembered.get(bit).copied()).collect();
            for (at, &latch) in latches.iter().enumerate() {
                let rivals = latches[..at].iter().copied().chain([!started]);
                self.circuit.candidates.extend(rivals.map(|rival| vec![latch, rival]));
            }
            self.circuit
                .candidates
                .push(latches.iter().map(|&latch| !latch).chain([started]).collect());
        }
        let Monitors { mut circuit, windows, problem, .. } = self;
        circuit.names = problem.bits.clone();
        circuit.ladders.extend(windows.into_values());
        circuit.candidates.iter_mut().for_each(|cube| cube.sort_unstable());
        circuit
    }
}

/// Saying that no two locations hold together takes a clause for each pair.
const MOST_PAIRED: usize = 64;
