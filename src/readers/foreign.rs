//! What the readers of other tools' files have in common.

use std::sync::Arc;

use num_rational::Ratio;
use num_traits::Zero;

use super::overrides::{Overrides, Settable};
use super::variation::Variation;
use crate::model::System;
use crate::source::{Diagnostic, Source, Span};

/// Another tool's model, parsed. It keeps spans, since the source grows after it is parsed.
pub(super) trait Foreign: Send + Sync {
    fn settable(&self) -> Settable;

    /// The names of its queries, in order.
    fn properties(&self) -> Vec<String>;

    /// Replaces the file's own queries.
    fn ask(&mut self, source: &Source, questions: &Questions) -> Result<(), Vec<Diagnostic>>;

    /// Each override is settable. Of two for one name, the last counts.
    fn build(
        &self,
        source: &Arc<Source>,
        overrides: &[(String, Ratio<i128>)],
        variation: &mut Variation,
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

/// Builds the model with the overrides of its own constants, and returns the others too.
pub(super) fn build(
    model: &dyn Foreign,
    source: &Arc<Source>,
    overrides: &Overrides,
    variation: &mut Variation,
) -> Result<(System, Overrides), Vec<Diagnostic>> {
    let known = model.settable();
    // A constant named `delta` is an ordinary one here.
    let (own, constants): (Vec<_>, _) =
        overrides.constants.iter().cloned().partition(|(name, _)| known.has(name));
    let others = Overrides { constants, delta: overrides.delta };
    if others.get("delta").is_some_and(|delta| !delta.is_zero())
        || variation.names(false).any(|(_, name)| name == "delta")
    {
        return Err(vec![
            Diagnostic::new("a model of UPPAAL's or TChecker's has no `delta`")
                .hint("leave it out: the verdicts hold for all of dense time"),
        ]);
    }
    Ok((model.build(source, &own, variation)?, others))
}
