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
use model::{PropertyKind, System};
use readers::tam::{elaborate, syntax};
use replay::Behaviour;
use source::{Diagnostics, Source};

const MODEL: &str = include_str!("../seeds/everything.tam");

static READER: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("FUZZ_READER").as_deref() {
        Ok("parse") => fuzz_parser,
        Ok("elaborate") => fuzz_elaborator,
        Ok("trace") => fuzz_trace_reader,
        other => panic!("FUZZ_READER names no reader: {other:?}"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| READER(bytes));

fn parse(bytes: &[u8]) -> Result<syntax::File, Diagnostics> {
    syntax::parse(Source::decode("fuzz.tam", bytes)?.into())
}

fn load(bytes: &[u8]) -> Result<System, Diagnostics> {
    elaborate::elaborate(&parse(bytes)?, &Default::default())
}

fn fuzz_parser(bytes: &[u8]) {
    if let Err(errors) = parse(bytes) {
        check_errors(&errors);
    }
}

/// Mutated text seldom parses, so an input that starts with an odd byte composes a model instead.
fn fuzz_elaborator(bytes: &[u8]) {
    let loaded = match bytes {
        [first, choices @ ..] if first % 2 == 1 && *first != b'/' => {
            load(compose::model(MODEL, choices).as_bytes())
        }
        _ => load(bytes),
    };
    match loaded {
        Ok(system) => check_system(&system),
        Err(errors) => check_errors(&errors),
    }
}

fn fuzz_trace_reader(bytes: &[u8]) {
    static SYSTEM: LazyLock<System> = LazyLock::new(|| load(MODEL.as_bytes()).unwrap());
    let system = &*SYSTEM;
    for saved in trace::read(system, bytes).unwrap_or_default() {
        let Ok(run) = replay::choose_edges(system, &saved) else { continue };
        let Ok(behaviour) = Behaviour::replay(system, &run) else { continue };
        for (id, property) in system.properties.iter() {
            let sought = property.kind == PropertyKind::Reachable;
            if let Some(at) = behaviour.find(property.formula, sought) {
                assert_eq!(behaviour.holds_at(property.formula, at), sought);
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
        assert!(error.hint.is_some() && shown.contains("fuzz.tam"), "{shown}");
    }
}

/// What later stages take for granted.
fn check_system(system: &System) {
    assert!(system.step > Time::ZERO);
    assert_eq!(system.step * system.delta.in_units_of(system.step), system.delta);
    for (id, formula) in system.formulas.iter() {
        assert!(formula.kind.operands().iter().all(|&operand| operand < id));
        assert!(system.source.text.get(formula.span.range()).is_some());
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
