//! Pieces of messages: users' text made safe and short, lists, and near misses of names.

/// Replaces whatever could move a terminal's cursor or reorder its text, line breaks included.
pub(crate) fn printable(text: &str) -> String {
    let harmless = |character: char| match character {
        '\t' | '\n' => ' ',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        control if control.is_control() => '\u{fffd}',
        other => other,
    };
    text.chars().map(harmless).collect()
}

/// A piece of source on one line, without comments, cut off after `most` characters.
pub(crate) fn abbreviate(text: &str, most: usize) -> String {
    let mut kept = String::new();
    // Comments can be any length, and the same source may be shown very often.
    let read = text.char_indices().nth(16 * most).map_or(text.len(), |(at, _)| at);
    let mut rest = &text[..read];
    let mut length = 0;
    while let Some(mut character) = rest.chars().next().filter(|_| length < most) {
        let comment_end = [("//", "\n"), ("/*", "*/")].into_iter().find_map(|(open, close)| {
            Some(rest.strip_prefix(open)?.split_once(close).map_or("", |(_, after)| after))
        });
        rest = comment_end.unwrap_or(&rest[character.len_utf8()..]);
        if comment_end.is_some() || character.is_whitespace() {
            if kept.ends_with(' ') {
                continue;
            }
            character = ' ';
        }
        kept.push(character);
        length += 1;
    }
    printable(&kept) + if rest.is_empty() && read == text.len() { "" } else { "..." }
}

/// The candidate that `name` is most likely a slip for, if any is close.
pub(crate) fn suggest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Comparing is quadratic in the length of names, and a refusal must come quickly.
    const LONGEST: usize = 48;
    const MOST_COMPARED: usize = 2000;
    let name = name.to_lowercase();
    let length = name.chars().count();
    // Any two names of one letter are one edit apart.
    let allowed = length.div_ceil(3).min(length.saturating_sub(1));
    candidates
        .into_iter()
        .filter(|other| length <= LONGEST && other.chars().count().abs_diff(length) <= allowed)
        .take(MOST_COMPARED)
        .map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

/// "`a`, `b` and `c`", cut off when there are many.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 12;
    let mut quoted: Vec<String> =
        names.into_iter().take(MOST + 1).map(|name| format!("`{name}`")).collect();
    let last = quoted.pop().unwrap_or_default();
    match quoted.len() {
        0 => last,
        MOST => format!("{} and more", quoted.join(", ")),
        _ => format!("{} and {last}", quoted.join(", ")),
    }
}

/// A count with its thousands set off: `100,000`.
pub(crate) fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_close_names_are_suggested() {
        let names = ["idle", "request", "N", "x"];
        assert_eq!(suggest("idel", names), Some("idle"));
        assert_eq!(suggest("Requets", names), Some("request"));
        assert_eq!(suggest("n", names), Some("N"));
        assert_eq!(suggest("y", names), None);
        assert_eq!(suggest("reply", names), None);
        assert_eq!(suggest("", names), None);
    }

    #[test]
    fn escape_sequences_do_not_survive() {
        assert_eq!(printable("a\u{1b}[2J\u{202e}\n\u{e9}"), "a\u{fffd}[2J\u{fffd} \u{e9}");
    }

    #[test]
    fn abbreviation_drops_comments_and_line_breaks() {
        assert_eq!(abbreviate("a // one\n  and /* two */ b / 2", 40), "a and b / 2");
        assert_eq!(abbreviate("abcdef", 3), "abc...");
    }
}
