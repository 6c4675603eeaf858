//! `tamtl example`.

use anyhow::{Result, bail};

use super::console::Console;
use crate::report::Status;
use crate::source::{listed, suggest};

macro_rules! include_examples {
    ($($name:literal),*; $($file:literal),*) => {
        &[
            $(($name, include_str!(concat!("../../examples/", $name, ".tam"))),)*
            $(($file, include_str!(concat!("../../examples/", $file))),)*
        ]
    };
}

/// Each name with its text, the simplest first. Files of other tools keep their endings.
const EXAMPLES: &[(&str, &str)] = include_examples![
    "deadline",
    "fischer",
    "protocol",
    "concurrent",
    "railroad",
    "watchdog",
    "csma",
    "pacemaker",
    "scheduling",
    "requirements",
    "crossing";
    "crossing.xml"
];

pub(super) fn run(name: Option<&str>, console: &Console) -> Result<Status> {
    match name {
        Some(name) => console.print(find_example(name.strip_suffix(".tam").unwrap_or(name))?)?,
        None => console.print(list_examples())?,
    }
    Ok(Status::Passed)
}

fn find_example(name: &str) -> Result<&'static str> {
    let names = EXAMPLES.iter().map(|(name, _)| *name);
    match (EXAMPLES.iter().find(|(known, _)| *known == name), suggest(name, names.clone())) {
        (Some((_, text)), _) => Ok(text),
        (None, Some(close)) => bail!("there is no example `{name}`; did you mean `{close}`?"),
        (None, None) => bail!("there is no example `{name}`; there are {}", listed(names)),
    }
}

fn list_examples() -> String {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let lines = EXAMPLES.iter().map(|(name, text)| {
        let summary = text.lines().find_map(|line| line.split_once("// ")).unwrap_or_default().1;
        format!("{name:width$}  {summary}\n")
    });
    lines.collect::<String>()
        + "\nSave one with: tamtl example NAME > NAME.tam (or > NAME, if it has an ending)\n"
}
