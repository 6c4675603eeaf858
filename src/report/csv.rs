//! A sweep as CSV: a row for each point and property.

use super::measure::{MeasuredValue, list_measured};
use crate::base::Time;
use crate::model::{QueryKind, System};
use crate::source::printable;
use crate::study::{Point, Sweep};
use crate::verify::Between;

/// The columns that follow the varied parameters. `within` is the bound that limits the verdict, if
/// one does, and `apart` the `delta` that it assumes: either of those names may be taken by a
/// parameter.
const COLUMNS: [&str; 6] = ["property", "verdict", "within", "apart", "warnings", "reason"];

/// The columns that follow the decimals, if any property is a `sup` or an `inf`. Each cell lists
/// its expressions' values. The last two are for those that stay open.
const MEASURES: [&str; 5] = ["value", "value (decimal)", "attained", "reached", "limit"];

/// `system` is the system at any valid point.
pub(crate) fn render_header(sweep: &Sweep, system: &System) -> String {
    let measures = MEASURES.map(String::from).into_iter().filter(|_| measures(sweep, system));
    let names = sweep.grid.axes.iter().map(|(parameter, _)| guard(parameter.name()));
    let exact = names.clone().chain(["apart".to_string()]).map(|name| name + " (decimal)");
    render_row(names.chain(COLUMNS.map(String::from)).chain(exact).chain(measures))
}

/// `names` is the system at any valid point.
pub(crate) fn render_point(sweep: &Sweep, names: &System, point: &Point) -> String {
    let values = sweep.grid.values(point.index);
    let rows = sweep.properties.iter().enumerate().map(|(column, &property)| {
        let cells = match &point.outcome {
            Ok((system, answers)) => {
                let finding = &answers[column].1;
                let within = finding.bound.filter(|_| finding.witness.is_none());
                [
                    finding.verdict.name().to_string(),
                    within.map(|bound| bound.to_string()).unwrap_or_default(),
                    system.delta.to_string(),
                    finding.warnings.iter().map(|it| it.code).collect::<Vec<_>>().join(" "),
                    finding.reason.clone().unwrap_or_default(),
                ]
            }
            Err(refusal) => ["invalid", "", "", "", &refusal.headline()].map(String::from),
        };
        let texts = std::iter::once(&names.properties[property].name).chain(&cells);
        let numbers = values.iter().map(|(_, value)| value.to_string());
        let apart = point.outcome.as_ref().ok().map(|(system, _)| system.delta);
        let exact = values.iter().map(|(_, value)| Some(Time::new(*value))).chain([apart]);
        let decimals = exact.map(|value| value.and_then(write_decimal).unwrap_or_default());
        let measured = point.outcome.iter();
        let measured =
            measured.flat_map(|(it, answers)| list_measured(it, property, &answers[column].1));
        let measured = write_measured(&measured.collect::<Vec<_>>()).into_iter();
        let open = point.outcome.as_ref().map_or(&[][..], |(_, all)| &all[column].1.between);
        let measured = measured.chain(write_open(open)).filter(|_| measures(sweep, names));
        render_row(numbers.chain(texts.map(|text| guard(text))).chain(decimals).chain(measured))
    });
    rows.collect()
}

fn measures(sweep: &Sweep, system: &System) -> bool {
    let mut queries = sweep.properties.iter().filter_map(|&property| system.query(property));
    queries.any(|query| matches!(query.kind, QueryKind::Measure(..)))
}

fn write_measured(all: &[MeasuredValue]) -> [String; 3] {
    let cells: [fn(&MeasuredValue) -> String; 3] = [
        MeasuredValue::value,
        |it| it.measure.value().and_then(write_decimal).unwrap_or_default(),
        |it| it.measure.is_attained().to_string(),
    ];
    cells.map(|cell| all.iter().map(cell).collect::<Vec<_>>().join("; "))
}

fn write_open(all: &[Between]) -> [String; 2] {
    let sides: [fn(&Between) -> Option<Time>; 2] = [|it| it.reached, |it| it.limit];
    let write = |it: Time| write_decimal(it).unwrap_or_else(|| it.to_string());
    sides.map(|side| {
        Vec::from_iter(all.iter().map(|it| side(it).map(write).unwrap_or_default())).join("; ")
    })
}

/// The number as a decimal, if it has one that ends. A spreadsheet takes `1/2` for a date.
fn write_decimal(number: Time) -> Option<String> {
    let (size, denominator) = (number.numerator().abs(), number.denominator());
    let sign = if number < Time::ZERO { "-" } else { "" };
    let (mut digits, mut rest) = (String::new(), size % denominator);
    while rest != 0 {
        // A decimal that ends has no more places than its denominator has factors.
        (digits.len() <= denominator.ilog2() as usize).then_some(())?;
        rest = rest.checked_mul(10)?;
        digits += &(rest / denominator).to_string();
        rest %= denominator;
    }
    let point = if digits.is_empty() { "" } else { "." };
    Some(format!("{sign}{}{point}{digits}", size / denominator))
}

/// Keeps a spreadsheet from taking text for a formula, and a terminal from obeying it.
fn guard(text: &str) -> String {
    let text = printable(text);
    let mark = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{mark}{text}")
}

fn render_row(cells: impl Iterator<Item = String>) -> String {
    let mut bytes = Vec::new();
    csv::Writer::from_writer(&mut bytes).write_record(cells).expect("a vector takes any write");
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact_or_absent() {
        let write = |ratio: (i128, i128)| write_decimal(Time::new(ratio.into()));
        let written = [(1, 2), (-1, 8), (7, 1), (0, 1), (1, 1024), (101, 100)].map(write);
        let wanted = ["0.5", "-0.125", "7", "0", "0.0009765625", "1.01"];
        assert_eq!(written, wanted.map(|it| Some(it.to_string())));
        assert_eq!([(1, 3), (1, 6), (22, 7)].map(write), [None, None, None]);
    }

    #[test]
    fn cells_stay_text() {
        let cells = ["=1+1", " @x", "a,\"b\"", "plain"].into_iter().map(guard);
        assert_eq!(render_row(cells), "'=1+1,' @x,\"a,\"\"b\"\"\",plain\n");
    }
}
