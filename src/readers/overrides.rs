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
}

/// `verb` is what was to be done with it.
fn no_such_constant(name: &str, verb: &str) -> Diagnostic {
    let shown = abbreviate(name, 60);
    Diagnostic::new(format!("cannot {verb} `{shown}`: the model has no constant of this name"))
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

    /// A mistake for each name that is neither `delta` nor settable.
    pub(super) fn find_unknown<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
        verb: &str,
    ) -> Vec<Diagnostic> {
        let known = self.constants.iter().map(String::as_str);
        let refuse = |name: &str| {
            let choice = match self.constants[..] {
                [] => "it declares none at the top level".to_owned(),
                _ => format!("its top-level constants are {}", listed(known.clone())),
            };
            no_such_constant(name, verb).hint(self.hint(name).unwrap_or(choice))
        };
        names.filter(|name| *name != "delta" && !self.has(name)).map(refuse).collect()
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

/// The overrides and parameters while a model is expanded. It finds out which of them name no constant.
#[derive(Default)]
pub(super) struct GivenValues {
    /// By their [`spell`]ing.
    values: BTreeMap<String, Entry>,
    /// For each holder of which a part is given: the first names of its parts that were met.
    met: BTreeMap<String, Vec<String>>,
}

#[derive(Default)]
struct Entry {
    /// As it was given.
    name: String,
    given: Given,
    is_taken: bool,
}

/// What is said of a constant from outside the file.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Given {
    pub value: Option<Ratio<i128>>,
    /// Its number, if it is varied.
    pub parameter: Option<usize>,
}

/// `R(0,1).D` is `R[0][1].D`.
pub(super) fn spell(name: &str) -> String {
    name.replace('(', "[").replace(')', "]").replace(',', "][")
}

impl GivenValues {
    pub fn new<'a>(
        overrides: impl Iterator<Item = (&'a str, Ratio<i128>)>,
        parameters: impl Iterator<Item = (usize, &'a str)>,
    ) -> GivenValues {
        let mut all = GivenValues::default();
        overrides.for_each(|(name, value)| all.add(name).value = Some(value));
        parameters.for_each(|(number, name)| all.add(name).parameter = Some(number));
        all
    }

    fn add(&mut self, name: &str) -> &mut Given {
        self.met.extend(split_holder(name).map(|(holder, _)| (holder.to_owned(), Vec::new())));
        let entry = self.values.entry(spell(name)).or_default();
        entry.name = name.to_owned();
        &mut entry.given
    }

    pub fn has_parts(&self) -> bool {
        !self.met.is_empty()
    }

    /// What is given for a constant with several names, each followed by `path`. The earlier ones win.
    pub fn take(&mut self, names: &[impl AsRef<str>], path: &str) -> Given {
        const MOST_REMEMBERED: usize = 100;
        let mut found: Option<Given> = None;
        for name in names.iter().map(|name| [name.as_ref(), path].concat()) {
            if let Some(entry) = self.values.get_mut(&spell(&name)) {
                let first = found.get_or_insert(entry.given);
                (first.value, entry.is_taken) = (first.value.or(entry.given.value), true);
            }
            if let Some(met) = split_holder(&name).and_then(|(holder, _)| self.met.get_mut(holder))
                && met.len() < MOST_REMEMBERED
                && !met.contains(&name)
            {
                met.push(name);
            }
        }
        found.unwrap_or_default()
    }

    /// A mistake for each part of a table or an automaton that nothing has taken.
    pub fn find_unused(&self) -> impl Iterator<Item = Diagnostic> {
        self.values.values().filter(|it| !it.is_taken).filter_map(
            |Entry { name, given, .. }| {
                let holder = split_holder(name)?.0;
                let hint = match listed(self.met[holder].iter().map(String::as_str)) {
                    none if none.is_empty() => format!("no constant of `{holder}` is in use"),
                    parts => format!("it has {parts}"),
                };
                let verb = if given.parameter.is_some() { "vary" } else { "set" };
                Some(no_such_constant(name, verb).hint(hint))
            },
        )
    }
}
