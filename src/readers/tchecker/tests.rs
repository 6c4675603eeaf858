//! What TChecker's files become, and what is said of their mistakes.

use crate::base::Id;
use crate::model::{
    Element, FormulaId, FormulaKind, Machine, PropertyId, Role, System, Target, TermId, TermKind,
    Urgency,
};
use crate::readers::{ModelFile, Overrides, Request};
use crate::source::{Diagnostics, Source};

const START: &str = "#labels=here:there
system:test
event:e
clock:1:x
clock:2:y
int:1:-9:9:0:i
int:3:0:5:1:a.b
process:P
location:P:l{initial: : labels: here}
location:P:m{labels: there, here}
";

fn read(text: &str, labels: Option<&str>) -> Result<System, Diagnostics> {
    let request = Request::new(Source::decode("test.tam", text.as_bytes())?, None);
    ModelFile::read(Request { labels: labels.map(str::to_owned), ..request })?
        .system(&Overrides::default())
}

fn extended(lines: &str) -> System {
    read(&format!("{START}{lines}"), None).unwrap_or_else(|errors| panic!("{errors}"))
}

/// A formula with its structure laid bare.
fn bare(system: &System, id: FormulaId) -> String {
    match &system.formulas[id].kind {
        FormulaKind::Labelled(_, inner) => bare(system, *inner),
        FormulaKind::Not(inner) => format!("not({})", bare(system, *inner)),
        FormulaKind::And(all) => {
            all.iter().map(|&it| bare(system, it)).collect::<Vec<_>>().join(" & ")
        }
        FormulaKind::Compare(it, a, b) => {
            format!("{} {} {}", bare_term(system, *a), it.symbol(), bare_term(system, *b))
        }
        _ => system.show(id),
    }
}

fn bare_term(system: &System, id: TermId) -> String {
    let term = |id: &TermId| bare_term(system, *id);
    let clock = |it: &Element<_>| &system.clocks[it.candidates()[0]].name;
    match &system.terms[id].kind {
        TermKind::Written(_, inner) => term(inner),
        TermKind::InRange { term: inner, .. } => format!("int32({})", term(inner)),
        TermKind::Machine(Machine::Quotient, a, b) => format!("div({}, {})", term(a), term(b)),
        TermKind::Machine(_, a, b) => format!("mod({}, {})", term(a), term(b)),
        TermKind::Choice(test, a, b) => {
            format!("({} ? {} : {})", bare(system, *test), term(a), term(b))
        }
        TermKind::While(test, body) => format!("while {} {}", bare(system, *test), term(body)),
        TermKind::Sequence(all) => {
            format!("{{{}}}", all.iter().map(term).collect::<Vec<_>>().join("; "))
        }
        TermKind::CopyClock { target, source, offset } => {
            format!("{} := {} + {}", clock(target), clock(source), term(offset))
        }
        TermKind::Assign(target, value) => {
            let name = match target {
                Target::Variable(it) => &system.variables[it.candidates()[0]].name,
                Target::Local(it) => &system.locals[it.candidates()[0]].name,
                Target::Clock(it) => clock(it),
            };
            format!("{name} := {}", term(value))
        }
        _ => system.show_term(id),
    }
}

#[test]
fn guards_have_the_meaning_of_the_format() {
    let cases = [
        ("!i == 1", "not(i == 1)"),
        ("i && 1 < x <= 3", "i != 0 & x > 1 & x <= 3"),
        ("i == -7 / 2 + -7 % 2 * 10", "i == -13"),
        ("i / 2 < i % 0", "div(i, 2) < mod(i, 0)"),
        ("i - 1 - 2 * i > 0", "i - 1 - 2 * i > 0"),
        ("i * 2147483647 > 0", "int32(i * 2147483647) > 0"),
        ("(if i > 0 then 1 else a.b[i]) == 1", "(i > 0 ? 1 : a.b[i]) == 1"),
        ("x - y[1] < -2 && y[i] >= i", "x - y[1] < -2 & y[i] >= i"),
        ("x[0] + 1 == 10000000000 && x < y[0]", "x == 9999999999 & x - y[0] < 0"),
        ("a.b[3] == 0", "a.b[3] == 0"),
        ("i > 0 : provided: i < 5 : note: anything : provided: 0", "i > 0 & i < 5 & false"),
    ];
    for (written, expected) in cases {
        let system = extended(&format!("edge:P:l:m:e{{provided: {written}}}"));
        let guard =
            system.automata.values().flat_map(|it| it.edges.values()).find_map(|it| it.guard);
        assert_eq!(bare(&system, guard.unwrap()), expected);
        assert!(written.contains(':') || system.show(guard.unwrap()) == written);
    }
}

/// An expression, and its value for each `i` from -9 to 9.
fn random_expression(rng: &mut fastrand::Rng, depth: usize) -> (String, Vec<Option<i64>>) {
    if depth == 0 {
        let constant = rng.bool().then(|| rng.i64(-7..=7));
        let text = constant.map_or("i".to_owned(), |value| value.to_string());
        return (text, (-9..=9).map(|i| Some(constant.unwrap_or(i))).collect());
    }
    let [(a, lefts), (b, rights)] = [(); 2].map(|()| {
        let depth = rng.usize(..depth);
        random_expression(rng, depth)
    });
    let operator = rng.usize(..5);
    let compute =
        [i64::checked_add, i64::checked_sub, i64::checked_mul, i64::checked_div, i64::checked_rem];
    let values = lefts.into_iter().zip(rights).map(|(a, b)| compute[operator](a?, b?));
    (format!("({a} {} {b})", ["+", "-", "*", "/", "%"][operator]), values.collect())
}

#[test]
fn the_bounds_of_a_term_hold_all_its_values() {
    let mut rng = fastrand::Rng::with_seed(1);
    let cases: Vec<_> = (0..1000).map(|_| random_expression(&mut rng, 3)).collect();
    let edges = cases.iter().map(|(text, _)| format!("edge:P:l:m:e{{do: i = {text}}}\n"));
    let system = extended(&edges.collect::<String>());
    for (edge, (text, values)) in
        system.automata.values().flat_map(|it| it.edges.values()).zip(&cases)
    {
        let (low, high) = system.terms[edge.effects[0]].bounds;
        assert!(values.iter().flatten().all(|value| (low..=high).contains(value)), "{text}");
    }
}

#[test]
fn statements_run_in_order_and_keep_their_words() {
    let system = extended(
        "edge:P:l:m:e{do: nop; x = 2 + y[1]; local k = i; # a comment }
           while k > 0 do local t[2]; k = k - 1 end;
         : do: if i then y[0] = x else i = 1; x = i end}",
    );
    let edge = system.automata.values().flat_map(|it| it.edges.values()).next().unwrap();
    let effects: Vec<String> = edge.effects.iter().map(|&it| bare_term(&system, it)).collect();
    let expected = [
        "x := y[1] + 2",
        "{k := i}",
        "while k > 0 {{t[0] := 0; t[1] := 0}; k := int32(k - 1)}",
        "(i != 0 ? {y[0] := x + 0} : {i := 1; x := i})",
    ];
    assert_eq!(effects, expected);
    assert_eq!(system.show_term(edge.effects[0]), "x = 2 + y[1]");
}

#[test]
fn only_the_listed_processes_wait_for_a_vector() {
    let system = extended(
        "edge:P:l:m:e{do: x = 0; i = 1}
        process:Q\nlocation:Q:l{initial::committed::urgent:}\nedge:Q:l:l:e{provided: 1}
        process:R\nlocation:R:l{initial:}\nedge:R:l:l:e{provided: i == 1 : provded: 0}
        sync:Q@e?:P@e",
    );
    let edges = system.automata.values().flat_map(|it| it.edges.values());
    let roles: Vec<_> = edges.map(|edge| edge.message.as_ref().map(|it| it.role)).collect();
    assert_eq!(roles, [Some(Role::Join), Some(Role::Join), None]);
    let members = system.vectors[0].members.iter().map(|it| (it.automaton.index(), it.weak));
    assert_eq!(members.collect::<Vec<_>>(), [(1, true), (0, false)]);
    let locations = system.automata.values().flat_map(|it| it.locations.values());
    assert_eq!(locations.map(|it| it.urgency).max(), Some(Urgency::Committed));
    let owners = system
        .clocks
        .values()
        .map(|it| it.owner)
        .chain(system.variables.values().map(|it| it.owner));
    assert_eq!(owners.flatten().map(Id::index).collect::<Vec<_>>(), [0]);
    assert_eq!(system.warnings[0].code, "unknown-attribute");
}

#[test]
fn labels_come_from_the_comment_unless_others_are_given() {
    let ask = |labels| {
        let system = read(START, labels).unwrap();
        let places = crate::model::atoms(&system, [system.properties[PropertyId::new(0)].formula]);
        let places: Vec<String> = places.into_iter().map(|it| system.show(it)).collect();
        format!("{}: {}", system.queries.values().next().unwrap().text, places.join(" "))
    };
    assert_eq!(ask(None), "E<> here and there: P.l P.m P.m");
    assert_eq!(ask(Some("there")), "E<> there: P.m");
    assert!(read(START, Some("here,thre")).unwrap_err().to_string().contains("<labels>:1:6"));
}

#[test]
fn what_is_too_large_is_refused() {
    let nested = |open: &str, middle: &str, close: &str, depth: usize| {
        format!("edge:P:l:m:e{{do: {}{middle}{}}}", open.repeat(depth), close.repeat(depth))
    };
    let shapes: [&dyn Fn(usize) -> String; 4] = [
        &|depth| nested("if i then ", "nop", " end", depth),
        &|depth| nested("(", "1", ")", depth).replace("do:", "provided:"),
        &|depth| nested("i + ", "1", "", depth).replace("do:", "provided:"),
        &|depth| nested("a.b[", "1", "]", depth).replace("do:", "provided:"),
    ];
    let refusal = |lines: &str| read(&format!("{START}{lines}"), None).unwrap_err().to_string();
    for shape in shapes {
        extended(&shape(250));
        assert!(refusal(&shape(251)).contains("limit of 250 levels"));
    }
    assert!(refusal(&nested("i = 1; ", "nop", "", 50_000)).contains("limit of 250,000 bytes"));
    assert!(refusal("clock:999999999999:z").contains("limit of 100,000"));
    assert!(refusal("edge:P:l:m:e{do: local v[100000]}").contains("limit of 100,000"));
    assert!(refusal("edge:P:l:m:e{do: i = 10000000000 * 101}").contains("limit of 10^12"));
}

#[test]
fn messages_teach() {
    let lines = [
        "system:again",
        "evnt:f",
        "clock:z",
        "clock:0:z",
        "clock:1:i",
        "int:1:0:3:4:j",
        "process:Q",
        "location:Q:l",
        "location:P:n{initial}",
        "location:P:n{initial:\nlocation:P:o{}",
        "edge:P:l:n:e",
        "edge:P:l:m:f",
        "sync:P@e:P@e",
        "edge:P:l:m:e{provided: i > 0}\nsync:P@e?",
        "edge:P:l:m:e{provided: i > 0 || x > 1}",
        "edge:P:l:m:e{provided: i = 0}",
        "edge:P:l:m:e{provided: (i > 0}",
        "edge:P:l:m:e{provided: 3 > i > 0}",
        "edge:P:l:m:e{provided: y > 0}",
        "edge:P:l:m:e{provided: 2 * x > 0}",
        "edge:P:l:m:e{do: i++}",
        "edge:P:l:m:e{do: i = 0, x = 0}",
        "edge:P:l:m:e{do: i = x}",
        "edge:P:l:m:e{do: if x > 1 then nop end}",
        "edge:P:l:m:e{do: if i then nop}",
        "edge:P:l:m:e{do: local i}",
        "edge:P:l:m:e{do: local v[i]}",
        "edge:P:l:m:e{do: if i then local v end; i = v}",
    ];
    let files = ["process:P".to_owned(), "system:s".to_owned(), START.replace("=here", "=hear")];
    let all = files.into_iter().chain(lines.map(|line| format!("{START}{line}")));
    insta::assert_snapshot!(
        all.map(|text| read(&text, None).unwrap_err().in_brief()).collect::<String>()
    );
}
