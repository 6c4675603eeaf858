//! Reads the values of flags. An error says what to write instead.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::readers::{read_constant, read_number};
use crate::source::{abbreviate, listed, suggest};
use crate::study::region::Extent;
use crate::study::{Axis, Number, normalise_name};
use crate::verify::{Technique, Verdict};

fn split_name<'a>(text: &'a str, example: &str) -> Result<(String, &'a str), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_string(), value.trim()))
        }
        _ => Err(format!("write a name, `=` and its value, as in {example}")),
    }
}

pub(super) fn read_assignment(text: &str) -> Result<(String, Number), String> {
    let (name, value) = split_name(text, "N=5")?;
    Ok((name, read_constant(value)?))
}

pub(super) fn read_variation(text: &str) -> Result<(String, Axis), String> {
    let (name, values) = split_name(text, "T=1..20")?;
    Ok((name, Axis::read(values)?))
}

pub(super) fn read_range(text: &str) -> Result<(String, Extent), String> {
    let (name, range) = split_name(text, "T=1..20")?;
    Ok((name, Extent::read(range)?))
}

pub(super) fn read_expectation(text: &str) -> Result<(String, Verdict), String> {
    let (name, word) = split_name(text, "q1=unreachable")?;
    let Some(&verdict) = Verdict::ALL.iter().find(|it| it.name() == word) else {
        let words = Verdict::ALL.iter().map(|it| it.name());
        let hint = match suggest(word, words.clone()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the verdicts are {}", listed(words)),
        };
        return Err(format!("there is no verdict `{}`; {hint}", abbreviate(word, 60)));
    };
    Ok((normalise_name(&name), verdict))
}

pub(super) fn read_delta(text: &str) -> Result<Number, String> {
    Some(read_number(text)?)
        .filter(|&delta| delta >= Number::ZERO)
        .ok_or("it cannot be negative".into())
}

pub(super) fn read_bound(text: &str) -> Result<u32, String> {
    let bound = text.parse().ok().filter(|&bound| bound > 0);
    bound.ok_or_else(|| format!("write a whole number from 1 to {}", u32::MAX))
}

pub(super) fn read_timeout(text: &str) -> Result<Duration, String> {
    let fraction = || read_number(text).ok().map(|n| *n.numer() as f64 / *n.denom() as f64);
    match text.parse().ok().or_else(fraction) {
        Some(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("write a number of seconds above 0, such as 60 or 0.5".to_string()),
    }
}

/// A number of bytes, or of megabytes or the like, in powers of 1024.
pub(super) fn read_size(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_uppercase();
    let (count, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let power = ["", "K", "M", "G", "T"].iter().position(|prefix| {
        unit.strip_prefix(prefix).is_some_and(|rest| ["", "B", "IB"].contains(&rest))
    });
    let bytes = power.zip(read_number(count.trim()).ok()).and_then(|(power, count)| {
        u64::try_from(count.numer().checked_mul(1 << (10 * power))? / count.denom()).ok()
    });
    let bytes = bytes.filter(|bytes| bytes >> 20 > 0);
    bytes.ok_or_else(|| "write a size of at least 1M, such as 500M or 2G".to_string())
}

/// The name of a strategy or a reduction, or `all`.
pub(super) fn read_techniques() -> impl TypedValueParser<Value = &'static [Technique]> {
    let names = Technique::ALL.iter().map(|it| it.name()).chain(["all"]);
    PossibleValuesParser::new(names).map(|name| {
        let named = Technique::ALL.iter().find(|it| it.name() == name);
        named.map_or(Technique::OPTIONAL, std::slice::from_ref)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_units() {
        let sizes = ["500M", "2g", "1.5 GiB", "2048kB", "1048576"].map(|it| read_size(it).unwrap());
        assert_eq!(sizes, [500 << 20, 2 << 30, 3 << 29, 2 << 20, 1 << 20]);
        for wrong in ["", "G", "500", "-1G", "2X", "2GG", "99999999999T", "2é"] {
            assert!(read_size(wrong).is_err(), "{wrong}");
        }
    }
}
