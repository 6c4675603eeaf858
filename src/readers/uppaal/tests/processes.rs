//! Templates, edges, priorities and the old syntax.

use super::*;
use crate::model::{Element, Urgency};

fn names(system: &System) -> Vec<&str> {
    system.automata.values().map(|it| &*it.name).collect()
}

#[test]
fn free_parameters_give_a_process_for_each_combination() {
    let system = system(
        "chan c[2]; int shared;
        process T(const int[0,1] i, int[1,2] j, chan &go, int &v) {
            clock x; state a; init a; trans a -> a { sync go!; assign v = j++; };
        }
        R(const int[0,1] i, int[1,2] j) = T(i, j, c[i], shared);
        One := R(1, 2);
        system One < R;",
    );
    assert_eq!(names(&system), ["One", "R(0,1)", "R(0,2)", "R(1,1)", "R(1,2)"]);
    let last = system.automata.ids().last().unwrap();
    let automaton = &system.automata[last];
    assert_eq!((automaton.template.as_deref(), automaton.priority), (Some("T"), 1));
    let own = system.variables.values().filter(|it| it.owner == Some(last));
    assert_eq!(own.map(|it| (&*it.name, it.initial)).collect::<Vec<_>>(), [("R(1,2).j", Some(2))]);
    assert_eq!(system.show_channel(&edges(&system)[4].message.as_ref().unwrap().channel), "c[1]");
}

#[test]
fn select_makes_an_edge_for_each_value_whose_guard_might_hold() {
    let labels = "select i : int[0,3], j : int[0,1]; guard i > 2 * j && i != 1; sync c[i]?;";
    let system = system(&model("chan c[4]; int i;", labels));
    let chosen: Vec<_> =
        edges(&system).iter().map(|it| (it.selected[0].1, it.selected[1].1)).collect();
    assert_eq!(chosen, [(2, 0), (3, 0), (3, 1)]);
    assert!(
        edges(&system)
            .iter()
            .all(|it| matches!(it.message.as_ref().unwrap().channel, Element::Fixed(_)))
    );
}

#[test]
fn channel_priorities_count_from_the_default() {
    let ranks = |order: &str| {
        let system = system(&model(
            &format!("chan a, b[2]; urgent broadcast chan c; chan priority {order};"),
            "",
        ));
        (system.channels.values().map(|it| it.priority).collect::<Vec<_>>(), system.warnings.len())
    };
    assert_eq!(ranks("a, b[1] < default < c"), (vec![-1, 0, -1, 1], 0));
    assert_eq!(ranks("b < a"), (vec![2, 1, 1, 0], 1));
    let twice = model("chan a, b; chan priority a < b; chan priority b < a;", "");
    assert!(refusal(&twice).contains("a second `chan priority`"));
}

#[test]
fn a_way_through_a_branchpoint_is_one_edge() {
    let system = system(
        "int n; chan go;
        process P() {
            state a {; 2 : 3}, b, c; branchpoint fork; commit b; urgent c; init a;
            trans a -u-> fork { sync go!; assign n = 1; },
                  fork -> b { assign n++; probability 0; }, -> c { probability 5; };
        }
        system P; progress { n; } gantt { G: P.a -> 1; }",
    );
    let urgencies: Vec<_> = system
        .automata
        .values()
        .flat_map(|it| it.locations.values())
        .map(|it| it.urgency)
        .collect();
    assert_eq!(urgencies, [Urgency::Lazy, Urgency::Committed, Urgency::Urgent]);
    let shapes: Vec<_> =
        edges(&system).iter().map(|it| (it.message.is_some(), it.effects.len())).collect();
    assert_eq!(shapes, [(true, 2), (true, 1)]);
}

#[test]
fn rates_become_stopwatches() {
    let system = system(
        "clock x, y[2]; hybrid clock h; bool on;
        process P() {
            state a { x <= 3 && h' == 7 && x' == on && forall (i : int[0,1]) y[i]' == i }, b { on imply x' == 0 };
            init a; trans a -> b { assign on = true; };
        }
        system P;",
    );
    let locations: Vec<_> = system.automata.values().flat_map(|it| it.locations.values()).collect();
    let stopped = locations.iter().flat_map(|it| &it.stopwatches);
    let stopped: Vec<_> = stopped
        .map(|it| format!("{}: {}", system.show_clock(&it.clock), system.show(it.stopped)))
        .collect();
    assert_eq!(stopped, ["x: on == false", "y[0]: true", "x: on"]);
    assert_eq!(
        (system.show(locations[0].invariants[0]).as_str(), locations[1].invariants.len()),
        ("x <= 3", 0)
    );
}

#[test]
fn the_old_syntax_passes_references_and_binds_words_loosely() {
    let system = system(
        "const N 2, T[2] {4, 5}; const LOOSE not 1 && 0; int v := 1; clock x, y; chan c;
        process P(clock a, b; int w; chan go; const k) {
            state s { a =< T[1], b <= N }; init s;
            trans s -> s { guard a => k, w == 1; sync go!; assign w := 0; };
        }
        process Q { state s; init s; }
        P1 := P(x, y, v, c, 3);
        system P1, Q;",
    );
    assert_eq!((system.variables.len(), system.clocks.len()), (1, 2));
    assert!(system.constants.iter().any(|it| it.name == "LOOSE" && it.value == 1.into()));
    assert_eq!(system.conjuncts(edges(&system)[0].guard.unwrap()).len(), 2);
}

#[test]
fn only_what_the_two_precedences_read_differently_is_warned_of() {
    let warns = |guard: &str| {
        let system = system(&model("const int N = 1; bool a, b, c;", &format!("guard {guard};")));
        system.warnings.iter().any(|warning| warning.code == "precedence")
    };
    for guard in
        ["not a && b", "not a == b", "a || b and c", "a imply b ? c : a", "a and b ? b : c"]
    {
        assert!(warns(guard), "{guard}");
    }
    for guard in [
        "not a and b",
        "(not a) && b",
        "a and b && c",
        "a || b or c",
        "a && b imply c",
        "a imply b || c",
        "a && not b",
    ] {
        assert!(!warns(guard), "{guard}");
    }
}

#[test]
fn a_template_that_never_runs_need_not_be_able_to() {
    for spare in ["(clock x, chan c) { state s; init s; }", "() { }"] {
        let text = format!(
            "process Spare{spare} process P(int n) {{ state s; init s; }} Q = P(1); system Q;"
        );
        assert_eq!(refusal(&text), "accepted", "{spare}");
    }
    let chart = "<lsc><name>Chart</name></lsc><system>Scenario = Chart(1); system";
    let text = xml("", "<location id='a'/><init ref='a'/>").replace("<system>system", chart);
    assert_eq!(refusal(&text), "accepted");
}

#[test]
fn a_channel_after_a_branchpoint_is_picked_as_before_it() {
    let read = |update: &str| {
        refusal(&format!(
            "broadcast chan c[2]; int[0,1] i, j; process P() {{ state a; branchpoint p; init a;
            trans a -> p {{ assign {update}; }}, p -> a {{ sync c[i]!; assign i = 1 - i; }}; }} system P;"
        ))
    };
    assert_eq!(read("j = i"), "accepted");
    assert!(read("i = j").contains("after a branchpoint"));
}

#[test]
fn a_chain_of_comparisons_is_warned_of_once() {
    let warned = |guard: &str| {
        let system = system(&model("int a, b, c;", &format!("guard {guard};")));
        let chains = system.warnings.iter().filter(|it| it.code == "chained-comparison");
        chains.map(|it| system.source.slice(it.span.unwrap()).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(warned("c && 0 <= a + 1 < 3 <= b"), ["0 <= a + 1 < 3"]);
    assert_eq!(warned("a == b == c || a > b > c"), ["a == b == c", "a > b > c"]);
    assert!(warned("(a < b) < c && a < b == c && a == b < c && a == b == true").is_empty());
}
