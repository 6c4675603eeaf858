//! Where terms came from in their file. Only messages read this.

use std::sync::Arc;

use super::TermId;
use crate::source::Span;

/// An expression or a statement as the file writes it.
#[derive(Clone, Debug)]
pub(crate) struct Words {
    pub text: Arc<str>,
    pub span: Span,
    /// The call whose copy of a function's body it stands in.
    pub call: Option<Arc<CallSite>>,
}

#[derive(Debug)]
pub(crate) struct CallSite {
    pub function: Arc<str>,
    pub words: Words,
}

/// A check that an index lies within its array.
#[derive(Clone, Debug)]
pub(crate) struct Subscript {
    /// A [`super::TermKind::InRange`].
    pub check: TermId,
    /// What is indexed, with a `?` for each index on the way that is computed: `q[?].item`.
    pub array: Arc<str>,
    /// The value of each `?`.
    pub outer: Vec<TermId>,
}
