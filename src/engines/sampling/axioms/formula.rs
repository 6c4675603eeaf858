//! The few operators that all dense-time formulas reduce to.
//!
//! Time extends below 0, where every bit is false. The bit [`Bit::STARTED`] is true from 0 on, and
//! past operators see only instants at which it holds. Every rewriting here is an equivalence.

use rustc_hash::FxHashMap;

use crate::base::{Direction, Graph, Interval, Node, Operator, Ref, Steps, id_type};

id_type!(
    /// A Boolean signal.
    Bit
);

impl Bit {
    pub const STARTED: Bit = Bit(0);
}

pub(crate) type Dense = Ref<DenseOp>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DenseOp {
    /// A bit that keeps its value between changes.
    Now(Bit),
    /// Such a bit just before the instant.
    Before(Bit),
    /// A bit that holds at single instants, such as the firing of an edge.
    Event(Bit),
    /// `goal` holds at a distance in `within`, which lacks 0, and `hold` strictly in between.
    Until { direction: Direction, within: Interval<Steps>, hold: Dense, goal: Dense },
}

impl Operator for DenseOp {
    fn operands(self) -> Vec<Dense> {
        match self {
            DenseOp::Until { hold, goal, .. } => vec![hold, goal],
            _ => Vec::new(),
        }
    }

    /// Marked formulas are the temporal ones. The others are constant between changes.
    fn marks(self) -> bool {
        matches!(self, DenseOp::Until { .. })
    }
}

#[derive(Clone, Default)]
pub(crate) struct DenseGraph {
    graph: Graph<DenseOp>,
    limits: FxHashMap<(Direction, Dense), Dense>,
    /// For a formula that was made as a limit: of what.
    limit_of: FxHashMap<Dense, Dense>,
}

impl std::ops::Deref for DenseGraph {
    type Target = Graph<DenseOp>;
    fn deref(&self) -> &Graph<DenseOp> {
        &self.graph
    }
}

impl std::ops::DerefMut for DenseGraph {
    fn deref_mut(&mut self) -> &mut Graph<DenseOp> {
        &mut self.graph
    }
}

impl DenseGraph {
    pub fn started(&mut self) -> Dense {
        self.op(DenseOp::Now(Bit::STARTED))
    }

    pub fn is_event(&self, f: Dense) -> bool {
        !f.is_negated() && matches!(self.node(f), Node::Op(DenseOp::Event(_)))
    }

    /// True at time 0 alone.
    pub fn origin(&mut self) -> Dense {
        let (now, before) = (self.started(), self.op(DenseOp::Before(Bit::STARTED)));
        self.and(now, !before)
    }

    /// `goal` holds at some distance d in `within`, and `hold` from now until just short of d.
    pub fn until(
        &mut self,
        direction: Direction,
        within: Interval<Steps>,
        hold: Dense,
        goal: Dense,
    ) -> Dense {
        let at_once = within.low == 0 && within.low_closed;
        let later = Interval { low_closed: within.low_closed && !at_once, ..within };
        let later = self.strict_until(direction, later, hold, goal);
        self.or_and(if at_once { goal } else { Dense::FALSE }, hold, later)
    }

    pub fn eventually(&mut self, direction: Direction, within: Interval<Steps>, f: Dense) -> Dense {
        self.until(direction, within, Dense::TRUE, f)
    }

    fn strict_until(
        &mut self,
        direction: Direction,
        within: Interval<Steps>,
        hold: Dense,
        mut goal: Dense,
    ) -> Dense {
        if direction == Direction::Past && !self.is_event(goal) {
            let started = self.started();
            goal = self.and(goal, started);
        }
        let closed = within.low_closed && within.high_closed;
        let empty = within.high.is_some_and(|high| high == within.low && !closed);
        if empty || hold == Dense::FALSE || goal == Dense::FALSE {
            return Dense::FALSE;
        }
        if hold == Dense::TRUE && goal == Dense::TRUE {
            return Dense::TRUE;
        }
        self.op(DenseOp::Until { direction, within, hold, goal })
    }

    /// `f` with its outermost operator taken apart, if that has both an interval and a left side.
    pub fn split(&mut self, f: Dense) -> Option<Dense> {
        let &Node::Op(DenseOp::Until { direction, within, hold, goal }) = self.node(f) else {
            return None;
        };
        if hold == Dense::TRUE || within == Interval::beyond(0) {
            return None;
        }
        let mut onward = self.strict_until(direction, Interval::beyond(0), hold, goal);
        if within.low > 0 {
            if within.low_closed {
                onward = self.or_and(goal, hold, onward);
            }
            let wait = Interval::between(0, false, within.low, !within.low_closed);
            let broken = self.eventually(direction, wait, !hold);
            let there = if within.high == Some(within.low) { goal } else { onward };
            onward = self.eventually(direction, Interval::exactly(within.low), there);
            onward = self.and(!broken, onward);
        }
        let in_time = match within.high {
            Some(_) => self.eventually(direction, within, goal),
            None => Dense::TRUE,
        };
        Some(self.and(onward, in_time).negated_if(f.is_negated()))
    }

    /// The value that `f` has just after or just before the instant. Formulas change finitely
    /// often in finite time, so the limit exists and passes through the Boolean operators.
    pub fn limit(&mut self, side: Direction, f: Dense) -> Dense {
        let plain = f.plain();
        if let Some(&known) = self.limits.get(&(side, plain)) {
            return known.negated_if(f.is_negated());
        }
        // The limit of a limit is that of the original. Deriving it anew would double the
        // number of formulas at each level of nesting.
        let made_before = self.len();
        let limit = match self.limit_of.remove(&plain) {
            Some(original) => {
                let limit = self.limit(side, original);
                self.limit_of.insert(plain, original);
                limit
            }
            None => self.limit_of_node(side, plain),
        };
        self.limits.insert((side, plain), limit);
        let is_window =
            matches!(self.node(plain), Node::Op(DenseOp::Until { hold: Dense::TRUE, .. }));
        if is_window && limit.index() >= made_before && self.is_marked(limit) {
            self.limit_of.entry(limit.plain()).or_insert(plain.negated_if(limit.is_negated()));
        }
        limit.negated_if(f.is_negated())
    }

    fn limit_of_node(&mut self, side: Direction, f: Dense) -> Dense {
        if let Some(parts) = self.split(f) {
            return self.limit(side, parts);
        }
        match self.node(f).clone() {
            Node::And(all) => {
                let all: Vec<_> = all.iter().map(|&g| self.limit(side, g)).collect();
                self.all(all)
            }
            Node::Op(DenseOp::Now(bit) | DenseOp::Before(bit)) => self.op(match side {
                Direction::Future => DenseOp::Now(bit),
                Direction::Past => DenseOp::Before(bit),
            }),
            Node::Op(DenseOp::Event(_)) => Dense::FALSE,
            Node::Op(DenseOp::Until { direction, within, hold: Dense::TRUE, goal }) => {
                let near = self.limit(side, goal);
                if within.high == Some(within.low) {
                    return self.eventually(direction, within, near);
                }
                // The window slides a little, and takes in what lies next to its leading end.
                let onward = side == direction;
                let high_closed = onward && within.high.is_some();
                let slid = Interval { low_closed: !onward, high_closed, ..within };
                let goal = self.or(goal, near);
                self.eventually(direction, slid, goal)
            }
            Node::Op(DenseOp::Until { direction, .. }) if side == direction => f,
            Node::Op(DenseOp::Until { hold, goal, .. }) => {
                let (near_hold, near_goal) = (self.limit(side, hold), self.limit(side, goal));
                let from_here = self.or_and(goal, hold, f);
                let met = self.or(near_goal, from_here);
                self.and(near_hold, met)
            }
        }
    }
}

impl Interval<Steps> {
    pub fn between(low: Steps, low_closed: bool, high: Steps, high_closed: bool) -> Self {
        Interval { low, low_closed, high: Some(high), high_closed }
    }

    pub fn exactly(distance: Steps) -> Self {
        Self::between(distance, true, distance, true)
    }

    pub fn beyond(low: Steps) -> Self {
        Interval { low, low_closed: false, high: None, high_closed: false }
    }
}
