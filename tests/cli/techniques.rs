//! `--jobs`, `--without`, `--memory` and `statistics`; and reductions in each other's company.

use crate::support::{Scratch, run};

/// Two symmetric processes that wake once a counter has kept the search busy past its prelude.
fn after_a_long_count(process: &str) -> Scratch {
    let scratch = Scratch::with(&[]);
    let counter = "process C() { state s, t; init s;
        trans s -> s { guard c < 3000; assign c++; }, s -> t { guard c == 3000; sync b!; }; }";
    let text = format!(
        "int[0,3000] c; broadcast chan b; process P(const int[1,2] i) {{ {process} }} {counter} system P, C;"
    );
    scratch.write("m.xta", text);
    scratch
}

const NO_HELPERS: &str = "--without guided --without random-walk --without slice --timeout 300";

#[test]
fn statistics_name_each_strategy_and_reduction_and_without_leaves_them_out() {
    let check = |flags: &str| {
        let line = format!(
            "check fischer.tam -p mutex --set N=7 --delta 0 --jobs 1 --timeout 300 {flags} --format json"
        );
        run(&line).exits(0).json()["results"][0]["statistics"].clone()
    };
    let (reduced, plain) = (check(""), check("--without all"));
    assert_eq!(reduced["strategies"][0]["reductions"]["symmetry"], 7);
    assert_eq!(plain["strategies"].as_array().unwrap().len(), 1);
    assert_eq!(
        (&plain["strategies"][0]["name"], &plain["strategies"][0]["outcome"]),
        (&"zones".into(), &"answered".into())
    );
    assert!(plain["states"].as_u64() > reduced["states"].as_u64());
    assert!(plain["transitions"].as_u64() > plain["states"].as_u64());
    run("check fischer.tam -p mutex --without all --verbose").prints("zones: answered; ");
    run("check fischer.tam --without luck").refuses("partial-order");
    run("check fischer.tam --delta 0 --without zones").refuses("--without zones");
}

#[test]
fn with_one_job_each_run_does_the_same_work_and_gives_the_same_trace() {
    let check = || {
        let line = "check fischer.tam -p mutex --set N=12 --set WAIT=2 --delta 0 --jobs 1 --without symmetry --timeout 300 --format json";
        let result = run(line).exits(1).json()["results"][0].clone();
        (result["statistics"].clone(), result["trace"].clone())
    };
    let first = check();
    assert!(first.0["strategies"].as_array().unwrap().len() > 1, "{}", first.0);
    (0..3).for_each(|_| assert_eq!(check(), first));
}

#[test]
fn an_offer_in_a_vector_lets_a_partner_abort_whatever_the_order() {
    let scratch = Scratch::with(&[]);
    let lines = [
        "system:s event:a event:t int:1:0:1:0:z int:1:0:1:0:off",
        "process:M location:M:m0{initial::urgent:} location:M:m1{} location:M:never{labels:bad}",
        "edge:M:m0:m1:t{} edge:M:m0:m1:a{provided:off==1}",
        "process:N location:N:n0{initial:} location:N:n1{}",
        "edge:N:n0:n1:t{} edge:N:n1:n1:a{provided:1/z==1} sync:N@a:M@a ",
    ];
    scratch.write("m.tck", lines.join(" ").replace(' ', "\n"));
    scratch.run("check m.tck --labels bad").exits(1).prints("aborted");
}

#[test]
fn a_trace_through_sorted_states_may_take_steps_outside_their_stubborn_sets() {
    let scratch = after_a_long_count(
        "state l0, l3, l1, l2; urgent l1; init l0; trans l0 -> l1 { sync b?; }, l1 -> l2 { }, l2 -> l3 { };",
    );
    scratch.write("m.q", "E<> exists (j : int[1,2]) P(j).l3");
    scratch.run(&format!("check m.xta {NO_HELPERS} -v")).exits(0).prints("symmetry 2");
}

#[test]
fn a_variable_that_another_query_reads_does_not_spoil_a_symmetry() {
    let scratch = after_a_long_count(
        "int[0,1] v; state l0, l1, l2; init l0; trans l0 -> l1 { sync b?; }, l1 -> l2 { assign v = 1; };",
    );
    scratch.write("m.q", "E<> exists (j : int[1,2]) P(j).l2\nA[] P(1).v <= 1");
    scratch.run(&format!("check m.xta {NO_HELPERS} -v")).exits(0).prints("symmetry 2");
}

#[test]
fn a_leads_to_query_reads_cached_states_as_they_were_laid_out() {
    let scratch = Scratch::with(&[]);
    let process =
        "state a { y <= 4 }, b; init a; trans a -> b { guard y == 4; assign y = 0; }, b -> b { };";
    scratch.write("m.xta", format!("clock x, y; process P() {{ {process} }} system P;"));
    for (first, second) in [
        ("x - y <= 5 && x - y <= 3", "P.b && x - y <= 5 --> x - y <= 3"),
        ("x - y == 1 && x - y == 2", "P.b --> x - y == 1 || x - y == 2"),
    ] {
        scratch.write("m.q", format!("E<> deadlock && {first}\n{second}"));
        let results = scratch.run("check m.xta --format json").exits(1).json()["results"].clone();
        assert_eq!([&results[0]["verdict"], &results[1]["verdict"]], ["unreachable", "violated"]);
    }
}

const VAST: &str = "var a : 0..1000 = 0; var b : 0..1000 = 0; var c : 0..1000 = 0;
    automaton P { location s, t; initial s; s -> s; }
    automaton C { location s; initial s;
      s -> s when a < 1000 do a = a + 1; s -> s when b < a do b = b + 1; s -> s when c < b do c = c + 1; }
    property p: (P.t implies eventually[0,1] P.s) and (c > a implies eventually[0,1] P.t);";

#[test]
fn the_time_out_holds_again_once_a_conjunct_is_certified() {
    let scratch = Scratch::with(&[]);
    scratch.write("m.tam", VAST);
    scratch.run("check m.tam --jobs 8 --timeout 2 --certify").exits(3).prints("timeout");
}

#[test]
fn a_model_too_wide_for_the_memory_ends_with_that_reason() {
    let scratch = Scratch::with(&[]);
    let wide =
        "automaton P[i in 1..3000] { clock x; location a, b; initial a; a -> b when x >= 1; }";
    scratch.write("m.tam", format!("{wide} query q: A[] not (P[1].b and P[1].x < 1);"));
    let ran = scratch.run("check m.tam --memory 200M --without all --timeout 300");
    ran.exits(3).prints("inconclusive").prints("memory limit of 200 MB");
}
