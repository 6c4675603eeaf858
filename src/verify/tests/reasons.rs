//! The reasons for `unreachable`: their words on known models, and their truth on random ones.

use std::sync::Arc;

use super::check;
use crate::base::{Id, Stop};
use crate::engines::{Answer, Goal};
use crate::model::{PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Case, Shape, all_prefixes, cases, foreign, pick};
use crate::verify::{Checker, Engine, Settings, Technique, Verdict};

fn explain(text: &str) -> String {
    let finding = check(text, Settings::default());
    assert_eq!(finding.verdict, Verdict::Unreachable, "{text}");
    finding.blockage.sentences.join("\n")
}

fn explain_foreign(text: &str, query: &str) -> String {
    let checker = Checker::new(Arc::new(foreign(text, &[query])), Settings::default());
    checker.check(PropertyId::new(0), &[], &Stop::default()).unwrap().blockage.sentences.join("\n")
}

#[test]
fn each_kind_of_obstacle_has_its_words() {
    let one = |body: &str, goal: &str| {
        format!(
            "var n : 0..3 = 0; var on : bool = false; chan go;
             automaton P {{ clock x; location a, b, c; initial a;\n{body} }}\n{goal};"
        )
    };
    let other = "automaton Q { location d, e; initial d; d -> e when P.b; }\nreachable r:";
    let models = [
        include_str!("../../../tests/cases/reasons/late-ack.tam").to_owned(),
        one("a -> a when n < 2 do n = n + 1; a -> b when x > 1 and n == 3;", "reachable r: P.b"),
        one("a -> b when on; c -> a do on = true;", "query r: E<> P.b and n == 0"),
        one("a -> b when on;", "reachable r: P.c or P.b"),
        one("a -> b send go;", "reachable r: eventually[0,3] go"),
        one("a -> b do n = 3; b -> c do n = n + 1;", "reachable r: P.c"),
        one("invariant b: x <= 1; a -> b when x > 2;", "reachable r: P.b"),
        one("invariant b: x <= 1; a -> b reset x;", "reachable r: P.b"),
        one("invariant a: x <= 4; a -> b;", "query r: E<> P.a and n == 0 and P.x > 5"),
        one("a -> b; a -> c when Q.d;", &format!("{other} P.c and n == 0 and Q.e")),
        one("invariant a: x <= 4; a -> b;", "query r: E[] P.a"),
        "signal p, q, s : bool;\nassume one: p implies q;\nassume two: s implies p;\n\
         assume three: not q;\nreachable r: p;"
            .to_owned(),
    ];
    let oven =
        explain_foreign(include_str!("../../../tests/cases/reasons/oven.xta"), "E<> Oven.done");
    let told = [oven].into_iter().chain(models.iter().map(|it| explain(it)));
    insta::assert_snapshot!(told.collect::<Vec<_>>().join("\n\n"));
}

#[test]
fn a_reason_blames_nothing_that_is_not_to_blame() {
    let other_bound = explain(
        "var busy : bool = true;
         automaton P { clock x, y; location a, b, c; initial a; invariant a: y <= 100 and (busy implies x <= 3);
           a -> b when x >= 5; a -> c do busy = false; } reachable r: P.b;",
    );
    assert!(other_bound.ends_with("`P.x` is at most 3 there."), "{other_bound}");
    let switched_off = explain(
        "const ON = false; chan go; automaton P { location a, b; initial a; a -> b send go; }
         automaton Q { location a; initial a; a -> a when ON receive go; } reachable r: P.b;",
    );
    assert!(switched_off.ends_with("the constants make false do not count."), "{switched_off}");
    let on_a_border = explain(
        "delta 1; clock g; automaton P { location a; initial a; invariant a: g < 3; }
         automaton Q { location a, b; initial a; a -> b when g >= 3 reset g; b -> b when g >= 1 reset g; }
         reachable r: Q.b and Q.a;",
    );
    assert_eq!(on_a_border, "`Q.b` and `Q.a` never hold together.");
}

/// The conditions that a sentence says never hold.
fn list_claims(sentence: &str) -> Vec<String> {
    let pieces: Vec<&str> = sentence.split('`').collect();
    // The words after each quotation, with the quotation itself.
    let quotes: Vec<_> = pieces[1..].chunks(2).map(|it| (format!("({})", it[0]), it[1])).collect();
    let (mut claims, mut given) = (Vec::new(), "true".to_owned());
    for (at, (quote, words)) in quotes.iter().enumerate() {
        let next = |by: usize| quotes[at + by].0.as_str();
        let limit = [
            (" is at most ", ">"),
            (" stays below ", ">="),
            (" is at least ", "<"),
            (" stays above ", "<="),
        ];
        let limit = limit.iter().find_map(|(it, beyond)| Some((words.strip_prefix(it)?, beyond)));
        if let Some((rest, beyond)) = limit {
            let value = rest.split(' ').next().unwrap().trim_end_matches(['.', ',']);
            claims.push(format!("{given} and {} {beyond} {value}", pieces[2 * at + 1]));
        } else if words.starts_with(" never holds") || sentence.contains(" is never reached") {
            claims.push(quote.clone());
        } else if words.starts_with(", which never holds") {
            given = next(1).to_owned();
            claims.push(format!("{quote} and {given}"));
        } else if *words == ", but " {
            claims.push(format!("{quote} and {}", next(1)));
        } else if words.starts_with(" must be left by") {
            claims.push(format!("{quote} and not {}", next(1)));
        } else if words.starts_with(" never hold together") {
            let parts =
                quotes[..=at].iter().map(|it| it.0.as_str()).filter(|it| !it.contains("->"));
            let is_location = |it: &&str| it.contains('.') && !it.contains(' ');
            given = Vec::from_iter(parts.clone().filter(is_location).chain(["true"])).join(" and ");
            claims.push(Vec::from_iter(parts).join(" and "));
        }
    }
    claims
}

/// Each location, and some conjunctions of locations and guards.
fn list_conditions(Case { system, rng, .. }: &mut Case) -> Vec<String> {
    let automata = system.automata.values();
    let places: Vec<_> = (automata.clone())
        .flat_map(|it| {
            it.locations.values().map(|location| format!("{}.{}", it.name, location.name))
        })
        .collect();
    let guards = automata.flat_map(|it| it.edges.values()).filter_map(|it| it.guard);
    let atoms =
        [places.clone(), guards.map(|it| format!("({})", system.show(it))).collect()].concat();
    let conjunction = |_| {
        [pick(rng, &places), pick(rng, &atoms), pick(rng, &atoms)].map(String::as_str).join(" and ")
    };
    [places.clone(), (0..3).map(conjunction).collect()].concat()
}

fn with_queries(text: &str, conditions: &[String]) -> (System, Vec<PropertyId>) {
    let query = |(at, it)| format!("query asked{at}: E<> {it};\n");
    let system =
        system(&(text.to_owned() + &conditions.iter().enumerate().map(query).collect::<String>()));
    let asked = system.properties.ids().skip(1).collect();
    (system, asked)
}

#[test]
fn each_claim_of_a_reason_is_proved_as_a_query_and_no_run_comes_where_none_is_said_to() {
    let plain = Settings {
        engines: vec![Engine::Zones],
        without: Technique::OPTIONAL.to_vec(),
        ..Settings::default()
    };
    let (stop, mut counts) = (Stop::default(), [0; 2]);
    for mut case in
        cases(18, &[Shape::QUERIES, Shape::DENSE, Shape { dense: false, ..Shape::QUERIES }])
    {
        let conditions = list_conditions(&mut case);
        let (asking, asked) = with_queries(&case.text, &conditions);
        let (checker, mut claims) =
            (Checker::new(Arc::new(asking), Settings::default()), Vec::new());
        let runs = all_prefixes(&case.system, case.system.step / 2, case.system.step * 6, 100);
        for id in asked {
            let finding = checker.check(id, &[], &stop).unwrap();
            let blockage = finding.blockage;
            assert_eq!(finding.verdict == Verdict::Unreachable, !blockage.sentences.is_empty());
            for state in runs.iter().flat_map(|it| &it.states) {
                let is_told = blockage.unreached.iter().any(|it| state.locations[it.0] == it.1)
                    || state.edges.iter().any(|it| blockage.unfired.contains(it));
                assert!(!is_told, "{blockage:?}\n{}", case.text);
            }
            counts[0] += blockage.sentences.iter().filter(|it| it.contains(" needs ")).count();
            claims.extend(blockage.sentences.iter().flat_map(|it| list_claims(it)));
        }
        claims.sort();
        claims.dedup();
        counts[1] += claims.len();
        let (claiming, asked) = with_queries(&case.text, &claims);
        let checker = Checker::new(Arc::new(claiming), plain.clone());
        for (id, claim) in asked.into_iter().zip(&claims) {
            let goal = Goal::Query(id);
            let answer = checker.decide(&checker.system, &plain, goal, &stop).unwrap().answer;
            assert!(matches!(answer, Answer::Impossible { .. }), "{claim}\n{}", case.text);
        }
    }
    assert!(counts[0] > 10 && counts[1] > 40, "{counts:?}");
}

#[test]
fn a_warning_has_the_same_reason_as_its_hint() {
    let text = include_str!("../../../tests/cases/reasons/late-ack.tam")
        .replace("reachable works: C.ok", "property p: C.ok implies S.done");
    let lint =
        Checker::new(Arc::new(system(&text)), Settings::default()).lint(&Stop::default()).unwrap();
    let warnings = [check(&text, Settings::default()).warnings, lint.warnings].concat();
    for code in ["trigger-never-occurs", "location-in-no-behaviour", "edge-in-no-behaviour"] {
        let mut hints = warnings.iter().filter(|it| it.code == code).map(|it| &it.hint).peekable();
        assert!(hints.peek().is_some(), "{code}");
        hints.for_each(|it| {
            assert!(it.contains("`C.wait` must be left by `C.x <= 4` (line 3)"), "{it}")
        });
    }
}
