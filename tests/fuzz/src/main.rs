//! Feeds arbitrary bytes to one of tamtl's readers. None may panic, hang or overflow.

#![no_main]
// The stages are private to the library, so they are compiled again here, and only partly used.
#![allow(unused)]

#[path = "../../../src/base/mod.rs"]
mod base;
#[path = "../../../src/evidence/mod.rs"]
mod evidence;
#[path = "../../../src/model/mod.rs"]
mod model;
#[path = "../../../src/readers/mod.rs"]
mod readers;
#[path = "../../../src/source/mod.rs"]
mod source;

mod compose;

use std::sync::LazyLock;

use base::Time;
use evidence::{explain, replay, trace};
use model::{FormulaKind, PropertyKind, System};
use readers::{ModelFile, Request};
use replay::{Behaviour, Standard};
use source::{Diagnostics, Source};

const MODEL: &str = include_str!("../seeds/everything.tam");

static READER: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("FUZZ_READER").as_deref() {
        Ok("parse") => fuzz_parser,
        Ok("elaborate") => fuzz_elaborator,
        Ok("tchecker" | "xml" | "xta") => fuzz_foreign_reader,
        Ok("trace") => fuzz_trace_reader,
        other => panic!("FUZZ_READER names no reader: {other:?}"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READER(bytes));

fn parse(bytes: &[u8]) -> Result<ModelFile, Diagnostics> {
    ModelFile::read(Request::new(Source::decode("fuzz.tam", bytes)?, None))
}

fn load(bytes: &[u8]) -> Result<System, Diagnostics> {
    parse(bytes)?.system(&Default::default())
}

/// An input is a model, then perhaps a `.q` file, and then perhaps the properties that a file which
/// imports the model could state. A line `%%` parts them.
fn fuzz_foreign_reader(bytes: &[u8]) {
    let Ok(whole) = Source::decode("fuzz.tam", bytes) else { return };
    let mut parts = whole.text.split("\n%%\n").map(|it| Source::new(whole.name.clone(), it.into()));
    let Some(model) = parts.next() else { return };
    let request =
        Request { query_file: parts.next(), added: parts.next(), ..Request::new(model, None) };
    check_loaded(ModelFile::read(request).and_then(|file| file.system(&Default::default())));
}

fn check_loaded(loaded: Result<System, Diagnostics>) {
    match loaded {
        Ok(system) => check_system(&system),
        Err(errors) => check_errors(&errors),
    }
}

fn fuzz_parser(bytes: &[u8]) {
    if let Err(errors) = parse(bytes) {
        check_errors(&errors);
    }
}

/// Mutated text seldom parses, so an input that starts with an odd byte composes a model instead.
fn fuzz_elaborator(bytes: &[u8]) {
    check_loaded(match bytes {
        [first, choices @ ..] if first % 2 == 1 && *first != b'/' => {
            load(compose::model(MODEL, choices).as_bytes())
        }
        _ => load(bytes),
    });
}

fn fuzz_trace_reader(bytes: &[u8]) {
    static SYSTEM: LazyLock<System> = LazyLock::new(|| load(MODEL.as_bytes()).unwrap());
    let system = &*SYSTEM;
    for saved in trace::read(system, bytes).unwrap_or_default() {
        let Ok((run, _)) = replay::restore(system, &saved, Standard::Run) else { continue };
        let behaviour = Behaviour::replay(system, &run);
        let behaviour = behaviour.or_else(|_| Behaviour::replay_run(system, &run)).unwrap();
        for (id, property) in system.properties.iter() {
            if let Some(at) = behaviour.shows(property) {
                let sought = property.kind == PropertyKind::Reachable;
                assert_eq!(behaviour.holds(property.formula, at), sought);
                explain::explain(&behaviour, id, at);
            }
        }
        let written = trace::to_json(system, &run, None);
        let again = trace::read(system, written.to_string().as_bytes()).unwrap();
        assert_eq!(trace::to_json(system, &again[0].run, None), written);
    }
}

fn check_errors(errors: &Diagnostics) {
    assert!((1..=Diagnostics::MOST).contains(&errors.errors.len()));
    let shown = errors.render(false);
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    for error in &errors.errors {
        let shown = error.render(&errors.source, false);
        assert!(
            error.hint.is_some()
                && shown.contains(errors.source.name_at(error.span.unwrap_or_default())),
            "{shown}"
        );
    }
}

/// What later stages take for granted.
fn check_system(system: &System) {
    assert!(system.step > Time::ZERO);
    let divides = |time: Time| system.step * time.in_units_of(system.step) == time;
    assert!(divides(system.delta));
    for (id, formula) in system.formulas.iter() {
        assert!(formula.kind.operands().iter().all(|&operand| operand < id));
        assert!(system.source.text.get(formula.span.range()).is_some());
        match &formula.kind {
            FormulaKind::Clock(_, _, bound) => assert!(*bound >= Time::ZERO && divides(*bound)),
            FormulaKind::Timing(timing) => assert!(divides(timing.bound.unit)),
            _ => {}
        }
    }
    for term in system.terms.values() {
        let (low, high) = term.bounds;
        assert!(-(1 << 60) <= low && low <= high && high <= 1 << 60, "{term:?}");
    }
    for variable in system.variables.values() {
        let (low, high) = variable.domain.bounds();
        assert!((low..=high).contains(&variable.initial.unwrap_or(low)));
    }
    assert!(system.automata.values().all(|automaton| !automaton.initial.is_empty()));
    for property in system.properties.values() {
        assert!(!system.show(property.formula).is_empty());
    }
}
