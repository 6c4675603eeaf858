//! What each word of a file is, for editors. It is made of as much as can be read, so it also
//! serves while the text has mistakes. No verdict depends on it.

use rustc_hash::FxHashMap;

use super::{tam, uppaal};
use crate::source::Span;

/// The scope of a top-level name.
pub(super) const EVERYWHERE: Span = Span { start: 0, end: u32::MAX };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Automaton,
    Location,
    Constant,
    Variable,
    Signal,
    Clock,
    Channel,
    Definition,
    Function,
    Parameter,
    Type,
    /// Of an enumeration.
    Value,
    Assumption,
    Property,
}

/// A declared name.
pub(crate) struct Symbol {
    pub name: String,
    pub span: Span,
    pub kind: Kind,
    /// Where it can be written with nothing before it.
    pub scope: Span,
    /// The automaton, function or struct that it is a part of.
    pub home: Option<Span>,
    /// The home of what may follow it after a dot.
    pub body: Option<Span>,
}

#[derive(Clone, Copy)]
pub(crate) enum Word {
    /// By its position in [`Index::symbols`].
    Name(usize),
    /// With its meaning.
    Keyword(&'static str),
    /// With the home of what may follow it.
    Dot(Option<Span>),
    Number,
    Text,
    Comment,
    Other,
}

#[derive(Default)]
pub(crate) struct Index {
    pub symbols: Vec<Symbol>,
    /// In the order of the text.
    pub words: Vec<(Span, Word)>,
    /// Each with its meaning.
    pub keywords: FxHashMap<&'static str, &'static str>,
    by_name: FxHashMap<String, Vec<usize>>,
    /// The symbol of each name that the reader has settled, by where the name starts.
    links: FxHashMap<u32, usize>,
}

impl Symbol {
    pub(super) fn new(name: &str, span: Span, kind: Kind, scope: Span) -> Symbol {
        Symbol { name: name.to_owned(), span, kind, scope, home: None, body: None }
    }

    pub fn is_global(&self) -> bool {
        self.scope.end == EVERYWHERE.end
    }
}

impl Index {
    /// It needs a large stack.
    pub fn of(text: &str) -> Index {
        if uppaal::recognises(text) { uppaal::index(text) } else { tam::index::index(text) }
    }

    /// The word that holds this offset, or else the one that ends there.
    pub fn word_at(&self, at: u32) -> Option<(Span, Word)> {
        let before = &self.words[..self.words.partition_point(|(span, _)| span.start <= at)];
        let mut touching = before.iter().rev().take_while(|(span, _)| at <= span.end);
        touching.find(|(_, word)| matches!(word, Word::Name(_) | Word::Keyword(_))).copied()
    }

    /// The names that could be written at this offset, and whether a keyword could.
    pub fn complete(&self, at: u32) -> (Vec<&Symbol>, bool) {
        match &self.words[..self.words.partition_point(|(span, _)| span.start < at)] {
            [.., (span, Word::Comment | Word::Text | Word::Number)] if at <= span.end => {
                (Vec::new(), false)
            }
            [.., (_, Word::Dot(body))] => (self.members(*body).collect(), false),
            [.., (_, Word::Dot(body)), (span, _)] if at <= span.end => {
                (self.members(*body).collect(), false)
            }
            _ => {
                let visible = self.by_name.keys().filter_map(|name| self.find(name, at, |_| true));
                (visible.map(|id| &self.symbols[id]).collect(), true)
            }
        }
    }

    pub fn members(&self, body: Option<Span>) -> impl Iterator<Item = &Symbol> {
        body.into_iter()
            .flat_map(|body| self.symbols.iter().filter(move |it| it.home == Some(body)))
    }

    pub(super) fn declare(&mut self, symbol: Symbol) {
        self.links.insert(symbol.span.start, self.symbols.len());
        self.by_name.entry(symbol.name.clone()).or_default().push(self.symbols.len());
        self.symbols.push(symbol);
    }

    pub(super) fn declared_at(&self, span: Span) -> Option<usize> {
        self.links.get(&span.start).copied()
    }

    pub(super) fn link(&mut self, used: Span, symbol: Option<usize>) {
        self.links.extend(symbol.map(|id| (used.start, id)));
    }

    /// The innermost declaration that can be seen from `at`. A location hides nothing.
    pub(super) fn find(&self, name: &str, at: u32, wanted: impl Fn(Kind) -> bool) -> Option<usize> {
        let all = self.by_name.get(name)?.iter().map(|&id| (id, &self.symbols[id]));
        let visible = all.filter(|(_, it)| (it.scope.start..=it.scope.end).contains(&at));
        let visible = visible.filter(|(_, it)| wanted(it.kind) && !it.scope.range().is_empty());
        let rank = |it: &Symbol| (!matches!(it.kind, Kind::Location | Kind::Value), it.scope.start);
        visible.max_by_key(|(_, it)| rank(it)).map(|(id, _)| id)
    }

    /// Tells what each token is, once all is declared. Each line of `keywords` is `word: meaning`.
    pub(super) fn classify(
        mut self,
        text: &str,
        tokens: impl Iterator<Item = Span>,
        keywords: &'static str,
    ) -> Index {
        self.keywords = keywords.lines().filter_map(|line| line.split_once(": ")).collect();
        // The body of the last operand, and that of the operand before each open bracket.
        let (mut body, mut outer, mut end) = (None, Vec::new(), 0);
        for span in tokens.chain([Span::new(text.len()..text.len())]) {
            let (gap, token) = (&text[end..span.range().start], &text[span.range()]);
            let comment = end + gap.len() - gap.trim_start().len()..end + gap.trim_end().len();
            self.words.extend((!comment.is_empty()).then(|| (Span::new(comment), Word::Comment)));
            let word = if token == "." { Word::Dot(body) } else { self.identify(token, span) };
            body = match (word, token) {
                (Word::Name(id), _) => self.symbols[id].body,
                (_, "]" | ")") => outer.pop().flatten(),
                (_, "[" | "(") => {
                    outer.push(body);
                    None
                }
                _ => None,
            };
            self.words.push((span, word));
            end = span.range().end;
        }
        self
    }

    fn identify(&self, token: &str, span: Span) -> Word {
        let member = || {
            let Some((_, Word::Dot(body @ Some(_)))) = self.words.last() else { return None };
            self.by_name.get(token)?.iter().copied().find(|&id| self.symbols[id].home == *body)
        };
        match (self.declared_at(span).or_else(member), self.keywords.get(token)) {
            (Some(id), _) => Word::Name(id),
            _ if token.starts_with(|first: char| first.is_ascii_digit()) => Word::Number,
            _ if token.starts_with('"') => Word::Text,
            _ if matches!(self.words.last(), Some((_, Word::Dot(_)))) => Word::Other,
            (_, Some(meaning)) => Word::Keyword(meaning),
            _ => self.find(token, span.start, |_| true).map_or(Word::Other, Word::Name),
        }
    }
}
