//! Reads a linear constraint on some constants, as a model would write it.

use std::sync::Arc;

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, Zero};

use super::syntax::{self, ExprId, ExprKind, File, Junction};
use crate::base::{Inequality, Linear, Polyhedron, on_large_stack};
use crate::model::{Arithmetic, Comparison};
use crate::readers::overrides::spell;
use crate::source::{Diagnosed, Diagnostic, Diagnostics, Source, abbreviate, listed, suggest};

type Number = num_rational::Ratio<i128>;

const NAME: &str = "<where>";
/// The parser reads declarations only. This stands on a line of its own, which is not shown.
const OPENING: &str = "const value =";
const FORM: &str = "compare sums of the varied constants, as in `A + 1 <= 2*B and B < 9`";

/// Comparisons that are joined by `and`. The parameters are numbered as in `names`.
pub(crate) fn read_constraint(text: &str, names: &[String]) -> Result<Polyhedron, Diagnostics> {
    let text = abbreviate(&Source::decode(NAME, text.as_bytes())?.text, text.len());
    let mut source = Source::new(NAME.to_owned(), OPENING.to_owned());
    source.append(&Source::new(NAME.to_owned(), format!("{};", text.trim_matches([' ', ';']))));
    let read = || {
        let file = syntax::parse(&source.text, 0).map_err(|it| vec![it[0].clone().hint(FORM)])?;
        let whole = file.expressions.ids().last().filter(|_| source.text.matches(';').count() == 1);
        let whole = whole.filter(|_| file.globals.len() == 1);
        let reader = ConstraintReader { file: &file, source: &source, names };
        let several = || Diagnostic::new("this is not one constraint").hint(FORM);
        whole.ok_or_else(several).and_then(|it| reader.read(it)).map_err(|error| vec![error])
    };
    on_large_stack(read).map_err(|errors| Diagnostics::new(Arc::new(source.clone()), errors))
}

struct ConstraintReader<'a> {
    file: &'a File,
    source: &'a Source,
    names: &'a [String],
}

/// `sum + factor * term`.
fn add_multiple(mut sum: Linear, factor: Number, term: &Linear) -> Option<Linear> {
    let parts = sum.factors.iter_mut().chain([&mut sum.constant]);
    for (part, added) in parts.zip(term.factors.iter().chain([&term.constant])) {
        *part = part.checked_add(&added.checked_mul(&factor)?)?;
    }
    Some(sum)
}

impl ConstraintReader<'_> {
    fn refuse(&self, id: ExprId, message: &str) -> Diagnostic {
        Diagnostic::at(self.file.expressions[id].span, message).hint(FORM)
    }

    fn too_large(&self, id: ExprId) -> Diagnostic {
        self.refuse(id, "the numbers here are too large").hint("round them, or choose another unit")
    }

    fn read(&self, id: ExprId) -> Diagnosed<Polyhedron> {
        let (comparison, left, right) = match self.file.expressions[id].kind {
            ExprKind::Junction(Junction::And, ref parts) => {
                let parts = parts.iter().map(|&it| self.read(it));
                return Ok(parts.collect::<Diagnosed<Vec<_>>>()?.concat());
            }
            ExprKind::Compare(comparison, left, right) if comparison != Comparison::Unequal => {
                (comparison, self.read_sum(left)?, self.read_sum(right)?)
            }
            _ => {
                let hint = "use `<`, `<=`, `==`, `>=` or `>`, and join comparisons with `and` only";
                return Err(self.refuse(id, "this is not a linear constraint").hint(hint));
            }
        };
        let at_least = add_multiple(left, -Number::ONE, &right)
            .and_then(|excess| Inequality::of(&excess, false))
            .ok_or_else(|| self.too_large(id))?;
        Ok(match comparison {
            Comparison::Less => vec![!at_least],
            Comparison::AtMost => vec![!at_least.open()],
            Comparison::AtLeast => vec![at_least],
            Comparison::Greater => vec![at_least.open()],
            Comparison::Equal | Comparison::Unequal => vec![at_least, !at_least.open()],
        })
    }

    fn read_sum(&self, id: ExprId) -> Diagnosed<Linear> {
        let (zero, one) = (Linear::default(), Number::ONE);
        let is_number = |term: &Linear| term.factors == zero.factors;
        let sum = match self.file.expressions[id].kind {
            ExprKind::Number(constant) => Some(Linear { constant, ..zero }),
            ExprKind::Reference(_) => Some(self.read_name(id)?),
            ExprKind::Negate(term) => add_multiple(zero, -one, &self.read_sum(term)?),
            ExprKind::Arithmetic(operator, a, b) => {
                match (operator, self.read_sum(a)?, self.read_sum(b)?) {
                    (Arithmetic::Add, a, b) => add_multiple(a, one, &b),
                    (Arithmetic::Subtract, a, b) => add_multiple(a, -one, &b),
                    (Arithmetic::Multiply, factor, term) | (Arithmetic::Multiply, term, factor)
                        if is_number(&factor) =>
                    {
                        add_multiple(zero, factor.constant, &term)
                    }
                    (Arithmetic::Divide, _, b) if is_number(&b) && b.constant.is_zero() => {
                        return Err(self.refuse(id, "division by zero"));
                    }
                    (Arithmetic::Divide, a, b) if is_number(&b) => {
                        one.checked_div(&b.constant).and_then(|it| add_multiple(zero, it, &a))
                    }
                    _ => return Err(self.refuse(id, "this is not linear")),
                }
            }
            _ => return Err(self.refuse(id, "this is not linear")),
        };
        sum.ok_or_else(|| self.too_large(id))
    }

    fn read_name(&self, id: ExprId) -> Diagnosed<Linear> {
        let name = self.source.slice(self.file.expressions[id].span).replace(' ', "");
        let Some(parameter) = self.names.iter().position(|it| spell(it) == spell(&name)) else {
            let known = self.names.iter().map(String::as_str);
            let message = format!("`{}` is not one of the varied constants", abbreviate(&name, 60));
            let choice = format!("a constraint may use {}, and numbers", listed(known.clone()));
            return Err(self.refuse(id, &message).suggest(suggest(&name, known), choice));
        };
        let mut term = Linear::default();
        term.factors[parameter] = Number::ONE;
        Ok(term)
    }
}
