//! Text made safe for a page, and the frame that every page has.

pub(super) use crate::report::markup::escape;

/// Appends formatted markup to a `String`. Users' text must go through [`escape`] first.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {
        $out.push_str(&format!($($format)*))
    };
}
pub(super) use put;

/// As [`escape`], with what stands between backticks set as code.
pub(super) fn escape_prose(text: &str) -> String {
    let pieces: Vec<_> = text.split('`').map(escape).collect();
    if pieces.len() % 2 == 0 {
        return pieces.join("`");
    }
    let set = |(index, piece)| if index % 2 == 1 { format!("<code>{piece}</code>") } else { piece };
    pieces.into_iter().enumerate().map(set).collect()
}

/// Data for a script. Without a `<`, nothing in it can end its element or open a comment.
pub(super) fn embed_json(data: &serde_json::Value) -> String {
    let text = data.to_string().replace('<', "\\u003c");
    format!("<script type=\"application/json\">{text}</script>\n")
}

/// A whole page. Its policy forbids the browser to fetch anything.
pub(super) fn frame_page(title: &str, subtitle: &str, body: &str, scripts: &[&str]) -> String {
    frame_with_sources("'none'", [title, subtitle, body], scripts)
}

/// A page whose scripts may ask `sources` for data.
pub(super) fn frame_with_sources(
    sources: &str,
    [title, subtitle, body]: [&str; 3],
    scripts: &[&str],
) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; connect-src {sources}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="tamtl {version}">
<link rel="icon" href="data:,">
<title>{title} · tamtl</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{title}</h1><p class="faint">{subtitle}</p><button id="theme" title="Key: t" hidden>Light / dark</button></header>
{body}<script>
"use strict";
{theme}{scripts}</script>
</body>
</html>
"#,
        version = env!("CARGO_PKG_VERSION"),
        title = escape(title),
        subtitle = escape_prose(subtitle),
        style = include_str!("page.css"),
        theme = include_str!("theme.js"),
        scripts = scripts.concat(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(escape("<a b=\"&lt;\">"), "&lt;a b=&quot;&amp;lt;&quot;&gt;");
        assert_eq!(escape_prose("`x < 1` holds"), "<code>x &lt; 1</code> holds");
        assert_eq!(escape_prose("a ` alone"), "a ` alone");
        assert_eq!(embed_json(&"</script><!--".into()).matches('<').count(), 2);
    }
}
