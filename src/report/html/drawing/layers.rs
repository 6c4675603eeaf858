//! Places the boxes of a directed graph in rows, from top to bottom, with `layout-rs`.
//!
//! That crate takes exponential time to find out which way an edge runs, and cubic time to reduce
//! crossings. So it is only given edges that already point down, in an order that makes its search
//! trivial, and only graphs up to a size. Its renderer, which can panic, is not used.

use std::iter::successors;

use layout::core::base::Orientation;
use layout::core::format::Visible;
use layout::core::geometry::Position;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use layout::topo::placer::Placer;

use super::graph::{BoxGraph, GraphLink, Point};

/// The most places, one for each box and one for each row that a link passes, that are laid out.
const MOST_PLACES: usize = 1500;
const WIDEST_ROW: usize = 150;
/// Crossings are reduced only while the cubes of the rows' widths add up to no more than this.
const MOST_CROSSING_WORK: usize = 200_000;
/// The least room between two boxes.
const GAP: Point = Point { x: 14.0, y: 20.0 };

pub(super) struct Placement {
    pub size: Point,
    /// The centre of each node.
    pub nodes: Vec<Point>,
    pub routes: Vec<Route>,
    /// A measure of the work that this took.
    pub places: usize,
}

/// Where a link runs. A self-loop has only a label, which hangs below its node.
pub(super) struct Route {
    /// The points between its upper and its lower node, downwards, the label's centre among them.
    pub points: Vec<Point>,
    pub label: Point,
}

/// Lays the graph out, unless it is too large.
pub(super) fn place(graph: &BoxGraph) -> Option<Placement> {
    let order = order_nodes(graph);
    let downwards = |link: &GraphLink| match order[link.from] <= order[link.to] {
        true => (link.from, link.to),
        false => (link.to, link.from),
    };
    let mut links: Vec<usize> = (0..graph.links.len()).collect();
    links.sort_by_key(|&link| order[downwards(&graph.links[link]).0]);

    let mut rows = vec![0; graph.nodes.len()];
    for (upper, lower) in links.iter().map(|&link| downwards(&graph.links[link])) {
        if upper != lower {
            rows[lower] = rows[lower].max(rows[upper] + 2);
        }
    }
    let passed =
        graph.links.iter().map(|link| usize::abs_diff(rows[link.from], rows[link.to]).max(1));
    let places = graph.nodes.len() + passed.sum::<usize>();
    if places > MOST_PLACES {
        return None;
    }

    let mut widths = vec![0usize; 2 * graph.nodes.len()];
    for link in &graph.links {
        let (upper, lower) = downwards(link);
        widths[rows[upper] + 1..rows[lower].max(rows[upper] + 2)]
            .iter_mut()
            .for_each(|it| *it += 1);
    }
    rows.iter().for_each(|&row| widths[row] += 1);
    if widths.iter().any(|&width| width > WIDEST_ROW) {
        return None;
    }
    let crossing_work: usize = widths.iter().map(|width| width.pow(3)).sum();

    let mut visual = VisualGraph::new(Orientation::TopToBottom);
    visual.dag.set_validate(false);
    let nodes: Vec<_> = graph.nodes.iter().map(|&size| visual.add_node(boxed(size))).collect();
    let labels: Vec<_> =
        graph.links.iter().map(|link| visual.add_node(boxed(link.label))).collect();
    for &link in &links {
        let (upper, lower) = downwards(&graph.links[link]);
        visual.add_edge(Arrow::default(), nodes[upper], labels[link]);
        if upper != lower {
            visual.add_edge(Arrow::default(), labels[link], nodes[lower]);
        }
    }
    visual.to_valid_dag();
    visual.split_long_edges(crossing_work > MOST_CROSSING_WORK);
    for node in visual.iter_nodes() {
        visual.element_mut(node).resize();
    }
    Placer::new(&mut visual).layout(false);

    let corners = visual.iter_nodes().map(|node| visual.pos(node).bbox(true).1);
    let size = corners.fold(Point::zero(), |a, b| Point::new(a.x.max(b.x), a.y.max(b.y)));
    let routes = labels.iter().map(|&label| {
        let bend = |node: Option<_>| node.filter(|&node| visual.is_connector(node));
        let above = successors(Some(label), |&node| bend(visual.dag.single_pred(node)));
        let below = successors(Some(label), |&node| bend(visual.dag.single_succ(node)));
        let mut points: Vec<_> =
            above.chain(below.skip(1)).map(|node| visual.pos(node).center()).collect();
        points.sort_by(|a, b| a.y.total_cmp(&b.y));
        Route { points, label: visual.pos(label).center() }
    });
    let nodes = nodes.iter().map(|&node| visual.pos(node).center()).collect();
    Some(Placement { size, nodes, routes: routes.collect(), places })
}

/// Each node's position in an order in which only the links that close a cycle point back.
fn order_nodes(graph: &BoxGraph) -> Vec<usize> {
    let mut targets = vec![Vec::new(); graph.nodes.len()];
    for link in graph.links.iter().rev() {
        targets[link.from].push(link.to);
    }
    let mut order = vec![0; graph.nodes.len()];
    let mut seen = vec![false; graph.nodes.len()];
    let mut unfinished = graph.nodes.len();
    for root in std::iter::once(graph.top).chain(0..graph.nodes.len()) {
        let mut path = if seen[root] { Vec::new() } else { vec![root] };
        while let Some(&node) = path.last() {
            seen[node] = true;
            match targets[node].pop() {
                Some(next) if !seen[next] => path.push(next),
                Some(_) => {}
                None => {
                    unfinished -= 1;
                    order[node] = unfinished;
                    path.pop();
                }
            }
        }
    }
    order
}

fn boxed(size: Point) -> Element {
    let shape = ShapeKind::new_box("");
    let mut element = Element::create(shape, StyleAttr::simple(), Orientation::TopToBottom, size);
    element.pos = Position::new(Point::zero(), size, Point::zero(), GAP);
    element
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(nodes: usize, links: impl IntoIterator<Item = (usize, usize)>) -> BoxGraph {
        let label = Point::new(40.0, 14.0);
        let links = links
            .into_iter()
            .map(|(from, to)| GraphLink { from, to, label, bends: Vec::new() })
            .collect();
        BoxGraph { top: 0, nodes: vec![Point::new(50.0, 24.0); nodes], positions: None, links }
    }

    #[test]
    fn boxes_of_random_graphs_stay_apart_and_inside() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(1..10);
            let links =
                (0..random.usize(0..16)).map(|_| (random.usize(..count), random.usize(..count)));
            let mut graph = graph(count, links.collect::<Vec<_>>());
            let labels = graph.links.iter_mut().map(|link| &mut link.label);
            for size in graph.nodes.iter_mut().chain(labels) {
                *size = Point::new(random.u8(1..).into(), random.u8(1..60).into());
            }

            let placed = place(&graph).unwrap();
            let labels = placed
                .routes
                .iter()
                .zip(&graph.links)
                .map(|(route, link)| (route.label, link.label));
            let boxes: Vec<_> =
                placed.nodes.iter().copied().zip(graph.nodes.clone()).chain(labels).collect();
            for (index, (centre, size)) in boxes.iter().enumerate() {
                assert!(
                    centre.x >= size.x / 2.0 && centre.x + size.x / 2.0 <= placed.size.x,
                    "{seed}"
                );
                assert!(
                    centre.y >= size.y / 2.0 && centre.y + size.y / 2.0 <= placed.size.y,
                    "{seed}"
                );
                for (other, other_size) in &boxes[..index] {
                    let (apart, needed) = (centre.sub(*other), size.add(*other_size).scale(0.5));
                    assert!(apart.x.abs() >= needed.x || apart.y.abs() >= needed.y, "{seed}");
                }
            }
        }
    }

    #[test]
    fn a_ladder_with_countless_paths_is_placed() {
        // Listed from the bottom, so that the crate's own search would walk all 2^60 paths.
        let rungs = (0..60).rev().flat_map(|node| [(node, node + 1), (node, node + 1)]);
        let placed = place(&graph(61, rungs)).unwrap();
        assert!(placed.nodes.is_sorted_by(|upper, lower| upper.y < lower.y));
    }

    #[test]
    fn a_huge_graph_is_refused() {
        let all_pairs = (0..100).flat_map(|from| (0..100).map(move |to| (from, to)));
        assert!(place(&graph(100, all_pairs)).is_none());
        assert!(place(&graph(1, [(0, 0); 1000])).is_none());
    }
}
