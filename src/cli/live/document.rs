//! The files on disk, and the properties that are being tried on top of them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::api::Model;
use crate::cli::arguments::ValueFlags;
use crate::cli::input::{gather_request, is_stdin, name_file, read_bytes, read_source};
use crate::readers::{ModelFile, Request, list_companions};
use crate::source::{MAX_BYTES, Source};

pub(crate) struct Document {
    pub path: PathBuf,
    /// The model's bytes as last read, or why they could not be read.
    saved: Result<Vec<u8>, String>,
    /// Its query files and what it imports, each as last read if it could be.
    companions: Vec<(PathBuf, Option<Vec<u8>>)>,
    /// The file of `--queries`, unless it can be read only once.
    query_file: Option<PathBuf>,
    /// The questions of the command line.
    request: Request,
    /// The same, as its flags and their values.
    pub questions: Vec<(&'static str, String)>,
    pub tried: Vec<Tried>,
}

/// A property that is not in the file.
#[derive(Clone)]
pub(crate) struct Tried {
    pub name: String,
    pub declaration: String,
}

impl Document {
    pub fn open(path: PathBuf, values: &ValueFlags) -> Result<Document> {
        let saved = Ok(read_bytes(&path, MAX_BYTES)?);
        let request = gather_request(&path, Source::new(String::new(), String::new()), values)?;
        let file = values.queries.iter().map(|path| ("--queries", path.display().to_string()));
        let queries = values.query.iter().map(|text| ("--query", text.clone()));
        let labels = values.labels.iter().map(|labels| ("--labels", labels.clone()));
        let questions = file.chain(queries).chain(labels).collect();
        let query_file = values.queries.clone().filter(|it| !is_stdin(it) && it.is_file());
        let mut document = Document {
            path,
            saved,
            companions: Vec::new(),
            query_file,
            request,
            questions,
            tried: Vec::new(),
        };
        document.find_companions();
        Ok(document)
    }

    pub fn list_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.companions.iter().map(|(path, _)| path).chain([&self.path])
    }

    /// Whether a file has changed. Their bytes are compared, since editors replace files in many
    /// ways, and times of change are coarse on some file systems.
    pub fn reread(&mut self) -> bool {
        let saved = read_bytes(&self.path, MAX_BYTES).map_err(|error| format!("{error:#}"));
        let has_changed = std::mem::replace(&mut self.saved, saved) != self.saved
            || self.companions.iter().any(|(path, bytes)| read_companion(path) != *bytes);
        if has_changed {
            self.find_companions();
        }
        has_changed
    }

    fn find_companions(&mut self) {
        let model = self.saved.as_ref().ok().and_then(|bytes| Source::decode("", bytes).ok());
        let request = model.map(|model| Request::new(model, Some(self.path.clone())));
        let paths = request.iter().flat_map(list_companions).chain(self.query_file.clone());
        self.companions = paths.map(|path| (path.clone(), read_companion(&path))).collect();
    }

    /// The file followed by `more`, so that its own lines keep their numbers.
    pub fn parse(&self, more: &[Tried]) -> Result<Arc<ModelFile>> {
        let name = name_file(&self.path);
        let bytes = self.saved.as_ref().map_err(|message| anyhow::anyhow!("{message}"))?;
        let model = Source::decode(&name, bytes)?;
        let lines: Vec<&str> = more.iter().map(|tried| tried.declaration.as_str()).collect();
        let added = Source::decode("<tried>", lines.join("\n").as_bytes())?;
        let added = (!more.is_empty()).then_some(added);
        let query_file = self.query_file.as_deref().map(read_source).transpose()?;
        let query_file = query_file.or_else(|| self.request.query_file.clone());
        Ok(Model::read(Request { model, added, query_file, ..self.request.clone() })?.file)
    }

    /// Reads a formula, `reachable` and a formula, a query, or a whole declaration.
    pub fn compose(&self, typed: &str) -> Result<Tried> {
        let before = self.parse(&self.tried)?;
        // Decoding turns some other characters into `;`.
        let typed = &Source::decode("<tried>", typed.as_bytes())?.text;
        // Only an import has quotes, and reading one would open a file.
        ensure!(!typed.contains('"'), "a formula has no quotes, and cannot import a file");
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
        let name = after.properties().find(|&name| before.properties().all(|it| it != name));
        Ok(Tried {
            name: name.or(after.properties().last()).unwrap_or_default().to_string(),
            ..tried
        })
    }
}

/// Reads only regular files, since reading a pipe or a terminal would block.
fn read_companion(path: &Path) -> Option<Vec<u8>> {
    (!is_stdin(path) && path.is_file()).then(|| read_bytes(path, MAX_BYTES).ok())?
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
