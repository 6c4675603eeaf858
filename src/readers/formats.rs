//! Tells which other tool's format a text is in, and parses it with its questions.

use super::foreign::{Foreign, QueryText, Questions};
use super::request::{Request, decode_part, load};
use super::{tchecker, uppaal};
use crate::model::Dialect;
use crate::source::{Diagnostic, Source, Span};

/// Parses the model that lies at a span of the source.
type Parser = fn(&Source, Span) -> Result<Box<dyn Foreign>, Vec<Diagnostic>>;

pub(super) struct Format {
    dialect: Dialect,
    recognises: fn(&str) -> bool,
    parse: Parser,
}

/// The first that recognises a text reads it.
const FORMATS: &[Format] = &[
    Format { dialect: Dialect::TChecker, recognises: tchecker::recognises, parse: tchecker::parse },
    Format { dialect: Dialect::Uppaal, recognises: uppaal::recognises, parse: uppaal::parse },
];

impl Format {
    /// None for what is to be read as a `.tam` file.
    pub fn of(text: &str) -> Option<&'static Format> {
        FORMATS.iter().find(|format| (format.recognises)(text))
    }

    /// The model at `span`, with the questions of the request, or else its own, or else those of
    /// the `.q` file beside it.
    pub fn read(
        &self,
        request: &Request,
        source: &mut Source,
        span: Span,
    ) -> Result<Box<dyn Foreign>, Vec<Diagnostic>> {
        if request.labels.is_some() && self.dialect != Dialect::TChecker {
            return Err(vec![
                Diagnostic::new("only TChecker's models have labels")
                    .hint("ask for a state with a query such as `E<> P.cs`"),
            ]);
        }
        let mut model = (self.parse)(source, span)?;
        if request.has_questions() {
            let questions = append_questions(request, source).map_err(|error| vec![error])?;
            model.ask(source, &questions)?;
        } else if self.dialect == Dialect::Uppaal
            && model.properties().is_empty()
            && let Some(path) = request.find_query_file()
        {
            let file = source.append(&load(&path).map_err(|error| vec![error])?);
            model.ask(source, &Questions { texts: vec![QueryText::File(file)], labels: None })?;
        }
        Ok(model)
    }
}

fn append_questions(request: &Request, source: &mut Source) -> Result<Questions, Diagnostic> {
    let mut questions = Questions::default();
    questions.texts.extend(request.query_file.iter().map(|it| QueryText::File(source.append(it))));
    for query in &request.queries {
        let text = decode_part("<query>", query.as_bytes())?;
        questions.texts.push(QueryText::One(source.append(&text)));
    }
    if let Some(labels) = &request.labels {
        questions.labels = Some(source.append(&decode_part("<labels>", labels.as_bytes())?));
    }
    Ok(questions)
}

/// The model that a `.tam` file imports at `place`, without its queries.
pub(super) fn import(
    request: &Request,
    source: &mut Source,
    path: &str,
    place: Span,
) -> Result<Box<dyn Foreign>, Vec<Diagnostic>> {
    let file = load(&request.locate_import(path)).map_err(|error| {
        let hint = error.hint.or(Some("the path is relative to the file that imports it".into()));
        vec![Diagnostic { span: Some(place), hint, ..error }]
    })?;
    let Some(format) = Format::of(&file.text) else {
        return Err(vec![
            Diagnostic::at(place, "this is no model of UPPAAL's or TChecker's")
                .hint("only those can be imported; copy the declarations of a `.tam` file instead"),
        ]);
    };
    let span = source.append(&file);
    let mut model = (format.parse)(source, span)?;
    model.ask(source, &Questions::default())?;
    Ok(model)
}
