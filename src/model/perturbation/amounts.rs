//! The codes of bounds and resets, which may depend on variables.

use num_traits::{CheckedMul, CheckedSub};

use super::coder::{Coder, count, number};
use super::{Number, too_large};
use crate::base::{Halt, Time};
use crate::model::{Amount, Arithmetic, FormulaKind, Parametric, Target, Term, TermId, TermKind};

/// Terms share operands, so a small one may have a vast number of cases.
const MOST_NEW_TERMS: usize = 2_000_000;

impl Coder<'_> {
    pub fn code_amounts(&mut self) -> Result<(), Halt> {
        let Parametric { system, slopes, .. } = self.parametric;
        let is_varied = |it: &Amount| slopes.contains_key(&it.term);
        for (id, formula) in system.formulas.iter() {
            if let FormulaKind::Timing(mut timing) = formula.kind.clone()
                && is_varied(&timing.bound)
            {
                timing.bound = self.code_amount(timing.bound, false)?;
                self.system.formulas[id].kind = FormulaKind::Timing(timing);
            }
        }
        for (automaton, edges) in system.automata.iter().map(|(id, it)| (id, &it.edges)) {
            for (edge, resets) in edges.iter().map(|(id, it)| (id, &it.resets)) {
                for (at, value) in resets.iter().map(|it| it.value.filter(is_varied)).enumerate() {
                    let Some(value) = value else { continue };
                    let value = Some(self.code_amount(value, true)?);
                    self.system.automata[automaton].edges[edge].resets[at].value = value;
                }
            }
        }
        for (id, term) in system.terms.iter() {
            if let TermKind::Assign(target @ Target::Clock(_), value) = &term.kind
                && slopes.contains_key(value)
            {
                let value = Amount { term: *value, unit: Time::new(Number::ONE) };
                let code = self.code_amount(value, true)?.term;
                let (kind, bounds) =
                    (TermKind::Assign(target.clone(), code), self.system.terms[code].bounds);
                self.system.terms[id] = Term { kind, bounds };
            }
        }
        Ok(())
    }

    fn code_amount(&mut self, amount: Amount, is_reset: bool) -> Result<Amount, Halt> {
        let term = self.code_sum(self.list_summands(amount).ok_or_else(too_large)?, is_reset)?;
        self.perturbation.codes.insert(term);
        Ok(Amount { term, unit: Time::new(self.step) })
    }

    /// Choices and tables stay on the outside, so that each time that a reset may give has its own code.
    fn code_sum(
        &mut self,
        mut summands: Vec<(TermId, i128)>,
        is_reset: bool,
    ) -> Result<TermId, Halt> {
        for (term, _) in &mut summands {
            while let TermKind::Written(_, inner) = self.system.terms[*term].kind {
                *term = inner;
            }
        }
        if self.system.terms.len() > self.parametric.system.terms.len() + MOST_NEW_TERMS {
            return Err(Halt::GaveUp("a time has too many cases".to_owned()));
        }
        if let TermKind::Choice(test, ..) = self.system.terms[summands[0].0].kind {
            let [a, b] = [true, false].map(|truth| {
                let pick = |&(term, factor): &(TermId, i128)| match self.system.terms[term].kind {
                    TermKind::Choice(own, a, b) if own == test => {
                        (if truth { a } else { b }, factor)
                    }
                    _ => (term, factor),
                };
                self.code_sum(summands.iter().map(pick).collect(), is_reset)
            });
            let ((a, b), terms) = ((a?, b?), &mut self.system.terms);
            let bounds = (
                terms[a].bounds.0.min(terms[b].bounds.0),
                terms[a].bounds.1.max(terms[b].bounds.1),
            );
            return Ok(terms.push(Term { kind: TermKind::Choice(test, a, b), bounds }));
        }
        let Some((shape, mut codes)) = self.tabulate(&summands)? else {
            let sum = self.add_up(&summands).ok_or_else(too_large)?;
            let (least, terms) = (self.system.terms[sum].bounds.0, &self.system.terms);
            let has_one_slope =
                summands[1..].iter().all(|it| terms[it.0].bounds.0 == terms[it.0].bounds.1);
            if is_reset && (!has_one_slope || self.fix_reset(least)? != least || least < 0) {
                let reason =
                    "a clock is set to a time that depends on variables and may be negative";
                return Err(Halt::GaveUp(reason.to_owned()));
            }
            return Ok(sum);
        };
        for code in codes.iter_mut().filter(|_| is_reset) {
            *code = self.fix_reset(*code)?;
        }
        let bounds = codes.iter().fold((i64::MAX, i64::MIN), |(a, b), &it| (a.min(it), b.max(it)));
        let kind = match shape {
            TermKind::Table { name, first, index, .. } => {
                TermKind::Table { name, values: codes.into(), first, index }
            }
            _ => TermKind::Constant(codes[0]),
        };
        Ok(self.system.terms.push(Term { kind, bounds }))
    }

    /// The terms, each with a factor, that add up to an amount's code. Its own comes first.
    fn list_summands(&self, amount: Amount) -> Option<Vec<(TermId, i128)>> {
        let mut summands = vec![(amount.term, count(number(amount.unit), self.step)?)];
        for &(at, slope) in &self.parametric.slopes[&amount.term] {
            let shift = self.moved[at].checked_sub(&self.parametric.parameters[at].value)?;
            summands.push((slope.term, count(number(slope.unit).checked_mul(&shift)?, self.step)?));
        }
        Some(summands)
    }

    /// Each value of a sum of constants and of tables over one index, with one of those that has them all.
    fn tabulate(&self, summands: &[(TermId, i128)]) -> Result<Option<(TermKind, Vec<i64>)>, Halt> {
        let (mut shape, mut sums) = (TermKind::Constant(0), vec![0i128]);
        for &(term, factor) in summands {
            let kind = &self.system.terms[term].kind;
            let values = match (kind, &shape) {
                (TermKind::Constant(value), _) => std::slice::from_ref(value),
                (TermKind::Table { values, .. }, TermKind::Constant(_)) if !values.is_empty() => {
                    (sums, shape) = (vec![sums[0]; values.len()], kind.clone());
                    values
                }
                (
                    TermKind::Table { values, first, index, .. },
                    TermKind::Table { first: own_first, index: own_index, .. },
                ) if (first, index, values.len()) == (own_first, own_index, sums.len()) => values,
                _ => return Ok(None),
            };
            for (sum, &value) in sums.iter_mut().zip(values.iter().cycle()) {
                *sum = sum.saturating_add(factor * i128::from(value));
            }
        }
        let codes = sums.into_iter().map(narrow).collect::<Option<_>>().ok_or_else(too_large)?;
        Ok(Some((shape, codes)))
    }

    fn add_up(&mut self, summands: &[(TermId, i128)]) -> Option<TermId> {
        let terms = &mut self.system.terms;
        let mut sum = terms.push(Term { kind: TermKind::Constant(0), bounds: (0, 0) });
        for &(term, factor) in summands {
            let ((low, high), (least, most)) = (terms[term].bounds, terms[sum].bounds);
            let (a, b) = (narrow(factor * i128::from(low))?, narrow(factor * i128::from(high))?);
            let factor = narrow(factor)?;
            let factor =
                terms.push(Term { kind: TermKind::Constant(factor), bounds: (factor, factor) });
            let kind = TermKind::Arithmetic(Arithmetic::Multiply, term, factor);
            let product = terms.push(Term { kind, bounds: (a.min(b), a.max(b)) });
            let bounds = (narrow((least + a.min(b)).into())?, narrow((most + a.max(b)).into())?);
            sum = terms
                .push(Term { kind: TermKind::Arithmetic(Arithmetic::Add, sum, product), bounds });
        }
        Some(sum)
    }
}

fn narrow(code: i128) -> Option<i64> {
    (code.unsigned_abs() < 1 << 60).then_some(code as i64)
}
