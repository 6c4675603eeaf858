//! Arithmetic and comparisons. Constants are folded, and clocks are brought to the left.

use super::expressions::{INT32, Translator, Value};
use super::syntax::{MAX_INTEGER, Node, Rule, too_large};
use crate::base::Time;
use crate::model::{
    Amount, Arithmetic, Comparison, Element, FormulaKind, Machine, TermId, TermKind, Timing,
};
use crate::source::{Diagnostic, Span};

impl<'a> Translator<'a> {
    pub fn calculate(
        &mut self,
        symbol: &str,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value, Diagnostic> {
        use Value::Clock;
        match (symbol, left, right) {
            (
                "-",
                Clock { clock, minus: None, offset },
                Clock { clock: other, minus: None, offset: None },
            ) => Ok(Clock { clock, minus: Some(other), offset }),
            ("+" | "-", Clock { clock, minus, offset }, number)
            | ("+", number, Clock { clock, minus, offset }) => {
                let number = self.as_number(number, span)?;
                let offset = offset.unwrap_or_else(|| self.constant(0));
                Ok(Clock { clock, minus, offset: Some(self.apply(symbol, offset, number, span)?) })
            }
            (_, left, right) => {
                let (a, b) = (self.as_number(left, span)?, self.as_number(right, span)?);
                self.apply(symbol, a, b, span).map(Value::Number)
            }
        }
    }

    fn apply(
        &mut self,
        symbol: &str,
        a: TermId,
        b: TermId,
        span: Span,
    ) -> Result<TermId, Diagnostic> {
        let (kind, compute): (_, fn(i128, i128) -> Option<i128>) = match symbol {
            "+" if self.value_of(a) == Some(0) => return Ok(b),
            "+" => (TermKind::Arithmetic(Arithmetic::Add, a, b), i128::checked_add),
            "-" => (TermKind::Arithmetic(Arithmetic::Subtract, a, b), i128::checked_sub),
            "*" => (TermKind::Arithmetic(Arithmetic::Multiply, a, b), i128::checked_mul),
            "/" => (TermKind::Machine(Machine::Quotient, a, b), i128::checked_div),
            _ => (TermKind::Machine(Machine::Modulo, a, b), i128::checked_rem),
        };
        let admit = |value: i128| {
            let fits = value.abs() <= MAX_INTEGER.into();
            fits.then_some(value as i64).ok_or_else(|| too_large(span))
        };
        let known = self.value_of(a).zip(self.value_of(b));
        let [a, b] = [a, b].map(|term| self.system.terms[term].bounds);
        let has_32_bits = |low: i128, high: i128| INT32.0 as i128 <= low && high <= INT32.1 as i128;
        // Wider operands are meant for a build of TChecker with wider integers.
        let is_wide = [a, b].iter().any(|&(low, high)| !has_32_bits(low.into(), high.into()));
        let folded = known.and_then(|(a, b)| compute(a.into(), b.into()));
        if let Some(value) = folded.filter(|&it| is_wide || has_32_bits(it, it)) {
            return Ok(self.constant(admit(value)?));
        }
        let size = |(low, high): (i64, i64)| low.abs().max(high.abs());
        if let TermKind::Machine(operator, ..) = kind {
            let most = if operator == Machine::Modulo {
                size(a).min((size(b) - 1).max(0))
            } else {
                size(a)
            };
            let is_natural = a.0 >= 0 && (b.0 >= 0 || operator == Machine::Modulo);
            return Ok(self.term(kind, (if is_natural { 0 } else { -most }, most)));
        }
        let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)];
        let corners = corners.iter().filter_map(|&(a, b)| compute(a.into(), b.into()));
        let (low, high) =
            corners.fold((i128::MAX, i128::MIN), |(low, high), it| (low.min(it), high.max(it)));
        if has_32_bits(low, high) || is_wide {
            return Ok(self.term(kind, (admit(low)?, admit(high)?)));
        }
        let within = |least: i64, most: i64| {
            let clamp = |end: i128| end.clamp(least.into(), most.into()) as i64;
            (clamp(low), clamp(high))
        };
        let term = self.term(kind, within(-1 << 60, 1 << 60));
        let checked = TermKind::InRange { term, low: INT32.0, high: INT32.1 };
        Ok(self.term(checked, within(INT32.0, INT32.1)))
    }

    /// A number, a comparison or two in a chain, and each `!` before them.
    pub fn compare_all(&mut self, node: &Node<'a>) -> Result<Value, Diagnostic> {
        let (sums, symbols, span) = (node.all(Rule::sum), node.all(Rule::comparison), node.span());
        if symbols.len() > 1 && !symbols.iter().all(|symbol| symbol.text().starts_with('<')) {
            return Err(Diagnostic::at(span, "only `<` and `<=` can be chained")
                .hint("join the two comparisons with `&&`"));
        }
        let mut values =
            sums.iter().map(|sum| self.evaluate(sum)).collect::<Result<Vec<_>, _>>()?;
        // The middle of a chain is read twice, so chains within it would double the work each.
        if symbols.len() > 1 && sums[1].text().contains('<') {
            return Err(Diagnostic::at(sums[1].span(), "the middle of a chain cannot hold a `<`")
                .hint("join the two comparisons with `&&`"));
        }
        let mut links = Vec::new();
        for (at, symbol) in symbols.iter().enumerate() {
            let (left, right) = (values[at].clone(), values[at + 1].clone());
            let place = sums[at].span().to(sums[at + 1].span());
            links.push(self.compare(read_comparison(symbol.text()), left, right, place)?);
        }
        let value = match (links.pop(), links.pop()) {
            (None, _) => values.remove(0),
            (Some(only), None) => only,
            (Some(second), Some(first)) => {
                let (first, second) =
                    (self.as_condition(first, span)?, self.as_condition(second, span)?);
                let formula = self.formula(FormulaKind::And(vec![first.0, second.0]), span);
                Value::Condition { formula, reads_clock: first.1 || second.1 }
            }
        };
        node.all(Rule::not).iter().try_fold(value, |value, _| self.negate(value, span))
    }

    fn negate(&mut self, value: Value, span: Span) -> Result<Value, Diagnostic> {
        if let Value::Number(term) = value
            && let Some(known) = self.value_of(term)
        {
            return Ok(Value::Number(self.constant((known == 0).into())));
        }
        let (formula, reads_clock) = self.as_condition(value, span)?;
        Ok(Value::Condition { formula: self.formula(FormulaKind::Not(formula), span), reads_clock })
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value, Diagnostic> {
        use Value::Clock;
        let (kind, reads_clock) = match (left, right) {
            (left @ Clock { .. }, right @ Clock { .. }) => {
                let (difference, zero) =
                    (self.calculate("-", left, right, span)?, self.constant(0));
                return self.compare(comparison, difference, Value::Number(zero), span);
            }
            (number, clock @ Clock { .. }) => {
                return self.compare(comparison.mirrored(), clock, number, span);
            }
            (Clock { clock, minus, offset }, bound) => {
                let bound = self.as_number(bound, span)?;
                let term =
                    offset.map_or(Ok(bound), |offset| self.apply("-", bound, offset, span))?;
                let time = |count: i64| Time::new(i128::from(count).into());
                match (clock, minus, self.value_of(term)) {
                    (Element::Fixed(clock), None, Some(bound @ 0..)) => {
                        (FormulaKind::Clock(clock, comparison, time(bound)), true)
                    }
                    (clock, minus, _) => {
                        let bound = Amount { term, unit: time(1) };
                        (FormulaKind::Timing(Timing { clock, minus, comparison, bound }), true)
                    }
                }
            }
            (left, right) => {
                let (a, b) = (self.as_number(left, span)?, self.as_number(right, span)?);
                if let Some((a, b)) = self.value_of(a).zip(self.value_of(b)) {
                    return Ok(Value::Number(self.constant(comparison.holds(a, b).into())));
                }
                (FormulaKind::Compare(comparison, a, b), false)
            }
        };
        Ok(Value::Condition { formula: self.formula(kind, span), reads_clock })
    }
}

fn read_comparison(symbol: &str) -> Comparison {
    use Comparison::*;
    let found =
        [Less, AtMost, Equal, Unequal, AtLeast].into_iter().find(|it| it.symbol() == symbol);
    found.unwrap_or(Greater)
}
