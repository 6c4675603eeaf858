//! Where the file's own values lie, and how far each can move alone before the answer changes.

use super::{Class, Region};
use crate::base::{Inequality, Point};
use crate::study::Number;

/// Where the answer changes, on the way along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub value: Number,
    /// Whether the value itself still has the old answer.
    pub is_reached: bool,
    pub beyond: Class,
}

/// None stands for the end of the box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slack {
    pub down: Option<Change>,
    pub up: Option<Change>,
}

/// A number, and whether just below it (-1), it (0), or just above it (1) is meant.
type Place = (Number, i8);

/// The first and last place of a polyhedron on an axis through a point. With a `sign` of -1 the
/// axis is turned round.
fn intersect<'a>(
    polyhedron: impl Iterator<Item = &'a Inequality>,
    (point, axis, sign): (&Point, usize, i128),
) -> Option<(Place, Place)> {
    let (mut first, mut last) = ((Number::from(-i128::MAX), 0), (Number::from(i128::MAX), 0));
    for inequality in polyhedron {
        let factor = i128::from(inequality.factors[axis]);
        if factor == 0 && !inequality.holds_at(point) {
            return None;
        } else if factor != 0 {
            let others = inequality.excess(point) - factor * i128::from(point.numerators[axis]);
            let root = Number::new(-others, sign * factor * i128::from(point.denominator));
            match sign * factor > 0 {
                true => first = first.max((root, i8::from(inequality.is_strict))),
                false => last = last.min((root, -i8::from(inequality.is_strict))),
            }
        }
    }
    Some((first, last))
}

impl Region {
    /// None if they lie outside the box.
    pub fn classify_own(&self) -> Option<Class> {
        self.classify(&Point::new(&self.own).filter(|_| !self.is_own_mixed)?)
    }

    /// For each parameter. Empty if the file's values lie outside the box.
    pub fn measure_slack(&self) -> Vec<Slack> {
        let Some((own, class)) = Point::new(&self.own).zip(self.classify_own()) else {
            return Vec::new();
        };
        let find = |axis, sign| self.find_change(class, (&own, axis, sign));
        (0..self.own.len()).map(|axis| Slack { down: find(axis, -1), up: find(axis, 1) }).collect()
    }

    fn find_change(&self, class: Class, line: (&Point, usize, i128)) -> Option<Change> {
        let ((own, axis, sign), sides) = (line, self.domain.list_inequalities());
        let stretches = self.pieces.iter().filter_map(|piece| {
            Some((piece.class, intersect(piece.constraints.iter().chain(&sides), line)?))
        });
        let stretches: Vec<_> = stretches.collect();
        let mut last: Place = (own.value(axis) * sign, 0);
        while last.0 < Number::from(i128::MAX) {
            let mut next = (last.0, last.1 + 1);
            if self.domain.ranges[axis].is_whole {
                let is_short = last.0.is_integer() && last.1 < 0;
                last = (last.0.floor() - i128::from(is_short), 0);
                next = (last.0 + 1, 0);
            }
            let &(beyond, (_, end)) =
                stretches.iter().find(|(_, it)| (it.0..=it.1).contains(&next))?;
            if beyond != class {
                return Some(Change { value: last.0 * sign, is_reached: last.1 == 0, beyond });
            }
            last = end;
        }
        None
    }
}
