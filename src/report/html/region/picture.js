// Paints one slice of a `RegionMap`, and the legend of what it has painted.

const MOST_DOTS = 45;
const MOST_LABELS = 12;
// For each class, its hatching in a tile of 8 by 8, and its sign at a whole point.
const MARKS = {
  holds: ["", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"],
  fails: ["M0 8L8 0M-1 1l2-2M7 9l2-2", "m-2.5-2.5l5 5m0-5l-5 5"],
  invalid: ["M0 4h8", "m-3 0h6"],
  vacuous: ["M4 0v8", "m-3-3h6v6h-6z"],
  aborted: ["M0 8L8 0M0 0l8 8", "m0-3.5l3.5 6h-7z"],
  unknown: ["M1 2h2M5 6h2", "m0-3.5l3.5 3.5l-3.5 3.5l-3.5-3.5z"],
};

const BORDER_NOTES = {
  included: "closed border: its inequality is true on it",
  excluded: "open border: its inequality is false on it",
  halfway: "border between whole numbers",
};

class Picture {
  constructor(map, scales) {
    Object.assign(this, { map, scales, svg: map.svg, slice: map.slice });
    this.ticks = [null, map.isLine ? [] : scales[1].listRound(10)];
    const widest = (ticks) => Math.max(0, ...ticks.map((it) => Exact.show(it).length)) * CHARACTER_WIDTH;
    this.ticks[0] = scales[0].listRound(map.width / (widest(scales[0].span) + 50));
    const height = map.isLine ? 150 : 400;
    map.frame = { left: widest(this.ticks[1]) + 20, right: map.width - 20, top: map.isLine ? 70 : 26, bottom: height - 42 };
    this.svg.style.height = `${height}px`;
    // Pixels that a label must keep clear of.
    this.taken = [];
  }

  // `own` is the point of the file's values, if the slice has it.
  draw(point, own) {
    const { map, svg, slice } = this;
    svg.replaceChildren();
    map.legend.replaceChildren();
    const hasDots = this.scales.every((it) => !it.name || (it.whole && Exact.toFloat(it.length) <= MOST_DOTS));
    const kinds = CLASSES.filter((kind) => map.pieces.some((piece) => piece.kind === kind));
    for (const kind of kinds) this.drawClass(kind, hasDots);
    const { piece, corners } = map.picked ?? {};
    if (piece?.hasTrace) make(svg, "path", { class: `picked ${piece.kind}`, d: this.trace(corners) });
    if (hasDots) this.drawDots();
    this.drawAxes();
    const borders = slice.listBorders();
    for (const { kind, style, text, from, to } of borders) {
      make(make(svg, "path", { class: `border ${kind} ${style}`, d: `M${map.place(from)}L${map.place(to)}` }), "title", {}, text);
    }
    const thin = slice.listThin();
    for (const shape of thin) this.drawThin(shape);
    for (const style of new Set(borders.map((it) => it.style))) this.explain(BORDER_NOTES[style], { class: `border ${style}`, d: "M0 8h24" });
    if (borders.some((it) => it.kind === "outside")) this.explain("left out by --where", { class: "blank", d: "M1 1h22v14H1z" });
    if (own) this.drawMarker(own, "own", "m0-7l7 7l-7 7l-7-7z", "the file's values");
    if (`${point}` !== `${own}`) this.drawMarker(point, "needle", "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0", "the chosen values");
    const points = thin.filter((it) => it.corners.length === 1).map(({ piece: { kind }, corners: [at] }) => {
      const values = this.scales.map(({ name }, which) => `${name} = ${Exact.show(cancel([at[which], at[2]]))}`);
      return { from: at, to: at, plane: [0n, 1n], kind, text: `${kind} at ${values.join(", ")}` };
    });
    this.labelAll([...borders, ...points]);
  }

  trace(corners) {
    return `M${corners.map((it) => this.map.place(it)).join("L")}z`;
  }

  // Adds a sample to the legend.
  explain(text, ...paths) {
    const entry = make(this.map.legend, "span");
    const sample = make(entry, "svg", { width: 24, height: 16 });
    for (const path of paths) make(sample, "path", path);
    entry.append(text);
  }

  // The fill is opaque, since pieces may overlap.
  drawClass(kind, hasDots) {
    const id = `hatch-${kind}${hasDots ? "-plain" : ""}`;
    const tile = make(this.svg, "pattern", { id, class: kind, width: 8, height: 8, patternUnits: "userSpaceOnUse" });
    make(tile, "rect", { width: 8, height: 8 });
    if (!hasDots) make(tile, "path", { d: MARKS[kind][0] });
    const paint = { class: `area ${kind}`, fill: `url(#${id})`, stroke: `url(#${id})` };
    this.slice.shapes.forEach(({ piece, corners }, number) => {
      if (piece.kind === kind && corners.length > 2) make(this.svg, "path", { ...paint, d: this.trace(corners), "data-shape": number });
    });
    this.explain(kind, { ...paint, d: "M1 1h22v14H1z" }, ...(hasDots ? [{ class: `dots ${kind}`, d: `M12 8${MARKS[kind][1]}` }] : []));
  }

  drawDots() {
    const [columns, rows] = this.scales.map((it) => (it.name ? it.listRound(MOST_DOTS) : [[1n, 2n]]));
    const points = columns.flatMap((x) => rows.map((y) => toPoint(x, y)));
    for (const [kind, group] of Map.groupBy(points, (it) => this.slice.find(it)?.piece.kind)) {
      if (kind) make(this.svg, "path", { class: `dots ${kind}`, d: group.map((it) => `M${this.map.place(it)}${MARKS[kind][1]}`).join("") });
    }
  }

  // A segment or a point. A dot is full at an end that belongs to it.
  drawThin(shape) {
    const group = make(this.svg, "g", { class: `thin ${shape.piece.kind}` });
    const d = this.trace(shape.corners);
    make(group, "path", { class: "line", d });
    for (const end of this.map.isLine ? [] : shape.corners) {
      const [cx, cy] = this.map.place(end);
      make(group, "circle", { cx, cy, r: 4, class: this.slice.contains(shape, end) ? "full" : "" });
    }
    const reach = make(group, "path", { class: "reach", d, "data-shape": this.slice.shapes.indexOf(shape) });
    make(reach, "title", {}, `${shape.piece.kind}: ${[...new Set(shape.bounds.map((it) => it.text))].join(" and ")}`);
  }

  drawMarker(point, name, outline, note) {
    const place = this.map.place(point);
    this.taken.push(place);
    make(this.svg, "path", { class: name, d: `M${place}${outline}` });
    this.explain(note, { class: name, d: `M12 8${outline}` });
  }

  drawAxes() {
    const { map, svg, scales: [across, up] } = this;
    const { left, right, top, bottom } = map.frame;
    let d = `M${left} ${map.isLine ? bottom : top}V${bottom}H${right}`;
    for (const tick of this.ticks[0]) {
      const [x] = map.place(toPoint(tick, up.low));
      d += `M${x} ${bottom}v5`;
      make(svg, "text", { class: "tick", x, y: bottom + 18 }, Exact.show(tick));
    }
    for (const tick of this.ticks[1]) {
      const [, y] = map.place(toPoint(across.low, tick));
      d += `M${left} ${y}h-5`;
      make(svg, "text", { class: "tick end", x: left - 8, y: y + 4 }, Exact.show(tick));
    }
    make(svg, "path", { class: "axes", d });
    const title = ({ name, whole, isEndless }, arrow) => `${name}${whole ? ", whole numbers" : ""}${isEndless ? `, no upper end ${arrow}` : ""}`;
    make(svg, "text", { class: "name end", x: right, y: bottom + 36 }, title(across, "→"));
    if (!map.isLine) make(svg, "text", { class: "name start", x: 4, y: top - 12 }, title(up, "↑"));
  }

  // A border with no room for its inequality gets a number, which the legend explains.
  labelAll(borders) {
    const lengthOf = ({ from, to }) => Math.hypot(...this.map.place(from).map((it, at) => it - this.map.place(to)[at]));
    const notes = [];
    let unlabelled = Math.max(borders.length - MOST_LABELS, 0);
    for (const border of borders.sort((a, b) => lengthOf(b) - lengthOf(a)).slice(0, MOST_LABELS)) {
      const room = this.map.isLine || border.from === border.to ? Infinity : lengthOf(border) + 20;
      if (this.label(border, border.text, room)) continue;
      const number = notes.includes(border.text) ? notes.indexOf(border.text) + 1 : notes.length + 1;
      if (this.label(border, `(${number})`, Infinity)) notes[number - 1] = border.text;
      else unlabelled += 1;
    }
    notes.forEach((text, at) => make(this.map.legend, "code", {}, `(${at + 1}) ${text}`));
    if (unlabelled > 0) make(this.map.legend, "span", {}, "Point at a line with no label to read its inequality.");
  }

  // Writes along the border, on the side where the inequality is true if there is room. On a number
  // line it writes above the border.
  label({ from, to, plane, kind }, text, room) {
    const { map } = this;
    const [p, q] = [from, to].map((it) => map.place(it)).sort((a, b) => a[0] - b[0] || b[1] - a[1]);
    const angle = map.isLine ? 0 : Math.atan2(q[1] - p[1], q[0] - p[0]);
    const [cos, sin, width] = [Math.cos(angle), Math.sin(angle), text.length * CHARACTER_WIDTH];
    const side = Math.sign(Number(plane[0]) * sin + Number(plane[1]) * cos);
    const beside = (offset) => [0.5, 0.3, 0.7, 0.15, 0.85].map((share) => [p[0] + share * (q[0] - p[0]) + offset * sin, p[1] + share * (q[1] - p[1]) - offset * cos]);
    const near = (offset) => (from === to ? [0, 0.5, -0.5].map((shift) => [p[0] + shift * (width + 16), p[1] - 2 * offset]) : beside(offset));
    const above = [12, 30, 48].map((offset) => [clamp(p[0], width / 2 + 8, map.width - width / 2 - 8), map.frame.top - offset]);
    const cover = ([x, y]) => Array.from({ length: text.length + 1 }, (_, at) => at * CHARACTER_WIDTH - width / 2).map((it) => [x + it * cos, y + it * sin]);
    const { left, right, top, bottom } = map.frame;
    const isInside = ([x, y]) => map.isLine || (x > left + 4 && x < right + 12 && y > top - 4 && y < bottom - 4);
    const isFree = ([x, y]) => isInside([x, y]) && this.taken.every((it) => Math.hypot(it[0] - x, it[1] - y) > 15);
    const spot = width < room && (map.isLine ? above : [12, -12, 24, -24].flatMap((it) => near(it * side))).find((it) => cover(it).every(isFree));
    if (!spot) return false;
    this.taken.push(...cover(spot));
    const tag = make(this.svg, "g", { class: `label ${kind}`, transform: `translate(${spot}) rotate(${(angle * 180) / Math.PI})` });
    make(tag, "rect", { x: -width / 2 - 4, y: -8, width: width + 8, height: 16, rx: 4 });
    make(tag, "text", { y: 4 }, text);
    return true;
  }
}
