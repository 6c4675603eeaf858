//! Where the transitions from a parametric zone lead.

use rustc_hash::FxHashMap;

use super::conditions::LinearBound;
use super::matrix::{Empty, Entries, Listing, Matrix};
use super::{Aborts, perturbation_of};
use crate::base::Halt;
use crate::engines::zones::dbm::LuBounds;
use crate::engines::zones::search::SearchSetup;
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::{Permutation, Symmetry, Twins};
use crate::model::Perturbation;
use crate::network::{Bound, Clock, Fault, Status, Transition, Transitions};

/// An entry is a sum of at most one stored entry for each clock, so slopes then stay within 32 bits.
const MOST_CLOCKS: usize = 250;
const STEEPEST_SLOPE: i32 = 1 << 20;

/// A discrete state with a parametric zone.
pub(super) struct Node {
    pub discrete: Box<[i64]>,
    pub zone: Entries,
}

pub(super) enum Successor<'s, 'a> {
    /// There is none, on this condition.
    None(LinearBound),
    /// The transition ends a run that is sought.
    Accepted,
    Zone {
        discrete: &'s [i64],
        lu_bounds: &'s LuBounds,
        matrix: &'s Matrix<'a>,
    },
}

pub(super) struct Successors<'a> {
    pub space: Box<dyn Space + 'a>,
    pub perturbation: &'a Perturbation,
    pub symmetry: Symmetry,
    seeks_aborts: bool,
    transitions: Transitions,
    twins: Twins,
    /// Those on which no transition is missing from the last list.
    pub conditions: Vec<LinearBound>,
}

impl<'a> Successors<'a> {
    pub fn new(
        setup: &SearchSetup<'a>,
        symmetry: Symmetry,
        aborts: Aborts,
    ) -> Result<Successors<'a>, Halt> {
        Ok(Successors {
            space: setup.space()?,
            perturbation: perturbation_of(setup.system),
            symmetry,
            seeks_aborts: aborts == Aborts::RuledOut && setup.system.dialect.aborts(),
            transitions: Transitions::default(),
            twins: Twins::default(),
            conditions: Vec::new(),
        })
    }

    /// Visits each transition from a node, or from the start, but for mirror images. False as soon as a visit is.
    pub fn visit(
        &mut self,
        node: Option<&Node>,
        mut visit: impl FnMut(&Self, &Transition, Successor) -> bool,
    ) -> Result<bool, Halt> {
        let (mut from, mut to) = (LuBounds::default(), LuBounds::default());
        let source = self.list_transitions(node, &mut from)?;
        for (choice, taken) in self.transitions.iter().enumerate() {
            let is_sought = match taken.status {
                Status::Fault(fault) => self.seeks_aborts && !matches!(fault, Fault::Stall(..)),
                _ => !self.twins.is_mirrored(&self.symmetry, &self.transitions, choice),
            };
            if !is_sought {
                continue;
            }
            let (mut matrix, mut sorted) = (source.clone(), Vec::new());
            let arrival = matrix.constrain(&taken.guard, &from).and_then(|()| {
                if !taken.has_target() {
                    return Ok(Successor::Accepted);
                }
                self.space.lu_bounds(&taken.target, &mut to);
                matrix.follow(taken, &from, &to)?;
                let is_sorted = self.sort(taken, (&mut matrix, &mut to), &mut sorted);
                let discrete = if is_sorted { &sorted } else { &taken.target };
                Ok(Successor::Zone { discrete, lu_bounds: &to, matrix: &matrix })
            });
            if !visit(self, taken, arrival.unwrap_or_else(|Empty(it)| Successor::None(it))) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn list_transitions(
        &mut self,
        node: Option<&Node>,
        lu_bounds: &mut LuBounds,
    ) -> Result<Matrix<'a>, Halt> {
        let Some(Node { discrete, zone }) = node else {
            lu_bounds.clear(Clock::ZERO.index() + 1);
            lu_bounds.settle(false);
            (self.twins, self.conditions) = Default::default();
            self.space.start(&mut self.transitions)?;
            return Ok(Matrix::new(&Entries::new(), 1, self.perturbation));
        };
        self.space.lu_bounds(discrete, lu_bounds);
        let mut slopes = zone.iter().flat_map(|it| it.1.slope);
        if lu_bounds.len() > MOST_CLOCKS || slopes.any(|it| it.abs() > STEEPEST_SLOPE) {
            return Err(Halt::GaveUp(
                "a zone is too large to be followed with its constants".to_owned(),
            ));
        }
        if !self.symmetry.is_trivial() {
            // Twins must agree at every point, so each distinct bound gets a number.
            let mut numbers = FxHashMap::default();
            let square = spread(zone, lu_bounds.len(), |it| {
                let next = numbers.len() as i64;
                *numbers.entry(it).or_insert(next)
            });
            self.symmetry.list_twins((discrete, lu_bounds, &square), &mut self.twins);
        }
        let matrix = Matrix::new(zone, lu_bounds.len(), self.perturbation);
        let listing = Listing::new(&matrix, lu_bounds);
        self.space.transitions(&mut discrete.clone(), &listing, &mut self.transitions)?;
        self.conditions = listing.into_conditions().collect();
        Ok(matrix)
    }

    /// Whether the symmetry has put the successor in another order.
    fn sort(
        &self,
        taken: &Transition,
        (matrix, lu_bounds): (&mut Matrix, &mut LuBounds),
        sorted: &mut Vec<i64>,
    ) -> bool {
        if !self.symmetry.sorts(taken.status) {
            return false;
        }
        let square = spread(&matrix.extrapolate(lu_bounds), lu_bounds.len(), |it| it.bound.0);
        let mut permutation = Permutation::default();
        self.symmetry.sort((&taken.target, lu_bounds, &square), &mut permutation, sorted);
        if permutation.is_identity() {
            return false;
        }
        let (before, mut rows) = (std::mem::take(lu_bounds), Vec::new());
        self.symmetry.permute_discrete(&permutation, &taken.target, sorted);
        self.space.lu_bounds(sorted, lu_bounds);
        self.symmetry.list_rows(&permutation, (&before, lu_bounds), &mut rows);
        matrix.rearrange(&rows.into_iter().map(|row| (row, 0)).collect::<Vec<_>>());
        true
    }
}

/// A number for each position of a zone's matrix.
fn spread(zone: &Entries, size: usize, mut number: impl FnMut(LinearBound) -> i64) -> Vec<i64> {
    let mut square = vec![Bound::NONE.0 >> 8; size * size];
    square[..size].fill(number(LinearBound::ZERO));
    zone.iter().for_each(|&(at, entry)| square[at as usize] = number(entry));
    square
}
