//! Values that are given from outside a file.

use std::collections::BTreeMap;

use num_rational::Ratio;

use crate::source::{Diagnostic, abbreviate, listed, suggest};

/// Values that replace those in the file. A constant named `delta` acts like `delta`, unless
/// another tool's model declares one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Overrides {
    /// Of several values for one name, the last counts.
    pub constants: Vec<(String, Ratio<i128>)>,
    pub delta: Option<Ratio<i128>>,
}

impl Overrides {
    /// The value given for a constant or for `delta`.
    pub fn get(&self, name: &str) -> Option<Ratio<i128>> {
        let set = self.constants.iter().rfind(|(set, _)| set == name).map(|&(_, value)| value);
        self.delta.filter(|_| name == "delta").or(set)
    }

    /// A mistake for each name that is neither `delta` nor settable.
    pub(super) fn find_unknown(&self, settable: &Settable) -> Vec<Diagnostic> {
        let names = self.constants.iter().map(|(name, _)| name.as_str());
        let known = settable.constants.iter().map(String::as_str);
        let refuse = |name: &str| {
            let choice = match settable.constants[..] {
                [] => "it declares none at the top level".to_owned(),
                _ => format!("its top-level constants are {}", listed(known.clone())),
            };
            no_such_constant(name).hint(settable.hint(name).unwrap_or(choice))
        };
        names.filter(|name| *name != "delta" && !settable.has(name)).map(refuse).collect()
    }
}

fn no_such_constant(name: &str) -> Diagnostic {
    let shown = abbreviate(name, 60);
    Diagnostic::new(format!("cannot set `{shown}`: the model has no constant of this name"))
}

/// `T` of `T[1]`, and `P` of `P(1).D`, with the rest. A plain name has no such parts.
fn split_holder(name: &str) -> Option<(&str, &str)> {
    name.find(['[', '(', '.']).map(|at| name.split_at(at))
}

/// What the text of a model tells of the names that can be set.
#[derive(Default)]
pub(crate) struct Settable {
    /// The plain constants of the top level, but for `delta`, in order of declaration.
    pub constants: Vec<String>,
    /// The tables and automata. Which parts they have shows only when the model is expanded.
    pub(super) holders: Vec<String>,
}

impl Settable {
    pub fn has(&self, name: &str) -> bool {
        match split_holder(name) {
            Some((holder, _)) => self.holders.iter().any(|it| it == holder),
            None => self.constants.iter().any(|it| it == name),
        }
    }

    /// What may have been meant by a name that cannot be set.
    pub fn hint(&self, name: &str) -> Option<String> {
        let (known, (word, rest)) = match split_holder(name) {
            Some(parts) => (&self.holders, parts),
            None if self.holders.iter().any(|it| it == name) => {
                return Some(format!(
                    "name one part of it, as in `{name}[1]` for a table or `{name}.D` for an automaton"
                ));
            }
            None => (&self.constants, (name, "")),
        };
        let meant = suggest(word, known.iter().map(String::as_str))?;
        Some(format!("did you mean `{meant}{}`?", abbreviate(rest, 60)))
    }
}

/// The overrides while a model is expanded. It finds out which of them name no constant.
#[derive(Default)]
pub(super) struct GivenValues {
    /// By their [`spell`]ing, each with its name as it was given, and whether it has been taken.
    values: BTreeMap<String, (Ratio<i128>, String, bool)>,
    /// For each holder of which a part is given: the first names of its parts that were met.
    met: BTreeMap<String, Vec<String>>,
}

/// `R(0,1).D` is `R[0][1].D`.
fn spell(name: &str) -> String {
    name.replace('(', "[").replace(')', "]").replace(',', "][")
}

impl GivenValues {
    pub fn new<'a>(overrides: impl Iterator<Item = (&'a str, Ratio<i128>)>) -> GivenValues {
        let mut given = GivenValues::default();
        for (name, value) in overrides {
            given.values.insert(spell(name), (value, name.to_owned(), false));
            given.met.extend(split_holder(name).map(|(holder, _)| (holder.to_owned(), Vec::new())));
        }
        given
    }

    pub fn has_parts(&self) -> bool {
        !self.met.is_empty()
    }

    /// The value for a constant with several names, each followed by `path`. The earlier ones win.
    pub fn take(&mut self, names: &[impl AsRef<str>], path: &str) -> Option<Ratio<i128>> {
        const MOST_REMEMBERED: usize = 100;
        let mut found = None;
        for name in names.iter().map(|name| [name.as_ref(), path].concat()) {
            if let Some((value, _, is_taken)) = self.values.get_mut(&spell(&name)) {
                (found, *is_taken) = (found.or(Some(*value)), true);
            }
            if let Some(met) = split_holder(&name).and_then(|(holder, _)| self.met.get_mut(holder))
                && met.len() < MOST_REMEMBERED
                && !met.contains(&name)
            {
                met.push(name);
            }
        }
        found
    }

    /// A mistake for each part of a table or an automaton that nothing has taken.
    pub fn find_unused(&self) -> impl Iterator<Item = Diagnostic> {
        self.values.values().filter(|(.., is_taken)| !is_taken).filter_map(|(_, name, _)| {
            let holder = split_holder(name)?.0;
            let hint = match listed(self.met[holder].iter().map(String::as_str)) {
                none if none.is_empty() => format!("no constant of `{holder}` is in use"),
                parts => format!("it has {parts}"),
            };
            Some(no_such_constant(name).hint(hint))
        })
    }
}
