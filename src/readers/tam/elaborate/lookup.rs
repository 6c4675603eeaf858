//! The rules of scope, and what to say when a name breaks them.
//!
//! A bare name is the first of these that exists: an index or parameter, a local, a top-level name,
//! a location of its own automaton, a value of an enumeration.

use super::names::{Global, Member};
use super::resolve::{Meaning, Resolver};
use crate::readers::tam::syntax::{Declaration, DeclarationKind, Name, Reference, Segment};
use crate::source::{Diagnostic, listed, suggest};

impl Resolver<'_, '_> {
    /// A channel is always global, so a local of the same name does not hide it.
    pub fn resolve_channel(&self, reference: &Reference) -> Result<Meaning, Diagnostic> {
        let name = &reference.head.name;
        let is_channel = |d: &Declaration| matches!(d.kind, DeclarationKind::Channel { .. });
        match self.names.globals.get(&name.text) {
            Some(Global::Declared(position))
                if is_channel(&self.file.globals[position]) && reference.member.is_none() =>
            {
                check_index(&reference.head, self.file.globals[position].indices.is_some())
                    .map(|()| Meaning::Declared(position))
            }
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
        }
    }

    pub fn resolve_reference(&self, reference: &Reference) -> Result<Meaning, Diagnostic> {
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

    pub fn resolve_call(&self, name: &Name, given: usize) -> Result<Meaning, Diagnostic> {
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
            _ => {
                let parameters = listed(definition.parameters.iter().map(|p| p.text.as_str()));
                format!("write `{text}(...)`, with a value for {parameters}")
            }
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

fn check_index(segment: &Segment, needed: bool) -> Result<(), Diagnostic> {
    let Name { text, span } = &segment.name;
    match (needed, segment.index) {
        (true, None) => Err(Diagnostic::at(*span, format!("`{text}` needs an index"))
            .hint(format!("there are several; pick one, as in `{text}[1]` or `{text}[i]`"))),
        (false, Some(_)) => Err(Diagnostic::at(*span, format!("`{text}` takes no index"))
            .hint(format!("write `{text}` alone, or declare it with a range of indices"))),
        _ => Ok(()),
    }
}
