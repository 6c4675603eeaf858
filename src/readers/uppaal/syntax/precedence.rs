//! Groups a row of operands and operators, by UPPAAL's present rules or by those up to 4.0.

use super::nesting::MAX_DEPTH;
use super::{Junction, Operator};
use crate::model::{Comparison, Machine};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Symbol<'a> {
    Operand,
    /// A quantifier is `forall`.
    Prefix(&'a str),
    /// `? ... :` is `?`.
    Infix(&'a str),
}

/// The numbers are positions in the row.
#[derive(PartialEq, Eq)]
pub(super) enum Grouping {
    Operand(usize),
    Prefix(usize, Box<Grouping>),
    Infix(usize, Box<Grouping>, Box<Grouping>),
    /// It is flat.
    Junction(Junction, Vec<Grouping>),
}

/// From loosest to tightest. Only the old rules have levels for words.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum BindingLevel {
    Quantifier,
    WordOr,
    WordAnd,
    WordNot,
    Assignment,
    Choice,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Order,
    Extreme,
    Shift,
    Sum,
    Product,
    Power,
    Prefix,
}

/// `None` if the result would nest too deeply.
pub(super) fn group(row: &[Symbol], old: bool) -> Option<Grouping> {
    Grouper { row, at: 0, old }.tighter_than(BindingLevel::Quantifier, 0)
}

struct Grouper<'a> {
    row: &'a [Symbol<'a>],
    at: usize,
    old: bool,
}

impl Grouper<'_> {
    fn tighter_than(&mut self, floor: BindingLevel, mut depth: usize) -> Option<Grouping> {
        let first = self.at;
        self.at += 1;
        let mut left = match self.row[first] {
            _ if depth > MAX_DEPTH => return None,
            Symbol::Prefix(sign) => {
                let level = match sign {
                    "forall" => BindingLevel::Quantifier,
                    "not" if self.old => BindingLevel::WordNot,
                    _ => BindingLevel::Prefix,
                };
                Grouping::Prefix(first, Box::new(self.tighter_than(level, depth + 1)?))
            }
            _ => Grouping::Operand(first),
        };
        while let Some(&Symbol::Infix(sign)) = self.row.get(self.at)
            && self.level(sign) > floor
        {
            let position = self.at;
            self.at += 1;
            // Both group to the right, and an assignment may end a choice: `c ? a : (b = 2)`.
            let floor = match self.level(sign) {
                BindingLevel::Assignment | BindingLevel::Choice => BindingLevel::WordNot,
                level => level,
            };
            let right = self.tighter_than(floor, depth + 1)?;
            let own = junction(sign);
            depth += usize::from(!matches!(left, Grouping::Junction(it, _) if Some(it) == own));
            left = match own {
                Some(own) => {
                    let mut all = left.parts(own);
                    all.extend(right.parts(own));
                    Grouping::Junction(own, all)
                }
                None => Grouping::Infix(position, Box::new(left), Box::new(right)),
            };
        }
        Some(left)
    }

    fn level(&self, sign: &str) -> BindingLevel {
        match sign {
            "or" | "xor" | "imply" if self.old => BindingLevel::WordOr,
            "and" if self.old => BindingLevel::WordAnd,
            "?" => BindingLevel::Choice,
            "||" | "or" | "xor" | "imply" => BindingLevel::Or,
            "&&" | "and" => BindingLevel::And,
            "|" => BindingLevel::BitOr,
            "^" => BindingLevel::BitXor,
            "&" => BindingLevel::BitAnd,
            "==" | "!=" => BindingLevel::Equality,
            "<" | "<=" | "=<" | ">=" | "=>" | ">" => BindingLevel::Order,
            "<?" | ">?" => BindingLevel::Extreme,
            "<<" | ">>" => BindingLevel::Shift,
            "+" | "-" => BindingLevel::Sum,
            "*" | "/" | "%" => BindingLevel::Product,
            "**" => BindingLevel::Power,
            _ => BindingLevel::Assignment,
        }
    }
}

impl Grouping {
    /// With each `a imply b` as `not a or b`, so that groupings which mean the same are equal.
    pub fn normalised(self, row: &[Symbol]) -> Grouping {
        let inner = |shape: Box<Grouping>| Box::new(shape.normalised(row));
        match self {
            Grouping::Operand(_) => self,
            Grouping::Prefix(at, operand) => Grouping::Prefix(at, inner(operand)),
            Grouping::Infix(at, left, right) if row[at] == Symbol::Infix("imply") => {
                Grouping::Junction(Junction::Or, vec![Grouping::Prefix(at, left), *right])
                    .normalised(row)
            }
            Grouping::Infix(at, left, right) => Grouping::Infix(at, inner(left), inner(right)),
            Grouping::Junction(own, all) => {
                let parts = all.into_iter().flat_map(|it| it.normalised(row).parts(own));
                Grouping::Junction(own, parts.collect())
            }
        }
    }

    fn parts(self, junction: Junction) -> Vec<Grouping> {
        match self {
            Grouping::Junction(own, all) if own == junction => all,
            other => vec![other],
        }
    }
}

fn junction(sign: &str) -> Option<Junction> {
    match sign {
        "&&" | "and" => Some(Junction::And),
        "||" | "or" => Some(Junction::Or),
        _ => None,
    }
}

/// Whether `a first b second c` looks like a chain of comparisons. `a < b == c` does not.
pub(super) fn is_chain(first: &str, second: &str) -> bool {
    let is_order = |sign| comparison(sign).map(|_| !matches!(sign, "==" | "!="));
    is_order(first).is_some() && is_order(first) == is_order(second)
}

pub(super) fn comparison(sign: &str) -> Option<Comparison> {
    Some(match sign {
        "<" => Comparison::Less,
        "<=" | "=<" => Comparison::AtMost,
        "==" => Comparison::Equal,
        "!=" => Comparison::Unequal,
        ">=" | "=>" => Comparison::AtLeast,
        ">" => Comparison::Greater,
        _ => return None,
    })
}

pub(super) fn operator(sign: &str) -> Option<Operator> {
    Some(Operator::Machine(match sign {
        "+" => return Some(Operator::ADD),
        "-" => return Some(Operator::SUBTRACT),
        "*" => return Some(Operator::MULTIPLY),
        "/" => Machine::Quotient,
        "%" => Machine::Modulo,
        "<?" => Machine::Minimum,
        ">?" => Machine::Maximum,
        "&" => Machine::BitAnd,
        "|" => Machine::BitOr,
        "^" => Machine::BitXor,
        "<<" => Machine::ShiftLeft,
        ">>" => Machine::ShiftRight,
        "**" => Machine::Power,
        _ => return None,
    }))
}
