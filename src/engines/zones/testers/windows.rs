//! Testers that follow the windows which the stretches of some signal open.
//!
//! A stretch from `s` to `e` opens the window from `s + low` to `e + high`. `since` holds inside the
//! windows of its goal, `trigger` outside those of its goal's failures, and `release` asks for its
//! goal inside the windows of its requests. Windows that touch are joined, so that few are alive at
//! once unless the interval is punctual.
//!
//! Guarantee: the queue is exact until it overflows. After that it errs as [`Precision`] says.

use super::draft::Draft;
use super::formula::{Binary, NnfId, QueueRole, Window};
use super::{Overflow, Timer, Want};
use crate::engines::zones::dbm::NO_BOUND;
use crate::network::{Clock, Constraint};

/// One end of a window, as far as it is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WindowEnd {
    /// It has a running clock, and belongs to the window.
    Closed,
    Open,
    /// A start that has passed, or an end that has yet to be fixed.
    Unclocked,
}

const ENDS: [WindowEnd; 3] = [WindowEnd::Closed, WindowEnd::Open, WindowEnd::Unclocked];

#[derive(Clone, Copy)]
struct QueuedStretch {
    /// Which pair of the node's clocks it has.
    pair: u32,
    start: WindowEnd,
    end: WindowEnd,
}

impl WindowEnd {
    fn new(closed: bool) -> WindowEnd {
        if closed { WindowEnd::Closed } else { WindowEnd::Open }
    }
}

impl QueuedStretch {
    fn encode(self) -> i64 {
        1 + 9 * i64::from(self.pair) + 3 * self.start as i64 + self.end as i64
    }

    fn decode(word: i64) -> Option<QueuedStretch> {
        let code = usize::try_from(word - 1).ok()?;
        Some(QueuedStretch {
            pair: code as u32 / 9,
            start: ENDS[code / 3 % 3],
            end: ENDS[code % 3],
        })
    }

    /// The clocks that run from its start and from its end.
    fn clocks(self, first: Clock) -> (Clock, Clock) {
        (Clock(first.0 + 2 * self.pair), Clock(first.0 + 2 * self.pair + 1))
    }
}

pub(super) fn largest_word(capacity: usize) -> i64 {
    9 * capacity as i64
}

/// Whether the queue never holds more than one window.
pub(super) fn is_single(role: QueueRole, window: Window) -> bool {
    window.low == 0 || window.high.is_none() || matches!(role, QueueRole::Release(Some(_)))
}

/// Whether a window may be kept past its end. That only asks more of the behaviour, and it lets a
/// zone in which the clock is larger subsume one in which it is smaller.
fn may_linger(role: QueueRole, window: Window) -> bool {
    matches!(role, QueueRole::Release(once) if once.is_some() || window.low == 0 && window.low_closed)
}

pub(super) fn timers(
    words: &[i64],
    first: Clock,
    role: QueueRole,
    window: Window,
) -> impl Iterator<Item = Timer> {
    words.iter().map_while(|&word| QueuedStretch::decode(word)).flat_map(move |stretch| {
        let timer = |clock, at| Timer { clock, lower: at, upper: at, deadline: Some(at) };
        let (start, end) = stretch.clocks(first);
        let start = (stretch.start != WindowEnd::Unclocked).then(|| timer(start, window.low));
        let end =
            window.high.filter(|_| stretch.end != WindowEnd::Unclocked).map(
                |high| match may_linger(role, window) {
                    true => Timer { upper: NO_BOUND, deadline: None, ..timer(end, high) },
                    false => timer(end, high),
                },
            );
        start.into_iter().chain(end)
    })
}

/// A draft, with one node's queue taken out of its words.
#[derive(Clone)]
struct Queue<'a> {
    draft: Draft<'a>,
    node: NnfId,
    role: QueueRole,
    window: Window,
    /// Oldest first.
    stretches: Vec<QueuedStretch>,
}

impl<'a> Queue<'a> {
    fn of(draft: Draft<'a>, node: NnfId, role: QueueRole, window: Window) -> Self {
        let words = &draft.reaction.words[draft.testers.homes[node].words.clone()];
        let stretches = words.iter().map_while(|&word| QueuedStretch::decode(word)).collect();
        Queue { draft, node, role, window, stretches }
    }

    fn put_back(mut self) -> Draft<'a> {
        let words =
            &mut self.draft.reaction.words[self.draft.testers.homes[self.node].words.clone()];
        words.fill(0);
        words.iter_mut().zip(self.stretches).for_each(|(word, stretch)| *word = stretch.encode());
        self.draft
    }

    fn cleared_if(mut self, clear: bool) -> Self {
        self.stretches.retain(|_| !clear);
        self
    }

    fn is_inside(&self) -> bool {
        self.stretches.first().is_some_and(|it| it.start == WindowEnd::Unclocked)
    }

    fn clocks(&self, at: usize) -> (Clock, Clock) {
        self.stretches[at].clocks(self.draft.clock(self.node))
    }

    fn require(self, constraint: Constraint) -> Option<Self> {
        Some(Queue { draft: self.draft.require(constraint)?, ..self })
    }

    fn split(self, constraint: Constraint) -> (Option<Self>, Option<Self>) {
        let (holds, fails) = self.draft.split(constraint);
        let queue = |draft| Queue { draft, stretches: self.stretches.clone(), ..self };
        (holds.map(queue), fails.map(queue))
    }

    /// Takes the segment, on which the signal is `on` or not.
    fn advance(mut self, on: bool) -> impl Iterator<Item = Self> {
        if self.stretches.last().is_some_and(|it| it.end == WindowEnd::Unclocked) {
            self.end_last(WindowEnd::Open);
        }
        let feed = move |queue: Self| if on { queue.feed() } else { vec![queue] };
        self.expire().into_iter().flat_map(feed).flat_map(Queue::activate)
    }

    fn end_last(&mut self, end: WindowEnd) {
        let last = self.stretches.len() - 1;
        if self.window.high.is_some() {
            self.stretches[last].end = end;
            self.draft.reset(self.clocks(last).1);
        }
    }

    fn expire(self) -> Vec<Self> {
        let Some(high) = self.window.high.filter(|_| self.is_inside()) else { return vec![self] };
        let includes_now = self.stretches[0].end == WindowEnd::Closed && !self.draft.is_open();
        let over = Constraint::at_least(self.clocks(0).1, high, !includes_now);
        let (over, lasting) = match may_linger(self.role, self.window) {
            true => (self.clone().require(over), Some(self)),
            false if includes_now => (None, Some(self)),
            false => self.split(over),
        };
        let over = over.map(|it| Queue { stretches: it.stretches[1..].to_vec(), ..it });
        over.into_iter().chain(lasting).collect()
    }

    fn activate(self) -> Vec<Self> {
        match self.stretches.first().map(|it| it.start) {
            Some(WindowEnd::Closed) => {}
            Some(WindowEnd::Open) if self.draft.is_open() => {}
            _ => return vec![self],
        }
        let due = Constraint::at_least(self.clocks(0).0, self.window.low, true);
        let (mut begun, waiting) = self.split(due);
        begun.iter_mut().for_each(|it| it.stretches[0].start = WindowEnd::Unclocked);
        begun.into_iter().chain(waiting).collect()
    }

    fn feed(self) -> Vec<Self> {
        let Some(last) = self.stretches.len().checked_sub(1) else { return vec![self.pushed()] };
        let Some(high) = self.window.high.filter(|_| !may_linger(self.role, self.window)) else {
            return vec![self.extended()];
        };
        let (gap, touch) = (
            self.clocks(last).1,
            self.stretches[last].end == WindowEnd::Closed || self.new_start() == WindowEnd::Closed,
        );
        let touching = Constraint::at_most(gap, high - self.window.low, touch);
        let (joined, apart) = self.split(touching);
        joined
            .map(Queue::extended)
            .into_iter()
            .chain(apart.map_or(Vec::new(), Queue::feed_apart))
            .collect()
    }

    /// A stretch whose window does not touch the last.
    fn feed_apart(self) -> Vec<Self> {
        let (last, overflow) = (self.stretches.len() - 1, self.draft.testers.precision.overflow);
        let (mut bridged, mut apart) = (None, Some(self.clone()));
        // Requests that one stretch of the goal serves may be taken as one. Such stretches are at
        // least `slack` long, which bounds how many others lie close together.
        if let (QueueRole::Delay { slack: slack @ 1.. }, Overflow::Tighten) = (self.role, overflow)
        {
            if let Some(earlier) = last.checked_sub(1) {
                apart =
                    self.clone().require(Constraint::at_least(self.clocks(earlier).1, slack, true));
            }
            let gap = Constraint::at_most(self.clocks(last).1, slack, false);
            bridged = self.require(gap).map(Queue::extended);
        }
        let apart = apart.map(|mut it| {
            if it.stretches.len() < it.draft.testers.homes[it.node].words.len() {
                return it.pushed();
            }
            it.draft.reaction.overflows = true;
            let wider_is_easier = matches!(it.role, QueueRole::Since { .. });
            if wider_is_easier == (overflow == Overflow::Loosen) { it.extended() } else { it }
        });
        bridged.into_iter().chain(apart).collect()
    }

    fn new_start(&self) -> WindowEnd {
        WindowEnd::new(self.window.low_closed && !self.draft.is_open())
    }

    fn pushed(mut self) -> Self {
        let pair = (0..).find(|&pair| self.stretches.iter().all(|it| it.pair != pair)).unwrap_or(0);
        self.stretches.push(QueuedStretch {
            pair,
            start: self.new_start(),
            end: WindowEnd::Unclocked,
        });
        self.draft.reset(self.clocks(self.stretches.len() - 1).0);
        self.extended()
    }

    /// Lets the last stretch take in the segment.
    fn extended(mut self) -> Self {
        self.end_last(if self.draft.is_open() {
            WindowEnd::Unclocked
        } else {
            WindowEnd::new(self.window.high_closed)
        });
        self
    }
}

impl<'a> Draft<'a> {
    /// `release`, which asks for its right side wherever a request's window is, until its left holds.
    pub(super) fn keep_windows(mut self, node: NnfId, role: QueueRole, it: Binary) -> Vec<Self> {
        let (asked, open) = (self.holds[node], self.is_open());
        if !asked && *self.word(node) == 0 {
            return vec![self];
        }
        let mut drafts = Vec::new();
        for (draft, released) in self.guess(it.left, false) {
            let queue = Queue::of(draft, node, role, it.window);
            // On an open segment, every position has an earlier one that releases it.
            let cases = match released && open {
                true => vec![(asked && it.window.low == 0 && it.window.low_closed, queue)],
                false => queue.advance(asked).map(|it| (it.is_inside(), it)).collect(),
            };
            for (is_inside, queue) in cases {
                let draft = queue.cleared_if(released).put_back();
                drafts.extend(if is_inside { draft.ask(it.right) } else { Some(draft) });
            }
        }
        drafts
    }

    /// `since` or `trigger`: each way to take the segment, with the value that it then has.
    pub(super) fn watch_windows(
        mut self,
        node: NnfId,
        role: QueueRole,
        it: Binary,
    ) -> Vec<(Self, bool)> {
        let (is_trigger, open, is_empty) =
            (role == QueueRole::Trigger, self.is_open(), *self.word(node) == 0);
        let mut drafts = Vec::new();
        for (draft, right) in self.guess(it.right, false) {
            let on = right != is_trigger;
            for (draft, left) in draft.guess(it.left, is_empty && !(on && open)) {
                let is_cut = left == is_trigger;
                let queue = Queue::of(draft, node, role, it.window).cleared_if(is_cut);
                let cases = match is_cut && open {
                    true => vec![(on && it.window.low == 0 && it.window.low_closed, queue)],
                    false => queue.advance(on).map(|it| (it.is_inside(), it)).collect(),
                };
                drafts.extend(
                    cases
                        .into_iter()
                        .map(|(is_inside, it)| (it.put_back(), is_inside != is_trigger)),
                );
            }
        }
        drafts
    }
}

/// Whether the tester of a past operator must keep its queue up to date on this segment.
pub(super) fn must_follow(role: QueueRole, want: Want) -> bool {
    want == Want::Soon || want == Want::Later && role != QueueRole::Since { on_demand: true }
}
