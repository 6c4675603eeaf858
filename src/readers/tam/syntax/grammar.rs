//! The generated parser, and a convenient view of what it matched.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

use super::Name;
use crate::source::Span;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/tamtl.pest"]
struct Grammar;

/// The text that one rule matched.
#[derive(Clone)]
pub(super) struct Node<'a> {
    pair: Pair<'a, Rule>,
    /// Where in the file the statement starts.
    offset: usize,
}

/// The furthest that a statement could be read, and what could have come there.
pub(super) struct ParseFailure {
    pub at: usize,
    pub expected: Vec<Rule>,
}

/// Parses the statement that starts at `offset`.
pub(super) fn parse_statement(text: &str, offset: usize) -> Result<Node<'_>, ParseFailure> {
    parse_by(Rule::statement, text, offset).or_else(|plain| {
        let further = |other: ParseFailure| if other.at > plain.at { other } else { plain };
        parse_by(Rule::choosing, text, offset).map_err(further)
    })
}

fn parse_by(rule: Rule, text: &str, offset: usize) -> Result<Node<'_>, ParseFailure> {
    match Grammar::parse(rule, &text[offset..]) {
        Ok(mut pairs) => Ok(Node { pair: pairs.next().expect("one rule matched"), offset }),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            let expected = match error.variant {
                ErrorVariant::ParsingError { positives, .. } => positives,
                ErrorVariant::CustomError { .. } => Vec::new(),
            };
            Err(ParseFailure { at: offset + at, expected })
        }
    }
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    /// From its first symbol to its last. A rule that ends in an optional part also matches the
    /// spaces and comments before where that part would be.
    pub fn span(&self) -> Span {
        let mut last = self.pair.clone();
        while !matches!(last.as_rule(), Rule::group | Rule::sum_group)
            && let Some(inner) = last.clone().into_inner().next_back()
        {
            last = inner;
        }
        Span::new(self.offset + self.pair.as_span().start()..self.offset + last.as_span().end())
    }

    pub fn children(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let offset = self.offset;
        self.pair.clone().into_inner().map(move |pair| Node { pair, offset })
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn find(&self, rule: Rule) -> Option<Node<'a>> {
        self.all(rule).next()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.find(rule).is_some()
    }

    /// A child that the grammar requires.
    pub fn get(&self, rule: Rule) -> Node<'a> {
        self.find(rule).expect("the grammar requires this part")
    }

    pub fn name(&self) -> Name {
        Name { text: self.text().to_owned(), span: self.span() }
    }
}
