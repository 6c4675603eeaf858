//! Expressions.

use std::ops::Range;

use super::grammar::{Node, Rule};
use super::nesting::{MAX_DEPTH, too_deep};
use super::precedence::{Grouping, Symbol, comparison, group, is_chain, operator};
use super::{Expr, ExprKind, Junction, NotedChange, Operator, Piece, TreeBuilder};
use crate::model::Warning;
use crate::source::{Diagnosed, Diagnostic};

/// An operator, or an operand with what is appended to it.
type RowItem<'a> = (Node<'a>, Vec<Node<'a>>);

impl TreeBuilder {
    pub(super) fn expression(&mut self, node: &Node) -> Diagnosed<Expr> {
        let mut row: Vec<RowItem> = Vec::new();
        for child in node.children() {
            match (child.rule(), row.last_mut()) {
                (Rule::index | Rule::arguments | Rule::field | Rule::postfix, Some(last)) => {
                    last.1.push(child);
                }
                _ => row.push((child, Vec::new())),
            }
        }
        let symbols: Vec<Symbol> = row.iter().map(|(node, _)| symbol(node)).collect();
        let shape =
            group(&symbols, self.model.old).ok_or_else(|| too_deep(node.span(), MAX_DEPTH))?;
        let expr = self.shaped(&shape, &row)?;
        let other = group(&symbols, !self.model.old).filter(|other| *other != shape);
        if other.is_some_and(|other| other.normalised(&symbols) != shape.normalised(&symbols)) {
            self.model.warnings.push(precedence_warning(&expr, self.model.old));
        }
        Ok(expr)
    }

    pub(super) fn expressions(&mut self, node: &Node) -> Diagnosed<Vec<Expr>> {
        node.all(Rule::expression).map(|child| self.expression(&child)).collect()
    }

    /// The one expression inside `node`.
    pub(super) fn inner(&mut self, node: &Node) -> Diagnosed<Expr> {
        self.expression(&node.get(Rule::expression))
    }

    /// Expressions between commas, as one.
    pub(super) fn sequence(&mut self, node: &Node) -> Diagnosed<Expr> {
        joined(node.piece, self.expressions(node)?, ExprKind::Sequence)
    }

    /// A guard or an invariant.
    pub(super) fn condition(&mut self, node: &Node) -> Diagnosed<Expr> {
        if let Some(comma) = node.find(Rule::old_and) {
            self.note_old(comma.span(), "write `&&` between conditions");
        }
        joined(node.piece, self.expressions(node)?, |all| ExprKind::Junction(Junction::And, all))
    }

    fn shaped(&mut self, shape: &Grouping, row: &[RowItem]) -> Diagnosed<Expr> {
        match shape {
            Grouping::Operand(at) => self.operand(&row[*at].0, &row[*at].1),
            Grouping::Prefix(at, operand) => {
                let operand = self.shaped(operand, row)?;
                self.prefixed(&row[*at].0, operand)
            }
            Grouping::Infix(at, left, right) => {
                let continues = |shape: &Grouping, at: usize| {
                    matches!(shape, Grouping::Infix(earlier, ..)
                        if is_chain(row[*earlier].0.text(), row[at].0.text()))
                };
                // A longer chain is warned of once, at its first two links.
                let starts_chain = continues(left, *at)
                    && !matches!(&**left, Grouping::Infix(earlier, first, _) if continues(first, *earlier));
                let (left, right) = (self.shaped(left, row)?, self.shaped(right, row)?);
                let expr = self.infixed(&row[*at].0, left, right)?;
                self.model.warnings.extend(starts_chain.then(|| chain_warning(&expr)).flatten());
                Ok(expr)
            }
            Grouping::Junction(junction, all) => {
                let all =
                    all.iter().map(|part| self.shaped(part, row)).collect::<Diagnosed<_>>()?;
                joined(row[0].0.piece, all, |all| ExprKind::Junction(*junction, all))
            }
        }
    }

    pub(super) fn operand(&mut self, primary: &Node, appended: &[Node]) -> Diagnosed<Expr> {
        let kind = match primary.rule() {
            Rule::real => ExprKind::Double(primary.text().parse().unwrap_or(f64::NAN)),
            Rule::text => ExprKind::Text(primary.text().into()),
            Rule::number => number(primary)?,
            Rule::name if self.in_query && primary.text() == "deadlock" => ExprKind::Deadlock,
            Rule::literal => ExprKind::Number((primary.text() == "true").into()),
            Rule::name => ExprKind::Name(primary.name()),
            _ => self.inner(primary)?.kind,
        };
        let mut expr = make(primary.piece, primary.range(), kind)?;
        for node in appended {
            let range = expr.range.start..node.range().end;
            let kind = match node.rule() {
                Rule::index => ExprKind::Index(expr.into(), self.inner(node)?.into()),
                Rule::field => ExprKind::Field(expr.into(), node.get(Rule::member).name()),
                Rule::arguments => self.call(expr, node)?,
                _ if node.text() == "'" => ExprKind::Rate(expr.into()),
                _ => {
                    let assignment = make(node.piece, range.clone(), self.step(node, expr)?)?;
                    ExprKind::Postfix(assignment.into(), if node.text() == "++" { 1 } else { -1 })
                }
            };
            expr = make(node.piece, range, kind)?;
        }
        Ok(expr)
    }

    fn call(&mut self, callee: Expr, arguments: &Node) -> Diagnosed<ExprKind> {
        let arguments = self.expressions(arguments)?;
        for (position, argument) in arguments.iter().enumerate() {
            self.note_change(argument, callee.root().map(|name| (name.text.clone(), position)));
        }
        Ok(ExprKind::Call(callee.into(), arguments))
    }

    fn note_change(&mut self, target: &Expr, passed: Option<(std::sync::Arc<str>, usize)>) {
        match &target.kind {
            ExprKind::Choice(_, first, second) => {
                self.note_change(first, passed.clone());
                self.note_change(second, passed);
            }
            ExprKind::Index(whole, _) | ExprKind::Field(whole, _) => {
                self.note_change(whole, passed)
            }
            ExprKind::Name(name) => {
                self.changes.push(NotedChange { variable: name.text.clone(), passed })
            }
            _ => {}
        }
    }

    fn assignment(&mut self, operator: Option<Operator>, target: Expr, value: Expr) -> ExprKind {
        self.note_change(&target, None);
        ExprKind::Assign(operator, target.into(), value.into())
    }

    /// `++` or `--`.
    fn step(&mut self, sign: &Node, target: Expr) -> Diagnosed<ExprKind> {
        let one = make(sign.piece, sign.range(), ExprKind::Number(1))?;
        Ok(self.assignment(operator(&sign.text()[1..]), target, one))
    }

    fn prefixed(&mut self, sign: &Node, operand: Expr) -> Diagnosed<Expr> {
        let range = sign.range().start..operand.range.end;
        let kind = match sign.text() {
            "!" | "not" => ExprKind::Not(operand.into()),
            "++" | "--" => self.step(sign, operand)?,
            "+" => operand.kind,
            "-" => ExprKind::Negated(operand.into()),
            _ => {
                let junction = match sign.get(Rule::quantifier_word).text() {
                    "forall" => Some(Junction::And),
                    "exists" => Some(Junction::Or),
                    _ => None,
                };
                let binder = self.binder(&sign.get(Rule::binder))?;
                ExprKind::Quantified(junction, binder.into(), operand.into())
            }
        };
        make(sign.piece, range, kind)
    }

    fn infixed(&mut self, node: &Node, left: Expr, right: Expr) -> Diagnosed<Expr> {
        let (sign, range) = (node.text(), left.range.start..right.range.end);
        if matches!(sign, "=<" | "=>") {
            self.note_old(node.span(), "write `<=` or `>=` to compare, and `imply` to imply");
        }
        let kind = match (sign, comparison(sign), operator(sign)) {
            _ if node.rule() == Rule::choice => {
                ExprKind::Choice(left.into(), self.inner(node)?.into(), right.into())
            }
            ("imply", ..) => ExprKind::Imply(left.into(), right.into()),
            ("xor", ..) => ExprKind::Xor(left.into(), right.into()),
            (_, Some(comparison), _) => ExprKind::Compare(comparison, left.into(), right.into()),
            (_, _, Some(operator)) => ExprKind::Binary(operator, left.into(), right.into()),
            _ => self.assignment(operator(sign.trim_end_matches('=')), left, right),
        };
        make(node.piece, range, kind)
    }
}

fn symbol<'a>(node: &Node<'a>) -> Symbol<'a> {
    match node.rule() {
        Rule::prefix => Symbol::Prefix(node.text()),
        Rule::quantifier => Symbol::Prefix("forall"),
        Rule::infix => Symbol::Infix(node.text()),
        Rule::choice => Symbol::Infix("?"),
        _ => Symbol::Operand,
    }
}

fn number(node: &Node) -> Diagnosed<ExprKind> {
    // The least integer is written with a `-` before one more than the greatest.
    let value = node.text().parse().ok().filter(|&value: &i64| value <= 1 << 31);
    value.map(ExprKind::Number).ok_or_else(|| {
        Diagnostic::at(node.span(), "this number does not fit into 32 bits")
            .hint("the greatest integer is 2147483647")
    })
}

fn make(piece: &Piece, range: Range<usize>, kind: ExprKind) -> Diagnosed<Expr> {
    let span = piece.span(range.clone());
    let depth = kind.operands().iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
    if depth > MAX_DEPTH {
        return Err(too_deep(span, MAX_DEPTH));
    }
    Ok(Expr { kind, span, piece: piece.text.clone(), range, depth, words: Default::default() })
}

/// One expression stays as it is. There is at least one.
fn joined(
    piece: &Piece,
    all: Vec<Expr>,
    join: impl FnOnce(Vec<Expr>) -> ExprKind,
) -> Diagnosed<Expr> {
    match <[Expr; 1]>::try_from(all) {
        Ok([only]) => Ok(only),
        Err(all) => make(piece, all[0].range.start..all[all.len() - 1].range.end, join(all)),
    }
}

/// None for `a == b == true`, which means what it says.
fn chain_warning(chain: &Expr) -> Option<Warning> {
    let ExprKind::Compare(second, first, last) = &chain.kind else { return None };
    let ExprKind::Compare(_, _, middle) = &first.kind else { return None };
    let (first, middle, last) = (first.words(), middle.words(), last.words());
    (!matches!(&**last, "true" | "false")).then(|| Warning {
        code: "chained-comparison",
        message: format!(
            "`{}` compares the truth value of `{first}`, which is 0 or 1, with `{last}`",
            chain.words()
        ),
        hint: format!(
            "write `{first} && {middle} {} {last}`, or put `{first}` in parentheses",
            second.symbol()
        ),
        span: Some(chain.span),
    })
}

fn precedence_warning(expr: &Expr, old: bool) -> Warning {
    let (used, other) = ("present UPPAAL", "UPPAAL 4.0 and older");
    let (used, other) = if old { (other, used) } else { (used, other) };
    Warning {
        code: "precedence",
        message: format!("`{}` is grouped as in {used}, and differently in {other}", expr.words()),
        hint: "add parentheses: `not`, `and`, `or` and `imply` now bind like `!`, `&&` and `||`, \
               but once bound more loosely than any sign"
            .to_owned(),
        span: Some(expr.span),
    }
}
