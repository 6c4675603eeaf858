//! A sweep as CSV: a row for each point and property.

use crate::model::System;
use crate::source::printable;
use crate::study::{Point, Sweep};

/// After the varied parameters. `within` is the bound that limits the verdict, if one does, and
/// `apart` the `delta` that it assumes: either of those names may be taken by a parameter.
const COLUMNS: [&str; 6] = ["property", "verdict", "within", "apart", "warnings", "reason"];

pub(crate) fn render_header(sweep: &Sweep) -> String {
    let names = sweep.grid.axes.iter().map(|(parameter, _)| guard(parameter.name()));
    render_row(names.chain(COLUMNS.map(String::from)))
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
        let words = std::iter::once(&names.properties[property].name).chain(&cells);
        let numbers = values.iter().map(|(_, value)| value.to_string());
        render_row(numbers.chain(words.map(|text| guard(text))))
    });
    rows.collect()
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
    fn cells_stay_text() {
        let cells = ["=1+1", " @x", "a,\"b\"", "plain"].into_iter().map(guard);
        assert_eq!(render_row(cells), "'=1+1,' @x,\"a,\"\"b\"\"\",plain\n");
    }
}
