//! Questions about polyhedra within a box, which Z3 decides.

use z3::Solver;
use z3::ast::{Bool, Int, Real};

use super::Domain;
use crate::base::{Halt, Inequality, Point, Stop};
use crate::engines::solver::smt::{general_solver, read_solution};
use crate::study::Number;

/// It belongs to the thread that made it, and is unfit for use once a question was stopped.
pub(crate) struct Geometry {
    solver: Solver,
    unknowns: Vec<Real>,
}

fn number(value: i64) -> Real {
    Real::from_int(&Int::from_i64(value))
}

impl Geometry {
    pub fn new(domain: &Domain) -> Geometry {
        let unknown = |is_whole| match is_whole {
            true => Real::from_int(&Int::fresh_const("whole")),
            false => Real::fresh_const("parameter"),
        };
        let unknowns = domain.ranges.iter().map(|it| unknown(it.is_whole)).collect();
        let geometry = Geometry { solver: general_solver(), unknowns };
        geometry.solver.assert(geometry.inside(&domain.list_inequalities()));
        geometry
    }

    fn inside(&self, polyhedron: &[Inequality]) -> Bool {
        let translate = |it: &Inequality| {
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

    /// Takes all but the union of some polyhedra out of the box for good.
    pub fn confine<'p>(&self, union: impl IntoIterator<Item = &'p [Inequality]>) {
        self.solver.assert(Bool::or(&Vec::from_iter(union.into_iter().map(|it| self.inside(it)))));
    }

    /// Like [`Geometry::find`], among the points that have this common denominator.
    pub fn find_on_grid<'p>(
        &self,
        within: &[Inequality],
        outside: impl IntoIterator<Item = &'p [Inequality]>,
        denominator: i64,
        stop: &Stop,
    ) -> Result<Option<Point>, Halt> {
        self.solver.push();
        for unknown in &self.unknowns {
            let whole = Real::from_int(&Int::fresh_const("numerator"));
            self.solver.assert((unknown * number(denominator)).eq(whole));
        }
        let found = self.find(within, outside, stop);
        self.solver.pop(1);
        found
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
        self.solver.pop(1);
        found
    }
}
