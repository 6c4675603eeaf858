//! Text in UPPAAL's language that remembers where in the file each of its characters stands.

use std::ops::Range;
use std::sync::Arc;

use crate::source::{Span, abbreviate};

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(super) text: Arc<str>,
    /// Rising offsets into the text, each with its offset in the file. The first is at 0.
    anchors: Vec<(usize, usize)>,
}

impl Piece {
    /// Text that stands in the file as it is, from `start` on.
    pub fn plain(text: &str, start: usize) -> Piece {
        Piece { text: text.into(), anchors: vec![(0, start)] }
    }

    /// The content of a well-formed XML element, which starts at `start`.
    pub(super) fn unescaped(content: &str, start: usize) -> Piece {
        let (mut text, mut anchors, mut at) = (String::new(), Vec::new(), 0);
        loop {
            anchors.push((text.len(), start + at));
            let rest = &content[at..];
            let between =
                |open: &str, close: &str| Some(rest.strip_prefix(open)?.split_once(close)?.0);
            if let Some(data) = between("<![CDATA[", "]]>") {
                anchors.push((text.len(), start + at + "<![CDATA[".len()));
                text.push_str(data);
                anchors.push((text.len(), start + at + "<![CDATA[".len() + data.len()));
                at += data.len() + "<![CDATA[]]>".len();
            } else if let Some(comment) = between("<!--", "-->") {
                at += comment.len() + "<!---->".len();
            } else if let Some(entity) = between("&", ";") {
                text.push(character(entity).unwrap_or(char::REPLACEMENT_CHARACTER));
                at += entity.len() + "&;".len();
            } else if rest.is_empty() {
                return Piece { text: text.into(), anchors };
            } else {
                let mut special = rest.match_indices(['&', '<']).map(|(at, _)| at);
                let length = special.find(|&at| at > 0).unwrap_or(rest.len());
                text.push_str(&rest[..length]);
                at += length;
            }
        }
    }

    /// A part of the text as a piece of its own.
    pub(super) fn part(&self, range: Range<usize>) -> Piece {
        let [first, end] = [range.start, range.end]
            .map(|offset| self.anchors.partition_point(|it| it.0 <= offset));
        let inner = self.anchors[first..end].iter().map(|it| (it.0 - range.start, it.1));
        let start = (0, self.span(range.clone()).start as usize);
        Piece {
            anchors: std::iter::once(start).chain(inner).collect(),
            text: self.text[range].into(),
        }
    }

    /// Where in the file this part of the text stands.
    pub(super) fn span(&self, range: Range<usize>) -> Span {
        let (start, end) = (range.start, range.end);
        let in_file =
            |anchor: usize, offset| self.anchors[anchor].1 + offset - self.anchors[anchor].0;
        let last_up_to = |offset| self.anchors.partition_point(|it| it.0 <= offset) - 1;
        // Markup that gives no text, at either end, stays outside.
        let first_at_end = self.anchors.partition_point(|it| it.0 < end);
        let start = in_file(last_up_to(start), start);
        Span::new(start..in_file(first_at_end.min(last_up_to(end)), end).max(start))
    }

    /// All of it but the space at its ends.
    pub fn whole(&self) -> Span {
        let end = self.text.trim_end().len();
        self.span(end - self.text.trim().len()..end)
    }

    /// On one line, and without comments.
    pub fn words(&self) -> String {
        let joined = self.text.replace("\\\n", " \n");
        abbreviate(&joined, joined.len()).trim().to_owned()
    }
}

fn character(entity: &str) -> Option<char> {
    let code = match (entity, entity.strip_prefix("#x")) {
        ("lt", _) => return Some('<'),
        ("gt", _) => return Some('>'),
        ("amp", _) => return Some('&'),
        ("quot", _) => return Some('"'),
        ("apos", _) => return Some('\''),
        (_, Some(digits)) => u32::from_str_radix(digits, 16).ok()?,
        _ => entity.strip_prefix('#')?.parse().ok()?,
    };
    char::from_u32(code).map(|character| match character {
        '\r' | '\n' => '\n',
        space if space.is_whitespace() => ' ',
        other => other,
    })
}
