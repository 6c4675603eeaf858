//! A search for a border, as text.

use super::Separation;
use super::text::{self, Line, Look, Tone, paragraph};
use crate::model::System;
use crate::study::{Conclusion, Probe, Tightening};
use crate::verify::{InternalError, Verdict};

/// The conclusion, the checks that it rests on, and what it assumes. `names` is the system at any
/// valid value.
pub(crate) fn render(
    names: &System,
    search: &Tightening,
    look: Look,
) -> Result<Vec<Line>, InternalError> {
    let prose = |tone, text: &str| paragraph(tone, "", text, look.width.clamp(40, 100));
    let sentences = write_conclusion(names, search);
    let mut lines: Vec<Line> = sentences.iter().flat_map(|it| prose(Tone::Strong, it)).collect();
    let mut systems = Vec::new();
    for probe in search.evidence() {
        if lines.last() != Some(&Line::default()) {
            lines.push(Line::default());
        }
        lines
            .push(Line::of(Tone::Accent, &format!("With {} = {}:", search.parameter, probe.value)));
        match &probe.outcome {
            Ok((checked, finding)) => {
                lines.extend(text::result(checked, search.property, finding, look)?);
                systems.push(&**checked);
            }
            Err(refusal) => {
                lines.extend(prose(Tone::Plain, &format!("invalid: {}", refusal.headline())))
            }
        }
    }
    if lines.last() != Some(&Line::default()) {
        lines.push(Line::default());
    }
    let checked: Vec<_> = search.probes().map(|probe| probe.value.to_string()).collect();
    let note = format!(
        "The search halves the range, so it assumes a single border. It checked {} = {}.",
        search.parameter,
        if checked.is_empty() { "nothing".to_string() } else { checked.join(", ") }
    );
    lines.extend(prose(Tone::Faint, &note));
    lines.extend(prose(Tone::Faint, &Separation::shared_by(systems).to_sentence()));
    Ok(lines)
}

/// What was found, then each undecided stretch.
pub(crate) fn write_conclusion(names: &System, search: &Tightening) -> Vec<String> {
    let (property, name) = (&names.properties[search.property].name, &search.parameter);
    let (low, high) = search.ends();
    let both = |holds: &Probe, fails: &Probe| {
        let (good, bad) = (describe(holds), describe(fails));
        format!("{property} is {good} at {} and {bad} at {}", holds.value, fails.value)
    };
    let mut sentences = vec![match search.conclude() {
        Conclusion::Border { holds, fails } => {
            format!("Border at {name} = {}: {}.", holds.value, both(holds, fails))
        }
        Conclusion::Gap { holds, fails } => {
            format!("The border for {name} is undecided: {}.", both(holds, fails))
        }
        Conclusion::Holds | Conclusion::Fails => {
            let mut verdicts: Vec<_> = search.probes().map(describe).collect();
            verdicts.sort_unstable();
            verdicts.dedup();
            let (verdicts, checked) = (verdicts.join(" or "), search.probes().count());
            match search.unchecked() {
                0 => format!(
                    "No border for {name} in {low}..{high}: {property} is {verdicts} at every value."
                ),
                rest => format!(
                    "No border was found for {name} in {low}..{high}: {property} is {verdicts} at both \
                     ends and at {} values between them. The rest, {rest} of {}, are unchecked: \
                     `tamtl sweep` checks every value.",
                    checked - 2,
                    rest + checked as u64,
                ),
            }
        }
        Conclusion::Undecided => format!("No border was found for {name} in {low}..{high}."),
    }];
    sentences.extend(search.relapse().map(|probe| {
        format!(
            "It is not the only border: {property} is {} again at {}. `tamtl sweep` checks every value.",
            describe(probe),
            probe.value
        )
    }));
    let undecided = matches!(search.conclude(), Conclusion::Undecided);
    for stretch in search.stretches().iter().filter(|stretch| undecided || !stretch.decided) {
        let (from, to) = (stretch.first.value, stretch.last.value);
        let place = if from == to {
            format!("At {name} = {from}")
        } else {
            format!("From {name} = {from} to {to}")
        };
        sentences.push(match &stretch.first.outcome {
            Ok(_) => format!("{place} the verdict is {}.", describe(stretch.first)),
            Err(refusal) => {
                let example = if from == to { String::new() } else { format!("at {from}, ") };
                format!("{place} the model is invalid ({example}{}).", refusal.headline())
            }
        });
    }
    sentences
}

fn describe(probe: &Probe) -> &'static str {
    match probe.verdict() {
        Some(Verdict::Bounded) => "bounded (not a proof)",
        _ => probe.word(),
    }
}
