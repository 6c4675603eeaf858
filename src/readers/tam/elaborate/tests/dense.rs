//! Tables, urgency, `select`, sums of clocks, channels as atoms, and queries.

use super::{automaton, mistakes, system, with_prelude};
use crate::base::{Id, Time};
use crate::model::{Edge, FormulaKind, PropertyId, PropertyKind, System, Urgency};

fn last_edges(system: &System) -> Vec<&Edge> {
    system.automata.values().last().unwrap().edges.values().collect()
}

#[test]
fn comparisons_of_clocks_are_brought_into_one_form() {
    let cases = [
        ("y + 1 <= 4", "A.y <= 3"),
        ("3 > y", "A.y < 3"),
        ("-y >= -2", "A.y <= 2"),
        ("y < now", "A.y - now < 0"),
        ("now + 2 >= y", "now - A.y >= -2"),
        ("1.5 == y - now", "A.y - now == 3/2"),
        ("y - y + now < 1", "now < 1"),
        ("y - (y - 2) > n", "2 > n"),
        ("y <= n + 1", "A.y <= n + 1"),
        ("n >= y - 1", "A.y <= n + 1"),
        ("y != n / 4", "A.y != n * 1/4"),
        ("y <= T[id]", "A.y <= T[id] * 1/2"),
        ("y <= T[2]", "A.y <= 5/2"),
    ];
    for (written, expected) in cases {
        let edge = automaton(&format!("a -> z when {written};"));
        let system = with_prelude(&format!("const T[1..K] = {{1, 2.5}}, K = 2; {edge}"));
        let guard = last_edges(&system)[0].guard.unwrap();
        assert_eq!(system.show(guard), expected);
        if let FormulaKind::Timing(timing) = &system.formulas[guard].kind {
            assert_eq!(timing.bound.unit.gcd(system.step), system.step, "{written}");
            let is_constant = system.terms[timing.bound.term].bounds.0
                == system.terms[timing.bound.term].bounds.1;
            assert!(timing.minus.is_some() || !is_constant, "{written}");
        }
    }
}

#[test]
fn select_makes_an_edge_for_each_choice_that_constants_allow() {
    let edge = "a -> z select i in 1..N, j in i..2 when i != j send take[i] reset y = j, now = 0;";
    let system = with_prelude(&automaton(edge));
    let [edge] = last_edges(&system)[..] else { panic!() };
    assert_eq!(edge.selected, [("i".to_owned(), 1), ("j".to_owned(), 2)]);
    let channel = edge.message.as_ref().unwrap().channel.candidates()[0];
    assert_eq!(system.channels[channel].name, "take[1]");
    let values = edge.resets.iter().map(|reset| reset.value.map(|it| system.show_amount(it)));
    assert_eq!(values.collect::<Vec<_>>(), [None, Some("2".to_owned())]);
}

#[test]
fn each_element_takes_its_own_initial_value() {
    let system =
        system("var a[0..1] : 0..9 = {4, 7}, m[1..2] : {x, y} = {y, x}, c[1..2] : 0..9 = 3;");
    let initial: Vec<_> = system.variables.values().map(|it| it.initial.unwrap()).collect();
    assert_eq!(initial, [4, 7, 1, 0, 3, 3]);
    assert_eq!((system.delta, system.step.to_string().as_str()), (Time::ZERO, "1"));
}

#[test]
fn every_new_word_is_still_a_name() {
    let system = system(
        "signal select, query, sup, import, deadlock, A[0..0], E; urgent broadcast chan committed;
        automaton urgent { location urgent, committed, chan, select; initial urgent;
          urgent urgent, chan; committed committed, chan;
          urgent -> committed; urgent urgent -> select select select in 0..1 when query;
          committed -> urgent send committed; }
        query query: sup --> A[0] and E; query sup: sup{sup}: 1; property import: deadlock;",
    );
    let locations = system.automata.values().flat_map(|it| it.locations.values());
    let expected = [Urgency::Urgent, Urgency::Committed, Urgency::Committed, Urgency::Lazy];
    assert_eq!(locations.map(|it| it.urgency).collect::<Vec<_>>(), expected);
    let urgent: Vec<bool> = last_edges(&system).iter().map(|edge| edge.urgent).collect();
    assert_eq!(urgent, [false, true, true, false]);
    assert!(system.channels.values().all(|channel| channel.urgent && channel.broadcast));
    assert!(system.formulas.values().all(|it| !matches!(it.kind, FormulaKind::Deadlock)));
}

#[test]
fn a_channel_is_an_atom_even_if_a_value_has_its_name() {
    let text = "chan eco; define is(m) = mode == m; property it: is(eco) and eco and take[id];";
    let system = with_prelude(text);
    assert_eq!(
        system.show(system.properties[PropertyId::new(0)].formula),
        "is(eco) and eco and take[id]"
    );
    let sent = system.formulas.values().filter(|it| matches!(it.kind, FormulaKind::Sent(_)));
    assert_eq!(sent.count(), 2);
}

#[test]
fn queries_keep_their_kind_condition_and_text() {
    let cases = [
        ("A[] not deadlock", "Invariantly", "not deadlock"),
        ("E<> P[1].wait and now > N", "Possibly", "P[1].wait and now > 3"),
        ("A<> p", "Inevitably", "p"),
        ("E[] n < 2", "PotentiallyAlways", "n < 2"),
        ("n > 0-->q", "LeadsTo", "n > 0"),
        ("sup{p}: now, n + 1", "Measure(Supremum, [Clock", "p"),
        ("inf: n", "Measure(Infimum, [Number", "true"),
    ];
    for (text, kind, condition) in cases {
        let system = with_prelude(&format!("query it: {text};"));
        let property = &system.properties[PropertyId::new(0)];
        let PropertyKind::Query(query) = property.kind else { panic!("{text}") };
        assert!(format!("{:?}", system.queries[query].kind).starts_with(kind), "{text}");
        assert_eq!(system.queries[query].text, text);
        assert_eq!(system.show(property.formula), condition);
    }
}

#[test]
fn rates_become_stopwatches() {
    let cases = [
        ("y <= 3 and y' == 0", "A.y <= 3; A.y stops if true"),
        ("y' == 1 and true == now'", ""),
        ("y' == (n > 1)", "A.y stops if not (n > 1)"),
        ("y' == on", "A.y stops if not (on == 1)"),
        ("b implies y' == (n > 1)", "A.y stops if b and not (n > 1)"),
        ("false implies y' == 0", ""),
        (
            "forall i in 1..2: e[i]' == (n == i)",
            "e[1] stops if not (n == 1); e[2] stops if not (n == 2)",
        ),
    ];
    for (written, expected) in cases {
        let members = automaton(&format!("invariant z: {written};"));
        let system =
            system(&format!("clock now, e[1..2]; var n : 0..3, on : 0..1, b : bool; {members}"));
        let location =
            system.automata.values().flat_map(|it| it.locations.values()).last().unwrap();
        let stopped = location.stopwatches.iter().map(|it| {
            format!("{} stops if {}", system.show_clock(&it.clock), system.show(it.stopped))
        });
        let parts = location.invariants.iter().map(|&it| system.show(it)).chain(stopped);
        assert_eq!(parts.collect::<Vec<_>>().join("; "), expected);
    }
}

#[test]
fn a_rate_is_refused_by_name_where_it_has_no_meaning() {
    let cases = [
        ("delta 1;", "invariant a: y' == 0;", "a stopwatch needs a model with no `delta`"),
        ("", "invariant a: y' == 2;", "a clock's rate is 0, 1 or a condition"),
        ("", "invariant a: y' == n;", "a clock's rate is 0, 1 or a condition"),
        ("", "invariant a: y' == (y < 2);", "a clock's rate cannot depend on a clock"),
        ("", "invariant a: y < 2 implies y' == 0;", "a clock's rate cannot depend on a clock"),
        ("", "invariant a: y' == (once n > 0);", "a clock's rate cannot have a temporal operator"),
        ("", "invariant a: n' == 0;", "only a clock has a rate, and `n` is not one"),
        ("", "invariant a: not y' == 0;", "a rate can only be set, and only by an invariant"),
        ("", "a -> z when y' == 0;", "a rate can only be set, and only by an invariant"),
    ];
    for (top, members, expected) in cases {
        let found = mistakes(&format!("{top} var n : 0..3; {}", automaton(members)));
        assert_eq!(Vec::from_iter(found.errors.iter().map(|it| &*it.message)), [expected]);
    }
}

#[test]
fn an_invariant_with_no_location_holds_in_all() {
    let system = system(&automaton("invariant: y <= 5; invariant z: y <= 2;"));
    let locations = system.automata.values().flat_map(|it| it.locations.values());
    let shown = locations.map(|it| Vec::from_iter(it.invariants.iter().map(|&it| system.show(it))));
    assert_eq!(Vec::from_iter(shown), [vec!["A.y <= 5"], vec!["A.y <= 5", "A.y <= 2"]]);
}

#[test]
fn an_edge_leaves_from_each_of_its_sources() {
    let text =
        "location urgent; a, z, a -> z select i in 1..2; urgent, a -> a; urgent z, urgent -> a;";
    let system = system(&automaton(text));
    let ends =
        last_edges(&system).into_iter().map(|it| (it.from.index(), it.to.index(), it.urgent));
    let selected = [(0, 1, false), (0, 1, false), (1, 1, false), (1, 1, false)];
    let others = [(0, 0, false), (2, 0, false), (1, 0, true), (2, 0, true)];
    assert_eq!(Vec::from_iter(ends), [selected, others].concat());
}
