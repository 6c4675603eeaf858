//! Discrete-time formulas. Before step 0 everything is false.

use crate::base::{Direction, Graph, Node, Operator, Ref, Steps};
use crate::engines::sampling::axioms::Bit;

pub(crate) type Discrete = Ref<DiscreteOp>;
pub(crate) type DiscreteGraph = Graph<DiscreteOp>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DiscreteOp {
    Bit(Bit),
    /// The operand holds exactly this many steps away, at least 1.
    Shift(Direction, Steps, Discrete),
    /// The operand holds from 1 to this many steps away, at least 2.
    Within(Direction, Steps, Discrete),
    /// `goal` holds at this step or a further one, and `hold` at each step short of it.
    Until {
        direction: Direction,
        hold: Discrete,
        goal: Discrete,
    },
}

impl DiscreteOp {
    pub fn direction(self) -> Option<Direction> {
        match self {
            DiscreteOp::Bit(_) => None,
            DiscreteOp::Shift(direction, ..)
            | DiscreteOp::Within(direction, ..)
            | DiscreteOp::Until { direction, .. } => Some(direction),
        }
    }
}

impl Operator for DiscreteOp {
    fn operands(self) -> Vec<Discrete> {
        match self {
            DiscreteOp::Bit(_) => Vec::new(),
            DiscreteOp::Shift(_, _, f) | DiscreteOp::Within(_, _, f) => vec![f],
            DiscreteOp::Until { hold, goal, .. } => vec![hold, goal],
        }
    }

    fn is_tracked(self) -> bool {
        self.direction() == Some(Direction::Future)
    }
}

impl DiscreteGraph {
    /// The other formulas follow from the steps so far.
    pub fn looks_ahead(&self, f: Discrete) -> bool {
        self.has_tracked(f)
    }

    pub fn bit(&mut self, bit: Bit) -> Discrete {
        if bit == Bit::STARTED { Discrete::TRUE } else { self.op(DiscreteOp::Bit(bit)) }
    }

    pub fn previous(&mut self, f: Discrete) -> Discrete {
        self.shift(Direction::Past, 1, f)
    }

    pub fn shift(&mut self, direction: Direction, steps: Steps, f: Discrete) -> Discrete {
        match *self.node(f) {
            _ if steps == 0 || is_fixed(direction, f) => f,
            Node::Op(DiscreteOp::Shift(same, more, g)) if same == direction && !f.is_negated() => {
                self.op(DiscreteOp::Shift(direction, steps + more, g))
            }
            _ => self.op(DiscreteOp::Shift(direction, steps, f)),
        }
    }

    pub fn within(&mut self, direction: Direction, steps: Steps, f: Discrete) -> Discrete {
        match steps {
            0 => Discrete::FALSE,
            _ if steps == 1 || f.plain() == Discrete::TRUE => self.shift(direction, 1, f),
            _ => self.op(DiscreteOp::Within(direction, steps, f)),
        }
    }

    pub fn until(&mut self, direction: Direction, hold: Discrete, goal: Discrete) -> Discrete {
        if hold == Discrete::FALSE || hold == goal || goal.plain() == Discrete::TRUE {
            return goal;
        }
        self.op(DiscreteOp::Until { direction, hold, goal })
    }

    /// `goal` holds from `low` to `high` steps away, and `hold` at each step short of it.
    pub fn until_between(
        &mut self,
        direction: Direction,
        (low, high): (Steps, Option<Steps>),
        hold: Discrete,
        goal: Discrete,
    ) -> Discrete {
        let mut there = self.until(direction, hold, goal);
        if let Some(high) = high {
            let Some(width) = high.checked_sub(low) else { return Discrete::FALSE };
            let further = self.within(direction, width, goal);
            let in_time = self.or(goal, further);
            let held = hold == Discrete::TRUE || width == 0;
            there = if held { in_time } else { self.and(there, in_time) };
        }
        let Some(wait) = low.checked_sub(1) else { return there };
        let (broken, there) =
            (self.within(direction, wait, !hold), self.shift(direction, low, there));
        self.all([hold, !broken, there])
    }
}

fn is_fixed(direction: Direction, f: Discrete) -> bool {
    f == Discrete::FALSE || (f == Discrete::TRUE && direction == Direction::Future)
}
