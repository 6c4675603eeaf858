use super::*;

#[test]
fn messages_teach() {
    let declared = |text: &str| model(text, "");
    let process = |parameters: &str, rest: &str| {
        format!("chan c; process P({parameters}) {{ state a; init a; }}\n{rest}")
    };
    let cases = [
        declared("int a\nint b;"),
        declared("int a = ;"),
        declared("void f() { if (true { } }"),
        xml("/* open", ""),
        declared("int a; bool a;"),
        declared("int count; void unused() { cuont++; }"),
        declared("int f() { return f(); }"),
        declared("void f() { while (true) break; }"),
        declared("int[1,3] a = 4;"),
        declared("int a[2] = {1, 2, 3};"),
        declared("int n; int a[n];"),
        declared("const int N;"),
        declared("const int N = 99999999999;"),
        declared("clock x = 3;"),
        declared("import \"lib.so\" { int f(); };"),
        declared("dynamic T(int i);"),
        declared("before_update { }"),
        model("int n;", "guard n = 1;"),
        model("int n; bool f() { return n++; }", "guard f();"),
        model("const int N = 1; int n;", "guard n > 0, n < 3;"),
        model("const int N = 1;", "assign N = 2;"),
        model("clock x;", "guard x < 1 || x > 2;"),
        model("clock x; int n;", "assign n = x;"),
        model("clock x, y;", "guard x + y < 2;"),
        model("clock x; urgent chan go;", "guard x > 1; sync go!;"),
        model("double d;", "guard d > 0.5;"),
        model("clock x;", "guard 0 < x < 2;"),
        model("clock x;", "assign x = 0.5;"),
        model("const string s = \"a\"; int n;", "assign n = s;"),
        model("", "guard deadlock;"),
        "clock x; process P() { state a { x' == -2 * x }; init a; } system P;".to_owned(),
        xml("", "<declaration>import \"lib.so\" { int f(); };</declaration>"),
        "<nta><lsc><name>P</name></lsc><system>system P;</system></nta>".to_owned(),
        model("int n;", "sync n!;"),
        model("struct { int size; } s;", "assign s.sise = 1;"),
        model("void f(int a) { }", "assign f();"),
        model("", "select i : clock;"),
        "clock x; process P() { state a { x' == 2 }; init a; } system P;".to_owned(),
        "process P() { state idle; init idel; } system P;".to_owned(),
        process("int n", "system P;"),
        process("chan &go", "Q = P(1); system Q;"),
        process("const int[0,1] n", "Q = P(2); system Q;"),
        process("", ""),
        xml_edge("int n;", "guard", "n &gt; 0;"),
        xml_edge("int n;", "assignment", "n = 1; n = 2"),
        xml_edge("chan go;", "synchronisation", "go"),
        xml_edge("int n;", "guard", "n < 1"),
        xml("", "<location id='a'/>"),
        xml("", "<location id='a'/><init ref='b'/>"),
        "<nta><template>".to_owned(),
        "<html/>".to_owned(),
        "// Safety\nA[] not deadlock".to_owned(),
    ];
    let is_frame = |line: &&str| matches!(line.trim(), "|" | "");
    let lines = |text: &String| {
        refusal(text).lines().filter(|it| !is_frame(it)).collect::<Vec<_>>().join("\n")
    };
    insta::assert_snapshot!(cases.iter().map(lines).collect::<Vec<_>>().join("\n\n"));
}
