//! The names that a file declares, each once.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::imported::Imported;
use crate::base::{Arena, Id, id_type};
use crate::model::LocationId;
use crate::readers::tam::errors::Errors;
use crate::readers::tam::syntax::{Automaton, DeclarationKind, Domain, File, Name};
use crate::source::{Diagnostic, Span};

id_type!(EnumerationId);

/// A top-level name, with its position in the file's list of its kind.
#[derive(Clone, Copy)]
pub(crate) enum Global {
    Declared(usize),
    Definition(usize),
    Automaton(usize),
}

/// A name inside an automaton.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MemberName {
    Local(usize),
    Location(LocationId),
}

pub(crate) struct NameTable<'a, T>(FxHashMap<&'a str, (T, Span)>);

impl<'a, T: Copy> NameTable<'a, T> {
    fn of(declared: impl Iterator<Item = (&'a Name, T)>, errors: &mut Errors) -> Self {
        let mut declared: Vec<_> = declared.collect();
        declared.sort_by_key(|(name, _)| name.span.start);
        let mut scope = FxHashMap::default();
        for (name, meaning) in declared {
            match scope.entry(name.text.as_str()) {
                Entry::Vacant(entry) => drop(entry.insert((meaning, name.span))),
                Entry::Occupied(first) => drop(
                    errors.report(
                        Diagnostic::at(name.span, format!("`{}` is declared twice", name.text))
                            .related(first.get().1, "first declared here")
                            .hint("rename or remove one of the two"),
                    ),
                ),
            }
        }
        NameTable(scope)
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.0.get(name).map(|(meaning, _)| *meaning)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0.keys().copied()
    }
}

/// The values of `{off, eco, boost}`.
pub(crate) struct Enumeration<'a> {
    pub values: Arc<[String]>,
    pub positions: NameTable<'a, i64>,
}

pub(crate) struct Names<'a> {
    pub globals: NameTable<'a, Global>,
    /// One for each automaton of the file.
    pub members: Vec<NameTable<'a, MemberName>>,
    /// Equal lists of values are one enumeration.
    pub enumerations: Arena<EnumerationId, Enumeration<'a>>,
    /// The enumeration of each written list, by the place of the list's first value.
    written: FxHashMap<Span, EnumerationId>,
    /// The values of all enumerations.
    pub literals: FxHashSet<&'a str>,
    pub imported: Imported,
}

impl<'a> Names<'a> {
    pub fn collect(file: &'a File, imported: Imported, errors: &mut Errors) -> Names<'a> {
        let declared = file.globals.iter().zip(0..).map(|(d, i)| (&d.name, Global::Declared(i)));
        let defined =
            file.definitions.iter().zip(0..).map(|(d, i)| (&d.name, Global::Definition(i)));
        let automata = file.automata.iter().zip(0..).map(|(a, i)| (&a.name, Global::Automaton(i)));
        let mut names = Names {
            globals: NameTable::of(declared.chain(defined).chain(automata), errors),
            members: file.automata.iter().map(|a| collect_members(a, errors)).collect(),
            enumerations: Arena::default(),
            written: FxHashMap::default(),
            literals: FxHashSet::default(),
            imported,
        };
        for (name, (_, span)) in &names.globals.0 {
            if *name != "delta" && names.imported.declares(name) {
                let message = format!("the imported model declares `{name}` too");
                errors.report(Diagnostic::at(*span, message).hint(
                    "choose another name; to change an imported constant, use `--set NAME=VALUE`",
                ));
            }
        }
        names.collect_enumerations(file, errors);
        for assumed in [true, false] {
            let claims = file.claims.iter().filter(|claim| claim.is_assumption() == assumed);
            NameTable::of(claims.map(|claim| (&claim.name, ())), errors);
        }
        for definition in &file.definitions {
            NameTable::of(definition.parameters.iter().map(|name| (name, ())), errors);
        }
        for edge in file.automata.iter().flat_map(|automaton| &automaton.edges) {
            NameTable::of(edge.select.iter().map(|binder| (&binder.name, ())), errors);
        }
        names
    }

    fn collect_enumerations(&mut self, file: &'a File, errors: &mut Errors) {
        let mut known = FxHashMap::default();
        for declaration in file.globals.iter().chain(file.automata.iter().flat_map(|a| &a.locals)) {
            if let DeclarationKind::Signal(domain) | DeclarationKind::Variable(domain, _) =
                &declaration.kind
                && let Domain::Names(values) = domain
                && let Entry::Vacant(entry) = self.written.entry(values[0].span)
            {
                let texts: Arc<[String]> = values.iter().map(|name| name.text.clone()).collect();
                let positions = NameTable::of(values.iter().zip(0..), errors);
                self.literals.extend(positions.names());
                entry.insert(*known.entry(texts.clone()).or_insert_with(|| {
                    self.enumerations.push(Enumeration { values: texts, positions })
                }));
            }
        }
    }

    pub fn enumeration(&self, values: &[Name]) -> EnumerationId {
        self.written[&values[0].span]
    }
}

fn collect_members<'a>(automaton: &'a Automaton, errors: &mut Errors) -> NameTable<'a, MemberName> {
    let locals = automaton.locals.iter().zip(0..).map(|(d, i)| (&d.name, MemberName::Local(i)));
    if let Some(binder) = &automaton.binder {
        let hidden = locals.clone().filter(|(name, _)| name.text == binder.name.text).take(1);
        let both = hidden.map(|(name, _)| name).chain([&binder.name]);
        NameTable::of(both.map(|name| (name, ())), errors);
    }
    let locations = automaton.locations.iter().zip(0..);
    let locations = locations.map(|(name, i)| (name, MemberName::Location(LocationId::new(i))));
    NameTable::of(locals.chain(locations), errors)
}
