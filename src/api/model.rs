//! A parsed file and the values that override its own.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::error::{Error, ErrorCause};
use crate::readers::{ModelFile, Overrides, Request, read_constant, read_limited, read_number};
use crate::source::{MAX_BYTES, Source};
use crate::study::normalise_name;

/// A parsed `.tam`, UPPAAL or TChecker file. A clone is cheap and has values of its own.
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
    pub(crate) file: Arc<ModelFile>,
    pub(crate) overrides: Overrides,
}

impl Model {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252. Its content tells its format.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        let path = path.as_ref();
        Model::read(Request::new(load_source(path)?, Some(path.to_owned())))
    }

    /// Reads a string, or the bytes of a file. Messages call it `name`. An `import` in it is
    /// relative to the current directory.
    pub fn from_text(name: &str, text: impl AsRef<[u8]>) -> Result<Model, Error> {
        Model::read(Request::new(Source::decode(name, text.as_ref()).map_err(Error::new)?, None))
    }

    pub(crate) fn read(request: Request) -> Result<Model, Error> {
        let file = Arc::new(ModelFile::read(request).map_err(Error::new)?);
        Ok(Model { file, overrides: Overrides::default() })
    }

    /// Asks a query, in UPPAAL's syntax unless the model is a `.tam` file. The queries that are given
    /// replace the model's own questions, and are named `q1`, `q2` and so on.
    ///
    /// ```
    /// let text = "system:s\nprocess:P\nlocation:P:on{initial: : labels: lit}";
    /// let mut model = tamtl::Model::from_text("lamp.tck", text)?;
    /// model.add_query("A[] P.on")?.set_labels(&["lit"])?;
    /// assert!(model.properties().eq(["labels", "q1"]));
    /// # Ok::<(), tamtl::Error>(())
    /// ```
    pub fn add_query(&mut self, query: &str) -> Result<&mut Model, Error> {
        self.reread(|request| request.queries.push(query.to_owned()))
    }

    /// Asks the queries of a `.q` file, before those of [`Model::add_query`].
    pub fn load_queries(&mut self, path: impl AsRef<Path>) -> Result<&mut Model, Error> {
        let file = load_source(path.as_ref())?;
        self.reread(|request| request.query_file = Some(file))
    }

    /// Asks a TChecker model whether one state carries all these labels, in a query named `labels`.
    pub fn set_labels(&mut self, labels: &[&str]) -> Result<&mut Model, Error> {
        self.reread(|request| request.labels = Some(labels.join(",")))
    }

    fn reread(&mut self, change: impl FnOnce(&mut Request)) -> Result<&mut Model, Error> {
        let mut request = self.file.request.clone();
        change(&mut request);
        self.file = Model::read(request)?.file;
        Ok(self)
    }

    /// Overrides a constant with an exact number, such as `5`, `"0.25"` or `"1/3"`, or with `true` or
    /// `false`. Constants that are derived from it follow. The name may also be that of a table's
    /// entry, `COST[2]`, or of an automaton's constant, `P[1].D` or `P.D`.
    pub fn set(&mut self, name: &str, value: impl fmt::Display) -> Result<&mut Model, Error> {
        let value = read_constant(&value.to_string()).map_err(Error::new)?;
        let name = normalise_name(name);
        self.overrides.delta = self.overrides.delta.filter(|_| name != "delta");
        self.overrides.constants.retain(|(earlier, _)| *earlier != name);
        self.overrides.constants.push((name, value));
        Ok(self)
    }

    /// Overrides the least distance between two changes. With 0, none is assumed.
    pub fn set_delta(&mut self, value: impl fmt::Display) -> Result<&mut Model, Error> {
        self.overrides.delta = Some(read_number(&value.to_string()).map_err(Error::new)?);
        Ok(self)
    }

    /// The plain constants of the top level, in order of declaration.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.file.constants()
    }

    /// The names of each property and query, in order of declaration.
    pub fn properties(&self) -> impl Iterator<Item = &str> {
        self.file.properties()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.file.source.name).finish_non_exhaustive()
    }
}

fn load_source(path: &Path) -> Result<Source, Error> {
    let name = path.display().to_string();
    match std::fs::File::open(path).and_then(|file| read_limited(file, MAX_BYTES)) {
        Ok(bytes) => Source::decode(&name, &bytes).map_err(Error::new),
        Err(error) => Err(Error(ErrorCause::Io(name, error))),
    }
}
