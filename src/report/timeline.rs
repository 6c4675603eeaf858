//! A stretch of a run as diagrams need it: the positions at which anything changes.

use crate::base::{Direction, Interval, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Position, Run, State};
use crate::model::FormulaId;

pub(super) struct RunWindow<'a> {
    behaviour: &'a Behaviour<'a>,
    times: Interval,
    /// The positions at the first time, and then each at which a state is entered.
    pub entries: Vec<Position>,
    /// All positions at the instants that have several, rising.
    pub crowded: Vec<Position>,
}

/// A row's value at one position, and from there until its next change.
pub(super) struct Change<T> {
    pub position: Position,
    pub there: T,
    pub after: T,
}

impl<'a> RunWindow<'a> {
    /// `explained` may be the end of a delay, which only a query sees as a position of its own.
    pub fn new(behaviour: &'a Behaviour<'a>, from: Time, end: Time, explained: Position) -> Self {
        let (run, times) = (behaviour.run(), Interval::closed(from, end));
        let later = run.entries(from).skip_while(|it| it.time == from);
        let entries =
            Vec::from_iter(run.positions(from).chain(later.take_while(|it| it.time <= end)));
        let all = sorted(
            entries.iter().copied().chain(times.contains(explained.time).then_some(explained)),
        );
        let crowded = all.chunk_by(|a, b| a.time == b.time).filter(|it| it.len() > 1);
        RunWindow { behaviour, times, crowded: crowded.flatten().copied().collect(), entries }
    }

    pub fn states(&self) -> impl Iterator<Item = (Position, &'a State)> {
        self.entries.iter().map(|&entry| (entry, self.behaviour.run().state(entry)))
    }

    /// What `read` gives at the start, and wherever that changes.
    pub fn values<T: PartialEq>(&self, read: impl Fn(&'a State) -> T) -> Vec<(Position, T)> {
        let mut values = Vec::from_iter(self.states().map(|(entry, state)| (entry, read(state))));
        values.dedup_by(|later, earlier| later.1 == earlier.1);
        values
    }

    /// The truth of `formula` at the start, and wherever that changes.
    pub fn truth(&self, formula: FormulaId) -> Vec<Change<bool>> {
        let (behaviour, run) = (self.behaviour, self.behaviour.run());
        let borders = behaviour.stretches(formula, true, self.times);
        let borders = borders.flat_map(|it| [Some(it.low), it.high]).flatten();
        let known = [self.entries[0]].into_iter().chain(self.crowded.iter().copied());
        let positions = sorted(borders.map(|time| run.position(time)).chain(known));
        let mut changes = Vec::from_iter(positions.into_iter().map(|position| {
            let (time, there) = (position.time, behaviour.holds(formula, position));
            let lasts = run.position(time) == position && (run.diverges() || time < run.length());
            let after = lasts.then(|| {
                let later = Interval { low_closed: false, ..Interval::onwards(time) };
                let next = behaviour.nearest_stretch(formula, true, later, Direction::Future);
                next.is_some_and(|next| next.low == time)
            });
            Change { position, there, after: after.unwrap_or(there) }
        }));
        changes.dedup_by(|later, earlier| [later.there, later.after] == [earlier.after; 2]);
        changes
    }
}

impl<T: Clone> Change<T> {
    pub fn to(value: T, position: Position) -> Change<T> {
        Change { position, there: value.clone(), after: value }
    }
}

/// The positions in rising order, each once.
pub(super) fn sorted(positions: impl IntoIterator<Item = Position>) -> Vec<Position> {
    let mut positions = Vec::from_iter(positions);
    positions.sort();
    positions.dedup();
    positions
}

/// The time of a position in a list of steps, with the step's number where several share it.
pub(super) fn label_step(run: &Run, position: Position) -> String {
    let Position { time, state } = position;
    let mut steps = run.positions(time).filter(|it| it.state > 0);
    match (steps.next(), steps.next()) {
        (Some(first), Some(_)) if first.state <= state => {
            format!("{time} #{}", state - first.state + 1)
        }
        _ => time.to_string(),
    }
}
