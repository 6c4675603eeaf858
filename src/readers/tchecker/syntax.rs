//! Cuts a file into declarations, and parses those and the values of their attributes.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

use crate::source::{Diagnostic, Span, abbreviate, grouped, listed, suggest};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/tchecker.pest"]
struct Grammar;

/// Of operators and brackets in one comparison or assignment, and of nested statements. Each may
/// be a level of recursion, here and in later stages.
const MAX_DEPTH: usize = 250;
/// So that the parser's record of one declaration stays small.
const MAX_DECLARATION_BYTES: usize = 250_000;

/// The words that start a declaration, each with its form.
const FORMS: [(&str, &str); 8] = [
    ("system", "system:NAME"),
    ("process", "process:NAME"),
    ("event", "event:NAME"),
    ("clock", "clock:SIZE:NAME"),
    ("int", "int:SIZE:MIN:MAX:INITIAL:NAME"),
    ("location", "location:PROCESS:NAME{initial: : invariant: x<=2}"),
    ("edge", "edge:PROCESS:SOURCE:TARGET:EVENT{provided: x>=1 : do: x=0}"),
    ("sync", "sync:PROCESS@EVENT:PROCESS@EVENT?"),
];

/// Some text, and where in the source it starts.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub offset: usize,
}

/// The text that one rule matched.
#[derive(Clone)]
pub(super) struct Node<'a> {
    pair: Pair<'a, Rule>,
    /// Where in the source the parsed text starts.
    offset: usize,
}

/// Whether the first thing in `text` is one of the format's words with a colon after it.
pub(super) fn starts_with_declaration(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    let word = first.and_then(|line| line.split_once(':')).map(|(word, _)| word.trim_end());
    FORMS.iter().any(|(known, _)| Some(*known) == word)
}

/// The text with a space for each byte of a comment.
pub(super) fn blank_comments(text: &str) -> String {
    let blank = |line: &str| match line.find('#') {
        Some(at) => line[..at].to_owned() + &" ".repeat(line.len() - at),
        None => line.to_owned(),
    };
    text.split('\n').map(blank).collect::<Vec<_>>().join("\n")
}

impl<'a> Piece<'a> {
    pub fn span(self) -> Span {
        Span::new(self.offset..self.offset + self.text.len())
    }

    pub fn after(self, bytes: usize) -> Piece<'a> {
        Piece { text: &self.text[bytes..], offset: self.offset + bytes }
    }

    pub fn trim(self) -> Piece<'a> {
        let rest = self.after(self.text.len() - self.text.trim_start().len());
        Piece { text: rest.text.trim_end(), ..rest }
    }

    /// Each is a line, or several if its braces close on a later one.
    pub fn declarations(self) -> impl Iterator<Item = Piece<'a>> {
        let mut rest = self.trim();
        std::iter::from_fn(move || {
            let text = Some(rest.text).filter(|text| !text.is_empty())?;
            let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |at| from + at);
            let closing = text[..line_end(0)].find('{').and_then(|open| {
                let next = open + 1 + text[open + 1..].find(['{', '}'])?;
                text[next..].starts_with('}').then_some(next)
            });
            let end = line_end(closing.unwrap_or(0));
            let declaration = Piece { text: &text[..end], ..rest }.trim();
            rest = rest.after(end).trim();
            Some(declaration)
        })
    }

    /// The declaration, and its attributes.
    pub fn parse_declaration(self) -> Result<(Node<'a>, Vec<Node<'a>>), Diagnostic> {
        if self.text.len() > MAX_DECLARATION_BYTES {
            let limit = grouped(MAX_DECLARATION_BYTES);
            let message = format!("this declaration passes the limit of {limit} bytes");
            return Err(Diagnostic::at(self.span(), message).hint("split it"));
        }
        let mut nodes = self.parse(Rule::declaration).map_err(|_| self.explain_declaration())?;
        Ok((nodes.remove(0), nodes))
    }

    /// Parses a condition or a program.
    pub fn parse_value(self, rule: Rule) -> Result<Node<'a>, Diagnostic> {
        self.check_depth()?;
        let mut nodes =
            self.parse(rule).map_err(|(at, expected)| self.after(at).explain(&expected))?;
        Ok(nodes.remove(0))
    }

    pub fn parse_labels(self) -> Result<Vec<Node<'a>>, Diagnostic> {
        self.parse(Rule::label_list).map_err(|_| {
            Diagnostic::at(self.span(), "expected labels with commas between them")
                .hint("a label has no spaces, as in `cs1,cs2`")
        })
    }

    /// On failure, how far it came and what could have come there.
    fn parse(self, rule: Rule) -> Result<Vec<Node<'a>>, (usize, Vec<Rule>)> {
        let pairs = Grammar::parse(rule, self.text).map_err(|error| {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            match error.variant {
                ErrorVariant::ParsingError { positives, .. } => (at, positives),
                ErrorVariant::CustomError { .. } => (at, Vec::new()),
            }
        })?;
        let pairs = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
        Ok(pairs.map(|pair| Node { pair, offset: self.offset }).collect())
    }

    fn check_depth(self) -> Result<(), Diagnostic> {
        let (mut brackets, mut operators, mut blocks) = (0_usize, 0, 0_usize);
        let is_letter = |it: char| pest::unicode::XID_CONTINUE(it) || it == '.' || it == '$';
        for token in self.text.split_inclusive(|it| !is_letter(it)) {
            match token.trim_end_matches(|it| !is_letter(it)) {
                "if" | "while" if brackets == 0 => blocks += 1,
                "end" => blocks = blocks.saturating_sub(1),
                _ => {}
            }
            match token.chars().next_back() {
                Some('(' | '[') => (brackets, operators) = (brackets + 1, operators + 1),
                Some(')' | ']') => brackets = brackets.saturating_sub(1),
                Some('+' | '-' | '*' | '/' | '%' | '!') => operators += 1,
                Some(';' | '&') if brackets == 0 => operators = 0,
                _ => {}
            }
            if operators.max(blocks) > MAX_DEPTH {
                let message = format!("nesting passes the limit of {MAX_DEPTH} levels");
                let hint = "each operator, bracket and nested statement is a level; split it";
                return Err(Diagnostic::at(self.span(), message).hint(hint));
            }
        }
        Ok(())
    }

    fn explain_declaration(self) -> Diagnostic {
        let word = self.text.split([':', ' ', '\t', '{', '\n']).next().unwrap_or_default();
        let Some((_, form)) = FORMS.iter().find(|(known, _)| *known == word) else {
            let words = FORMS.map(|(word, _)| word);
            let message = format!("no declaration starts with `{}`", abbreviate(word, 40));
            return Diagnostic::at(self.span(), message)
                .suggest(suggest(word, words), format!("the declarations are {}", listed(words)));
        };
        let head = self.text.split('{').next().unwrap_or_default();
        if (Piece { text: head, ..self }).parse(Rule::declaration).is_err() {
            let message = format!("this `{word}` declaration is not well formed");
            return Diagnostic::at(self.span(), message).hint(format!("the form is `{form}`"));
        }
        Diagnostic::at(self.after(head.len()).span(), "these attributes are not well formed").hint(
            "each is `key:value`, even with no value, and a colon parts them: \
             `{initial: : invariant: x<=2}`",
        )
    }

    /// The mistake at the start of this text.
    fn explain(self, expected: &[Rule]) -> Diagnostic {
        let is_word = |it: char| it.is_alphanumeric() || it == '_';
        let length = match self.text.chars().next() {
            Some(first) if !is_word(first) => first.len_utf8(),
            _ => self.text.find(|it| !is_word(it)).unwrap_or(self.text.len()),
        };
        let found = Piece { text: &self.text[..length], ..self };
        let closers = [
            (Rule::close, "a `)` is missing"),
            (Rule::close_square, "a `]` is missing"),
            (Rule::THEN, "`if` needs `then`, as in `if i>0 then i=i-1 end`"),
            (Rule::DO, "`while` needs `do`, as in `while i>0 do i=i-1 end`"),
            (Rule::END, "part statements with `;`, and close `if` and `while` with `end`"),
            (Rule::ELSE, "a choice has both cases, as in `(if i>0 then 1 else 2)`"),
            (Rule::assign, "an assignment is written `i = i + 1`"),
            (Rule::semicolon, "part statements with `;`"),
            (Rule::and, "join conditions with `&&`"),
        ];
        let closer = closers.iter().find(|(rule, _)| expected.contains(rule));
        let hint = match found.text {
            "\u{2013}" | "\u{2014}" => "this is a dash: write `-`",
            "|" | "or" => "the format has no \"or\": write an edge for each case",
            "=" if expected.contains(&Rule::comparison) => {
                "`==` compares; `=` assigns, after `do:`"
            }
            _ => closer.map_or("a number, a name or a bracket must come here", |(_, hint)| hint),
        };
        let message = match found.text {
            "" => "this attribute ends too early".to_owned(),
            text => format!("`{}` cannot stand here", abbreviate(text, 40)),
        };
        Diagnostic::at(found.span(), message).hint(hint)
    }
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    /// Without the spaces that a rule which ends in an optional part takes along.
    pub fn piece(&self) -> Piece<'a> {
        Piece { text: self.pair.as_str(), offset: self.offset + self.pair.as_span().start() }.trim()
    }

    pub fn text(&self) -> &'a str {
        self.piece().text
    }

    pub fn span(&self) -> Span {
        self.piece().span()
    }

    pub fn parts(&self) -> Vec<Node<'a>> {
        self.pair.clone().into_inner().map(|pair| Node { pair, offset: self.offset }).collect()
    }

    pub fn all(&self, rule: Rule) -> Vec<Node<'a>> {
        self.parts().into_iter().filter(|part| part.rule() == rule).collect()
    }

    /// A number or an integer. Any other has no exact place in a model.
    pub fn integer(&self) -> Result<i64, Diagnostic> {
        let value =
            self.text().parse::<i64>().ok().filter(|it| it.unsigned_abs() <= MAX_INTEGER as u64);
        value.ok_or_else(|| too_large(self.span()))
    }
}

/// The size of the largest integer, which is also the longest time.
pub(super) const MAX_INTEGER: i64 = 10_i64.pow(12);

pub(super) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(span, "this passes the limit of 10^12 for integers")
        .hint("use smaller constants and ranges")
}
