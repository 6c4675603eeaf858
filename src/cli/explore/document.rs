//! The file on disk, and the properties that are being tried on top of it.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::api::Model;
use crate::cli::input::{name_file, read_bytes};
use crate::readers::tam::syntax::File;
use crate::source::{MAX_BYTES, Source};
use crate::study::property_names;

pub(super) struct Document {
    pub path: PathBuf,
    /// As last read, or why it could not be.
    saved: Result<Vec<u8>, String>,
    pub tried: Vec<Tried>,
}

/// A property that is not in the file.
#[derive(Clone)]
pub(super) struct Tried {
    pub name: String,
    pub declaration: String,
}

impl Document {
    pub fn open(path: PathBuf) -> Result<Document> {
        let saved = Ok(read_bytes(&path, MAX_BYTES)?);
        Ok(Document { path, saved, tried: Vec::new() })
    }

    /// Whether the file has changed. Its bytes are compared, since editors replace files in many
    /// ways, and times of change are coarse on some file systems.
    pub fn reread(&mut self) -> bool {
        let saved = read_bytes(&self.path, MAX_BYTES).map_err(|error| format!("{error:#}"));
        std::mem::replace(&mut self.saved, saved) != self.saved
    }

    /// The file followed by `more`, so that its own lines keep their numbers.
    pub fn parse(&self, more: &[Tried]) -> Result<Arc<File>> {
        let name = name_file(&self.path);
        let bytes = self.saved.as_ref().map_err(|message| anyhow::anyhow!("{message}"))?;
        let mut text = Source::decode(&name, bytes)?.text;
        for tried in more {
            text = format!("{}\n{}", text.trim_end(), tried.declaration);
        }
        Ok(Model::from_text(&name, text)?.file)
    }

    /// Reads a formula, `reachable` and a formula, or a whole declaration.
    pub fn compose(&self, typed: &str) -> Result<Tried> {
        let before = self.parse(&self.tried)?;
        let typed = typed.trim_end_matches([';', ' ']);
        let (keyword, rest) = match typed.split_once([' ', ':']) {
            Some((keyword @ ("property" | "reachable"), rest)) => (keyword, rest.trim()),
            _ => ("property", typed),
        };
        let is_name = |word: &str| word.trim().chars().all(|c| c.is_alphanumeric() || c == '_');
        let declaration = match rest.split_once(':') {
            Some((name, _)) if is_name(name) => format!("{keyword} {rest};"),
            _ => format!("{keyword} {}: {rest};", choose_name(&before)),
        };
        let tried = Tried { name: String::new(), declaration };
        let after = self.parse(&[&self.tried[..], std::slice::from_ref(&tried)].concat())?;
        let count = |file: &File| {
            file.globals.len() + file.definitions.len() + file.automata.len() + file.claims.len()
        };
        ensure!(count(&after) == count(&before) + 1, "type one formula");
        Ok(Tried { name: property_names(&after).last().unwrap_or_default().to_string(), ..tried })
    }
}

fn choose_name(file: &File) -> String {
    let mut names = (1..).map(|count| format!("try{count}"));
    names.find(|name| !file.source.text.contains(name)).unwrap_or_default()
}
