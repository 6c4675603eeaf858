//! Each piece against the plain check, within it and on both sides of each of its borders.

use std::num::NonZero;
use std::time::Duration;

use fastrand::Rng;

use super::cover::{Task, cover};
use super::geometry::Geometry;
use super::{Class, Cover, Domain, Range};
use crate::base::{Id, Inequality, Point, Stop};
use crate::model::PropertyId;
use crate::readers::{ModelFile, Request};
use crate::source::Source;
use crate::study::{Instance, Number, Parameter, Setup};
use crate::testing::{
    PARAMETERS, Shape, delicate_network, model, seeds, urgent_network, with_parameters,
};
use crate::verify::Verdict;

/// A model with endless pieces is left after this time. What was found until then is tested.
const TIME_FOR_A_MODEL: Duration = Duration::from_millis(1500);
const MOST_PIECES_TESTED: usize = 12;
const RANDOM_POINTS: usize = 6;

struct Subject {
    text: String,
    file: ModelFile,
    domain: Domain,
    setup: Setup,
}

impl Subject {
    fn new(text: String, query: Option<&str>, (count, is_whole): (usize, bool)) -> Subject {
        let request = Request::new(Source::decode("test", text.as_bytes()).unwrap(), None);
        let file = ModelFile::read(Request {
            queries: query.map(String::from).into_iter().collect(),
            ..request
        });
        let range = |name: &&str| {
            let parameter = Parameter::Constant(name.to_string());
            Range { parameter, low: Number::ZERO, high: Some(4.into()), is_whole }
        };
        let domain =
            Domain { ranges: PARAMETERS[..count].iter().map(range).collect(), cuts: Vec::new() };
        let mut setup = Setup::default();
        (setup.settings.jobs, setup.settings.timeout) = (NonZero::new(1), 16 * TIME_FOR_A_MODEL);
        Subject { text: format!("{text}\n// {query:?}"), file: file.unwrap(), domain, setup }
    }

    fn cover(&self) -> Cover {
        let Subject { file, setup, domain, text } = self;
        let names: Vec<_> = domain.ranges.iter().map(|it| it.parameter.to_string()).collect();
        let asked = file.properties().next().unwrap();
        let parametric = file
            .parametric(&setup.overrides, &names, asked)
            .unwrap_or_else(|it| panic!("{it}\n{text}"));
        let task =
            Task { file, setup, parametric: &parametric, property: PropertyId::new(0), domain };
        cover(&task, &|_| {}, &Stop::default().within(TIME_FOR_A_MODEL))
            .unwrap_or_else(|it| panic!("{it}\n{text}"))
    }

    fn check(&self, point: &Point) -> Class {
        let mut setup = self.setup.clone();
        setup.settings.timeout = TIME_FOR_A_MODEL;
        for (at, range) in self.domain.ranges.iter().enumerate() {
            setup.set(&range.parameter, point.value(at)).unwrap();
        }
        let Ok(instance) = Instance::new(&self.file, &setup) else { return Class::Invalid };
        match instance.check(PropertyId::new(0), &[], &Stop::default()).unwrap().verdict {
            Verdict::Bounded => Class::Unknown,
            verdict => Class::of(verdict),
        }
    }

    /// For each side of a piece that is needed: a point on it, and one just beside it either way.
    fn list_border_points(&self, piece: &[Inequality]) -> Vec<Point> {
        let (geometry, stop) = (Geometry::new(&self.domain), Stop::default());
        let mut points = Vec::new();
        for (at, &side) in piece.iter().enumerate() {
            let others = [&piece[..at], &piece[at + 1..]].concat();
            let find =
                |more: &[Inequality]| geometry.find(&[&others, more].concat(), [], &stop).unwrap();
            let near = |it: Inequality| Inequality {
                factors: it.factors.map(|it| 8 * it),
                constant: 8 * it.constant + 8 / if self.domain.ranges[0].is_whole { 1 } else { 8 },
                is_strict: false,
            };
            if let Some(outside) = find(&[!side, near(side)]) {
                points.push(outside);
                points.extend(find(&[side.closed(), (!side).closed()]));
                points.extend(find(&[side.open(), near(!side)]));
            }
        }
        points
    }

    /// The classes that were confirmed, and whether all random points were decided.
    fn challenge(&self, rng: &mut Rng) -> (Vec<Class>, bool) {
        let mut pieces = self.cover().pieces;
        rng.shuffle(&mut pieces);
        let parts = if self.domain.ranges[0].is_whole { 1 } else { 4 };
        let mut random = || {
            Point::new(&Vec::from_iter(
                self.domain.ranges.iter().map(|_| Number::new(rng.i128(0..=4 * parts), parts)),
            ))
        };
        let mut points: Vec<_> = (0..RANDOM_POINTS).filter_map(|_| random()).collect();
        let is_decided = points.iter().all(|point| pieces.iter().any(|it| point.lies_in(&it.1)));
        for point in
            pieces.iter().take(MOST_PIECES_TESTED).flat_map(|it| self.list_border_points(&it.1))
        {
            points.extend((!points.contains(&point)).then_some(point));
        }
        let mut confirmed = Vec::new();
        for point in points.iter().filter(|point| pieces.iter().any(|it| point.lies_in(&it.1))) {
            let truth = self.check(point);
            for (class, piece) in
                pieces.iter().filter(|it| point.lies_in(&it.1) && truth != Class::Unknown)
            {
                assert_eq!(*class, truth, "at {point:?} in {piece:?} of\n{}", self.text);
                confirmed.push(truth);
            }
        }
        (confirmed, is_decided)
    }
}

/// Most models must be decided, and some must have a border between these classes.
fn challenge_all(
    count: u64,
    wanted: &[Class],
    write: impl Fn(&mut Rng) -> (String, Option<&'static str>),
) {
    let (mut decided, mut divided) = (0, Vec::new());
    for seed in seeds(count) {
        let mut rng = Rng::with_seed(seed);
        let ((text, query), count) = (write(&mut rng), rng.usize(2..=3));
        if text.contains("sup") || text.contains("inf{") || text.contains("inf:") {
            decided += 1;
            continue;
        }
        let (text, is_whole) =
            (with_parameters(&mut rng, &text, count), query.is_some() || seed % 8 == 7);
        let (mut classes, is_decided) =
            Subject::new(text, query, (count, is_whole)).challenge(&mut rng);
        decided += u64::from(is_decided);
        classes.sort();
        classes.dedup();
        divided.extend(classes.iter().copied().filter(|_| classes.len() > 1));
    }
    println!("{decided} of {} decided; with borders: {divided:?}", seeds(count).end);
    assert!(2 * decided > seeds(count).end && wanted.iter().all(|it| divided.contains(it)));
}

fn write_in(shapes: &[Shape]) -> impl Fn(&mut Rng) -> (String, Option<&'static str>) {
    |rng| {
        let shape = &shapes[rng.usize(..shapes.len())];
        (model(rng, shape), None)
    }
}

#[test]
fn pieces_of_properties_are_right() {
    let small = Shape { automata: 2, ..Shape::DENSE };
    let shapes = [
        small,
        Shape { reachable: true, ..small },
        Shape { dense: true, ..Shape::LOGIC },
        Shape::AUTOMATA,
    ];
    challenge_all(
        24,
        &[Class::Holds, Class::Fails, Class::Vacuous, Class::Invalid],
        write_in(&shapes),
    );
}

#[test]
fn pieces_of_queries_are_right() {
    let small = Shape { automata: 2, ..Shape::QUERIES };
    let shapes = [
        small,
        Shape::QUERIES,
        Shape { dense: false, ..small },
        Shape { stopwatches: true, ..small },
    ];
    challenge_all(40, &[Class::Holds, Class::Fails], write_in(&shapes));
}

#[test]
fn pieces_of_other_tools_models_are_right() {
    challenge_all(30, &[Class::Holds, Class::Fails, Class::Aborted], |rng| {
        let (text, query) = if rng.bool() { urgent_network(rng) } else { delicate_network(rng) };
        let ranked = if rng.u32(..3) == 0 { "system A < B" } else { "system A, B" };
        (text.replace("system A, B", ranked), Some(query))
    });
}
