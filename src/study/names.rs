//! Finds the constants and properties that a user names, or says what was probably meant.

use super::Parameter;
use crate::model::{PropertyId, System};
use crate::readers::ModelFile;
use crate::source::{Diagnostic, Diagnostics, abbreviate, decode, listed, suggest};

/// Spells a name as the reader of files does, so that names which look equal are equal.
pub(crate) fn normalise_name(name: &str) -> String {
    decode(name.as_bytes()).unwrap_or_else(|_| name.to_string()).replace(' ', "")
}

/// A constant that is itself named `bound` hides the bound.
pub(crate) fn find_parameter(file: &ModelFile, name: &str) -> Result<Parameter, Diagnostics> {
    match normalise_name(name) {
        name if file.settable.has(&name) => Ok(Parameter::Constant(name)),
        name if name == "delta" => Ok(Parameter::Delta),
        name if name == "bound" => Ok(Parameter::Bound),
        name => {
            let known = file.constants().chain(["delta", "bound"]);
            let error =
                Diagnostic::new(format!("there is no constant `{}`", abbreviate(&name, 60)))
                    .suggest(
                        suggest(&name, known.clone()),
                        file.settable
                            .hint(&name)
                            .unwrap_or_else(|| format!("you can vary {}", listed(known))),
                    );
            Err(Diagnostics::new(file.source.clone(), vec![error]))
        }
    }
}

pub(crate) fn find_property(system: &System, name: &str) -> Result<PropertyId, Diagnostics> {
    let name = normalise_name(name);
    let found = system.properties.iter().find(|(_, property)| property.name == name);
    found.map(|(id, _)| id).ok_or_else(|| {
        let known = system.properties.values().map(|property| property.name.as_str());
        let choice = match system.properties.len() {
            0 => "the model has none; add `property NAME: FORMULA;`".to_string(),
            _ => format!("the model has {}", listed(known.clone())),
        };
        let error = Diagnostic::new(format!("there is no property `{}`", abbreviate(&name, 60)))
            .suggest(suggest(&name, known), choice);
        Diagnostics::new(system.source.clone(), vec![error])
    })
}

/// The named properties, each once and in the order given; all of them if none is named.
pub(crate) fn select_properties(
    system: &System,
    names: &[String],
) -> Result<Vec<PropertyId>, Diagnostics> {
    if names.is_empty() {
        return Ok(system.properties.ids().collect());
    }
    let mut selected = Vec::new();
    for name in names {
        let property = find_property(system, name)?;
        if !selected.contains(&property) {
            selected.push(property);
        }
    }
    Ok(selected)
}
