//! The page of a region: the answer, the slack, a drawing, and a section for each piece that has a
//! trace or a mistake to show.

use serde_json::{Value, json};

use super::drawing::Gallery;
use super::markup::{embed_json, escape, escape_prose, frame_page, put};
use super::results::{DIAGRAM_SCRIPTS, PAGE_SCRIPT};
use super::trace;
use crate::api::Trace;
use crate::base::Inequality;
use crate::report::region::{describe, wording};
use crate::study::region::{Class, Piece, Region};
use crate::verify::InternalError;

pub(super) const MAP_SCRIPTS: &[&str] =
    &[include_str!("slice.js"), include_str!("picture.js"), include_str!("map.js")];

/// `file` is the model's name.
pub(crate) fn region_page(region: &Region, file: &str) -> Result<String, InternalError> {
    let (mut links, mut sections) = (String::new(), String::new());
    for (number, piece) in region.pieces.iter().enumerate() {
        let Some(body) = render_evidence(region, piece, number)? else { continue };
        let (class, parts) = (piece.class.name(), region.domain.show_piece(piece));
        let place = if parts.is_empty() { "in all of the box".into() } else { join(&parts) };
        let title = format!(r#"<span class="verdict {class}">{class}</span> <span>{place}</span>"#);
        put!(links, "<a href=\"#piece-{number}\">{title}</a>\n");
        put!(sections, r#"<section id="piece-{number}" class="piece {class}" tabindex="-1">"#);
        put!(sections, "<h2>{title}</h2>\n{body}</section>\n");
    }
    if !links.is_empty() {
        links.insert_str(0, "<h3>Click one of these, here or in the drawing, to see why</h3>\n");
    }
    let body = format!(
        "<main>\n{}<div class=\"region\">{}<div class=\"pieces\">\n{links}</div></div>\n\
         <noscript><p class=\"faint\">The drawing needs JavaScript.</p></noscript>\n\
         {sections}</main>\n",
        render_summary(region),
        embed_json(&describe_map(region)),
    );
    let assumption = wording::find_separation(region).to_sentence();
    let subtitle = format!("All that is decided was proved or replayed. {assumption}");
    Ok(frame_page(
        file,
        &subtitle,
        &body,
        &[DIAGRAM_SCRIPTS, MAP_SCRIPTS, &[PAGE_SCRIPT, include_str!("pieces.js")]].concat(),
    ))
}

/// Lines are broken between constraints.
fn join(parts: &[String]) -> String {
    Vec::from_iter(parts.iter().map(|it| format!("<code>{}</code>", escape(it)))).join(" and ")
}

pub(super) fn render_summary(region: &Region) -> String {
    let mut out = String::from("<div class=\"summary\"><div>\n");
    for wording::Statement { class, opening, alternatives } in wording::list_statements(region) {
        let condition = match &alternatives[..] {
            [] => String::new(),
            [only] => format!(" {}", join(only)),
            all => {
                let items =
                    String::from_iter(all.iter().map(|it| format!("<li>{}</li>", join(it))));
                format!(r#"<ul tabindex="0">{items}</ul>"#)
            }
        };
        put!(out, r#"<div class="statement {}">"#, class.name());
        put!(out, "<b>{}</b>{condition}</div>\n", escape(&opening));
    }
    let remarks = escape_prose(&wording::list_remarks(region).join(" "));
    let (own, slack) = wording::describe_slack(region);
    let slack = String::from_iter(slack.iter().map(|it| format!("<li>{}</li>", escape(it))));
    put!(out, "<p class=\"faint\">{remarks}</p></div>\n");
    put!(out, "<div class=\"slack\"><p>{}</p><ul>{slack}</ul></div></div>\n", escape(&own));
    out
}

/// None if the piece rests on a proof, or on nothing.
fn render_evidence(
    region: &Region,
    piece: &Piece,
    number: usize,
) -> Result<Option<String>, InternalError> {
    let example = escape(&region.domain.show_point(&piece.example));
    if let Some((system, property, finding)) = &piece.trace
        && let Some(found) = Trace::of(system, *property, finding)
    {
        let ((behaviour, explanation), mut gallery) =
            (found.replay()?, Gallery::new(system, number));
        let shown = trace::render(&behaviour, &explanation, true, &mut gallery);
        return Ok(Some(format!("<p>For example, with {example}:</p>\n{shown}{}", gallery.markup)));
    }
    Ok(match &piece.mistake {
        Some(mistake) => Some(format!("<p>With {example}: {}</p>\n", escape_prose(mistake))),
        None => region.rests_on_run(piece.class).then(|| {
            format!(
                "<p>No trace was found in time. Try <code>tamtl check</code> with {example}.</p>\n"
            )
        }),
    })
}

/// What `RegionMap` draws: the JSON document, with the `ranges` and `cuts` of the box, and with each
/// constraint's `text`. Of a trace, it only says that there is one.
pub(super) fn describe_map(region: &Region) -> Value {
    let (domain, mut document) = (&region.domain, describe(region));
    let mut pieces = region.pieces.iter();
    for list in ["holds", "fails", "other", "unknown"] {
        let described = document[list].as_array_mut().into_iter().flatten();
        for (described, piece) in described.zip(&mut pieces) {
            described["trace"] = piece.trace.is_some().into();
            for (at, constraint) in piece.list_constraints().into_iter().enumerate() {
                described["constraints"][at]["text"] =
                    domain.show_constraints(&[constraint], false).concat().into();
            }
        }
    }
    let ranges = domain.ranges.iter().map(|it| {
        let (low, high) = (it.low.to_string(), it.high.map(|it| it.to_string()));
        json!({"name": it.parameter.name(), "low": low, "high": high, "whole": it.is_whole})
    });
    document["ranges"] = ranges.collect();
    document["cuts"] = domain.cuts.iter().map(|it| describe_cut(region, it)).collect();
    document
}

fn describe_cut(region: &Region, cut: &Inequality) -> Value {
    let domain = &region.domain;
    let terms = (0..domain.ranges.len()).map(|at| (domain.name(at), cut.factors[at].to_string()));
    let kept = region.pieces.first().map(|it| Piece::new(Class::Fails, vec![*cut], it.example));
    json!({
        "terms": terms.collect::<Value>(),
        "relation": if cut.is_strict { ">" } else { ">=" },
        "value": (-i128::from(cut.constant)).to_string(),
        "text": kept.map(|it| domain.show_piece(&it).concat()),
    })
}
