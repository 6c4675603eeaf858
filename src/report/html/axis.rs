//! Where positions lie along the axis of a page's timing diagram.
//!
//! A *place* is a point of the axis. Places follow time, with two exceptions: a state that lasts no
//! time still gets some room, and a very long stretch in which nothing happens loses its middle.

use serde_json::{Value, json};

use crate::base::Time;
use crate::evidence::trace::Position;

/// A stretch this many times as long as a typical one is shortened, to that many times.
const SHORTENED: (i128, i128) = (50, 6);

/// About this many positions share a view with the last.
const LEAD: usize = 24;

pub(super) struct TimeAxis {
    /// The positions in rising order, each with its place on the axis.
    places: Vec<(Position, Time)>,
    pieces: Vec<AxisSection>,
    pub end: Time,
    /// The length of a typical stretch.
    pub typical: Time,
}

/// From `place` on, the axis reads `time`, and either follows time or stands still.
struct AxisSection {
    place: Time,
    time: Time,
    runs: bool,
}

impl TimeAxis {
    /// `positions` rise from the first of a run, and their times are multiples of `grain`. If time
    /// `ends` at the last, that gets room too.
    pub fn new(positions: &[Position], grain: Time, ends: bool) -> TimeAxis {
        let lengths = positions.windows(2).map(|pair| pair[1].time - pair[0].time);
        let mut lasting = Vec::from_iter(lengths.clone().filter(|&length| length > Time::ZERO));
        lasting.sort();
        // The typical length is taken below the median, since most waits of a short trace may be
        // vast.
        let typical = lasting.get(lasting.len().saturating_sub(1) / 3).copied().unwrap_or(grain);
        let mut axis =
            TimeAxis { places: Vec::new(), pieces: Vec::new(), end: Time::ZERO, typical };
        let mut lengths = lengths.chain(ends.then_some(Time::ZERO));
        for &position in positions {
            axis.places.push((position, axis.end));
            let Some(length) = lengths.next() else { break };
            let (place, time, runs) = (axis.end, position.time, length > Time::ZERO);
            if axis.pieces.last().is_none_or(|last| last.runs != runs) {
                axis.pieces.push(AxisSection { place, time, runs });
            }
            axis.end = if !runs {
                // How a run ends must be readable beside what led there, however long that took.
                let lead = place - axis.places[axis.places.len().saturating_sub(LEAD)].1;
                let least =
                    if axis.places.len() == positions.len() { lead / 10 } else { Time::ZERO };
                place + grain * (typical / 2).max(least).in_units_of(grain).max(1)
            } else if length > typical * SHORTENED.0 {
                let half = typical * (SHORTENED.1 / 2);
                axis.pieces.push(AxisSection {
                    place: place + half,
                    time: time + length - half,
                    runs,
                });
                place + half * 2
            } else {
                place + length
            };
        }
        axis
    }

    /// The place of one of the positions that the axis was made of, or else of the next.
    pub fn place(&self, position: Position) -> Time {
        let index = self.places.partition_point(|&(it, _)| it < position);
        self.places.get(index).map_or(self.end, |&(_, place)| place)
    }

    pub fn spell(&self, position: Position) -> String {
        self.place(position).to_string()
    }

    pub fn has_pauses(&self) -> bool {
        self.pieces.iter().any(|piece| !piece.runs)
    }

    pub fn has_cuts(&self) -> bool {
        self.pieces.windows(2).any(|pair| pair[0].runs && pair[1].runs)
    }

    pub fn to_json(&self) -> Value {
        let spell = |it: &AxisSection| json!([it.place.to_string(), it.time.to_string(), it.runs]);
        self.pieces.iter().map(spell).collect()
    }
}
