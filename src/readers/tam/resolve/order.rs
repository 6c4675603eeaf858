//! Orders constants and definitions so that each comes after those it uses, and finds cycles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::meaning::Meanings;
use crate::readers::tam::errors::Errors;
use crate::readers::tam::syntax::{ExprId, File, Name};
use crate::source::{Diagnostic, listed};

/// Something that an expression defines, by its position in the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Derived {
    Constant(usize),
    Definition(usize),
    /// An automaton, and one of its constants.
    Local(usize, usize),
}

impl Derived {
    fn name(self, file: &File) -> &Name {
        match self {
            Derived::Constant(position) => &file.globals[position].name,
            Derived::Definition(position) => &file.definitions[position].name,
            Derived::Local(automaton, local) => &file.automata[automaton].locals[local].name,
        }
    }
}

/// For each user, what it uses and where. What was never declared here depends on nothing.
#[derive(Default)]
pub(crate) struct Dependencies(BTreeMap<Derived, Vec<(Derived, ExprId)>>);

impl Dependencies {
    pub fn declare(&mut self, user: Derived) {
        self.0.entry(user).or_default();
    }

    pub fn add(&mut self, user: Derived, used: Derived, place: ExprId) {
        self.0.entry(user).or_default().push((used, place));
    }

    /// The use that closes a cycle is reported and loses its meaning, so expansion ends.
    pub fn sort(&self, file: &File, meanings: &mut Meanings, errors: &mut Errors) -> Vec<Derived> {
        let mut sorted = Vec::new();
        // Its position on the path, or none once it is sorted.
        let mut seen: FxHashMap<Derived, Option<usize>> = FxHashMap::default();
        for (&root, uses) in &self.0 {
            if seen.contains_key(&root) {
                continue;
            }
            seen.insert(root, Some(0));
            let mut path = vec![(root, uses.iter())];
            while let Some((user, uses)) = path.last_mut() {
                let Some(&(used, place)) = uses.next() else {
                    seen.insert(*user, None);
                    sorted.push(*user);
                    path.pop();
                    continue;
                };
                match (seen.get(&used), self.0.get(&used)) {
                    (Some(&Some(start)), _) => {
                        let cycle = path[start..].iter().map(|(step, _)| step.name(file));
                        errors.report(describe_cycle(file, place, used, cycle));
                        meanings[place] = None;
                    }
                    (None, Some(uses)) => {
                        seen.insert(used, Some(path.len()));
                        path.push((used, uses.iter()));
                    }
                    _ => {}
                }
            }
        }
        sorted
    }
}

fn describe_cycle<'a>(
    file: &File,
    place: ExprId,
    used: Derived,
    cycle: impl Iterator<Item = &'a Name>,
) -> Diagnostic {
    let name = used.name(file);
    let through = listed(cycle.skip(1).map(|step| step.text.as_str()));
    let through = if through.is_empty() { through } else { format!(", through {through}") };
    let message = format!("cyclic definition: `{}` depends on itself{through}", name.text);
    Diagnostic::at(file.expressions[place].span, message)
        .related(name.span, "defined here")
        .hint("definitions and constants are written out in place, so none can use itself")
}
