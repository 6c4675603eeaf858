//! The readers: each turns one format's files into a [`System`].
//!
//! A [`Request`] is parsed once into a [`ModelFile`], whose content tells its format. That gives a
//! system for each choice of [`Overrides`]. No other stage sees a syntax tree.

mod foreign;
mod formats;
pub(crate) mod index;
mod overrides;
mod request;
pub(crate) mod tam;
mod tchecker;
#[cfg(test)]
mod tests;
mod uppaal;
mod variation;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use overrides::Overrides;
pub(crate) use request::{Request, read_limited};
pub(crate) use tam::constraint::read_constraint;
pub(crate) use tam::elaborate::{read_constant, read_number};

use crate::base::on_large_stack;
use crate::model::{Dialect, Parametric, System};
use crate::source::{Diagnostic, Diagnostics, Source, Span, abbreviate};
use foreign::Foreign;
use formats::Format;
use overrides::Settable;
use request::query_name;
use variation::Variation;

/// A parsed model with its questions. Only mistakes of syntax have been looked for.
pub(crate) struct ModelFile {
    pub source: Arc<Source>,
    /// What it was read from.
    pub request: Request,
    trees: Trees,
    pub settable: Settable,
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
        let mut settable = trees.foreign.as_ref().map(|model| model.settable()).unwrap_or_default();
        if let Some(file) = &trees.tam {
            settable.constants.extend(file.constant_names().into_iter().map(str::to_owned));
            settable.holders.extend(file.list_holders().map(str::to_owned));
        }
        let properties = foreign.flat_map(|model| model.properties());
        let properties = properties.chain(tam.flat_map(|file| file.property_names())).collect();
        Ok(ModelFile { source, request, trees, settable, properties })
    }

    /// The plain constants of the top level, but for `delta`, in order of declaration.
    pub fn constants(&self) -> impl Iterator<Item = &str> + Clone {
        self.settable.constants.iter().map(String::as_str)
    }

    /// The properties and queries, in order of declaration.
    pub fn properties(&self) -> impl Iterator<Item = &str> + Clone {
        self.properties.iter().map(String::as_str)
    }

    /// Expands the model with these values, or lists its mistakes.
    pub fn system(&self, overrides: &Overrides) -> Result<System, Diagnostics> {
        let names = overrides.constants.iter().map(|(name, _)| name.as_str());
        let mut errors = self.settable.find_unknown(names, "set");
        match on_large_stack(|| self.build(overrides, &mut Variation::default())) {
            Ok(system) if errors.is_empty() => return Ok(system),
            built => errors.extend(built.err().into_iter().flatten()),
        }
        Err(Diagnostics::new(self.source.clone(), errors))
    }

    /// Expands the model once for all values of the constants `names`, or says which use of one
    /// forbids that. Another tool's queries are left unsupported for such a use, but for `asked`.
    pub fn parametric(
        &self,
        overrides: &Overrides,
        names: &[String],
        asked: &str,
    ) -> Result<Parametric, Diagnostics> {
        self.system(overrides)?;
        let expand = || {
            let unknown = self.settable.find_unknown(names.iter().map(String::as_str), "vary");
            if !unknown.is_empty() {
                return Err(unknown);
            }
            let foreign = self.trees.foreign.as_ref().map(|it| it.settable()).unwrap_or_default();
            let mut variation =
                Variation::new(names, asked, &foreign).map_err(|error| vec![error])?;
            let system = self.build(overrides, &mut variation)?;
            Ok(variation.finish(system))
        };
        on_large_stack(expand).map_err(|errors| Diagnostics::new(self.source.clone(), errors))
    }

    fn build(
        &self,
        overrides: &Overrides,
        variation: &mut Variation,
    ) -> Result<System, Vec<Diagnostic>> {
        let (system, overrides) = match &self.trees.foreign {
            Some(model) => foreign::build(&**model, &self.source, overrides, variation)?,
            None => (System::new(self.source.clone(), Dialect::Tam), overrides.clone()),
        };
        match &self.trees.tam {
            Some(file) => tam::elaborate::expand(file, system, &overrides, variation),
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
    if request.query_file.is_some() || request.labels.is_some() {
        return Err(vec![
            Diagnostic::new(
                "a file of queries, or labels, can be given only for UPPAAL and TChecker files",
            )
            .hint("ask one query at a time, as in `--query 'A[] not deadlock'`"),
        ]);
    }
    if let Some(added) = &request.added {
        *source =
            Source::new(source.name.clone(), format!("{}\n{}", source.text.trim_end(), added.text));
    }
    for (position, query) in request.queries.iter().enumerate() {
        source.append(&declare_query(position, query).map_err(|error| vec![error])?);
    }
    let mut file = tam::syntax::parse(&source.text, 0)?;
    if request.has_questions() {
        file.claims.retain(|claim| claim.is_assumption() || claim.span.start >= whole.end);
    }
    let foreign =
        file.import.as_ref().map(|path| formats::import(request, source, &path.text, path.span));
    Ok(Trees { foreign: foreign.transpose()?, tam: Some(file) })
}

/// A query from outside a `.tam` file, as the file would declare it.
fn declare_query(position: usize, query: &str) -> Result<Source, Diagnostic> {
    const NAME: &str = "<query>";
    let query = request::decode_part(NAME, query.as_bytes())?.text;
    let query = abbreviate(&query, query.len());
    let query = query.trim_matches([' ', ';']);
    if query.contains(';') {
        return Err(
            Diagnostic::new("a query has no `;` inside it").hint("give each query on its own")
        );
    }
    Ok(Source::new(NAME.to_owned(), format!("query {}: {query};", query_name(position))))
}
