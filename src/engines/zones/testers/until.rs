//! Testers that wait for one goal at a time. Each has one word and one clock.
//!
//! Guarantee: on a non-Zeno run that meets the acceptance sets, the operator holds wherever it was
//! asked; and wherever it holds it can be asked, on segments that are cut finely enough.

use super::draft::Draft;
use super::formula::{Binary, NnfId, Window};
use super::{Timer, Want};
use crate::engines::zones::dbm::NO_BOUND;
use crate::network::{Clock, Constraint};

/// Nothing is asked of the tester.
pub(super) const IDLE: i64 = 0;
/// The clock runs from a single position.
const FROM_POINT: i64 = 1;
/// The clock runs from the end of an open segment that does not belong to it.
const FROM_OPEN: i64 = 2;
/// The requests go on throughout this open segment, and the clock will start at its end.
const ASKING: i64 = 3;
/// One more bit, added to the states above. Each tester says what it means there.
const FLAG: i64 = 4;
/// The state of a `since` that can be asked only once, after it was asked.
pub(super) const DONE: i64 = FLAG;
pub(super) const LARGEST_WORD: i64 = FLAG + ASKING;

fn reached(clock: Clock, window: Window) -> Constraint {
    Constraint::at_least(clock, window.low, window.low_closed)
}

/// The clock of a tester in state `word`.
/// That of an `NnfNode::Until` is compared with only one end of its window.
pub(super) fn timer(word: i64, clock: Clock, window: Window, once: bool) -> Option<Timer> {
    let has_start = window.low > 0 || once && !window.low_closed;
    let lower = if has_start { window.low } else { NO_BOUND };
    let upper = window.high.unwrap_or(lower);
    let is_running = matches!(word % FLAG, FROM_POINT | FROM_OPEN) && upper != NO_BOUND;
    is_running.then_some(Timer { clock, lower, upper, deadline: window.high })
}

impl Draft<'_> {
    /// Goes on only if the node's clock lies in `window`.
    fn within(self, node: NnfId, window: Window) -> Option<Self> {
        let clock = self.clock(node);
        let start = (window.low > 0 || !window.low_closed).then(|| reached(clock, window));
        let end = window.high.map(|high| Constraint::at_most(clock, high, window.high_closed));
        start.into_iter().chain(end).try_fold(self, Draft::require)
    }

    fn with_word(mut self, node: NnfId, word: i64) -> Self {
        *self.word(node) = word;
        self
    }

    fn started(mut self, node: NnfId, word: i64) -> Self {
        self.reset(self.clock(node));
        self.with_word(node, word)
    }

    /// An `until` that is asked once picks one position for its goal.
    pub(super) fn await_witness(mut self, node: NnfId, it: Binary) -> Vec<Self> {
        if self.holds[node] {
            assert_eq!(*self.word(node), IDLE, "it is asked once");
            self = self.started(node, FROM_POINT);
        }
        if *self.word(node) == IDLE {
            return vec![self];
        }
        if self.is_open() {
            return Vec::from_iter(self.ask(it.left));
        }
        let met = self.clone().within(node, it.window).and_then(|draft| draft.ask(it.right));
        // A goal that is known to hold is taken as soon as it counts.
        let waiting = match self.known(it.right) {
            Some(true) => self.clone().require(!reached(self.clock(node), it.window)),
            _ => Some(self),
        };
        let met = met.map(|draft| draft.with_word(node, IDLE));
        met.into_iter().chain(waiting.and_then(|draft| draft.ask(it.left))).collect()
    }

    /// A `since` that is asked once guesses the position of its goal in advance.
    pub(super) fn recall_witness(mut self, node: NnfId, it: Binary) -> Vec<Self> {
        let asked = self.holds[node];
        if !asked && self.wanted[node] == Want::Never || *self.word(node) == DONE {
            return vec![self];
        }
        let word = *self.word(node);
        let (armed, idle) = match word {
            IDLE if self.is_open() => (None, Some(self)),
            IDLE => (self.clone().started(node, FROM_POINT).ask(it.right), Some(self)),
            _ => (self.ask(it.left), None),
        };
        match asked {
            true => Vec::from_iter(
                armed.and_then(|draft| Some(draft.within(node, it.window)?.with_word(node, DONE))),
            ),
            false => idle.into_iter().chain(armed).collect(),
        }
    }

    /// An `until` whose window starts at 0: one goal serves all requests, and the oldest has the
    /// deadline. The flag marks a request of this instant that needs a later goal.
    pub(super) fn await_soon(mut self, node: NnfId, it: Binary) -> Vec<Self> {
        let (asked, open, word) = (self.holds[node], self.is_open(), *self.word(node));
        let is_fresh = word == IDLE;
        let since = match is_fresh {
            true if !asked => return vec![self],
            true if open => FROM_OPEN,
            true => FROM_POINT,
            false => word % FLAG,
        };
        if is_fresh {
            self = self.started(node, since);
        }
        let is_young = !open && (word >= FLAG || asked && !it.window.low_closed);
        // On an open segment the goal comes just after the boundary.
        let may_tie = since == FROM_OPEN || !open && it.window.high_closed;
        let deadline =
            it.window.high.map(|high| Constraint::at_most(self.clock(node), high, may_tie));
        let needs_path = is_young || open && !(is_fresh && it.window.low_closed);
        let met = (deadline.into_iter().try_fold(self.clone(), Draft::require))
            .and_then(|draft| draft.ask(it.right))
            .and_then(|draft| if needs_path { draft.ask(it.left) } else { Some(draft) })
            .map(|draft| match is_young {
                true => draft.started(node, FROM_POINT + FLAG),
                false => draft.with_word(node, IDLE),
            });
        let waiting = Some(self).filter(|draft| draft.known(it.right) != Some(true));
        let waiting = waiting.and_then(|draft| draft.ask(it.left)).map(|draft| {
            let draft = draft.with_word(node, since + if is_young { FLAG } else { 0 });
            if it.window.high.is_none() { draft.postpone(node) } else { draft }
        });
        met.into_iter().chain(waiting).collect()
    }

    /// An `until` whose window has no end: the latest request needs the latest goal. The flag says
    /// that goal and path hold throughout the open segment.
    pub(super) fn await_late(mut self, node: NnfId, it: Binary) -> Vec<Self> {
        let (word, clock) = (*self.word(node), self.clock(node));
        self = match word % FLAG {
            ASKING => self.started(node, FROM_OPEN),
            since => self.with_word(node, since),
        };
        let is_open_ended = *self.word(node) == FROM_OPEN;
        let due =
            |may_tie: bool| Constraint::at_least(clock, it.window.low, is_open_ended || may_tie);
        let (served, unserved) =
            if word >= FLAG { self.split(due(false)) } else { (None, Some(self)) };
        let drafts = served.map(|draft| draft.with_word(node, IDLE)).into_iter().chain(unserved);
        drafts.flat_map(|draft| draft.seek_late(node, it, due(it.window.low_closed))).collect()
    }

    fn seek_late(mut self, node: NnfId, it: Binary, due: Constraint) -> Vec<Self> {
        let (asked, open) = (self.holds[node], self.is_open());
        if asked {
            self = if open { self.with_word(node, ASKING) } else { self.started(node, FROM_POINT) };
        }
        let word = *self.word(node);
        if word == IDLE {
            return vec![self];
        }
        let mut drafts = Vec::new();
        for (draft, is_goal) in self.guess(it.right, false) {
            let (met, waiting) =
                if is_goal && !open && !asked { draft.split(due) } else { (None, Some(draft)) };
            drafts.extend(met.map(|draft| draft.with_word(node, IDLE)));
            drafts.extend(waiting.and_then(|draft| draft.ask(it.left)).map(
                |draft| match is_goal {
                    true => draft.with_word(node, word + if open { FLAG } else { 0 }),
                    false => draft.postpone(node),
                },
            ));
        }
        drafts
    }
}
