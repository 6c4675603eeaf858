//! Text made safe for HTML, SVG and XML.

use crate::source::printable;

/// One line of text, for an element or a quoted attribute. XML has no way to write control
/// characters or its two non-characters.
pub(crate) fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    entities.into_iter().fold(text, |text, (letter, entity)| text.replace(letter, entity))
}
