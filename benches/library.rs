//! Criterion benchmarks of the stages, of whole checks, and of the paper's table.

mod table;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use tamtl::{Encoding, Form, Method, Model, Options, Verifier};

fn load(file: &str, constants: &[(&str, u32)]) -> Model {
    let mut model = Model::load(file).unwrap();
    for (name, value) in constants {
        model.set(name, value).unwrap();
    }
    model
}

fn stages(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stage");
    let text = std::fs::read("examples/fischer.tam").unwrap();
    group.bench_function("parse", |b| b.iter(|| Model::from_text("fischer", &text).unwrap()));

    let mut model = load("examples/fischer.tam", &[("N", 8), ("WAIT", 7)]);
    model.set_delta(1).unwrap();
    let verifier = |options: Options| Verifier::new(&model, &options.bound(30)).unwrap();
    group.bench_function("elaborate", |b| b.iter(|| verifier(Options::default())));
    for (name, form, encoding) in [
        ("axiomatise and sample", Form::Formulas, Encoding::Bitvector),
        ("encode as bit-vectors", Form::Smtlib, Encoding::Bitvector),
        ("encode as arrays", Form::Smtlib, Encoding::Array),
    ] {
        let verifier = verifier(Options::default().encoding(encoding));
        group
            .sample_size(10)
            .bench_function(name, |b| b.iter(|| verifier.emit("mutex", form).unwrap()));
    }
    let verifier = verifier(Options::default());
    let trace = verifier.check("mutex").unwrap().trace().unwrap().to_json();
    group.bench_function("replay", |b| b.iter(|| verifier.replay(&trace).unwrap()));
}

fn checks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("check");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for name in ["protocol", "fischer", "railroad", "csma", "pacemaker", "watchdog"] {
        let model = load(&format!("examples/{name}.tam"), &[]);
        group.bench_function(name, |b| {
            b.iter(|| {
                let verifier = Verifier::new(&model, &Options::default()).unwrap();
                model.properties().map(|name| verifier.check(name).unwrap()).collect::<Vec<_>>()
            })
        });
    }
}

fn papers_table(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("table");
    group
        .sample_size(10)
        .sampling_mode(SamplingMode::Flat)
        .measurement_time(Duration::from_secs(60));
    for (name, paper) in [("auto", false), ("approximation", true)] {
        let check = |row: &table::Row| {
            let mut options = Options::default();
            if paper {
                options = options.method(Method::Approximation).bound(row.bound);
            }
            let verifier = Verifier::new(&load(row.file, &row.constants), &options).unwrap();
            assert_eq!(verifier.check(row.property).unwrap().verdict().name(), row.verdict(paper));
        };
        group.bench_function(name, |b| b.iter(|| table::rows().iter().for_each(check)));
    }
}

criterion_group!(benches, stages, checks, papers_table);
criterion_main!(benches);
