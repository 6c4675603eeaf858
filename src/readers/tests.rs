//! Models of several files: imports, and questions that come from outside.

use super::{ModelFile, Overrides, Request};
use crate::model::System;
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
        (LAMP, "property p: q.level[3] > 0;", "test.tam:2:21", "has 0..2"),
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
