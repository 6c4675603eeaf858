//! Random models whose times depend on constants.

use fastrand::Rng;

use super::{chance, pick};

pub(crate) const PARAMETERS: [&str; 3] = ["PA", "PB", "PC"];

/// What is added to a time. Each is 0 in the file, where all constants are 2: equal there, but not the same.
const SHIFTS: [&str; 9] = [
    "PA - 2",
    "PB - 2",
    "PC - 2",
    "PA - 2",
    "PB - 2",
    "PB - PA",
    "2 - PC",
    "2 * PA - 4",
    "PA + PB - 4",
];

/// Whether the number after this text is a time: a bound on a clock, a reset, an end of an interval, or `delta`.
fn precedes_a_time(text: &str) -> bool {
    let mut words = text.rsplit(' ');
    let (Some(attached), last, before) = (words.next(), words.next(), words.next()) else {
        return false;
    };
    let operators =
        ["until", "since", "release", "trigger", "eventually", "once", "always", "historically"];
    let is_clock =
        |word: &str| ["x", "y", "now"].contains(&word.rsplit(['.', '(']).next().unwrap_or(word));
    match attached {
        "" | "-" => {
            last == Some("delta")
                || last.is_some_and(|it| it.contains(['<', '=', '>']))
                    && before.is_some_and(is_clock)
        }
        _ => {
            operators.iter().any(|it| attached.trim_start_matches('(').starts_with(it))
                && !attached.contains([']', ')'])
        }
    }
}

/// A generated model with about half of its times moved by the first `count` parameters.
pub(crate) fn with_parameters(rng: &mut Rng, text: &str, count: usize) -> String {
    let is_foreign = text.contains("process ");
    let mut varied = String::from(match is_foreign {
        true => "const int PA = 2, PB = 2, PC = 2; const int LAG[3] = {PA - 2, 0, PB - 2};\n",
        false => "const PA = 2, PB = 2, PC = 2;\n",
    });
    let shifts: Vec<_> = SHIFTS.iter().filter(|it| count > 2 || !it.contains("PC")).collect();
    let mut rest = text;
    while let Some(start) = rest.find(|it: char| it.is_ascii_digit()) {
        let length = rest[start..]
            .find(|it: char| !it.is_ascii_digit() && it != '/')
            .unwrap_or(rest.len() - start);
        let (before, number) =
            (&text[..text.len() - rest.len() + start], &rest[start..start + length]);
        varied += &rest[..start];
        let is_reset = before.ends_with(" = ");
        varied += &match precedes_a_time(before) && chance(rng, if number == "0" { 10 } else { 55 })
        {
            true if is_foreign && !is_reset && chance(rng, 15) => format!("({number} + LAG[g])"),
            true => format!("({number} + {})", pick(rng, &shifts)),
            false => number.to_owned(),
        };
        rest = &rest[start + length..];
    }
    varied + rest
}
