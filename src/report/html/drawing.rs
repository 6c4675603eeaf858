//! Automata as SVG. The script lights the parts that carry `data-location` and `data-edge`.

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::layout::{Graph, Link, Placement, Point, Route, place};
use super::markup::{escape, put};
use crate::base::Id;
use crate::evidence::explain::localised;
use crate::model::{Automaton, AutomatonId, Edge, Element, Location, Role, System};
use crate::source::abbreviate;

/// The layout work that one system may take, in places.
const MOST_PLACES: usize = 4000;
const LINE_CHARACTERS: usize = 22;
const MOST_LINES: usize = 5;
/// Of the monospaced font at the sizes in `page.css`, in pixels.
const CHARACTER: Point = Point { x: 6.8, y: 13.0 };
const ARROWHEAD: f64 = 7.0;

/// The drawings of one system. Each is made once, and every trace shows a copy.
pub(super) struct Gallery<'a> {
    system: &'a System,
    /// The system's number within the page.
    chapter: usize,
    drawn: FxHashSet<AutomatonId>,
    /// The instances of a template mostly share one.
    layouts: Vec<(Graph, Placement)>,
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
        let automaton = &self.system.automata[id];
        let sketch = Sketch::new(self.system, automaton);
        let picture = match self.lay_out(sketch.to_graph()) {
            Some(placement) => sketch.render(placement),
            None => list_locations(automaton),
        };
        put!(self.markup, "<template id=\"{name}\">{picture}</template>\n");
        name
    }

    fn lay_out(&mut self, graph: Graph) -> Option<&Placement> {
        if let Some(known) = self.layouts.iter().position(|(known, _)| *known == graph) {
            return Some(&self.layouts[known].1);
        }
        let spent: usize = self.layouts.iter().map(|(_, placement)| placement.places).sum();
        let placement = (spent < MOST_PLACES).then(|| place(&graph))??;
        self.layouts.push((graph, placement));
        self.layouts.last().map(|(_, placement)| placement)
    }
}

/// Stands in for a drawing that nobody could read.
fn list_locations(automaton: &Automaton) -> String {
    let mut out = String::from("<div class=\"chips\">");
    for (id, location) in automaton.locations.iter() {
        put!(out, "<span data-location=\"{}\">{}</span>", id.index(), escape(&location.name));
    }
    out + "</div>"
}

/// The text of a location or an edge.
struct Label {
    lines: Vec<String>,
    size: Point,
    tooltip: String,
}

impl Label {
    /// Each clause starts a line.
    fn new(clauses: &[String], padding: Point, tooltip: String) -> Label {
        let mut lines: Vec<String> = Vec::new();
        for clause in clauses {
            let first = lines.len();
            for word in clause.split(' ').map(|word| abbreviate(word, LINE_CHARACTERS)) {
                match lines[first..].last_mut() {
                    Some(line) if line.width() + word.width() < LINE_CHARACTERS => {
                        put!(line, " {word}");
                    }
                    _ => lines.push(word),
                }
            }
        }
        if lines.len() > MOST_LINES {
            lines.truncate(MOST_LINES - 1);
            lines.push("…".to_string());
        }
        let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        let text = Point::new(columns as f64 * CHARACTER.x, lines.len() as f64 * CHARACTER.y);
        Label { lines, size: text.add(padding), tooltip }
    }

    fn render(&self, out: &mut String, centre: Point, rounding: u8) {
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

/// An automaton with its labels, not yet placed.
struct Sketch<'a> {
    automaton: &'a Automaton,
    locations: Vec<Label>,
    edges: Vec<Label>,
}

impl<'a> Sketch<'a> {
    fn new(system: &System, automaton: &'a Automaton) -> Sketch<'a> {
        let shorten = |clauses: Vec<String>| -> Vec<String> {
            clauses.iter().map(|clause| localised(automaton, clause)).collect()
        };
        let locations = automaton.locations.values().map(|location| {
            let clauses = shorten(describe_location(system, location));
            let live = if location.live { " (live)" } else { "" };
            Label::new(&clauses, Point::new(26.0, 10.0), clauses.join(", ") + live)
        });
        let edges = automaton.edges.values().map(|edge| {
            let text = abbreviate(system.source.slice(edge.span), 400);
            let tooltip = format!("line {}: {text}", system.source.line(edge.span));
            Label::new(&shorten(describe_edge(system, edge)), Point::new(4.0, 2.0), tooltip)
        });
        Sketch { automaton, locations: locations.collect(), edges: edges.collect() }
    }

    fn to_graph(&self) -> Graph {
        let links = self.automaton.edges.values().zip(&self.edges).map(|(edge, label)| Link {
            from: edge.from.index(),
            to: edge.to.index(),
            // A self-loop runs round its label.
            label: label.size.add(Point::splat(if edge.from == edge.to { 12.0 } else { 0.0 })),
        });
        Graph {
            top: self.automaton.initial[0].index(),
            nodes: self.locations.iter().map(|label| label.size).collect(),
            links: links.collect(),
        }
    }

    fn render(&self, placement: &Placement) -> String {
        let Point { x: width, y: height } = placement.size;
        let mut out = format!(r#"<svg width="{width:.0}" height="{height:.0}" role="img" "#);
        // It may shrink a little before it has to be scrolled.
        put!(out, r#"viewBox="0 0 {width:.0} {height:.0}" style="--least:{:.0}px" "#, width * 0.75);
        put!(out, r#"aria-label="{}">"#, escape(&self.automaton.name));
        for ((id, edge), route) in self.automaton.edges.iter().zip(&placement.routes) {
            let [from, to] = [edge.from, edge.to].map(|location| Node {
                centre: placement.nodes[location.index()],
                size: self.locations[location.index()].size,
            });
            let label = &self.edges[id.index()];
            put!(out, r#"<g class="arrow" data-edge="{}">"#, id.index());
            match edge.from == edge.to {
                true => render_loop(&mut out, from, route.label, label.size),
                false => render_arrow(&mut out, from, route, label.size, to),
            }
            label.render(&mut out, route.label, 3);
            out.push_str("</g>");
        }
        for (id, label) in self.automaton.locations.ids().zip(&self.locations) {
            let initial = if self.automaton.initial.contains(&id) { " initial" } else { "" };
            put!(out, r#"<g class="location{initial}" data-location="{}">"#, id.index());
            label.render(&mut out, placement.nodes[id.index()], 11);
            out.push_str("</g>");
        }
        out + "</svg>"
    }
}

fn describe_location(system: &System, location: &Location) -> Vec<String> {
    let invariants = location.invariants.iter().take(MOST_LINES).map(|&it| system.show(it));
    std::iter::once(location.name.clone()).chain(invariants).collect()
}

fn describe_edge(system: &System, edge: &Edge) -> Vec<String> {
    let mut clauses: Vec<_> = edge.guard.iter().map(|&guard| system.show(guard)).collect();
    if let Some(message) = &edge.message {
        let verb = if message.role == Role::Send { "send" } else { "receive" };
        let name = &system.channels[message.channel.candidates()[0]].name;
        clauses.push(match &message.channel {
            Element::Fixed(_) => format!("{verb} {name}"),
            Element::Picked { index, .. } => {
                let array = name.rsplit_once('[').map_or(name.as_str(), |(array, _)| array);
                format!("{verb} {array}[{}]", system.show_term(*index))
            }
        });
    }
    if !edge.resets.is_empty() {
        let names: Vec<_> = edge.reset_clocks().map(|clock| &*system.clocks[clock].name).collect();
        clauses.push(format!("reset {}", names.join(", ")));
    }
    for update in edge.updates.iter().take(MOST_LINES) {
        clauses.push(format!("do {}", abbreviate(system.source.slice(update.span), 80)));
    }
    clauses
}

#[derive(Clone, Copy)]
struct Node {
    centre: Point,
    size: Point,
}

impl Node {
    /// Where an arrow meets the side that faces `other`. Arrows from different sides stay apart.
    fn port(self, other: Point) -> Point {
        let Point { x, y } = other.sub(self.centre);
        let reach = self.size.x / 2.0 - 8.0;
        self.centre.add(Point::new(reach * x / (x.abs() + 50.0), y.signum() * self.size.y / 2.0))
    }
}

fn render_arrow(out: &mut String, from: Node, route: &Route, label_size: Point, to: Node) {
    // The line enters its label at the top and leaves it at the bottom.
    let half = Point::new(0.0, label_size.y / 2.0 - 2.0);
    let widen = |&point: &Point| match point == route.label {
        true => vec![point.sub(half), point.add(half)],
        false => vec![point],
    };
    let mut points: Vec<_> = route.points.iter().flat_map(widen).collect();
    let downwards = from.centre.y < to.centre.y;
    if !downwards {
        points.reverse();
    }
    let (mut last, tip) = (from.port(points[0]), to.port(points[points.len() - 1]));
    let back = Point::new(0.0, if downwards { -ARROWHEAD } else { ARROWHEAD });
    put!(out, r#"<path class="line" d="M{}"#, spell(last));
    // Each bend is passed upright, which keeps the line clear of the boxes beside it.
    for point in points.into_iter().chain([tip.add(back)]) {
        let middle = (last.y + point.y) / 2.0;
        let (leave, enter) = (Point::new(last.x, middle), Point::new(point.x, middle));
        put!(out, "C{} {} {}", spell(leave), spell(enter), spell(point));
        last = point;
    }
    out.push_str("\"/>");
    render_head(out, tip, back);
}

fn render_loop(out: &mut String, node: Node, label: Point, label_size: Point) {
    let (port, half) = (node.port(label), label_size.scale(0.5).add(Point::splat(4.0)));
    let (start, tip) = (port.sub(Point::new(5.0, 0.0)), port.add(Point::new(5.0, 0.0)));
    let back = Point::new(0.0, ARROWHEAD);
    let (left, right) = (label.x - half.x, label.x + half.x);
    let (top, bottom) = (label.y - half.y, label.y + half.y);
    let (above, end) = (port.y.midpoint(top) + 2.0, tip.add(back));
    put!(out, r#"<path class="line" d="M{}Q{:.1} {above:.1} "#, spell(start), start.x);
    put!(out, "{:.1} {above:.1}T{left:.1} {:.1}", start.x.midpoint(left), top + 4.0);
    put!(out, "V{:.1}q0 4 4 4H{:.1}q4 0 4 -4V{:.1}", bottom - 4.0, right - 4.0, top + 4.0);
    put!(out, r#"Q{right:.1} {above:.1} {}"/>"#, spell(end));
    render_head(out, tip, back);
}

fn render_head(out: &mut String, tip: Point, back: Point) {
    put!(out, r#"<path class="head" d="M{}l-3.5 {}h7z"/>"#, spell(tip), back.y);
}

fn spell(point: Point) -> String {
    format!("{:.1} {:.1}", point.x, point.y)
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
