//! Records what each use of a name stands for. This walks the whole file, also the parts that
//! expansion will skip.

use rustc_hash::FxHashMap;

use super::errors::Errors;
use super::names::{Member, Names};
use super::order::{Dependencies, Derived};
use crate::base::Arena;
use crate::readers::tam::syntax::{
    Automaton, Declaration, DeclarationKind, Domain, ExprId, ExprKind, File, Name, Range,
};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// A parameter or an index, by its position among those in scope.
    Bound(usize),
    Declared(usize),
    Definition(usize),
    /// A bare name of the automaton in which it stands.
    Own(Member),
    /// `Gate.down` or `P[i].x`, with the automaton's position in the file.
    Member(usize, Member),
    /// A value of an enumeration.
    Literal,
    /// `delta`, in a file that does not declare it.
    Delta,
}

/// Only references and calls have a meaning, and only if they are free of mistakes.
pub(super) type Meanings = Arena<ExprId, Option<Meaning>>;

pub(super) struct Resolver<'a, 'r> {
    pub file: &'a File,
    pub names: &'r Names<'a>,
    errors: &'r mut Errors,
    meanings: Meanings,
    dependencies: Dependencies,
    /// For each bound name its positions, the innermost last.
    pub bound: FxHashMap<&'a str, Vec<usize>>,
    bound_count: usize,
    pub automaton: Option<usize>,
    /// The constant or definition whose expression this is.
    user: Option<Derived>,
}

pub(super) fn resolve<'a>(
    file: &'a File,
    names: &Names<'a>,
    errors: &mut Errors,
) -> (Meanings, Dependencies) {
    let mut resolver = Resolver {
        file,
        names,
        errors,
        meanings: file.expressions.map(|_, _| None),
        dependencies: Dependencies::default(),
        bound: FxHashMap::default(),
        bound_count: 0,
        automaton: None,
        user: None,
    };
    resolver.visit_declarations(&file.globals, Derived::Constant);
    for (position, definition) in file.definitions.iter().enumerate() {
        resolver.with_bound(&definition.parameters, |resolver| {
            resolver.visit_derived(Derived::Definition(position), definition.body);
        });
    }
    for claim in &file.claims {
        resolver.visit(claim.formula);
    }
    for (position, automaton) in file.automata.iter().enumerate() {
        resolver.visit_range(automaton.binder.as_ref().map(|binder| binder.range));
        let index = automaton.binder.as_ref().map_or(&[][..], |b| std::slice::from_ref(&b.name));
        resolver.with_bound(index, |resolver| resolver.visit_automaton(position, automaton));
    }
    (resolver.meanings, resolver.dependencies)
}

impl<'a> Resolver<'a, '_> {
    fn with_bound(&mut self, names: &'a [Name], visit: impl FnOnce(&mut Self)) {
        for name in names {
            self.bound.entry(&name.text).or_default().push(self.bound_count);
            self.bound_count += 1;
        }
        visit(self);
        for name in names {
            self.bound.entry(&name.text).or_default().pop();
            self.bound_count -= 1;
        }
    }

    fn visit_derived(&mut self, user: Derived, expression: ExprId) {
        self.dependencies.declare(user);
        self.user = Some(user);
        self.visit(expression);
        self.user = None;
    }

    fn visit_declarations(&mut self, all: &'a [Declaration], derived: impl Fn(usize) -> Derived) {
        for (position, declaration) in all.iter().enumerate() {
            self.visit_range(declaration.indices);
            let (domain, initial) = match &declaration.kind {
                DeclarationKind::Constant(value) => {
                    self.visit_derived(derived(position), *value);
                    continue;
                }
                DeclarationKind::Signal(domain) => (domain, None),
                DeclarationKind::Variable(domain, initial) => (domain, *initial),
                DeclarationKind::Clock | DeclarationKind::Channel { .. } => continue,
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
        self.automaton = Some(position);
        self.visit_declarations(&automaton.locals, |local| Derived::Local(position, local));
        for invariant in &automaton.invariants {
            self.visit(invariant.condition);
        }
        for edge in &automaton.edges {
            let updates = edge.updates.iter().flat_map(|update| [update.target, update.value]);
            let all = edge.guard.into_iter().chain(edge.resets.iter().copied()).chain(updates);
            all.for_each(|expression| self.visit(expression));
            if let Some((_, channel)) = edge.message {
                self.visit_channel(channel);
            }
        }
        self.automaton = None;
    }

    fn visit_range(&mut self, range: Option<Range>) {
        range.iter().flat_map(|range| [range.low, range.high]).for_each(|end| self.visit(end));
    }

    fn visit_channel(&mut self, id: ExprId) {
        let kind = &self.file.expressions[id].kind;
        let (ExprKind::Reference(reference), false) = (kind, self.errors.is_full()) else { return };
        let meaning = self.resolve_channel(reference);
        self.meanings[id] = meaning.map_err(|error| self.errors.report(error)).ok();
        kind.operands().into_iter().for_each(|index| self.visit(index));
    }

    fn visit(&mut self, id: ExprId) {
        if self.errors.is_full() {
            return;
        }
        let expression = &self.file.expressions[id];
        let meaning = match &expression.kind {
            ExprKind::Reference(reference) => Some(self.resolve_reference(reference)),
            ExprKind::Call(name, arguments) => Some(self.resolve_call(name, arguments.len())),
            ExprKind::Quantifier(_, binder, body) => {
                self.visit_range(Some(binder.range));
                let name = std::slice::from_ref(&binder.name);
                return self.with_bound(name, |resolver| resolver.visit(*body));
            }
            _ => None,
        };
        self.meanings[id] = meaning.and_then(|m| m.map_err(|error| self.errors.report(error)).ok());
        let used = match (self.meanings[id], self.automaton) {
            (Some(Meaning::Declared(position)), _) => Some(Derived::Constant(position)),
            (Some(Meaning::Definition(position)), _) => Some(Derived::Definition(position)),
            (Some(Meaning::Own(Member::Local(local))), Some(own)) => {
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
                && name.is_some_and(|name| self.names.literals.contains(name));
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
