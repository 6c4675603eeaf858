//! Discrete-time formulas. Before step 0 everything is false.

use crate::base::{Direction, Graph, Node, Operator, Ref, Steps};
use crate::engines::sampling::axioms::Bit;

pub(crate) type Ltl = Ref<LtlOp>;
pub(crate) type LtlGraph = Graph<LtlOp>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LtlOp {
    Bit(Bit),
    /// The operand holds exactly this many steps away, at least 1.
    Shift(Direction, Steps, Ltl),
    /// The operand holds from 1 to this many steps away, at least 2.
    Within(Direction, Steps, Ltl),
    /// `goal` holds at this step or a further one, and `hold` at each step short of it.
    Until {
        direction: Direction,
        hold: Ltl,
        goal: Ltl,
    },
}

impl LtlOp {
    pub fn direction(self) -> Option<Direction> {
        match self {
            LtlOp::Bit(_) => None,
            LtlOp::Shift(direction, ..)
            | LtlOp::Within(direction, ..)
            | LtlOp::Until { direction, .. } => Some(direction),
        }
    }
}

impl Operator for LtlOp {
    fn operands(self) -> Vec<Ltl> {
        match self {
            LtlOp::Bit(_) => Vec::new(),
            LtlOp::Shift(_, _, f) | LtlOp::Within(_, _, f) => vec![f],
            LtlOp::Until { hold, goal, .. } => vec![hold, goal],
        }
    }

    fn is_tracked(self) -> bool {
        self.direction() == Some(Direction::Future)
    }
}

impl LtlGraph {
    /// The other formulas follow from the steps so far.
    pub fn looks_ahead(&self, f: Ltl) -> bool {
        self.has_tracked(f)
    }

    pub fn bit(&mut self, bit: Bit) -> Ltl {
        if bit == Bit::STARTED { Ltl::TRUE } else { self.op(LtlOp::Bit(bit)) }
    }

    pub fn previous(&mut self, f: Ltl) -> Ltl {
        self.shift(Direction::Past, 1, f)
    }

    pub fn shift(&mut self, direction: Direction, steps: Steps, f: Ltl) -> Ltl {
        match *self.node(f) {
            _ if steps == 0 || is_fixed(direction, f) => f,
            Node::Op(LtlOp::Shift(same, more, g)) if same == direction && !f.is_negated() => {
                self.op(LtlOp::Shift(direction, steps + more, g))
            }
            _ => self.op(LtlOp::Shift(direction, steps, f)),
        }
    }

    pub fn within(&mut self, direction: Direction, steps: Steps, f: Ltl) -> Ltl {
        match steps {
            0 => Ltl::FALSE,
            _ if steps == 1 || f.plain() == Ltl::TRUE => self.shift(direction, 1, f),
            _ => self.op(LtlOp::Within(direction, steps, f)),
        }
    }

    pub fn until(&mut self, direction: Direction, hold: Ltl, goal: Ltl) -> Ltl {
        if hold == Ltl::FALSE || hold == goal || goal.plain() == Ltl::TRUE {
            return goal;
        }
        self.op(LtlOp::Until { direction, hold, goal })
    }

    /// `goal` holds from `low` to `high` steps away, and `hold` at each step short of it.
    pub fn until_between(
        &mut self,
        direction: Direction,
        (low, high): (Steps, Option<Steps>),
        hold: Ltl,
        goal: Ltl,
    ) -> Ltl {
        let mut there = self.until(direction, hold, goal);
        if let Some(high) = high {
            let Some(width) = high.checked_sub(low) else { return Ltl::FALSE };
            let further = self.within(direction, width, goal);
            let in_time = self.or(goal, further);
            let held = hold == Ltl::TRUE || width == 0;
            there = if held { in_time } else { self.and(there, in_time) };
        }
        let Some(wait) = low.checked_sub(1) else { return there };
        let (broken, there) =
            (self.within(direction, wait, !hold), self.shift(direction, low, there));
        self.all([hold, !broken, there])
    }
}

fn is_fixed(direction: Direction, f: Ltl) -> bool {
    f == Ltl::FALSE || (f == Ltl::TRUE && direction == Direction::Future)
}
