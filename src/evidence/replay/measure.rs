//! The evidence for a `sup` or `inf`: a run that comes up to a value, or runs that exceed every value.

use super::behaviour::Behaviour;
use super::grid::Grid;
use super::reading::{LARGEST, Reading};
use super::shape;
use super::walk::{Stay, step, walk};
use super::walker::Walker;
use crate::base::Time;
use crate::evidence::trace::{Ending, Pump, Run};
use crate::model::{ClockId, Element, FormulaId, Quantity, System};

/// A delay is lengthened once for each comparison whose truth it changes, and those are few.
const MOST_WAITS: usize = 10_000;

impl Behaviour<'_> {
    /// The value of `quantity` at the end of a run that stops, if `condition` holds there.
    pub fn read_end(&self, condition: FormulaId, quantity: &Quantity) -> Option<Time> {
        let Ending::Stop { attained: true, .. } = self.run().ending else { return None };
        self.at_end(|now, end| {
            now.valuation().holds(condition).ok().filter(|&holds| holds)?;
            match quantity {
                Quantity::Number(it) => Some(it.unit * now.valuation().value(it.term).ok()?.into()),
                Quantity::Clock(it) => Some(self.clock(now.valuation().element(it).ok()?, end)),
            }
        })?
    }
}

/// Whether, from some number of turns on, the runs of `pump` keep the rules of the automata, end
/// where `condition` holds, and leave `clock` larger by the same amount after each further round.
pub(crate) fn grows_for_ever(
    system: &System,
    pump: &Pump,
    condition: FormulaId,
    clock: &Element<ClockId>,
) -> bool {
    let Some(grid) = check_shape(system, pump) else { return false };
    let (exit, lasso, mut grows) = (PumpExit { pump, condition, clock }, &pump.lasso, false);
    // The walk visits rounds until no comparison changes any more, so its last answer stays true.
    let walked = walk(system, lasso, grid, |Stay { walker, number, .. }| {
        if lasso.repeated().is_empty() && number as usize == lasso.states.len() - 1 {
            grows = exit.follows_any_wait(walker);
        } else if lasso.listed(number) == lasso.states.len() - 1 {
            let tips_after;
            (grows, tips_after) = exit.follow(walker.clone());
            tips_after.into_iter().for_each(|rounds| walker.rounds.note(rounds));
        }
    });
    walked.is_ok() && grows
}

fn check_shape(system: &System, Pump { lasso, exit, end }: &Pump) -> Option<Grid> {
    let states = [&lasso.states[..], exit].concat();
    let once = Run { states, ending: Ending::Stop { time: *end, attained: true } };
    shape::check(system, lasso).and(shape::check(system, &once)).ok()?;
    let times = once.states.iter().map(|it| it.time).chain([*end, lasso.period()]);
    Grid::new(system, times).ok().filter(|_| lasso.diverges())
}

struct PumpExit<'a> {
    pump: &'a Pump,
    condition: FormulaId,
    clock: &'a Element<ClockId>,
}

impl PumpExit<'_> {
    /// From the last state of a turn: whether the exit leads to the condition with a clock that
    /// gains in each round, and after how many rounds that answer may be another.
    fn follow(&self, mut walker: Walker) -> (bool, Option<i128>) {
        let Pump { lasso, exit, end } = self.pump;
        let later = walker.state.time - lasso.states[lasso.states.len() - 1].time;
        for after in exit {
            match step(&walker, after.time + later, after) {
                Ok(next) => walker = next,
                Err(_) => return (false, walker.rounds.take()),
            }
        }
        let now = walker.at(*end + later);
        let gains = |clock: ClockId| walker.clocks[clock].drift > 0;
        let grows = walker.stay(Some(now.waited.value)).is_ok()
            && now.valuation().holds(self.condition) == Ok(true)
            && now.valuation().element(self.clock).is_ok_and(gains);
        (grows, walker.rounds.take())
    }

    /// The same for a loop with no steps, each turn of which only lets the clocks run on.
    fn follows_any_wait(&self, walker: &Walker) -> bool {
        let period = walker.grid.place(self.pump.lasso.period());
        let mut waited = Reading { drift: period, ..Reading::default() };
        for _ in 0..MOST_WAITS {
            let clocks = walker.clocks.map(|_, reading| reading.after(waited));
            let (grows, tips_after) = self.follow(Walker { clocks, ..walker.clone() });
            let Some(turns) = tips_after else { return grows };
            waited.value = waited.value.saturating_add(turns.saturating_mul(period));
            if waited.value >= LARGEST {
                break;
            }
        }
        false
    }
}
