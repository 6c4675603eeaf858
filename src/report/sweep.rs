//! A sweep as text: a table with a line for each point, and a map for two parameters.

use std::collections::{BTreeMap, BTreeSet};

use unicode_width::UnicodeWidthStr;

use super::Separation;
use super::measure::{abridge_values, name_outcome};
use super::text::{self, Line, Look, Tone, paragraph};
use crate::model::System;
use crate::study::{Point, Sweep};
use crate::verify::{Finding, Verdict};

const GAP: usize = 2;

/// The columns are fixed before the first point is known, so that lines can be printed at once.
pub(crate) struct SweepTable<'a> {
    sweep: &'a Sweep,
    headings: Vec<String>,
    starts: Vec<usize>,
}

impl<'a> SweepTable<'a> {
    /// `names` is the system at any valid point.
    pub fn new(sweep: &'a Sweep, names: &System) -> SweepTable<'a> {
        let parameters = sweep.grid.axes.iter().map(|(parameter, axis)| {
            // An axis may be vast, so the width is taken from its first values and its end.
            let sample = axis.values().take(1000).chain([axis.value(axis.len() - 1)]);
            (parameter.to_string(), sample.map(|value| value.to_string().len()).max().unwrap_or(0))
        });
        let properties = sweep.properties.iter().map(|&id| names.properties[id].name.clone());
        let columns = parameters.chain(properties.map(|name| (name, "inconclusive".len())));
        let (mut table, mut start) =
            (SweepTable { sweep, headings: Vec::new(), starts: Vec::new() }, 0);
        for (heading, width) in columns {
            table.starts.push(start);
            start += width.max(heading.width()) + GAP;
            table.headings.push(heading);
        }
        table
    }

    pub fn render_header(&self) -> Line {
        self.lay_out(self.headings.iter().map(|heading| (Tone::Strong, heading.clone())))
    }

    pub fn render_point(&self, point: &Point) -> Line {
        let values = self.sweep.grid.values(point.index);
        let mut cells: Vec<_> =
            values.iter().map(|(_, it)| (Tone::Plain, it.to_string())).collect();
        match &point.outcome {
            Ok((system, answers)) => cells.extend(answers.iter().map(|(id, finding)| {
                let bound = finding.bound.filter(|_| finding.verdict == Verdict::Bounded);
                let bound = bound.map(|bound| format!(" ({bound})")).unwrap_or_default();
                let warned = mark_warnings(finding);
                let outcome = name_outcome(system, *id, finding);
                (Tone::of(finding.verdict), format!("{outcome}{bound}{warned}"))
            })),
            Err(refusal) => cells.push((Tone::Faint, format!("invalid ({})", refusal.headline()))),
        }
        self.lay_out(cells.into_iter())
    }

    fn lay_out(&self, cells: impl Iterator<Item = (Tone, String)>) -> Line {
        let mut line = Line::default();
        for (&start, (tone, text)) in self.starts.iter().zip(cells) {
            line.pad_to(if start == 0 { 0 } else { start.max(line.width() + 1) });
            line.push(tone, &text);
        }
        line
    }
}

/// For each property a grid with the longer of two axes across, in as many blocks as the width
/// needs, and then the legend.
pub(crate) fn render_maps(
    sweep: &Sweep,
    names: &System,
    points: &[Point],
    look: Look,
) -> Vec<Line> {
    let axes = &sweep.grid.axes;
    let (across, down) = if axes[0].1.len() >= axes[1].1.len() { (0, 1) } else { (1, 0) };
    let (mut columns, mut rows) = (BTreeSet::new(), BTreeMap::<_, BTreeMap<_, _>>::new());
    for point in points {
        let position = sweep.grid.position(point.index);
        columns.insert(position[across]);
        rows.entry(position[down]).or_default().insert(position[across], point);
    }
    let label = |axis: usize, place: u64| axes[axis].1.value(place).to_string();
    let corner = format!("{} \\ {}", axes[down].0, axes[across].0);
    let margin = rows.keys().map(|&row| label(down, row).len()).fold(corner.width(), usize::max);
    let heading = columns.iter().map(|&column| label(across, column).len()).fold(1, usize::max);
    let columns: Vec<u64> = columns.into_iter().collect();
    let (mut lines, mut legend) = (Vec::new(), BTreeSet::new());
    for (index, &property) in sweep.properties.iter().enumerate() {
        lines.push(Line::of(Tone::Strong, &names.properties[property].name));
        let symbols = points.iter().map(|point| MapSymbol::of(point, index));
        let cell = symbols.clone().map(|it| it.text.width()).fold(heading, usize::max) + 1;
        // The marks have a column of their own, so that digits stay aligned.
        let marks = symbols.map(|it| it.mark.len()).max().unwrap_or(0);
        let fitting = look.width.saturating_sub(margin + 3) / (cell + marks);
        for block in columns.chunks(fitting.max(1)) {
            let begin = |text: &str| {
                let indent = " ".repeat(GAP + margin - text.width());
                Line::of(Tone::Plain, &format!("{indent}{text} "))
            };
            let heads = block
                .iter()
                .map(|&column| format!("{:>cell$}{:marks$}", label(across, column), ""));
            lines.push(begin(&corner).and(Tone::Plain, &heads.collect::<String>()));
            for (&row, points) in &rows {
                let mut line = begin(&label(down, row));
                for column in block {
                    let Some(symbol) = points.get(column).map(|it| MapSymbol::of(it, index)) else {
                        line.pad_to(line.width() + cell + marks);
                        continue;
                    };
                    line.push(symbol.tone, &format!("{:>cell$}", symbol.text));
                    line.push(Tone::Doubtful, &format!("{:marks$}", symbol.mark));
                    legend.insert(format!("{} {}", symbol.sign, symbol.word));
                }
                lines.push(line);
            }
            lines.push(Line::default());
        }
    }
    lines.extend(paragraph(Tone::Plain, "", &Vec::from_iter(legend).join(", "), look.width));
    lines
}

fn mark_warnings(finding: &Finding) -> &'static str {
    if finding.warnings.is_empty() { "" } else { "*" }
}

/// How a map shows one verdict. The sign is for those who cannot tell the colours apart.
pub(crate) struct MapSymbol {
    pub word: &'static str,
    /// What stands for the verdict in a legend: its sign, or a word for its values.
    pub sign: &'static str,
    /// The sign, or the values if there are any.
    pub text: String,
    /// What follows that, if the result comes with a warning.
    pub mark: &'static str,
    tone: Tone,
}

impl MapSymbol {
    /// `property` counts within the sweep's properties.
    pub fn of(point: &Point, property: usize) -> MapSymbol {
        let Ok((system, answers)) = &point.outcome else {
            let (sign, tone) = ("–", Tone::Faint);
            return MapSymbol { word: "invalid", sign, text: sign.into(), mark: "", tone };
        };
        let (id, finding @ Finding { verdict, .. }) = &answers[property];
        let values = abridge_values(system, *id, finding);
        let sign = match verdict {
            Verdict::Measured => "number:",
            _ if !values.is_empty() => "range:",
            Verdict::Proved | Verdict::Witnessed => "✓",
            Verdict::Violated | Verdict::Unreachable | Verdict::Aborted => "✗",
            Verdict::Bounded => "~",
            Verdict::Inconclusive | Verdict::Unsupported => "?",
            Verdict::Timeout => "T",
            Verdict::Vacuous => "∅",
        };
        let text = if values.is_empty() { sign.into() } else { values.join(",") };
        let (word, mark) = (verdict.name(), mark_warnings(finding));
        MapSymbol { word, sign, text, mark, tone: Tone::of(*verdict) }
    }
}

/// How many points were checked, and what the verdicts rest on.
pub(crate) fn render_summary(
    sweep: &Sweep,
    separation: Separation,
    points: &[Point],
    look: Look,
) -> Vec<Line> {
    let valid = points.iter().filter_map(|point| point.outcome.as_ref().ok());
    let mut count = format!("{} of {} points checked", valid.clone().count(), sweep.grid.len());
    match points.len() - valid.clone().count() {
        0 => count += ".",
        invalid => count += &format!(", {invalid} invalid."),
    }
    let findings = valid.flat_map(|(_, answers)| answers).map(|(_, finding)| finding);
    let codes: BTreeSet<_> =
        findings.clone().flat_map(|it| &it.warnings).map(|it| it.code).collect();
    let mut lines = vec![Line::of(Tone::Plain, &count)];
    if !codes.is_empty() {
        let codes = Vec::from_iter(codes).join(", ");
        let note = format!("* Comes with a warning ({codes}), which `tamtl check` spells out.");
        lines.extend(paragraph(Tone::Doubtful, "", &note, look.width));
    }
    let unchecked: BTreeSet<_> = findings.clone().flat_map(|it| &it.unchecked_warnings).collect();
    if !unchecked.is_empty() {
        let codes = Vec::from_iter(unchecked.into_iter().copied()).join(", ");
        let note = format!("At some points, time ran out in the check for warnings ({codes}).");
        lines.extend(paragraph(Tone::Doubtful, "", &note, look.width));
    }
    lines.extend(paragraph(Tone::Faint, "", &separation.to_sentence(), look.width));
    let is_bounded = findings.clone().any(|finding| finding.verdict == Verdict::Bounded);
    let notes = is_bounded.then_some("`bounded` is not a proof.").into_iter();
    let notes: Vec<_> = notes.chain(text::list_notes(findings)).collect();
    if !notes.is_empty() {
        lines.extend(paragraph(Tone::Faint, "", &notes.join(" "), look.width));
    }
    lines
}
