//! What is to be read: a model, and the questions that come from outside it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::source::{Diagnostic, MAX_BYTES, Source};

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub model: Source,
    /// Where the model lies, if it is a file: its queries and imports are looked for beside it.
    pub path: Option<PathBuf>,
    /// A `.q` file of UPPAAL's.
    pub query_file: Option<Source>,
    /// Queries, in UPPAAL's syntax unless the model is a `.tam` file. They come after those of the file above.
    pub queries: Vec<String>,
    /// TChecker's labels, with commas between them.
    pub labels: Option<String>,
    /// Properties in the syntax of `.tam` files, which come after the model's own.
    pub added: Option<Source>,
}

impl Request {
    /// The model with its own questions.
    pub fn new(model: Source, path: Option<PathBuf>) -> Request {
        Request { model, path, query_file: None, queries: Vec::new(), labels: None, added: None }
    }

    pub(super) fn has_questions(&self) -> bool {
        self.query_file.is_some() || !self.queries.is_empty() || self.labels.is_some()
    }

    /// The `.q` file that has the model's name, if there is one.
    pub(super) fn find_query_file(&self) -> Option<PathBuf> {
        self.name_query_files().find(|it| it.is_file())
    }

    pub(super) fn name_query_files(&self) -> impl Iterator<Item = PathBuf> {
        self.path.iter().flat_map(|path| ["q", "Q"].map(|ending| path.with_extension(ending)))
    }

    /// Where the file lies that the model imports by this path.
    pub(super) fn locate_import(&self, path: &str) -> PathBuf {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(path)
    }
}

/// Reads a file that a model brings along.
pub(super) fn load(path: &Path) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    // A pipe or a terminal would be waited for.
    let bytes = std::fs::metadata(path).and_then(|kind| match kind.is_file() {
        true => read_limited(std::fs::File::open(path)?, MAX_BYTES),
        false => Err(io::Error::other("it is not a file")),
    });
    let bytes = bytes.map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
    decode_part(&name, &bytes)
}

/// Decodes text other than the main file, which the message must therefore name.
pub(super) fn decode_part(name: &str, bytes: &[u8]) -> Result<Source, Diagnostic> {
    Source::decode(name, bytes).map_err(|mut mistakes| {
        let error = mistakes.errors.swap_remove(0);
        Diagnostic { message: format!("cannot read {name}: {}", error.message), ..error }
    })
}

/// Reads at most one byte past `limit`: enough to refuse an input that has no end.
pub(crate) fn read_limited(input: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What a query is called that has no name of its own.
pub(super) fn query_name(position: usize) -> String {
    format!("q{}", position + 1)
}
