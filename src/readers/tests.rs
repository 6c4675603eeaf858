//! Models of several files: imports, and questions that come from outside.

use super::{ModelFile, Overrides, Request};
use crate::model::{Part, QueryKind, System, atoms};
use crate::source::{Diagnostics, Source};

const LAMP: &str = "#labels=lit
system:lamp
event:e
clock:2:x
int:3:0:5:1:q.level
int:1:0:2:0:n
process:Lamp
location:Lamp:off{initial:}
location:Lamp:on{labels: lit}
edge:Lamp:off:on:e{provided: x[0] >= 2}
";

const CELLS: &str = "const int N = 2; const int delta = 1; const int COST[2][2] = {{1, 2}, {3, 4}};
typedef struct { int[0,3] load; bool on; } cell_t;
cell_t grid[2][3]; int[0,1] turn; chan go[2];
process P(const int[1,N] i) { clock x; state idle, cs; init idle; trans idle -> cs { sync go[turn]!; }; }
process R(const int[0,1] a, const int[0,1] b) { state l; init l; }
system P, R;";

/// Reads `text` as a file that lies beside `imported`, whose name is `sub/model`.
fn importing(imported: &[u8], text: &str, overrides: &Overrides) -> Result<System, Diagnostics> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    std::fs::write(folder.path().join("sub/model"), imported).unwrap();
    let source = Source::decode("test.tam", format!("import \"sub/model\";\n{text}").as_bytes())?;
    ModelFile::read(Request::new(source, Some(folder.path().join("test.tam"))))?.system(overrides)
}

fn shown_properties(system: &System) -> Vec<String> {
    system
        .properties
        .values()
        .map(|it| format!("{}: {}", it.name, system.show(it.formula)))
        .collect()
}

#[test]
fn a_file_asks_its_own_questions_of_what_it_imports() {
    let text = "const T = 1/2; define high(i) = q.level[i] > 2;
        property p: Lamp.on implies eventually[0,T] high(n);
        query r: A[] x[1] - x[0] <= n and not deadlock;";
    let system = importing(LAMP.as_bytes(), text, &Overrides::default()).unwrap();
    let expected =
        ["p: Lamp.on implies eventually[0,1/2] high(n)", "r: x[1] - x[0] <= n and not deadlock"];
    assert_eq!(shown_properties(&system), expected);
    assert_eq!(system.step.to_string(), "1/2");
    let edge = system.automata.values().flat_map(|it| it.edges.values()).next().unwrap();
    assert!(system.source.name_at(edge.span).ends_with("model"));
    assert_eq!(system.source.line(edge.span), 10);
}

#[test]
fn an_imported_file_may_be_saved_in_any_way() {
    let saved = format!("\u{feff}\n{LAMP}").replace('\n', "\r\n");
    let saved: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let system = importing(&saved, "property p: Lamp.on;", &Overrides::default()).unwrap();
    assert_eq!(shown_properties(&system), ["p: Lamp.on"]);
}

#[test]
fn mistakes_are_placed_in_their_own_file() {
    let refusal = |imported: &str, text| {
        importing(imported.as_bytes(), text, &Overrides::default()).unwrap_err().to_string()
    };
    let cases = [
        (LAMP, "property p: Lamp.of;", "test.tam:2:13", "did you mean `Lamp.off`?"),
        (LAMP, "property p: on;", "test.tam:2:13", "did you mean `Lamp.on`?"),
        (LAMP, "property p: q.level[3] > 0;", "test.tam:2:13", "from [0] to [2]"),
        (LAMP, "query p: E<> x[n] > 0;", "test.tam:2:14", "index of a clock"),
        (LAMP, "const n = 1;", "test.tam:2:7", "declares `n` too"),
        (LAMP, "delta 1;", "test.tam:2:7", "has no `delta`"),
        ("system:s\nevnt:e", "", "model:2:1", "did you mean `event`?"),
        ("import \"model\";", "", "test.tam:1:8", "no model of UPPAAL's or TChecker's"),
        ("\x7fELF\0\0\x03", "", "test.tam:1:8", "binary data"),
    ];
    for (imported, text, place, words) in cases {
        let refusal = refusal(imported, text);
        assert!(refusal.contains(place) && refusal.contains(words), "{refusal}");
    }
}

#[test]
fn added_properties_follow_a_foreign_model_s_own() {
    let added = Some(Source::new("<tried>".into(), "property p: Lamp.on;".into()));
    let request = Request { added, ..Request::new(Source::new("lamp".into(), LAMP.into()), None) };
    let file = ModelFile::read(request).unwrap();
    assert_eq!(file.properties().collect::<Vec<_>>(), ["labels", "p"]);
    let system = file.system(&Overrides::default()).unwrap();
    assert_eq!(shown_properties(&system), ["labels: lit", "p: Lamp.on"]);
    let delta = Overrides { delta: Some(1.into()), ..Overrides::default() };
    assert!(file.system(&delta).unwrap_err().to_string().contains("has no `delta`"));
}

#[test]
fn uppaal_s_names_are_written_with_square_brackets() {
    let cases = [
        ("P[N].cs and R[0][1].l", "P(2).cs and R(0,1).l"),
        ("grid[1][2].on and grid[0][1].load > COST[1][0]", "grid[1][2].on and grid[0][1].load > 3"),
        ("grid[turn][2].on or grid[1][turn].on", "grid[turn][2].on or grid[1][turn].on"),
        ("P[turn + 1].cs or R[turn][1].l", "P[turn + 1].cs or R[turn][1].l"),
        ("go[1] implies once go[turn]", "go[1] implies once go[turn]"),
        ("exists N in 0..0: turn == N + P[2].i", "exists N in 0..0: turn == N + P[2].i"),
    ];
    for (written, expected) in cases {
        let text = format!("property p: {written};");
        let system = importing(CELLS.as_bytes(), &text, &Overrides::default());
        let system = system.unwrap_or_else(|errors| panic!("{errors}"));
        assert_eq!(shown_properties(&system), [format!("p: {expected}")]);
    }
}

#[test]
fn a_varying_index_picks_from_its_own_row() {
    let text = "property p: COST[turn][1] < COST[1][turn];";
    let system = importing(CELLS.as_bytes(), text, &Overrides::default()).unwrap();
    let formula = system.properties.values().map(|it| it.formula);
    let sides = atoms(&system, formula).into_iter().flat_map(|it| system.parts(Part::Formula(it)));
    let bounds = sides.filter_map(Part::term).map(|it| system.terms[it].bounds);
    assert_eq!(bounds.collect::<Vec<_>>(), [(2, 4), (3, 4)]);
}

#[test]
fn overrides_reach_the_constants_of_both_files() {
    let set = [("N", 3), ("delta", 5), ("K", 2)].map(|(name, value)| (name.into(), value.into()));
    let overrides = Overrides { constants: set.into(), delta: Some(0.into()) };
    let text = "const K = 1, T = K * delta; query p: A[] P[N].x <= T;";
    let system = importing(CELLS.as_bytes(), text, &overrides).unwrap();
    assert_eq!(shown_properties(&system), ["p: P(3).x <= 10"]);
    assert!(!system.has_delta());
}

#[test]
fn queries_that_are_given_come_before_those_beside_the_model() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.q"), "// first\nE<> P(1).cs\n\nA[] turn < 2\n").unwrap();
    let places = |model: &str, queries: &[&str]| {
        let source = Source::new("m.xta".into(), model.into());
        let request = Request::new(source, Some(folder.path().join("m.xta")));
        let queries = queries.iter().map(|&it| it.to_owned()).collect();
        let file = ModelFile::read(Request { queries, ..request }).unwrap();
        let system = file.system(&Overrides::default()).unwrap();
        assert!(file.properties().eq(system.properties.values().map(|it| &it.name)));
        let places = system.properties.values().map(|it| system.source.cite(it.span));
        places.collect::<Vec<_>>().join(", ").replace(folder.path().to_str().unwrap(), "")
    };
    assert_eq!(places(CELLS, &[]), "line 2 of /m.q, line 4 of /m.q");
    assert_eq!(places(CELLS, &["E<> turn == 1"]), "line 1 of <query>");
    assert_eq!(places(LAMP, &[]), "line 1");
    assert_eq!(places(LAMP, &["E<> Lamp.on and q.level[0] > x[1]"]), "line 1 of <query>");
}

fn asking(model: &str, queries: &[&str]) -> Result<System, Diagnostics> {
    let request = Request::new(Source::new("model".into(), model.into()), None);
    let queries = queries.iter().map(|&it| it.to_owned()).collect();
    ModelFile::read(Request { queries, ..request })?.system(&Overrides::default())
}

#[test]
fn queries_that_are_given_replace_the_questions_of_a_tam_file() {
    let model = "signal p; assume a: p; property own: p; // no line break";
    let system = asking(model, &["E<> not p; // why", "p --> p"]).unwrap();
    assert_eq!(shown_properties(&system), ["q1: not p", "q2: p"]);
    assert_eq!(system.assumptions.len(), 1);
    let cases = [
        ("E<> q", "<query>:1"),
        ("A[] p imply p", "write `implies`"),
        ("A[] p --> p", "it has no `A[]` before it"),
        ("E<> P(1).cs", "square brackets"),
        ("E<> p; signal q", "no `;` inside"),
    ];
    for (query, words) in cases {
        let refusal = asking(model, &[query]).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn other_formats_have_elapsed_only_if_a_query_reads_it() {
    for model in [LAMP, CELLS] {
        let count = |model: &str, queries: &[&str]| {
            let system = asking(model, queries).unwrap();
            assert!(
                !system.queries.values().any(|it| matches!(it.kind, QueryKind::Unsupported(_)))
            );
            system.clocks.values().filter(|it| it.name == "elapsed").count()
        };
        assert_eq!(count(model, &["E<> true"]), 0);
        assert_eq!(count(model, &["E<> elapsed > 1", "sup: elapsed"]), 1);
        let own = model.replace("turn", "elapsed").replace(":n\n", ":elapsed\n");
        assert_eq!(count(&own, &["sup: elapsed"]), 0);
    }
}

#[test]
fn overrides_reach_the_parts_of_uppaal_s_constants() {
    let model = "typedef struct { int period; } task_t; const task_t TASK[2] = {{1}, {2}};
        const int COST[2][2] = {{1, 2}, {3, 4}}; const int SUM = COST[1][0] + TASK[1].period;
        process P(const int[0,1] a, const int[0,1] b) { const int D = 5, E = D + a; state l; init l; }
        process T(const int wcet) { state l; init l; } First = T(7); Second = T(8);
        system P, First, Second;";
    let file = ModelFile::read(Request::new(Source::new("m".into(), model.into()), None)).unwrap();
    let set = |name: &str| {
        let system =
            file.system(&Overrides { constants: vec![(name.into(), 20.into())], delta: None });
        let system = system.map_err(|errors| errors.to_string())?;
        let changed =
            system.constants.iter().filter(|it| it.value >= 20.into() && !it.name.ends_with('D'));
        Ok::<_, String>(
            Vec::from_iter(changed.map(|it| format!("{}={}", it.name, it.value))).join(" "),
        )
    };
    let cases = [
        ("COST[1][0]", "COST[1][0]=20 SUM=22"),
        ("TASK[1].period", "TASK[1].period=20 SUM=23"),
        ("P(1,0).D", "P(1,0).E=21"),
        ("P[1][0].D", "P(1,0).E=21"),
        ("P.D", "P(0,0).E=20 P(0,1).E=20 P(1,0).E=21 P(1,1).E=21"),
        ("First.wcet", "First.wcet=20"),
        ("T.wcet", "First.wcet=20 Second.wcet=20"),
    ];
    for (name, expected) in cases {
        assert_eq!(set(name).as_deref(), Ok(expected));
    }
    for name in ["COST[2][0]", "COST[1]", "COST", "P.l", "D"] {
        assert!(set(name).unwrap_err().contains("cannot set"), "{name}");
    }
}
