//! Where the positions of a diagram go.
//!
//! Each position at which something happens has a column of its own, and the stretch after it at
//! least one, so that a truth value at a single instant shows. Beyond that, widths follow time.

use std::ops::{Range, RangeInclusive};

use crate::base::Time;
use crate::evidence::trace::Position;
use crate::report::timeline::sorted;

/// The columns after the last instant.
const TAIL: usize = 3;
/// The least and the greatest number of columns that are set aside for a label.
const LABEL_COLUMNS: RangeInclusive<usize> = 7..=20;

/// The fewest dots that stand for changes which are left out.
pub(super) const DOTS: usize = 2;

/// A label of `width` columns that may reach from one instant to another.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub from: Position,
    pub until: Option<Position>,
    pub width: usize,
}

pub(super) struct Tick {
    pub position: Position,
    /// The column of the instant, followed by those of the stretch after it.
    pub columns: Range<usize>,
    pub stretch: Spacing,
}

/// How the stretch after a tick is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    InProportion,
    /// It is drawn far shorter than its time.
    Shortened,
    /// It has changes that are not drawn.
    Skipping,
    /// It takes no time: the next tick is a later step at the same instant.
    Instantaneous,
}

impl Demand {
    /// Which of `positions`, which rise, the label may cover.
    fn reach(&self, positions: &[Position]) -> Range<usize> {
        let count_before = |limit| positions.partition_point(|&it| it < limit);
        count_before(self.from)..self.until.map_or(positions.len(), count_before)
    }
}

/// Those of `demands` that bear on `positions`. A long trace has very many others.
fn select(demands: &[Demand], positions: &[Position]) -> Vec<Demand> {
    demands.iter().filter(|demand| !demand.reach(positions).is_empty()).copied().collect()
}

/// Lays out `positions`, which rise, in `room` columns. If there are too many, it leaves out those
/// whose indices come last in `order`. A typical stretch gets at most `typical` columns.
pub(super) fn lay_out(
    positions: &[Position],
    order: &[usize],
    demands: &[Demand],
    room: usize,
    typical: usize,
) -> Vec<Tick> {
    let mut count = positions.len().min(room / 2);
    let demands = &select(demands, &sorted(order[..count].iter().map(|&index| positions[index])));
    loop {
        let mut kept = order[..count].to_vec();
        kept.sort();
        let chosen: Vec<Position> = kept.iter().map(|&index| positions[index]).collect();
        let skips: Vec<bool> = kept.windows(2).map(|pair| pair[0] + 1 < pair[1]).collect();
        let mut tries =
            LABEL_COLUMNS.rev().map(|most| least_widths(&chosen, &skips, demands, most));
        match tries.find(|widths| widths.iter().sum::<usize>() <= room) {
            Some(least) => return stretch(&chosen, &skips, &least, room, typical),
            None => count -= 1,
        }
    }
}

/// How many of the first `positions` fit into `room` with their labels whole.
pub(super) fn count_fitting(positions: &[Position], demands: &[Demand], room: usize) -> usize {
    let counts: Vec<usize> = (1..=positions.len().min(room / 2)).collect();
    let demands = &select(demands, &positions[..counts.len()]);
    counts.partition_point(|&count| {
        let widths = least_widths(
            &positions[..count],
            &vec![false; count - 1],
            demands,
            *LABEL_COLUMNS.end(),
        );
        widths.iter().sum::<usize>() <= room
    })
}

/// The fewest columns that each instant and the stretch after it need.
fn least_widths(
    positions: &[Position],
    skips: &[bool],
    demands: &[Demand],
    most: usize,
) -> Vec<usize> {
    let mut widths: Vec<usize> =
        skips.iter().map(|&skips| if skips { 5 } else { 2 }).chain([TAIL]).collect();
    for demand in demands {
        let Range { start: first, end } = demand.reach(positions);
        if first < end {
            let given: usize = widths[first..end].iter().sum();
            // A label that ends where positions are left out is followed by dots.
            let is_cut =
                demand.until.is_some_and(|until| positions.get(end).is_some_and(|&it| it > until));
            let wanted = demand.width.min(most) + if is_cut { DOTS } else { 0 };
            widths[first] += wanted.saturating_sub(given);
        }
    }
    widths
}

/// Hands out the spare columns in proportion to time, as far as long stretches leave room.
fn stretch(
    positions: &[Position],
    skips: &[bool],
    least: &[usize],
    room: usize,
    typical: usize,
) -> Vec<Tick> {
    let lengths: Vec<Time> = positions.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    let mut lasting = Vec::from_iter(lengths.iter().copied().filter(|&it| it > Time::ZERO));
    lasting.sort();
    let unit = lasting.get(lasting.len().saturating_sub(1) / 2).copied();
    let with_scale = |scale: usize| -> Vec<Tick> {
        let longest = (room / 3).min(6 * scale).max(scale).max(5);
        let mut start = 0;
        let ticks = positions.iter().enumerate().map(|(index, &position)| {
            let share = lengths.get(index).zip(unit).map_or(0, |(&length, unit)| {
                let share = (length * scale.max(1) as i128).in_units_of(unit);
                usize::try_from(share).unwrap_or(usize::MAX)
            });
            let skips = skips.get(index) == Some(&true);
            let width = if skips || scale == 0 { 0 } else { share.min(longest) }.max(least[index]);
            start += width;
            let stretch = match lengths.get(index) {
                _ if skips => Spacing::Skipping,
                Some(&length) if length == Time::ZERO => Spacing::Instantaneous,
                _ if share > 2 * width => Spacing::Shortened,
                _ => Spacing::InProportion,
            };
            Tick { position, columns: start - width..start, stretch }
        });
        ticks.collect()
    };
    let fits = |ticks: &Vec<Tick>| ticks.last().is_none_or(|last| last.columns.end <= room);
    (1..=typical).rev().map(with_scale).find(fits).unwrap_or_else(|| with_scale(0))
}
