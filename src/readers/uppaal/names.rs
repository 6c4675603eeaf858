//! Checks that each name is declared once, and before it is used. Unlike the later stage, it also
//! sees functions that nobody calls, templates that do not run, and branches that constants rule out.

use rustc_hash::FxHashMap;

use super::syntax::{
    Base, Binder, Declaration, Declarator, Dimension, Expr, ExprKind, Function, Initialiser, Item,
    Model, Name, Parameter, Statement, Template, TypeName,
};
use crate::source::{Diagnostic, Diagnostics, Span, suggest};

pub(super) fn check_names(
    model: &Model,
    built_in: impl Iterator<Item = &'static str>,
) -> Vec<Diagnostic> {
    let frames = vec![built_in.map(|name| (name, Span::default())).collect(), FxHashMap::default()];
    let mut checker = NameChecker { frames, function: None, errors: Vec::new() };
    model.items.iter().for_each(|item| checker.item(item));
    let mut lines = model.items.iter().filter_map(|item| match item {
        Item::System(listed) => Some(&listed[0].0),
        _ => None,
    });
    match (lines.next(), lines.next()) {
        (None, _) => checker.errors.push(
            Diagnostic::new("the model does not say which processes run")
                .hint("end it with a line such as `system P, Q;`"),
        ),
        (_, Some(second)) => checker.errors.push(
            Diagnostic::at(second.span, "this is a second `system` line")
                .hint("list all processes in one"),
        ),
        _ => {}
    }
    let mut orders = model.items.iter().filter(|item| matches!(item, Item::Priorities(..)));
    if let Some(Item::Priorities(_, second)) = orders.nth(1) {
        let error = Diagnostic::at(*second, "this is a second `chan priority` line");
        checker.errors.push(error.hint("rank all channels in one"));
    }
    checker.errors
}

pub(super) fn unknown_name<'a>(name: &Name, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let unsupported =
        |hint| Diagnostic::at(name.span, format!("`{}` is not supported", name.text)).hint(hint);
    match &*name.text {
        "break" | "continue" | "switch" => {
            unsupported("UPPAAL's language lacks it too: use `if` or `return`")
        }
        "spawn" | "exit" | "numOf" => {
            unsupported("list a fixed number of processes after `system`")
        }
        "deadlock" => Diagnostic::at(name.span, "`deadlock` can stand only in a query")
            .hint("ask `A[] not deadlock`"),
        text => Diagnostic::at(name.span, format!("`{text}` is not declared"))
            .suggest(suggest(text, known), "declare it before it is used"),
    }
}

struct NameChecker<'a> {
    frames: Vec<FxHashMap<&'a str, Span>>,
    /// The function whose body is being checked.
    function: Option<&'a str>,
    errors: Vec<Diagnostic>,
}

impl<'a> NameChecker<'a> {
    fn item(&mut self, item: &'a Item) {
        match item {
            Item::Declaration(declaration) => self.declaration(declaration),
            Item::Template(template) => {
                self.scoped(|this| this.template(template));
                self.declare(&template.name);
            }
            Item::Instance(instance) => {
                self.scoped(|this| {
                    this.parameters(&instance.parameters);
                    this.use_name(&instance.template);
                    this.expressions(&instance.arguments);
                });
                self.declare(&instance.name);
            }
            Item::Chart(name) => self.declare(name),
            Item::Priorities(ranked, _) => self.expressions(ranked.iter().flat_map(|it| &it.0)),
            Item::System(listed) => {
                listed.iter().for_each(|(name, _)| self.use_name(name));
                self.distinct(listed.iter().map(|(name, _)| name));
            }
        }
    }

    fn template(&mut self, template: &'a Template) {
        self.parameters(&template.parameters);
        template.declarations.iter().for_each(|declaration| self.declaration(declaration));
        self.distinct(template.states.iter().map(|state| &state.name));
        self.expressions(template.states.iter().flat_map(|state| &state.invariants));
        for transition in &template.transitions {
            self.scoped(|this| {
                transition.select.iter().for_each(|binder| this.binder(binder));
                this.expressions(&transition.guard);
                this.expressions(transition.message.iter().map(|(channel, _)| channel));
                this.expressions(&transition.updates);
            });
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Variables(of, names) | Declaration::Types(of, names) => {
                self.type_name(of);
                names.iter().for_each(|name| self.declarator(name));
            }
            Declaration::Function(Function { name, .. }) if self.function.is_some() => {
                let error =
                    Diagnostic::at(name.span, "a function cannot be declared inside another");
                self.report(|_| error.hint("move it out, or check the braces before it"));
            }
            Declaration::Function(function) => {
                self.type_name(&function.result);
                self.function = Some(&function.name.text);
                self.scoped(|this| {
                    this.parameters(&function.parameters);
                    this.block(&function.body);
                });
                self.function = None;
                self.declare(&function.name);
            }
        }
    }

    fn parameters(&mut self, parameters: &'a [Parameter]) {
        for parameter in parameters {
            self.type_name(&parameter.of);
            self.declarator(&parameter.declarator);
        }
    }

    fn declarator(&mut self, declarator: &'a Declarator) {
        self.dimensions(declarator);
        let mut open: Vec<&Initialiser> = declarator.initialiser.iter().collect();
        while let Some(initialiser) = open.pop() {
            match initialiser {
                Initialiser::Number(..) => {}
                Initialiser::Value(value) => self.expression(value),
                Initialiser::Named(field) => open.push(&field.1),
                Initialiser::List(parts, _) => open.extend(parts.iter().rev()),
            }
        }
        self.declare(&declarator.name);
    }

    fn dimensions(&mut self, declarator: &'a Declarator) {
        for dimension in &declarator.dimensions {
            match dimension {
                Dimension::Size(size) => self.expression(size),
                Dimension::Indices(indices) => self.type_name(indices),
            }
        }
    }

    fn type_name(&mut self, name: &'a TypeName) {
        match &name.base {
            Base::Integer(Some(ends)) => self.expressions([&ends.0, &ends.1]),
            Base::Scalar(size) => self.expression(size),
            Base::Named(name) => self.use_name(name),
            Base::Record(groups) => {
                for (of, fields) in groups.iter() {
                    self.type_name(of);
                    fields.iter().for_each(|field| self.dimensions(field));
                }
                self.distinct(
                    groups.iter().flat_map(|(_, fields)| fields).map(|field| &field.name),
                );
            }
            _ => {}
        }
    }

    fn binder(&mut self, binder: &'a Binder) {
        self.type_name(&binder.of);
        self.declare(&binder.name);
    }

    fn block(&mut self, statements: &'a [Statement]) {
        self.scoped(|this| statements.iter().for_each(|statement| this.statement(statement)));
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Declaration(declaration) => self.declaration(declaration),
            Statement::Block(all) => self.block(all),
            Statement::Perform(expr) | Statement::Assert(expr) => self.expression(expr),
            Statement::Return(value, _) => self.expressions(value),
            Statement::If(condition, then, otherwise) => {
                self.expression(condition);
                self.statement(then);
                self.statement(otherwise);
            }
            Statement::While { condition, body, .. } => {
                self.expressions(condition);
                self.statement(body);
            }
            Statement::Each(binder, body) => self.scoped(|this| {
                this.binder(binder);
                this.statement(body);
            }),
        }
    }

    fn expressions(&mut self, all: impl IntoIterator<Item = &'a Expr>) {
        all.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.use_name(name),
            ExprKind::Quantified(_, binder, body) => self.scoped(|this| {
                this.binder(binder);
                this.expression(body);
            }),
            other => self.expressions(other.operands()),
        }
    }

    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        self.frames.push(FxHashMap::default());
        work(self);
        self.frames.pop();
    }

    fn distinct(&mut self, names: impl Iterator<Item = &'a Name>) {
        self.scoped(|this| names.for_each(|name| this.declare(name)));
    }

    fn declare(&mut self, name: &'a Name) {
        if let Some(first) =
            self.frames.last_mut().and_then(|frame| frame.insert(&name.text, name.span))
        {
            self.report(|_| {
                Diagnostic::at(name.span, format!("`{}` appears twice", name.text))
                    .related(first, "first here")
                    .hint("give each its own name")
            });
        }
    }

    fn use_name(&mut self, name: &Name) {
        if self.frames.iter().rev().any(|frame| frame.contains_key(&*name.text)) {
            return;
        }
        self.report(|this| match this.function {
            Some(function) if *function == *name.text => {
                Diagnostic::at(name.span, format!("`{function}` calls itself"))
                    .hint("UPPAAL's language has no recursion: use a loop")
            }
            _ => {
                unknown_name(name, this.frames[1..].iter().rev().flat_map(|it| it.keys().copied()))
            }
        });
    }

    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < Diagnostics::MOST {
            self.errors.push(error(self));
        }
    }
}
