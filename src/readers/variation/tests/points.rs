//! Compares one expansion, moved to a point, with what the file reads as at that point.

use fastrand::Rng;

use super::*;
use crate::base::{Interval, Point, Time};
use crate::model::{Arithmetic, FormulaId, FormulaKind, Part, Target, TermId};
use crate::testing::{pick, seeds};

type Number = Ratio<i128>;

const NAMES: [&str; 4] = ["P", "Q", "T[1]", "A.D"];

/// A sum of `names` with fixed factors. If it `reads` the variable, it may also have choices.
fn sum(rng: &mut Rng, names: &[&str], reads: bool, is_tam: bool, depth: u32) -> String {
    let choice = if depth == 0 { 0 } else { rng.u32(..if reads { 8 } else { 6 }) };
    let part = |rng: &mut Rng| sum(rng, names, reads, is_tam, depth - 1);
    match choice {
        0 | 1 if rng.u32(..4) == 0 => rng.u32(..4).to_string(),
        0 | 1 => (*pick(rng, names)).to_owned(),
        2 => format!("({} + {})", part(rng), part(rng)),
        3 => format!("({} - {})", part(rng), part(rng)),
        4 => format!("({} {} 2)", part(rng), if is_tam { "/" } else { "*" }),
        5 => format!("(3 * -{})", part(rng)),
        6 => format!("({} + {})", part(rng), pick(rng, &["n", "T[n]"])),
        _ if is_tam => format!("(if n == 1 then {} else {})", part(rng), part(rng)),
        _ => format!("(n == 1 ? {} : {})", part(rng), part(rng)),
    }
}

fn model(rng: &mut Rng, is_tam: bool) -> String {
    let mut write = |names: &[&str], reads| sum(rng, names, reads, is_tam, 3);
    let [t0, t1, t2, r] = [(); 4].map(|()| write(&["P", "Q"], false));
    let [d, low, high] = [(); 3].map(|()| write(&["P", "Q", "R", "T[1]"], false));
    let [a, b, c, e, f] = [(); 5].map(|()| write(&["P", "Q", "R", "D", "T[0]"], true));
    let end = pick(rng, &[']', ')']);
    match is_tam {
        true => format!(
            "const P = 2; const Q = 2; const R = {r}; const T[0..2] = {{{t0}, {t1}, {t2}}};
             var n : 0..2; define late(t, d) = d < t;
             automaton A {{ const D = {d}; clock x, y; location a; initial a;
               invariant: x - y + {a} <= {b};
               a -> a when late(x - y, {c}) and late(x - y, {e}) reset x = {f}; }}
             property p: once[{low} + 2, {high} + 4{end} A.a;"
        ),
        false => format!(
            "const int P = 2, Q = 2; const int[-9,9] R = {r}; const int T[3] = {{{t0}, {t1}, {t2}}};
             int[0,2] n;
             process A() {{ const int[-9,9] D = {d}; clock x, y; state a {{ x - y + {a} <= {b} }}; init a;
               trans a -> a {{ guard {c} < x - y && x - y > {e}; assign x = {f}; }},
               a -> a {{ select k : int[0,2]; assign n = k; }}; }}
             system A;"
        ),
    }
}

/// Reads the times of a system where its one variable is `n`.
struct Reading<'a> {
    system: &'a System,
    /// What moves it, and to which values.
    moved: Option<(&'a Parametric, &'a [Number])>,
    n: i64,
}

fn number(time: Time) -> Number {
    Ratio::new(time.numerator(), time.denominator())
}

impl Reading<'_> {
    fn term(&self, id: TermId) -> i64 {
        match self.system.terms[id].kind {
            TermKind::Constant(value) => value,
            TermKind::Variable(_) => self.n,
            TermKind::Arithmetic(Arithmetic::Add, a, b) => self.term(a) + self.term(b),
            TermKind::Arithmetic(Arithmetic::Subtract, a, b) => self.term(a) - self.term(b),
            TermKind::Arithmetic(Arithmetic::Multiply, a, b) => self.term(a) * self.term(b),
            TermKind::Table { ref values, first, index, .. } => {
                values[(self.term(index) - first) as usize]
            }
            TermKind::Choice(_, a, b) => self.term(if self.n == 1 { a } else { b }),
            TermKind::Written(_, term) => self.term(term),
            ref other => panic!("{other:?}"),
        }
    }

    fn time(&self, amount: Amount) -> Number {
        let value = |it: Amount| number(it.unit) * i128::from(self.term(it.term));
        let Some((read, point)) = self.moved else { return value(amount) };
        let slopes = read.slopes.get(&amount.term).into_iter().flatten();
        let moves = slopes.map(|&(at, it)| value(it) * (point[at] - read.parameters[at].value));
        value(amount) + moves.sum::<Number>()
    }

    fn ends(&self, id: FormulaId, Interval { low, high, .. }: Interval) -> [Number; 2] {
        let Some((read, point)) = self.moved.filter(|it| it.0.intervals.contains_key(&id)) else {
            return [low, high.unwrap()].map(number);
        };
        let (low, high) = read.intervals[&id];
        [low, high.unwrap()].map(|end| {
            end.constant + point.iter().zip(end.factors).map(|(a, b)| a * b).sum::<Number>()
        })
    }

    fn times_in(&self, part: Part) -> Vec<Number> {
        let System { formulas, terms, .. } = self.system;
        match (part, part.formula().map(|it| &formulas[it].kind), part.term()) {
            (_, Some(FormulaKind::Timing(timing)), _) => vec![self.time(timing.bound)],
            (Part::Formula(id), Some(&FormulaKind::Eventually(_, interval, _)), _) => {
                self.ends(id, interval).to_vec()
            }
            (.., Some(id)) if let TermKind::Assign(Target::Clock(_), term) = terms[id].kind => {
                vec![self.time(Amount { term, unit: Time::new(1.into()) })]
            }
            _ => self.system.parts(part).into_iter().flat_map(|it| self.times_in(it)).collect(),
        }
    }

    fn times(&self) -> Vec<Number> {
        let automaton = self.system.automata.values().next().unwrap();
        let claims = self.system.properties.values().map(|it| Part::Formula(it.formula));
        let resets = automaton.edges.values().flat_map(|it| &it.resets);
        let resets = resets.map(|it| it.value.map_or(Number::ZERO, |value| self.time(value)));
        automaton.parts().chain(claims).flat_map(|it| self.times_in(it)).chain(resets).collect()
    }
}

#[test]
fn at_each_point_the_file_loads_as_the_slopes_and_requirements_say() {
    let (mut loaded, mut refused) = (0, 0);
    for seed in seeds(200) {
        let (rng, is_tam) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let text = model(rng, is_tam);
        let file = read(&text, &[]);
        if file.system(&Overrides::default()).is_err() {
            continue;
        }
        let mut names = NAMES.to_vec();
        rng.shuffle(&mut names);
        names.truncate(rng.usize(1..=4));
        let read = vary(&file, &names.join(" ")).unwrap_or_else(|errors| panic!("{errors}"));
        for _ in 0..6 {
            let parts = if is_tam { rng.i128(1..=3) } else { 1 };
            let point: Vec<_> = names.iter().map(|_| Ratio::new(rng.i128(-5..12), parts)).collect();
            let constants = names.iter().map(|&it| it.to_owned()).zip(point.clone()).collect();
            let system = file.system(&Overrides { constants, delta: None });
            let case = format!("{names:?} = {point:?} in\n{text}");
            assert_eq!(
                system.is_ok(),
                Point::new(&point).unwrap().lies_in(&read.requirements),
                "{case}"
            );
            let Ok(system) = &system else {
                refused += 1;
                continue;
            };
            loaded += 1;
            for n in 0..3 {
                let times = Reading { system, moved: None, n }.times();
                let moved = Reading { system: &read.system, moved: Some((&read, &point)), n };
                assert_eq!(times.len(), if is_tam { 6 } else { 4 }, "{case}");
                assert_eq!(moved.times(), times, "{case}");
            }
        }
    }
    assert!(loaded > 100 && refused > 50, "{loaded} loaded, {refused} refused");
}
