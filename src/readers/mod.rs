//! The readers: each turns one format's files into a [`System`].
//!
//! A [`Request`] is parsed once into a [`ModelFile`], whose content tells its format. That gives a
//! system for each choice of [`Overrides`]. No other stage sees a syntax tree.

mod foreign;
mod formats;
mod overrides;
mod request;
pub(crate) mod tam;
mod tchecker;
#[cfg(test)]
mod tests;
mod uppaal;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use overrides::Overrides;
pub(crate) use request::{Request, read_limited};
pub(crate) use tam::elaborate::read_number;

use crate::base::on_large_stack;
use crate::model::{Dialect, System};
use crate::source::{Diagnostic, Diagnostics, Source, Span};
use foreign::Foreign;
use formats::Format;

/// A parsed model with its questions. Only mistakes of syntax have been looked for.
pub(crate) struct ModelFile {
    pub source: Arc<Source>,
    /// What it was read from.
    pub request: Request,
    trees: Trees,
    constants: Vec<String>,
    properties: Vec<String>,
}

/// At least one of the two. With both, the second adds to the first.
struct Trees {
    foreign: Option<Box<dyn Foreign>>,
    tam: Option<tam::syntax::File>,
}

impl ModelFile {
    pub fn read(request: Request) -> Result<ModelFile, Diagnostics> {
        let (trees, source) = on_large_stack(|| {
            let mut source = request.model.clone();
            (parse(&request, &mut source), source)
        });
        let source = Arc::new(source);
        let trees = trees.map_err(|errors| Diagnostics::new(source.clone(), errors))?;
        let (foreign, tam) = (trees.foreign.iter(), trees.tam.iter());
        let constants = foreign.clone().flat_map(|model| model.constants());
        let constants = constants.chain(tam.clone().flat_map(|file| file.constant_names()));
        let constants = constants.map(str::to_owned).collect();
        let properties = foreign.flat_map(|model| model.properties());
        let properties = properties.chain(tam.flat_map(|file| file.property_names())).collect();
        Ok(ModelFile { source, request, trees, constants, properties })
    }

    /// The constants that can be set, but for `delta`, in order of declaration.
    pub fn constants(&self) -> impl Iterator<Item = &str> + Clone {
        self.constants.iter().map(String::as_str)
    }

    /// The properties and queries, in order of declaration.
    pub fn properties(&self) -> impl Iterator<Item = &str> + Clone {
        self.properties.iter().map(String::as_str)
    }

    /// Expands the model with these values, or lists its mistakes.
    pub fn system(&self, overrides: &Overrides) -> Result<System, Diagnostics> {
        let mut errors = overrides.find_unknown(&self.constants().collect::<Vec<_>>());
        match on_large_stack(|| self.build(overrides)) {
            Ok(system) if errors.is_empty() => return Ok(system),
            built => errors.extend(built.err().into_iter().flatten()),
        }
        Err(Diagnostics::new(self.source.clone(), errors))
    }

    fn build(&self, overrides: &Overrides) -> Result<System, Vec<Diagnostic>> {
        let (system, overrides) = match &self.trees.foreign {
            Some(model) => foreign::build(&**model, &self.source, overrides)?,
            None => (System::new(self.source.clone(), Dialect::Tam), overrides.clone()),
        };
        match &self.trees.tam {
            Some(file) => tam::elaborate::expand(file, system, &overrides),
            None => Ok(system),
        }
    }
}

/// The files that a model may bring along: its queries, or what it imports. They need not exist,
/// and the model may have mistakes.
pub(crate) fn list_companions(request: &Request) -> Vec<PathBuf> {
    let text = &request.model.text;
    match Format::of(text) {
        Some(_) => request.name_query_files().collect(),
        None => tam::syntax::list_imports(text).map(|it| request.locate_import(it)).collect(),
    }
}

/// Adds to `source` whatever else it has to read.
fn parse(request: &Request, source: &mut Source) -> Result<Trees, Vec<Diagnostic>> {
    let whole = Span::new(0..source.text.len());
    if let Some(format) = Format::of(&source.text) {
        let foreign = Some(format.read(request, source, whole)?);
        let added = request.added.as_ref().map(|added| {
            let start = source.append(added).range().start;
            tam::syntax::parse(&source.text, start)
        });
        return Ok(Trees { foreign, tam: added.transpose()? });
    }
    if request.has_questions() {
        return Err(vec![
            Diagnostic::new("queries and labels can be given only for UPPAAL and TChecker files")
                .hint("in a `.tam` file, write `query NAME: A[] CONDITION;`"),
        ]);
    }
    if let Some(added) = &request.added {
        *source =
            Source::new(source.name.clone(), format!("{}\n{}", source.text.trim_end(), added.text));
    }
    let file = tam::syntax::parse(&source.text, 0)?;
    let foreign =
        file.import.as_ref().map(|path| formats::import(request, source, &path.text, path.span));
    Ok(Trees { foreign: foreign.transpose()?, tam: Some(file) })
}
