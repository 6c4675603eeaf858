//! The traces in a region's JSON document, each of which belongs to values of its own.

use serde_json::{Value, json};

use crate::readers::read_number;
use crate::source::decode;
use crate::study::{MAX_TRACE_BYTES, Number};

pub(crate) struct SavedPiece {
    pub values: Vec<(String, Number)>,
    /// Its trace, as a result of `check` would have it.
    pub result: Vec<u8>,
}

/// The pieces with a trace, of a region or of one piece. Any other text has none.
pub(crate) fn list_saved_pieces(bytes: &[u8]) -> Vec<SavedPiece> {
    let text = (bytes.len() <= MAX_TRACE_BYTES).then(|| decode(bytes).ok()).flatten();
    let document =
        text.filter(|it| it.contains("\"example\"")).and_then(|it| serde_json::from_str(&it).ok());
    let document: Value = document.unwrap_or_default();
    let read = |piece: &Value| {
        let values = piece["example"].as_object()?.iter();
        let values = values.map(|(name, it)| Some((name.clone(), read_number(it.as_str()?).ok()?)));
        let result = json!({"name": document["property"], "trace": piece.get("trace")?});
        Some(SavedPiece {
            values: values.collect::<Option<_>>()?,
            result: result.to_string().into(),
        })
    };
    let lists = ["holds", "fails", "other"].into_iter().filter_map(|it| document[it].as_array());
    lists.flatten().chain([&document]).filter_map(read).collect()
}
