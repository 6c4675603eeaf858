//! From bytes, as editors and shells save them, to text. Lines keep their numbers.

use std::borrow::Cow;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::{Diagnostic, Diagnostics, Source};

/// The size of the largest model. One byte more is all that a caller needs to read.
pub(crate) const MAX_BYTES: usize = 4 << 20;

impl Source {
    /// Reads the bytes of a model.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Diagnostics> {
        let refusal = if bytes.len() > MAX_BYTES {
            Diagnostic::new(format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20))
                .hint("write repeated parts once, as a template or with `forall`")
        } else {
            match decode(bytes) {
                Ok(text) => return Ok(Source::new(name.to_owned(), text)),
                Err(message) => Diagnostic::new(message).hint("save it as plain text in UTF-8"),
            }
        };
        let source = Source::new(name.to_owned(), String::new());
        Err(Diagnostics::new(Arc::new(source), vec![refusal]))
    }
}

/// Reads UTF-8, UTF-16, UTF-32 or Windows-1252. In the result lines end in `\n`, every kind of
/// space is a plain one, and accents are composed, so that names which look equal are equal.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = decode_characters(bytes)?;
    // DOS marks the end of a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err("the file holds binary data, not text".to_owned());
    }
    // A second conversion to CRLF doubles the CR.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let plain = text.chars().filter_map(plain_character);
    Ok(if text.is_ascii() { plain.collect() } else { plain.nfc().collect() })
}

fn decode_characters(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let broken = |name: &str| format!("the file starts as {name} but is cut short or damaged");
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] => {
            return decode_utf32(bytes, u32::from_le_bytes).ok_or_else(|| broken("UTF-32"));
        }
        [0, 0, 0xfe, 0xff, ..] => {
            return decode_utf32(bytes, u32::from_be_bytes).ok_or_else(|| broken("UTF-32"));
        }
        // Without a mark, the ASCII character at the start gives UTF-16 away.
        [0xff, 0xfe, ..] | [b'\t'..=b'~' | 0xa0, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~' | 0xa0, ..] => UTF_16BE,
        _ => return Ok(decode_bytewise(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes))),
    };
    Encoding::decode_without_bom_handling_and_without_replacement(encoding, bytes)
        .ok_or_else(|| broken("UTF-16"))
}

/// UTF-8, and Windows-1252 for each line that is not: files are pasted together from both.
fn decode_bytewise(bytes: &[u8]) -> Cow<'_, str> {
    let decode_line = |line| match str::from_utf8(line) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    };
    bytes.split_inclusive(|&byte| byte == b'\n').map(decode_line).collect::<String>().into()
}

fn decode_utf32(bytes: &[u8], read_unit: fn([u8; 4]) -> u32) -> Option<Cow<'_, str>> {
    bytes.chunks(4).map(|unit| char::from_u32(read_unit(unit.try_into().ok()?))).collect()
}

fn plain_character(character: char) -> Option<char> {
    match character {
        '\r' | '\n' => Some('\n'),
        '\t' => Some('\t'),
        // Byte-order marks, soft hyphens, and marks of direction or of no width.
        '\u{feff}' | '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => None,
        '\u{2212}' => Some('-'),
        space if space.is_whitespace() => Some(' '),
        other => Some(other),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "// caf\u{e9} \u{20ac}\ndelta 1;\n\nsignal t\u{fc}r;\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_way_to_save_a_file_gives_the_same_text() {
        let marked = format!("\u{feff}{CLEAN}");
        let saved = [
            marked.clone().into_bytes(),
            format!("\u{feff}{marked}\u{1a}").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            marked.chars().flat_map(|c| (c as u32).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| (c as u32).to_be_bytes()).collect(),
            WINDOWS_1252.encode(&CLEAN.replace(' ', "\u{a0}")).0.into_owned(),
            b"// caf\xe9 \x80\ndelta 1;\n\nsignal t\xc3\xbcr;\n".to_vec(),
            CLEAN.replace('\n', "\r").into_bytes(),
            CLEAN.replace('\n', "\r\r\n").into_bytes(),
            CLEAN.replace(' ', "\u{202f}\u{200b}").into_bytes(),
            CLEAN.nfd().collect::<String>().into_bytes(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).as_deref(), Ok(CLEAN), "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(decode(b"\x7fELF\x02\x01\0\0\x03").unwrap_err().contains("binary"));
        assert!(decode(b"\xff\xfed\0e").unwrap_err().contains("UTF-16"));
        assert!(decode(b"\xff\xfe\0\0d\0").unwrap_err().contains("UTF-32"));
    }

    #[test]
    fn the_size_limit_is_exact() {
        assert!(Source::decode("m.tam", &vec![b' '; MAX_BYTES]).is_ok());
        let refusal = Source::decode("m.tam", &vec![b' '; MAX_BYTES + 1]).unwrap_err().to_string();
        assert!(refusal.contains("m.tam: the file is larger than the limit of 4 MiB"), "{refusal}");
    }
}
