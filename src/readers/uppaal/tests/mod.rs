mod data;
mod files;
mod limits;
mod mistakes;
mod processes;
mod queries;
mod reals;

use crate::model::{Edge, System};
use crate::readers::{ModelFile, Overrides, Request};
use crate::source::{Diagnostics, Source};

fn read(text: &str, queries: &[&str], overrides: &Overrides) -> Result<System, Diagnostics> {
    let mut request = Request::new(Source::decode("test", text.as_bytes())?, None);
    request.queries = queries.iter().map(|&query| query.to_owned()).collect();
    ModelFile::read(request)?.system(overrides)
}

fn system(text: &str) -> System {
    asked(text, &[])
}

fn asked(text: &str, queries: &[&str]) -> System {
    read(text, queries, &Overrides::default()).unwrap_or_else(|errors| panic!("{errors}"))
}

fn constant(system: &System, name: &str) -> i128 {
    system.constants.iter().find(|it| it.name == name).unwrap().value.to_integer()
}

fn value(declarations: &str, expr: &str) -> i128 {
    constant(&system(&model(&format!("{declarations} const int RESULT = {expr};"), "")), "RESULT")
}

fn refusal(text: &str) -> String {
    read(text, &[], &Overrides::default()).err().map_or("accepted".to_owned(), |it| it.to_string())
}

/// A model with these declarations, and one process whose one edge has these labels.
fn model(declarations: &str, labels: &str) -> String {
    format!(
        "{declarations}\nprocess P() {{ state a, b; init a; trans a -> b {{ {labels} }}; }}\nsystem P;"
    )
}

fn edges(system: &System) -> Vec<&Edge> {
    system.automata.values().flat_map(|automaton| automaton.edges.values()).collect()
}

/// An XML model whose one template has this content.
fn xml(declarations: &str, template: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<nta><declaration>{declarations}</declaration>\n\
         <template><name>P</name>{template}</template>\n<system>system P;</system></nta>"
    )
}

/// The same, with one edge that has this label.
fn xml_edge(declarations: &str, kind: &str, label: &str) -> String {
    let template = format!(
        "<location id='a'><name>idle</name></location><init ref='a'/>\n\
         <transition><source ref='a'/><target ref='a'/><label kind='{kind}'>{label}</label></transition>"
    );
    xml(declarations, &template)
}
