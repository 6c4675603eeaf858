//! `region`: known regions, the normal form, the text, mistakes and exit statuses.

use std::fs;

use serde_json::{Map, Value};
use z3::{SatResult, Solver};

use crate::support::{Ran, Scratch, project, run, send_signal};

const LISTS: [&str; 4] = ["holds", "fails", "other", "unknown"];

fn prepare() -> Scratch {
    let scratch = Scratch::with(&["deadline.tam"]);
    for entry in fs::read_dir(project("tests/regions")).unwrap().map(Result::unwrap) {
        scratch.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    scratch
}

/// Its arguments are split as by a shell.
fn region(scratch: &Scratch, arguments: &str) -> Ran {
    scratch.command("region").args(shell_words::split(arguments).unwrap()).output().unwrap().into()
}

/// A formula of linear comparisons in SMT-LIB. Operators are split off from the weakest on.
fn translate(text: &str) -> String {
    let text = text.trim();
    for operator in [" or ", " and ", "!=", "==", "<=", ">=", "<", ">", "+", "-", "*", "/"] {
        let is_outside =
            |at: usize| text[..at].matches('(').count() == text[..at].matches(')').count();
        if let Some((at, _)) = text.rmatch_indices(operator).find(|it| is_outside(it.0)) {
            let name = operator.trim().replace("==", "=").replace("!=", "distinct");
            return format!(
                "({name} {} {})",
                translate(&text[..at]),
                translate(&text[at + operator.len()..])
            );
        }
    }
    match text.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
        Some(inner) => translate(inner),
        None if text.parse::<u64>().is_ok() => format!("{text}.0"),
        None => text.to_owned(),
    }
}

/// Decides claims about the points of a box.
struct Judge(String);

impl Judge {
    fn new(options: &str) -> Judge {
        let mut opening = String::new();
        for (name, range) in options.split(' ').filter_map(|it| it.split_once('=')) {
            let (low, high) = range.split_once("..").unwrap();
            opening += &match options.contains("--whole") {
                true => format!(
                    "(declare-const {name}! Int) (define-fun {name} () Real (to_real {name}!))"
                ),
                false => format!("(declare-const {name} Real)"),
            };
            opening += &format!("(assert (<= {} {name} {}))", translate(low), translate(high));
        }
        Judge(opening)
    }

    fn is_possible(&self, claim: &str) -> bool {
        // A current Z3 remembers declarations past `pop`, so each claim has its own solver.
        let solver = Solver::new();
        solver.load_smtlib2(format!("{} (assert {claim})", self.0)).unwrap();
        let answer = solver.check();
        assert_ne!(answer, SatResult::Unknown);
        answer == SatResult::Sat
    }
}

fn read_number(value: &Value) -> String {
    let text = value.as_str().unwrap();
    text.strip_prefix('-').map_or_else(|| translate(text), |it| format!("(- {})", translate(it)))
}

fn list_terms(terms: &Map<String, Value>, operator: &str) -> String {
    terms.iter().map(|(name, it)| format!(" ({operator} {name} {})", read_number(it))).collect()
}

fn list_constraints(piece: &Value) -> Vec<String> {
    let read = |it: &Value| {
        let relation = it["relation"].as_str().unwrap().replace("==", "=");
        let terms = list_terms(it["terms"].as_object().unwrap(), "*");
        format!("({relation} (+ 0.0{terms}) {})", read_number(&it["value"]))
    };
    piece["constraints"].as_array().unwrap().iter().map(read).collect()
}

fn all_of(claims: &[String]) -> String {
    format!("(and true {})", claims.join(" "))
}

fn any_of<'a>(pieces: impl IntoIterator<Item = &'a Value>) -> String {
    format!(
        "(or false {})",
        String::from_iter(pieces.into_iter().map(|it| all_of(&list_constraints(it))))
    )
}

/// The lists divide the box, and each piece has a point of its own and needs each of its constraints.
fn require_normal_form(judge: &Judge, document: &Value) {
    let lists = LISTS.map(|it| document[it].as_array().unwrap());
    let count = String::from_iter(lists.map(|it| format!("(ite {} 1 0)", any_of(it))));
    assert!(!judge.is_possible(&format!("(distinct 1 (+ {count}))")), "{document:#}");
    for (list, piece) in lists.iter().flat_map(|list| list.iter().map(move |it| (list, it))) {
        let (own, others) =
            (list_constraints(piece), any_of(list.iter().filter(|it| *it != piece)));
        let example = list_terms(piece["example"].as_object().unwrap(), "=");
        assert!(
            judge.is_possible(&format!("(and {example} {} (not {others}))", all_of(&own))),
            "{piece:#}"
        );
        for at in 0..own.len() {
            let mut beyond = own.clone();
            beyond[at] = format!("(not {})", own[at]);
            assert!(judge.is_possible(&all_of(&beyond)), "{} is needless in {piece:#}", own[at]);
        }
    }
}

#[test]
fn each_known_region_is_found_exactly() {
    let scratch = prepare();
    for line in scratch.read("expected.tsv").lines().skip(1) {
        let [model, property, options, holds, complete, _] = Vec::from_iter(line.split('\t'))[..]
        else {
            panic!("{line}")
        };
        let timeout = if complete == "yes" { 900 } else { 2 };
        let ran = region(
            &scratch,
            &format!("{model} -p {property} {options} --format json --timeout {timeout}"),
        );
        let (document, judge, holds) = (ran.json(), Judge::new(options), translate(holds));
        let [good, bad] = ["holds", "fails"].map(|it| any_of(document[it].as_array().unwrap()));
        let text = translate(document["text"].as_str().unwrap());
        let is_wrong =
            format!("(or (and {good} (not {holds})) (and {bad} {holds}) (distinct {good} {text}))");
        assert!(!judge.is_possible(&is_wrong), "{line}\n{}", document["text"]);
        assert_eq!([&document["format"], &document["certified"]], [&Value::from(3), &true.into()]);
        if complete == "yes" {
            assert!(
                !judge.is_possible(&format!("(distinct {good} {holds})")),
                "{line}\n{document:#}"
            );
            assert_eq!(document["complete"], true, "{line}");
            require_normal_form(&judge, &document);
            ran.exits(0);
        } else {
            let all = any_of(LISTS.iter().flat_map(|it| document[it].as_array().unwrap()));
            assert!(!judge.is_possible(&format!("(not {all})")), "{line}");
            ran.exits(if document["complete"] == true { 0 } else { 3 });
        }
    }
}

#[test]
fn the_text_has_the_condition_the_slack_and_each_way_to_fail() {
    let scratch = prepare();
    region(&scratch, "deadline.tam -p by_deadline --vary D=1..12 --vary RUN=1..8")
        .exits(0)
        .prints(
            "by_deadline holds exactly when D >= RUN + 3 The box is D in 1..12 and RUN in 1..8.",
        )
        .prints("· @ ✓")
        .prints("D = 7 cannot fall (just below 7 it fails) RUN = 4 cannot rise")
        .prints("The way to fail: D < RUN + 3 With D = 7, RUN = 5: by_deadline violated")
        .prints("was due by");
    region(&scratch, "upper-only.tam -p arrives --vary U=1..")
        .prints("arrives holds exactly when 2 <= U < 5")
        .prints("U = 3 can fall by 1 (just below 2 it fails), and can rise by less than 2 (at 5 it fails)")
        .prints("Way 1 of 2 to fail: U < 2 With U = 1:")
        .prints("Way 2 of 2 to fail: U >= 5 With U = 5:");
    region(&scratch, "lasso.tam --vary P=5..9 --vary Q=3..9 --whole")
        .prints("leaves holds exactly when P != Q")
        .prints("The file's own values lie outside the box: P = 4, Q = 4.");
}

#[test]
fn what_is_neither_true_nor_false_is_said_so() {
    let scratch = prepare();
    let text = "const A = 2, B = 3, IDLE = 1;
        automaton M { clock x; location a, b, c; initial a; invariant a: x <= A; a -> b when x >= 1;
            b -> c when x >= IDLE + 100; }
        property soon: M.a implies eventually[0,B] M.b;";
    scratch.write("m.tam", text);
    let arguments = "m.tam --vary A=1/2..5 --vary B=-1..5 --vary IDLE=0..3";
    (region(&scratch, arguments).exits(0).prints("Within it, IDLE does not matter."))
        .prints("soon has an invalid model when B < 0")
        .prints("soon is vacuous when A < 1 and B >= 0");
    let document = region(&scratch, &format!("{arguments} --format json")).json();
    let verdicts = document["other"].as_array().unwrap().iter().map(|it| &it["verdict"]);
    assert!(verdicts.eq(["invalid", "vacuous"]), "{document:#}");
    region(&scratch, "m.tam --vary A=1/2..2 --everywhere").exits(3);
}

#[test]
fn the_status_says_whether_it_holds_somewhere_or_everywhere() {
    let scratch = prepare();
    for (range, status, if_everywhere) in [("1..5", 0, 1), ("4..", 0, 0), ("1..3", 1, 1)] {
        region(&scratch, &format!("prefix.tam --vary L={range}")).exits(status);
        region(&scratch, &format!("prefix.tam --vary L={range} --everywhere")).exits(if_everywhere);
    }
    region(&scratch, "prefix.tam --vary L=1..5 --vary U=1..5 --where '2*U < L' --everywhere")
        .exits(0)
        .prints("safe holds in all of the box");
}

#[test]
fn each_trace_is_replayed_at_its_own_example() {
    let scratch = prepare();
    let ran = region(&scratch, "upper-only.tam -p arrives --vary U=1..8 --format json");
    scratch.write("all.json", &ran.out);
    scratch.write("one.json", ran.json()["fails"][1].to_string());
    let results =
        scratch.run("replay upper-only.tam all.json -p arrives --format json").exits(1).json();
    let values = results["results"].as_array().unwrap().iter().map(|it| &it["set"]["U"]);
    assert!(values.eq(["1", "5"]), "{results:#}");
    scratch.run("replay upper-only.tam one.json").exits(1).prints("With U = 5:");
    scratch.run("replay upper-only.tam one.json --set U=3").refuses("is not a");
}

#[test]
fn a_signal_leaves_what_is_known() {
    let scratch = prepare();
    let ranges =
        "--vary GAP=3..10 --vary WORK1=1..8 --vary WORK2=1..8 --vary WORK3=1..8 --vary LIMIT=5..25";
    let arguments =
        format!("region pipeline.tam -p flows {ranges} --timeout 100000 --format json --verbose");
    let mut child = scratch.command(&arguments).spawn().unwrap();
    let mut progress = [0; 8];
    std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut progress).unwrap();
    send_signal("TERM", child.id());
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(3);
    assert!(
        ran.err.contains("% of the box decided") && ran.err.contains("interrupted"),
        "{}",
        ran.err
    );
    assert_eq!(ran.json()["complete"], false);
}

#[test]
fn mistakes_are_refused_with_their_place() {
    let scratch = prepare();
    let both = "prefix.tam --vary U=1..5 --vary L=1..5";
    for (cut, message) in [
        ("U * L <= 3", "this is not linear --> <where>:1:1"),
        ("U <= LL + 1", "`LL` is not one of the varied constants --> <where>:1:6"),
        ("U != L", "this is not a linear constraint"),
        ("U < 1 or L < 1", "this is not a linear constraint"),
        ("U <", "<where>:1:"),
        ("U < 2; const X = 1", "this is not one constraint"),
        ("U / 0 < 2", "division by zero"),
        ("U < 100000000000000000000000", "too large"),
        ("U > L + 4", "the box is empty: no point has U in 1..5 and L in 1..5 and U > L + 4"),
    ] {
        region(&scratch, &format!("{both} --where '{cut}'")).refuses(message);
    }
    for (arguments, message) in [
        ("prefix.tam --vary U=5..1", "the box is empty; write 1..5"),
        ("prefix.tam --vary U=1/4..3/4 --whole", "no whole number lies in 1/4..3/4"),
        ("prefix.tam --vary U=1..5:2", "a range with no step"),
        ("prefix.tam --vary U=1..10000000000000", "passes the limit"),
        ("prefix.tam --vary V=1..5", "cannot vary `V`"),
        ("prefix.tam --vary U=1..5 --vary U=1..2", "`U` is varied twice"),
        ("prefix.tam --vary U=1..5 --set U=2", "U is both given a value and varied"),
        ("deadline.tam -p by_deadline --vary delta=0..1", "delta can vary only above 0"),
        ("fischer-five.tam --vary WORKERS=2..3", "fischer-five.tam:"),
        ("upper-only.tam --vary U=1..5", "choose a property"),
        (
            "upper-only.tam --vary U=1..5 --query 'sup: A.x'",
            "ask `A[] x <= LIMIT` and vary `LIMIT`",
        ),
    ] {
        region(&scratch, arguments).refuses(message);
    }
    region(&scratch, &format!("prefix.tam {}", "--vary U=1..2 ".repeat(9))).refuses("at most 8");
}

#[test]
fn sweep_and_tighten_point_to_it_where_it_applies() {
    let advice =
        "`tamtl region` gives the exact condition, with --property by_deadline --vary D=6..8.";
    run("sweep deadline.tam --vary D=8,6").prints(advice);
    run("tighten deadline.tam -p by_deadline --vary D=6..8").prints(advice);
    for arguments in ["fischer.tam -p mutex --vary N=1,2", "deadline.tam --vary bound=9,10"] {
        assert!(!run(&format!("sweep {arguments}")).out.contains("region"));
    }
}

#[test]
fn a_varied_reset_is_not_taken_for_a_twins_fixed_one() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "twins.xta",
        "const int A = 0; process P(const int d) { clock x; state a, b, c; init a;
         trans a -> b { assign x = d; }, b -> c { guard x >= 4; }; } P1 = P(1); P2 = P(A); system P1, P2;",
    );
    let property = "(P1.a implies always[0,2) not P1.c) and (P2.a implies always[0,2) not P2.c)";
    scratch.write("twins.tam", format!("import \"twins.xta\"; property p: {property};"));
    assert_eq!(region(&scratch, "twins.tam --vary A=0..6 --format json").json()["text"], "A <= 2");
}

#[test]
fn whole_ranges_may_have_no_end() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "wide.xta",
        "const int A = 3, B = 2, C = 1; process P() { clock x; state a { x <= B }, b; init a;
         trans a -> b { guard x >= A && x >= C; }; } system P;",
    );
    let options =
        "wide.xta --query 'E<> P.b' --vary A=0.. --vary B=0.. --vary C=0..10000 --format json";
    assert_eq!(region(&scratch, options).json()["complete"], true);
}

#[test]
fn instances_that_differ_are_no_point_of_the_box() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "mixed.tam",
        "automaton P[i in 1..2] { const D = 2 * i; clock x; location a, b; initial a; invariant a: x <= D; a -> b; }
         property p: initially eventually[0,3] (P[1].b and P[2].b);",
    );
    let document = region(&scratch, "mixed.tam --vary P.D=1..6 --format json").json();
    assert_eq!((&document["text"], &document["own"]["answer"]), (&"P.D <= 3".into(), &Value::Null));
}
