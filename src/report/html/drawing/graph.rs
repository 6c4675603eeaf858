//! What a layout is given, and what it makes. It knows boxes and links, and nothing of automata.

pub(super) use layout::core::geometry::Point;

pub(super) const ARROWHEAD: f64 = 7.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct BoxGraph {
    /// The node to start from.
    pub top: usize,
    /// The size of each node.
    pub nodes: Vec<Point>,
    /// Where the author put each node, if all have a place.
    pub positions: Option<Vec<Point>>,
    pub links: Vec<GraphLink>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct GraphLink {
    pub from: usize,
    pub to: usize,
    /// The size of its label.
    pub label: Point,
    /// The corners that the author gave it.
    pub bends: Vec<Point>,
}

pub(super) struct Picture {
    /// The upper left corner.
    pub origin: Point,
    pub size: Point,
    /// The centre of each node.
    pub nodes: Vec<Point>,
    /// For each link, its line and head in SVG, and the centre of its label.
    pub arrows: Vec<(String, Point)>,
    /// A measure of the work that this took.
    pub effort: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub centre: Point,
    pub size: Point,
}

/// An arrow along `path`, which stops short of `tip` by `back`.
pub(super) fn render_arrow(path: &str, tip: Point, back: Point) -> String {
    let (base, across) = (tip.add(back), Point::new(-back.y, back.x).scale(0.5));
    let [tip, left, right] = [tip, base.add(across), base.sub(across)].map(spell);
    format!(r#"<path class="line" d="{path}"/><path class="head" d="M{tip}L{left}L{right}z"/>"#)
}

pub(super) fn spell(point: Point) -> String {
    format!("{:.1} {:.1}", point.x, point.y)
}
