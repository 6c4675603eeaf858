//! Corners of the other tools' semantics, from the reader to the replayed verdict.

use std::sync::Arc;

use crate::base::{Id, Stop};
use crate::model::PropertyId;
use crate::testing::foreign;
use crate::verify::{Checker, Finding, Settings, Verdict, Verdict::*};

fn find(text: &str, query: &str) -> Finding {
    let checker = Checker::new(Arc::new(foreign(text, &[query])), Settings::default());
    let finding = checker.check(PropertyId::new(0), &[], &Stop::default());
    finding.unwrap_or_else(|error| panic!("{error}\n{query}\n{text}"))
}

fn expect(text: &str, queries: &[&str], verdict: Verdict) {
    for query in queries {
        assert_eq!(find(text, query).verdict, verdict, "{query}\n{text}");
    }
}

/// A process with one edge, which starts from a committed location if `commit` says so.
fn process(name: &str, commit: &str, labels: &str) -> String {
    format!("process {name}() {{ state a, b; {commit} init a; trans a -> b {{ {labels} }}; }}\n")
}

const BAD_INDEX: &str = "int t[2]; int i = 2; chan c; broadcast chan all;\n";

#[test]
fn a_guard_aborts_if_a_committed_process_may_join_its_step() {
    let queries = ["A[] R.a", "E<> R.b", "A<> R.b", "A[] not deadlock", "E<> deadlock"];
    let sender = process("S", "", "guard t[i] == 0; sync c!;");
    let receiver = process("R", "commit a;", "sync c?;");
    expect(&format!("{BAD_INDEX}{sender}{receiver}system S, R;"), &queries, Aborted);
    expect(&format!("{BAD_INDEX}{sender}{receiver}system S, R;"), &["E<> not deadlock"], Witnessed);

    let (sender, listener) =
        (process("S", "", "sync all!;"), process("Q", "", "guard t[i] == 0; sync all?;"));
    let receiver = process("R", "commit a;", "sync all?;");
    for order in ["S, Q, R", "S, R, Q"] {
        expect(
            &format!("{BAD_INDEX}{sender}{listener}{receiver}system {order};"),
            &queries,
            Aborted,
        );
    }

    let vector = "system:s\nevent:e\nint:2:0:1:0:t\nint:1:0:2:2:i\n\
        process:S\nlocation:S:a{initial:}\nlocation:S:b\nedge:S:a:b:e{provided:t[i]==0}\n\
        process:R\nlocation:R:a{initial: : committed:}\nlocation:R:b\nedge:R:a:b:e\nsync:S@e:R@e\n";
    expect(vector, &queries, Aborted);
}

#[test]
fn commitment_keeps_other_guards_from_being_tried() {
    let (stuck, other) =
        (process("S", "commit a;", "guard i == 0;"), process("R", "", "guard t[i] == 0;"));
    let model = format!("{BAD_INDEX}{stuck}{other}system S, R;");
    expect(&model, &["E<> deadlock", "E[] true"], Witnessed);
    expect(&model, &["A[] R.a"], Proved);
}

#[test]
fn a_step_into_an_undefined_invariant_is_no_deadlock() {
    let model = "clock x; int i; int d[2] = {1, 2};
        process P() { state a { x <= 1 }, b { x <= d[i] }; init a; trans a -> b { assign i = 2; }; }
        system P;";
    expect(model, &["E<> deadlock", "A[] not deadlock", "E[] P.a", "A<> P.b"], Aborted);
}

#[test]
fn a_receivers_bad_index_aborts_whatever_values_it_had_before() {
    for (kind, start) in [("", 0), ("", 2), ("broadcast", 0), ("broadcast", 2)] {
        let model = format!(
            "{kind} chan c[3]; int i = {start};
             process S() {{ state a, b, d; commit a; init a;
               trans a -> b {{ assign i = 3; }}, b -> d {{ sync c[0]!; }}; }}
             {}system S, R;",
            process("R", "", "sync c[i]?;")
        );
        expect(&model, &["E<> S.d", "A[] R.a"], Aborted);
    }
}

#[test]
fn constants_overflow_in_tcheckers_files_as_variables_do() {
    let model = |attributes: &str| {
        format!(
            "system:s\nevent:e\nint:1:0:9:0:v\nprocess:P\nlocation:P:a{{initial:}}\nlocation:P:b\n\
             edge:P:a:b:e{{{attributes}}}\n"
        )
    };
    for guard in ["2147483647+1>0", "2147483647+1<0", "65536*65536==0"] {
        expect(&model(&format!("provided:{guard}")), &["E<> P.b"], Aborted);
    }
    expect(&model("provided:2147483646+1>0 && 5000000000+1>0"), &["E<> P.b"], Witnessed);
    expect(&model("do:local t=3 : provided:v==0 : do:v=t"), &["E<> v == 3"], Witnessed);
}

#[test]
fn a_choice_of_variables_stores_as_the_chosen_one_does() {
    let chooser = process("P", "", "assign n = (b ? b : i) + 1;");
    expect(&format!("bool b; int i = 5, n; {chooser}system P;"), &["E<> n == 6"], Witnessed);
}

#[test]
fn a_start_that_breaks_an_invariant_is_warned_of() {
    let codes = |invariant: &str| {
        let model =
            format!("int v; process P() {{ state a {{ {invariant} }}; init a; }} system P;");
        find(&model, "A[] v == 0").warnings.iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(codes("v > 0"), ["no-start"]);
    assert!(codes("v == 0").is_empty() && codes("1 / v == 0").is_empty());
}

/// Each model repeats a step until `y` is 10, from when on it must take another, and soon stops.
#[test]
fn a_cycle_cannot_be_repeated_past_a_receiver_or_a_priority_that_wakes_up() {
    let rest = "b -> b { guard z == 10 && n < 5; assign z = 0, n++; }; }";
    let models =
        [("sync c!;", "sync c?;", "S, R"), ("", "", "S < R")].map(|(send, receive, all)| {
            format!(
                "broadcast chan c; clock x, y, z, t; int[0,5] n; bool over;
             process S() {{ state a {{ over || t <= 1 }}; init a;
               trans a -> a {{ guard !over && t == 1; {send} assign t = 0; }}; }}
             process R() {{ state a, b {{ z <= 10 }}; init a;
               trans a -> b {{ guard y >= 10; {receive} assign z = 0, over = true; }}, {rest}
             system {all};"
            )
        });
    for model in models {
        let measured = find(&model, "sup: x").values;
        assert_eq!(measured[0].value().map(|it| it.to_string()).as_deref(), Some("70"), "{model}");
        expect(&model, &["E[] R.a"], Unreachable);
    }
}
