//! Gives a flat run of operators and operands its shape, by precedence climbing.

use std::iter::Peekable;

use super::expression::Expressions;
use super::grammar::{Node, Rule};
use super::{ExprId, ExprKind, Junction, MAX_DEPTH, Temporal, too_deep};
use crate::base::Direction::{Future, Past};
use crate::model::{Arithmetic, Comparison, Precedence};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Infix {
    Iff,
    Implies,
    Junction(Junction),
    Temporal(Temporal),
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

const CHOICE: &str = "the form is `if CONDITION then VALUE else VALUE`";

/// An expression, and its place with any brackets around it.
type Placed = (ExprId, Span);

fn first_word<'a>(operator: &Node<'a>) -> &'a str {
    operator.children().next().map_or(operator.text(), |word| word.text())
}

/// `then` and `else` are none: they end an operand, as a bracket does.
fn infix(operator: &Node) -> Option<Infix> {
    Some(match first_word(operator) {
        "then" | "else" => return None,
        "iff" | "<=>" => Infix::Iff,
        "implies" | "=>" => Infix::Implies,
        "or" | "||" => Infix::Junction(Junction::Or),
        "and" | "&&" => Infix::Junction(Junction::And),
        "until" => Infix::Temporal(Temporal::Until(Future)),
        "since" => Infix::Temporal(Temporal::Until(Past)),
        "release" => Infix::Temporal(Temporal::Release(Future)),
        "trigger" => Infix::Temporal(Temporal::Release(Past)),
        "<" => Infix::Compare(Comparison::Less),
        "<=" => Infix::Compare(Comparison::AtMost),
        "==" => Infix::Compare(Comparison::Equal),
        "!=" => Infix::Compare(Comparison::Unequal),
        ">=" => Infix::Compare(Comparison::AtLeast),
        ">" => Infix::Compare(Comparison::Greater),
        "+" => Infix::Arithmetic(Arithmetic::Add),
        "-" => Infix::Arithmetic(Arithmetic::Subtract),
        "*" => Infix::Arithmetic(Arithmetic::Multiply),
        "/" => Infix::Arithmetic(Arithmetic::Divide),
        "%" => Infix::Arithmetic(Arithmetic::Remainder),
        other => unreachable!("the grammar has no infix operator `{other}`"),
    })
}

/// The temporal operator that a prefix stands for. `not` is none.
fn temporal_prefix(operator: &Node) -> Option<Temporal> {
    match first_word(operator) {
        "eventually" => Some(Temporal::Eventually(Future)),
        "once" => Some(Temporal::Eventually(Past)),
        "always" => Some(Temporal::Always(Future)),
        "historically" => Some(Temporal::Always(Past)),
        "just_after" => Some(Temporal::Just(Future)),
        "just_before" => Some(Temporal::Just(Past)),
        "initially" => Some(Temporal::Initially),
        _ => None,
    }
}

impl Infix {
    /// Its own level, and the loosest one that its right operand may have.
    fn levels(self) -> (Precedence, Precedence) {
        match self {
            Infix::Iff => (Precedence::Iff, Precedence::Implies),
            Infix::Implies => (Precedence::Implies, Precedence::Implies),
            Infix::Junction(Junction::Or) => (Precedence::Or, Precedence::And),
            Infix::Junction(Junction::And) => (Precedence::And, Precedence::Until),
            Infix::Temporal(_) => (Precedence::Until, Precedence::Until),
            Infix::Compare(_) => (Precedence::Comparison, Precedence::Sum),
            Infix::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => {
                (Precedence::Sum, Precedence::Product)
            }
            Infix::Arithmetic(_) => (Precedence::Product, Precedence::Atom),
        }
    }
}

impl Expressions {
    /// Reads a formula or a sum.
    pub fn read(&mut self, node: &Node) -> Result<ExprId, Diagnostic> {
        let mut parts = node.children().peekable();
        let (whole, _) = self.climb(&mut parts, Precedence::Whole)?;
        let Some(stray) = parts.next() else { return Ok(whole) };
        Err(Diagnostic::at(stray.span(), format!("this `{}` has no `if`", stray.text()))
            .hint(CHOICE))
    }

    /// Reads an operand and all that operators of at least this level join to it.
    fn climb<'a>(
        &mut self,
        parts: &mut Peekable<impl Iterator<Item = Node<'a>>>,
        loosest: Precedence,
    ) -> Result<Placed, Diagnostic> {
        let first = parts.next().expect("the grammar puts an operand after each operator");
        // Brackets nest at most `MAX_DEPTH` deep, so beyond twice that the operators alone are too
        // deep.
        if self.open > 2 * MAX_DEPTH {
            return Err(too_deep(first.span()));
        }
        self.open += 1;
        let mut left = match first.rule() {
            Rule::choice => self.read_choice(first.span(), parts, loosest)?,
            _ => self.read_prefixed(&first, parts)?,
        };
        while let Some(operator) =
            parts.peek().and_then(infix).filter(|it| it.levels().0 >= loosest)
            && let Some(node) = parts.next()
        {
            left = self.read_infix(left, (operator, &node), parts)?;
        }
        self.open -= 1;
        Ok(left)
    }

    /// Reads what follows an `if`. Where a number is expected, it ends with the arithmetic.
    fn read_choice<'a>(
        &mut self,
        start: Span,
        parts: &mut Peekable<impl Iterator<Item = Node<'a>>>,
        loosest: Precedence,
    ) -> Result<Placed, Diagnostic> {
        let mut read_up_to = |word: &str| {
            let (part, _) = self.climb(parts, Precedence::Whole)?;
            parts.next_if(|next| next.text() == word).map(|_| part).ok_or_else(|| {
                Diagnostic::at(start, format!("this `if` has no `{word}`")).hint(CHOICE)
            })
        };
        let (test, first) = (read_up_to("then")?, read_up_to("else")?);
        let level = if loosest >= Precedence::Sum { Precedence::Sum } else { Precedence::Whole };
        let (second, end) = self.climb(parts, level)?;
        let span = start.to(end);
        Ok((self.push(ExprKind::Choice([test, first, second]), span)?, span))
    }

    fn read_prefixed<'a>(
        &mut self,
        first: &Node<'a>,
        parts: &mut Peekable<impl Iterator<Item = Node<'a>>>,
    ) -> Result<Placed, Diagnostic> {
        let level = match first.rule() {
            Rule::minus => Precedence::Atom,
            Rule::plain_prefix | Rule::timed_prefix => Precedence::Prefix,
            Rule::quantifier => Precedence::Whole,
            Rule::summation => Precedence::Sum,
            _ => {
                let operand = self.read_operand(first)?;
                let Some(prime) = parts.next_if(|next| next.rule() == Rule::prime) else {
                    return Ok((operand, first.span()));
                };
                let span = first.span().to(prime.span());
                return Ok((self.push(ExprKind::Rate(operand), span)?, span));
            }
        };
        let (operand, end) = self.climb(parts, level)?;
        let kind = match (level, temporal_prefix(first)) {
            (Precedence::Atom, _) => ExprKind::Negate(operand),
            (Precedence::Sum, _) => {
                ExprKind::Sum(Box::new(self.read_binder(&first.get(Rule::binder))?), operand)
            }
            (Precedence::Whole, _) => {
                let every = first.find(Rule::FORALL).is_some();
                let junction = if every { Junction::And } else { Junction::Or };
                let binder = self.read_binder(&first.get(Rule::binder))?;
                ExprKind::Quantifier(junction, Box::new(binder), operand)
            }
            (_, Some(operator)) => {
                ExprKind::Temporal(operator, self.read_interval(first)?, vec![operand])
            }
            (_, None) => ExprKind::Not(operand),
        };
        let span = first.span().to(end);
        Ok((self.push(kind, span)?, span))
    }

    fn read_infix<'a>(
        &mut self,
        (left, start): Placed,
        (operator, node): (Infix, &Node<'a>),
        parts: &mut Peekable<impl Iterator<Item = Node<'a>>>,
    ) -> Result<Placed, Diagnostic> {
        let level = operator.levels().1;
        let (right, mut end) = self.climb(parts, level)?;
        let kind = match operator {
            Infix::Iff => ExprKind::Iff(left, right),
            Infix::Implies => ExprKind::Implies(left, right),
            Infix::Arithmetic(arithmetic) => ExprKind::Arithmetic(arithmetic, left, right),
            Infix::Temporal(temporal) => {
                ExprKind::Temporal(temporal, self.read_interval(node)?, vec![left, right])
            }
            Infix::Compare(comparison) => {
                if let Some(second) = parts.next_if(|next| next.rule() == Rule::comparison) {
                    return Err(Diagnostic::at(second.span(), "comparisons cannot be chained")
                        .hint("write `a < b and b < c` for `a < b < c`"));
                }
                ExprKind::Compare(comparison, left, right)
            }
            Infix::Junction(junction) => {
                let mut operands = vec![left, right];
                while parts.next_if(|next| infix(next) == Some(operator)).is_some() {
                    let (next, place) = self.climb(parts, level)?;
                    operands.push(next);
                    end = place;
                }
                ExprKind::Junction(junction, operands)
            }
        };
        let span = start.to(end);
        Ok((self.push(kind, span)?, span))
    }
}
