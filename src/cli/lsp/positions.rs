//! Between offsets in the decoded text and the editor's positions, which count the UTF-16 units of
//! the text as it was typed. Decoding joins accents and drops invisible marks, so the two differ.

use serde_json::{Value, json};
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, is_nfc_quick};

use crate::source::{Span, decode};

/// A line and a column, both counted from 0.
pub(super) type Position = (u32, u32);

/// Where each character starts in both texts, with one more for the end of each line.
pub(super) struct Positions(Vec<(u32, Position)>);

impl Positions {
    /// The lines of `text` end in `\n`.
    pub fn of(text: &str) -> Positions {
        let (mut places, mut offset) = (Vec::with_capacity(text.len() + 1), 0);
        for (line, mut rest) in (0..).zip(text.split('\n')) {
            let mut column = 0;
            while !rest.is_empty() {
                places.push((offset, (line, column)));
                let next = rest.char_indices().skip(1).find(|&(_, it)| stands_alone(it));
                let cluster;
                (cluster, rest) = rest.split_at(next.map_or(rest.len(), |(at, _)| at));
                offset += measure_decoded(cluster);
                column += cluster.encode_utf16().count() as u32;
            }
            places.push((offset, (line, column)));
            offset += 1;
        }
        Positions(places)
    }

    /// A position past the end of a line or of the text counts as that end.
    pub fn offset(&self, position: Position) -> u32 {
        self.0[self.0.partition_point(|it| it.1 <= position) - 1].0
    }

    pub fn position(&self, offset: u32) -> Position {
        self.0[self.0.partition_point(|it| it.0 <= offset) - 1].1
    }

    pub fn range(&self, span: Span) -> Value {
        let [start, end] = [span.start, span.end].map(|offset| {
            let (line, character) = self.position(offset);
            json!({ "line": line, "character": character })
        });
        json!({ "start": start, "end": end })
    }
}

/// Whether decoding keeps it, and never joins it to what comes before.
fn stands_alone(character: char) -> bool {
    character.is_ascii()
        || canonical_combining_class(character) == 0
            && is_nfc_quick([character].into_iter()) != IsNormalized::Maybe
            && measure_decoded(character.encode_utf8(&mut [0; 4])) > 0
}

fn measure_decoded(text: &str) -> u32 {
    if text.len() == 1 { 1 } else { decode(text.as_bytes()).map_or(0, |it| it.len() as u32) }
}
