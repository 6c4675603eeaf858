//! Why something is unreachable: the sentences, and the automata with what no run comes to in grey.

use super::drawing::Gallery;
use super::markup::{escape, put};
use super::trace::render_story;
use crate::model::{FormulaKind, PropertyId, System, atoms};
use crate::verify::Blockage;

const MOST_DRAWN: usize = 12;

/// The sentences and the drawings. Either may be empty.
pub(super) fn render(
    system: &System,
    property: PropertyId,
    blockage: &Blockage,
    gallery: &mut Gallery,
) -> [String; 2] {
    let story = match blockage.sentences.split_at_checked(1) {
        Some((first, rest)) => render_story([first, rest, &[]]),
        None => String::new(),
    };
    let asked = atoms(system, [system.properties[property].formula]);
    let is_asked = |id| {
        asked
            .iter()
            .any(|&it| matches!(system.formulas[it].kind, FormulaKind::At(own, _) if own == id))
    };
    let unreached = blockage.unreached.iter().map(|&(automaton, _)| automaton);
    let mut automata =
        Vec::from_iter(unreached.chain(blockage.unfired.iter().map(|it| it.automaton)));
    automata.sort();
    automata.dedup();
    automata.sort_by_cached_key(|&id| !is_asked(id));
    if automata.is_empty() {
        return [story, String::new()];
    }
    let more = match automata.drain(automata.len().min(MOST_DRAWN)..).count() {
        0 => String::new(),
        count => format!(", without {count} more automata"),
    };
    let mut out =
        format!("<div><h3>In grey, what no run reaches{more}</h3><div class=\"drawings\">");
    for id in automata {
        put!(out, "<figure><figcaption>{}</figcaption>", escape(&system.automata[id].name));
        put!(out, "{}</figure>\n", gallery.draw_blocked(id, blockage));
    }
    [story, out + "</div></div>\n"]
}
