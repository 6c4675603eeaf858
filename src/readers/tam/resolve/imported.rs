//! The names of an imported model, as a `.tam` file writes them: `P(1).cs` is `P[1].cs`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Arena, id_type};
use crate::model::{AutomatonId, ChannelId, ClockId, LocationId, System, VariableId};
use crate::readers::tam::syntax::Reference;
use crate::source::{Diagnostic, Span, abbreviate, listed, suggest};

id_type!(FamilyId);

#[derive(Clone, Copy)]
pub(crate) enum ImportedName {
    /// By its position among the system's.
    Constant(usize),
    Variable(VariableId),
    Clock(ClockId),
    Channel(ChannelId),
    Location(AutomatonId, LocationId),
}

/// The entities whose names differ only in their indices.
pub(crate) struct Family {
    /// The name with its indices left out: `P[].queue[]`.
    pattern: String,
    pub members: BTreeMap<Vec<i64>, ImportedName>,
    /// Whether the model gives one name to two things, as TChecker's format allows.
    ambiguous: bool,
}

#[derive(Default)]
pub(crate) struct Imported {
    pub families: Arena<FamilyId, Family>,
    by_pattern: FxHashMap<String, FamilyId>,
    /// The first word of each name.
    heads: FxHashSet<String>,
}

impl Imported {
    pub fn of(system: &System) -> Imported {
        let mut names = Imported::default();
        system
            .constants
            .iter()
            .enumerate()
            .for_each(|(at, it)| names.add(&it.name, ImportedName::Constant(at)));
        system
            .variables
            .iter()
            .for_each(|(id, it)| names.add(&it.name, ImportedName::Variable(id)));
        system.clocks.iter().for_each(|(id, it)| names.add(&it.name, ImportedName::Clock(id)));
        for (id, automaton) in system.automata.iter() {
            for (at, location) in automaton.locations.iter() {
                names.add(
                    &format!("{}.{}", automaton.name, location.name),
                    ImportedName::Location(id, at),
                );
            }
        }
        // An event of TChecker's may share its name with a variable, and is never sent.
        if system.vectors.is_empty() {
            system
                .channels
                .iter()
                .for_each(|(id, it)| names.add(&it.name, ImportedName::Channel(id)));
        }
        names
    }

    fn add(&mut self, name: &str, entity: ImportedName) {
        let (pattern, indices) = split_indices(name);
        self.heads.insert(head(&pattern).to_owned());
        let id = *self.by_pattern.entry(pattern.clone()).or_insert_with(|| {
            self.families.push(Family { pattern, members: BTreeMap::new(), ambiguous: false })
        });
        let family = &mut self.families[id];
        family.ambiguous |= family.members.insert(indices, entity).is_some();
    }

    /// Whether some name starts with this word.
    pub fn declares(&self, word: &str) -> bool {
        self.heads.contains(word)
    }

    pub fn heads(&self) -> impl Iterator<Item = &str> {
        self.heads.iter().map(String::as_str)
    }

    pub fn find(&self, reference: &Reference, span: Span) -> Result<FamilyId, Diagnostic> {
        let segments = reference.segments();
        let parts = segments.map(|it| it.name.text.clone() + &"[]".repeat(it.indices.len()));
        let pattern = parts.collect::<Vec<_>>().join(".");
        let shown = abbreviate(&with_indices(&pattern), 80);
        match self.by_pattern.get(&pattern) {
            Some(&id) if !self.families[id].ambiguous => Ok(id),
            Some(_) => Err(Diagnostic::at(
                span,
                format!("the imported model has two things named `{shown}`"),
            )
            .hint("rename one of them there")),
            None => {
                let patterns = self.families.values().map(|family| family.pattern.as_str());
                let near: Vec<String> =
                    patterns.filter(|it| head(it) == head(&pattern)).map(with_indices).collect();
                let near = near.iter().map(String::as_str);
                Err(Diagnostic::at(span, format!("the imported model has no `{shown}`"))
                    .suggest(suggest(&shown, near.clone()), format!("it has {}", listed(near))))
            }
        }
    }

    /// A name that ends in `.word`, as it would be written.
    pub fn find_member(&self, word: &str) -> Option<String> {
        let ends =
            |pattern: &&String| pattern.rsplit_once('.').is_some_and(|it| head(it.1) == word);
        self.families.values().map(|family| &family.pattern).find(ends).map(|it| with_indices(it))
    }
}

fn head(pattern: &str) -> &str {
    pattern.split(['[', '.']).next().unwrap_or(pattern)
}

fn with_indices(pattern: &str) -> String {
    pattern.replace("[]", "[i]")
}

/// `R(0,1).a[2]` is `R[][].a[]` with 0, 1 and 2.
fn split_indices(name: &str) -> (String, Vec<i64>) {
    let mut pieces = name.split(['(', '[', ',']);
    let mut pattern = pieces.next().unwrap_or(name).to_owned();
    let mut indices = Vec::new();
    for piece in pieces {
        let (index, rest) = piece.split_once([')', ']']).unwrap_or((piece, ""));
        let Ok(index) = index.trim().parse() else { return (name.to_owned(), Vec::new()) };
        indices.push(index);
        pattern = pattern + "[]" + rest;
    }
    (pattern, indices)
}
