//! Conditions that read clocks, as the sets of valuations that meet them.

use super::code::{Break, Value};
use super::constraint::{Clock, Constraint};
use super::evaluate::Evaluator;
use super::federation::{Conjunction, Federation, Valuations, conjoin, subtract};
use super::ticks::clock_of;
use crate::base::Halt;
use crate::model::{Comparison, FormulaId, FormulaKind};

/// A federation with more conjunctions than this would take the search too long to be of use.
const MOST_CONJUNCTIONS: usize = 20_000;

impl Evaluator<'_> {
    /// The constraints of an atom on one clock, and whether the atom says that all of them hold.
    pub(super) fn constraints(
        &mut self,
        atom: FormulaId,
    ) -> Value<(impl Iterator<Item = Constraint> + use<>, bool)> {
        let ((clocks, ticks), comparison) = match self.layout.system.formulas[atom].kind {
            FormulaKind::Timing(ref timing) => (self.timing(timing)?, timing.comparison),
            FormulaKind::Clock(clock, comparison, bound) => {
                let ticks =
                    self.layout.ticks(bound).map_err(|halt| self.scratch.effects.give_up(halt))?;
                (((clock_of(clock), Clock::ZERO), ticks), comparison)
            }
            _ => unreachable!("only these atoms read a clock"),
        };
        Ok((Constraint::comparing(clocks, comparison, ticks), comparison != Comparison::Unequal))
    }
}

/// Reads any Boolean combination of conditions, from left to right.
pub(crate) struct Conditions<'a, 'b> {
    pub evaluator: &'a mut Evaluator<'b>,
    pub among: &'a dyn Valuations,
    /// The valuations that are not deadlocked, if the formula asks.
    pub escapes: &'a [Conjunction],
}

/// An operand, with the value at which it decides its conjunction or disjunction.
type Junct = (FormulaId, bool);

impl Conditions<'_, '_> {
    /// Where `formula` is defined and has this truth value.
    pub fn when(&mut self, formula: FormulaId, truth: bool) -> Federation {
        let layout = self.evaluator.layout;
        if !layout.analysis.timed[formula] {
            return everything_if(self.evaluator.truth(formula) == Ok(truth));
        }
        match layout.system.formulas[formula].kind {
            FormulaKind::Labelled(_, f) => self.when(f, truth),
            FormulaKind::Not(f) => self.when(f, !truth),
            FormulaKind::Deadlock if truth => subtract(Vec::new(), self.escapes, self.among),
            FormulaKind::Deadlock => self.meet(&everything_if(true), self.escapes),
            FormulaKind::Iff(f, g) => [true, false]
                .into_iter()
                .flat_map(|left| {
                    let (left, right) = (self.when(f, left), self.when(g, left == truth));
                    self.meet(&left, &right)
                })
                .collect(),
            FormulaKind::Clock(..) | FormulaKind::Timing(_) => {
                let conjunctions: Federation = match self.evaluator.constraints(formula) {
                    Ok((all, holds)) if holds == truth => vec![all.collect()],
                    Ok((all, _)) => all.map(|constraint| vec![!constraint]).collect(),
                    Err(_) => everything_if(self.evaluator.lenient && !truth),
                };
                self.meet(&everything_if(true), &conjunctions)
            }
            ref junction => match list_operands(junction) {
                (operands, decided) if decided == truth => self.when_decided(operands),
                (operands, _) => self.when_undecided(operands),
            },
        }
    }

    /// Where all of `formulas` hold.
    pub(super) fn when_all(&mut self, formulas: &[FormulaId]) -> Federation {
        self.when_undecided(formulas.iter().map(|&it| (it, false)))
    }

    /// Where no operand decides. Most operands read no clock, and cost no federation.
    fn when_undecided(&mut self, operands: impl Iterator<Item = Junct>) -> Federation {
        let mut all: Option<Federation> = None;
        for (operand, decisive) in operands {
            if self.evaluator.layout.analysis.timed[operand] {
                let next = self.when(operand, !decisive);
                all = Some(match all {
                    Some(all) => self.meet(&all, &next),
                    None => next,
                });
            } else if self.evaluator.truth(operand) != Ok(!decisive) {
                return Federation::new();
            }
            if all.as_ref().is_some_and(Vec::is_empty) {
                break;
            }
        }
        all.unwrap_or_else(|| everything_if(true))
    }

    fn when_decided(&mut self, operands: impl Iterator<Item = Junct>) -> Federation {
        let (mut found, mut reached) = (Federation::new(), everything_if(true));
        for (operand, decisive) in operands {
            let deciding = self.when(operand, decisive);
            if !deciding.is_empty() {
                found.extend(self.meet(&reached, &deciding));
                if found.iter().any(Vec::is_empty) {
                    return everything_if(true);
                }
            }
            // Where an earlier operand is defined, it does no harm if it decides too.
            if self.is_partial(operand) {
                let passed = self.when(operand, !decisive);
                reached = self.meet(&reached, &passed);
            }
        }
        found
    }

    /// Where the conjunction of `formulas` meets an undefined term, and of which kind that is.
    pub fn when_undefined(&mut self, formulas: &[FormulaId]) -> Vec<(Conjunction, Break)> {
        match formulas.iter().any(|&it| self.is_partial(it)) {
            true => {
                self.find_undefined(&formulas.iter().map(|&it| (it, false)).collect::<Vec<_>>())
            }
            false => Vec::new(),
        }
    }

    fn find_undefined(&mut self, operands: &[Junct]) -> Vec<(Conjunction, Break)> {
        let (mut found, mut reached) = (Vec::new(), everything_if(true));
        let Some(last) = operands.iter().rposition(|it| self.is_partial(it.0)) else {
            return found;
        };
        for (at, &(operand, decisive)) in operands[..=last].iter().enumerate() {
            for (conjunction, cause) in self.undefined(operand) {
                found.extend(self.meet(&reached, &[conjunction]).into_iter().map(|it| (it, cause)));
            }
            if at < last {
                let passed = self.when(operand, !decisive);
                reached = self.meet(&reached, &passed);
            }
        }
        found
    }

    fn undefined(&mut self, formula: FormulaId) -> Vec<(Conjunction, Break)> {
        let layout = self.evaluator.layout;
        let cause = match layout.system.formulas[formula].kind {
            _ if !self.is_partial(formula) => None,
            _ if !layout.analysis.timed[formula] => self.evaluator.truth(formula).err(),
            FormulaKind::Timing(_) => self.evaluator.constraints(formula).err(),
            FormulaKind::Labelled(_, f) | FormulaKind::Not(f) => return self.undefined(f),
            FormulaKind::Iff(f, g) => return [self.undefined(f), self.undefined(g)].concat(),
            ref junction => return self.find_undefined(&Vec::from_iter(list_operands(junction).0)),
        };
        cause.map(|cause| (Conjunction::new(), cause)).into_iter().collect()
    }

    fn is_partial(&self, formula: FormulaId) -> bool {
        !self.evaluator.lenient && self.evaluator.layout.analysis.partial[formula]
    }

    fn meet(&mut self, first: &[Conjunction], second: &[Conjunction]) -> Federation {
        if first.len() * second.len() > MOST_CONJUNCTIONS {
            let reason = "a condition on clocks has too many cases".to_owned();
            self.evaluator.scratch.effects.give_up(Halt::GaveUp(reason));
            return Federation::new();
        }
        conjoin(first, second, self.among)
    }
}

fn everything_if(truth: bool) -> Federation {
    if truth { vec![Conjunction::new()] } else { Federation::new() }
}

/// The operands of `and`, `or` or `implies`, and the value that it has if one of them decides.
pub(crate) fn list_operands(junction: &FormulaKind) -> (impl Iterator<Item = Junct>, bool) {
    let (premise, rest, decided) = match junction {
        FormulaKind::And(all) => (None, &all[..], false),
        FormulaKind::Or(all) => (None, &all[..], true),
        FormulaKind::Implies(f, g) => (Some((*f, false)), std::slice::from_ref(g), true),
        _ => unreachable!("a condition has no other connective"),
    };
    (premise.into_iter().chain(rest.iter().map(move |&it| (it, decided))), decided)
}
