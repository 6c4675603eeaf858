//! Pieces as an engineer writes them: `RUN_IN > REACT + SWING`, `2 <= U < 5`, `P != Q`.

use num_integer::Integer;

use super::{Class, Domain, Extent, Piece, Region};
use crate::base::{Inequality, Point};
use crate::study::Number;

/// Says that the left sum less the right one stands in this relation to the value. All factors are above 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Constraint {
    /// Never empty. Each term is the number of a parameter and its factor.
    pub left: Vec<(usize, i64)>,
    pub right: Vec<(usize, i64)>,
    pub relation: &'static str,
    pub value: Number,
}

impl Constraint {
    /// The side with fewer terms goes left. If they have as many, the greater one does if
    /// `greater_first`, so that a constraint and its opposite can keep their sides.
    fn of(inequality: &Inequality, greater_first: bool) -> Constraint {
        let divisor = inequality.factors.iter().fold(0, |all, it| all.gcd(it)).max(1);
        let side = |sign: i64| {
            let terms = inequality.factors.iter().map(|it| sign * it / divisor).enumerate();
            Vec::from_iter(terms.filter(|it| it.1 > 0))
        };
        let (greater, lesser) = (side(1), side(-1));
        let constant = Number::new(inequality.constant.into(), divisor.into());
        let rank = |side: &[_], has_constant: bool| (side.is_empty(), side.len(), has_constant);
        let ranks =
            [rank(&greater, inequality.constant > 0), rank(&lesser, inequality.constant < 0)];
        if ranks[0] < ranks[1] || ranks[0] == ranks[1] && greater_first {
            let relation = if inequality.is_strict { ">" } else { ">=" };
            Constraint { left: greater, right: lesser, relation, value: -constant }
        } else {
            let relation = if inequality.is_strict { "<" } else { "<=" };
            Constraint { left: lesser, right: greater, relation, value: constant }
        }
    }

    /// That the term of an inequality is 0, or is not.
    fn of_border(inequality: Inequality, relation: &'static str) -> Constraint {
        let is_rising = inequality.factors.iter().find(|&&it| it != 0).is_some_and(|&it| it > 0);
        Constraint { relation, ..Constraint::of(&inequality, is_rising) }
    }
}

/// With each equation as one, in the order of their first parameters.
fn list_constraints(polyhedron: &[Inequality], greater_first: bool) -> Vec<Constraint> {
    let read = |&it: &Inequality| match (!it).closed() {
        other if it.is_strict || !polyhedron.contains(&other) => {
            Some(Constraint::of(&it, greater_first))
        }
        other => (it < other).then(|| Constraint::of_border(it, "==")),
    };
    let mut constraints: Vec<_> = polyhedron.iter().filter_map(read).collect();
    constraints.sort_by_key(|it| (it.left.clone(), it.right.clone(), it.value));
    constraints
}

impl Piece {
    pub fn list_constraints(&self) -> Vec<Constraint> {
        list_constraints(&self.constraints, self.class == Class::Holds)
    }
}

impl Domain {
    pub fn name(&self, parameter: usize) -> &str {
        self.ranges[parameter].parameter.name()
    }

    fn show_sum(&self, terms: &[(usize, i64)], constant: Number) -> String {
        let show = |&(parameter, factor): &(usize, i64)| match factor {
            1 => self.name(parameter).to_owned(),
            _ => format!("{factor}*{}", self.name(parameter)),
        };
        let constant = (constant != Number::ZERO || terms.is_empty()).then(|| constant.to_string());
        terms.iter().map(show).chain(constant).collect::<Vec<_>>().join(" + ")
    }

    fn show_constraint(&self, Constraint { left, right, relation, value }: &Constraint) -> String {
        let on_right = if right.is_empty() { *value } else { *value.max(&Number::ZERO) };
        let left = self.show_sum(left, on_right - value);
        format!("{left} {relation} {}", self.show_sum(right, on_right))
    }

    /// Two bounds on one sum make a chain if `may_chain`.
    pub fn show_constraints(&self, constraints: &[Constraint], may_chain: bool) -> Vec<String> {
        let is_chain = |low: &Constraint, high: &Constraint| {
            may_chain
                && low.left == high.left
                && low.right.len() + high.right.len() == 0
                && low.relation.starts_with('>')
                && high.relation.starts_with('<')
        };
        let show = |chunk: &[Constraint]| match chunk {
            [low, high] => {
                let relation = low.relation.replace('>', "<");
                format!("{} {relation} {}", low.value, self.show_constraint(high))
            }
            _ => self.show_constraint(&chunk[0]),
        };
        constraints.chunk_by(is_chain).map(show).collect()
    }

    /// What must all be true in a piece. Nothing, if it is the whole box.
    pub fn show_piece(&self, piece: &Piece) -> Vec<String> {
        self.show_constraints(&piece.list_constraints(), true)
    }

    /// Each range, and then each cut.
    pub fn show(&self) -> Vec<String> {
        let ranges = self.ranges.iter();
        let ranges = ranges
            .map(|it| format!("{} in {}", it.parameter, Extent { low: it.low, high: it.high }));
        ranges.chain(self.show_constraints(&list_constraints(&self.cuts, false), true)).collect()
    }

    /// `A = 3, B = 1/2`.
    pub fn show_values(&self, values: impl IntoIterator<Item = Number>) -> String {
        let pairs = self.ranges.iter().zip(values);
        Vec::from_iter(pairs.map(|(it, value)| format!("{} = {value}", it.parameter))).join(", ")
    }

    pub fn show_point(&self, point: &Point) -> String {
        self.show_values(self.list_values(point))
    }

    /// The two pieces as one list with a `!=`, if only a hyperplane lies between them.
    fn join_around_border(&self, first: &Piece, second: &Piece) -> Option<Vec<Constraint>> {
        let own = |a: &Piece, b: &Piece| {
            let mut own = a.constraints.iter().filter(|it| !b.constraints.contains(it));
            own.next().filter(|_| own.next().is_none()).copied()
        };
        let (above, below) = (own(first, second)?, own(second, first)?);
        let border = self.make_strict(above)?;
        let shared = Vec::from_iter(first.constraints.iter().copied().filter(|&it| it != above));
        let mut constraints = list_constraints(&shared, first.class == Class::Holds);
        constraints.push(Constraint::of_border(border, "!="));
        ((!border).open() == self.make_strict(below)?).then_some(constraints)
    }
}

impl Region {
    /// The ways to be of a class, each with what must all be true. A chain such as `2 <= U < 5` is
    /// for people: the model's language has none.
    pub fn list_alternatives(&self, class: Class, may_chain: bool) -> Vec<Vec<String>> {
        let (mut rest, mut alternatives) = (Vec::from_iter(self.pieces_of(class)), Vec::new());
        while !rest.is_empty() {
            let first = rest.remove(0);
            let join = |(at, other): (usize, &&Piece)| {
                Some((at, self.domain.join_around_border(first, other)?))
            };
            let constraints = match rest.iter().enumerate().find_map(join) {
                Some((at, joined)) => {
                    rest.remove(at);
                    joined
                }
                None => first.list_constraints(),
            };
            alternatives.push(self.domain.show_constraints(&constraints, may_chain));
        }
        alternatives
    }

    /// Where in the box a class lies, as a formula of the model's language.
    pub fn show(&self, class: Class) -> String {
        join_alternatives(&self.list_alternatives(class, false))
    }
}

pub(crate) fn join_alternatives(alternatives: &[Vec<String>]) -> String {
    let show = |parts: &Vec<String>| match (parts.len(), alternatives.len()) {
        (0, _) => "true".to_owned(),
        (1, _) | (_, 1) => parts.join(" and "),
        _ => format!("({})", parts.join(" and ")),
    };
    alternatives
        .iter()
        .map(show)
        .reduce(|all, it| format!("{all} or {it}"))
        .unwrap_or("false".into())
}
