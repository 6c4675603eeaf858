//! Tables, urgency, `select`, sums of clocks, channels as atoms, and queries.

use super::{automaton, system, with_prelude};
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
