//! One version of an open file, and what there is to say about it.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use super::positions::Positions;
use super::verdicts::Job;
use crate::base::Stop;
use crate::model::{System, Warning};
use crate::readers::index::{Index, Kind, Word};
use crate::readers::{ModelFile, Request, list_companions};
use crate::source::{Diagnostic, Diagnostics, Source, Span, printable};
use crate::study::{Instance, Refusal, Setup};

/// Numbered as in the protocol.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Severity {
    Error = 1,
    Warning = 2,
    Information = 3,
}

/// A mistake, a warning or a verdict.
#[derive(PartialEq)]
pub(super) struct Remark {
    pub span: Option<Span>,
    pub severity: Severity,
    /// A warning's code, or the verdict.
    pub code: Option<&'static str>,
    pub lines: Vec<String>,
}

pub(super) struct Document {
    pub uri: String,
    version: Option<i64>,
    pub positions: Positions,
    request: Request,
    /// Why the text could not be decoded.
    refusal: Option<Diagnostics>,
    index: OnceCell<Index>,
    pub is_read: bool,
    is_saved: bool,
    /// What was read along with the text, which the spans of remarks may lie in.
    whole: Option<Arc<Source>>,
    pub system: Option<Arc<System>>,
    remarks: Vec<Remark>,
    /// Raised once the verdicts on the way are out of date.
    stop: Stop,
}

impl Remark {
    fn of_mistake(mistake: &Diagnostic, source: &Source) -> Remark {
        let related = mistake.related.map(|(span, why)| format!("{}: {why}", source.cite(span)));
        let lines = [mistake.message.clone()].into_iter().chain(related);
        let lines = lines.chain(mistake.hint.iter().map(|hint| format!("hint: {hint}"))).collect();
        Remark { span: mistake.span, severity: Severity::Error, code: None, lines }
    }

    pub fn of_warning(Warning { code, message, hint, span }: &Warning) -> Remark {
        let hint = (!hint.is_empty()).then(|| format!("hint: {hint}"));
        let lines = [message.clone()].into_iter().chain(hint).collect();
        Remark { span: *span, severity: Severity::Warning, code: Some(code), lines }
    }
}

impl Document {
    pub fn new(uri: &str, version: Option<i64>, text: &str) -> Document {
        let (text, path) = (text.replace("\r\n", "\n").replace('\r', "\n"), locate(uri));
        let name = path.as_ref().map_or(uri.to_owned(), |it| it.display().to_string());
        let (source, refusal) = match Source::decode(&name, text.as_bytes()) {
            Ok(source) => (source, None),
            Err(refusal) => (Source::new(name, String::new()), Some(refusal)),
        };
        Document {
            uri: uri.to_owned(),
            version,
            positions: Positions::of(if refusal.is_none() { &text } else { "" }),
            request: Request::new(source, path),
            refusal,
            index: OnceCell::new(),
            is_read: false,
            is_saved: false,
            whole: None,
            system: None,
            remarks: Vec::new(),
            stop: Stop::default(),
        }
    }

    pub fn source(&self) -> &Source {
        &self.request.model
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(&self.source().text))
    }

    /// It is read and checked anew if it is the saved file, and read anew if it brings that along.
    pub fn note_saved(&mut self, uri: &str) {
        let resolve = |path: PathBuf| path.canonicalize().unwrap_or(path);
        let mut companions = list_companions(&self.request).into_iter().map(resolve);
        if self.uri == uri
            || locate(uri).map(resolve).is_some_and(|saved| companions.any(|it| it == saved))
        {
            std::mem::take(&mut self.stop).raise();
            self.is_read = false;
            self.is_saved |= self.uri == uri;
        }
    }

    /// Looks for mistakes and warnings, and gives the check that is due, if one is.
    pub fn read(&mut self, setup: &Setup) -> Option<Job> {
        let file = self.refusal.clone().map_or_else(|| ModelFile::read(self.request.clone()), Err);
        let instance = file.map_err(Refusal::from).and_then(|file| Instance::new(&file, setup));
        self.system = instance.as_ref().ok().map(|it| it.system.clone());
        (self.whole, self.remarks) = match &instance {
            Ok(Instance { system, checker, .. }) => {
                let warnings = checker.lint_text(None).warnings;
                (Some(system.source.clone()), warnings.iter().map(Remark::of_warning).collect())
            }
            Err(Refusal::Model(Diagnostics { source, errors })) => (
                Some(source.clone()),
                errors.iter().map(|it| Remark::of_mistake(it, source)).collect(),
            ),
            Err(other) => {
                (None, vec![Remark::of_mistake(&Diagnostic::new(other.headline()), self.source())])
            }
        };
        self.is_read = true;
        let is_due = std::mem::take(&mut self.is_saved);
        let instance = instance.ok().filter(|_| is_due)?;
        Some(Job { uri: self.uri.clone(), stop: self.stop.clone(), instance })
    }

    /// Several checks may give the same warning.
    pub fn add(&mut self, mut remarks: Vec<Remark>) {
        remarks.retain(|it| !self.remarks.contains(it));
        self.remarks.extend(remarks);
    }

    pub fn list_diagnostics(&self) -> Value {
        let diagnostics = self.remarks.iter().map(|Remark { span, severity, code, lines }| {
            let mut lines = Vec::from_iter(lines.iter().map(|line| printable(line)));
            let place = match span.zip(self.whole.as_ref()) {
                Some((span, whole)) if span.range().start > self.source().text.len() => {
                    lines.push(format!("This is about {}.", whole.cite(span)));
                    self.find_anchor()
                }
                Some((span, _)) => self.narrow(span),
                None => Span::default(),
            };
            let mut diagnostic = json!({
                "range": self.positions.range(place),
                "severity": *severity as u8,
                "source": "tamtl",
                "message": lines.join("\n"),
            });
            code.inspect(|code| diagnostic["code"] = json!(code));
            diagnostic
        });
        let mut all = json!({ "uri": self.uri, "diagnostics": Vec::from_iter(diagnostics) });
        self.version.inspect(|version| all["version"] = json!(version));
        all
    }

    /// What is said of a whole property is shown on its name, so that its text stays readable.
    fn narrow(&self, span: Span) -> Span {
        let mut properties = self.system.iter().flat_map(|it| it.properties.values());
        let symbols = properties.any(|it| it.span == span).then(|| &self.index().symbols);
        let mut names = symbols.into_iter().flatten().filter(|it| it.kind == Kind::Property);
        names.find(|it| span.range().contains(&it.span.range().start)).map_or(span, |it| it.span)
    }

    /// Where to show what is about an imported model or a file of queries.
    fn find_anchor(&self) -> Span {
        let is_anchor = |(span, word): &&(Span, Word)| {
            matches!((word, self.source().slice(*span)), (Word::Keyword(_), "import" | "system"))
        };
        self.index().words.iter().find(is_anchor).map_or(Span::default(), |it| it.0)
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.stop.raise();
    }
}

fn locate(uri: &str) -> Option<PathBuf> {
    let bytes = percent_encoding::percent_decode_str(uri.strip_prefix("file://")?).collect();
    Some(OsString::from_vec(bytes).into())
}
