//! What all reports have in common, on runs of every kind.

use std::sync::Arc;

use fastrand::Rng;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::marks::can_draw;
use super::text::{self, Look, paint};
use super::timeline::RunWindow;
use super::{FileReport, html, json, name_outcome, vcd};
use crate::base::Time;
use crate::evidence::explain::explain;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{EdgeRef, PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, foreign, model, random_endings, scripted_run, time};
use crate::verify::{Between, Blockage, Finding, Measure, ValueTrace, Verdict, Witness};

/// Visits random runs that show their model's property or query, with where they do.
fn visit_runs(visit: impl Fn(&mut Rng, &Behaviour, PropertyId, Position)) {
    let mut count = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let shapes = [Shape::DENSE, Shape::QUERIES, Shape { dense: false, ..Shape::QUERIES }];
        let system = system(&model(rng, &shapes[seed as usize % shapes.len()]));
        let (id, property) = system.properties.iter().next().unwrap();
        let mut runs = random_endings(rng, &system, system.step / 2, 12);
        rng.shuffle(&mut runs);
        let replayed = runs.iter().flat_map(|run| Behaviour::replay_as(&system, run, property));
        for (at, behaviour) in replayed.filter_map(|it| Some((it.shows(property)?, it))).take(3) {
            visit(rng, &behaviour, id, at);
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn a_row_has_the_truth_of_its_formula_at_every_position() {
    visit_runs(|_, behaviour, id, at| {
        let (system, run) = (behaviour.system(), behaviour.run());
        let formula = system.properties[id].formula;
        if !can_draw(behaviour, formula) {
            return;
        }
        let end = run.length() + run.period();
        let changes = RunWindow::new(behaviour, Time::ZERO, end, at).truth(formula);
        let times = (0..).map(|count| system.step * count / 4).take_while(|&time| time <= end);
        for position in times.flat_map(|time| run.positions(time)) {
            let last = changes.iter().rfind(|change| change.position <= position).unwrap();
            let drawn = if last.position == position { last.there } else { last.after };
            assert_eq!(
                drawn,
                behaviour.holds(formula, position),
                "{position:?}\n{}",
                system.source.text
            );
        }
    });
}

#[test]
fn every_report_takes_every_kind_of_run() {
    visit_runs(|rng, behaviour, id, at| {
        let look = Look { full: rng.bool(), ..Look::of_width(rng.usize(40..170)) };
        let from = time("1/3") * rng.i128(0..30);
        let view = Some((from, from + time("1/7") * rng.i128(0..99)));
        let explanation = explain(behaviour, id, at);
        let mut lines = text::trace(behaviour, &explanation, look);
        lines.extend(text::diagram(behaviour, &explanation, view, look));
        let shown = paint(&lines, false);
        assert!(shown.lines().all(|line| line.width() <= look.width), "{look:?}\n{shown}");

        let page = html::replay_page(behaviour, &[(id, Some(at))]);
        assert_eq!(page.matches(" data-time=").count(), behaviour.run().states.len());
        assert!(!page.contains(r#""axis":[]"#) && !page.contains(r#""end":"0""#));
        let dump = vcd::dump(behaviour, &explanation);
        let mut parser = ::vcd::Parser::new(dump.as_bytes());
        assert!(parser.parse_header().is_ok() && parser.all(|command| command.is_ok()), "{dump}");
    });
}

fn report_first(system: System, finding: Finding) -> FileReport {
    let first = system.properties.ids().next().unwrap();
    FileReport::new(&Arc::new(system), vec![(first, finding)])
}

fn print(file: &FileReport) -> String {
    let lines = super::render_all(file.system.as_ref().unwrap(), &file.answers, Look::FOR_FILES);
    paint(&lines.unwrap(), false)
}

#[test]
fn another_tools_run_is_told_in_its_words_up_to_the_abort() {
    let text = "int[0,2] n; clock x; void bump() { n++; }
process P() { state a; init a;
  trans a -> a { select k : int[1,2]; guard x >= k; assign bump(), x = 0; }; }
system P;";
    let system = foreign(text, &["A[] n < 3"]);
    let run = scripted_run(&system, "1 P>a n=1; 3 P>a#2 n=2; abort 4 P>a");
    let witness = Some(Witness { at: run.position(time("4")), run });
    let file = report_first(system, Finding { witness, ..Finding::new(Verdict::Aborted) });
    insta::assert_snapshot!(print(&file));
    assert!(html::page(&[file]).unwrap().contains("The run aborts at 4, on trying P: a -&gt; a."));
}

#[test]
fn the_members_of_a_vector_are_joined_in_the_chart() {
    let text = "system:s\nevent:a\nevent:b\nprocess:P\nlocation:P:l{initial:}\nlocation:P:m\n\
        edge:P:l:m:a\nprocess:Q\nlocation:Q:l{initial:}\nedge:Q:l:l:b\nsync:P@a:Q@b\n";
    let system = foreign(text, &["E<> P.m"]);
    let run = scripted_run(&system, "1 P>m Q>l; stop 1");
    let witness = Some(Witness { at: run.entry(1), run });
    let file = report_first(system, Finding { witness, ..Finding::new(Verdict::Witnessed) });
    assert_eq!(html::page(&[file]).unwrap().matches(r#"class="message""#).count(), 1);
}

#[test]
fn measured_values_say_whether_they_are_reached() {
    let text = "var n : 0..9; automaton A { clock x, y; location a; initial a; } query q: sup: n, A.x, A.y;";
    let values = [(Some("8"), true), (Some("7/2"), false), (None, false)];
    let values =
        values.map(|(value, attained)| Measure { value: value.map(time), attained }).into();
    let file = report_first(system(text), Finding { values, ..Finding::new(Verdict::Measured) });
    let (id, finding) = &file.answers[0];
    assert_eq!(name_outcome(file.system.as_ref().unwrap(), *id, finding), "measured 8, <7/2, inf");
    let sentences = "  The greatest value of n is 8.\n  \
        A.x stays below 7/2, but comes arbitrarily close to it.\n  A.y has no upper limit.\n";
    assert!(print(&file).contains(sentences), "{}", print(&file));
    let result = &json::describe_check(&[file])["results"][0];
    assert!(result["kind"] == "query" && result["text"] == "sup: n, A.x, A.y");
    let wanted = json!([
        {"value": "8", "attained": true},
        {"value": "7/2", "attained": false},
        {"value": "inf", "attained": false},
    ]);
    assert_eq!(result["values"], wanted);
}

#[test]
fn an_open_value_has_its_two_sides_and_its_run() {
    let system =
        system("automaton A { clock x, y; location a; initial a; } query q: inf: A.x, A.y;");
    let run = scripted_run(&system, "stop 3");
    let witness = Witness { at: run.position(time("3")), run };
    let finding = Finding {
        between: vec![
            Between { reached: Some(time("3")), limit: Some(time("1")) },
            Between::default(),
        ],
        value_traces: vec![
            Some(ValueTrace { witness, value: Some(time("3")), exit: Vec::new() }),
            None,
        ],
        ..Finding::new(Verdict::Inconclusive)
    };
    let file = report_first(system, finding);
    let (id, finding) = &file.answers[0];
    assert_eq!(name_outcome(file.system.as_ref().unwrap(), *id, finding), "inconclusive 1..3, ..");
    assert!(print(&file).contains("The least value of A.x is at most 3 and at least 1.\n\n"));
    assert!(print(&file).contains("On this run, A.x is 3 at time 3."), "{}", print(&file));
    let between = &json::describe_check(&[file])["results"][0]["between"];
    assert_eq!([&between[0]["reached"], &between[0]["limit"]], ["3", "1"]);
    assert_eq!(between[0]["trace"]["end"]["value"], "3");
    assert_eq!(between[1], json!({"reached": null, "limit": null}));
}

#[test]
fn what_is_never_reached_is_explained_and_drawn_in_grey() {
    let system = system(
        "automaton A { location a, b, c; initial a; a -> b; c -> a; }
         automaton B { location a; initial a; } reachable r: A.c;",
    );
    let (automaton, own) = system.automata.iter().next().unwrap();
    let blockage = Blockage {
        sentences: vec!["No edge enters <c>.".into()],
        unreached: vec![(automaton, own.locations.ids().last().unwrap())],
        unfired: vec![EdgeRef { automaton, edge: own.edges.ids().last().unwrap() }],
    };
    let files = [report_first(system, Finding { blockage, ..Finding::new(Verdict::Unreachable) })];
    assert!(print(&files[0]).contains("No edge enters <c>."));
    assert_eq!(
        json::describe_check(&files)["results"][0]["explanation"],
        json!(["No edge enters <c>."])
    );
    let page = html::page(&files).unwrap();
    for part in ["enters &lt;c&gt;.", r#"never" data-location="2""#, r#"never" data-edge="1""#] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!([" never\"", "<figure>"].map(|it| page.matches(it).count()), [2, 1]);
}

#[test]
fn only_no_delta_or_a_query_makes_format_2() {
    let format = |texts: &[&str]| {
        let files =
            texts.iter().map(|text| report_first(system(text), Finding::new(Verdict::Proved)));
        json::describe_check(&Vec::from_iter(files))["format"].clone()
    };
    let old = "delta 1; signal b; property p: b; query unasked: E<> b;";
    let (dense, query) = ("signal b; property p: b;", "delta 1; signal b; query q: A[] b;");
    assert_eq!([format(&[old]), format(&[old, old])], [1, 1]);
    assert_eq!([format(&[dense]), format(&[query]), format(&[old, dense])], [2, 2, 2]);
}
