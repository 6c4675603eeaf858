//! Where each formula holds on a run, by the table of operators in the language's definition.

use std::sync::OnceLock;

use super::condition::Valuation;
use super::grid::{Grid, Place};
use super::signal::{Pen, Signal};
use super::temporal::{Budget, OverBudget, combine, initially, just, reach};
use crate::base::{Arena, Direction};
use crate::evidence::trace::Run;
use crate::model::{FormulaId, FormulaKind, System};

/// Reading a state for an atom stores nothing as a rule, so it counts for less than a flip.
const STATES_PER_FLIP: usize = 16;

/// The signals of a run's formulas, each computed when it is first asked for.
pub(super) struct Truths<'a> {
    pub system: &'a System,
    pub run: &'a Run,
    pub grid: Grid,
    /// The place of each state.
    pub places: Vec<Place>,
    /// The index of the first state that repeats, or the number of states.
    pub loop_index: usize,
    pub period: Place,
    signals: Arena<FormulaId, OnceLock<Signal>>,
}

impl<'a> Truths<'a> {
    /// `run` must be well formed, and lie on `grid`.
    pub fn new(system: &'a System, run: &'a Run, grid: Grid) -> Truths<'a> {
        Truths {
            system,
            run,
            grid,
            places: run.states.iter().map(|state| grid.place(state.time)).collect(),
            loop_index: run.loop_index(),
            period: grid.place(run.period()),
            signals: system.formulas.map(|_, _| OnceLock::new()),
        }
    }

    pub fn signal(&self, formula: FormulaId, budget: &mut Budget) -> Result<&Signal, OverBudget> {
        if let Some(signal) = self.signals[formula].get() {
            return Ok(signal);
        }
        let signal = self.evaluate(formula, budget)?;
        Ok(self.signals[formula].get_or_init(|| signal))
    }

    fn evaluate(&self, formula: FormulaId, budget: &mut Budget) -> Result<Signal, OverBudget> {
        use FormulaKind::*;
        let everywhere = Signal::constant(true, self.period);
        Ok(match self.system.formulas[formula].kind {
            Constant(value) => Signal::constant(value, self.period),
            Compare(..) | At(..) | Clock(..) | Timing(_) | Sent(_) | Deadlock => {
                self.atom(formula, budget)?
            }
            Labelled(_, f) => self.copy(f, budget)?,
            Not(f) => self.copy(f, budget)?.negated(),
            And(ref all) => self.junction(all, false, budget)?,
            Or(ref all) => self.junction(all, true, budget)?,
            Implies(f, g) => self.connect(f, g, |f, g| !f || g, budget)?,
            Iff(f, g) => self.connect(f, g, |f, g| f == g, budget)?,
            Until(direction, window, f, g) => {
                let both = self.connect(f, g, |f, g| f && g, budget)?;
                reach(direction, self.grid.window(window), self.signal(f, budget)?, &both, budget)?
            }
            Release(direction, window, f, g) => {
                let (not_f, not_g) =
                    (self.copy(f, budget)?.negated(), self.copy(g, budget)?.negated());
                reach(direction, self.grid.window(window), &not_f, &not_g, budget)?.negated()
            }
            Eventually(direction, window, f) => {
                let f = self.signal(f, budget)?;
                reach(direction, self.grid.window(window), &everywhere, f, budget)?
            }
            Always(direction, window, f) => {
                let not_f = self.copy(f, budget)?.negated();
                reach(direction, self.grid.window(window), &everywhere, &not_f, budget)?.negated()
            }
            Just(direction, f) => just(direction, self.signal(f, budget)?, budget)?,
            Becomes(f, g) => becomes(self.signal(f, budget)?, self.signal(g, budget)?, budget)?,
            Rises(f) => becomes(&self.copy(f, budget)?.negated(), self.signal(f, budget)?, budget)?,
            Falls(f) => becomes(self.signal(f, budget)?, &self.copy(f, budget)?.negated(), budget)?,
            Initially(f) => initially(self.signal(f, budget)?),
        })
    }

    fn atom(&self, atom: FormulaId, budget: &mut Budget) -> Result<Signal, OverBudget> {
        let states = &self.run.states;
        budget.spend((states.len() / STATES_PER_FLIP) as i128)?;
        let holds = |index: usize| Valuation::of(self.system, &states[index], None).holds(atom);
        // The time before the loop's first change has other values on later turns than on the first.
        let settled = self.places[self.loop_index.min(states.len() - 1)];
        let mut pen = Pen::new(settled, self.period);
        for (index, &place) in self.places.iter().enumerate() {
            pen.set_from(place, holds(index));
        }
        if self.loop_index < states.len() {
            pen.set_from(settled + self.period, holds(self.loop_index));
        }
        let signal = pen.finish();
        budget.spend(signal.count_flips(0..settled + self.period))?;
        Ok(signal)
    }

    fn copy(&self, f: FormulaId, budget: &mut Budget) -> Result<Signal, OverBudget> {
        let signal = self.signal(f, budget)?;
        budget.spend(signal.count_flips(0..signal.settled() + self.period))?;
        Ok(signal.clone())
    }

    fn connect(
        &self,
        f: FormulaId,
        g: FormulaId,
        operator: fn(bool, bool) -> bool,
        budget: &mut Budget,
    ) -> Result<Signal, OverBudget> {
        combine(self.signal(f, budget)?, self.signal(g, budget)?, operator, budget)
    }

    /// `decisive` where any operand is.
    fn junction(
        &self,
        operands: &[FormulaId],
        decisive: bool,
        budget: &mut Budget,
    ) -> Result<Signal, OverBudget> {
        let mut result = Signal::constant(!decisive, self.period);
        for &operand in operands {
            let next = self.signal(operand, budget)?;
            if next.as_constant() != Some(!decisive) {
                result = combine(&result, next, |f, g| if f == decisive { f } else { g }, budget)?;
            }
        }
        Ok(result)
    }
}

fn becomes(f: &Signal, g: &Signal, budget: &mut Budget) -> Result<Signal, OverBudget> {
    let before = just(Direction::Past, f, budget)?;
    let after = combine(g, &just(Direction::Future, g, budget)?, |now, next| now || next, budget)?;
    combine(&before, &after, |before, after| before && after, budget)
}
