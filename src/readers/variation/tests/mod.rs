mod points;
mod tam;
mod uppaal;

use num_rational::Ratio;
use num_traits::Zero;

use crate::base::Linear;
use crate::model::{Amount, Parametric, System, TermKind};
use crate::readers::{ModelFile, Overrides, Request, read_constant};
use crate::source::{Diagnostics, Source};

fn read(text: &str, queries: &[&str]) -> ModelFile {
    let request = Request::new(Source::decode("test", text.as_bytes()).unwrap(), None);
    let queries = queries.iter().map(|&query| query.into()).collect();
    ModelFile::read(Request { queries, ..request }).unwrap_or_else(|errors| panic!("{errors}"))
}

/// `options` has the names to vary, and those to set with their values: `P Q N=3`.
fn vary(file: &ModelFile, options: &str) -> Result<Parametric, Diagnostics> {
    let (mut overrides, mut names) = (Overrides::default(), Vec::new());
    for word in options.split(' ') {
        match word.split_once('=') {
            Some((name, value)) => {
                overrides.constants.push((name.into(), read_constant(value).unwrap()))
            }
            None => names.push(word.to_owned()),
        }
    }
    file.parametric(&overrides, &names, "q1")
}

/// All that depends on the parameters, which are called `a`, `b` and so on. Or else the first mistake.
fn describe(file: &ModelFile, options: &str) -> String {
    let Parametric { system, slopes, intervals, delta, requirements, .. } =
        match vary(file, options) {
            Ok(parametric) => parametric,
            Err(mistakes) => {
                let error = &mistakes.errors[0];
                let place = error.span.map(|it| format!(" at `{}`", file.source.slice(it)));
                return format!("{}{}", error.message, place.unwrap_or_default());
            }
        };
    let mut times: Vec<_> = slopes.iter().collect();
    times.sort_by_key(|(term, _)| **term);
    let times = times.into_iter().map(|(_, slopes)| {
        let slopes = slopes.iter().map(|&(at, it)| format!("{}{}", show(&system, it), letter(at)));
        slopes.collect::<Vec<_>>().join(" ")
    });
    let mut intervals: Vec<_> = intervals.iter().collect();
    intervals.sort_by_key(|(formula, _)| **formula);
    let intervals = intervals.into_iter().map(|(_, (low, high))| {
        format!("from {} to {}", show_linear(low), high.as_ref().map_or("inf".into(), show_linear))
    });
    let requirements = requirements.iter().map(|it| {
        let factors = it.factors.map(|factor| i128::from(factor).into());
        let term = show_linear(&Linear { factors, constant: i128::from(it.constant).into() });
        format!("{term} {} 0", if it.is_strict { ">" } else { ">=" })
    });
    let delta = delta.map(|it| format!("delta {}", show_linear(&it)));
    times.chain(intervals).chain(delta).chain(requirements).collect::<Vec<_>>().join("; ")
}

fn letter(parameter: usize) -> char {
    char::from(b'a' + parameter as u8)
}

fn show_linear(linear: &Linear) -> String {
    let factors = linear.factors.iter().enumerate().filter(|(_, it)| !it.is_zero());
    let parts: Vec<_> = factors.map(|(at, it)| format!("{it}{}", letter(at))).collect();
    let constant = (!linear.constant.is_zero() || parts.is_empty()).then_some(linear.constant);
    parts.into_iter().chain(constant.map(|it| it.to_string())).collect::<Vec<_>>().join(" ")
}

fn show(system: &System, amount: Amount) -> String {
    let unit = Ratio::new(amount.unit.numerator(), amount.unit.denominator());
    let scaled = |value: &i64| (unit * i128::from(*value)).to_string();
    match &system.terms[amount.term].kind {
        TermKind::Constant(value) => scaled(value),
        TermKind::Table { values, .. } => {
            format!("{{{}}}", values.iter().map(scaled).collect::<Vec<_>>().join(","))
        }
        _ => system.show_amount(amount),
    }
}

/// Each row has a part of a model, the options, and what [`describe`] says.
fn assert_rows(file: impl Fn(&str) -> ModelFile, rows: &[(&str, &str, &str)]) {
    let faults = rows.iter().filter_map(|&(text, options, expected)| {
        let found = describe(&file(text), options);
        (found != expected).then(|| format!("{text} with {options}\n  {found}\n  not {expected}"))
    });
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Each row has a part of a model that misuses `P`, and the words that are blamed.
fn assert_refused(file: impl Fn(&str) -> ModelFile, reason: &str, rows: &[(&str, &str)]) {
    let expected: Vec<String> =
        rows.iter().map(|(_, place)| format!("cannot vary `P`: {reason} at `{place}`")).collect();
    let rows = rows.iter().zip(&expected).map(|(row, expected)| (row.0, "P", &**expected));
    assert_rows(file, &rows.collect::<Vec<_>>());
}

const NOT_LINEAR: &str = "this is not linear in it";
const NOT_TIME: &str = "this depends on it, and is not a time";

#[test]
fn the_models_with_known_regions_are_read() {
    for row in std::fs::read_to_string("tests/regions/expected.tsv").unwrap().lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let file =
            read(&std::fs::read_to_string(format!("tests/regions/{}", cells[0])).unwrap(), &[]);
        let names: Vec<&str> =
            cells[2].split(' ').filter_map(|it| Some(it.split_once('=')?.0)).collect();
        let read = vary(&file, &names.join(" ")).unwrap_or_else(|errors| panic!("{errors}"));
        for (parameter, name) in names.iter().enumerate() {
            let ends = read.intervals.values().flat_map(|&(low, high)| [Some(low), high]);
            let mut terms = ends.chain([read.delta]).flatten();
            let is_used = read.slopes.values().flatten().any(|it| it.0 == parameter)
                || terms.any(|it| !it.factors[parameter].is_zero());
            assert!(is_used, "{name} in {}", cells[0]);
        }
    }
}
