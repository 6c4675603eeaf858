//! The JSON document of a region. Programs rely on it: add fields, and change none.

use serde_json::{Value, json};

use super::wording::find_separation;
use crate::api::Trace;
use crate::report::json::{add_trace, describe_values};
use crate::study::Number;
use crate::study::region::{Change, Class, Constraint, Piece, Region};

pub(crate) fn describe(region: &Region) -> Value {
    let list = |classes: &[Class]| -> Value {
        let pieces = region.pieces.iter().filter(|it| classes.contains(&it.class));
        pieces.map(|it| describe_piece(region, it)).collect()
    };
    let separation = find_separation(region);
    json!({
        "format": 3,
        "property": region.property,
        "complete": !region.has(Class::Unknown),
        // What the certificate's checker did not confirm is left unknown.
        "certified": true,
        "whole": region.domain.is_whole(),
        "text": region.show(Class::Holds),
        "holds": list(&[Class::Holds]),
        "fails": list(&[Class::Fails]),
        "other": list(&[Class::Invalid, Class::Vacuous, Class::Aborted]),
        "unknown": list(&[Class::Unknown]),
        "reasons": region.gaps,
        "own": describe_own(region),
        "delta": separation.delta().map(|it| it.to_string()),
        "assumption": separation.to_json_sentence(),
        "seconds": region.elapsed.as_micros() as f64 / 1e6,
    })
}

fn name_values(region: &Region, values: Vec<Number>) -> Value {
    describe_values(region.domain.ranges.iter().map(|it| &it.parameter).zip(values))
}

fn describe_piece(region: &Region, piece: &Piece) -> Value {
    let describe = |Constraint { left, right, relation, value }| {
        let terms = left.into_iter().chain(right.into_iter().map(|(at, factor)| (at, -factor)));
        let terms: Value = terms.map(|(at, it)| (region.domain.name(at), it.to_string())).collect();
        json!({"terms": terms, "relation": relation, "value": value.to_string()})
    };
    let mut object = json!({
        "constraints": piece.list_constraints().into_iter().map(describe).collect::<Value>(),
        "example": name_values(region, region.domain.list_values(&piece.example)),
    });
    if matches!(piece.class, Class::Invalid | Class::Vacuous | Class::Aborted) {
        object["verdict"] = piece.class.name().into();
    }
    if let Some(mistake) = &piece.mistake {
        object["reason"] = json!(mistake);
    }
    let trace = piece.trace.as_ref();
    add_trace(object, trace.and_then(|(system, id, finding)| Trace::of(system, *id, finding)))
}

fn describe_own(region: &Region) -> Value {
    let describe = |change: Option<Change>| {
        change.map(|Change { value, is_reached, beyond }| {
            json!({"value": value.to_string(), "attained": is_reached, "beyond": beyond.name()})
        })
    };
    let slack = region.measure_slack().into_iter().enumerate().map(|(at, it)| {
        (region.domain.name(at), json!({"down": describe(it.down), "up": describe(it.up)}))
    });
    json!({
        "values": name_values(region, region.own.clone()),
        "answer": region.classify_own().map(Class::name),
        "slack": Value::Object(slack.map(|(name, it)| (name.to_owned(), it)).collect()),
    })
}
