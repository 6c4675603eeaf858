//! Parametric DBMs (Hune, Romijn, Stoelinga and Vaandrager, 2002), steered by one point.
//!
//! Guarantee: at every point, each entry that an operation leaves is a true bound on the valuations that it
//! leads to, since a sum of true bounds is true. At the point itself the entries are the tightest.

use std::cell::RefCell;

use super::conditions::{LinearBound, holds_throughout};
use crate::engines::zones::dbm::{LuBounds, NO_BOUND};
use crate::model::Perturbation;
use crate::network::{Bound, Clock, Constraint, Delay, Ticks, Transition, Valuations};

/// Conjunctions that are empty only at some points could multiply without end, so only so many are kept.
const MOST_EMPTY_ADMITTED: usize = 100;

/// The entries that define a zone, with their positions in rising order. No clock is negative besides.
pub(super) type Entries = Vec<(u32, LinearBound)>;

/// The condition on which no valuation is left.
pub(super) struct Empty(pub LinearBound);

/// Entry `i * size + j` bounds the clock of row `i` minus that of row `j`.
#[derive(Clone)]
pub(super) struct Matrix<'a> {
    perturbation: &'a Perturbation,
    size: usize,
    entries: Vec<LinearBound>,
}

impl<'a> Matrix<'a> {
    pub fn new(defining: &Entries, size: usize, perturbation: &'a Perturbation) -> Matrix<'a> {
        let mut entries = vec![LinearBound::NONE; size * size];
        for row in 0..size {
            (entries[row], entries[row * size + row]) = (LinearBound::ZERO, LinearBound::ZERO);
        }
        defining.iter().for_each(|&(at, entry)| entries[at as usize] = entry);
        let mut matrix = Matrix { perturbation, size, entries };
        (0..size).for_each(|via| matrix.shorten(via, LinearBound::ZERO, via));
        matrix
    }

    fn at(&self, i: usize, j: usize) -> LinearBound {
        self.entries[i * self.size + j]
    }

    /// Takes each way that leads to `x`, by `bound` to `y`, and on from there, where that is shorter.
    fn shorten(&mut self, x: usize, bound: LinearBound, y: usize) {
        let size = self.size;
        for i in 0..size {
            if self.at(i, x).bound == Bound::NONE
                || x != y && self.at(i, x).bound + bound.bound >= self.at(i, y).bound
            {
                continue;
            }
            let to_y = self.at(i, x) + bound;
            for j in 0..size {
                if to_y.bound + self.entries[y * size + j].bound < self.entries[i * size + j].bound
                {
                    self.entries[i * size + j] = to_y + self.entries[y * size + j];
                }
            }
        }
    }

    fn locate(&self, it: &Constraint, lu_bounds: &LuBounds) -> (usize, LinearBound, usize) {
        (
            lu_bounds.row(it.left),
            LinearBound::decode(it.bound, self.perturbation),
            lu_bounds.row(it.right),
        )
    }

    fn refute(&self, (x, bound, y): (usize, LinearBound, usize)) -> Option<LinearBound> {
        (bound.bound + self.at(y, x).bound < Bound::ZERO).then(|| !(bound + self.at(y, x)))
    }

    pub fn constrain(
        &mut self,
        conjunction: &[Constraint],
        lu_bounds: &LuBounds,
    ) -> Result<(), Empty> {
        // Of several reasons, one that needs no condition is best.
        let mut reasons =
            conjunction.iter().filter_map(|it| self.refute(self.locate(it, lu_bounds)));
        if let Some(reason) = reasons.find(|&it| holds_throughout(it, self.perturbation)) {
            return Err(Empty(reason));
        }
        conjunction.iter().try_for_each(|it| self.tighten(self.locate(it, lu_bounds)))
    }

    fn tighten(&mut self, (x, bound, y): (usize, LinearBound, usize)) -> Result<(), Empty> {
        if let Some(reason) = self.refute((x, bound, y)) {
            return Err(Empty(reason));
        }
        if bound.bound < self.at(x, y).bound {
            self.shorten(x, bound, y);
        }
        Ok(())
    }

    /// Takes all of a transition but its guard.
    pub fn follow(
        &mut self,
        taken: &Transition,
        from: &LuBounds,
        to: &LuBounds,
    ) -> Result<(), Empty> {
        let source = |&clock: &Clock| match taken.assignments.iter().find(|it| it.clock == clock) {
            Some(it) => (from.row(it.source), it.offset),
            None => (from.row(clock), 0),
        };
        self.rearrange(&to.clocks.iter().map(source).collect::<Vec<_>>());
        self.constrain(&taken.entry, to)?;
        if taken.delay == Delay::None {
            return Ok(());
        }
        let (size, runs) = (self.size, |i: usize| i > 0 && !taken.stopped.contains(&to.clocks[i]));
        for i in (0..size).filter(|&i| runs(i)) {
            let still = if taken.stopped.is_empty() { 0..1 } else { 0..size };
            still
                .filter(|&j| !runs(j))
                .for_each(|j| self.entries[i * size + j] = LinearBound::NONE);
        }
        // After a delay above 0, no running clock is at the lower bound that it had before.
        let passed = (0..size).filter(|&i| runs(i) && taken.delay == Delay::Positive);
        for (i, least) in passed.map(|i| (i, self.at(0, i))).collect::<Vec<_>>() {
            self.tighten((0, LinearBound { bound: least.bound.open(), ..least }, i))?;
        }
        self.constrain(&taken.stay, to)
    }

    /// Makes each new clock an old one, plus the time of a code.
    pub fn rearrange(&mut self, sources: &[(usize, Ticks)]) {
        let mut entries = Vec::with_capacity(sources.len().pow(2));
        for &(i, plus) in sources {
            entries.extend(sources.iter().map(|&(j, minus)| match self.at(i, j) {
                entry if plus == minus || entry.bound == Bound::NONE => entry,
                entry => {
                    entry + LinearBound::decode(Bound::new(plus - minus, true), self.perturbation)
                }
            }));
        }
        (self.entries, self.size) = (entries, sources.len());
    }

    /// A zone that holds this one at the point: `Extra+LU` of Behrmann, Bouyer, Larsen and Pelánek (2006).
    pub fn extrapolate(&self, lu_bounds: &LuBounds) -> Entries {
        let exceeds = |bound: Bound, limit| {
            limit == NO_BOUND || bound.ticks() > self.perturbation.value(limit)
        };
        let is_beyond = |row: usize, limit: Ticks| {
            limit == NO_BOUND
                || self.at(0, row).bound < Bound::new(-self.perturbation.value(limit), true)
        };
        let is_past_upper: Vec<bool> =
            (0..self.size).map(|j| j > 0 && is_beyond(j, lu_bounds.upper[j])).collect();
        let mut kept = Entries::new();
        for (j, &upper) in lu_bounds.upper.iter().enumerate().skip(1).filter(|it| *it.1 != NO_BOUND)
        {
            let past = LinearBound::decode(Bound::new(-upper, false), self.perturbation);
            let least = if is_past_upper[j] { past } else { self.at(0, j) };
            kept.extend((least != LinearBound::ZERO).then_some((j as u32, least)));
        }
        for (i, &lower) in
            lu_bounds.lower.iter().enumerate().skip(1).filter(|it| !is_beyond(it.0, *it.1))
        {
            let columns = (0..self.size)
                .filter(|&j| j != i && !is_past_upper[j] && !exceeds(self.at(i, j).bound, lower));
            kept.extend(columns.map(|j| ((i * self.size + j) as u32, self.at(i, j))));
        }
        kept
    }

    /// The conditions on which it lies within a zone, if it does so at the point.
    pub fn lies_within(&self, zone: &Entries) -> Option<impl Iterator<Item = LinearBound>> {
        let own = |&(at, _): &(u32, LinearBound)| self.entries[at as usize];
        let is_within = zone.iter().all(|it| own(it).bound <= it.1.bound);
        is_within.then(|| zone.iter().map(move |it| own(it).within(it.1)))
    }
}

/// A zone, as a space sees it while it lists transitions. At first it says only what is so in all of the box,
/// since a guard may well fail later for a reason that needs no condition.
pub(super) struct Listing<'s, 'a> {
    matrix: &'s Matrix<'a>,
    lu_bounds: &'s LuBounds,
    /// The conditions on which the conjunctions that it was asked about are empty.
    reasons: RefCell<Vec<LinearBound>>,
}

impl<'s, 'a> Listing<'s, 'a> {
    pub fn new(matrix: &'s Matrix<'a>, lu_bounds: &'s LuBounds) -> Self {
        Listing { matrix, lu_bounds, reasons: RefCell::default() }
    }

    /// Those on which its answers are true.
    pub fn into_conditions(self) -> impl Iterator<Item = LinearBound> + use<> {
        self.reasons.into_inner().into_iter().skip(MOST_EMPTY_ADMITTED)
    }

    fn refute(&self, conjunction: &[Constraint]) -> Option<LinearBound> {
        match conjunction {
            [] => None,
            [only] => self.matrix.refute(self.matrix.locate(only, self.lu_bounds)),
            _ => self.matrix.clone().constrain(conjunction, self.lu_bounds).err().map(|it| it.0),
        }
    }
}

impl Valuations for Listing<'_, '_> {
    fn admits(&self, conjunction: &[Constraint]) -> bool {
        match self.refute(conjunction) {
            None => true,
            Some(reason) if holds_throughout(reason, self.matrix.perturbation) => false,
            Some(reason) => {
                let mut reasons = self.reasons.borrow_mut();
                reasons.push(reason);
                reasons.len() <= MOST_EMPTY_ADMITTED
            }
        }
    }

    fn implies(&self, constraint: Constraint) -> bool {
        let is_sure = |reason| holds_throughout(reason, self.matrix.perturbation);
        [constraint.left, constraint.right].iter().all(|&it| self.lu_bounds.find(it).is_some())
            && self.refute(&[!constraint]).is_some_and(is_sure)
    }
}
