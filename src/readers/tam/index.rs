//! The names of a `.tam` file, from its syntax tree and the reader's own resolution.

use std::sync::Arc;

use super::errors::Errors;
use super::resolve::{Imported, Meaning, MemberName, Names, resolve};
use super::syntax::{
    Automaton, Binder, Declaration, DeclarationKind, Domain, ExprKind, File, Name, salvage, tokens,
};
use crate::model::{Dialect, System};
use crate::readers::index::{EVERYWHERE, Index, Kind, Symbol};
use crate::source::{Source, Span};

pub(in crate::readers) fn index(text: &str) -> Index {
    let ((file, skipped), mut index) = (salvage(text), Index::default());
    file.globals.iter().for_each(|it| declare(&mut index, it, None));
    for definition in &file.definitions {
        index.declare(symbol(&definition.name, Kind::Definition, EVERYWHERE));
        let scope = definition.name.span.to(file.expressions[definition.body].span);
        definition
            .parameters
            .iter()
            .for_each(|it| index.declare(symbol(it, Kind::Parameter, scope)));
    }
    file.automata.iter().for_each(|it| declare_automaton(&mut index, it));
    for claim in &file.claims {
        let kind = if claim.is_assumption() { Kind::Assumption } else { Kind::Property };
        index.declare(symbol(&claim.name, kind, Span::default()));
    }
    for expression in file.expressions.values() {
        if let ExprKind::Quantifier(_, binder, _) | ExprKind::Sum(binder, _) = &expression.kind {
            index.declare(bound(binder, expression.span));
        }
    }
    skipped.into_iter().for_each(|statement| guess_parameters(&mut index, text, statement));
    link_uses(&mut index, &file);
    index.classify(text, tokens(text, 0).map(|token| token.span), include_str!("keywords.txt"))
}

fn symbol(name: &Name, kind: Kind, scope: Span) -> Symbol {
    Symbol::new(&name.text, name.span, kind, scope)
}

fn bound(binder: &Binder, whole: Span) -> Symbol {
    symbol(&binder.name, Kind::Parameter, Span { start: binder.range.span.end, end: whole.end })
}

fn declare(index: &mut Index, declaration: &Declaration, home: Option<Span>) {
    let (kind, domain) = match &declaration.kind {
        DeclarationKind::Constant(_) => (Kind::Constant, None),
        DeclarationKind::Signal(domain) => (Kind::Signal, Some(domain)),
        DeclarationKind::Variable(domain, _) => (Kind::Variable, Some(domain)),
        DeclarationKind::Clock => (Kind::Clock, None),
        DeclarationKind::Channel { .. } => (Kind::Channel, None),
    };
    index.declare(Symbol { home, ..symbol(&declaration.name, kind, home.unwrap_or(EVERYWHERE)) });
    if let Some(Domain::Names(values)) = domain
        && index.declared_at(values[0].span).is_none()
    {
        values.iter().for_each(|value| index.declare(symbol(value, Kind::Value, EVERYWHERE)));
    }
}

fn declare_automaton(index: &mut Index, automaton: &Automaton) {
    let (Automaton { name, span, edges, .. }, home) = (automaton, Some(automaton.span));
    index.declare(Symbol { body: home, ..symbol(name, Kind::Automaton, EVERYWHERE) });
    automaton.binder.iter().for_each(|binder| index.declare(bound(binder, *span)));
    automaton.locals.iter().for_each(|local| declare(index, local, home));
    for location in &automaton.locations {
        index.declare(Symbol { home, ..symbol(location, Kind::Location, *span) });
    }
    for edge in edges {
        edge.select.iter().for_each(|binder| index.declare(bound(binder, edge.span)));
    }
    let locations = (automaton.initial.iter().chain(&automaton.live))
        .chain(automaton.urgent.iter().map(|(name, _)| name))
        .chain(automaton.invariants.iter().flat_map(|it| &it.locations))
        .chain(edges.iter().flat_map(|edge| edge.from.iter().chain([&edge.to])));
    for Name { text, span } in locations {
        index.link(*span, index.find(text, span.start, |kind| kind == Kind::Location));
    }
}

/// A statement that is still being typed has no tree, but its indices and parameters are wanted.
fn guess_parameters(index: &mut Index, text: &str, statement: Span) {
    let all = Vec::from_iter(tokens(&text[..statement.range().end], statement.range().start));
    let end =
        tokens(text, statement.range().end).next().map_or(text.len() as u32, |it| it.span.start);
    let mut in_heading = all.first().is_some_and(|first| first.text == "define");
    for [name, next] in all.array_windows() {
        in_heading &= name.text != "=";
        if name.is_word() && (next.text == "in" || in_heading && matches!(next.text, "," | ")")) {
            index.declare(Symbol::new(
                name.text,
                name.span,
                Kind::Parameter,
                Span { end, ..name.span },
            ));
        }
    }
}

fn link_uses(index: &mut Index, file: &File) {
    let nothing = System::new(Arc::new(Source::new(String::new(), String::new())), Dialect::Tam);
    let errors = &mut Errors::default();
    let (meanings, _) =
        resolve(file, &Names::collect(file, Imported::of(&nothing), errors), errors);
    for (id, expression) in file.expressions.iter() {
        let (Name { text, span }, meaning) = match (&expression.kind, meanings[id]) {
            (ExprKind::Reference(reference), Some(meaning)) => (&reference.head.name, meaning),
            (ExprKind::Call(name, _), Some(meaning)) => (name, meaning),
            _ => continue,
        };
        let nearest = |wanted| index.find(text, span.start, |kind| kind == wanted);
        let symbol = match meaning {
            Meaning::Declared(at) => index.declared_at(file.globals[at].name.span),
            Meaning::Definition(at) => index.declared_at(file.definitions[at].name.span),
            Meaning::Member(at, _) => index.declared_at(file.automata[at].name.span),
            Meaning::Own(MemberName::Local(_)) => index.find(text, span.start, |_| true),
            Meaning::Own(MemberName::Location(_)) => nearest(Kind::Location),
            Meaning::Parameter(_) => nearest(Kind::Parameter),
            Meaning::Literal => nearest(Kind::Value),
            _ => None,
        };
        index.link(*span, symbol);
    }
}
