//! The text of a location or an edge, in a box.

use unicode_width::UnicodeWidthStr;

use super::graph::Point;
use crate::report::html::markup::{escape, put};
use crate::report::text::{clip, wrap};

const LINE_CHARACTERS: usize = 22;
pub(super) const MOST_LINES: usize = 6;
/// The size of one character of the monospaced font in `page.css`, in pixels.
const CHARACTER: Point = Point { x: 6.8, y: 13.0 };

pub(super) struct Caption {
    lines: Vec<String>,
    pub size: Point,
    tooltip: String,
}

impl Caption {
    /// Each clause starts a line.
    pub fn new(clauses: &[String], padding: Point, tooltip: String) -> Caption {
        let lines = clauses.iter().flat_map(|clause| {
            let words: Vec<_> = clause.split(' ').map(|it| clip(it, LINE_CHARACTERS)).collect();
            wrap(&words, LINE_CHARACTERS)
        });
        let mut lines: Vec<String> = lines.filter(|line| !line.is_empty()).collect();
        if lines.len() > MOST_LINES {
            lines.truncate(MOST_LINES - 1);
            lines.push("…".to_string());
        }
        let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        let text = Point::new(columns as f64 * CHARACTER.x, lines.len() as f64 * CHARACTER.y);
        Caption { lines, size: text.add(padding), tooltip }
    }

    pub fn render(&self, out: &mut String, centre: Point, rounding: u8) {
        put!(out, "<title>{}</title>", escape(&self.tooltip));
        if self.lines.is_empty() {
            return;
        }
        let (Point { x, y }, size) = (centre.sub(self.size.scale(0.5)), self.size);
        put!(out, r#"<rect x="{x:.1}" y="{y:.1}" rx="{rounding}" "#);
        put!(out, r#"width="{:.1}" height="{:.1}"/>"#, size.x, size.y);
        let top = centre.y - self.lines.len() as f64 * CHARACTER.y / 2.0;
        for (index, line) in self.lines.iter().enumerate() {
            let baseline = top + (index as f64 + 0.8) * CHARACTER.y;
            put!(out, r#"<text x="{:.1}" y="{baseline:.1}">{}</text>"#, centre.x, escape(line));
        }
    }
}
