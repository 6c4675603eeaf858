//! Each piece against the plain check, within it and on both sides of each of its borders.

use std::num::NonZero;
use std::time::Duration;

use fastrand::Rng;

use super::{Task, cover};
use crate::base::{Id, Inequality, Point, Stop};
use crate::model::PropertyId;
use crate::readers::{ModelFile, Request};
use crate::source::Source;
use crate::study::region::geometry::Geometry;
use crate::study::region::{Class, Cover, Domain, Range};
use crate::study::{Instance, Number, Parameter, Setup};
use crate::testing::{
    PARAMETERS, Shape, delicate_network, model, seeds, urgent_network, with_parameters,
};
use crate::verify::Verdict;

/// A model with endless pieces is left after this time. What was found until then is tested.
const TIME_FOR_A_MODEL: Duration = Duration::from_millis(1500);
const MOST_PIECES_TESTED: usize = 6;
const RANDOM_POINTS: usize = 6;

struct Subject {
    text: String,
    file: ModelFile,
    domain: Domain,
    setup: Setup,
    time: Duration,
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
        Subject {
            text: format!("{text}\n// {query:?}"),
            file: file.unwrap(),
            domain,
            setup,
            time: TIME_FOR_A_MODEL,
        }
    }

    fn cover(&self) -> Cover {
        let Subject { file, setup, domain, text, time } = self;
        let names: Vec<_> = domain.ranges.iter().map(|it| it.parameter.to_string()).collect();
        let asked = file.properties().next().unwrap();
        let parametric = file
            .parametric(&setup.overrides, &names, asked)
            .unwrap_or_else(|it| panic!("{it}\n{text}"));
        let task =
            Task { file, setup, parametric: &parametric, property: PropertyId::new(0), domain };
        cover(&task, &|_| {}, &Stop::default().within(*time))
            .unwrap_or_else(|it| panic!("{it}\n{text}"))
    }

    fn check(&self, point: &Point) -> Class {
        let mut setup = self.setup.clone();
        setup.settings.timeout = self.time;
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
            // Within 1 of the side over whole numbers, and else within an eighth.
            let parts = if self.domain.ranges[0].is_whole { 1 } else { 8 };
            let near = |it: Inequality| Inequality {
                factors: it.factors.map(|it| parts * it),
                constant: parts * it.constant + 1,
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
    fn challenge(&self, rng: &mut Rng, given: &[Point]) -> (Vec<Class>, bool) {
        let mut pieces = self.cover().pieces;
        rng.shuffle(&mut pieces);
        let parts = if self.domain.ranges[0].is_whole { 1 } else { 4 };
        let mut random = || {
            Point::new(&Vec::from_iter(
                self.domain.ranges.iter().map(|_| Number::new(rng.i128(0..=4 * parts), parts)),
            ))
        };
        let mut points: Vec<_> = (0..RANDOM_POINTS).filter_map(|_| random()).collect();
        points.extend(given);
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
            Subject::new(text, query, (count, is_whole)).challenge(&mut rng, &[]);
        decided += u64::from(is_decided);
        classes.sort();
        classes.dedup();
        divided.extend(classes.iter().copied().filter(|_| classes.len() > 1));
    }
    assert!(
        2 * decided > seeds(count).end && wanted.iter().all(|it| divided.contains(it)),
        "{decided} {divided:?}"
    );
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

/// In each model one kind of condition alone keeps a piece from spreading over a border.
#[test]
fn each_kind_of_condition_is_kept() {
    let tam = |body: &str, asked: &str| {
        format!(
            "const PA = 2, PB = 2; automaton A {{ clock x, y; location a, b, c, d; initial a; {body} }} {asked}"
        )
    };
    let (avoids, late) = ("query q: A[] not A.d;", "urgent b; b -> d when x >= 3;");
    let models = [
        // A step is impossible, a zone includes another, and does so with room to spare.
        tam("invariant a: x <= PA; a -> d when x >= PB;", avoids),
        tam(&format!("a -> b when x <= PA; a -> b when x <= PB; {late}"), avoids),
        tam(&format!("a -> b when x < PA; a -> b when x <= PB; {late}"), avoids),
        // The order of the bounds on a difference, and of those that a space would compare.
        tam("a -> b reset y; b -> c when x - y <= PA; c -> d when x - y > PB;", avoids),
        tam("a -> b reset x; invariant b: x <= PA and (x <= PB or y < 0); b -> d when x >= 3;", avoids),
        tam("invariant a: x <= PA; a -> a when x >= PB reset x;", "query q: A[] not deadlock;"),
        // The sign of a reset, and an interval that starts at 0 or is punctual.
        tam("a -> d reset x = PA - PB;", avoids),
        tam("invariant a: x <= 0; a -> b;", "property p: initially eventually[PA,4] A.a;"),
        tam("invariant a: x <= 2; a -> b when x == 2;", "reachable r: initially always[PA,PB] A.b;"),
        // A pass needs a behaviour.
        tam("invariant a: x <= PA; a -> b when x >= PB;", "property p: not A.d;"),
        // Under a varied `delta`, a guard reads its clock whatever the bound.
        "const PA = 2, PB = 2; delta PB; clock x, y;
         automaton A { location a, b; initial a; a -> b when y == 4 and x >= -1; a -> b when y == 4 and y <= 2 * PA; }
         automaton B { location a, b; initial a; a -> b when y == 4 reset x; }
         reachable r: A.b and B.b;"
            .to_owned(),
        // Automata that are alike in the file are not so elsewhere.
        "const PA = 2, PB = 2; const WAIT[1..4] = {PA, PA, PA, PB}; var id : 0..4 = 0;
         automaton P[i in 1..4] { clock x; location a, b, c, d; initial a; invariant b: x <= 2;
           a -> b when id == 0 reset x; b -> c reset x do id = i; c -> d when x > WAIT[i] and id == i;
           d -> a do id = 0; }
         query q: A[] forall i in 1..4: forall j in i+1..4: not (P[i].d and P[j].d);"
            .to_owned(),
    ];
    // Over the rationals these have many pieces, or endlessly many.
    let whole = [
        // A loop turns for ever, and lets no bounded clock grow.
        tam(
            "invariant a: x <= 1; invariant b, c: x <= PA and y <= PB; a -> b when x == 1 reset y;
             b -> c when x == PA reset x; c -> b when y == PB reset y; b, c -> d;",
            "property p: eventually A.d;",
        ),
        tam(
            "invariant a: y <= 4; a -> a when x >= PA reset x; a -> d when y == 4;",
            "query q: E[] A.a;",
        ),
        // Cases that are empty only at some points must not multiply.
        "const PA = 2, PB = 2;
         automaton P { clock x; location a, b; initial a; invariant a: x <= PA or x == 2;
           invariant b: x <= 2 * PA and x <= PB; a -> b reset x; b -> a; }
         automaton Q { clock y; location a, b, c; initial a; invariant c: y <= 2 * PA or y < PA;
           a -> b when y < 2 and y <= PA reset y; b -> c when y != PA reset y; }
         query q: A[] not deadlock;"
            .to_owned(),
    ];
    let xta = |edges: &str| {
        format!(
            "const int PA = 2, PB = 2; int[0,0] n; bool f; process A() {{ clock x, y; state a {{ x <= PA }}, b {{ x <= 2 }}, d;
             init a; trans {edges}; }} system A;"
        )
    };
    let foreign = [
        // An abort is the verdict only where the goal cannot be met.
        xta("a -> a { assign n++; }, a -> d { guard x > PB; }"),
        // A reset is one of two times, and times have large factors.
        xta(
            "a -> a { assign f = !f; }, a -> b { assign y = 0, x = f ? PA : PB; }, b -> d { guard y >= 1; }",
        ),
        xta("a -> d { guard y >= 1000000 * PB; }, a -> a { guard x == 0; }")
            .replace("x <= PA", "x <= 1000000 * PA"),
    ];
    let all = (models.into_iter().map(|it| (it, None, false)))
        .chain(whole.map(|it| (it, None, true)))
        .chain(foreign.map(|it| (it, Some("E<> A.d"), true)));
    let grid = (0..25).filter_map(|at| Point::new(&[Number::from(at / 5), Number::from(at % 5)]));
    let grid: Vec<Point> = grid.collect();
    for (text, query, is_whole) in all {
        let subject =
            Subject { time: Duration::from_secs(300), ..Subject::new(text, query, (2, is_whole)) };
        let (classes, is_decided) = subject.challenge(&mut Rng::with_seed(0), &grid);
        assert!(is_decided && classes.iter().any(|&it| it != classes[0]), "{}", subject.text);
    }
}
