//! The readers: each turns one format's files into a [`System`].
//!
//! A [`Request`] is parsed once into a [`ModelFile`], whose content tells its format. That gives a
//! system for each choice of [`Overrides`]. No other stage sees a syntax tree.

mod foreign;
mod overrides;
mod request;
pub(crate) mod tam;

use std::sync::Arc;

pub(crate) use overrides::Overrides;
pub(crate) use request::{Request, read_limited};
pub(crate) use tam::elaborate::read_number;

use crate::base::on_large_stack;
use crate::model::System;
use crate::source::{Diagnostic, Diagnostics, Source, Span};
use foreign::{Foreign, Format};

/// A parsed model with its questions. Only mistakes of syntax have been looked for.
pub(crate) struct ModelFile {
    pub source: Arc<Source>,
    /// What it was read from.
    pub request: Request,
    tree: Tree,
    constants: Vec<String>,
    properties: Vec<String>,
}

enum Tree {
    Tam(tam::syntax::File),
    Foreign(Box<dyn Foreign>),
}

impl ModelFile {
    pub fn read(request: Request) -> Result<ModelFile, Diagnostics> {
        let (tree, source) = on_large_stack(|| {
            let mut source = request.model.clone();
            (parse(&request, &mut source), source)
        });
        let source = Arc::new(source);
        let tree = tree.map_err(|errors| Diagnostics::new(source.clone(), errors))?;
        let (constants, properties) = match &tree {
            Tree::Tam(file) => (file.constant_names(), file.property_names()),
            Tree::Foreign(model) => (model.constants(), model.properties()),
        };
        let constants = constants.into_iter().map(str::to_owned).collect();
        Ok(ModelFile { source, request, tree, constants, properties })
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
        on_large_stack(|| match &self.tree {
            Tree::Tam(file) => tam::elaborate::expand(file, &self.source, overrides),
            Tree::Foreign(model) => foreign::build(&**model, &self.source, overrides),
        })
        .map_err(|errors| Diagnostics::new(self.source.clone(), errors))
    }
}

/// Adds to `source` whatever else it has to read.
fn parse(request: &Request, source: &mut Source) -> Result<Tree, Vec<Diagnostic>> {
    let whole = Span::new(0..source.text.len());
    match Format::of(&source.text) {
        Some(format) => format.read(request, source, whole).map(Tree::Foreign),
        None if request.has_questions() => Err(vec![
            Diagnostic::new("queries and labels can be given only for UPPAAL and TChecker files")
                .hint("in a `.tam` file, write `query NAME: A[] CONDITION;`"),
        ]),
        None => tam::syntax::parse(&source.text).map(Tree::Tam),
    }
}
