//! Takes a session out of the program: as a report, or as a command line.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::session::Session;
use crate::cli::destination::Claims;
use crate::report::html;
use crate::report::text::{Line, Look, Tone, paint};
use crate::report::{FileError, FileReport, json, render_all, render_summary};
use crate::source::printable;
use crate::verify::{Finding, Settings, Verdict};

/// The `check` command for the current values.
pub(crate) fn write_command(session: &Session) -> String {
    let (setup, defaults) = (session.setup(), Settings::default());
    let path = session.document.path.to_string_lossy();
    let path = if path.starts_with('-') { format!("./{path}") } else { path.into() };
    let mut words = vec!["tamtl".to_string(), "check".to_string(), path];
    let mut add = |flag: &str, value: Option<String>| {
        words.extend(value.into_iter().flat_map(|value| [flag.to_string(), value]));
    };
    for (name, value) in &setup.overrides.constants {
        add("--set", Some(format!("{name}={value}")));
    }
    let Settings { method, encoding, bound, timeout, engines, certify, memory, .. } =
        setup.settings;
    add("--delta", setup.overrides.delta.map(|delta| delta.to_string()));
    add("--bound", bound.map(|bound| bound.to_string()));
    add("--method", (method != defaults.method).then(|| format!("{method:?}").to_lowercase()));
    add(
        "--encoding",
        (encoding != defaults.encoding).then(|| format!("{encoding:?}").to_lowercase()),
    );
    add("--timeout", (timeout != defaults.timeout).then(|| timeout.as_secs_f64().to_string()));
    engines.iter().for_each(|engine| add("--engine", Some(engine.name().to_string())));
    add("--memory", memory.map(|bytes| format!("{}M", bytes >> 20)));
    session.document.questions.iter().for_each(|(flag, value)| add(flag, Some(value.clone())));
    words.extend(certify.then(|| "--certify".to_string()));
    printable(&words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" "))
}

/// Quotes a word for a POSIX shell.
fn quote(word: &str) -> String {
    match word.chars().all(|c| c.is_alphanumeric() || "-_=/.,+:@".contains(c)) {
        true => word.to_string(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// What stays on the screen after quitting, where it can be copied.
pub(crate) fn write_farewell(session: &Session) -> String {
    let mut text = format!("{}\n", write_command(session));
    if !session.document.tried.is_empty() {
        text += "\nThese were tried, and are not in the file:\n";
    }
    text.extend(session.document.tried.iter().map(|it| printable(&it.declaration) + "\n"));
    text
}

/// A name in the current folder that no file has yet.
pub(crate) fn suggest_name(session: &Session) -> String {
    let stem = session.document.path.file_stem().unwrap_or_default().to_string_lossy();
    let numbered = (2..).map(|count| format!("{stem}-{count}.html"));
    let mut names = std::iter::once(format!("{stem}.html")).chain(numbered);
    names.find(|name| !Path::new(name).exists()).unwrap_or_default()
}

/// Saves what is known now, and gives a sentence that says so.
pub(crate) fn save_report(session: &Session, path: &Path) -> Result<String> {
    let system = session.system.as_ref().ok().context("mend the mistake first")?;
    let mut claims = Claims::default();
    claims.protect(session.document.list_files());
    let destination = claims.claim_file(path)?;
    let (mut file, mut unfinished) = (FileReport::new(system, Vec::new()), 0);
    for (id, property) in system.properties.iter() {
        match session.finding(&property.name) {
            Some(Ok(finding)) => file.answers.push((id, finding.clone())),
            Some(Err(error)) => file.errors.push(FileError::internal(&property.name, error)),
            None => {
                let reason = Some("The report was saved before this had an answer.".to_string());
                file.answers.push((id, Finding { reason, ..Finding::new(Verdict::Timeout) }));
                unfinished += 1;
            }
        }
    }
    let look = Look::FOR_FILES;
    destination.write(&match path.extension().and_then(|end| end.to_str()) {
        Some("html" | "htm") => html::page(&[file])?,
        Some("json") => format!("{:#}\n", json::describe_check(&[file])),
        Some("txt") => {
            let command = vec![Line::of(Tone::Plain, &write_command(session)), Line::default()];
            let results = render_all(system, &file.answers, look)?;
            paint(&[command, results, render_summary(system, &file.answers, look)].concat(), false)
        }
        _ => bail!("end the name in .html, .json or .txt"),
    })?;
    Ok(match unfinished {
        0 => format!("Saved {}.", path.display()),
        count => format!("Saved {}, with {count} still being checked.", path.display()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_quoted_only_if_a_shell_would_read_them_otherwise() {
        assert_eq!(quote("dir/a.tam"), "dir/a.tam");
        assert_eq!(quote("it's $mine.tam"), r"'it'\''s $mine.tam'");
    }
}
