//! Every combination of the values of some parameters, and fixed shares of them.

use std::str::FromStr;

use super::{Axis, Number, Parameter, Refusal, Setup};
use crate::model::System;
use crate::readers::ModelFile;

/// More would not finish in a day, and is far more likely a slip in a range.
const MAX_POINTS: u64 = 100_000;

/// Share `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let read = |part: &str| part.trim().parse::<u32>().ok();
        match text.split_once('/').map(|(index, count)| (read(index), read(count))) {
            Some((Some(index), Some(count))) if (1..=count).contains(&index) => {
                Ok(Shard { index, count })
            }
            _ => Err("write I/N, with I from 1 to N, as in 2/8".to_string()),
        }
    }
}

/// The points of one shard. They are numbered from 0, and the last axis moves fastest.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub axes: Vec<(Parameter, Axis)>,
    shard: Shard,
    len: usize,
}

impl Grid {
    pub fn new(axes: Vec<(Parameter, Axis)>, shard: Shard) -> Result<Grid, String> {
        let whole =
            axes.iter().try_fold(1u64, |product, (_, axis)| product.checked_mul(axis.len()));
        // All shards are judged by the largest, so that either all run or none does.
        match whole.filter(|whole| whole.div_ceil(shard.count.into()) <= MAX_POINTS) {
            Some(whole) => {
                let len =
                    whole.saturating_sub((shard.index - 1).into()).div_ceil(shard.count.into());
                Ok(Grid { axes, shard, len: len as usize })
            }
            None => Err(format!(
                "the sweep has more than {MAX_POINTS} points; take larger steps, \
                 split it with --shard, or let `tamtl tighten` find the border"
            )),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// A point's position on each axis. Shards take turns, so each gets a part of every region.
    pub fn position(&self, point: usize) -> Vec<u64> {
        let mut rest = point as u64 * u64::from(self.shard.count) + u64::from(self.shard.index - 1);
        let mut position = vec![0; self.axes.len()];
        for (place, (_, axis)) in position.iter_mut().zip(&self.axes).rev() {
            *place = rest % axis.len();
            rest /= axis.len();
        }
        position
    }

    /// Each parameter with its value at a point.
    pub fn values(&self, point: usize) -> Vec<(&Parameter, Number)> {
        let places = self.axes.iter().zip(self.position(point));
        places.map(|((parameter, axis), place)| (parameter, axis.value(place))).collect()
    }

    pub fn apply(&self, point: usize, base: &Setup) -> Result<Setup, Refusal> {
        let mut setup = base.clone();
        for (parameter, value) in self.values(point) {
            setup.set(parameter, value)?;
        }
        Ok(setup)
    }
}

/// The system at the file's own values, or else at some of the varied ones. A file that makes
/// sense at none has a mistake of its own, which is better shown once than marked at each point.
pub(crate) fn find_valid_system(
    file: &ModelFile,
    base: &Setup,
    axes: &[(Parameter, Axis)],
) -> Result<System, Refusal> {
    const SAMPLES: u128 = 16;
    let try_sample = |sample: u128| {
        let mut setup = base.clone();
        for (parameter, axis) in axes.iter().filter(|(it, _)| *it != Parameter::Bound) {
            let place = u128::from(axis.len() - 1) * sample / SAMPLES;
            setup.set(parameter, axis.value(place as u64))?;
        }
        Ok(file.system(&setup.overrides)?)
    };
    file.system(&base.overrides)
        .or_else(|_| try_sample(SAMPLES / 2))
        .or_else(|refusal| (0..=SAMPLES).find_map(|sample| try_sample(sample).ok()).ok_or(refusal))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(ranges: &[&str], shard: &str) -> Result<Grid, String> {
        let axes = ranges.iter().map(|text| (Parameter::Delta, Axis::read(text).unwrap()));
        Grid::new(axes.collect(), shard.parse()?)
    }

    fn positions(grid: &Grid) -> Vec<Vec<u64>> {
        (0..grid.len()).map(|point| grid.position(point)).collect()
    }

    #[test]
    fn the_last_axis_moves_fastest() {
        let all = positions(&grid(&["1..2", "5,6,7"], "1/1").unwrap());
        assert_eq!(all, [[0, 0], [0, 1], [0, 2], [1, 0], [1, 1], [1, 2]]);
    }

    #[test]
    fn shards_cover_each_point_once() {
        let ranges = ["1..3", "1..4"];
        for count in 1..=14 {
            let mut joined: Vec<_> = (1..=count)
                .flat_map(|index| positions(&grid(&ranges, &format!("{index}/{count}")).unwrap()))
                .collect();
            joined.sort();
            assert_eq!(joined, positions(&grid(&ranges, "1/1").unwrap()), "{count} shards");
        }
    }

    #[test]
    fn the_cap_is_on_a_shard() {
        assert!(grid(&["1..1000", "1..1000"], "1/1").is_err());
        assert_eq!(grid(&["1..1000", "1..1000"], "10/10").unwrap().len(), 100_000);
        assert!(grid(&["1..1000000000"; 4], "1/1").is_err());
    }

    #[test]
    fn shards_count_from_one() {
        for text in ["0/2", "3/2", "1/0", "2", "a/b", "-1/2"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
