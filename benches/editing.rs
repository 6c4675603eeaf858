//! Prints how long an editor waits for `tamtl lsp` after a change in a file of 2,000 lines.
//!
//!     cargo bench --bench editing

#[path = "../tests/cli/editor.rs"]
mod editor;

use std::time::Instant;

use editor::Editor;
use serde_json::json;

/// Each is ten lines long, and stands in the file 200 times with a number for `#`.
const TAM: &str = "const D# = 3 + #;\nautomaton P# {\n  clock x; var n : 0..3;
  location idle, req, cs;\n  initial idle;\n  invariant req: x <= D#;
  idle -> req when n < 3 reset x do n = n + 1;\n  req -> cs when x >= 1 and n > 0;
  cs -> idle do n = 0; }\nproperty p#: P#.req implies eventually[0,D#] P#.cs;\n";
const XTA: &str = "const int D# = 3 + #;\nprocess P#() {\n  clock x; int[0,3] n;
  state idle, req { x <= D# }, cs;\n  init idle;\n  trans
  idle -> req { guard n < 3; assign x = 0, n++; },\n  req -> cs { guard x >= 1 && n > 0; },
  cs -> idle { assign n = 0; };\n}\n";

fn print_row(name: &str, text: &str, mistakes: usize) {
    let mut editor = Editor::open("untitled:model", &[]);
    let rounds = [(); 9].map(|()| {
        let began = Instant::now();
        assert_eq!(editor.write(text).len(), mistakes, "{name}");
        let read = began.elapsed();
        let tokens = editor.ask("textDocument/semanticTokens/full", json!({})).unwrap();
        assert!(tokens["data"].as_array().unwrap().len() > 5 * 2000);
        [read, began.elapsed() - read]
    });
    let [diagnostics, highlighting] = [0, 1].map(|column| {
        let mut times = rounds.map(|it| it[column]);
        times.sort();
        times[times.len() / 2].as_millis()
    });
    println!("| {name} | {diagnostics} ms | {highlighting} ms |");
}

fn main() {
    // `cargo test --benches` also starts this, with an unoptimised binary.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let repeat = |part: &str| Vec::from_iter((0..200).map(|n| part.replace('#', &n.to_string())));
    let xta = format!("{}system {};", repeat(XTA).concat(), repeat("P#").join(", "));
    println!("| 2,000 lines | diagnostics (target: 50 ms) | highlighting |\n| --- | --- | --- |");
    for (name, text) in [("`.tam`", repeat(TAM).concat()), ("XTA", xta)] {
        print_row(name, &text, 0);
        print_row(&format!("{name}, with a mistake"), &text.replace("3 + 190", "3 +"), 1);
    }
}
