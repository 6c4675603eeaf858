//! Finds what each use of a name stands for. This sees the whole file, also the parts that
//! expansion will skip.

use rustc_hash::FxHashMap;

use super::errors::Errors;
use super::names::{Global, Member, Names};
use super::order::{Dependencies, Derived};
use crate::base::Arena;
use crate::source::{Diagnostic, listed, suggest};
use crate::syntax::{
    Automaton, Declaration, DeclarationKind, Domain, ExprId, ExprKind, File, Name, Range,
    Reference, Segment,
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

struct Resolver<'a, 'r> {
    file: &'a File,
    names: &'r Names<'a>,
    errors: &'r mut Errors,
    meanings: Meanings,
    dependencies: Dependencies,
    /// For each bound name its positions, the innermost last.
    bound: FxHashMap<&'a str, Vec<usize>>,
    bound_count: usize,
    automaton: Option<usize>,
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

    /// A channel is always global, so a local of the same name does not hide it.
    fn visit_channel(&mut self, id: ExprId) {
        let kind = &self.file.expressions[id].kind;
        let ExprKind::Reference(reference) = kind else { return };
        let name = &reference.head.name;
        let is_channel = |d: &Declaration| matches!(d.kind, DeclarationKind::Channel { .. });
        let meaning = match self.names.globals.get(&name.text) {
            Some(Global::Declared(position))
                if is_channel(&self.file.globals[position]) && reference.member.is_none() =>
            {
                check_index(&reference.head, self.file.globals[position].indices.is_some())
                    .map(|()| Meaning::Declared(position))
            }
            _ if self.errors.is_full() => return,
            found => {
                let channels = self.file.globals.iter().filter(|d| is_channel(d));
                let message = match found {
                    Some(_) => format!("`{}` is not a channel", name.text),
                    None => format!("unknown channel `{}`", name.text),
                };
                Err(Diagnostic::at(name.span, message).suggest(
                    suggest(&name.text, channels.map(|d| d.name.text.as_str())),
                    "channels are declared at the top level, as in `chan go;`",
                ))
            }
        };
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

    fn resolve_reference(&self, reference: &Reference) -> Result<Meaning, Diagnostic> {
        let head = &reference.head;
        if let Some(member) = &reference.member {
            return self.resolve_member(head, member);
        }
        let text = head.name.text.as_str();
        let is_literal = head.index.is_none() && self.names.literals.contains(text);
        let own = self.automaton.and_then(|own| Some((own, self.names.members[own].get(text)?)));
        let bound = self.bound.get(text).and_then(|positions| positions.last());
        let meaning = match (bound, own, self.names.globals.get(text)) {
            (Some(&position), ..) => check_index(head, false).map(|()| Meaning::Bound(position)),
            (_, Some((own, member @ Member::Local(_))), _) | (_, Some((own, member)), None) => {
                check_index(head, self.is_array(own, member)).map(|()| Meaning::Own(member))
            }
            (_, _, Some(global)) => self.resolve_global(head, global),
            _ if text == "delta" => check_index(head, false).map(|()| Meaning::Delta),
            _ if is_literal => Ok(Meaning::Literal),
            _ => Err(self.unknown(&head.name)),
        };
        meaning.or_else(|error| if is_literal { Ok(Meaning::Literal) } else { Err(error) })
    }

    fn resolve_global(&self, head: &Segment, global: Global) -> Result<Meaning, Diagnostic> {
        let Name { text, span } = &head.name;
        match global {
            Global::Declared(position) => {
                let declaration = &self.file.globals[position];
                if matches!(declaration.kind, DeclarationKind::Channel { .. }) {
                    return Err(Diagnostic::at(*span, format!("channel `{text}` has no value")).hint(
                        "only `send` and `receive` use a channel; to speak of a message, name a \
                         location that it leads to, or set a variable on its edge",
                    ));
                }
                check_index(head, declaration.indices.is_some())?;
                Ok(Meaning::Declared(position))
            }
            Global::Definition(_) if head.index.is_some() => {
                Err(Diagnostic::at(*span, format!("`{text}` is a definition, not an array"))
                    .hint(format!("arguments go in round brackets: `{text}(...)`")))
            }
            Global::Definition(_) => self.resolve_call(&head.name, 0),
            Global::Automaton(position) => {
                let automaton = &self.file.automata[position];
                let index = if automaton.binder.is_some() { "[i]" } else { "" };
                let location = automaton.locations.first().map_or("idle", |name| &name.text);
                Err(Diagnostic::at(*span, format!("automaton `{text}` has no value"))
                    .hint(format!("to ask where it is, write `{text}{index}.{location}`")))
            }
        }
    }

    fn resolve_member(&self, head: &Segment, member: &Segment) -> Result<Meaning, Diagnostic> {
        let Name { text, span } = &head.name;
        let Some(Global::Automaton(position)) = self.names.globals.get(text) else {
            let automata = self.file.automata.iter().map(|a| a.name.text.as_str());
            let otherwise = match self.file.automata.len() {
                0 => "this file declares no automaton".to_owned(),
                _ => format!("only an automaton has parts; there is {}", listed(automata.clone())),
            };
            return Err(Diagnostic::at(*span, format!("no automaton is named `{text}`"))
                .suggest(suggest(text, automata), otherwise));
        };
        let automaton = &self.file.automata[position];
        check_index(head, automaton.binder.is_some())?;
        let Some(found) = self.names.members[position].get(&member.name.text) else {
            let locals = automaton.locals.iter().map(|local| &local.name);
            let parts = automaton.locations.iter().chain(locals).map(|name| name.text.as_str());
            let message = format!("`{text}` has no location or variable `{}`", member.name.text);
            return Err(Diagnostic::at(member.name.span, message).suggest(
                suggest(&member.name.text, parts.clone()),
                format!("it has {}", listed(parts)),
            ));
        };
        check_index(member, self.is_array(position, found))?;
        Ok(Meaning::Member(position, found))
    }

    fn resolve_call(&self, name: &Name, given: usize) -> Result<Meaning, Diagnostic> {
        let Name { text, span } = name;
        let position = match self.names.globals.get(text) {
            Some(Global::Definition(position)) => position,
            Some(_) => {
                return Err(Diagnostic::at(*span, format!("`{text}` is not a definition"))
                    .hint("only definitions take arguments; an index goes in square brackets"));
            }
            None => {
                let defined = self.file.definitions.iter().map(|d| d.name.text.as_str());
                let operators =
                    ["rises", "falls", "becomes", "eventually", "always", "once", "not"];
                return Err(Diagnostic::at(*span, format!("unknown definition `{text}`")).suggest(
                    suggest(text, operators.into_iter().chain(defined)),
                    format!("declare it as `define {text}(...) = ...;`"),
                ));
            }
        };
        let definition = &self.file.definitions[position];
        let count = definition.parameters.len();
        if count == given {
            return Ok(Meaning::Definition(position));
        }
        let plural = if count == 1 { "" } else { "s" };
        let hint = match count {
            0 => format!("write `{text}` alone"),
            _ => format!("give it {}", listed(definition.parameters.iter().map(|p| &*p.text))),
        };
        Err(Diagnostic::at(*span, format!("`{text}` takes {count} argument{plural}, not {given}"))
            .related(definition.name.span, "defined here")
            .hint(hint))
    }

    fn is_array(&self, automaton: usize, member: Member) -> bool {
        let locals = &self.file.automata[automaton].locals;
        matches!(member, Member::Local(local) if locals[local].indices.is_some())
    }

    fn unknown(&self, Name { text, span }: &Name) -> Diagnostic {
        let error = Diagnostic::at(*span, format!("unknown name `{text}`"));
        let owner = self.names.members.iter().position(|members| members.get(text).is_some());
        if let Some(owner) = owner.map(|position| &self.file.automata[position]) {
            let index = if owner.binder.is_some() { "[i]" } else { "" };
            return error.hint(format!("did you mean `{}{index}.{text}`?", owner.name.text));
        }
        if text == "deadlock" {
            return error.hint("`tamtl lint` looks for runs that get stuck");
        }
        if self.file.claims.iter().any(|claim| claim.name.text == *text) {
            return error.hint("formulas cannot name properties or assumptions; use `define`");
        }
        let bound = self.bound.iter().filter(|(_, at)| !at.is_empty()).map(|(name, _)| *name);
        let own = self.automaton.iter().flat_map(|&own| self.names.members[own].names());
        let candidates = bound
            .chain(own)
            .chain(["true", "false", "inf"])
            .chain(self.names.globals.names())
            .chain(self.names.literals.iter().copied());
        error.suggest(
            suggest(text, candidates),
            "declare it with `const`, `signal`, `var`, `clock` or `define`",
        )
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

fn check_index(segment: &Segment, needed: bool) -> Result<(), Diagnostic> {
    let Name { text, span } = &segment.name;
    match (needed, segment.index) {
        (true, None) => Err(Diagnostic::at(*span, format!("`{text}` needs an index"))
            .hint(format!("write `{text}[i]` for one of them, with `forall i` for all"))),
        (false, Some(_)) => Err(Diagnostic::at(*span, format!("`{text}` takes no index"))
            .hint(format!("write `{text}` alone, or declare it with a range of indices"))),
        _ => Ok(()),
    }
}
