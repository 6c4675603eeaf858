//! What is said, and what is pointed at.

use super::{Explanation, explain, explain_value};
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyKind, QueryKind, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, foreign, model, random_run, scripted_run};

/// Of the model's first question, at the first instant that answers it.
fn explained(text: &str, script: &str) -> (System, Explanation) {
    let system = system(&format!("delta 1; {text}"));
    let run = scripted_run(&system, script);
    let behaviour = Behaviour::replay(&system, &run).unwrap();
    let (id, property) = system.properties.iter().next().unwrap();
    let at = behaviour.find(property.formula, property.kind == PropertyKind::Reachable).unwrap();
    let explanation = explain(&behaviour, id, at);
    (system, explanation)
}

#[test]
fn each_operator_has_its_words() {
    // p holds on [2,4) and q on [6,7).
    let script = "2 p=true; 4 p=false; 6 q=true; 7 q=false";
    let told = [
        "p implies eventually[0,4) q",
        "p implies eventually[5,inf) q",
        "q implies once[0,2] p",
        "q implies once[5,6] p",
        "p implies once[3,4] q",
        "rises(p) implies always[0,3] p",
        "q implies historically[1,3] not p",
        "p implies p until q",
        "p implies p until not p",
        "q implies not p since[5,6] not q",
        "rises(p) implies q release[0,9] p",
        "p implies not (p release q or q trigger true)",
        "not (rises(p) and eventually(3,5) rises(q))",
        "rises(p) implies just_before p",
        "initially q",
        "q implies becomes(p, q)",
        "always[0,3] (p implies eventually[0,1] q)",
        "p implies eventually[0,1] q or once q",
        "once[0,3] p implies (q iff p)",
    ]
    .map(|formula| {
        let (_, explanation) = explained(&format!("signal p, q; property f: {formula};"), script);
        format!("{formula}\n  {}\n", explanation.sentences.join("\n  "))
    });
    insta::assert_snapshot!(told.concat());
}

#[test]
fn quantifiers_and_definitions_lead_to_the_culprit() {
    let text = "signal req[1..3], noise; signal grant : 0..3;
        define served(i) = eventually[0,2] grant == i;
        define fair = forall i in 1..3: req[i] implies served(i);
        property f: true and fair;";
    let (system, explanation) = explained(text, "1 req[2]=true noise=true; 2 grant=3; 5 grant=2");
    assert_eq!(
        explanation.sentences,
        [
            "At 1, fair does not hold.",
            "That is, for i = 2, req[2] holds, so served(2) had to hold.",
            "That is, `grant == 2` was due by 3.",
            "It first holds at 5.",
        ]
    );
    let source = |span| system.source.slice(span);
    assert_eq!(source(explanation.span), "eventually[0,2] grant == i");
    assert_eq!(
        explanation.uses.iter().map(|&it| source(it)).collect::<Vec<_>>(),
        ["fair", "served(i)"]
    );
    assert_eq!(explanation.window.unwrap().to_string(), "[1,3]");
    assert!(explanation.variables.iter().all(|&it| system.variables[it].name != "noise"));
}

#[test]
fn an_undefined_term_is_named() {
    let text = "signal i : 0..2; var slot[0..1] : 0..1 = 0; property f: slot[i] == 0;";
    assert_eq!(
        explained(text, "1 i=2").1.sentences,
        ["At 1, `slot[i] == 0` does not hold (`slot[i]` has no value and i is 2)."]
    );
}

#[test]
fn a_deep_story_is_cut_short() {
    let doubling = (1..12).map(|n| format!("define d{n} = d{0} and once d{0};", n - 1));
    let text =
        format!("signal p; define d0 = p; {} reachable r: d11;", String::from_iter(doubling));
    assert!((10..20).contains(&explained(&text, "0 p=true").1.sentences.len()));
}

#[test]
fn a_broken_since_is_shown_between_its_goal_and_now() {
    let model = "signal p, q; property f: q implies q since[2,3] p;";
    let (_, explanation) = explained(model, "2 p=true; 5 p=false q=true");
    assert_eq!(
        explanation.sentences[1..],
        ["But at 4, q does not hold.", "In the window, p held at 3, beyond that break."]
    );
}

/// The sentences on the model's first question, where the run shows it or aborts.
fn told(system: &System, script: &str) -> String {
    let run = scripted_run(system, script);
    let (id, asked) = system.properties.iter().next().unwrap();
    let replayed = Behaviour::replay_as(system, &run, asked).unwrap();
    let at = replayed.shows(asked).or_else(|| Some(replayed.abort(Some(asked))?.0)).unwrap();
    let question = system.source.slice(asked.span);
    format!("{question}\n  {}\n", explain(&replayed, id, at).sentences.join("\n  "))
}

#[test]
fn steps_at_one_instant_channels_and_queries_have_their_words() {
    let model = "var n : 0..2 = 0; chan go, back;
automaton A { clock x; location a, b, c; initial a; invariant b: x < 5; invariant c: n == 2;
  a -> b when x >= 1 send go do n = 1;
  b -> a reset x do n = 0; a -> a; }
automaton B { location a, b, c; initial a; invariant c: n == 2;
  a -> b receive go;
  b -> a; }";
    let stuck = model
        .replace("b -> a reset", "b -> c; b -> b when x > 4 send back; b -> a when x < 1 reset")
        .replace("b -> a; }", "b -> a receive go; }");
    let (blink, once) = ("2 A>b B>b n=1; 2 A>a n=0; 2 B>a", "2 A>b B>b n=1; before 5");
    let cases = [
        (model, "property p: n == 0", blink),
        (model, "property p: go implies eventually[0,3] back", blink),
        (model, "property p: go implies always[0,0] B.b", blink),
        (model, "property p: falls(B.b) implies just_before A.b", blink),
        (model, "property p: initially (A.b or B.b until A.c)", "0 A>a; 1 A>a"),
        (model, "reachable r: go and B.b", blink),
        (model, "query q: A[] A.b implies A.x <= 3", once),
        (model, "query q: E<> A.b and n == 1", "2 A>b B>b n=1; stop 2"),
        (model, "query q: A<> A.b", ""),
        (model, "query q: E[] n == 0", "1 A>a; loop 1 0"),
        (model, "query q: B.b --> A.c", "2 A>b B>b n=1; 2 A>a n=0; 2 B>a; loop 2 3"),
        (&stuck, "query q: A[] not deadlock", "2 A>b B>b n=1; stop 2"),
        (&stuck, "query q: A.b --> A.a", once),
    ];
    let cases = cases
        .map(|(model, question, script)| told(&system(&format!("{model}\n{question};")), script));
    insta::assert_snapshot!(cases.concat());
}

#[test]
fn another_tools_file_is_explained_in_its_own_words() {
    let model = "int[0,1] n; int q[1]; clock x; void bump() { n++; }
process P() { state a, b, c; init a; trans
  a -> a { guard x >= 2 && n < 5; assign bump(); },
  a -> b { guard q[n] == 0; }; }
system P;";
    let cases = [
        ("A[] not (P.a && n == 1)", "2 P>a n=1; stop 2"),
        ("E<> P.b && x > 3", "0 P>b; stop 4"),
        ("A[] not deadlock", "0 P>b; stop 0"),
        ("E<> P.c", "2 P>a n=1; abort 2 P>a"),
        ("E<> P.c", "2 P>a n=1; abort 2 P>b"),
        ("E<> q[n] > 0", "2 P>a n=1; abort 2"),
    ];
    insta::assert_snapshot!(
        cases.map(|(query, script)| told(&foreign(model, &[query]), script)).concat()
    );
}

#[test]
fn every_position_of_a_random_behaviour_can_be_explained() {
    let mut explained = 0;
    for seed in 0..100 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let system = system(&model(rng, &Shape { depth: 3, ..Shape::DENSE }));
        let Some(run) = random_run(rng, &system, system.step / 2, 8) else { continue };
        let (behaviour, goal) =
            (Behaviour::replay(&system, &run).unwrap(), system.properties.ids().next().unwrap());
        for entry in run.entries(crate::base::Time::ZERO).take(10) {
            assert!(explain(&behaviour, goal, entry).sentences.iter().all(|it| it.ends_with('.')));
            explained += 1;
        }
    }
    assert!(explained > 400, "{explained}");
}

/// The explanation of the model's first question, and the names of the automata that matter.
fn cast(system: &System, script: &str) -> (Vec<String>, String) {
    let run = scripted_run(system, script);
    let (id, asked) = system.properties.iter().next().unwrap();
    let replayed = Behaviour::replay_as(system, &run, asked).unwrap();
    let explanation = explain(&replayed, id, replayed.shows(asked).unwrap());
    let names = explanation.automata.iter().map(|&it| &*system.automata[it].name);
    (explanation.sentences, Vec::from_iter(names).join(" "))
}

const WATCHED: &str = "chan ping, echo;
automaton Dog { clock x; location calm, barks; initial calm;
  calm -> calm receive echo reset x; calm -> barks when x >= 5; }
automaton Wire { location idle, busy; initial idle; idle -> busy receive ping; busy -> idle send echo; }
automaton Other { location a, b; initial a; a -> b; }
automaton Host { location up, hung, done; initial up;
  up -> hung; hung -> hung; up -> done send ping; }";

#[test]
fn a_sender_that_gave_up_is_the_cause_of_a_time_out() {
    let system = system(&format!("{WATCHED} reachable r: Dog.barks;"));
    let (sentences, names) = cast(&system, "1 Other>b; 2 Host>hung; 3 Host>hung; 5 Dog>barks");
    assert_eq!(
        sentences[2..],
        [
            "In calm, Dog listens for echo from Wire, which listens for ping from Host.",
            "Host took up -> hung at 2 (line 7).",
            "From 2 on, Host can never send ping.",
        ]
    );
    assert_eq!(names, "Dog Host");
    for blameless in ["5 Dog>barks; 6 Host>hung", "1 Host>done Wire>busy; 5 Dog>barks"] {
        assert_eq!(cast(&system, blameless).0.len(), 2, "{blameless}");
    }
}

#[test]
fn a_deadlock_lists_first_those_that_hold_the_others_up() {
    let model = WATCHED.replace("hung -> hung; ", "") + "query q: A[] not deadlock;";
    let (sentences, names) = cast(&system(&model), "1 Host>hung; 2 Other>b; 5 Dog>barks; stop 5");
    assert_eq!(names, "Host Dog Other Wire");
    assert_eq!(
        sentences[1],
        "Host is in hung, which no edge leaves. It took up -> hung at 1 (line 7)."
    );
    let stuck = model.replace("initial idle;", "initial idle; invariant idle: y <= 6; clock y;");
    assert!(
        cast(&system(&stuck), "1 Host>hung; 2 Other>b; 5 Dog>barks; stop 5")
            .1
            .starts_with("Wire Host")
    );
}

#[test]
fn the_case_of_a_quantifier_that_comes_true_last_is_told() {
    let model = "process P(const int[0,7] i) { state a, b; init a; trans a -> b { }; } system P;";
    let system = foreign(model, &["E<> forall (i : int[0,7]) i >= 0 imply P(i).b"]);
    let steps = String::from_iter((0..8).map(|it| format!("{it} P({it})>b; ")));
    let (sentences, names) = cast(&system, &format!("{steps} stop 7"));
    assert!(sentences[0].starts_with("At 7, `forall (i : int[0,7]) i >= 0 imply P(i).b` holds"));
    assert_eq!(sentences.last().unwrap(), "P(7) took a -> b at 7 (line 1).");
    assert!(names.starts_with("P(4) P(5) P(6) P(7)"), "{names}");
}

#[test]
fn an_abort_names_its_statement_its_calls_and_its_element() {
    let model = "struct { int[0,9] item[2]; } q[2]; int[0,3] n = 2; int[0,1] w = 1; int m[2][2];
int[0,1] half(int v) {
  return v / 1; }
void put(int[0,9] &cell) { cell = 1; }
void fill(int k) {
  if (k == 0) w = q[w].item[n] + 1;
  if (k == 1) put(q[w].item[n]);
  if (k == 2) m[w--][n] += 1;
  if (k == 3) w = half(n); }
process P() { state a; init a; trans a -> a { select k : int[0,3]; assign fill(k); }; }
system P;";
    let system = foreign(model, &["A[] n > 0"]);
    insta::assert_snapshot!(
        [1, 2, 3, 4].map(|it| told(&system, &format!("abort 1 P>a#{it}"))).concat()
    );
}

#[test]
fn a_value_is_traced_to_its_last_reset_or_write_or_to_its_loop() {
    let system = system(
        "var n : 0..9 = 0; automaton A { clock x, y; location a, b, c; initial a;
  a -> b reset x do n = 4;
  b -> b when y >= 1 reset y;
  b -> c; } query q: sup{A.c}: A.x, n;",
    );
    let id = system.properties.ids().next().unwrap();
    let QueryKind::Measure(_, quantities) = &system.query(id).unwrap().kind else { panic!() };
    let exit = &scripted_run(&system, "1 A>b n=4; 3 A>c").states[2..];
    let ends = "1 A>b n=4; 3 A>c; stop 5";
    let cases = [(0, ends), (1, ends), (0, "1 A>b n=4; 2 A>b; loop 2 1"), (0, "1 A>b n=4")];
    let told = cases.map(|(index, script)| {
        let run = scripted_run(&system, script);
        let (replayed, at) =
            (Behaviour::replay_run(&system, &run).unwrap(), run.position(run.loop_start()));
        let it = explain_value(&replayed, id, at, &quantities[index], exit);
        format!(
            "{script}: {:?}\n  {}\n",
            it.window.map(|it| it.to_string()),
            it.sentences.join("\n  ")
        )
    });
    insta::assert_snapshot!(told.concat());
}

#[test]
fn whoever_stops_a_clock_matters_to_its_automaton() {
    let system = system(
        "var held : bool = false;
         automaton Low { clock e; location a, b; initial a; invariant a: e' == (not held); a -> b when e == 2; }
         automaton High { location a; initial a; a -> a do held = not held; }
         query q: E<> Low.b;",
    );
    assert_eq!(
        cast(&system, "1 High>a held=true; 4 High>a held=false; 5 Low>b; stop 5").1,
        "Low High"
    );
}
