//! Records what each use of a name stands for. This walks the whole file, also the parts that
//! expansion will skip.

use super::lookup::Visible;
use super::meaning::{Meaning, Meanings};
use super::names::{MemberName, Names};
use super::order::{Dependencies, Derived};
use crate::readers::tam::errors::Errors;
use crate::readers::tam::syntax::{
    Automaton, Binder, Declaration, DeclarationKind, Domain, Edge, ExprId, ExprKind, File, Name,
    Range,
};

struct Resolver<'a, 'r> {
    file: &'a File,
    visible: Visible<'a, 'r>,
    errors: &'r mut Errors,
    meanings: Meanings,
    dependencies: Dependencies,
    parameter_count: usize,
    /// The constant or definition whose expression this is.
    user: Option<Derived>,
}

/// The meanings, and the constants and definitions in an order in which they can be computed.
pub(crate) fn resolve<'a>(
    file: &'a File,
    names: &Names<'a>,
    errors: &mut Errors,
) -> (Meanings, Vec<Derived>) {
    let mut resolver = Resolver {
        file,
        visible: Visible { file, names, parameters: Default::default(), automaton: None },
        errors,
        meanings: file.expressions.map(|_, _| None),
        dependencies: Dependencies::default(),
        parameter_count: 0,
        user: None,
    };
    resolver.visit_declarations(&file.globals, Derived::Constant);
    for (position, definition) in file.definitions.iter().enumerate() {
        resolver.with_parameters(&definition.parameters, |resolver| {
            resolver.visit_derived(Derived::Definition(position), [definition.body]);
        });
    }
    file.claims.iter().flat_map(|claim| claim.expressions()).for_each(|id| resolver.visit(id));
    for (position, automaton) in file.automata.iter().enumerate() {
        resolver.visit_range(automaton.binder.as_ref().map(|binder| binder.range));
        let index = automaton.binder.as_ref().map_or(&[][..], |b| std::slice::from_ref(&b.name));
        resolver.with_parameters(index, |resolver| resolver.visit_automaton(position, automaton));
    }
    let order = resolver.dependencies.sort(file, &mut resolver.meanings, resolver.errors);
    (resolver.meanings, order)
}

impl<'a> Resolver<'a, '_> {
    fn with_parameters(&mut self, names: &'a [Name], visit: impl FnOnce(&mut Self)) {
        for name in names {
            self.visible.parameters.entry(&name.text).or_default().push(self.parameter_count);
            self.parameter_count += 1;
        }
        visit(self);
        for name in names {
            self.visible.parameters.entry(&name.text).or_default().pop();
            self.parameter_count -= 1;
        }
    }

    fn visit_derived(&mut self, user: Derived, expressions: impl IntoIterator<Item = ExprId>) {
        self.dependencies.declare(user);
        self.user = Some(user);
        expressions.into_iter().for_each(|id| self.visit(id));
        self.user = None;
    }

    fn visit_declarations(&mut self, all: &'a [Declaration], derived: impl Fn(usize) -> Derived) {
        for (position, declaration) in all.iter().enumerate() {
            let ends = declaration.indices.iter().flat_map(|range| [range.low, range.high]);
            if let DeclarationKind::Constant(value) = declaration.kind {
                self.visit_derived(derived(position), ends.chain([value]));
                continue;
            }
            self.visit_range(declaration.indices);
            let (domain, initial) = match &declaration.kind {
                DeclarationKind::Signal(domain) => (domain, None),
                DeclarationKind::Variable(domain, initial) => (domain, *initial),
                _ => continue,
            };
            // The names of `var a, b : 0..N = 0` share their expressions.
            let previous = position.checked_sub(1).map(|previous| &all[previous].kind);
            if previous.and_then(first_expression) != first_expression(&declaration.kind) {
                self.visit_range(if let Domain::Range(range) = domain {
                    Some(*range)
                } else {
                    None
                });
                initial.into_iter().for_each(|initial| self.visit(initial));
            }
        }
    }

    fn visit_automaton(&mut self, position: usize, automaton: &'a Automaton) {
        self.visible.automaton = Some(position);
        self.visit_declarations(&automaton.locals, |local| Derived::Local(position, local));
        for invariant in &automaton.invariants {
            self.visit(invariant.condition);
        }
        for edge in &automaton.edges {
            self.visit_edge(edge, &edge.select);
        }
        self.visible.automaton = None;
    }

    /// Each index of a `select` is in scope in the ranges after it.
    fn visit_edge(&mut self, edge: &'a Edge, select: &'a [Binder]) {
        if let [binder, rest @ ..] = select {
            self.visit_range(Some(binder.range));
            let name = std::slice::from_ref(&binder.name);
            return self.with_parameters(name, |resolver| resolver.visit_edge(edge, rest));
        }
        let resets =
            edge.resets.iter().flat_map(|&(clock, value)| [clock].into_iter().chain(value));
        let updates = edge.updates.iter().flat_map(|update| [update.target, update.value]);
        edge.guard.into_iter().chain(resets).chain(updates).for_each(|id| self.visit(id));
        if let Some((_, channel)) = edge.message {
            self.visit_channel(channel);
        }
    }

    fn visit_range(&mut self, range: Option<Range>) {
        range.iter().flat_map(|range| [range.low, range.high]).for_each(|end| self.visit(end));
    }

    fn visit_channel(&mut self, id: ExprId) {
        let kind = &self.file.expressions[id].kind;
        let (ExprKind::Reference(reference), false) = (kind, self.errors.is_full()) else { return };
        let meaning = self.visible.resolve_channel(reference);
        self.meanings[id] = meaning.map_err(|error| self.errors.report(error)).ok();
        kind.operands().into_iter().for_each(|index| self.visit(index));
    }

    fn visit(&mut self, id: ExprId) {
        if self.errors.is_full() {
            return;
        }
        let expression = &self.file.expressions[id];
        let meaning = match &expression.kind {
            ExprKind::Reference(reference) => {
                Some(self.visible.resolve_reference(reference, expression.span))
            }
            ExprKind::Call(name, arguments) => {
                Some(self.visible.resolve_call(name, arguments.len()))
            }
            ExprKind::Quantifier(_, binder, body) | ExprKind::Sum(binder, body) => {
                self.visit_range(Some(binder.range));
                let name = std::slice::from_ref(&binder.name);
                return self.with_parameters(name, |resolver| resolver.visit(*body));
            }
            _ => None,
        };
        self.meanings[id] = meaning.and_then(|m| m.map_err(|error| self.errors.report(error)).ok());
        let used = match (self.meanings[id], self.visible.automaton) {
            (Some(Meaning::Declared(position)), _) => Some(Derived::Constant(position)),
            (Some(Meaning::Definition(position)), _) => Some(Derived::Definition(position)),
            (Some(Meaning::Own(MemberName::Local(local))), Some(own)) => {
                Some(Derived::Local(own, local))
            }
            _ => None,
        };
        if let Some((user, used)) = self.user.zip(used) {
            self.dependencies.add(user, used, id);
        }
        for operand in expression.kind.operands() {
            // `define off = mode == off` is no cycle: beside `mode`, the name is its value.
            let name = self.file.expressions[operand].kind.bare_name();
            let is_value = matches!(expression.kind, ExprKind::Compare(..))
                && name.is_some_and(|name| self.visible.names.literals.contains(name));
            let user = self.user;
            self.user = user.filter(|_| !is_value);
            self.visit(operand);
            self.user = user;
        }
    }
}

fn first_expression(kind: &DeclarationKind) -> Option<ExprId> {
    match kind {
        DeclarationKind::Signal(Domain::Range(range))
        | DeclarationKind::Variable(Domain::Range(range), _) => Some(range.low),
        DeclarationKind::Variable(_, initial) => *initial,
        _ => None,
    }
}
