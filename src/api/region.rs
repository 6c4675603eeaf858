//! For which values of some constants a property holds.

use std::fmt;

use super::{Error, Model, Options, Outcome};
use crate::base::{Point, Time};
use crate::readers::read_number;
use crate::study::region::{self, Class, Extent, Outline, Plan, divide};

/// The box that a [`Region`] divides: a range for each of one to eight constants.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Ranges {
    ranges: Vec<(String, String)>,
    cuts: Vec<String>,
    is_whole: bool,
}

impl Ranges {
    /// Lets a constant, or `delta`, range over `"1..100"`, or over `"1/2.."` with no upper end.
    pub fn vary(mut self, name: &str, range: &str) -> Ranges {
        self.ranges.push((name.to_owned(), range.to_owned()));
        self
    }

    /// Keeps only the points that meet a linear constraint, such as `"A <= 2*B"`.
    pub fn cut(mut self, constraint: &str) -> Ranges {
        self.cuts.push(constraint.to_owned());
        self
    }

    /// Lets the constants take whole numbers only. Those of another tool's file always do.
    pub fn whole(self, is_whole: bool) -> Ranges {
        Ranges { is_whole, ..self }
    }
}

/// A box of values, divided by the verdict on one property. It prints as the condition under which
/// the property is known to hold.
///
/// ```
/// use tamtl::{Class, Model, Options, Ranges, Region};
///
/// let model = Model::load("tests/regions/prefix.tam")?;
/// let ranges = Ranges::default().vary("U", "1..5").vary("L", "1..");
/// let region = Region::new(&model, "safe", &ranges, &Options::default())?;
/// assert!(region.is_complete());
/// assert_eq!(region.to_string(), "L > U");
/// assert_eq!(region.classify(&["2", "3/2"])?, Some(Class::Fails));
/// let failing = region.pieces().find(|piece| piece.class() == Class::Fails).expect("it can fail");
/// assert!(failing.outcome().is_some_and(|outcome| outcome.trace().is_some()));
/// # Ok::<(), tamtl::Error>(())
/// ```
#[derive(Clone)]
pub struct Region(region::Region);

impl Region {
    /// Divides the box. The time-out of `options` is for all of it: what is not decided by then, or
    /// when their `Stop` is raised, is [`Class::Unknown`]. Of their other choices, only `jobs` and `memory` count.
    pub fn new(
        model: &Model,
        property: &str,
        ranges: &Ranges,
        options: &Options,
    ) -> Result<Region, Error> {
        let read = |(name, range): &(String, String)| match Extent::read(range) {
            Ok(extent) => Ok((name.clone(), extent)),
            Err(why) => Err(Error::new(format!("{name}: {why}"))),
        };
        let outline = Outline {
            ranges: ranges.ranges.iter().map(read).collect::<Result<_, _>>()?,
            cuts: ranges.cuts.clone(),
            is_whole: ranges.is_whole,
        };
        let (file, setup, stop) = (&*model.file, options.set_up(model), &options.stop);
        let plan = Plan::new(file, &setup, property, &outline).map_err(Error::new)?;
        let region = divide(file, &plan, &|_| {}, stop);
        crate::engines::wait_for_losers();
        region.map(Region).map_err(Error::new)
    }

    /// Whether no point is [`Class::Unknown`].
    pub fn is_complete(&self) -> bool {
        !self.0.has(Class::Unknown)
    }

    /// Sentences on why it is not complete.
    pub fn reasons(&self) -> impl Iterator<Item = &str> {
        self.0.gaps.iter().map(String::as_str)
    }

    /// Together they are the box. Only those of one class may overlap.
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        self.0.pieces.iter().map(|piece| Piece { region: &self.0, piece })
    }

    /// The class of the point with these exact values, in the order of the ranges. There is none
    /// outside the box.
    pub fn classify(&self, values: &[impl fmt::Display]) -> Result<Option<Class>, Error> {
        if values.len() != self.0.own.len() {
            return Err(Error::new(format!("a point of this box has {} values", self.0.own.len())));
        }
        let values = values.iter().map(|it| read_number(&it.to_string()));
        let point = Point::new(&values.collect::<Result<Vec<_>, _>>().map_err(Error::new)?);
        let point = point.ok_or_else(|| Error::new("these numbers are too large".to_owned()))?;
        Ok(self.0.classify(&point))
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.show(Class::Holds))
    }
}

impl fmt::Debug for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.pieces()).finish()
    }
}

/// The points of the box that meet some linear constraints. All are of one class.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    region: &'a region::Region,
    piece: &'a region::Piece,
}

impl<'a> Piece<'a> {
    /// What is known at its points.
    pub fn class(self) -> Class {
        self.piece.class
    }

    /// Each as a model would write it, such as `WAIT >= K`. The whole box has none.
    pub fn constraints(self) -> Vec<String> {
        self.region.domain.show_constraints(&self.piece.list_constraints(), false)
    }

    /// One of its points: each constant with its value.
    pub fn example(self) -> impl Iterator<Item = (&'a str, Time)> {
        let (domain, example) = (&self.region.domain, &self.piece.example);
        (0..domain.ranges.len()).map(|at| (domain.name(at), Time::new(example.value(at))))
    }

    /// If it rests on a run: the outcome at its example, with the trace.
    pub fn outcome(self) -> Option<Outcome> {
        let (system, property, finding) = self.piece.trace.as_ref()?;
        Some(Outcome::new(system, (*property, finding.clone())))
    }
}

impl fmt::Debug for Piece<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {:?}", self.class(), self.constraints())
    }
}
