//! Where the instants of a diagram go.
//!
//! Each instant at which something happens has a column of its own, and the open stretch after it
//! at least one, so that a truth value at a single instant shows. Beyond that, widths follow time.

use std::ops::{Range, RangeInclusive};

use super::focus::by_nearness;
use crate::base::Time;

/// The columns after the last instant.
const TAIL: usize = 3;
/// The least and the most that a label can count on.
const LABEL_COLUMNS: RangeInclusive<usize> = 7..=20;

/// The fewest dots that stand for changes which are left out.
pub(super) const DOTS: usize = 2;

/// A label of `width` columns that may reach from one instant to another.
pub(super) struct Demand {
    pub from: Time,
    pub until: Option<Time>,
    pub width: usize,
}

pub(super) struct Tick {
    pub time: Time,
    /// The first is the instant's, and the rest are those of the stretch after it.
    pub columns: Range<usize>,
    /// What stands in the axis where that stretch has instants left out, or is drawn far shorter
    /// than it is.
    pub fold: Option<&'static str>,
}

/// Lays out `instants`, which rise, in `room` columns. If there are too many, it leaves out those
/// farthest from `keys`. A typical stretch gets at most `typical` columns.
pub(super) fn lay_out(
    instants: &[Time],
    keys: &[Time],
    demands: &[Demand],
    room: usize,
    typical: usize,
) -> Vec<Tick> {
    let order = by_nearness(instants, keys);
    let mut count = instants.len().min(room / 2);
    loop {
        let mut kept = order[..count].to_vec();
        kept.sort();
        let times: Vec<Time> = kept.iter().map(|&index| instants[index]).collect();
        let skips: Vec<bool> = kept.windows(2).map(|pair| pair[0] + 1 < pair[1]).collect();
        let mut tries = LABEL_COLUMNS.rev().map(|most| least_widths(&times, &skips, demands, most));
        match tries.find(|widths| widths.iter().sum::<usize>() <= room) {
            Some(least) => return stretch(&times, &skips, &least, room, typical),
            None => count -= 1,
        }
    }
}

/// How many of the first `instants` fit into `room` with their labels whole.
pub(super) fn count_fitting(instants: &[Time], demands: &[Demand], room: usize) -> usize {
    let counts: Vec<usize> = (1..=instants.len().min(room / 2)).collect();
    counts.partition_point(|&count| {
        let widths = least_widths(
            &instants[..count],
            &vec![false; count - 1],
            demands,
            *LABEL_COLUMNS.end(),
        );
        widths.iter().sum::<usize>() <= room
    })
}

/// The fewest columns that each instant and the stretch after it need.
fn least_widths(times: &[Time], skips: &[bool], demands: &[Demand], most: usize) -> Vec<usize> {
    let mut widths: Vec<usize> =
        skips.iter().map(|&skips| if skips { 5 } else { 2 }).chain([TAIL]).collect();
    for demand in demands {
        let first = times.partition_point(|&it| it < demand.from);
        let end = demand.until.map_or(times.len(), |until| times.partition_point(|&it| it < until));
        if first < end {
            let given: usize = widths[first..end].iter().sum();
            // A label that ends where instants are left out is followed by dots.
            let is_cut =
                demand.until.is_some_and(|until| times.get(end).is_some_and(|&it| it > until));
            let wanted = demand.width.min(most) + if is_cut { DOTS } else { 0 };
            widths[first] += wanted.saturating_sub(given);
        }
    }
    widths
}

/// Hands out the spare columns in proportion to time, as far as long stretches leave room.
fn stretch(
    times: &[Time],
    skips: &[bool],
    least: &[usize],
    room: usize,
    typical: usize,
) -> Vec<Tick> {
    let lengths: Vec<Time> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut sorted = lengths.clone();
    sorted.sort();
    let unit = sorted.get(sorted.len().saturating_sub(1) / 2).copied();
    let with_scale = |scale: usize| -> Vec<Tick> {
        let longest = (room / 3).min(6 * scale).max(scale).max(5);
        let mut start = 0;
        let ticks = times.iter().enumerate().map(|(index, &time)| {
            let share = lengths.get(index).zip(unit).map_or(0, |(&length, unit)| {
                let share = (length * scale.max(1) as i128).in_units_of(unit);
                usize::try_from(share).unwrap_or(usize::MAX)
            });
            let skips = skips.get(index) == Some(&true);
            let width = if skips || scale == 0 { 0 } else { share.min(longest) }.max(least[index]);
            start += width;
            let fold = if skips { Some("·") } else { (share > 2 * width).then_some("/") };
            Tick { time, columns: start - width..start, fold }
        });
        ticks.collect()
    };
    let fits = |ticks: &Vec<Tick>| ticks.last().is_none_or(|last| last.columns.end <= room);
    (1..=typical).rev().map(with_scale).find(fits).unwrap_or_else(|| with_scale(0))
}
