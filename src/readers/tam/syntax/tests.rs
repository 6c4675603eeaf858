//! Syntax errors. What well-formed text means is tested through the elaborator.

use crate::readers::{ModelFile, Request};
use crate::source::{Diagnostics, Source};

fn mistakes(text: &str) -> Diagnostics {
    let source = Source::decode("test.tam", text.as_bytes()).unwrap();
    ModelFile::read(Request::new(source, None))
        .err()
        .unwrap_or_else(|| panic!("no mistake found in {text}"))
}

/// `line:column message` of each mistake.
fn places(text: &str) -> Vec<String> {
    let Diagnostics { source, errors } = mistakes(text);
    let place = |span| format!("{}:{}", source.line(span), source.column(span));
    errors.iter().map(|error| format!("{} {}", place(error.span.unwrap()), error.message)).collect()
}

#[test]
fn a_missing_semicolon_is_reported_where_it_belongs() {
    let text = "delta 1 // note\n\n\nsignal p, q\nautomaton A {\n  location a, b\n  initial a\n  live\n  \
                a -> b when p\n  b -> a }\nconst N = 2 const M = 3;\nproperty x: p until q";
    let expected = [
        "1:8 missing `;` after `1`",
        "4:12 missing `;` after `q`",
        "6:16 missing `;` after `b`",
        "7:12 missing `;` after `a`",
        "8:7 missing `;` after `live`",
        "9:16 missing `;` after `p`",
        "10:9 missing `;` after `a`",
        "11:12 missing `;` after `2`",
        "12:22 missing `;` after `q`",
    ];
    assert_eq!(places(text), expected);
}

#[test]
fn removing_any_semicolon_gives_that_one_mistake() {
    let text = include_str!("../../../../examples/railroad.tam");
    let ends = super::tokens::tokens(text, 0).filter(|token| token.text == ";");
    for end in ends.map(|token| token.span.range()) {
        let errors = mistakes(&format!("{}{}", &text[..end.start], &text[end.end..]));
        let [error] = &errors.errors[..] else { panic!("{errors}") };
        assert!(error.message.starts_with("missing `;`"), "{errors}");
        assert_eq!(error.span.unwrap().range(), end.start..end.start, "{errors}");
    }
}

#[test]
fn one_mistake_does_not_cause_others() {
    let body = "location a; initial a; a -> a;";
    let texts = [
        format!("automata A {{ {body} }} property p: true;"),
        format!("automaton A[1..3] {{ {body} }} property p: true;"),
        format!("automaton A\n{body} }} property p: true;"),
        format!("automaton A {{ {body}\nproperty p: true;\nproperty q: true;"),
        format!("automaton A {{ signal s; {body} }} property p: true;"),
        format!("automaton A {{ var m : {{a b}} = a; {body} }}"),
        format!("automaton A {{ {body} a -> a when }} property p: true;"),
        format!("automaton always {{ {body} }}"),
        format!("{body} }}"),
        "property p: (a and\n b;\nproperty q: true;".to_owned(),
        "property p: a and\nproperty q: true;".to_owned(),
    ];
    for text in texts {
        assert_eq!(places(&text).len(), 1, "{}", mistakes(&text));
    }
}

#[test]
fn reading_stops_after_twenty_mistakes() {
    let errors = mistakes(&"const = ;\n".repeat(10_000));
    assert_eq!(errors.errors.len(), 20);
    assert!(errors.to_string().ends_with("Stopped after 20 mistakes."));
    assert_eq!(places(&format!("automaton A {{{}", "const = ;".repeat(20))).len(), 20);
}

#[test]
fn messages_teach() {
    let top_level = [
        "delta = 1;",
        "delta 10ms;",
        "delta .5;",
        "delta 0,5;",
        "const delta = 1;",
        "const N == 3;",
        "const N;",
        "const int N = 3;",
        "signal always;",
        "signal a b;",
        "signal req[3];",
        "signal m : {a, b;",
        "signal m : {};",
        "var n = 0;",
        "var n : int = 0;",
        "var n : 0..3 := 0;",
        "int n = 0;",
        "broadcast urgent chan go;",
        "broadcast go;",
        "define f(a b) = a;",
        "define rises(a) = a;",
        "automaton P(i) {}",
        "automaton P[1..3] {}",
        "automaton P {",
        "}",
        "a -> b;",
        "# a comment",
        "/* open",
        "proprety p: a;",
        "property: a;",
        "property p = a;",
        "property p: ;",
        "property p: a and;",
        "property p: (a or b;",
        "property p: a or b);",
        "property p: a -> b;",
        "property p: a & b;",
        "property p: n = 1;",
        "property p: n \u{2264} 1;",
        "property p: 0 < n < 3;",
        "property p: a implise b;",
        "property p: a AND b;",
        "property p: a U b;",
        "property p: eventualy a;",
        "property p: eventualy[0,3] a;",
        "property p: eventually[0..3] a;",
        "property p: eventually[3] a;",
        "property p: eventually[0,3 a;",
        "property p: eventually[0,inf] a;",
        "property p: eventually<=3 a;",
        "property p: just_after[0,1] a;",
        "property p: A[] a;",
        "property p: forall i: a;",
        "property p: forall i in 1..3 a;",
        "property p: becomes(a);",
        "property p: m == \"eco\";",
        "signal a[1..2][1..2];",
        "const T[1..2] = {1 2};",
        "query: A[] a;",
        "query q: a;",
        "query q: a -> b;",
        "query q: A[] a --> b;",
        "query q: sup x;",
        "import model.xml;",
        "import \"a.xml\"; import \"b.xml\";",
        "import \"a.xml\"; signal s;",
        "property p: 1234567890123456789012345678901 > 0;",
    ];
    let members = [
        "a => b;",
        "a -> ;",
        "a -> b if p;",
        "a -> b wehn p;",
        "a -> b when;",
        "a -> b when p, q;",
        "a -> b reset x when p;",
        "a -> b send go receive stop;",
        "a -> b go!;",
        "a -> b when p select i in 1..2;",
        "a -> b select i : 1..2;",
        "urgent a -> b send go;",
        "a -> b do n++;",
        "a -> b do n := 1;",
        "a -> b; reset x;",
        "invariant x <= 3;",
        "locations a, b;",
        "commit a;",
        "chan go;",
    ];
    let members = members.map(|member| format!("automaton A {{ {member} }}"));
    let all = top_level.iter().copied().chain(members.iter().map(String::as_str));
    insta::assert_snapshot!(all.map(|text| mistakes(text).in_brief()).collect::<String>());
}
