//! The box of two constants, drawn with a sign for the class at each point of a grid.

use std::ops::RangeInclusive;

use unicode_width::UnicodeWidthStr;

use super::text::choose_tone;
use crate::base::Point;
use crate::report::text::{Line, Look, Tone, clip, paragraph};
use crate::study::Number;
use crate::study::region::{Class, Region};

const MOST_COLUMNS: usize = 40;
const MOST_ROWS: usize = 20;
const NAME_COLUMNS: usize = 24;
/// A step is 1, 2 or 5 times ten to such a power.
const POWERS: RangeInclusive<i32> = -12..=20;
const OWN: &str = "@";

fn choose_sign(class: Class) -> &'static str {
    match class {
        Class::Holds => "✓",
        Class::Fails => "·",
        Class::Invalid => "–",
        Class::Vacuous => "∅",
        Class::Aborted => "✗",
        Class::Unknown => "?",
    }
}

/// Round values of a parameter, at most so many, and the step between them. A range with no end is
/// drawn to twice the greatest value that matters.
fn choose_values(region: &Region, axis: usize, most: usize) -> (Vec<Number>, Number) {
    let range = &region.domain.ranges[axis];
    let examples = region.pieces.iter().map(|it| it.example.value(axis));
    let own = region.classify_own().map(|_| region.own[axis]);
    let furthest = examples.chain(own).fold(range.low + 5, Number::max).ceil();
    let high = range.high.unwrap_or(furthest * 2 - range.low.floor());
    let powers = POWERS.filter(|&it| it >= 0 || !range.is_whole);
    let steps = powers.flat_map(|power| [1, 2, 5].map(|it| Number::from(10).pow(power) * it));
    // Whole steps keep the products within 128 bits.
    let count = |step: Number, end: Number| {
        if step >= Number::ONE { end / step } else { end * step.recip().to_integer() }
    };
    let ends =
        |step| (count(step, range.low).ceil().to_integer(), count(step, high).floor().to_integer());
    let mut steps =
        steps.filter(|&step| high > range.low && ends(step).1 - ends(step).0 < most as i128);
    match steps.next().filter(|&step| ends(step).0 <= ends(step).1) {
        Some(step) => ((ends(step).0..=ends(step).1).map(|it| step * it).collect(), step),
        None => (vec![range.low], Number::ONE),
    }
}

/// Nothing unless there are two constants, and more than one class.
pub(super) fn draw(region: &Region, look: Look) -> Vec<Line> {
    if region.own.len() != 2 || region.pieces.len() == 1 {
        return Vec::new();
    }
    let name = |axis| clip(region.domain.name(axis), NAME_COLUMNS);
    let (rows, row_step) = choose_values(region, 1, MOST_ROWS);
    let margin = rows.iter().map(|it| it.to_string().len()).fold(name(1).width(), usize::max) + 2;
    let room = look.columns().saturating_sub(margin + name(0).width() + 6) / 2;
    let (columns, column_step) = choose_values(region, 0, room.clamp(2, MOST_COLUMNS));
    let begin = |label: &str| {
        Line::of(Tone::Plain, &format!("{}{label}", " ".repeat(margin - label.width())))
    };
    let is_near = |axis: usize, value: Number, step: Number| {
        (value - step / 2..value + step / 2).contains(&region.own[axis])
    };
    let (mut lines, mut has_own) = (vec![begin(&name(1))], false);
    for &row in rows.iter().rev() {
        let mut line = begin(&row.to_string()).and(Tone::Faint, " │");
        for &column in &columns {
            let is_own = is_near(0, column, column_step) && is_near(1, row, row_step);
            let class = Point::new(&[column, row]).and_then(|it| region.classify(&it));
            match region.classify_own().filter(|_| is_own).or(class) {
                Some(class) if is_own => {
                    line.push(choose_tone(class), &format!(" {OWN}"));
                    has_own = true;
                }
                Some(class) => line.push(choose_tone(class), &format!(" {}", choose_sign(class))),
                None => line.push(Tone::Plain, "  "),
            }
        }
        lines.push(line);
    }
    let axis = format!(" └{} ", "──".repeat(columns.len()));
    lines.push(begin("").and(Tone::Faint, &axis).and(Tone::Plain, &name(0)));
    lines.push(label_columns(&columns, column_step, margin + 3));
    let classes = Class::ALL.into_iter().filter(|&it| region.has(it));
    let mut legend = Vec::from_iter(classes.map(|it| format!("{} {}", choose_sign(it), it.name())));
    legend.extend(has_own.then(|| format!("{OWN} the file's values")));
    lines.extend(paragraph(Tone::Faint, "  ", &legend.join(", "), look.columns()));
    lines
}

/// The first value and the round ones, as far as they have room. Each begins in its column.
fn label_columns(values: &[Number], step: Number, first_column: usize) -> Line {
    // Five halves are not round, and neither are five fifties.
    let is_half = |power| step * 2 == Number::from(10).pow(power);
    let (mut line, every) = (Line::default(), if POWERS.into_iter().any(is_half) { 4 } else { 5 });
    for (at, value) in values.iter().enumerate() {
        let is_round = at == 0 || values.len() < 10 || (value / step / every).is_integer();
        if is_round && line.width() < first_column + 2 * at {
            line.pad_to(first_column + 2 * at);
            line.push(Tone::Plain, &value.to_string());
        }
    }
    line
}
