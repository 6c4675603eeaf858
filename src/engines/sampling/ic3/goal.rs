//! The bad state of a problem's circuit.
//!
//! At a step of the environment's choosing, the *anchor*, the goal is claimed. The state is bad
//! once the goal's windows have passed and every fairness condition has then been met `rounds`
//! times over (k-liveness). Guarantee: a model of the problem reaches it for any `rounds`.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Net};
use super::monitors::Monitors;
use crate::base::{Direction, Node, Steps};
use crate::engines::sampling::views::{Ltl, LtlOp, Problem};

pub(crate) fn build_circuit(problem: &Problem, rounds: u32) -> Circuit {
    let mut monitors = Monitors::new(problem);
    for constraint in &problem.constraints {
        let net = monitors.net(constraint.formula);
        if constraint.recurrent {
            monitors.circuit.fairness.push(net)
        } else {
            monitors.circuit.require(net)
        }
    }
    let mut anchor = Anchor::new(monitors, lookahead(problem));
    anchor.oblige(Net::TRUE, problem.goal, 0);
    let Anchor { mut monitors, ages, .. } = anchor;
    let settled = ages[ages.len() - 2];
    monitors.circuit.settled = settled;
    monitors.circuit.bad = count_rounds(&mut monitors.circuit, settled, rounds);
    monitors.finish()
}

/// How many steps ahead the goal's bounded operators reach.
fn lookahead(problem: &Problem) -> Steps {
    let graph = &problem.graph;
    let mut reach = vec![0; graph.len()];
    for f in graph.cone([problem.goal]) {
        let below = graph.operands(f).iter().map(|g| reach[g.index()]).max().unwrap_or(0);
        reach[f.index()] = match *graph.node(f) {
            Node::Op(
                LtlOp::Shift(Direction::Future, steps, _)
                | LtlOp::Within(Direction::Future, steps, _),
            ) => below + steps,
            _ => below,
        };
    }
    reach[problem.goal.index()]
}

/// True once `rounds` rounds have ended after the step at which `settled` first holds.
fn count_rounds(circuit: &mut Circuit, settled: Net, rounds: u32) -> Net {
    if rounds == 0 {
        return settled;
    }
    let counting = circuit.latch();
    let begun = circuit.graph.or(counting, settled);
    circuit.set_next(counting, begun);
    let seen: Vec<_> =
        circuit.fairness.clone().into_iter().map(|fair| (circuit.latch(), fair)).collect();
    let met: Vec<_> = seen.iter().map(|&(seen, fair)| circuit.graph.or(seen, fair)).collect();
    let round = circuit.graph.all(met.iter().copied().chain([counting]));
    for (&(seen, _), met) in seen.iter().zip(met) {
        let next = circuit.graph.all([met, counting, !round]);
        circuit.set_next(seen, next);
    }
    let mut ladder = vec![counting];
    for _ in 1..rounds {
        let done = circuit.latch();
        let next = circuit.graph.or_and(done, round, ladder[ladder.len() - 1]);
        circuit.set_next(done, next);
        ladder.push(done);
    }
    let bad = circuit.graph.and(round, ladder[ladder.len() - 1]);
    circuit.ladders.push(ladder.into_iter().map(|done| !done).collect());
    bad
}

/// The goal is asked for once, so all its outer windows can share one counter.
struct Anchor<'a> {
    monitors: Monitors<'a>,
    /// Whether the anchor lies at least 0, 1, 2... steps back.
    ages: Vec<Net>,
    claims: FxHashMap<(Ltl, Steps), Net>,
    /// How many more subformulas may be followed. A deep one occurs at very many ages.
    budget: usize,
}

impl<'a> Anchor<'a> {
    fn new(mut monitors: Monitors<'a>, lookahead: Steps) -> Self {
        let circuit = &mut monitors.circuit;
        let (now, latches) = (circuit.input(), (0..=lookahead).map(|_| circuit.latch()));
        let latches: Vec<_> = latches.collect();
        let ages: Vec<_> =
            [circuit.graph.or(now, latches[0])].iter().chain(&latches).copied().collect();
        ages.windows(2).for_each(|pair| circuit.set_next(pair[1], pair[0]));
        circuit.ladders.push(latches.into_iter().map(|aged| !aged).collect());
        Anchor { monitors, ages, claims: Default::default(), budget: 500 }
    }

    /// Whether the anchor lies from `first` to `last` steps back.
    fn aged(&mut self, first: Steps, last: Steps) -> Net {
        self.monitors.circuit.graph.and(self.ages[first as usize], !self.ages[last as usize + 1])
    }

    fn require(&mut self, when: [Net; 2], then: Net) {
        let kept = self.monitors.circuit.graph.any([!when[0], !when[1], then]);
        self.monitors.circuit.require(kept);
    }

    /// Makes `f` hold `age` steps after the anchor, if `wanted` holds from then on.
    fn oblige(&mut self, wanted: Net, f: Ltl, age: Steps) {
        let graph = &self.monitors.problem.graph;
        let (now, negated) = (self.aged(age, age), f.is_negated());
        self.budget = self.budget.saturating_sub(1);
        match *graph.node(f) {
            _ if self.budget == 0 => {
                let net = self.monitors.net(f);
                self.require([wanted, now], net);
            }
            Node::And(ref all) if !negated => all.iter().for_each(|&g| self.oblige(wanted, g, age)),
            Node::Op(LtlOp::Shift(Direction::Future, steps, g)) => {
                self.oblige(wanted, g.negated_if(negated), age + steps);
            }
            Node::Op(LtlOp::Within(Direction::Future, steps, g)) => {
                let inside = self.aged(age + 1, age + steps);
                let net = self.monitors.net(g.negated_if(negated));
                if negated {
                    return self.require([wanted, inside], net);
                }
                let found = self.monitors.circuit.graph.and(inside, net);
                let (found, end) = (self.monitors.since(Net::TRUE, found), age + steps);
                let last = self.aged(end, end);
                self.require([wanted, last], found);
            }
            Node::Op(op @ LtlOp::Until { direction: Direction::Future, .. }) => {
                let claim = self.monitors.circuit.graph.and(wanted, now);
                self.monitors.hold_to(claim, op, negated);
            }
            _ => {
                let net = self.claim(f, age);
                self.require([wanted, now], net);
            }
        }
    }

    /// A net that, `age` steps after the anchor, implies `f`.
    fn claim(&mut self, f: Ltl, age: Steps) -> Net {
        let graph = &self.monitors.problem.graph;
        if let Some(&known) = self.claims.get(&(f, age)) {
            return known;
        }
        let net = match *graph.node(f) {
            _ if self.budget == 0 => self.monitors.net(f),
            Node::And(ref all) if graph.looks_ahead(f) => {
                let sign = f.is_negated();
                let each = all.iter().map(|g| self.claim(g.negated_if(sign), age).negated_if(sign));
                let each: Vec<_> = each.collect();
                self.monitors.circuit.graph.all(each).negated_if(sign)
            }
            Node::Op(op) if op.direction() == Some(Direction::Future) => {
                let (claim, now) = (self.monitors.circuit.input(), self.aged(age, age));
                let made = self.monitors.circuit.graph.and(claim, now);
                let wanted = self.monitors.since(Net::TRUE, made);
                self.oblige(wanted, f, age);
                claim
            }
            _ => self.monitors.net(f),
        };
        self.claims.insert((f, age), net);
        net
    }
}
