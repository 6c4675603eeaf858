//! The names of an XTA file. They are taken from what the grammar matched, which unlike the syntax
//! tree knows where each block ends.

use super::grammar::{Node, Rule, find_failure, parse};
use super::{Piece, tokens};
use crate::readers::index::{EVERYWHERE, Index, Kind, Symbol};
use crate::source::Span;

/// Each mistake costs several more parses of the file.
const MOST_REPAIRS: usize = 4;

/// Where a declaration stands.
#[derive(Clone, Copy)]
struct Block {
    end: u32,
    home: Option<Span>,
}

pub(in crate::readers) fn index(text: &str) -> Index {
    let mut index = Index::default();
    if text.trim_start().starts_with('<') {
        return index;
    }
    if let Ok(file) = parse(Rule::file, &Piece::plain(&repair(text.to_owned()), 0)) {
        visit(&mut index, &file, Block { end: EVERYWHERE.end, home: None });
    }
    index.classify(text, tokens(text).map(Span::new), include_str!("keywords.txt"))
}

/// Blanks out statements with mistakes, so that the rest parses and keeps its places. Failing that,
/// it keeps the declarations before the mistake.
fn repair(mut text: String) -> String {
    let reach = |text: &str| find_failure(&Piece::plain(text, 0)).unwrap_or(usize::MAX);
    let mut at = reach(&text);
    for _ in 0..MOST_REPAIRS {
        if at == usize::MAX {
            return text;
        }
        let signs = || tokens(&text).filter(|it| matches!(&text[it.clone()], ";" | "{" | "}"));
        let start = signs().take_while(|it| it.end <= at).last().map_or(0, |it| it.end);
        let next = signs().find(|it| it.end > at).unwrap_or(text.len()..text.len());
        let mut best = (at, text.clone());
        for (end, sign) in [at, next.start, next.end]
            .into_iter()
            .flat_map(|end| " ;,}".chars().map(move |sign| (end, sign)))
        {
            if best.0 < usize::MAX && start < end {
                let blanks = " ".repeat(end - start - 1);
                let tried = format!("{}{sign}{blanks}{}", &text[..start], &text[end..]);
                best = std::cmp::max_by_key((reach(&tried), tried), best, |it| it.0);
            }
        }
        (at, text) = best;
    }
    let (mut depth, mut end) = (0, 0);
    for token in tokens(&text).take_while(|it| it.end <= at) {
        match &text[token.clone()] {
            "{" | "(" => depth += 1,
            "}" | ")" => depth -= 1,
            ";" if depth == 0 => end = token.end,
            "process" if depth == 0 => end = token.start,
            _ => {}
        }
    }
    text.truncate(end);
    text
}

fn visit(index: &mut Index, node: &Node, outer: Block) {
    let (span, rule) = (node.span(), node.rule());
    let inner = match rule {
        Rule::process | Rule::record => Block { end: span.end, home: Some(span) },
        Rule::function
        | Rule::instance
        | Rule::transition
        | Rule::block
        | Rule::each
        | Rule::expression => Block { end: span.end, home: None },
        _ => outer,
    };
    match rule {
        Rule::process => declare(index, node, Kind::Automaton, inner.home, outer),
        Rule::instance => {
            let body = find_body(index, &node.nth(Rule::name, 1));
            declare(index, node, Kind::Automaton, body, outer);
        }
        Rule::function => declare(index, node, Kind::Function, None, outer),
        Rule::state => declare(index, node, Kind::Location, None, outer),
        Rule::old_constant => declare(index, node, Kind::Constant, None, outer),
        Rule::parameter | Rule::old_parameter | Rule::binder => {
            declare(index, node, Kind::Parameter, describe_type(index, node).1, outer);
        }
        Rule::marked if node.first().text() == "branchpoint" => {
            node.all(Rule::name)
                .for_each(|name| declare(index, &name, Kind::Location, None, outer));
        }
        Rule::declaration | Rule::typedef | Rule::fields => {
            let (kind, body) = describe_type(index, node);
            let kind = if rule == Rule::typedef { Kind::Type } else { kind };
            // A field is written only after a dot.
            let block = Block { end: if rule == Rule::fields { 0 } else { outer.end }, ..outer };
            for variable in node.all(Rule::variables).flat_map(|all| all.all(Rule::variable)) {
                declare(index, &variable, kind, body, block);
            }
        }
        _ => {}
    }
    node.children().for_each(|part| visit(index, &part, inner));
    for name in node.all(Rule::name) {
        let is_location =
            matches!(rule, Rule::process | Rule::marked | Rule::origin | Rule::transition);
        let at = name.span();
        if index.declared_at(at).is_none() {
            index.link(
                at,
                index.find(name.text(), at.start, |it| (it == Kind::Location) == is_location),
            );
        }
    }
}

/// A name can be used from the end of its declaration to the end of its block.
fn declare(index: &mut Index, node: &Node, kind: Kind, body: Option<Span>, block: Block) {
    let name = node.find(Rule::name).unwrap_or(node.clone());
    let scope = Span { start: node.span().end, end: block.end };
    index.declare(Symbol {
        home: block.home,
        body,
        ..Symbol::new(name.text(), name.span(), kind, scope)
    });
}

/// What the names are that `node` declares, and the struct whose fields they have.
fn describe_type(index: &Index, node: &Node) -> (Kind, Option<Span>) {
    let Some(of) = node.find(Rule::type_name) else { return (Kind::Constant, None) };
    let kind = of.children().find_map(|word| match word.text() {
        "const" => Some(Kind::Constant),
        "clock" => Some(Kind::Clock),
        "chan" => Some(Kind::Channel),
        _ => None,
    });
    let named = || find_body(index, &of.find(Rule::name)?);
    (kind.unwrap_or(Kind::Variable), of.find(Rule::record).map(|it| it.span()).or_else(named))
}

fn find_body(index: &Index, name: &Node) -> Option<Span> {
    index.symbols[index.find(name.text(), name.span().start, |_| true)?].body
}
