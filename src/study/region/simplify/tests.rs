//! Known regions are chopped into many pieces, and must come back: the same points, in few pieces.

use fastrand::Rng;

use super::simplify;
use crate::base::{Inequality, MOST_PARAMETERS, Point, Polyhedron, Stop};
use crate::readers::read_constraint;
use crate::study::region::geometry::Geometry;
use crate::study::region::{Class, Cover, Domain, Piece, Range, Region};
use crate::study::{Number, Parameter};
use crate::testing::seeds;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];
const SIDE: i128 = 6;

fn make_box(count: usize, is_whole: bool) -> Domain {
    let range = |name: &&str| Range {
        parameter: Parameter::Constant(name.to_string()),
        low: Number::ZERO,
        high: Some(SIDE.into()),
        is_whole,
    };
    Domain { ranges: NAMES[..count].iter().map(range).collect(), cuts: Vec::new() }
}

fn read(text: &str) -> Polyhedron {
    read_constraint(text, &NAMES.map(String::from)).unwrap()
}

/// It passes through a whole point of the box, so that borders meet and tie.
fn draw_inequality(count: usize, random: &mut Rng) -> Inequality {
    let mut factors = [0; MOST_PARAMETERS];
    factors[..count].fill_with(|| random.i128(-2..=2));
    let constant = factors.iter().map(|it| -it * random.i128(1..SIDE)).sum();
    Inequality::new(factors, constant, random.bool()).unwrap()
}

/// The cells into which `borders` cut the box, each cut `chops` times more. A cell's class is what
/// `classify` says of its sides of the borders.
fn chop(
    domain: &Domain,
    (borders, chops): (&[Inequality], usize),
    classify: impl Fn(&[bool]) -> Class,
    random: &mut Rng,
) -> Vec<(Class, Polyhedron)> {
    let (geometry, mut cells) = (Geometry::new(domain), vec![Vec::new()]);
    for round in 0..borders.len() + chops {
        let split = |cell: Polyhedron| {
            let cut = borders.get(round).copied();
            let cut = cut.unwrap_or_else(|| draw_inequality(domain.ranges.len(), random));
            [cut, !cut].map(|side| [&cell[..], &[side]].concat())
        };
        cells = cells.into_iter().flat_map(split).collect();
        cells.retain(|it| geometry.find(it, [], &Stop::default()).unwrap().is_some());
    }
    let class = |cell: &Polyhedron| {
        classify(&Vec::from_iter(borders.iter().zip(cell).map(|(a, b)| a == b)))
    };
    cells.into_iter().map(|it| (class(&it), it)).filter(|it| it.0 != Class::Unknown).collect()
}

fn simplified(domain: &Domain, found: &[(Class, Polyhedron)], stop: &Stop) -> Region {
    let own = vec![Number::from(3); domain.ranges.len()];
    let start = Point::new(&own).unwrap();
    Region {
        is_own_mixed: false,
        property: "p".to_owned(),
        domain: domain.clone(),
        pieces: simplify(
            domain,
            &Cover { pieces: found.to_vec(), ..Cover::default() },
            (&own, start),
            stop,
        )
        .unwrap()
        .0,
        own,
        gaps: Vec::new(),
        elapsed: Default::default(),
        delta: None,
        shown_by_run: Class::Fails,
    }
}

/// The class of each point of a grid that is fine enough to lie on and between the borders.
fn compare_at_points(region: &Region, found: &[(Class, Polyhedron)], may_lose: bool) {
    let (count, parts) = (region.own.len() as u32, if region.domain.is_whole() { 1 } else { 2 });
    let side = SIDE * parts + 1;
    for index in 0..side.pow(count) {
        let values = (0..count).map(|at| Number::new(index / side.pow(at) % side, parts));
        let point = Point::new(&Vec::from_iter(values)).unwrap();
        let class = found.iter().find(|it| point.lies_in(&it.1)).map_or(Class::Unknown, |it| it.0);
        let pieces = region.pieces.iter().filter(|it| point.lies_in(&it.constraints));
        let mut said = Vec::from_iter(pieces.map(|it| it.class));
        said.dedup();
        assert!(
            said == [class] || may_lose && said == [Class::Unknown],
            "{point:?}: {said:?}, not {class:?}"
        );
    }
}

fn require_normal_form(region: &Region) {
    let (geometry, stop) = (Geometry::new(&region.domain), &Stop::default());
    for piece @ Piece { class, constraints, example, .. } in &region.pieces {
        let mut others = region.pieces_of(*class).filter(|it| !std::ptr::eq(*it, piece));
        assert!(example.lies_in(constraints) && region.domain.contains(example), "{piece:?}");
        assert!(
            others.all(|it| !example.lies_in(&it.constraints)),
            "{piece:?} has no point of its own"
        );
        for at in 0..constraints.len() {
            let mut beyond = constraints.clone();
            beyond[at] = !beyond[at];
            assert!(
                geometry.find(&beyond, [], stop).unwrap().is_some(),
                "{piece:?} can do without {at}"
            );
        }
    }
}

#[test]
fn random_pieces_keep_their_points() {
    for seed in seeds(24) {
        let random = &mut Rng::with_seed(seed);
        let domain = make_box(random.usize(1..=3), random.bool());
        let borders = [(); 3].map(|()| draw_inequality(domain.ranges.len(), random));
        let classes = [
            Class::Holds,
            Class::Fails,
            Class::Holds,
            Class::Fails,
            Class::Vacuous,
            Class::Unknown,
        ];
        let table = [(); 8].map(|()| random.choice(classes).unwrap());
        let classify =
            |sides: &[bool]| table[sides.iter().fold(0, |all, &it| 2 * all + usize::from(it))];
        let found = chop(&domain, (&borders, 2), classify, random);
        println!("seed {seed}");
        let region = simplified(&domain, &found, &Stop::default());
        compare_at_points(&region, &found, false);
        require_normal_form(&region);
        if seed % 6 == 0 {
            compare_at_points(
                &simplified(&domain, &found, &Stop::default().within(Default::default())),
                &found,
                true,
            );
        }
    }
}

#[test]
fn pieces_with_many_needless_constraints_keep_their_points() {
    let domain = make_box(3, false);
    let fan = |from: i32| (from..40).flat_map(|it| read(&format!("{it}*A + C > {it}*B + 1")));
    let found =
        [fan(1).collect(), fan(9).chain(read("C < 2")).collect()].map(|it| (Class::Fails, it));
    let region = simplified(&domain, &found, &Stop::default());
    compare_at_points(&region, &found, false);
    require_normal_form(&region);
}

#[test]
fn a_convex_region_comes_back_as_one_piece() {
    for seed in seeds(8) {
        let random = &mut Rng::with_seed(seed);
        let domain = make_box(random.usize(2..=4), seed % 2 == 0);
        let borders = [(); 3].map(|()| draw_inequality(domain.ranges.len(), random));
        let classify =
            |sides: &[bool]| if sides == [true; 3] { Class::Holds } else { Class::Fails };
        let region =
            simplified(&domain, &chop(&domain, (&borders, 3), classify, random), &Stop::default());
        let size = |class| region.pieces_of(class).map(|it| it.constraints.len()).sum::<usize>();
        let shown = [Class::Holds, Class::Fails].map(|it| region.show(it));
        assert!(region.pieces_of(Class::Holds).count() <= 1, "seed {seed}: {shown:?}");
        assert!(size(Class::Holds).max(size(Class::Fails)) <= 3, "seed {seed}: {shown:?}");
    }
}

/// The region in which one of these holds, and that fails elsewhere.
fn divide_by(alternatives: &[&str], is_whole: bool) -> Region {
    let alternatives = Vec::from_iter(alternatives.iter().map(|it| read(it)));
    let (borders, domain) = (alternatives.concat(), make_box(3, is_whole));
    let classify = |sides: &[bool]| {
        let is_met = |it: &Inequality| sides[borders.iter().position(|own| own == it).unwrap()];
        if alternatives.iter().any(|it| it.iter().all(is_met)) {
            Class::Holds
        } else {
            Class::Fails
        }
    };
    let found = chop(&domain, (&borders, 1), classify, &mut Rng::with_seed(1));
    simplified(&domain, &found, &Stop::default())
}

#[test]
fn regions_read_as_an_engineer_writes_them() {
    for (alternatives, is_whole, holds, fails) in [
        (&["A - B - C > 0"][..], false, "A > B + C", "A <= B + C"),
        (&["2*A <= 2*B - 1"], true, "B > A", "B <= A"),
        (&["2*A + 1 > 2*B and A < B + 1"], true, "A == B", "A != B"),
        (&["A == B + 1"], true, "A == B + 1", "A != B + 1"),
        (&["A > B + 2"], true, "A >= B + 3", "A < B + 3"),
        (&["A >= 2 and 2*A < 9"], false, "A >= 2 and A < 9/2", "A < 2 or A >= 9/2"),
        (&["A > 0", "B > 0"], false, "A + B > 0", "A + B <= 0"),
        (
            &["A < 2 and B < 4", "A >= 2 and A <= 3 and B < 4"],
            false,
            "A <= 3 and B < 4",
            "A > 3 or B >= 4",
        ),
        (&["A < 7"], false, "true", "false"),
    ] {
        let region = divide_by(alternatives, is_whole);
        assert_eq!([Class::Holds, Class::Fails].map(|it| region.show(it)), [holds, fails]);
    }
}

#[test]
fn slack_ends_where_the_class_changes() {
    let slack = |alternatives, is_whole| {
        let slack = divide_by(alternatives, is_whole).measure_slack().into_iter();
        let changes = slack.flat_map(|it| [it.down, it.up]);
        let show = |it: super::super::Change| {
            format!("{}{}", it.value, if it.is_reached { "" } else { "!" })
        };
        Vec::from_iter(changes.map(|it| it.map_or("-".to_owned(), show))).join(" ")
    };
    assert_eq!(slack(&["2*A > B and A <= C", "A > C and 2*A < 11"], false), "3/2! 11/2! - 6! - -");
    assert_eq!(slack(&["2*A > B and A <= C", "A > C and 2*A < 11"], true), "2 5 - 5 - -");
    assert_eq!(slack(&["A == B"], false), "3 3 3 3 - -");
}

#[test]
fn two_verdicts_at_one_point_are_an_internal_error() {
    let found = vec![(Class::Holds, read("A >= B")), (Class::Fails, read("A <= B"))];
    let (own, start) = ([Number::ONE; 2], Point::new(&[Number::ONE; 2]).unwrap());
    assert!(
        simplify(
            &make_box(2, false),
            &Cover { pieces: found, ..Cover::default() },
            (&own, start),
            &Stop::default()
        )
        .is_err()
    );
}
