//! Automata as SVG. The script lights the parts that carry `data-location` and `data-edge`.

mod authored;
mod curves;
mod graph;
mod label;
mod layers;
mod sketch;

use rustc_hash::FxHashSet;

use self::graph::{BoxGraph, Picture};
use self::sketch::{Never, Sketch};
use super::markup::{escape, put};
use crate::base::Id;
use crate::model::{Automaton, AutomatonId, System};
use crate::verify::Blockage;

/// The layout work that one system may take: see [`Picture::effort`].
const MOST_EFFORT: usize = 4000;

/// The drawings of one system. Each is made once, and every trace shows a copy.
pub(super) struct Gallery<'a> {
    system: &'a System,
    /// The system's number within the page.
    chapter: usize,
    drawn: FxHashSet<AutomatonId>,
    /// The layouts made so far. The instances of a template can mostly share one.
    layouts: Vec<(BoxGraph, Picture)>,
    pub markup: String,
}

impl<'a> Gallery<'a> {
    pub fn new(system: &'a System, chapter: usize) -> Gallery<'a> {
        Gallery {
            system,
            chapter,
            drawn: FxHashSet::default(),
            layouts: Vec::new(),
            markup: String::new(),
        }
    }

    /// The id of the element that holds the automaton's drawing.
    pub fn draw(&mut self, id: AutomatonId) -> String {
        let name = format!("drawing-{}-{}", self.chapter, id.index());
        if !self.drawn.insert(id) {
            return name;
        }
        let drawing = self.draw_blocked(id, &Blockage::default());
        put!(self.markup, "<template id=\"{name}\">{drawing}</template>\n");
        name
    }

    /// The drawing itself, with what `blockage` says is never reached in grey.
    pub fn draw_blocked(&mut self, id: AutomatonId, blockage: &Blockage) -> String {
        let automaton = &self.system.automata[id];
        let (mut locations, mut edges) =
            (automaton.locations.map(|_, _| false), automaton.edges.map(|_, _| false));
        blockage.unreached.iter().filter(|it| it.0 == id).for_each(|it| locations[it.1] = true);
        blockage
            .unfired
            .iter()
            .filter(|it| it.automaton == id)
            .for_each(|it| edges[it.edge] = true);
        let (sketch, never) = (Sketch::new(self.system, automaton), Never { locations, edges });
        match self.lay_out(sketch.to_graph()) {
            Some(picture) => sketch.render(picture, &never),
            None => list_locations(automaton, &never),
        }
    }

    fn lay_out(&mut self, graph: BoxGraph) -> Option<&Picture> {
        if let Some(known) = self.layouts.iter().position(|(known, _)| *known == graph) {
            return Some(&self.layouts[known].1);
        }
        let spent: usize = self.layouts.iter().map(|(_, picture)| picture.effort).sum();
        let picture = (spent < MOST_EFFORT)
            .then(|| authored::draw(&graph).or_else(|| curves::draw(&graph)))??;
        self.layouts.push((graph, picture));
        self.layouts.last().map(|(_, picture)| picture)
    }
}

/// A plain list of the locations, for an automaton that is too large to draw.
fn list_locations(automaton: &Automaton, never: &Never) -> String {
    let mut out = String::from("<div class=\"chips\">");
    for (id, location) in automaton.locations.iter() {
        let class = if never.locations[id] { " class=\"never\"" } else { "" };
        put!(
            out,
            "<span data-location=\"{}\"{class}>{}</span>",
            id.index(),
            escape(&location.name)
        );
    }
    out + "</div>"
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::readers::tam::elaborate::system;

    fn draw_all(model: &str) -> (String, usize) {
        let system = system(model);
        let mut gallery = Gallery::new(&system, 0);
        for id in system.automata.ids() {
            assert_eq!(gallery.draw(id), gallery.draw(id));
        }
        (gallery.markup, gallery.layouts.len())
    }

    #[test]
    fn self_loops_parallel_edges_and_long_labels_are_drawn() {
        let long = "n".repeat(200);
        let (markup, _) = draw_all(&format!(
            "delta 1; signal {long}; automaton A {{ clock x; location a, b, alone; initial b;
             a -> a; a -> a when x < 2; a -> b; a -> b when {long} and x > 1 reset x; b -> a; }}"
        ));
        assert_eq!(markup.matches("data-edge=").count(), 5);
        assert_eq!(markup.matches("data-location=").count(), 3);
        assert!(markup.contains(">x &lt; 2</text>") && markup.contains(">reset x</text>"));
        assert!(!markup.contains(&format!("{long}</text>")) && !markup.contains("NaN"));
    }

    #[test]
    fn instances_share_a_layout() {
        let model = "delta 1; automaton P[i in 1..50] { location a, b; initial a; a -> b; }";
        let (markup, layouts) = draw_all(model);
        assert_eq!((markup.matches("<svg").count(), layouts), (50, 1));
    }

    #[test]
    fn a_huge_automaton_becomes_a_list() {
        let names: Vec<_> = (0..40).map(|index| format!("l{index}")).collect();
        let edges: String =
            names.iter().flat_map(|a| names.iter().map(move |b| format!("{a} -> {b};"))).collect();
        let names = names.join(", ");
        let model = format!("delta 1; automaton A {{ location {names}; initial l0; {edges} }}");
        let (markup, _) = draw_all(&model);
        assert_eq!(markup.matches("<span data-location=").count(), 40);
    }
}
