//! Verdicts, what qualifies them, and warnings.

use unicode_width::UnicodeWidthStr;

use super::excerpt::excerpt;
use super::line::{Line, Tone, hanging, paragraph};
use super::{INDENT, Look};
use crate::model::{PropertyId, System, Warning};
use crate::verify::{Finding, Verdict};

/// Names are lined up as far as this.
const NAME_COLUMNS: usize = 24;

pub(crate) const BOUND_NOTE: &str =
    "Bound K covers the behaviours that repeat after at most K times delta.";

impl Tone {
    pub fn of(verdict: Verdict) -> Tone {
        match verdict {
            Verdict::Proved | Verdict::Witnessed | Verdict::Measured => Tone::Good,
            Verdict::Bounded => Tone::Marked,
            Verdict::Violated | Verdict::Unreachable | Verdict::Aborted => Tone::Bad,
            Verdict::Inconclusive | Verdict::Timeout | Verdict::Vacuous | Verdict::Unsupported => {
                Tone::Doubtful
            }
        }
    }
}

/// The name and verdict, with the bound, the method and the time taken: one line if that fits.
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
    line.push(Tone::of(finding.verdict), finding.verdict.name());

    let details = format!("({})", describe_check(finding));
    let details: Vec<&str> = details.split_inclusive(';').map(str::trim).collect();
    if line.width() > look.columns() / 2 {
        let below = hanging(Line::of(Tone::Plain, INDENT), Tone::Faint, &details, look.columns());
        return [vec![line], below].concat();
    }
    hanging(line.and(Tone::Plain, " "), Tone::Faint, &details, look.columns())
}

/// The bound, the method and the time taken.
pub(crate) fn describe_check(finding: &Finding) -> String {
    let bound = finding.bound.map(|bound| match finding.verdict {
        Verdict::Bounded => format!("no violation within bound {bound}, not a proof"),
        _ => format!("bound {bound}"),
    });
    let seconds = format!("{:.2} s", finding.elapsed.as_secs_f64());
    let details = bound.into_iter().chain(finding.method.clone()).chain([seconds]);
    details.collect::<Vec<_>>().join("; ")
}

/// A finding's reason, advice and warnings.
pub(crate) fn remarks(system: &System, finding: &Finding, look: Look) -> Vec<Line> {
    let sentences = finding.reason.iter().chain(&finding.advice);
    let sentences =
        sentences.flat_map(|it| paragraph(Tone::Plain, INDENT, it, look.prose_columns()));
    let warnings = finding.warnings.iter().flat_map(|it| warning(system, it, INDENT, look));
    sentences.chain(warnings).collect()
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
pub(crate) fn summary(system: &System, verdicts: &[Verdict], look: Look) -> Vec<Line> {
    use Verdict::*;
    let order = [
        Proved,
        Witnessed,
        Measured,
        Bounded,
        Violated,
        Unreachable,
        Aborted,
        Inconclusive,
        Timeout,
        Vacuous,
        Unsupported,
    ];
    let mut lines = Vec::new();
    let mut line = Line::default();
    for verdict in order {
        let count = verdicts.iter().filter(|&&it| it == verdict).count();
        let words = format!("{count} {}", verdict.name());
        if count == 0 {
            continue;
        } else if line.width() + words.len() + 3 > look.columns() {
            lines.push(std::mem::take(&mut line).and(Tone::Plain, ","));
        } else if line.width() > 0 {
            line.push(Tone::Plain, ", ");
        }
        line.push(Tone::of(verdict), &words);
    }
    lines.extend((line.width() > 0).then(|| line.and(Tone::Plain, ".")));
    lines.extend(assumption(system, look));
    if verdicts.contains(&Bounded) {
        lines.extend(paragraph(Tone::Faint, "", BOUND_NOTE, look.prose_columns()));
    }
    lines
}

/// The assumption on `delta`, which every report states.
pub(crate) fn assumption(system: &System, look: Look) -> Vec<Line> {
    paragraph(Tone::Faint, "", &state_assumption(system), look.prose_columns())
}

pub(crate) fn state_assumption(system: &System) -> String {
    format!("Verdicts assume that changes are at least delta = {} apart.", system.delta)
}
