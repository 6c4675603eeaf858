//! The timing diagram: which times it covers, and how they are fitted into the width.

use unicode_width::UnicodeWidthStr;

use super::axis::{Demand, count_fitting, lay_out};
use super::canvas::Canvas;
use super::line::{Line, Tone, paragraph};
use super::rows::{Row, Value, rows};
use super::{INDENT, Look};
use crate::base::{Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;

/// A loop is unrolled no further than this on either side of the instant in question.
const MOST_TURNS: i128 = 60;
const TYPICAL_COLUMNS: usize = 10;
/// A full diagram goes on in further bands, up to this many, rather than leave instants out.
const MOST_BANDS: usize = 30;

/// The last time that matters. A whole diagram runs from 0 to there.
pub(crate) fn extent(behaviour: &Behaviour, explanation: &Explanation) -> Time {
    let run = behaviour.run();
    let repeats = run.loop_index() < run.states.len();
    let end = if repeats { run.length() } else { run.states[run.states.len() - 1].time };
    key_times(explanation).into_iter().fold(end, Time::max)
}

fn key_times(explanation: &Explanation) -> Vec<Time> {
    let window = explanation.window.into_iter().flat_map(|it| [Some(it.low), it.high]).flatten();
    [explanation.at].into_iter().chain(window).chain(explanation.instants.iter().copied()).collect()
}

/// The diagram from one time to another, stretched to the width; with no `view`, of all that matters.
pub(crate) fn diagram(
    behaviour: &Behaviour,
    explanation: &Explanation,
    view: Option<(Time, Time)>,
    look: Look,
) -> Vec<Line> {
    let run = behaviour.run();
    let repeats = run.loop_index() < run.states.len();
    let (mut from, mut until) =
        view.unwrap_or_else(|| (Time::ZERO, extent(behaviour, explanation)));
    if repeats {
        let centre = if view.is_some() { from } else { explanation.at };
        if centre - run.period() * MOST_TURNS > run.loop_start() {
            from = from.max(centre - run.period() * MOST_TURNS);
        }
        until = until.min(centre.max(run.loop_start()) + run.period() * MOST_TURNS);
    }
    let from = from.max(Time::ZERO);
    let shown = Interval::closed(from, until.max(from));
    let rows = rows(behaviour, explanation, shown, look.full);

    let mut keys = key_times(explanation);
    // How the first rows came to be as they are.
    keys.extend(rows.iter().take(2).flat_map(|row| {
        row.changes.iter().map(|it| it.time).filter(|&time| time < explanation.at).rev().take(2)
    }));
    keys.extend(repeats.then_some([run.loop_start(), run.length()]).into_iter().flatten());
    keys.extend([from, until]);
    keys.retain(|&key| shown.contains(key));
    let changes = rows.iter().flat_map(|row| &row.changes).map(|change| change.time);
    let self_loops = rows.iter().flat_map(|row| &row.self_loops);
    let mut instants: Vec<Time> = changes.chain(self_loops.chain(&keys).copied()).collect();
    instants.sort();
    instants.dedup();

    let demands = demands(&instants, &rows);
    let margin =
        margin(&rows, look, |room| count_fitting(&instants, &demands, room) == instants.len());
    let room = look.columns() - margin;
    let typical = if view.is_some() { room } else { TYPICAL_COLUMNS };
    let mut bands = Vec::new();
    let mut rest = &instants[..];
    loop {
        let may_go_on = look.full && view.is_none() && bands.len() + 1 < MOST_BANDS;
        let count = if may_go_on {
            count_fitting(rest, &demands, room).max(2).min(rest.len())
        } else {
            rest.len()
        };
        let canvas =
            Canvas { margin, room, ticks: lay_out(&rest[..count], &keys, &demands, room, typical) };
        let mut lines = canvas.axis(explanation.at);
        lines.extend(rows.iter().map(|row| canvas.row(row)));
        lines.extend(canvas.marks(behaviour, explanation));
        if canvas.ticks.len() < count && view.is_none() {
            let note = "At ·· changes are left out for lack of room.";
            lines.extend(paragraph(Tone::Faint, INDENT, note, look.columns()));
        }
        bands.push(lines);
        if count == rest.len() {
            return bands.join(&Line::default());
        }
        rest = &rest[count - 1..];
    }
}

/// The columns left of the first instant. Long formulas get fewer where the instants need them.
fn margin(rows: &[Row], look: Look, fits: impl Fn(usize) -> bool) -> usize {
    let widest = |with_formulas: bool| {
        let labels = rows.iter().filter(|row| with_formulas || !row.label.contains(' '));
        let widest = labels.map(|row| row.label.width()).max().unwrap_or(0);
        INDENT.len() + widest.clamp("window".len(), look.columns() / 3) + 2
    };
    let least = widest(false).max(look.columns() / 5).min(widest(true));
    (least..=widest(true)).rev().find(|margin| fits(look.columns() - margin)).unwrap_or(least)
}

/// Room for each time on the axis and each word in a row.
fn demands(instants: &[Time], rows: &[Row]) -> Vec<Demand> {
    let times = instants.iter().enumerate().map(|(index, &from)| Demand {
        from,
        until: instants.get(index + 1).copied(),
        width: from.to_string().len() + 1,
    });
    let words = rows.iter().flat_map(|row| {
        row.changes.iter().enumerate().filter_map(|(index, change)| {
            let Value::Word(word) = &change.at else { return None };
            let until = row.changes.get(index + 1).map(|next| next.time);
            Some(Demand { from: change.time, until, width: word.width() + 1 })
        })
    });
    times.chain(words).collect()
}
