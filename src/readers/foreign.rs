//! What the readers of other tools' files have in common.

use std::sync::Arc;

use num_rational::Ratio;
use num_traits::Zero;

use super::request::{decode_part, load};
use super::{Overrides, Request, tchecker, uppaal};
use crate::model::{Dialect, System};
use crate::source::{Diagnostic, Source, Span};

/// Another tool's model, parsed. It keeps spans, since the source grows after it is parsed.
pub(super) trait Foreign: Send + Sync {
    /// The constants that can be set, in order of declaration.
    fn constants(&self) -> Vec<&str>;

    /// The names of its queries, in order.
    fn properties(&self) -> Vec<String>;

    /// Replaces the file's own queries.
    fn ask(&mut self, source: &Source, questions: &Questions) -> Result<(), Vec<Diagnostic>>;

    /// Each override names one of its constants. Of two for one name, the last counts.
    fn build(
        &self,
        source: &Arc<Source>,
        overrides: &[(String, Ratio<i128>)],
    ) -> Result<System, Vec<Diagnostic>>;
}

/// Where in the source the questions lie that come from outside the model.
#[derive(Clone, Debug, Default)]
pub(super) struct Questions {
    pub texts: Vec<QueryText>,
    /// Labels with commas between them. Only a TChecker model is asked for any.
    pub labels: Option<Span>,
}

/// Text in the syntax of UPPAAL's queries.
#[derive(Clone, Copy, Debug)]
pub(super) enum QueryText {
    /// A `.q` file, with a query on each line.
    File(Span),
    One(Span),
}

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

/// Builds the model with the overrides of its own constants, and returns the others too.
pub(super) fn build(
    model: &dyn Foreign,
    source: &Arc<Source>,
    overrides: &Overrides,
) -> Result<(System, Overrides), Vec<Diagnostic>> {
    let known = model.constants();
    // A constant named `delta` is an ordinary one here.
    let (own, constants): (Vec<_>, _) =
        overrides.constants.iter().cloned().partition(|(name, _)| known.contains(&name.as_str()));
    let others = Overrides { constants, delta: overrides.delta };
    if others.get("delta").is_some_and(|delta| !delta.is_zero()) {
        return Err(vec![
            Diagnostic::new("a model of UPPAAL's or TChecker's has no `delta`")
                .hint("leave it out: the verdicts hold for all of dense time"),
        ]);
    }
    Ok((model.build(source, &own)?, others))
}
