//! The file on disk, and the properties that are being tried on top of it.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::api::Model;
use crate::cli::arguments::Values;
use crate::cli::input::{gather_request, name_file, read_bytes};
use crate::readers::{ModelFile, Request};
use crate::source::{MAX_BYTES, Source};

pub(super) struct Document {
    pub path: PathBuf,
    /// As last read, or why it could not be.
    saved: Result<Vec<u8>, String>,
    /// The questions of the command line.
    request: Request,
    /// The same, as its flags and their values.
    pub questions: Vec<(&'static str, String)>,
    pub tried: Vec<Tried>,
}

/// A property that is not in the file.
#[derive(Clone)]
pub(super) struct Tried {
    pub name: String,
    pub declaration: String,
}

impl Document {
    pub fn open(path: PathBuf, values: &Values) -> Result<Document> {
        let saved = Ok(read_bytes(&path, MAX_BYTES)?);
        let request = gather_request(&path, Source::new(String::new(), String::new()), values)?;
        let file = values.queries.iter().map(|path| ("--queries", path.display().to_string()));
        let queries = values.query.iter().map(|text| ("--query", text.clone()));
        let labels = values.labels.iter().map(|labels| ("--labels", labels.clone()));
        let questions = file.chain(queries).chain(labels).collect();
        Ok(Document { path, saved, request, questions, tried: Vec::new() })
    }

    /// Whether the file has changed. Its bytes are compared, since editors replace files in many
    /// ways, and times of change are coarse on some file systems.
    pub fn reread(&mut self) -> bool {
        let saved = read_bytes(&self.path, MAX_BYTES).map_err(|error| format!("{error:#}"));
        std::mem::replace(&mut self.saved, saved) != self.saved
    }

    /// The file followed by `more`, so that its own lines keep their numbers.
    pub fn parse(&self, more: &[Tried]) -> Result<Arc<ModelFile>> {
        let name = name_file(&self.path);
        let bytes = self.saved.as_ref().map_err(|message| anyhow::anyhow!("{message}"))?;
        let model = Source::decode(&name, bytes)?;
        let lines: Vec<&str> = more.iter().map(|tried| tried.declaration.as_str()).collect();
        let added = Source::decode("<tried>", lines.join("\n").as_bytes())?;
        let added = (!more.is_empty()).then_some(added);
        Ok(Model::read(Request { model, added, ..self.request.clone() })?.file)
    }

    /// Reads a formula, `reachable` and a formula, a query, or a whole declaration.
    pub fn compose(&self, typed: &str) -> Result<Tried> {
        let before = self.parse(&self.tried)?;
        let typed = typed.trim_end_matches([';', ' ']);
        let (keyword, rest) = match typed.split_once([' ', ':']) {
            Some((keyword @ ("property" | "reachable" | "query"), rest)) => (keyword, rest.trim()),
            _ if is_query(typed) => ("query", typed),
            _ => ("property", typed),
        };
        let is_name = |word: &str| word.trim().chars().all(|c| c.is_alphanumeric() || c == '_');
        let declaration = match rest.split_once(':') {
            Some((name, _)) if is_name(name) && !is_query(rest) => {
                format!("{keyword} {rest};")
            }
            _ => format!("{keyword} {}: {rest};", choose_name(&before)),
        };
        let tried = Tried { name: String::new(), declaration };
        let after = self.parse(&[&self.tried[..], std::slice::from_ref(&tried)].concat())?;
        ensure!(!typed.contains(';'), "type one formula");
        Ok(Tried { name: after.properties().last().unwrap_or_default().to_string(), ..tried })
    }
}

fn is_query(text: &str) -> bool {
    let openings = ["A[]", "A<>", "E[]", "E<>", "sup:", "sup{", "inf:", "inf{"];
    let (head, packed) = (text.split(':').next().unwrap_or_default(), text.replace(' ', ""));
    head.contains("-->") || openings.iter().any(|opening| packed.starts_with(opening))
}

fn choose_name(file: &ModelFile) -> String {
    let mut names = (1..).map(|count| format!("try{count}"));
    names.find(|name| !file.source.text.contains(name)).unwrap_or_default()
}
