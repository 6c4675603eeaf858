//! A parsed file and the values that override its own.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::error::{Cause, Error};
use crate::readers::tam::elaborate::{Overrides, read_number};
use crate::readers::tam::syntax::{File, parse};
use crate::source::{MAX_BYTES, Source};
use crate::study::{constant_names, normalise_name, property_names};

/// A parsed `.tam` file. A clone is cheap and has values of its own.
///
/// Only syntax errors are found here. Other mistakes may depend on the values that are set, so
/// [`Verifier::new`](crate::Verifier::new) reports them.
///
/// ```
/// let mut model = tamtl::Model::load("examples/fischer.tam")?;
/// assert!(model.constants().any(|name| name == "WAIT"));
/// model.set("WAIT", 8)?.set_delta("1/2")?;
/// # Ok::<(), tamtl::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) file: Arc<File>,
    pub(crate) overrides: Overrides,
}

impl Model {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        let name = path.as_ref().display().to_string();
        match std::fs::File::open(path).and_then(|file| read_limited(file, MAX_BYTES)) {
            Ok(bytes) => Model::from_text(&name, bytes),
            Err(error) => Err(Error(Cause::Io(name, error))),
        }
    }

    /// Reads a string, or the bytes of a file. Messages call it `name`.
    pub fn from_text(name: &str, text: impl AsRef<[u8]>) -> Result<Model, Error> {
        let source = Source::decode(name, text.as_ref()).map_err(Error::new)?;
        let file = Arc::new(parse(Arc::new(source)).map_err(Error::new)?);
        Ok(Model { file, overrides: Overrides::default() })
    }

    /// Overrides a constant with an exact number: `5`, `"0.25"` or `"1/3"`. Constants that are
    /// derived from it follow.
    pub fn set(&mut self, name: &str, value: impl fmt::Display) -> Result<&mut Model, Error> {
        let value = read_number(&value.to_string()).map_err(Error::new)?;
        let name = normalise_name(name);
        self.overrides.constants.retain(|(earlier, _)| *earlier != name);
        self.overrides.constants.push((name, value));
        Ok(self)
    }

    /// Overrides the least distance between two changes.
    pub fn set_delta(&mut self, value: impl fmt::Display) -> Result<&mut Model, Error> {
        self.set("delta", value)
    }

    /// The names that [`Model::set`] takes, in order of declaration.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        constant_names(&self.file)
    }

    /// The names of each `property` and `reachable`, in order of declaration.
    pub fn properties(&self) -> impl Iterator<Item = &str> {
        property_names(&self.file)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.file.source.name).finish_non_exhaustive()
    }
}

/// Reads at most one byte past `limit`: enough to refuse an input that has no end.
pub(crate) fn read_limited(input: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
