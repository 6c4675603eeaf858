//! Instants, windows and lists in plain words.

use crate::base::{Interval, Time};
use crate::evidence::replay::Stretch;
use crate::evidence::trace::{Position, Run};
use crate::model::Automaton;

/// `a, b and c`, cut off after `most`.
pub(super) fn list(items: &[String], most: usize) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        _ if items.len() > most => {
            format!("{} and {} more", items[..most].join(", "), items.len() - most)
        }
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

pub(super) fn is(truth: bool) -> &'static str {
    if truth { "holds" } else { "is false" }
}

pub(super) fn was(truth: bool) -> &'static str {
    if truth { "held" } else { "was false" }
}

/// `3`, or `3 (step 1 of 2)` where steps share that instant.
pub(super) fn moment(run: &Run, Position { time, state }: Position) -> String {
    let (first, last) = run.states_at(time).into_inner();
    // The start is no step.
    let first_step = first.max(1);
    match state.checked_sub(first_step) {
        _ if first == last => time.to_string(),
        Some(_) if first_step == last => time.to_string(),
        Some(earlier) => format!("{time} (step {} of {})", earlier + 1, last - first_step + 1),
        None if state == 0 && time == Time::ZERO => "the start".into(),
        None => format!("{time} (before any step)"),
    }
}

/// Where a stretch begins.
pub(super) fn beginning(run: &Run, stretch: Stretch) -> String {
    match stretch.low_closed {
        true => format!("at {}", moment(run, stretch.low)),
        false => format!("just after {}", stretch.low.time),
    }
}

/// Where a stretch that has an end ends.
pub(super) fn ending(run: &Run, stretch: Stretch) -> String {
    let high = stretch.high.unwrap_or(stretch.low);
    match stretch.high_closed {
        true => format!("at {}", moment(run, high)),
        false => format!("just before {}", high.time),
    }
}

/// Some instant of `window`, seen from `now`.
pub(super) fn sometime(window: Interval, now: Time) -> String {
    match window.high {
        Some(high) if high == window.low => format!("at {high}"),
        Some(high) if window.low == now && window.low_closed => {
            format!("{} {high}", if window.high_closed { "by" } else { "before" })
        }
        Some(high) if window.low == now => {
            format!("after {now} and {} {high}", if window.high_closed { "by" } else { "before" })
        }
        Some(_) => format!("at some time in {window}"),
        None if window.low == now && window.low_closed => "sooner or later".into(),
        None => format!("at some time {}", onwards(window)),
    }
}

/// Every instant of `window`.
pub(super) fn throughout(window: Interval) -> String {
    match window.high {
        Some(high) if high == window.low => format!("at {high}"),
        Some(_) => format!("throughout {window}"),
        None => format!("at all times {}", onwards(window)),
    }
}

/// No instant of `window`.
pub(super) fn nowhere(window: Interval) -> String {
    match window.high {
        Some(high) if high == window.low => format!("at {high}"),
        Some(_) => format!("at any time in {window}"),
        None => format!("at any time {}", onwards(window)),
    }
}

fn onwards(window: Interval) -> String {
    if window.low_closed {
        format!("from {} on", window.low)
    } else {
        format!("after {}", window.low)
    }
}

/// `text` as it reads inside `automaton`, where its own clocks and variables need no prefix.
pub(crate) fn localised(automaton: &Automaton, text: &str) -> String {
    let prefix = format!("{}.", automaton.name);
    let mut pieces = text.split(&prefix);
    let mut result = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        if result.ends_with(|last: char| last.is_alphanumeric() || last == '_') {
            result += &prefix;
        }
        result += piece;
    }
    result
}
