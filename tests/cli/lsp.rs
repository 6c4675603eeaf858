//! `tamtl lsp`. In the texts here, `‸` is the cursor.

use std::fs;
use std::path::Path;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::programs;
use crate::support::{ENDLESS, PROGRAM, Ran, Scratch, project};

const TAM: &str = "const N = 2, M = 2 * N; // twice\nvar x : {off, on}; chan release;
automaton P[i in 1..N] { clock x; location idle, send; initial idle;
  idle -> send select k in 1..2 when x > k + i send release; }\n";
const XTA: &str = "const int N = 2 + 3; typedef struct { int load; } job; job jobs[N]; int idle;
int twice(int n) { int sum2 = n + n; return sum2; }
process P(const int id) { clock x; state idle, busy { x <= N }; init idle;
  trans idle -> busy { select k : int[0,1]; guard idle < k; }, busy -> idle { }; }
P1 = P(1); system P1;\n";

fn open() -> Editor {
    Editor::open("untitled:model", &[])
}

fn ask_at(editor: &mut Editor, method: &str, text: &str) -> Value {
    editor.write(&text.replace('‸', ""));
    let before = text.split('‸').next().unwrap();
    let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
    let position = json!({ "line": before.matches('\n').count(), "character": character });
    editor.ask(&format!("textDocument/{method}"), json!({ "position": position })).unwrap()
}

/// The text of a range within one line.
fn cut(text: &str, range: &Value) -> String {
    let read = |end: &str, part: &str| range[end][part].as_u64().unwrap() as usize;
    let line = Vec::from_iter(text.lines().nth(read("start", "line")).unwrap().encode_utf16());
    String::from_utf16(&line[read("start", "character")..read("end", "character")]).unwrap()
}

fn list(all: &Value, field: &str) -> String {
    let items = all.as_array().unwrap().iter().filter(|it| it["kind"] != 14 || field != "label");
    Vec::from_iter(items.map(|it| it[field].as_str().unwrap())).join(" ")
}

/// Each token as `text:type`.
fn highlight(editor: &mut Editor, text: &str) -> String {
    editor.write(text);
    let answer = editor.ask("textDocument/semanticTokens/full", json!({})).unwrap();
    let data: Vec<usize> = serde_json::from_value(answer["data"].clone()).unwrap();
    let (mut line, mut at) = (0, 0);
    String::from_iter(data.chunks(5).map(|it| {
        (line, at) = (line + it[0], if it[0] == 0 { at + it[1] } else { it[1] });
        let range = json!({ "start": { "line": line, "character": at }, "end": { "character": at + it[2] } });
        format!("{}:{} ", cut(text, &range), editor.legend[it[3]].as_str().unwrap())
    }))
}

#[test]
fn places_are_in_the_editors_own_units() {
    let mut editor = open();
    let text =
        "\u{feff}/* a\r\n😀 */ signal\u{a0}tu\u{308}r;\r\nproperty\u{200b} p: tu\u{308}r or 𝑥𝑦;";
    let mistakes = editor.write(text);
    assert_eq!(cut(text, &mistakes[0]["range"]), "𝑥𝑦");
    assert!(list(&json!(mistakes), "message").starts_with("unknown name `𝑥𝑦`\nhint: "));
    assert_eq!(
        highlight(&mut editor, text),
        "/* a:comment 😀 */:comment signal:keyword tu\u{308}r:variable property\u{200b}:keyword \
         p:property tu\u{308}r:variable or:keyword "
    );
    assert_eq!(editor.write("signal a;\rproperty p: b;")[0]["range"]["start"]["line"], 1);
    assert!(editor.write(TAM).is_empty());
    let chained = editor.write(&XTA.replace("idle < k", "0 <= idle <= k"));
    assert_eq!(list(&json!(chained), "code"), "chained-comparison");
}

#[test]
fn a_name_is_explained_and_leads_to_its_declaration() {
    let mut editor = open();
    let claim = |formula| format!("{TAM}property p: {formula};");
    for (text, meaning, before) in [
        (claim("‸M > 1"), "constant M = 4\n\nconst N = 2, M = 2 * N; // twice", "2, "),
        (claim("x == on‸"), "value on\n", "off, "),
        (claim("P[N].‸send"), "location send\n", "idle, "),
        (claim("forall x in 1..2: P[‸x].idle"), "parameter x\n", "forall "),
        (claim("‸x == on and"), "variable x\n", "var "),
        (TAM.replace("when x", "when ‸x"), "clock x\n", "clock "),
        (TAM.replace("send release", "send rel‸ease"), "channel release\n", "chan "),
        (XTA.replace("<= N", "<= ‸N"), "constant N = 5\n", "const int "),
        (XTA.replace("guard idle", "guard ‸idle"), "variable idle\n", "; int "),
        (XTA.replace("-> idle", "-> ‸idle"), "location idle\n", "state "),
        (XTA.replace("< k", "< jobs[k].‸load"), "variable load\n", "{ int "),
    ] {
        let hover = ask_at(&mut editor, "hover", &text);
        assert!(hover["contents"]["value"].as_str().unwrap().starts_with(meaning), "{hover}");
        let mut range = ask_at(&mut editor, "definition", &text)["range"].take();
        range["end"] = range["start"].clone();
        range["start"]["character"] = json!(0);
        assert!(cut(&text, &range).ends_with(before), "{meaning}: {range}");
    }
    let hover = ask_at(&mut editor, "hover", &TAM.replace("send release", "‸send release"));
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with("send: the edge fires"));
}

#[test]
fn completion_works_while_the_text_does_not_parse() {
    let mut editor = open();
    for (text, names) in [
        (format!("{TAM}property p: P[N - 1].‸"), "idle send x"),
        (format!("property p: P.id‸\n{TAM}"), "idle send x"),
        (format!("{TAM}define d(a) = forall j in 1..N: ‸"), "M N P a j off on release x"),
        (TAM.replace("send release; }", "and ‸"), "M N P i idle k off on release send x"),
        (format!("{TAM}// P.‸"), ""),
        (XTA.replace("< k;", "< jobs[0].‸"), "load"),
        (XTA.replace("< k;", "< ‸;").replace("n + n", "n +"), "N busy id idle job jobs k twice x"),
        (XTA.replace("return sum2;", "return ‸"), "N idle job jobs n sum2"),
        (format!("{XTA}query {{ E<> P1.‸ }}"), "busy id idle x"),
    ] {
        assert_eq!(list(&ask_at(&mut editor, "completion", &text), "label"), names, "{text}");
    }
    assert!(ask_at(&mut editor, "completion", "prop‸").to_string().contains("\"property\""));
}

#[test]
fn the_outline_nests_the_parts_of_automata() {
    let mut editor = open();
    let tam = format!("{TAM}reachable r: P[1].idle;");
    for (text, names, parts) in [
        (&*tam, "N M x release P r", "x idle send"),
        (XTA, "N job jobs idle twice P P1", "id x idle busy"),
    ] {
        let outline = ask_at(&mut editor, "documentSymbol", text);
        assert_eq!(list(&outline, "name"), names);
        let automaton = outline.as_array().unwrap().iter().find(|it| it["name"] == "P").unwrap();
        assert_eq!(list(&automaton["children"], "name"), parts);
    }
}

#[test]
fn verdicts_come_with_a_save_and_go_with_an_edit() {
    let mut editor = Editor::open("untitled:model", &["--timeout", "600"]);
    editor.write(ENDLESS);
    editor.tell("textDocument/didSave", json!({}));
    let verdicts = editor.await_diagnostics(1);
    assert_eq!(
        (&verdicts[0]["code"], &*cut(ENDLESS, &verdicts[0]["range"])),
        (&json!("violated"), "easy")
    );
    // These verdicts come only if the edit has cancelled the check of `hard`.
    let text = "signal a; property p: a or not a; reachable r: a;";
    assert!(editor.write(text).is_empty());
    editor.tell("textDocument/didSave", json!({}));
    assert_eq!(list(&json!(editor.await_diagnostics(2)), "code"), "proved witnessed");
    editor.tell("textDocument/didSave", json!({}));
    assert_eq!(editor.ask("shutdown", json!({})), Ok(Value::Null));
    editor.tell("exit", json!({}));
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));

    let mut editor = Editor::open("untitled:model", &["--timeout", "1"]);
    editor.write(&ENDLESS.replace("property easy", "//"));
    editor.tell("textDocument/didSave", json!({}));
    let open = &editor.await_diagnostics(1)[0];
    assert!(open["severity"] == 2 && open["code"] != "proved", "{open}");
}

#[test]
fn the_verdicts_of_a_file_of_queries_stand_on_the_system_line() {
    let scratch = Scratch::with(&[]);
    scratch.write("a b/m.q", "E<> P1.busy\n");
    let mut editor =
        Editor::open(&format!("file://{}", scratch.path("a%20b/m.xta").display()), &[]);
    editor.write(XTA);
    editor.tell("textDocument/didSave", json!({}));
    let verdict = &editor.await_diagnostics(1)[0];
    assert_eq!(cut(XTA, &verdict["range"]), "system");
    assert!(verdict["message"].as_str().unwrap().starts_with("q1 `E<> P1.busy`: witnessed"));
}

#[test]
fn damaged_text_and_bad_requests_harm_nothing() {
    let (mut editor, random) = (open(), &mut fastrand::Rng::with_seed(0));
    let scraps = [
        "", "/*", "\"", "{", "}", "(", ";", ".", "\r", "\0", "😀", "\u{301}", "\u{feff}", "\u{1a}",
    ];
    for round in 0..200 {
        let mut text = [TAM, XTA][round % 2].to_owned();
        for _ in 0..3 {
            let start = text.floor_char_boundary(random.usize(..text.len()));
            let end = text.floor_char_boundary(start + random.usize(..12));
            text.replace_range(start..end, scraps[random.usize(..scraps.len())]);
        }
        editor.write(&text);
        let position =
            json!({ "line": random.u8(..7), "character": random.u64(..) >> random.u8(..64) });
        for method in ["hover", "definition", "completion", "documentSymbol", "semanticTokens/full"]
        {
            editor.ask(&format!("textDocument/{method}"), json!({ "position": position })).unwrap();
        }
    }
    assert_eq!(
        editor.ask("textDocument/hover", json!({ "position": { "line": -1 } })),
        Err(-32602)
    );
    assert_eq!(editor.ask("textDocument/rename", json!({})), Err(-32601));
    drop(editor.server.stdin.take());
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    for input in
        ["Content-Length: 3\r\n\r\n{{{", "hello\n", "Content-Length: 18446744073709551615\r\n\r\n"]
    {
        Scratch::with(&[]).feed("lsp", input).refuses("cannot read the editor's message");
    }
}

#[test]
fn neovim_shows_mistakes_and_verdicts_and_jumps() {
    let Some(neovim) = programs::find(&["nvim"], "--version") else { return };
    let (scratch, page) =
        (Scratch::with(&[]), fs::read_to_string(project("docs/editors.md")).unwrap());
    scratch.write("manual.lua", page.split("```").find_map(|it| it.strip_prefix("lua")).unwrap());
    scratch.write(
        "fischer.tam",
        fs::read_to_string(project("examples/fischer.tam")).unwrap().replace('\n', "\r\n"),
    );
    scratch.write("steps.lua", include_str!("neovim.lua"));
    let (mut command, folder) = (scratch.prepare(&neovim), Path::new(PROGRAM).parent().unwrap());
    command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    command.envs(
        ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"].map(|it| (it, scratch.path("home"))),
    );
    command.args(["--headless", "--clean", "-n", "-c", "luafile steps.lua"]).stdin(Stdio::null());
    Ran::from(command.output().unwrap()).exits(0).prints(
        "has no location at crit mutex: violated at mutex late: witnessed at late jumped to WAIT = 9;",
    );
}
