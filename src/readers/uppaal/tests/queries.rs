use super::*;
use crate::model::{Accesses, Cell, Part, QueryKind, atoms};
use crate::readers::foreign::QueryText;
use crate::readers::uppaal::{add_queries, syntax::split_queries};

const MODEL: &str = "typedef int[1,2] id; int n; clock time; int A;
    process P(const id me) { clock x; int v[2]; bool done() { return v[1] == me; } state idle, cs; init idle; }
    system P;";

fn kind(query: &str) -> QueryKind {
    asked(MODEL, &[query]).queries.values().next().unwrap().kind.clone()
}

#[test]
fn each_kind_is_told_apart() {
    assert!(matches!(kind("A[] not deadlock"), QueryKind::Invariantly));
    assert!(matches!(
        kind("E <> P(1).done() && (P(2).x != 3 || time < 1) == P(1).cs"),
        QueryKind::Possibly
    ));
    assert!(matches!(kind("A<>P(1).v[n] > 0"), QueryKind::Inevitably));
    assert!(matches!(kind("E[] n < P(2).me"), QueryKind::PotentiallyAlways));
    assert!(matches!(kind("A-->n>0"), QueryKind::LeadsTo(_)));
    assert!(
        matches!(kind("sup{P(1).cs}: P(1).x, n + 1"), QueryKind::Measure(_, all) if all.len() == 2)
    );
    assert!(matches!(kind("inf: n"), QueryKind::Measure(_, all) if all.len() == 1));
}

#[test]
fn quantifiers_pick_processes() {
    let system =
        asked(MODEL, &["A[] forall (i : id) forall (j : id) P(i).cs && i < j imply P(j).idle"]);
    let atoms = atoms(&system, system.properties.values().map(|it| it.formula));
    assert_eq!(
        atoms.iter().map(|&it| system.show(it)).collect::<Vec<_>>(),
        ["P(1).cs", "P(2).idle"]
    );
}

#[test]
fn a_bad_query_gives_its_reason_and_spares_the_next() {
    let cases = [
        ("Pr[<=10](<> P(1).cs)", "statistical"),
        ("E[<=10; 5](max: n)", "statistical"),
        ("control: A[] n > 0", "game"),
        ("A[] n > 0 under safe", "strategy"),
        ("bounds: n", "`bounds`"),
        ("E<> P(3).cs", "no process is called `P(3)`"),
        ("E<> P.cs", "`P(1)` and `P(2)`"),
        ("E<> P(1).idel", "did you mean `idle`?"),
        ("E<> cs", "did you mean `P(1).cs`?"),
        ("E<> x > 1", "did you mean `P(1).x`?"),
        ("E<> p(1).idle", "did you mean `P`?"),
        ("E<> Tan.idle", "declare it before"),
        ("A[] n > 0 implies n > 1", "write `imply`"),
        ("A[] n > 0 --> n > 1", "`p --> q` stands alone"),
        ("A[] (n > 0 --> n > 1)", "`p --> q` stands alone"),
        ("E<> n = 1", "must not change"),
        ("E<> n => 1", "`imply`"),
        ("A<> deadlock", "`deadlock` cannot"),
        ("E<> (n", "expected `)`"),
        ("E<> forall (i : int[0,2000000000]) n != i", "limit"),
    ];
    for (query, reason) in cases {
        let system = asked(MODEL, &[query, "E<> n == 0"]);
        let kinds: Vec<_> = system.queries.values().map(|it| &it.kind).collect();
        let is_right = matches!(kinds[..], [QueryKind::Unsupported(why), QueryKind::Possibly] if why.contains(reason));
        assert!(is_right, "{query}: {kinds:?}");
    }
}

#[test]
fn a_file_has_a_query_on_each_line() {
    let text = "// a /* b\n\n/* c\nd */\nE<> a // e\nA[] b &&\\\n c /* f\n */ && d\r\n/**/ a --> b";
    let queries: Vec<String> = split_queries(text, 0).iter().map(|it| it.words()).collect();
    assert_eq!(queries, ["E<> a", "A[] b && c && d", "a --> b"]);
}

#[test]
fn queries_can_be_added_to_any_system() {
    let mut system = crate::readers::tam::elaborate::system(
        "delta 1; var a[1..2] : 0..3 = 0; var n : 0..3 = 0; automaton P { clock x; location idle, busy; initial idle; }",
    );
    let n = system.variables.ids().last().unwrap();
    system.variables[n].name = "dotted.name".to_owned();
    let mut source = (*system.source).clone();
    let query = Source::new("q".into(), "E<> P.busy && P.x > 2 && a[dotted.name] == a[2]".into());
    let span = source.append(&query);
    system.source = source.into();
    let system = add_queries(system, &[QueryText::One(span)]);
    let atoms = atoms(&system, system.properties.values().map(|it| it.formula));
    let shown: Vec<String> = atoms.iter().map(|&it| system.show(it)).collect();
    assert_eq!(shown, ["P.busy", "P.x > 2", "a[dotted.name] == a[2]"]);
}

#[test]
fn a_line_comment_hides_the_start_of_a_block_comment() {
    assert_eq!(split_queries("E<> a //*** first\nE<> b /* one\n*/ && c", 0).len(), 2);
}

#[test]
fn a_parameter_hides_a_process_of_its_name() {
    let model = "typedef struct { bool done; } job; job j; bool ended(job P) { return P.done; }
        process P() { state run, done; init run; trans run -> done {}; } system P;";
    let system = asked(model, &["E<> ended(j)"]);
    let asked = system.properties.values().map(|it| Part::Formula(it.formula));
    assert!(!Accesses::of(&system, asked).reads.iter().any(|it| matches!(it, Cell::Location(_))));
}

#[test]
fn a_model_may_end_in_queries_whose_warnings_lie_in_them() {
    let queries =
        "query { E<> deadlock } query { } query {A[] 0 <= n <= 2 /* } */ } query { sup{n > 0}: n }";
    let declarations = "int n; bool deadlock;";
    let escaped = queries.replace('<', "&lt;");
    let in_xml = xml(declarations, "<location id='a'/><init ref='a'/>")
        .replace("</system>", &format!("{escaped}</system>"));
    for text in [model(declarations, "assign deadlock = true;") + queries, in_xml] {
        let system = system(&text);
        let texts: Vec<_> = system.queries.values().map(|it| &it.text).collect();
        assert_eq!(texts, ["E<> deadlock", "A[] 0 <= n <= 2", "sup{n > 0}: n"]);
        let first = atoms(&system, system.properties.values().take(1).map(|it| it.formula));
        assert!(matches!(system.formulas[first[0]].kind, crate::model::FormulaKind::Deadlock));
        let warned = system.warnings[0].span.unwrap();
        assert_eq!(system.source.slice(warned).replace("&lt;", "<"), "0 <= n <= 2");
        let holds = system
            .properties
            .values()
            .map(|it| it.span.start <= warned.start && warned.end <= it.span.end);
        assert_eq!(holds.collect::<Vec<_>>(), [false, true, false]);
    }
}
