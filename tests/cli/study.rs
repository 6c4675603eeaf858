//! `sweep` and `tighten`.

use serde_json::{Value, json};

use crate::support::{Scratch, run};

/// Time stops below `LIMIT` = 3. From there on the property holds if `D` is at least `LIMIT`.
const DOOR: &str = "
    delta 1; const LIMIT = 5; const D = 5;
    automaton Door {
      clock x; location open, shut; initial open;
      invariant open: x <= LIMIT;
      open -> shut when x >= 3;
    }
    property shuts: eventually[0,D] Door.shut;
    reachable slow: Door.open and once[D,D] true;";

/// Each point's values and verdicts, on one line.
fn list_points(documents: Vec<Value>) -> Vec<String> {
    let line = |document: &Value| {
        let values = document["set"].as_object().unwrap().values();
        let verdicts = document["results"].as_array().unwrap().iter().map(|it| &it["verdict"]);
        values.chain(verdicts).map(|it| it.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let mut lines: Vec<_> = documents.iter().map(line).collect();
    lines.sort();
    lines
}

#[test]
fn the_border_of_fischer_moves_with_delta() {
    let sweep = |options: &str| {
        let command = format!("sweep fischer.tam -p mutex --set N=2 --format json {options}");
        list_points(run(&command).json_lines())
    };
    let coarse = sweep("--vary WAIT=7,9 --vary delta=1 --timeout 300");
    assert_eq!(coarse, ["7 1 violated", "9 1 proved"]);
    assert_eq!(sweep("--vary WAIT=8 --vary delta=1/2 --timeout 300"), ["8 1/2 violated"]);
    // This holds by a tie, so the search for a proof may use all the time that it is given.
    let tie = sweep("--vary WAIT=8 --vary delta=1 --timeout 3");
    assert!(tie.len() == 1 && tie[0] != "8 1 violated", "{tie:?}");
}

#[test]
fn shards_together_equal_the_whole() {
    let sweep = |shard: &str| {
        run(&format!("sweep deadline.tam --vary D=5..8 --vary RUN=3,4 --format json {shard}"))
            .json_lines()
    };
    let whole = list_points(sweep(""));
    assert_eq!(whole.len(), 8);
    assert_eq!(
        list_points((1..=3).flat_map(|i| sweep(&format!("--shard {i}/3"))).collect()),
        whole
    );
    assert!(sweep("--shard 9/9").is_empty());
}

#[test]
fn an_invalid_point_is_marked_in_each_format_and_the_sweep_goes_on() {
    let scratch = Scratch::with(&["deadline.tam"]);
    let sweep = "sweep deadline.tam -p by_deadline --vary D=-1,6,7 --vary RUN=4,3 --jobs 1";
    let text = scratch.run(&format!("{sweep} --html map.html")).exits(1);
    let text =
        text.prints("D RUN by_deadline -1 4 invalid (line ").prints("6 4 violated 6 3 proved");
    text.prints("RUN \\ D -1 6 7 4 – ✗ ✓ 3 – ✓ ✓").prints("4 of 6 points checked, 2 invalid.");
    assert!(scratch.read("map.html").contains("D=6 RUN=4: violated"));

    let csv = scratch.run(&format!("{sweep} --format csv")).out;
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    assert_eq!(
        reader.headers().unwrap().iter().take(8).collect::<Vec<_>>(),
        ["D", "RUN", "property", "verdict", "within", "apart", "warnings", "reason"]
    );
    let verdicts: Vec<_> = reader.records().map(|row| row.unwrap()[3].to_string()).collect();
    assert_eq!(verdicts, ["invalid", "invalid", "violated", "proved", "proved", "proved"]);

    let first = &scratch.run(&format!("{sweep} --format json")).json_lines()[0];
    assert!(first["invalid"].is_string() && first["results"] == json!([]));
}

#[test]
fn a_trace_is_tried_on_the_next_value_but_not_under_a_lower_bound() {
    let lines =
        run("sweep deadline.tam -p by_deadline --vary D=6,5 -j 1 --format json").json_lines();
    assert_eq!(lines[1]["results"][0]["method"], "replay of an earlier trace");
    let options = "-p by_deadline --set D=6 --method bounded --vary bound=20,3 -j 1 --format json";
    let points = list_points(run(&format!("sweep deadline.tam {options}")).json_lines());
    assert_eq!(points, ["20 violated", "3 bounded"]);
}

#[test]
fn a_hollow_pass_is_marked_in_a_sweep() {
    let model = "delta 1; const T = 1; signal n : 0..2; signal on; property p: n > T implies on;";
    let sweep =
        |format| Scratch::with(&[]).feed(&format!("sweep - --vary T=1,2 --format {format}"), model);
    sweep("table").prints("2 proved*").prints("* Comes with a warning (");
    sweep("csv").prints("2,p,proved,,1,trigger-never-occurs,");
}

#[test]
fn mistakes_in_a_sweep_are_refused_before_it_starts() {
    for (options, reason) in [
        ("--vary FECTH=1..2", "did you mean `FETCH`?"),
        ("--vary D=1..2 -p by_dealine", "did you mean `by_deadline`?"),
        ("--vary D=1..2 --set RUM=1", "did you mean `RUN`?"),
        ("--vary D=9..1", "write 1..9"),
        ("--vary D=1..9:0", "above 0"),
        ("--vary D=1..2 --vary D=3", "varied twice"),
        ("--vary D=1..2 --set D=3", "both given a value and varied"),
        ("--vary D=1..1000 --vary RUN=1..1000", "more than 100000 points"),
        ("--vary D=1..2 --shard 0/2", "from 1 to N"),
        ("--vary D=1..2 --format map", "two parameters"),
        ("--vary D=1..2 --html no/map.html", "cannot write"),
    ] {
        run(&format!("sweep deadline.tam {options}")).refuses(reason);
    }
    let typo = "delta 1; const T = 1; signal on; property p: once[0,T] onn;";
    Scratch::with(&[]).feed("sweep - --vary T=1..3", typo).refuses("did you mean `on`?");
}

#[test]
fn the_deadline_tightens_to_seven() {
    let tighten = "tighten deadline.tam --property by_deadline --vary D=1..40";
    let document = run(&format!("{tighten} --format json")).exits(0).json();
    assert_eq!(
        json!([document["value"], document["fails_at"], document["proved"]]),
        json!(["7", "6", true])
    );
    let (holds, fails) = (&document["results"][0], &document["results"][1]);
    assert_eq!((&holds["verdict"], &holds["set"]), (&json!("proved"), &json!({"D": "7"})));
    assert!(fails["verdict"] == "violated" && fails["trace"].is_object());
    assert!(document["checked"].as_array().unwrap().len() <= 8);
    run(tighten)
        .exits(0)
        .prints("Border at D = 7")
        .prints("was due by")
        .prints("assumes a single border");
}

#[test]
fn tighten_runs_either_way_and_in_fractions() {
    let tighten =
        |options: &str| run(&format!("tighten deadline.tam --format json {options}")).json();
    assert_eq!(tighten("-p by_deadline --set D=10 --vary RUN=1..20")["value"], "7");
    assert_eq!(tighten("-p before_deadline --vary D=6..9:1/2")["value"], "15/2");
    assert_eq!(tighten("-p by_deadline --vary D=20,3,9,5")["value"], "9");
}

#[test]
fn a_range_without_a_border_has_no_value() {
    for (range, status, conclusion) in
        [("8..12", 0, "holds"), ("1..5", 1, "fails"), ("-5..-1", 2, "undecided")]
    {
        let ran =
            run(&format!("tighten deadline.tam -p by_deadline --vary D={range} --format json"));
        let document = ran.exits(status).json();
        assert_eq!(document.get("value"), Some(&Value::Null));
        assert_eq!(document["conclusion"], conclusion);
    }
}

#[test]
fn a_vacuous_stretch_is_reported_and_is_no_border() {
    let tighten = |options: &str| Scratch::with(&[]).feed(&format!("tighten - {options}"), DOOR);
    tighten("-p shuts --vary LIMIT=1..12")
        .exits(0)
        .prints("proved at 5 and violated at 6")
        .prints("is vacuous");
    let document = tighten("-p shuts --vary LIMIT=1..5 --format json").exits(3).json();
    assert_eq!(document["value"], Value::Null);
    assert_eq!(document["stretches"][0], json!({"from": "1", "to": "2", "verdict": "vacuous"}));
    tighten("-p slow --vary D=1..12")
        .exits(0)
        .prints("slow is witnessed at 4 and unreachable at 5");
}

#[test]
fn a_bounded_border_is_not_called_a_proof() {
    let tighten = "tighten deadline.tam -p by_deadline --vary D=5..8 --method bounded --bound 14";
    let ran = run(tighten).exits(0).prints("bounded (not a proof) at 7");
    assert!(!ran.out.contains("proved"));
    assert_eq!(run(&format!("{tighten} --format json")).json()["proved"], false);
    let strict = run(&format!("{tighten} --format json --require-proof")).exits(3);
    assert_eq!(strict.json()["value"], Value::Null);
}

#[test]
fn tighten_looks_between_ends_that_agree() {
    let model = "delta 1; const K = 0; signal s; property p: K < 8 or K > 12 or s;";
    let tighten =
        |range: &str| Scratch::with(&[]).feed(&format!("tighten - --vary K={range}"), model);
    tighten("1..20").exits(0).prints("proved at 7 and violated at 8").prints("not the only border");
    tighten("13..40").exits(0).prints("19 of 28").prints("`tamtl sweep`");
    tighten("1..7").exits(0).prints("proved at every value");
}
