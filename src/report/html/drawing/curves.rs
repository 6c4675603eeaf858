//! Draws a graph whose boxes stand in layers, with curves between them.

use super::graph::{ARROWHEAD, BoxGraph, Picture, Point, Rectangle, render_arrow, spell};
use super::layers::{Route, place};
use crate::report::html::markup::put;

/// The picture, unless the graph is too large.
pub(super) fn draw(graph: &BoxGraph) -> Option<Picture> {
    let placement = place(graph)?;
    let node =
        |index: usize| Rectangle { centre: placement.nodes[index], size: graph.nodes[index] };
    let arrows = graph.links.iter().zip(&placement.routes).map(|(link, route)| {
        let arrow = match link.from == link.to {
            true => draw_loop(node(link.from), route.label, link.label),
            false => draw_curve(node(link.from), route, link.label, node(link.to)),
        };
        (arrow, route.label)
    });
    let (arrows, size, effort) = (arrows.collect(), placement.size, placement.places);
    Some(Picture { origin: Point::zero(), size, nodes: placement.nodes, arrows, effort })
}

impl Rectangle {
    /// Where an arrow meets the side that faces `other`. Arrows from different sides stay apart.
    fn port(self, other: Point) -> Point {
        let Point { x, y } = other.sub(self.centre);
        let reach = self.size.x / 2.0 - 8.0;
        self.centre.add(Point::new(reach * x / (x.abs() + 50.0), y.signum() * self.size.y / 2.0))
    }
}

fn draw_curve(from: Rectangle, route: &Route, label_size: Point, to: Rectangle) -> String {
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
    let mut out = format!("M{}", spell(last));
    // Each bend is passed upright, which keeps the line clear of the boxes beside it.
    for point in points.into_iter().chain([tip.add(back)]) {
        let middle = (last.y + point.y) / 2.0;
        let (leave, enter) = (Point::new(last.x, middle), Point::new(point.x, middle));
        put!(out, "C{} {} {}", spell(leave), spell(enter), spell(point));
        last = point;
    }
    render_arrow(&out, tip, back)
}

fn draw_loop(node: Rectangle, label: Point, label_size: Point) -> String {
    let (port, half) = (node.port(label), label_size.scale(0.5).sub(Point::splat(2.0)));
    let (start, tip) = (port.sub(Point::new(5.0, 0.0)), port.add(Point::new(5.0, 0.0)));
    let back = Point::new(0.0, ARROWHEAD);
    let (left, right) = (label.x - half.x, label.x + half.x);
    let (top, bottom) = (label.y - half.y, label.y + half.y);
    let (above, end) = (port.y.midpoint(top) + 2.0, tip.add(back));
    let mut out = format!("M{}Q{:.1} {above:.1} ", spell(start), start.x);
    put!(out, "{:.1} {above:.1}T{left:.1} {:.1}", start.x.midpoint(left), top + 4.0);
    put!(out, "V{:.1}q0 4 4 4H{:.1}q4 0 4 -4V{:.1}", bottom - 4.0, right - 4.0, top + 4.0);
    put!(out, "Q{right:.1} {above:.1} {}", spell(end));
    render_arrow(&out, tip, back)
}
