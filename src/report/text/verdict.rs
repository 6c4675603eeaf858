//! Verdicts, what qualifies them, and warnings.

use unicode_width::UnicodeWidthStr;

use super::excerpt::excerpt;
use super::line::{Line, Tone, hanging, paragraph};
use super::{INDENT, Look};
use crate::model::{PropertyId, System, Warning};
use crate::report::Separation;
use crate::report::measure::describe_values;
use crate::source::{abbreviate, grouped};
use crate::verify::{Effort, Finding, Verdict};

/// Verdicts are aligned behind the names that are at most this wide.
const NAME_COLUMNS: usize = 24;
const QUERY_CHARACTERS: usize = 160;

const BOUND_NOTE: &str = "Bound K covers the behaviours that repeat after at most K times delta.";
const UNCHECKED_NOTE: &str = "An unchecked proof was not gone through by a second program. --certify has that done, unless Z3 helped with stopwatches.";

impl Tone {
    pub fn of(verdict: Verdict) -> Tone {
        match verdict {
            Verdict::Proved | Verdict::Witnessed | Verdict::Measured => Tone::Good,
            Verdict::Bounded => Tone::Accent,
            Verdict::Violated | Verdict::Unreachable | Verdict::Aborted => Tone::Bad,
            Verdict::Inconclusive | Verdict::Timeout | Verdict::Vacuous | Verdict::Unsupported => {
                Tone::Doubtful
            }
        }
    }
}

/// The name and verdict, with what qualifies it and the time taken: one line if that fits.
pub(crate) fn headline(
    system: &System,
    property: PropertyId,
    finding: &Finding,
    look: Look,
) -> Vec<Line> {
    let names = system.properties.values().map(|property| property.name.width());
    let mut line = Line::of(Tone::Strong, &system.properties[property].name);
    line.pad_to(names.filter(|&width| width <= NAME_COLUMNS).max().unwrap_or(0));
    line.push(Tone::Plain, "  ");
    let tone = match finding.expected.and(finding.passes(false)) {
        Some(true) => Tone::Good,
        Some(false) => Tone::Bad,
        None => Tone::of(finding.verdict),
    };
    line.push(tone, finding.verdict.name());

    // A query's text is shown too, since a name such as `q3` says nothing.
    let text = system.query(property).map(|query| abbreviate(&query.text, QUERY_CHARACTERS));
    let details = format!("({})", describe_check(finding, look.verbose));
    let details = details.split_inclusive(';').map(str::trim);
    let details: Vec<&str> = text.as_deref().into_iter().chain(details).collect();
    if line.width() > look.columns() / 2 {
        let below = hanging(Line::of(Tone::Plain, INDENT), Tone::Faint, &details, look.columns());
        return [vec![line], below].concat();
    }
    let gap = if text.is_some() { "  " } else { " " };
    hanging(line.and(Tone::Plain, gap), Tone::Faint, &details, look.columns())
}

/// What qualifies the verdict, and the time taken. If `verbose`, also how it was reached.
pub(crate) fn describe_check(finding: &Finding, verbose: bool) -> String {
    let expected = finding.expected.map(|expected| match expected == finding.verdict {
        true => "as expected".to_string(),
        false => format!("expected {}", expected.name()),
    });
    let bound = finding.bound.and_then(|bound| match finding.verdict {
        Verdict::Bounded => Some(format!("no violation within bound {bound}, not a proof")),
        _ => (verbose || finding.witness.is_none()).then(|| format!("bound {bound}")),
    });
    let engine = finding.engine.map(|engine| format!("engine {}", engine.name()));
    let method = engine.into_iter().chain(finding.method.clone()).filter(|_| verbose);
    let proof = match finding.certified {
        Some(false) => Some("proof unchecked".to_string()),
        Some(true) if verbose => Some("proof certified".to_string()),
        _ => None,
    };
    let seconds = format!("{:.2} s", finding.elapsed.as_secs_f64());
    expected
        .into_iter()
        .chain(bound)
        .chain(method)
        .chain(proof)
        .chain([seconds])
        .collect::<Vec<_>>()
        .join("; ")
}

/// Sentences on what was measured, why the verdict is no better, and what was not ruled out.
pub(crate) fn list_remarks(system: &System, id: PropertyId, finding: &Finding) -> Vec<String> {
    let values = describe_values(system, id, finding);
    let unchecked = (!finding.unchecked_warnings.is_empty()).then(|| {
        format!(
            "Time ran out in the check for these warnings, so they are not ruled out: {}.",
            finding.unchecked_warnings.join(", ")
        )
    });
    values.into_iter().chain(finding.reason.clone()).chain(unchecked).collect()
}

/// Why a finding's condition is unreachable, its remarks, and its advice.
pub(crate) fn remarks(system: &System, id: PropertyId, finding: &Finding, look: Look) -> Vec<Line> {
    let sentences = list_remarks(system, id, finding);
    let efforts = finding.statistics.0.iter().filter(|_| look.verbose).map(describe_effort);
    let efforts = efforts.flat_map(|it| paragraph(Tone::Faint, INDENT, &it, look.prose_columns()));
    let sentences = sentences.iter().chain(&finding.advice);
    let sentences =
        sentences.flat_map(|it| paragraph(Tone::Plain, INDENT, it, look.prose_columns()));
    let blockage = finding.blockage.sentences.iter();
    let blockage =
        blockage.flat_map(|it| paragraph(Tone::Strong, INDENT, it, look.prose_columns()));
    efforts.chain(blockage).chain(sentences).collect()
}

/// The warnings that came with a finding.
pub(crate) fn own_warnings(system: &System, finding: &Finding, look: Look) -> Vec<Line> {
    finding.warnings.iter().flat_map(|it| warning(system, it, INDENT, look)).collect()
}

/// What one strategy did and cost: "zones: answered; 0.31 s; 1,204 states; ...".
fn describe_effort(Effort { strategy, ending, time, counts }: &Effort) -> String {
    let sizes = [(counts.states, "states"), (counts.transitions, "transitions")];
    let sizes = sizes.into_iter().filter(|it| it.0 > 0);
    let sizes = sizes.map(|(count, what)| format!("; {} {what}", grouped(count as usize)));
    let reductions = counts.reductions.iter();
    let reductions =
        reductions.map(|(it, &count)| format!("; {} {}", it.name(), grouped(count as usize)));
    let rest: String = sizes.chain(reductions).collect();
    format!("{}: {}; {:.2} s{rest}", strategy.name(), ending.name(), time.as_secs_f64())
}

/// Warnings on the model as a whole, each followed by an empty line.
pub(crate) fn warnings(system: &System, warnings: &[Warning], look: Look) -> Vec<Line> {
    let lines = warnings.iter().map(|it| warning(system, it, "", look));
    lines.flat_map(|lines| lines.into_iter().chain([Line::default()])).collect()
}

fn warning(system: &System, warning: &Warning, indent: &str, look: Look) -> Vec<Line> {
    let width = look.prose_columns();
    let heading = format!("warning[{}]:", warning.code);
    let mut lines =
        paragraph(Tone::Plain, indent, &format!("{heading} {}", warning.message), width);
    let first: String = lines[0].pieces().map(|(_, text)| text).collect();
    if let Some((before, after)) = first.split_once(&heading) {
        lines[0] =
            Line::of(Tone::Plain, before).and(Tone::Doubtful, &heading).and(Tone::Plain, after);
    }
    lines.extend(excerpt(&system.source, warning.span.as_slice(), Tone::Doubtful, look.columns()));
    if !warning.hint.is_empty() {
        lines.extend(paragraph(Tone::Plain, &format!("{INDENT}hint: "), &warning.hint, width));
    }
    lines
}

/// How many results have each verdict, and what all of them rest on.
pub(crate) fn summary<'a>(
    system: &System,
    findings: impl Iterator<Item = &'a Finding> + Clone,
    look: Look,
) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    for &verdict in Verdict::ALL {
        let count = findings.clone().filter(|it| it.verdict == verdict).count();
        let tally = format!("{count} {}", verdict.name());
        if count == 0 {
            continue;
        } else if line.width() + tally.len() + 3 > look.columns() {
            lines.push(std::mem::take(&mut line).and(Tone::Plain, ","));
        } else if line.width() > 0 {
            line.push(Tone::Plain, ", ");
        }
        line.push(Tone::of(verdict), &tally);
    }
    lines.extend((line.width() > 0).then(|| line.and(Tone::Plain, ".")));
    let unexpected = findings.clone().filter(|it| it.expected.is_some_and(|own| own != it.verdict));
    lines.extend(match unexpected.count() {
        0 => None,
        1 => Some(Line::of(Tone::Bad, "1 result is not as expected.")),
        count => Some(Line::of(Tone::Bad, &format!("{count} results are not as expected."))),
    });
    lines.extend(assumption(system, look));
    for note in list_notes(findings) {
        lines.extend(paragraph(Tone::Faint, "", note, look.prose_columns()));
    }
    lines
}

/// What the words beside these verdicts mean, each said once.
pub(crate) fn list_notes<'a>(
    findings: impl Iterator<Item = &'a Finding> + Clone,
) -> impl Iterator<Item = &'static str> {
    let is_bounded = findings.clone().any(|it| it.verdict == Verdict::Bounded);
    let is_unchecked = findings.clone().any(|it| it.certified == Some(false));
    is_bounded.then_some(BOUND_NOTE).into_iter().chain(is_unchecked.then_some(UNCHECKED_NOTE))
}

/// The assumption on `delta`, which every report states.
pub(crate) fn assumption(system: &System, look: Look) -> Vec<Line> {
    paragraph(Tone::Faint, "", &Separation::of(system).to_sentence(), look.prose_columns())
}
