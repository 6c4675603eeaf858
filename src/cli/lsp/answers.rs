//! The answers to an editor's questions about a file.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::document::Document;
use crate::readers::index::{Kind, Symbol, Word};
use crate::report::text::clip;
use crate::source::{Span, printable};

const TOKEN_TYPES: [&str; 13] = [
    "keyword",
    "number",
    "string",
    "comment",
    "class",
    "enumMember",
    "macro",
    "variable",
    "event",
    "function",
    "parameter",
    "type",
    "property",
];
/// How much of a declaration, or of a table's values, a hover shows.
const HOVER_COLUMNS: usize = 200;
const KEYWORD_ITEM: u8 = 14;

/// What users call it, its token type, and the protocol's numbers for it in outlines and completions.
fn describe(kind: Kind) -> (&'static str, &'static str, u8, u8) {
    match kind {
        Kind::Automaton => ("automaton", "class", 5, 7),
        Kind::Location => ("location", "enumMember", 22, 20),
        Kind::Constant => ("constant", "macro", 14, 21),
        Kind::Variable => ("variable", "variable", 13, 6),
        Kind::Signal => ("signal", "variable", 13, 6),
        Kind::Clock => ("clock", "variable", 13, 6),
        Kind::Channel => ("channel", "event", 24, 23),
        Kind::Definition => ("definition", "function", 12, 3),
        Kind::Function => ("function", "function", 12, 3),
        Kind::Parameter => ("parameter", "parameter", 13, 6),
        Kind::Type => ("type", "type", 23, 22),
        Kind::Value => ("value", "enumMember", 22, 20),
        Kind::Assumption => ("assumption", "property", 7, 10),
        Kind::Property => ("property", "property", 7, 10),
    }
}

pub(super) fn introduce() -> Value {
    json!({
        "serverInfo": { "name": "tamtl", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            // Each change brings the whole text.
            "textDocumentSync": { "openClose": true, "change": 1, "save": { "includeText": false } },
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "documentSymbolProvider": true,
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": [] },
                "full": true,
            },
        },
    })
}

pub(super) fn answer(
    method: &str,
    document: Option<&Document>,
    params: &Value,
) -> Result<Value, (ErrorCode, &'static str)> {
    let open = || document.ok_or((ErrorCode::InvalidParams, "the file is not open"));
    let offset = || {
        let read = |name| Some(params["position"][name].as_u64()?.try_into().unwrap_or(u32::MAX));
        let position = read("line").zip(read("character"));
        Ok(open()?.positions.offset(position.ok_or((ErrorCode::InvalidParams, "bad position"))?))
    };
    Ok(match method {
        "textDocument/hover" => json!(hover(open()?, offset()?)),
        "textDocument/definition" => json!(find_definition(open()?, offset()?)),
        "textDocument/completion" => complete(open()?, offset()?, &params["context"]),
        "textDocument/documentSymbol" => outline(open()?),
        "textDocument/semanticTokens/full" => json!({ "data": highlight(open()?) }),
        _ => return Err((ErrorCode::MethodNotFound, "tamtl does not answer this request")),
    })
}

fn hover(document: &Document, at: u32) -> Option<Value> {
    let (index, source) = (document.index(), document.source());
    let (span, word) = index.word_at(at)?;
    let text = match word {
        Word::Keyword(meaning) => format!("{}: {meaning}", source.slice(span)),
        Word::Name(id) => {
            let symbol = &index.symbols[id];
            let value = find_value(document, symbol).map(|it| format!(" = {it}"));
            let title =
                format!("{} {}{}", describe(symbol.kind).0, symbol.name, value.unwrap_or_default());
            let line = source.slice(source.line_at(symbol.span)).trim();
            [&title, line].map(|it| clip(&printable(it), HOVER_COLUMNS)).join("\n\n")
        }
        _ => return None,
    };
    let range = document.positions.range(span);
    Some(json!({ "contents": { "kind": "plaintext", "value": text }, "range": range }))
}

/// A constant of an automaton may differ between its instances, so only a global one has a value.
fn find_value(document: &Document, symbol: &Symbol) -> Option<String> {
    let system =
        document.system.as_ref().filter(|_| symbol.kind == Kind::Constant && symbol.is_global())?;
    system.constants.iter().find(|it| it.name == symbol.name).map(|it| it.show())
}

fn find_definition(document: &Document, at: u32) -> Option<Value> {
    let (_, Word::Name(id)) = document.index().word_at(at)? else { return None };
    let range = document.positions.range(document.index().symbols[id].span);
    Some(json!({ "uri": document.uri, "range": range }))
}

fn complete(document: &Document, at: u32, context: &Value) -> Value {
    let (symbols, with_keywords) = document.index().complete(at);
    // The dots of `1..N` ask for nothing.
    if with_keywords && context["triggerCharacter"] == "." {
        return json!([]);
    }
    let names = symbols.into_iter().map(|it| (&*it.name, describe(it.kind).0, describe(it.kind).3));
    let keywords = document.index().keywords.iter().filter(|_| with_keywords);
    let mut items = Vec::from_iter(
        names.chain(keywords.map(|(&word, &meaning)| (word, meaning, KEYWORD_ITEM))),
    );
    items.sort_by_key(|&(label, _, kind)| (kind == KEYWORD_ITEM, label));
    items
        .iter()
        .map(|(label, detail, kind)| json!({ "label": label, "detail": detail, "kind": kind }))
        .collect()
}

fn outline(document: &Document) -> Value {
    let index = document.index();
    let entry = |symbol: &Symbol, whole: Span, children: Vec<Value>| {
        let (detail, _, kind, _) = describe(symbol.kind);
        let [range, name] = [whole, symbol.span].map(|it| document.positions.range(it));
        json!({
            "name": symbol.name, "detail": detail, "kind": kind,
            "range": range, "selectionRange": name, "children": children,
        })
    };
    let mut listed = Vec::from_iter(index.symbols.iter().filter(|it| match it.kind {
        Kind::Assumption | Kind::Property => true,
        kind => it.is_global() && kind != Kind::Value,
    }));
    listed.sort_by_key(|it| it.span.start);
    let entries = listed.into_iter().map(|symbol| {
        // An instance or a variable has the parts of something that is declared elsewhere.
        let body = symbol.body.filter(|body| body.range().contains(&symbol.span.range().start));
        let children = index.members(body).map(|it| entry(it, it.span, Vec::new()));
        entry(symbol, body.unwrap_or(symbol.span), children.collect())
    });
    entries.collect()
}

/// Five numbers for each token, which place it relative to the one before. None spans two lines.
fn highlight(document: &Document) -> Vec<u32> {
    let (index, mut data, mut last) = (document.index(), Vec::new(), (0, 0));
    for &(span, word) in &index.words {
        let name = match word {
            Word::Name(id) => describe(index.symbols[id].kind).1,
            Word::Keyword(_) => "keyword",
            Word::Number => "number",
            Word::Text => "string",
            Word::Comment => "comment",
            Word::Dot(_) | Word::Other => continue,
        };
        let number = TOKEN_TYPES.iter().take_while(|&&it| it != name).count() as u32;
        for line in document.source().lines(span) {
            let ends = [span.start.max(line.start), span.end.min(line.end)];
            let [start, end] = ends.map(|offset| document.positions.position(offset));
            if start.0 == end.0 && start.1 < end.1 {
                let column = if start.0 == last.0 { start.1 - last.1 } else { start.1 };
                data.extend([start.0 - last.0, column, end.1 - start.1, number, 0]);
                last = start;
            }
        }
    }
    data
}
