use super::*;

#[test]
fn what_is_too_large_is_refused_by_its_limit() {
    let guard = |text: String| model("int n;", &format!("guard {text};"));
    let body = |text: String| model(&format!("int n; void f() {{ {text} }}"), "");
    let types: String = (0..40).map(|at| format!("typedef t{at} t{}[1];", at + 1)).collect();
    let calls: String =
        (0..3000).map(|at| format!("int f{}() {{ return f{at}(); }}", at + 1)).collect();
    let cases = [
        (guard("(".repeat(5000)), "1,000 levels"),
        (guard("!".repeat(5000) + "n"), "1,000 levels"),
        (guard("n + ".repeat(5000) + "n"), "1,000 levels"),
        (guard("n ? ".repeat(5000)), "1,000 levels"),
        (guard("n".to_owned() + &"[0]".repeat(5000)), "1,000 levels"),
        (body("if (n) n++; else ".repeat(5000)), "1,000 levels"),
        (format!("<nta>{}", "<a b='/>'>".repeat(5000)), "1,000 levels"),
        (format!("<nta {}/>", "a='' ".repeat(100)), "64 attributes"),
        (model(&format!("typedef int t0; {types}"), ""), "32 levels"),
        (model(&format!("int f0() {{ return 0; }} {calls}"), "guard f3000();"), "2,000 levels"),
        (model(&format!("void f({}int a) {{ }}", "int a, ".repeat(2000)), ""), "2,000 parameters"),
        (model("int a[1000][1000];", ""), "100,000 variables"),
        (model("void f() { int a[1000][1000]; a[0][0]++; }", "assign f();"), "100,000 variables"),
        (model("int a[100000][100000];", ""), "1,000,000 values"),
        (model(&format!("int a[2] = {{{}1}};", "1,".repeat(1_000_000)), ""), "1,000,000 values"),
        (model("", "select i : int32_t;"), "4,000,000 operators"),
        (
            "process P(int[0,999] i, int[0,999] j) { state a; init a; } system P;".into(),
            "10,000 processes",
        ),
    ];
    for (text, limit) in cases {
        let refusal = refusal(&text);
        assert!(refusal.contains(limit), "{limit}: {refusal}");
    }
}

#[test]
fn all_uses_of_a_large_table_share_one_copy() {
    let values: Vec<String> = (0..200_000).map(|at| (at % 977 - 3).to_string()).collect();
    let declarations = format!(
        "const int T[200000] = {{{}}}; int[0,199999] i; const int LAST = T[199999];
        int get(const int &table[200000]) {{ return table[i]; }}",
        values.join(", ")
    );
    let labels = "select k : int[1,300]; guard T[i] == k; assign i = (i + get(T)) % 200000;";
    let system = system(&model(&declarations, labels));
    let tables = system.terms.values().filter_map(|term| match &term.kind {
        crate::model::TermKind::Table { values, .. } => Some(values),
        _ => None,
    });
    let tables: Vec<_> = tables.collect();
    assert_eq!((tables.len(), tables[0][1000], constant(&system, "LAST")), (600, 20, 688));
    assert!(tables.iter().all(|it| std::sync::Arc::ptr_eq(it, tables[0])));
}

#[test]
fn long_lists_are_not_deep() {
    let guard = format!("guard {}n;", "n != 1 && ".repeat(3000));
    let function = format!("int n; void f() {{ {} }}", "if (n) { n++; } ".repeat(3000));
    assert_eq!(refusal(&model(&function, &guard)), "accepted");
}

#[test]
fn an_endless_loop_is_left_to_the_engine_unless_a_constant_needs_it() {
    let function = "int f() { while (true) { } return 0; }";
    assert!(edges(&system(&model(function, "guard f() == 0;")))[0].guard.is_some());
    assert!(
        refusal(&model(&format!("{function} const int N = f();"), "")).contains("20,000,000 steps")
    );
}
