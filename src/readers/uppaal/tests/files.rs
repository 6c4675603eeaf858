//! XML, and telling formats apart.

use super::*;
use crate::readers::uppaal::recognises;

#[test]
fn the_drawing_is_kept_and_what_means_nothing_is_skipped() {
    let template = "<location id='id0' x='-8' y='16'><label kind='exponentialrate'>?</label></location>
        <location id='id1'><name> café </name><committed/><label kind='invariant'> </label></location>
        <init ref='id0'/><unknown/>
        <transition controllable='false'><source ref='id0'/><target ref='id1'/>
        <label kind='comments'>(</label><label kind='guard'/><nail x='1' y='2'/></transition>";
    let system = system(&format!("\n\n{}", xml("", template)));
    let locations = system.automata.values().flat_map(|it| it.locations.values());
    let locations: Vec<_> = locations.map(|it| (&*it.name, it.position)).collect();
    assert_eq!(locations, [("_id0", Some((-8, 16))), ("café", None)]);
    assert_eq!(edges(&system)[0].bends, [(1, 2)]);
}

#[test]
fn escapes_are_undone_and_places_stay_true() {
    let guard = "x &lt; 3 <!-- & -->&amp;&#38;&#xA;\n<![CDATA[x < 4 &&\n x > ONE]]>";
    let system = system(&xml_edge("clock x; const int ONE = 1;", "guard", guard));
    assert_eq!(system.show(edges(&system)[0].guard.unwrap()), "x < 3 && x < 4 && x > ONE");
    let errors =
        read(&xml_edge("clock x;", "guard", guard), &[], &Overrides::default()).unwrap_err();
    let span = errors.errors[0].span.unwrap();
    assert_eq!((errors.source.slice(span), errors.source.line(span)), ("ONE", 6));
}

#[test]
fn headings_and_saved_results_are_no_queries() {
    let queries = "<queries><query><formula/><comment>Safety</comment></query>
        <query><formula>// later</formula></query>
        <query><formula>E&lt;&gt;\n P.idle</formula><result outcome='failure'/></query></queries></nta>";
    let system = system(&xml_edge("", "guard", "").replace("</nta>", queries));
    assert_eq!(system.queries.values().map(|it| &*it.text).collect::<Vec<_>>(), ["E<> P.idle"]);
    assert_eq!(system.properties.values().map(|it| &*it.name).collect::<Vec<_>>(), ["q1"]);
}

#[test]
fn a_document_type_is_not_loaded_and_entities_are_refused() {
    let with = |kind: &str| {
        xml_edge("", "guard", "").replace("<nta>", &format!("<!DOCTYPE nta {kind}><nta>"))
    };
    assert_eq!(refusal(&with("PUBLIC '-//Uppaal//EN' 'missing.dtd'")), "accepted");
    assert!(
        refusal(&with("[<!ENTITY e SYSTEM 'missing.txt'>]")).contains("entities are not supported")
    );
}

#[test]
fn the_content_tells_the_format() {
    for text in
        [" <nta/>", "process P { state", "/* c */ int i; system P;", "process P() { state a"]
    {
        assert!(recognises(text), "{text}");
    }
    for text in
        ["", "signal system, process;", "// system P;\nsignal a;", "automaton A { } system A;"]
    {
        assert!(!recognises(text), "{text}");
    }
}

#[test]
fn a_name_may_have_the_signs_that_uppaal_allows() {
    for name in ["a$", "a#b"] {
        let system = system(&format!("process {name}() {{ state l; init l; }} system {name};"));
        assert_eq!(system.automata.values().next().unwrap().name, name);
    }
}
