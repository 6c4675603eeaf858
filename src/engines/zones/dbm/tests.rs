//! Zones against the sets of points that they stand for.

use fastrand::Rng;

use super::*;
use crate::network::{Bound, Clock, Conjunction, Constraint, subtract};
use crate::testing::seeds;

const CLOCKS: [Clock; 2] = [Clock(1), Clock(2)];
/// Points lie on thirds of a tick, which is fine enough for every region of two clocks.
const PARTS: i64 = 3;
const FINE: i64 = PARTS * PARTS;
const LARGEST: i64 = 3;

fn random_lu_bounds(rng: &mut Rng) -> LuBounds {
    let mut lu_bounds = LuBounds::default();
    lu_bounds.clear(3);
    for clock in CLOCKS {
        let lower = rng.i64(NO_BOUND..=2);
        lu_bounds.raise(clock, lower, rng.i64(if lower == NO_BOUND { 0 } else { NO_BOUND }..=2));
    }
    lu_bounds.settle(false);
    lu_bounds
}

fn random_piece(rng: &mut Rng) -> Conjunction {
    let constraint = |_| {
        let (left, apart) = (rng.u32(..3), rng.u32(1..3));
        let bound = Bound::new(rng.i64(-LARGEST..=LARGEST), rng.bool());
        Constraint { left: Clock(left), right: Clock((left + apart) % 3), bound }
    };
    (0..3).map(constraint).collect()
}

fn everything() -> Dbm {
    let mut zone = Dbm::default();
    zone.fill(3, (0..9).map(|at| if at < 3 || at % 4 == 0 { Bound::ZERO } else { Bound::NONE }));
    zone
}

fn random_zone(rng: &mut Rng, lu_bounds: &LuBounds) -> Dbm {
    let mut zone = everything();
    if zone.constrain(&random_piece(rng), lu_bounds) { zone } else { random_zone(rng, lu_bounds) }
}

fn is_within(difference: i64, bound: Bound, parts: i64) -> bool {
    bound == Bound::NONE
        || Bound::new(difference, true) <= Bound::new(bound.ticks() * parts, bound.is_closed())
}

fn points(zone: &Dbm, parts: i64, most: i64) -> Vec<[i64; 3]> {
    let all = (0..=most * parts).flat_map(|x| (0..=most * parts).map(move |y| [0, x, y]));
    all.filter(|it| {
        (0..9).all(|at| is_within(it[at / 3] - it[at % 3], zone.get(at / 3, at % 3), parts))
    })
    .collect()
}

/// Whether each point of `small` is simulated by one of `large`, which is looked at more closely.
fn is_simulated(small: &Dbm, large: &Dbm, lu_bounds: &LuBounds) -> bool {
    let larger = points(large, FINE, 5 * LARGEST);
    let mut smaller = points(small, PARTS, 2 * LARGEST + 1).into_iter();
    smaller.all(|point| larger.iter().any(|&other| simulates(other, point, lu_bounds)))
}

fn simulates(finer: [i64; 3], point: [i64; 3], lu_bounds: &LuBounds) -> bool {
    (1..3).all(|row| {
        let (own, others) = (point[row] * PARTS, finer[row]);
        (others >= own || others > lu_bounds.lower[row] * FINE)
            && (others <= own || own > lu_bounds.upper[row] * FINE)
    })
}

fn lu_form(zone: &Dbm, lu_bounds: &LuBounds) -> Vec<i64> {
    let mut lu_form = Vec::new();
    abstract_lu(zone, lu_bounds, &mut lu_form);
    lu_form
}

#[test]
fn lu_forms_are_ordered_as_simulation_orders_their_zones() {
    let mut subsumed = 0;
    for mut rng in seeds(150).map(Rng::with_seed) {
        let lu_bounds = random_lu_bounds(&mut rng);
        let [small, large] = [(); 2].map(|()| random_zone(&mut rng, &lu_bounds));
        let is_below = lu_form(&small, &lu_bounds)
            .iter()
            .zip(lu_form(&large, &lu_bounds))
            .all(|(a, b)| *a <= b);
        assert_eq!(
            is_below,
            is_simulated(&small, &large, &lu_bounds),
            "{small:?} {large:?} {lu_bounds:?}"
        );
        subsumed += usize::from(is_below);
    }
    assert!(subsumed > 20);
}

#[test]
fn an_extrapolated_lu_form_holds_its_zone_and_nothing_that_can_do_more() {
    for mut rng in seeds(100).map(Rng::with_seed) {
        let lu_bounds = random_lu_bounds(&mut rng);
        let (zone, mut wider) = (random_zone(&mut rng, &lu_bounds), Dbm::default());
        extrapolate(&lu_form(&zone, &lu_bounds), &lu_bounds, &mut wider);
        assert!(zone.entries().iter().zip(wider.entries()).all(|(a, b)| a <= b));
        assert!(is_simulated(&wider, &zone, &lu_bounds), "{zone:?} {lu_bounds:?}");
    }
}

#[test]
fn a_widened_zone_holds_each_point_that_one_of_its_own_simulates() {
    let mut outside = 0;
    for mut rng in seeds(150).map(Rng::with_seed) {
        let lu_bounds = random_lu_bounds(&mut rng);
        let mut zone = random_zone(&mut rng, &lu_bounds);
        if !zone
            .constrain(&CLOCKS.map(|it| Constraint::at_most(it, rng.i64(0..4), true)), &lu_bounds)
        {
            continue;
        }
        let own = points(&zone, FINE, LARGEST);
        zone.widen_to_simulated(&lu_bounds);
        let held = points(&zone, PARTS, LARGEST + 1);
        for point in
            points(&everything(), PARTS, LARGEST + 1).into_iter().filter(|it| !held.contains(it))
        {
            assert!(
                !own.iter().any(|&it| simulates(it, point, &lu_bounds)),
                "{zone:?} {lu_bounds:?}"
            );
            outside += 1;
        }
    }
    assert!(outside > 1_000, "{outside}");
}

#[test]
fn subtraction_leaves_each_point_outside_the_holes_once() {
    for mut rng in seeds(200).map(Rng::with_seed) {
        let lu_bounds = random_lu_bounds(&mut rng);
        let (zone, holes) =
            (random_zone(&mut rng, &lu_bounds), [(); 3].map(|()| random_piece(&mut rng)));
        let rest = subtract(Conjunction::new(), &holes, &Within(&zone, &lu_bounds));
        for point in points(&zone, PARTS, 2 * LARGEST + 1) {
            let meets = |conjunction: &&Conjunction| {
                conjunction.iter().all(|it| {
                    is_within(point[it.left.index()] - point[it.right.index()], it.bound, PARTS)
                })
            };
            assert_eq!(
                rest.iter().filter(meets).count(),
                usize::from(!holes.iter().any(|it| meets(&it)))
            );
        }
    }
}
