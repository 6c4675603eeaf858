//! The operands of expressions: numbers, references, calls, ranges and intervals.

use num_rational::Ratio;

use super::grammar::{Node, Rule};
use super::{
    Binder, Expr, ExprId, ExprKind, MAX_DEPTH, Name, PathSegment, Range, Reference, Temporal,
    WrittenInterval, too_deep,
};
use crate::base::{self, Arena};
use crate::source::{Diagnostic, Span};

const MAX_DIGITS: usize = 30;

/// The words that the grammar does not take for an operand, and the built-in names.
#[rustfmt::skip]
const RESERVED: [&str; 18] = [
    "not", "and", "or", "implies", "iff", "forall", "exists", "true", "false", "inf", "delta",
    "eventually", "always", "once", "historically", "just_after", "just_before", "initially",
];

#[derive(Default)]
pub(super) struct Expressions {
    pub arena: Arena<ExprId, Expr>,
    heights: Arena<ExprId, usize>,
    /// How many operators and brackets are being read.
    pub open: usize,
}

impl Expressions {
    pub fn push(&mut self, kind: ExprKind, span: Span) -> Result<ExprId, Diagnostic> {
        let height = kind.operands().iter().map(|&id| self.heights[id] + 1).max().unwrap_or(0);
        if height > MAX_DEPTH {
            return Err(too_deep(span));
        }
        self.heights.push(height);
        Ok(self.arena.push(Expr { kind, span }))
    }

    pub fn read_operand(&mut self, node: &Node) -> Result<ExprId, Diagnostic> {
        let kind = match node.rule() {
            Rule::group => return self.read(&node.get(Rule::formula)),
            Rule::sum_group => return self.read(&node.get(Rule::sum)),
            Rule::number => ExprKind::Number(read_decimal(node)?),
            Rule::truth => ExprKind::Truth(node.text() == "true"),
            Rule::reference => ExprKind::Reference(Box::new(self.read_reference(node)?)),
            _ => self.read_call(node)?,
        };
        self.push(kind, node.span())
    }

    fn read_reference(&mut self, node: &Node) -> Result<Reference, Diagnostic> {
        let segment = |name: &Node| PathSegment { name: name.name(), indices: Vec::new() };
        let mut reference = Reference { head: segment(&node.get(Rule::word)), members: Vec::new() };
        for part in node.children() {
            match part.rule() {
                Rule::name => reference.members.push(segment(&part)),
                Rule::index => {
                    let segment = reference.members.last_mut().unwrap_or(&mut reference.head);
                    segment.indices.push(self.read(&part.get(Rule::sum))?);
                }
                _ => {}
            }
        }
        Ok(reference)
    }

    fn read_call(&mut self, node: &Node) -> Result<ExprKind, Diagnostic> {
        let name = node.get(Rule::word).name();
        let arguments = node
            .children()
            .filter(|child| matches!(child.rule(), Rule::formula | Rule::sum))
            .map(|argument| self.read(&argument))
            .collect::<Result<Vec<_>, _>>()?;
        match (called_operator(&name.text), arguments.len()) {
            (None, _) => Ok(ExprKind::Call(name, arguments)),
            (Some((operator, count, _)), given) if count == given => {
                Ok(ExprKind::Temporal(operator, None, arguments))
            }
            (Some((_, count, usage)), given) => {
                let takes = if count == 1 { "one formula" } else { "two formulas" };
                let message = format!("`{}` takes {takes}, not {given}", name.text);
                Err(Diagnostic::at(node.span(), message).hint(usage))
            }
        }
    }

    /// The formula or the table that is a part of `parent`, if one is.
    pub fn read_value(&mut self, parent: &Node) -> Result<Option<ExprId>, Diagnostic> {
        let Some(table) = parent.find(Rule::table) else {
            return parent.find(Rule::formula).map(|formula| self.read(&formula)).transpose();
        };
        let entries = self.read_all(&table, Rule::formula)?;
        self.push(ExprKind::Table(entries), table.span()).map(Some)
    }

    /// Each formula, or each sum, that is a part of `parent`.
    pub fn read_all(&mut self, parent: &Node, rule: Rule) -> Result<Vec<ExprId>, Diagnostic> {
        parent.all(rule).map(|part| self.read(&part)).collect()
    }

    pub fn read_range(&mut self, node: &Node) -> Result<Range, Diagnostic> {
        let ends = self.read_all(node, Rule::sum)?;
        Ok(Range { low: ends[0], high: ends[1], span: node.span() })
    }

    pub fn read_binder(&mut self, node: &Node) -> Result<Binder, Diagnostic> {
        let name = new_name(&node.get(Rule::name))?;
        Ok(Binder { name, range: self.read_range(&node.get(Rule::range))? })
    }

    pub fn read_interval(
        &mut self,
        operator: &Node,
    ) -> Result<Option<WrittenInterval>, Diagnostic> {
        let Some(node) = operator.find(Rule::interval) else { return Ok(None) };
        let ends = self.read_all(&node, Rule::sum)?;
        let bounds = base::Interval {
            low: ends[0],
            low_closed: node.find(Rule::open_square).is_some(),
            high: ends.get(1).copied(),
            high_closed: node.find(Rule::close_square).is_some(),
        };
        if bounds.high.is_none() && bounds.high_closed {
            return Err(Diagnostic::at(node.span(), "an interval cannot include `inf`")
                .hint("end it with a round bracket: `inf)`"));
        }
        Ok(Some(WrittenInterval { bounds, span: node.span() }))
    }
}

/// An operator that is written like a call, with its number of operands and its use.
pub(super) fn called_operator(name: &str) -> Option<(Temporal, usize, &'static str)> {
    match name {
        "rises" => Some((Temporal::Rises, 1, "`rises(f)` holds when f turns from false to true")),
        "falls" => Some((Temporal::Falls, 1, "`falls(f)` holds when f turns from true to false")),
        "becomes" => Some((Temporal::Becomes, 2, "`becomes(f, g)` holds when f gives way to g")),
        _ => None,
    }
}

pub(super) fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}

/// A name that is being declared, and that formulas must be able to use.
pub(super) fn new_name(node: &Node) -> Result<Name, Diagnostic> {
    if is_reserved(node.text()) { Err(taken_name(&node.name())) } else { Ok(node.name()) }
}

pub(super) fn taken_name(name: &Name) -> Diagnostic {
    let hint = match name.text.as_str() {
        "delta" => "the least time between two changes is declared as `delta 1;`".to_owned(),
        word => format!("choose another name, such as `{word}_`"),
    };
    let message = format!("`{}` is a reserved word and cannot be a name", name.text);
    Diagnostic::at(name.span, message).hint(hint)
}

fn read_decimal(node: &Node) -> Result<Ratio<i128>, Diagnostic> {
    let (whole, fraction) = node.text().split_once('.').unwrap_or((node.text(), ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = whole.trim_start_matches('0').to_owned() + fraction;
    if digits.len() > MAX_DIGITS {
        let message = format!("this number passes the limit of {MAX_DIGITS} digits");
        return Err(Diagnostic::at(node.span(), message).hint("round it, or choose another unit"));
    }
    let numerator = digits.bytes().fold(0, |value, digit| value * 10 + i128::from(digit - b'0'));
    Ok(Ratio::new(numerator, 10_i128.pow(fraction.len() as u32)))
}
