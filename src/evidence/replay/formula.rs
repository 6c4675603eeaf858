//! Where each formula holds on a run, by the table of operators in the language's definition.

use std::ops::Not;
use std::sync::OnceLock;

use super::condition::{Undefined, Valuation};
use super::grid::HalfTick;
use super::signal::{Pen, Signal};
use super::temporal::{FlipBudget, OverBudget, combine, initially, just, reach};
use super::timeline::Timeline;
use crate::base::{Arena, Direction, Interval};
use crate::evidence::trace::Run;
use crate::model::{ChannelId, Element, FormulaId, FormulaKind, Role, System};

/// Reading a state for an atom stores nothing as a rule, so it counts for less than a flip.
const STATES_PER_FLIP: usize = 16;

/// Where part of a run is unknown, whether a formula holds for sure or only perhaps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Surely,
    Perhaps,
}

impl Not for Holds {
    type Output = Holds;
    fn not(self) -> Holds {
        if self == Holds::Surely { Holds::Perhaps } else { Holds::Surely }
    }
}

/// The signals of a run's formulas, each computed when it is first asked for.
pub(super) struct Truths<'a> {
    pub system: &'a System,
    pub timeline: Timeline<'a>,
    /// The positions that are left at once.
    fleeting: Signal,
    /// The positions of which nothing is known, if there are any.
    unknown: Option<Signal>,
    signals: Arena<FormulaId, [OnceLock<Signal>; 2]>,
}

impl<'a> Truths<'a> {
    pub fn new(system: &'a System, timeline: Timeline<'a>) -> Truths<'a> {
        let Timeline { ref entries, settled, period, width, .. } = timeline;
        let mut fleeting = Pen::new(settled, period);
        for pair in entries.windows(2).filter(|pair| width.tick(pair[0]) == width.tick(pair[1])) {
            fleeting.fill(pair[0]..pair[1]);
        }
        let (fleeting, signals) =
            (fleeting.finish(), system.formulas.map(|_, _| Default::default()));
        Truths { system, timeline, fleeting, unknown: None, signals }
    }

    /// The same, where the run's last state stands for whatever may follow from its time on.
    /// The states before number `first` stand for whatever went before it.
    pub fn with_open_ends(system: &'a System, timeline: Timeline<'a>, first: usize) -> Truths<'a> {
        let mut unknown = Pen::new(timeline.settled, timeline.period);
        unknown.fill(0..timeline.entries[first]);
        unknown.set_from(timeline.entries[timeline.entries.len() - 1], true);
        Truths { unknown: Some(unknown.finish()), ..Truths::new(system, timeline) }
    }

    pub fn signal(
        &self,
        formula: FormulaId,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<&Signal, OverBudget> {
        let cell =
            &self.signals[formula][usize::from(self.unknown.is_some() && how == Holds::Perhaps)];
        if let Some(signal) = cell.get() {
            return Ok(signal);
        }
        let mut signal = self.evaluate(formula, how, budget)?;
        if let Some(unknown) = &self.unknown {
            let blur = |known, is_unknown| if is_unknown { how == Holds::Perhaps } else { known };
            signal = combine(&signal, unknown, blur, budget)?;
        }
        Ok(cell.get_or_init(|| signal))
    }

    fn evaluate(
        &self,
        formula: FormulaId,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        use FormulaKind::*;
        let everywhere = Signal::constant(true, self.timeline.period);
        Ok(match self.system.formulas[formula].kind {
            Constant(value) => Signal::constant(value, self.timeline.period),
            Compare(..) | At(..) | Clock(..) | Timing(_) | Deadlock => {
                self.atom(formula, budget)?
            }
            Sent(ref channel) => self.sent(channel, budget)?,
            Labelled(_, f) => self.copy(f, how, budget)?,
            Not(f) => self.negation(f, how, budget)?,
            And(ref all) => self.junction(all, false, how, budget)?,
            Or(ref all) => self.junction(all, true, how, budget)?,
            Implies(f, g) => self.implication(f, g, how, budget)?,
            Iff(f, g) => {
                let (there, back) =
                    (self.implication(f, g, how, budget)?, self.implication(g, f, how, budget)?);
                combine(&there, &back, |there, back| there && back, budget)?
            }
            Until(way, window, f, g) => {
                let (f, g) = (self.signal(f, how, budget)?, self.signal(g, how, budget)?);
                self.reach(way, window, f, &combine(f, g, |f, g| f && g, budget)?, budget)?
            }
            Release(way, window, f, g) => {
                let (not_f, not_g) =
                    (self.negation(f, !how, budget)?, self.negation(g, !how, budget)?);
                self.reach(way, window, &not_f, &not_g, budget)?.negated()
            }
            Eventually(way, window, f) => {
                self.reach(way, window, &everywhere, self.signal(f, how, budget)?, budget)?
            }
            Always(way, window, f) => {
                let not_f = self.negation(f, !how, budget)?;
                self.reach(way, window, &everywhere, &not_f, budget)?.negated()
            }
            Just(way, f) => self.just(way, self.signal(f, how, budget)?, budget)?,
            Becomes(f, g) => self.becomes(
                self.signal(f, how, budget)?,
                self.signal(g, how, budget)?,
                how,
                budget,
            )?,
            Rises(f) => self.becomes(
                &self.negation(f, how, budget)?,
                self.signal(f, how, budget)?,
                how,
                budget,
            )?,
            Falls(f) => self.becomes(
                self.signal(f, how, budget)?,
                &self.negation(f, how, budget)?,
                how,
                budget,
            )?,
            Initially(f) => {
                initially(self.signal(f, how, budget)?, &self.fleeting, self.timeline.width)
            }
        })
    }

    fn atom(&self, atom: FormulaId, budget: &mut FlipBudget) -> Result<Signal, OverBudget> {
        let run = self.timeline.run;
        let holds = run.states.iter().map(|state| {
            match Valuation::new(self.system, state).condition(atom, Undefined::IsFalse) {
                Err(fault) if fault.is_limit() => Err(OverBudget),
                truth => Ok(truth == Ok(true)),
            }
        });
        let holds = holds.collect::<Result<Vec<bool>, _>>()?;
        self.write(budget, |pen, number, slot| pen.set_from(slot, holds[run.listed(number)]))
    }

    fn sent(
        &self,
        channel: &Element<ChannelId>,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        let (system, Timeline { run, width, .. }) = (self.system, &self.timeline);
        self.write(budget, |pen, number, slot| {
            let channel = Valuation::new(system, &run.states[run.listed(number)]).pick(channel);
            let is_sent = channel.is_some_and(|it| channels(system, run, number).contains(&it));
            pen.set_from(slot, is_sent);
            if !self.fleeting.at(slot) {
                pen.set_from(width.gap(slot), false);
            }
        })
    }

    /// Lets each state of the unrolled run write, given its number and its slot.
    fn write(
        &self,
        budget: &mut FlipBudget,
        write: impl Fn(&mut Pen, u128, HalfTick),
    ) -> Result<Signal, OverBudget> {
        let Timeline { run, ref entries, settled, period, .. } = self.timeline;
        budget.spend((run.states.len() / STATES_PER_FLIP) as i128)?;
        let mut pen = Pen::new(settled, period);
        (0..).zip(entries).for_each(|(number, &slot)| write(&mut pen, number, slot));
        let signal = pen.finish();
        budget.spend(signal.count_flips(0..signal.settled() + period))?;
        Ok(signal)
    }

    fn copy(
        &self,
        f: FormulaId,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        let signal = self.signal(f, how, budget)?;
        budget.spend(signal.count_flips(0..signal.settled() + signal.period()))?;
        Ok(signal.clone())
    }

    fn negation(
        &self,
        f: FormulaId,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        Ok(self.copy(f, !how, budget)?.negated())
    }

    fn implication(
        &self,
        f: FormulaId,
        g: FormulaId,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        combine(self.signal(f, !how, budget)?, self.signal(g, how, budget)?, |f, g| !f || g, budget)
    }

    /// A disjunction if `decisive` is true, and else a conjunction.
    fn junction(
        &self,
        operands: &[FormulaId],
        decisive: bool,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        let mut result = Signal::constant(!decisive, self.timeline.period);
        for &operand in operands {
            let next = self.signal(operand, how, budget)?;
            if next.as_constant() != Some(!decisive) {
                result = combine(&result, next, |f, g| if f == decisive { f } else { g }, budget)?;
            }
        }
        Ok(result)
    }

    fn reach(
        &self,
        way: Direction,
        window: Interval,
        path: &Signal,
        goal: &Signal,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        let Timeline { grid, width, .. } = self.timeline;
        reach(way, window.map(|it| grid.place(it)), path, goal, width, budget)
    }

    fn just(
        &self,
        way: Direction,
        f: &Signal,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        just(way, f, &self.fleeting, self.timeline.width, budget)
    }

    fn becomes(
        &self,
        f: &Signal,
        g: &Signal,
        how: Holds,
        budget: &mut FlipBudget,
    ) -> Result<Signal, OverBudget> {
        let mut next = self.just(Direction::Future, g, budget)?;
        // Time may pass after the last position that is known, although the open end shares its time.
        if self.unknown.is_none() || how == Holds::Surely {
            next = combine(&next, &self.fleeting, |next, fleeting| next && !fleeting, budget)?;
        }
        let after = combine(g, &next, |now, next| now || next, budget)?;
        combine(
            &self.just(Direction::Past, f, budget)?,
            &after,
            |before, after| before && after,
            budget,
        )
    }
}

/// The channels that the step into state number `state` of the unrolled run sends or joins on.
pub(super) fn channels(system: &System, run: &Run, state: u128) -> Vec<ChannelId> {
    let Some(before) = state.checked_sub(1) else { return Vec::new() };
    let mut before = Valuation::new(system, &run.states[run.listed(before)]);
    let edges = run.states[run.listed(state)].edges.iter();
    let messages = edges.filter_map(|&edge| system.edge(edge).message.as_ref());
    let sent = messages.filter(|message| message.role != Role::Receive);
    let mut channels: Vec<_> = sent.filter_map(|message| before.pick(&message.channel)).collect();
    channels.dedup();
    channels
}
