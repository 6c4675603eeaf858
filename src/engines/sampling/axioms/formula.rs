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

pub(crate) type Mtl = Ref<MtlOp>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MtlOp {
    /// A bit that keeps its value between changes.
    Now(Bit),
    /// Such a bit just before the instant.
    Before(Bit),
    /// A bit that holds at single instants, such as the firing of an edge.
    Event(Bit),
    /// `goal` holds at a distance in `within`, which lacks 0, and `hold` strictly in between.
    Until { direction: Direction, within: Interval<Steps>, hold: Mtl, goal: Mtl },
}

impl Operator for MtlOp {
    fn operands(self) -> Vec<Mtl> {
        match self {
            MtlOp::Until { hold, goal, .. } => vec![hold, goal],
            _ => Vec::new(),
        }
    }

    fn is_tracked(self) -> bool {
        matches!(self, MtlOp::Until { .. })
    }
}

#[derive(Clone, Default)]
pub(crate) struct MtlGraph {
    graph: Graph<MtlOp>,
    limits: FxHashMap<(Direction, Mtl), Mtl>,
    /// For a formula that was made as a limit: of what.
    limit_of: FxHashMap<Mtl, Mtl>,
}

impl std::ops::Deref for MtlGraph {
    type Target = Graph<MtlOp>;
    fn deref(&self) -> &Graph<MtlOp> {
        &self.graph
    }
}

impl std::ops::DerefMut for MtlGraph {
    fn deref_mut(&mut self) -> &mut Graph<MtlOp> {
        &mut self.graph
    }
}

impl MtlGraph {
    /// The other formulas are constant between changes.
    pub fn is_temporal(&self, f: Mtl) -> bool {
        self.has_tracked(f)
    }

    pub fn started(&mut self) -> Mtl {
        self.op(MtlOp::Now(Bit::STARTED))
    }

    pub fn is_event(&self, f: Mtl) -> bool {
        !f.is_negated() && matches!(self.node(f), Node::Op(MtlOp::Event(_)))
    }

    /// True at time 0 alone.
    pub fn origin(&mut self) -> Mtl {
        let (now, before) = (self.started(), self.op(MtlOp::Before(Bit::STARTED)));
        self.and(now, !before)
    }

    /// `goal` holds at some distance d in `within`, and `hold` from now until just short of d.
    pub fn until(
        &mut self,
        direction: Direction,
        within: Interval<Steps>,
        hold: Mtl,
        goal: Mtl,
    ) -> Mtl {
        let at_once = within.low == 0 && within.low_closed;
        let later = Interval { low_closed: within.low_closed && !at_once, ..within };
        let later = self.strict_until(direction, later, hold, goal);
        self.or_and(if at_once { goal } else { Mtl::FALSE }, hold, later)
    }

    pub fn eventually(&mut self, direction: Direction, within: Interval<Steps>, f: Mtl) -> Mtl {
        self.until(direction, within, Mtl::TRUE, f)
    }

    fn strict_until(
        &mut self,
        direction: Direction,
        within: Interval<Steps>,
        hold: Mtl,
        mut goal: Mtl,
    ) -> Mtl {
        if direction == Direction::Past && !self.is_event(goal) {
            let started = self.started();
            goal = self.and(goal, started);
        }
        let closed = within.low_closed && within.high_closed;
        let empty = within.high.is_some_and(|high| high == within.low && !closed);
        if empty || hold == Mtl::FALSE || goal == Mtl::FALSE {
            return Mtl::FALSE;
        }
        if hold == Mtl::TRUE && goal == Mtl::TRUE {
            return Mtl::TRUE;
        }
        self.op(MtlOp::Until { direction, within, hold, goal })
    }

    /// `f` with its outermost operator taken apart, if that has both an interval and a left side.
    pub fn split(&mut self, f: Mtl) -> Option<Mtl> {
        let &Node::Op(MtlOp::Until { direction, within, hold, goal }) = self.node(f) else {
            return None;
        };
        if hold == Mtl::TRUE || within == Interval::beyond(0) {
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
            None => Mtl::TRUE,
        };
        Some(self.and(onward, in_time).negated_if(f.is_negated()))
    }

    /// The value that `f` has just after or just before the instant. Formulas change finitely
    /// often in finite time, so the limit exists and passes through the Boolean operators.
    pub fn limit(&mut self, side: Direction, f: Mtl) -> Mtl {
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
        let is_window = matches!(self.node(plain), Node::Op(MtlOp::Until { hold: Mtl::TRUE, .. }));
        if is_window && limit.index() >= made_before && self.is_temporal(limit) {
            self.limit_of.entry(limit.plain()).or_insert(plain.negated_if(limit.is_negated()));
        }
        limit.negated_if(f.is_negated())
    }

    fn limit_of_node(&mut self, side: Direction, f: Mtl) -> Mtl {
        if let Some(parts) = self.split(f) {
            return self.limit(side, parts);
        }
        match self.node(f).clone() {
            Node::And(all) => {
                let all: Vec<_> = all.iter().map(|&g| self.limit(side, g)).collect();
                self.all(all)
            }
            Node::Op(MtlOp::Now(bit) | MtlOp::Before(bit)) => self.op(match side {
                Direction::Future => MtlOp::Now(bit),
                Direction::Past => MtlOp::Before(bit),
            }),
            Node::Op(MtlOp::Event(_)) => Mtl::FALSE,
            Node::Op(MtlOp::Until { direction, within, hold: Mtl::TRUE, goal }) => {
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
            Node::Op(MtlOp::Until { direction, .. }) if side == direction => f,
            Node::Op(MtlOp::Until { hold, goal, .. }) => {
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
