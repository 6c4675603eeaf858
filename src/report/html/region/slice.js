// The exact geometry of a region in the plane of two constants. A number is a fraction of two
// BigInts, [n, d]; a point of the plane is [x, y, w] for (x/w, y/w); and a half-plane [a, b, c] is
// where a*x + b*y + c*w is above 0. Every d and w is above 0, so a sum of points lies between them.

const CLASSES = ["holds", "fails", "invalid", "vacuous", "aborted", "unknown"];

const sign = (n) => (n > 0n) - (n < 0n);
const product = (u, v) => u.reduce((sum, it, at) => sum + it * v[at], 0n);
const between = (...points) => points.reduce((u, v) => u.map((it, at) => it + v[at]));

function cancel(numbers) {
  const divisor = numbers.reduce((all, it) => gcd(all, it < 0n ? -it : it), 0n) || 1n;
  return numbers.map((it) => it / divisor);
}

const Exact = {
  read: (text) => [...text.split("/").map(BigInt), 1n].slice(0, 2),
  show: ([n, d]) => (d === 1n ? `${n}` : `${n}/${d}`),
  add: ([a, b], [c, d], times = 1n) => cancel([a * d + times * c * b, b * d]),
  times: ([a, b], [c, d]) => cancel([a * c, b * d]),
  over: ([a, b], [c, d]) => cancel([a * d, b * c]),
  compare: ([a, b], [c, d]) => sign(a * d - c * b),
  floor: ([n, d]) => n / d - (n % d < 0n ? 1n : 0n),
  ceil: ([n, d]) => -Exact.floor([-n, d]),
  toFloat: ([n, d]) => Number(n) / Number(d),
};

// A constraint of the JSON, as one or two bounds `factors · values >= least`. Over whole numbers
// the bound is moved halfway to the next one that is left out, so that neighbouring pieces meet.
function readBounds({ terms, relation, value, text }, ranges) {
  const factors = ranges.map(({ name }) => BigInt(Object.hasOwn(terms, name) ? terms[name] : 0));
  const isWhole = ranges.every((range, at) => range.whole || factors[at] === 0n);
  const isStrict = relation.length === 1;
  return { ">": [1n], "<": [-1n], "=": [1n, -1n] }[relation[0]].map((turn) => {
    let least = Exact.times(Exact.read(value), [turn, 1n]);
    if (isWhole) least = [2n * (isStrict ? Exact.floor(least) + 1n : Exact.ceil(least)) - 1n, 2n];
    return { factors: factors.map((it) => it * turn), least, isStrict: isStrict || isWhole, isWhole, text };
  });
}

// Whether the point meets all the bounds. With a direction: whether those just beside it do.
function meets(bounds, point, direction = [0n, 0n, 0n]) {
  return bounds.every(({ plane, isStrict }) => {
    const side = sign(product(plane, point)) || sign(product(plane, direction));
    return side > 0 || (side === 0 && !isStrict);
  });
}

// What a closed half-plane leaves of a convex polygon, which may be a segment or a point.
function clip(corners, plane) {
  const kept = corners.flatMap((from, at) => {
    const to = corners[(at + 1) % corners.length];
    const [here, there] = [product(plane, from), product(plane, to)];
    const crossing = () => from.map((it, at) => (to[at] * here - it * there) * BigInt(sign(here)));
    return [...(here >= 0n ? [from] : []), ...(here * there < 0n ? [crossing()] : [])];
  });
  return [...new Map(kept.map(cancel).map((it) => [`${it}`, it])).values()];
}

const opposite = (plane) => plane.map((it) => -it);
const nameLine = (plane) => `${cancel(sign(plane[0] || plane[1]) < 0 ? opposite(plane) : plane)}`;
const toPoint = ([a, b], [c, d]) => cancel([a * d, c * b, b * d]);

class Slice {
  // The plane of the two `axes` through `values`, as far as `spans` go. For a number line, the
  // second axis is one that no constant has.
  constructor(region, values, axes, spans) {
    const project = (bound) => {
      const add = (sum, factor, at) => (axes.includes(at) ? sum : Exact.add(sum, values[at], factor));
      const [n, d] = bound.factors.reduce(add, Exact.times(bound.least, [-1n, 1n]));
      return { ...bound, plane: [...axes.map((at) => (bound.factors[at] ?? 0n) * d), n] };
    };
    [this.sides, this.cuts] = [region.sides.map(project), region.cuts.map(project)];
    const frame = [[0, 0], [1, 0], [1, 1], [0, 1]].map(([x, y]) => toPoint(spans[0][x], spans[1][y]));
    const cut = (corners, bounds) => bounds.reduce((rest, { plane }) => clip(rest, plane), corners);
    this.outline = cut(frame, [...this.sides, ...this.cuts]);
    this.shapes = region.pieces
      .map((piece) => ({ piece, bounds: piece.bounds.map(project) }))
      .map((shape) => ({ ...shape, corners: cut(this.outline, shape.bounds) }))
      .filter((shape) => shape.corners.length > 0 && this.contains(shape, between(...shape.corners)));
  }

  contains(shape, point, direction) {
    return [shape.bounds, this.sides, this.cuts].every((bounds) => meets(bounds, point, direction));
  }

  find(point, direction) {
    return this.shapes.find((shape) => this.contains(shape, point, direction));
  }

  // The segments and points that no area of their class covers.
  listThin() {
    const [thin, areas] = [true, false].map((isThin) => this.shapes.filter((it) => it.corners.length < 3 === isThin));
    const covers = (area, { piece, corners }) =>
      area.piece.kind === piece.kind && [...corners, between(...corners)].every((it) => this.contains(area, it));
    return thin.filter((shape) => !areas.some((area) => covers(area, shape)));
  }

  // The longest segments along which the class changes in one way, or a cut runs.
  listBorders() {
    const edges = [...this.cuts, ...this.shapes.flatMap((shape) => shape.bounds)];
    const lines = new Map(edges.filter(({ plane }) => plane[0] || plane[1]).map((it) => [nameLine(it.plane), it]));
    const corners = this.shapes.flatMap((shape) => shape.corners);
    return [...lines.values()].flatMap((line) => {
      const { plane } = line;
      const along = (point) => [plane[1] * point[0] - plane[0] * point[1], point[2]];
      const stops = [...new Map(corners.filter((it) => product(plane, it) === 0n).map((it) => [`${it}`, it])).values()];
      stops.sort((p, q) => Exact.compare(along(p), along(q)));
      const borders = [];
      for (const [at, to] of stops.slice(1).entries()) {
        const [border, last] = [this.describeBorder(line, between(stops[at], to)), borders.at(-1)];
        if (border && last?.to === stops[at] && ["kind", "style", "text"].every((it) => last[it] === border[it])) last.to = to;
        else if (border) borders.push({ ...border, from: stops[at], to });
      }
      return borders;
    });
  }

  // A border is told from the side of the first class that it touches, or else of the thin piece that it is.
  describeBorder({ plane, isWhole }, point) {
    const normal = [plane[0], plane[1], 0n];
    const [left, on, right] = [normal, undefined, opposite(normal)].map((it) => this.find(point, it));
    const isHere = (bound) => nameLine(bound.plane) === nameLine(plane);
    const rank = (shape) => CLASSES.indexOf(shape.piece.kind);
    const near = [on, left, right].filter(Boolean).sort((a, b) => rank(a) - rank(b));
    const cut = !(left && right) && near.length > 0 && this.cuts.find(isHere);
    if (!cut && new Set(near.map(rank)).size < 2) return null;
    const isThin = on && [left, right].every((it) => it?.piece.kind !== on.piece.kind);
    const owner = isThin ? on : near[0];
    const bound = cut || [owner, ...near].flatMap((it) => it.bounds).find(isHere);
    const isClosed = cut ? !cut.isStrict : on?.piece.kind === owner.piece.kind;
    const style = isWhole ? "halfway" : isClosed ? "included" : "excluded";
    const kind = cut ? "outside" : owner.piece.kind;
    return bound && { kind, style, text: isThin && !cut ? `${kind}: ${bound.text}` : bound.text, plane: bound.plane };
  }
}
