//! From what a user asks to a box and a model that is linear in its constants.

use std::fmt;
use std::time::{Duration, Instant};

use super::geometry::Geometry;
use super::{Domain, Range};
use crate::base::{Halt, Point, Stop};
use crate::engines::solver::smt::in_context;
use crate::model::{Parametric, PropertyId, QueryKind, System};
use crate::readers::{ModelFile, read_constraint, read_number};
use crate::source::{Diagnostic, Diagnostics};
use crate::study::{Axis, Number, Parameter, Refusal, Setup, find_property, normalise_name};
use crate::verify::Settings;

/// For the numerator and the denominator of a range's end. Points must have room beside it.
const LARGEST_PART: i128 = 1_000_000_000_000;

/// Z3 needs milliseconds, but for cuts that pose a hard problem in whole numbers.
const TIME_FOR_A_POINT: Duration = Duration::from_secs(2);

/// `1..100`, or `1/2..` with no upper end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub low: Number,
    pub high: Option<Number>,
}

impl Extent {
    pub fn read(text: &str) -> Result<Extent, String> {
        let ends =
            text.split_once("..").filter(|it| !it.0.trim().is_empty() && !it.1.contains(':'));
        let (low, high) = ends.ok_or("write a range with no step, as in 1..100 or 1/2..")?;
        let read_end = |text: &str| match read_number(text.trim())? {
            end if end.numer().abs().max(*end.denom()) <= LARGEST_PART => Ok(end),
            end => Err(format!("{end} passes the limit of 10^12 for a numerator or denominator")),
        };
        let high = Some(high).filter(|it| !it.trim().is_empty());
        match (read_end(low)?, high.map(read_end).transpose()?) {
            (low, Some(high)) if high < low => {
                Err(format!("the box is empty; write {high}..{low}"))
            }
            (low, high) => Ok(Extent { low, high }),
        }
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.low, self.high.map(|it| it.to_string()).unwrap_or_default())
    }
}

/// The box as it was written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    pub ranges: Vec<(String, Extent)>,
    pub cuts: Vec<String>,
    pub is_whole: bool,
}

impl Outline {
    /// The least box around the values of a sweep. The bound has none.
    pub fn around(axes: &[(Parameter, Axis)]) -> Option<Outline> {
        let enclose = |(parameter, axis): &(Parameter, Axis)| {
            let axis = axis.clone().sorted();
            let extent =
                Extent::read(&format!("{}..{}", axis.value(0), axis.value(axis.len() - 1)));
            Some((parameter.to_string(), extent.ok().filter(|_| *parameter != Parameter::Bound)?))
        };
        Some(Outline {
            ranges: axes.iter().map(enclose).collect::<Option<_>>()?,
            ..Outline::default()
        })
    }
}

/// A question that has a region.
pub(crate) struct Plan {
    pub(super) setup: Setup,
    /// The time-out counts from here.
    pub(super) began: Instant,
    pub(super) parametric: Parametric,
    pub(super) property: PropertyId,
    pub(super) domain: Domain,
    /// Some point of the box.
    pub(super) start: Point,
}

impl Plan {
    /// A value that `setup` gives to a varied constant takes the place of the file's own.
    pub fn new(
        file: &ModelFile,
        setup: &Setup,
        property: &str,
        outline: &Outline,
    ) -> Result<Plan, Refusal> {
        let (began, setup) = (Instant::now(), keep_limits(setup));
        let names = Vec::from_iter(outline.ranges.iter().map(|it| normalise_name(&it.0)));
        if names.is_empty() {
            return Err(Refusal::Settings("a region needs a constant to vary".to_owned()));
        }
        let (parametric, property) = expand(file, &setup, property, &names)?;
        let mut domain = Domain { ranges: Vec::new(), cuts: Vec::new() };
        for (at, (name, (_, extent))) in names.iter().zip(&outline.ranges).enumerate() {
            let is_delta = name == "delta" && !file.settable.has(name);
            let parameter =
                if is_delta { Parameter::Delta } else { Parameter::Constant(name.clone()) };
            let is_whole = outline.is_whole || parametric.parameters[at].is_whole;
            domain
                .ranges
                .push(make_range(parameter, *extent, is_whole).map_err(Refusal::Settings)?);
        }
        for cut in &outline.cuts {
            domain.cuts.extend(read_constraint(cut, &names)?);
        }
        let start = find_start(&domain, &Stop::default().within(TIME_FOR_A_POINT));
        Ok(Plan {
            setup,
            began,
            parametric,
            property,
            start: start.map_err(Refusal::Settings)?,
            domain,
        })
    }
}

/// A region rests on proofs over zones, so the choice of engines, methods and bounds is not the caller's.
fn keep_limits(setup: &Setup) -> Setup {
    let Settings { timeout, memory, memory_of_host, jobs, .. } = setup.settings;
    let settings = Settings { timeout, memory, memory_of_host, jobs, ..Settings::default() };
    Setup { settings, ..setup.clone() }
}

/// The model for all values of the constants `names`, if the property has a region over them.
fn expand(
    file: &ModelFile,
    setup: &Setup,
    property: &str,
    names: &[String],
) -> Result<(Parametric, PropertyId), Diagnostics> {
    let plain = file.system(&setup.overrides)?;
    let id = find_property(&plain, property)?;
    require_verdict(&plain, id)?;
    let parametric = file.parametric(&setup.overrides, names, &plain.properties[id].name)?;
    require_verdict(&parametric.system, id)?;
    Ok((parametric, id))
}

/// Refuses a query that neither holds nor fails.
fn require_verdict(system: &System, id: PropertyId) -> Result<(), Diagnostics> {
    let property = &system.properties[id];
    let refuse =
        |why| Diagnostic::at(property.span, format!("`{}` has no region: {why}", property.name));
    let error = match system.query(id).map(|it| &it.kind) {
        Some(QueryKind::Measure(..)) => refuse("a `sup` or `inf` gives a value, not a verdict")
            .hint(
                "ask `A[] x <= LIMIT` and vary `LIMIT`, or let `tamtl sweep` measure at each point",
            ),
        Some(QueryKind::Unsupported(reason)) => refuse("this query is unsupported").note(reason),
        _ => return Ok(()),
    };
    Err(Diagnostics::new(system.source.clone(), vec![error]))
}

fn make_range(parameter: Parameter, extent: Extent, is_whole: bool) -> Result<Range, String> {
    let Extent { low, high } = extent;
    if parameter == Parameter::Delta && low <= Number::ZERO {
        return Err(format!("delta can vary only above 0, and its range starts at {low}"));
    }
    match high {
        Some(high) if is_whole && high < low.ceil() => Err(format!(
            "the box is empty: {parameter} is whole, and no whole number lies in {low}..{high}"
        )),
        _ if is_whole => {
            Ok(Range { parameter, low: low.ceil(), high: high.map(|it| it.floor()), is_whole })
        }
        _ => Ok(Range { parameter, low, high, is_whole }),
    }
}

fn find_start(domain: &Domain, stop: &Stop) -> Result<Point, String> {
    let corner = Point::new(&Vec::from_iter(domain.ranges.iter().map(|it| it.low)));
    let corner = corner.ok_or("the ends of the ranges have too large a common denominator")?;
    if domain.contains(&corner) {
        return Ok(corner);
    }
    match in_context(|| Geometry::new(domain).find(&[], [], stop)) {
        Ok(Some(point)) => Ok(point),
        Ok(None) => Err(format!("the box is empty: no point has {}", domain.show().join(" and "))),
        Err(Halt::Stopped) => Err("no point of the box was found in time".to_owned()),
        Err(halt) => Err(format!("no point of the box was found: {halt}")),
    }
}
