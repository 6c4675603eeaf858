//! The timing diagram: which times it covers, and how they are fitted into the width.

use unicode_width::UnicodeWidthStr;

use super::axis::{Demand, Spacing, count_fitting, lay_out};
use super::canvas::Canvas;
use super::focus::by_importance;
use super::line::{Line, Tone, paragraph};
use super::rows::{DiagramRow, RowValue, rows};
use super::{INDENT, Look};
use crate::base::Time;
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::report::find_last_time;
use crate::report::marks::Marks;
use crate::report::timeline::{RunWindow, sorted};

/// A loop is unrolled no further than this on either side of the instant in question.
const MOST_TURNS: i128 = 60;
const TYPICAL_COLUMNS: usize = 10;
/// The most bands of a full diagram, and of one that has only the focus.
const MOST_BANDS: usize = 30;
const FOCUS_BANDS: usize = 2;

/// The diagram from one time to another, stretched to the width; with no `view`, of all that matters.
pub(crate) fn diagram(
    behaviour: &Behaviour,
    explanation: &Explanation,
    view: Option<(Time, Time)>,
    look: Look,
) -> Vec<Line> {
    let (from, until) = choose_times(behaviour, explanation, view);
    let marks = Marks::new(behaviour, explanation);
    let draw = |times, fit| draw(behaviour, explanation, &marks, times, fit, look);
    let fit = match view {
        Some(_) => Fit::Stretched,
        None => Fit::Bands(if look.full { MOST_BANDS } else { 1 }),
    };
    let (whole, keeps_focus) = draw((from, until), fit);
    let focus = [marks.focus.start(), marks.focus.end()].map(|it| it.time.clamp(from, until));
    if keeps_focus || view.is_some() || look.full || focus[0] == focus[1] {
        return whole;
    }
    // What happens in the window matters more than the way there.
    draw(focus.into(), Fit::Bands(FOCUS_BANDS)).0
}

#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// One band, which fills the width.
    Stretched,
    /// It goes on in up to this many bands, rather than leave instants out.
    Bands(usize),
}

/// The lines, and whether they have every change in the focus.
fn draw(
    behaviour: &Behaviour,
    explanation: &Explanation,
    marks: &Marks,
    (from, until): (Time, Time),
    fit: Fit,
    look: Look,
) -> (Vec<Line>, bool) {
    let timeline = RunWindow::new(behaviour, from, until, marks.at);
    let rows = rows(behaviour, explanation, &timeline, look.full);

    let mut keys = Vec::from_iter(marks.positions());
    // Also keep the changes that gave the first two rows their values.
    keys.extend(rows.iter().take(2).flat_map(|row| {
        row.changes.iter().map(|it| it.position).filter(|&it| it < marks.at).rev().take(2)
    }));
    keys.extend(keys.iter().all(|key| key.time != until).then(|| behaviour.run().position(until)));
    keys.retain(|key| (from..=until).contains(&key.time));
    let changes = rows.iter().flat_map(|row| &row.changes).map(|change| change.position);
    let self_loops = rows.iter().flat_map(|row| &row.self_loops);
    let positions = sorted(changes.chain(self_loops.chain(&keys).copied()));

    let demands = demands(&positions, &rows);
    let margin =
        margin(&rows, look, |room| count_fitting(&positions, &demands, room) == positions.len());
    let room = look.columns() - margin;
    let typical = if fit == Fit::Stretched { room } else { TYPICAL_COLUMNS };
    let (mut bands, mut keeps_focus) = (Vec::new(), true);
    let mut rest = &positions[..];
    loop {
        let may_go_on = matches!(fit, Fit::Bands(most) if bands.len() + 1 < most);
        let count = if may_go_on {
            count_fitting(rest, &demands, room).max(2).min(rest.len())
        } else {
            rest.len()
        };
        let (band, in_focus) = (&rest[..count], |it: Position| marks.focus.contains(&it));
        let order = by_importance(band, &keys, in_focus);
        let canvas = Canvas { margin, room, ticks: lay_out(band, &order, &demands, room, typical) };
        keeps_focus &= order[canvas.ticks.len()..].iter().all(|&index| !in_focus(band[index]));
        let mut lines = canvas.axis(marks.at);
        lines.extend(rows.iter().map(|row| canvas.row(row)));
        lines.extend(canvas.marks(marks, explanation.window));
        if bands.is_empty() && canvas.ticks.iter().any(|it| it.stretch == Spacing::Instantaneous) {
            let note = "Along ═ no time passes: the steps of one instant are drawn in order.";
            lines.extend(paragraph(Tone::Faint, INDENT, note, look.columns()));
        }
        if canvas.ticks.len() < count && fit != Fit::Stretched {
            let note = "At ·· changes are left out for lack of room.";
            lines.extend(paragraph(Tone::Faint, INDENT, note, look.columns()));
        }
        bands.push(lines);
        if count == rest.len() {
            return (bands.join(&Line::default()), keeps_focus);
        }
        rest = &rest[count - 1..];
    }
}

/// The first and the last time to draw.
fn choose_times(
    behaviour: &Behaviour,
    explanation: &Explanation,
    view: Option<(Time, Time)>,
) -> (Time, Time) {
    let run = behaviour.run();
    let (mut from, mut until) =
        view.unwrap_or_else(|| (Time::ZERO, find_last_time(behaviour, explanation)));
    if !run.diverges() {
        (from, until) = (from.min(run.length()), until.min(run.length()));
    } else if !run.repeated().is_empty() {
        let centre = if view.is_some() { from } else { explanation.at };
        if centre - run.period() * MOST_TURNS > run.loop_start() {
            from = from.max(centre - run.period() * MOST_TURNS);
        }
        until = until.min(centre.max(run.loop_start()) + run.period() * MOST_TURNS);
    }
    let from = from.max(Time::ZERO);
    (from, until.max(from))
}

/// The columns left of the first instant. Long formulas get fewer where the instants need them.
fn margin(rows: &[DiagramRow], look: Look, fits: impl Fn(usize) -> bool) -> usize {
    let widest = |with_formulas: bool| {
        let labels = rows.iter().filter(|row| with_formulas || !row.label.contains(' '));
        let widest = labels.map(|row| row.label.width()).max().unwrap_or(0);
        INDENT.len() + widest.clamp("window".len(), look.columns() / 3) + 2
    };
    let least = widest(false).max(look.columns() / 5).min(widest(true));
    (least..=widest(true)).rev().find(|margin| fits(look.columns() - margin)).unwrap_or(least)
}

/// Room for each time on the axis and each word in a row.
fn demands(positions: &[Position], rows: &[DiagramRow]) -> Vec<Demand> {
    let mut firsts = positions.to_vec();
    firsts.dedup_by_key(|position| position.time);
    let times = firsts.iter().enumerate().map(|(index, &from)| Demand {
        from,
        until: firsts.get(index + 1).copied(),
        width: from.time.to_string().len() + 1,
    });
    let words = rows.iter().flat_map(|row| {
        row.changes.iter().enumerate().filter_map(|(index, change)| {
            let RowValue::Word(word) = &change.there else { return None };
            let until = row.changes.get(index + 1).map(|next| next.position);
            Some(Demand { from: change.position, until, width: word.width() + 1 })
        })
    });
    times.chain(words).collect()
}
