//! A sweep as a picture: for each property, a map of where each verdict holds.

use std::collections::{BTreeMap, BTreeSet};

use super::markup::{escape, frame_page, put};
use crate::base::Time;
use crate::model::System;
use crate::report::Separation;
use crate::report::sweep::MapSymbol;
use crate::report::text::list_remarks;
use crate::study::{Answer, Point, Sweep};
use crate::verify::Verdict;

/// The page for the points that were checked. `names` is the system at any valid point.
pub(crate) fn regions(
    sweep: &Sweep,
    names: &System,
    points: &[Point],
    separation: Separation,
) -> String {
    let map = Map::new(sweep, points);
    let mut body = String::from("<main>\n");
    for (column, &property) in sweep.properties.iter().enumerate() {
        let property = &names.properties[property];
        put!(body, "<section><h2>{}</h2>\n", escape(&property.name));
        body.push_str(&super::source::render(&names.source, property.span, None));
        map.render(&mut body, column);
        render_legend(&mut body, points, column);
        body.push_str("</section>\n");
    }
    body.push_str("</main>\n");

    let varied: Vec<_> = sweep.grid.axes.iter().map(|(parameter, _)| parameter.name()).collect();
    let assumption = separation.to_sentence();
    let mut subtitle = format!(
        "{} of {} points, over {}. {assumption}",
        points.len(),
        sweep.grid.len(),
        varied.join(", ")
    );
    let set = sweep.base.overrides.constants.iter().filter(|(name, _)| !varied.contains(&&**name));
    subtitle.extend(set.map(|(name, value)| format!(" {name} is set to {value}.")));
    frame_page(&names.source.name, &subtitle, &body, &[])
}

/// The longest axis runs across, and each combination of the others is a row. Only the rows and
/// columns that hold a point appear, since a shard may have few of a vast grid.
struct Map<'a> {
    sweep: &'a Sweep,
    across: usize,
    columns: Vec<u64>,
    rows: BTreeMap<Vec<u64>, BTreeMap<u64, &'a Point>>,
}

impl<'a> Map<'a> {
    fn new(sweep: &'a Sweep, points: &'a [Point]) -> Map<'a> {
        let axes = &sweep.grid.axes;
        let across = (0..axes.len()).rev().max_by_key(|&axis| axes[axis].1.len()).unwrap_or(0);
        let (mut columns, mut rows) = (BTreeSet::new(), BTreeMap::<_, BTreeMap<_, _>>::new());
        for point in points {
            let mut row = sweep.grid.position(point.index);
            let column = row.remove(across);
            columns.insert(column);
            rows.entry(row).or_default().insert(column, point);
        }
        Map { sweep, across, columns: columns.into_iter().collect(), rows }
    }

    fn render(&self, out: &mut String, property: usize) {
        let points = self.rows.values().flat_map(BTreeMap::values);
        let shades = BTreeSet::from_iter(points.filter_map(|it| read_value(it, property)));
        let shades = Vec::from_iter(shades);
        let mut down: Vec<_> = self.sweep.grid.axes.iter().collect();
        let (parameter, axis) = down.remove(self.across);
        out.push_str(r#"<div class="scroll" tabindex="0"><table class="map"><thead><tr>"#);
        put!(out, r#"{}<th class="parameter across" "#, "<th></th>".repeat(down.len()));
        put!(out, r#"colspan="{}">{}</th>"#, self.columns.len().max(1), escape(parameter.name()));
        out.push_str("</tr><tr>");
        for (parameter, _) in &down {
            put!(out, r#"<th class="parameter">{}</th>"#, escape(parameter.name()));
        }
        for &column in &self.columns {
            put!(out, r#"<th scope="col">{}</th>"#, axis.value(column));
        }
        out.push_str("</tr></thead><tbody>\n");
        for (row, points) in &self.rows {
            out.push_str("<tr>");
            for ((_, axis), &place) in down.iter().zip(row) {
                put!(out, r#"<th scope="row">{}</th>"#, axis.value(place));
            }
            let mut next = 0;
            for (column, point) in points {
                let place = self.columns.partition_point(|other| other < column);
                // Browsers ignore a `colspan` above 1000, so a wider gap takes several cells.
                for start in (next..place).step_by(1000) {
                    put!(out, r#"<td colspan="{}"></td>"#, (place - start).min(1000));
                }
                next = place + 1;
                self.render_cell(out, point, property, &shades);
            }
            out.push_str("</tr>\n");
        }
        out.push_str("</tbody></table></div>\n");
    }

    fn render_cell(&self, out: &mut String, point: &Point, property: usize, shades: &[Time]) {
        let values = self.sweep.grid.values(point.index);
        let values: Vec<_> = values.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let MapSymbol { word, text, mark, .. } = MapSymbol::of(point, property);
        let note = match &point.outcome {
            Ok((system, answers)) => describe_answer(system, &answers[property]),
            Err(refusal) => refusal.headline(),
        };
        let title = format!("{}: {word}. {note}", values.join(" "));
        // The greater a value is among those of its map, the darker its cell.
        let rank = read_value(point, property).and_then(|it| shades.binary_search(&it).ok());
        let shade = rank.map(|rank| 8 + 44 * (rank + 1) / shades.len());
        let style = shade.map(|it| format!(r#" style="--shade:{it}%""#)).unwrap_or_default();
        let mark = if mark.is_empty() { String::new() } else { format!("<sup>{mark}</sup>") };
        put!(out, r#"<td class="{word}" title="{}"{style}>"#, escape(title.trim_end()));
        put!(out, "{}{mark}</td>", escape(&text));
    }
}

/// The first value that was measured at `point`, if it has a limit.
fn read_value(point: &Point, property: usize) -> Option<Time> {
    point.outcome.as_ref().ok()?.1[property].1.values.first()?.value()
}

fn describe_answer(system: &System, (id, finding): &Answer) -> String {
    let bound = finding.bound.filter(|_| finding.verdict == Verdict::Bounded);
    let remarks = match bound {
        Some(bound) => vec![format!("No violation within the bound {bound}.")],
        None => list_remarks(system, *id, finding),
    };
    let warnings =
        finding.warnings.iter().map(|it| format!("warning[{}]: {}.", it.code, it.message));
    Vec::from_iter(remarks.into_iter().chain(warnings)).join(" ")
}

fn render_legend(out: &mut String, points: &[Point], property: usize) {
    let mut counts = BTreeMap::new();
    for point in points {
        let MapSymbol { word, sign, .. } = MapSymbol::of(point, property);
        *counts.entry((word, sign)).or_insert(0) += 1;
    }
    out.push_str(r#"<p class="legend faint">"#);
    for ((word, sign), count) in counts {
        let gloss = if word == Verdict::Bounded.name() { ", which is not a proof" } else { "" };
        let sign = sign.trim_end_matches(':');
        put!(out, r#"<span><b class="sign {word}">{sign}</b>{count} {word}{gloss}</span> "#);
    }
    let answers = points.iter().flat_map(|point| &point.outcome).map(|(_, all)| &all[property].1);
    let codes = BTreeSet::from_iter(answers.flat_map(|it| &it.warnings).map(|it| it.code));
    if !codes.is_empty() {
        let codes = Vec::from_iter(codes).join(", ");
        put!(out, r#"<span><b class="sign warned">*</b>comes with a warning ({codes})</span>"#);
    }
    out.push_str("</p>\n");
}
