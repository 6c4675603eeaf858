//! The rules of scope, and what to say when a name breaks them.
//!
//! A bare name is the first of these that exists: an index or parameter, a local, a top-level name,
//! a location of its own automaton, a name of the imported model, a value of an enumeration.

use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use super::names::{Global, MemberName, Names};
use crate::model::{ELAPSED, Extreme};
use crate::readers::tam::syntax::{File, Name, ONE_INDEX, PathSegment, Reference};
use crate::source::{Diagnostic, Span, listed, suggest};

/// The names that can be seen from one place in the file.
pub(super) struct Visible<'a, 'r> {
    pub file: &'a File,
    pub names: &'r Names<'a>,
    /// For each parameter and index its positions, the innermost last.
    pub parameters: FxHashMap<&'a str, Vec<usize>>,
    pub automaton: Option<usize>,
}

impl Visible<'_, '_> {
    /// A channel is always global, so a local of the same name does not hide it.
    pub fn resolve_channel(&self, reference: &Reference) -> Result<Meaning, Diagnostic> {
        let name = &reference.head.name;
        match self.names.globals.get(&name.text) {
            Some(Global::Declared(position))
                if self.file.globals[position].is_channel() && reference.members.is_empty() =>
            {
                check_index(&reference.head, self.file.globals[position].indices.is_some())
                    .map(|()| Meaning::Declared(position))
            }
            found => {
                let channels = self.file.globals.iter().filter(|it| it.is_channel());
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

    pub fn resolve_reference(
        &self,
        reference: &Reference,
        span: Span,
    ) -> Result<Meaning, Diagnostic> {
        let head = &reference.head;
        let text = head.name.text.as_str();
        let parameter = self.parameters.get(text).and_then(|positions| positions.last());
        let is_hidden = parameter.is_some() && reference.members.is_empty();
        if self.names.imported.declares(text) && !is_hidden {
            return self.names.imported.find(reference, span).map(Meaning::Imported);
        }
        if let [member, rest @ ..] = &reference.members[..] {
            let meaning = self.resolve_member(head, member)?;
            let Some(extra) = rest.first() else { return Ok(meaning) };
            return Err(Diagnostic::at(
                extra.name.span,
                format!("`{}` has no parts", member.name.text),
            )
            .hint("only an automaton has parts, as in `Gate.down`"));
        }
        let is_literal = head.indices.is_empty() && self.names.literals.contains(text);
        let own = self.automaton.and_then(|own| Some((own, self.names.members[own].get(text)?)));
        let meaning = match (parameter, own, self.names.globals.get(text)) {
            (Some(&position), ..) => {
                check_index(head, false).map(|()| Meaning::Parameter(position))
            }
            (_, Some((own, member @ MemberName::Local(_))), _) | (_, Some((own, member)), None) => {
                check_index(head, self.is_array(own, member)).map(|()| Meaning::Own(member))
            }
            // This name is both a channel and a named value. It is taken as the value, and as the
            // channel where a condition is needed.
            (_, _, Some(Global::Declared(position)))
                if is_literal && self.file.globals[position].is_channel() =>
            {
                Ok(Meaning::Literal)
            }
            (_, _, Some(global)) => self.resolve_global(head, global),
            _ if text == "delta" => check_index(head, false).map(|()| Meaning::Delta),
            _ if is_literal => Ok(Meaning::Literal),
            _ if text == "deadlock" => check_index(head, false).map(|()| Meaning::Deadlock),
            _ if text == ELAPSED => check_index(head, false).map(|()| Meaning::Elapsed),
            _ => Err(self.unknown(&head.name)),
        };
        meaning.or_else(|error| if is_literal { Ok(Meaning::Literal) } else { Err(error) })
    }

    fn resolve_global(&self, head: &PathSegment, global: Global) -> Result<Meaning, Diagnostic> {
        let Name { text, span } = &head.name;
        match global {
            Global::Declared(position) => {
                check_index(head, self.file.globals[position].indices.is_some())?;
                Ok(Meaning::Declared(position))
            }
            Global::Definition(_) if !head.indices.is_empty() => {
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

    fn resolve_member(
        &self,
        head: &PathSegment,
        member: &PathSegment,
    ) -> Result<Meaning, Diagnostic> {
        let Name { text, span } = &head.name;
        let Some(Global::Automaton(position)) = self.names.globals.get(text) else {
            let automata = self.file.automata.iter().map(|a| a.name.text.as_str());
            let imported = self.names.imported.heads();
            let meant = suggest(text, automata.clone().chain(imported));
            let otherwise = match self.file.automata.len() {
                0 if self.file.import.is_some() => {
                    "use the names that the imported model's queries would".to_owned()
                }
                0 => "this file declares no automaton".to_owned(),
                _ => format!("only an automaton has parts; there is {}", listed(automata.clone())),
            };
            return Err(Diagnostic::at(*span, format!("no automaton is named `{text}`"))
                .suggest(meant, otherwise));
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
            _ if matches!(&**text, "min" | "max") && given > 0 => {
                let extreme = if text == "min" { Extreme::Infimum } else { Extreme::Supremum };
                return Ok(Meaning::Extreme(extreme));
            }
            Some(_) => return Err(not_a_definition(name)),
            None if self.names.imported.declares(text) => return Err(not_a_definition(name)),
            None => {
                let defined = self.file.definitions.iter().map(|d| d.name.text.as_str());
                let operators = [
                    "rises",
                    "falls",
                    "becomes",
                    "eventually",
                    "always",
                    "once",
                    "not",
                    "min",
                    "max",
                ];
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

    fn is_array(&self, automaton: usize, member: MemberName) -> bool {
        let locals = &self.file.automata[automaton].locals;
        matches!(member, MemberName::Local(local) if locals[local].indices.is_some())
    }

    fn unknown(&self, Name { text, span }: &Name) -> Diagnostic {
        let error = Diagnostic::at(*span, format!("unknown name `{text}`"));
        let owner = self.names.members.iter().position(|members| members.get(text).is_some());
        if let Some(owner) = owner.map(|position| &self.file.automata[position]) {
            let index = if owner.binder.is_some() { "[i]" } else { "" };
            return error.hint(format!("did you mean `{}{index}.{text}`?", owner.name.text));
        }
        if let Some(member) = self.names.imported.find_member(text) {
            return error.hint(format!("did you mean `{member}`?"));
        }
        if self.file.claims.iter().any(|claim| claim.name.text == *text) {
            return error.hint("formulas cannot name properties or assumptions; use `define`");
        }
        let parameters =
            self.parameters.iter().filter(|(_, at)| !at.is_empty()).map(|(name, _)| *name);
        let own = self.automaton.iter().flat_map(|&own| self.names.members[own].names());
        let candidates = parameters
            .chain(own)
            .chain(["true", "false", "inf", "deadlock", ELAPSED])
            .chain(self.names.imported.heads())
            .chain(self.names.globals.names())
            .chain(self.names.literals.iter().copied());
        error.suggest(
            suggest(text, candidates),
            "declare it with `const`, `signal`, `var`, `clock` or `define`",
        )
    }
}

fn not_a_definition(Name { text, span }: &Name) -> Diagnostic {
    Diagnostic::at(*span, format!("`{text}` is not a definition"))
        .hint("only definitions take arguments; an index goes in square brackets")
}

fn check_index(segment: &PathSegment, needed: bool) -> Result<(), Diagnostic> {
    let Name { text, span } = &segment.name;
    match (needed, segment.indices.len()) {
        (true, 0) => Err(Diagnostic::at(*span, format!("`{text}` needs an index"))
            .hint(format!("there are several; pick one, as in `{text}[1]` or `{text}[i]`"))),
        (false, 1..) => Err(Diagnostic::at(*span, format!("`{text}` takes no index"))
            .hint(format!("write `{text}` alone, or declare it with a range of indices"))),
        (true, 2..) => {
            Err(Diagnostic::at(*span, format!("`{text}` takes one index")).hint(ONE_INDEX))
        }
        _ => Ok(()),
    }
}
