//! Values that are given from outside a file.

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

    /// A mistake for each name that is neither `delta` nor one of `known`.
    pub(super) fn find_unknown(&self, known: &[&str]) -> Vec<Diagnostic> {
        let names = self.constants.iter().map(|(name, _)| name.as_str());
        let refuse = |name: &str| {
            let shown = abbreviate(name, 60);
            let choice = match known {
                [] => "it declares none".to_owned(),
                _ => format!("its top-level constants are {}", listed(known.iter().copied())),
            };
            Diagnostic::new(format!("cannot set `{shown}`: the model has no constant of this name"))
                .suggest(suggest(name, known.iter().copied()), choice)
        };
        names.filter(|name| *name != "delta" && !known.contains(name)).map(refuse).collect()
    }
}
