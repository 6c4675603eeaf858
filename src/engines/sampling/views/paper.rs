//! The paper's two approximations, extended to nested formulas.
//!
//! The *neighbourhood* of a sample is the instants less than a step from it with no change in
//! between. Guarantee: if `sure(f, place)` holds at a step, `f` holds at every instant of that
//! place. The paper's O is `all`, and its Ω is `may`.

use rustc_hash::FxHashMap;

use super::{Ltl, Problem, View};
use crate::base::{Direction, Interval, Node, Steps};
use crate::engines::sampling::axioms::{Extent, Mtl, MtlOp, Theory};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Locus {
    Sample,
    /// The last change since the sample before; with none, the sample.
    Mark,
    /// The neighbourhood, less that change.
    Elsewhere,
}

struct Paper<'a> {
    theory: &'a Theory,
    problem: Problem,
    known: FxHashMap<(Mtl, Locus), Ltl>,
}

/// A temporal node of the dense graph.
#[derive(Clone, Copy)]
struct Until {
    direction: Direction,
    within: Interval<Steps>,
    hold: Mtl,
    goal: Mtl,
}

pub(super) fn sample(theory: &Theory, view: View) -> Problem {
    let mut paper =
        Paper { theory, problem: Problem::new(theory, view), known: Default::default() };
    // A change inside a step shows at the sample after it, so covering takes one step more.
    paper.problem.lag = Steps::from(view.covers());
    for &(bit, formula) in &theory.definitions {
        let value = paper.sure(formula, Locus::Mark);
        paper.problem.definitions.push((bit, value));
    }
    for axiom in &theory.axioms {
        let f = axiom.formula;
        let formula = match (view.covers(), axiom.extent) {
            (true, Extent::Always) => {
                let both = [paper.may(f), !paper.sure(!f, Locus::Mark)];
                paper.problem.graph.all(both)
            }
            (true, Extent::Implied) => paper.may(f),
            (true, Extent::Marks | Extent::Recurrent) => !paper.sure(!f, Locus::Mark),
            (false, Extent::Always) => paper.all(f),
            (false, Extent::Implied) => Ltl::TRUE,
            (false, Extent::Marks | Extent::Recurrent) => paper.sure(f, Locus::Mark),
        };
        paper.problem.state(axiom.extent, formula, &axiom.blame);
    }
    // Changes that are delta apart are at least as many steps apart, and conversely on samples.
    let graph = &mut paper.problem.graph;
    let change = graph.bit(theory.change);
    let recent = graph.within(Direction::Past, theory.delta - 1, change);
    let apart = graph.implies(change, !recent);
    paper.problem.require(apart);
    paper.problem.goal = if view.covers() {
        paper.some(theory.goal)
    } else {
        let either = [Locus::Sample, Locus::Mark].map(|place| paper.sure(theory.goal, place));
        paper.problem.graph.any(either)
    };
    paper.problem
}

impl Paper<'_> {
    /// Necessary for `f` to hold at the sample.
    fn may(&mut self, f: Mtl) -> Ltl {
        !self.sure(!f, Locus::Sample)
    }

    /// Sufficient for `f` to hold throughout the neighbourhood.
    fn all(&mut self, f: Mtl) -> Ltl {
        let both = [Locus::Mark, Locus::Elsewhere].map(|place| self.sure(f, place));
        self.problem.graph.all(both)
    }

    /// Necessary for `f` to hold somewhere in the neighbourhood.
    fn some(&mut self, f: Mtl) -> Ltl {
        !self.all(!f)
    }

    fn sure(&mut self, f: Mtl, place: Locus) -> Ltl {
        let known = self.known.get(&(f, place)).copied();
        let result = known.unwrap_or_else(|| self.derive(f, place));
        self.known.insert((f, place), result);
        result
    }

    fn derive(&mut self, f: Mtl, place: Locus) -> Ltl {
        let negated = f.is_negated();
        if place == Locus::Sample && !self.theory.graph.is_temporal(f) {
            // Only at time 0 is the change known to fall on the sample.
            let [mark, elsewhere] =
                [Locus::Mark, Locus::Elsewhere].map(|place| self.sure(f, place));
            let graph = &mut self.problem.graph;
            let later = graph.previous(Ltl::TRUE);
            let rest = graph.implies(later, elsewhere);
            return graph.and(mark, rest);
        }
        match *self.theory.graph.node(f) {
            Node::And(ref all) => {
                let each = all.iter().map(|g| self.sure(g.negated_if(negated), place));
                let each: Vec<_> = each.map(|g| g.negated_if(negated)).collect();
                self.problem.graph.all(each).negated_if(negated)
            }
            Node::Op(MtlOp::Until { direction, within, hold, goal }) => {
                let until = Until { direction, within, hold, goal };
                if negated { !self.possible(until, place) } else { self.certain(until, place) }
            }
            Node::Op(MtlOp::Before(bit)) if place == Locus::Mark => {
                let now = self.problem.graph.bit(bit);
                self.problem.graph.previous(now).negated_if(negated)
            }
            Node::Op(MtlOp::Event(_)) if place == Locus::Elsewhere => Ltl::constant(negated),
            Node::Op(MtlOp::Now(bit) | MtlOp::Before(bit) | MtlOp::Event(bit)) => {
                self.problem.graph.bit(bit).negated_if(negated)
            }
        }
    }

    /// The rules for `must` and `all`: a matching until over a window that has shrunk.
    fn certain(&mut self, until: Until, place: Locus) -> Ltl {
        let Interval { low, low_closed, high, high_closed } = until.within;
        let hold = self.all(until.hold);
        let (whole, instant) = (self.all(until.goal), self.sure(until.goal, Locus::Mark));
        let mut ways = vec![match place {
            Locus::Sample => {
                let insets = (Steps::from(!low_closed), Steps::from(!high_closed));
                (insets, self.sure(until.goal, Locus::Sample))
            }
            _ => ((1, 1), whole),
        }];
        // What holds at a change alone, as an edge does, lies up to a step before its sample.
        let mut at_once = Ltl::FALSE;
        if instant != whole {
            let insets = match (place, until.direction) {
                (Locus::Elsewhere, Direction::Future) => (2, 1),
                (Locus::Elsewhere, Direction::Past) => (1, 2),
                _ => (1, 1),
            };
            ways.push((insets, instant));
            let reaches = low == 0 && high.is_none_or(|high| high >= 2);
            if insets == (1, 2) && reaches && self.theory.graph.is_event(until.goal) {
                at_once = self.problem.graph.and(hold, instant);
            }
        }
        let graph = &mut self.problem.graph;
        ways.into_iter().fold(at_once, |others, ((near, far), goal)| {
            if high.is_some_and(|high| high < far) {
                return others;
            }
            let (window, both) = ((low + near, high.map(|high| high - far)), graph.and(hold, goal));
            let way = graph.until_between(until.direction, window, hold, both);
            graph.or(others, way)
        })
    }

    /// The rules for `may` and `some`: a non-matching until over a window that has grown.
    fn possible(&mut self, until: Until, place: Locus) -> Ltl {
        let Interval { low, high, .. } = until.within;
        let (hold, low, high) = match place {
            Locus::Sample => (self.may(until.hold), low, high),
            // Two changes d steps apart are more than d - 1 and less than d + 1 apart in time.
            Locus::Mark if self.theory.graph.is_event(until.goal) => {
                (self.some(until.hold), low.max(1), high)
            }
            _ => (self.some(until.hold), low.saturating_sub(1), high.map(|high| high + 1)),
        };
        let goal = self.some(until.goal);
        let graph = &mut self.problem.graph;
        // The left side is not asked of the instant itself, so it starts at the next step.
        let window = (low.saturating_sub(1), high.map(|high| high - 1));
        let further = match (hold, window) {
            (Ltl::TRUE, (0, Some(last))) => graph.within(until.direction, last + 1, goal),
            _ => {
                let from_next = graph.until_between(until.direction, window, hold, goal);
                graph.shift(until.direction, 1, from_next)
            }
        };
        graph.or_and(further, Ltl::constant(low == 0), goal)
    }
}
