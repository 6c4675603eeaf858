//! Draws a graph as its author arranged it: boxes at their places, and lines through their bends.
//!
//! Our boxes hold their names, so the arrangement is spread out until they fit. Each label then
//! goes to the spot along its line at which it covers least.

use rustc_hash::FxHashMap;

use super::graph::{
    ARROWHEAD, BoxGraph, GraphLink, Picture, Point, Rectangle, render_arrow, spell,
};
use crate::report::html::markup::put;

/// Placing labels takes quadratic time, so this limits the nodes, links and bends.
const MOST_PARTS: usize = 800;
/// The least and greatest factor by which the author's arrangement is enlarged. The least leaves
/// room for labels; if the greatest is not enough, boxes overlap.
const SPREAD: (f64, f64) = (1.3, 2.5);
/// The room that is wanted between two boxes, and between two lines with the same ends.
const GAP: f64 = 26.0;
const CORNER_RADIUS: f64 = 10.0;
/// A label that hides a line counts as covering a strip this wide.
const LINE_WEIGHT: f64 = 8.0;
const MARGIN: f64 = 10.0;

/// The picture, unless the graph is too large or its nodes have no places of their own.
pub(super) fn draw(graph: &BoxGraph) -> Option<Picture> {
    let effort = graph.nodes.len() + graph.links.iter().map(|it| 1 + it.bends.len()).sum::<usize>();
    let positions = graph.positions.as_ref().filter(|_| effort <= MOST_PARTS)?;
    let spread = choose_spread(positions, &graph.nodes)?;
    let place = |(at, &size): (&Point, &Point)| Rectangle { centre: at.scale(spread), size };
    let nodes: Vec<Rectangle> = positions.iter().zip(&graph.nodes).map(place).collect();

    let mut unbent = FxHashMap::default();
    let lines: Vec<_> =
        graph.links.iter().map(|it| route(it, &nodes, spread, &mut unbent)).collect();
    let around = |size| move |&centre: &Point| Rectangle { centre, size: Point::splat(size) };
    let mut taken = nodes.clone();
    taken.extend(lines.iter().flat_map(|line| line.last()).map(around(3.0 * ARROWHEAD)));
    let mut arrows = Vec::new();
    for (link, line) in graph.links.iter().zip(&lines) {
        let label = place_label(line, link.label, &taken, &lines);
        arrows.push((render_line(line), label.centre));
        taken.push(label);
    }

    taken.extend(lines.iter().flatten().map(around(0.0)));
    let reach = |side: f64, pick: fn(f64, f64) -> f64| {
        let corners = taken.iter().map(|it| it.centre.add(it.size.scale(side / 2.0)));
        let corner = corners.reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y)))?;
        Some(corner.add(Point::splat(side * MARGIN)))
    };
    let origin = reach(-1.0, f64::min)?;
    let (size, nodes) = (reach(1.0, f64::max)?.sub(origin), nodes.iter().map(|it| it.centre));
    Some(Picture { origin, size, nodes: nodes.collect(), arrows, effort })
}

/// The factor by which to spread the nodes. There is none if two have the same place.
fn choose_spread(positions: &[Point], sizes: &[Point]) -> Option<f64> {
    let pairs = (0..positions.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    let needs = pairs.map(|(one, other)| {
        let apart = positions[one].sub(positions[other]);
        let wanted = sizes[one].add(sizes[other]).scale(0.5).add(Point::splat(GAP));
        (wanted.x / apart.x.abs()).min(wanted.y / apart.y.abs())
    });
    let spread = needs.fold(SPREAD.0, f64::max);
    spread.is_finite().then(|| spread.min(SPREAD.1))
}

/// The corners of a link's line, from the border of one box to that of the other. `unbent` counts
/// the links with no bends between each two nodes, which fan out so as not to hide one another.
fn route(
    link: &GraphLink,
    nodes: &[Rectangle],
    spread: f64,
    unbent: &mut FxHashMap<(usize, usize), u32>,
) -> Vec<Point> {
    let (from, to) = (nodes[link.from], nodes[link.to]);
    let bends = link.bends.iter().map(|bend| bend.scale(spread));
    let mut bends: Vec<_> = bends.filter(|&it| !from.holds(it) && !to.holds(it)).collect();
    bends.dedup();
    if bends.len() < if link.from == link.to { 2 } else { 1 } {
        let ends = (link.from.min(link.to), link.from.max(link.to));
        let earlier = *unbent.entry(ends).and_modify(|count| *count += 1).or_insert(0);
        let side = if earlier.is_multiple_of(2) { -1.0 } else { 1.0 };
        bends = if link.from == link.to {
            let height = side * (from.size.y / 2.0 + GAP * f64::from(earlier / 2 + 1));
            [-GAP, GAP].map(|x| from.centre.add(Point::new(x, height))).into()
        } else {
            let along = direction(nodes[ends.0].centre, nodes[ends.1].centre);
            let aside =
                Point::new(-along.y, along.x).scale(side * GAP * f64::from(earlier.div_ceil(2)));
            vec![from.centre.add(to.centre).scale(0.5).add(aside)]
        };
    }
    let (first, last) = (from.border_towards(bends[0]), to.border_towards(bends[bends.len() - 1]));
    [vec![first], bends, vec![last]].concat()
}

fn place_label(
    line: &[Point],
    size: Point,
    taken: &[Rectangle],
    lines: &[Vec<Point>],
) -> Rectangle {
    let middles = line.windows(2).map(|ends| ends[0].add(ends[1]).scale(0.5));
    let mut spots: Vec<Point> = middles.chain(line[1..line.len() - 1].iter().copied()).collect();
    let middle = line[(line.len() - 1) / 2].add(line[line.len() / 2]).scale(0.5);
    spots.sort_by(|a, b| a.distance_to(middle).total_cmp(&b.distance_to(middle)));
    let beside = size.scale(0.5).add(Point::splat(3.0));
    // A label goes beside its line if it can, since it would hide a short line by standing on it.
    let sides = [(0, -1), (1, 0), (0, 1), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1), (0, 0)];
    let sides = sides.map(|(x, y)| Point::new(beside.x * f64::from(x), beside.y * f64::from(y)));
    let choices = spots.iter().take(7).flat_map(|spot| sides.map(|side| spot.add(side)));
    let choices = choices.map(|centre| {
        let label = Rectangle { centre, size };
        let covered: f64 = taken.iter().map(|other| label.overlap(*other)).sum();
        let crossed: f64 = lines.iter().map(|line| label.length_within(line)).sum();
        (label, covered + LINE_WEIGHT * crossed)
    });
    let best = choices.min_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(Rectangle { centre: middle, size }, |(label, _)| label)
}

fn render_line(line: &[Point]) -> String {
    let mut path = format!("M{}", spell(line[0]));
    for corner in line.windows(3) {
        let [before, after] = [corner[0], corner[2]].map(|end| {
            let radius = CORNER_RADIUS.min(corner[1].distance_to(end) / 2.0);
            spell(corner[1].add(direction(corner[1], end).scale(radius)))
        });
        put!(path, "L{before}Q{} {after}", spell(corner[1]));
    }
    let tip = line[line.len() - 1];
    let back = direction(tip, line[line.len() - 2]).scale(ARROWHEAD);
    render_arrow(&format!("{path}L{}", spell(tip.add(back))), tip, back)
}

fn direction(from: Point, to: Point) -> Point {
    to.sub(from).scale(1.0 / from.distance_to(to).max(f64::EPSILON))
}

impl Rectangle {
    fn holds(self, point: Point) -> bool {
        let apart = point.sub(self.centre);
        apart.x.abs() <= self.size.x / 2.0 && apart.y.abs() <= self.size.y / 2.0
    }

    fn border_towards(self, point: Point) -> Point {
        let way = point.sub(self.centre);
        let share = (self.size.x / way.x.abs()).min(self.size.y / way.y.abs()) / 2.0;
        self.centre.add(way.scale(share.min(1.0)))
    }

    fn overlap(self, other: Rectangle) -> f64 {
        let shared =
            |apart: f64, a: f64, b: f64| (a.midpoint(b) - apart.abs()).min(a).min(b).max(0.0);
        let apart = self.centre.sub(other.centre);
        shared(apart.x, self.size.x, other.size.x) * shared(apart.y, self.size.y, other.size.y)
    }

    /// Roughly how much of `line` runs through this.
    fn length_within(self, line: &[Point]) -> f64 {
        const SAMPLES: u32 = 12;
        let is_near = |ends: &&[Point]| {
            let (centre, way) = (ends[0].add(ends[1]).scale(0.5), ends[1].sub(ends[0]));
            let size = self.size.add(Point::new(way.x.abs(), way.y.abs()));
            Rectangle { centre, size }.holds(self.centre)
        };
        let pieces = line.windows(2).filter(is_near).map(|ends| {
            let step = ends[1].sub(ends[0]).scale(1.0 / f64::from(SAMPLES));
            let inside = (0..SAMPLES).filter(|&n| self.holds(ends[0].add(step.scale(n.into()))));
            inside.count() as f64 * step.length()
        });
        pieces.sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_arrangements_keep_their_shape_and_stay_inside() {
        for seed in 0..200 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let spot = |random: &mut fastrand::Rng| {
                Point::new(f64::from(random.i8(-9..9)) * 17.0, f64::from(random.i8(-9..9)) * 17.0)
            };
            let positions: Vec<_> = (0..random.usize(1..7)).map(|_| spot(random)).collect();
            let links = (0..random.usize(..12)).map(|_| GraphLink {
                from: random.usize(..positions.len()),
                to: random.usize(..positions.len()),
                label: Point::new(60.0, 15.0),
                bends: (0..random.usize(..3)).map(|_| spot(random)).collect(),
            });
            let (links, nodes) = (links.collect(), vec![Point::new(50.0, 24.0); positions.len()]);
            let graph = BoxGraph { top: 0, nodes, positions: Some(positions.clone()), links };
            let is_shared = (0..positions.len()).any(|at| positions[..at].contains(&positions[at]));
            let picture = draw(&graph);
            assert_eq!(picture.is_none(), is_shared, "{seed}");
            let Some(Picture { origin, size, nodes, arrows, .. }) = picture else { continue };

            let spread = choose_spread(&positions, &graph.nodes).unwrap();
            assert!(positions.iter().zip(&nodes).all(|(given, at)| given.scale(spread) == *at));
            let whole = Rectangle { centre: origin.add(size.scale(0.5)), size };
            assert!(nodes.iter().chain(arrows.iter().map(|it| &it.1)).all(|&it| whole.holds(it)));
            assert!(
                arrows.iter().all(|(arrow, _)| !arrow.contains("NaN") && !arrow.contains("inf"))
            );
        }
    }
}
