//! Questions about polyhedra within a box, which Z3 decides.

use z3::Solver;
use z3::ast::{Bool, Int, Real};

use super::Domain;
use crate::base::{Halt, Inequality, Point, Stop};
use crate::engines::solver::smt::{general_solver, number, read_solution};
use crate::study::Number;

/// It belongs to the thread that made it, and is unfit for use once a question was stopped.
pub(crate) struct Geometry {
    solver: Solver,
    unknowns: Vec<Real>,
    /// The same, for those that are whole. Z3 can take for ever over whole numbers in sums of reals.
    wholes: Vec<Option<Int>>,
}

/// A part of the box, which the solver is told of once for many questions.
pub(crate) struct Area(Bool);

impl Geometry {
    pub fn new(domain: &Domain) -> Geometry {
        let wholes = Vec::from_iter(
            domain.ranges.iter().map(|it| it.is_whole.then(|| Int::fresh_const("whole"))),
        );
        let unknown = |whole: &Option<Int>| {
            whole.as_ref().map_or_else(|| Real::fresh_const("parameter"), Real::from_int)
        };
        let geometry = Geometry {
            solver: general_solver(),
            unknowns: wholes.iter().map(unknown).collect(),
            wholes,
        };
        geometry.solver.assert(geometry.inside(&domain.list_inequalities()));
        geometry
    }

    fn inside(&self, polyhedron: &[Inequality]) -> Bool {
        let translate = |it: &Inequality| {
            let mut wholes = self.wholes.iter().zip(it.factors).filter(|it| it.1 != 0);
            let add = |sum: Int, (unknown, by): (&Option<Int>, i64)| {
                Some(sum + unknown.as_ref()? * Int::from_i64(by))
            };
            if let Some(sum) = wholes.try_fold(Int::from_i64(0), add) {
                return sum.ge(Int::from_i64(i64::from(it.is_strict) - it.constant));
            }
            let terms = self.unknowns.iter().zip(it.factors).filter(|it| it.1 != 0);
            let sum = terms.fold(number(0), |sum, (unknown, by)| sum + unknown * number(by));
            if it.is_strict { sum.gt(number(-it.constant)) } else { sum.ge(number(-it.constant)) }
        };
        Bool::and(&polyhedron.iter().map(translate).collect::<Vec<_>>())
    }

    /// Takes a polyhedron out of the box for good.
    pub fn exclude(&self, polyhedron: &[Inequality]) {
        self.solver.assert(self.inside(polyhedron).not());
    }

    /// Does `work`, and forgets what that has excluded or defined. A new solver would take milliseconds.
    pub fn for_a_while<T>(&self, work: impl FnOnce() -> T) -> T {
        self.solver.push();
        let outcome = work();
        // This fails only if Z3 was interrupted, and the solver is then used no more.
        self.solver.pop(1).ok();
        outcome
    }

    /// At first it is the whole box.
    pub fn define_area(&self) -> Area {
        Area(Bool::fresh_const("area"))
    }

    pub fn exclude_from(&self, area: &Area, polyhedron: &[Inequality]) {
        self.solver.assert(area.0.implies(self.inside(polyhedron).not()));
    }

    /// Takes all but the union of some polyhedra out of an area.
    pub fn confine<'p>(&self, area: &Area, union: impl IntoIterator<Item = &'p [Inequality]>) {
        let union = Vec::from_iter(union.into_iter().map(|it| self.inside(it)));
        self.solver.assert(area.0.implies(Bool::or(&union)));
    }

    /// A point of an area that lies in `within`, if there is one.
    pub fn find_in(
        &self,
        area: &Area,
        within: &[Inequality],
        stop: &Stop,
    ) -> Result<Option<Point>, Halt> {
        self.for_a_while(|| {
            self.solver.assert(&area.0);
            self.find(within, [], stop)
        })
    }

    /// Like [`Geometry::find`], among the points that have this common denominator.
    pub fn find_on_grid<'p>(
        &self,
        within: &[Inequality],
        outside: impl IntoIterator<Item = &'p [Inequality]>,
        denominator: i64,
        stop: &Stop,
    ) -> Result<Option<Point>, Halt> {
        self.for_a_while(|| {
            for (unknown, _) in self.unknowns.iter().zip(&self.wholes).filter(|it| it.1.is_none()) {
                let whole = Real::from_int(&Int::fresh_const("numerator"));
                self.solver.assert((unknown * number(denominator)).eq(whole));
            }
            self.find(within, outside, stop)
        })
    }

    /// A point of the box that lies in `within` and in none of `outside`, if there is one.
    pub fn find<'p>(
        &self,
        within: &[Inequality],
        outside: impl IntoIterator<Item = &'p [Inequality]>,
        stop: &Stop,
    ) -> Result<Option<Point>, Halt> {
        self.solver.push();
        self.solver.assert(self.inside(within));
        outside.into_iter().for_each(|it| self.exclude(it));
        let found = read_solution(&self.solver, stop, |model| {
            let read = |it: &Real| {
                let (above, below) = model.eval(it, true)?.as_rational()?;
                Some(Number::new(above.into(), below.into()))
            };
            Point::new(&self.unknowns.iter().map(read).collect::<Option<Vec<_>>>()?)
        });
        self.solver.pop(1).ok();
        found
    }
}
