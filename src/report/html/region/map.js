// Draws a region, and lets the reader move a point through it. It knows nothing else of the page:
//
//     new RegionMap(element, json, ({ values, piece, byClick }) => ...)
//
// `values` has each constant's exact value as text. `piece` counts through `holds`, `fails`, `other`
// and `unknown`, and is null outside the box. Floating point is used for pixels only. It needs
// slice.js and picture.js, and the small helpers at the top of timeline.js and lanes.js.

// One constant's range, as far as it is drawn.
class Scale {
  // With no upper end, it goes well past all the `marks`.
  constructor(range, marks) {
    Object.assign(this, range, { low: Exact.read(range.low), isEndless: range.high === null });
    const furthest = [...marks, Exact.add(this.low, [5n, 1n])].sort(Exact.compare).at(-1);
    this.high = this.isEndless ? [2n * Exact.ceil(furthest) - Exact.floor(this.low), 1n] : Exact.read(range.high);
    if (this.whole) [this.low, this.high] = [[Exact.ceil(this.low), 1n], [Exact.floor(this.high), 1n]];
    const margin = [this.whole || Exact.compare(this.low, this.high) === 0 ? 1n : 0n, 2n];
    this.span = [Exact.add(this.low, margin, -1n), Exact.add(this.high, margin)];
    this.length = Exact.add(this.span[1], this.span[0], -1n);
  }

  shareOf(value) {
    return Exact.toFloat(Exact.over(Exact.add(value, this.span[0], -1n), this.length));
  }

  // Round values, with at most so many steps between them.
  listRound(most) {
    const least = Math.max(Exact.toFloat(this.length) / most, this.whole ? 1 : 0);
    const power = Math.floor(Math.log10(least));
    const digit = BigInt([1, 2, 5, 10].find((it) => it * 10 ** power >= least) ?? 10);
    const step = power < 0 ? [digit, 10n ** BigInt(-power)] : [digit * 10n ** BigInt(power), 1n];
    const [first, last] = [Exact.ceil(Exact.over(this.low, step)), Exact.floor(Exact.over(this.high, step))];
    const round = Array.from({ length: Number(last - first) + 1 }, (_, at) => Exact.times([first + BigInt(at), 1n], step));
    return round.length > 0 ? round : [this.low];
  }

  // Where a slider or an arrow key stops.
  listStops(present) {
    const all = [this.low, ...this.listRound(this.whole ? 200 : 80), present, this.high];
    return [...new Map(all.map((it) => [`${it}`, it])).values()].sort(Exact.compare);
  }
}

class RegionMap {
  constructor(parent, json, onPick) {
    const { ranges } = json;
    const readAll = (constraints) => constraints.flatMap((it) => readBounds(it, ranges));
    const readValues = (values) => ranges.map(({ name }) => Exact.read(values[name]));
    const side = (name, relation, value) => (value === null ? [] : { terms: { [name]: "1" }, relation, value });
    this.sides = readAll(ranges.flatMap(({ name, low, high }) => [side(name, ">=", low), side(name, "<=", high)].flat()));
    this.cuts = readAll(json.cuts);
    this.pieces = ["holds", "fails", "other", "unknown"]
      .flatMap((list) => json[list].map((it) => ({ kind: it.verdict ?? list, bounds: readAll(it.constraints), example: readValues(it.example), hasTrace: Boolean(it.trace) })))
      .map((piece, number) => ({ ...piece, number }));
    this.own = json.own.answer === null ? null : readValues(json.own.values);
    this.values = [...(this.own ?? this.pieces[0].example)];

    const bounds = this.pieces.flatMap((piece) => piece.bounds);
    const examples = [this.values, ...this.pieces.map((piece) => piece.example)];
    this.scales = ranges.map((range, at) => new Scale(range, examples.map((it) => it[at])));
    // At first, the axes are constants that matter.
    const isIdle = (at) => bounds.every((bound) => bound.factors[at] === 0n);
    this.axes = [...[...ranges.keys()].sort((a, b) => isIdle(a) - isIdle(b)), ranges.length].slice(0, 2);
    this.isLine = ranges.length === 1;
    if (this.isLine) this.scales.push(new Scale({ low: "0", high: "1" }, []));
    Object.assign(this, { ranges, onPick, property: json.property });

    this.svg = make(parent, "svg", { class: "plane", tabindex: 0, role: "application", "aria-label": "The region; the arrow keys move a point in it" });
    const panel = make(parent, "div", { class: "panel" });
    this.readout = make(panel, "output");
    this.makeControls(panel);
    this.legend = make(panel, "p", { class: "legend faint" });
    this.svg.addEventListener("click", (event) => this.click(event));
    this.svg.addEventListener("keydown", (event) => this.press(event));
    panel.addEventListener("keydown", (event) => event.stopPropagation());
    this.draw();
    new ResizeObserver(() => this.svg.clientWidth !== this.width && this.draw()).observe(this.svg);
  }

  makeControls(panel) {
    const controls = make(panel, "div", { class: "controls" });
    const choices = make(controls, "p");
    controls.hidden = this.ranges.length < 3;
    this.choosers = ["Across ", "Up "].map((caption, which) => {
      const chooser = make(make(choices, "label", {}, caption), "select");
      for (const { name } of this.ranges) make(chooser, "option", {}, name);
      chooser.addEventListener("change", () => {
        if (this.axes[1 - which] === chooser.selectedIndex) this.axes.reverse();
        this.axes[which] = chooser.selectedIndex;
        this.draw();
      });
      return chooser;
    });
    this.sliders = this.ranges.map(({ name }, at) => {
      const row = make(controls, "label", { class: "slider" });
      make(row, "span", {}, name);
      const slider = { row, input: make(row, "input", { type: "range" }), shown: make(row, "span") };
      slider.input.addEventListener("input", () => this.moveTo(this.values.with(at, slider.stops[slider.input.value])));
      return slider;
    });
    if (this.own) make(controls, "button", {}, "Back to the file's values").addEventListener("click", () => this.moveTo(this.own));
  }

  showPiece(number) {
    this.moveTo(this.pieces[number].example, this.pieces[number]);
  }

  // Pieces may overlap, so the caller may say which one it means.
  moveTo(values, meant, byClick = false) {
    [this.values, this.meant] = [values, meant];
    this.draw();
    const named = Object.fromEntries(this.ranges.map(({ name }, at) => [name, Exact.show(values[at])]));
    this.onPick({ values: named, piece: this.picked?.piece.number ?? null, byClick });
  }

  press(event) {
    const [which, step] = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] }[event.key] ?? [];
    const at = this.axes[which];
    if (!this.ranges[at]) return;
    event.preventDefault();
    event.stopPropagation();
    const stops = this.scales[at].listStops(this.values[at]);
    const next = stops[stops.findIndex((it) => `${it}` === `${this.values[at]}`) + step];
    if (next) this.moveTo(this.values.with(at, next));
  }

  // A click means the nearest round values, or those of a thin piece that it hits.
  click(event) {
    const { left, top } = this.svg.getBoundingClientRect();
    const mouse = [event.clientX - left, event.clientY - top];
    const distance = (point) => Math.hypot(...this.place(point).map((it, at) => it - mouse[at]));
    const nearest = (points) => points.reduce((best, it) => (distance(it) < distance(best) ? it : best));
    const [columns, rows] = this.axes.map((at) => this.scales[at].listStops(this.values[at] ?? [1n, 2n]));
    const row = nearest(rows.map((it) => toPoint(columns[0], it)));
    let point = nearest(columns.map((it) => toPoint(it, row.slice(1))));
    const shape = this.slice.shapes[event.target.dataset.shape];
    if (shape && !this.slice.contains(shape, point)) {
      const lines = [...columns.map(([n, d]) => [d, 0n, -n]), ...rows.map(([n, d]) => [0n, d, -n])];
      const chords = lines.map((line) => clip(clip(shape.corners, line), opposite(line))).filter((it) => it.length > 0);
      const isAllowed = (it) => this.slice.contains(shape, it) && this.axes.every((at, which) => !this.scales[at].whole || it[which] % it[2] === 0n);
      const inside = [...chords, shape.corners].map((it) => between(...it)).filter((it) => isAllowed(it) && distance(it) < 30);
      if (inside.length > 0) point = nearest(inside);
    }
    const read = (value, at) => (this.axes.includes(at) ? cancel([point[this.axes.indexOf(at)], point[2]]) : value);
    this.moveTo(this.values.map(read), shape?.piece, true);
  }

  pointOf(values) {
    return toPoint(...this.axes.map((at) => values[at] ?? [1n, 2n]));
  }

  // In pixels.
  place(point) {
    const [x, y] = this.axes.map((at, which) => this.scales[at].shareOf([point[which], point[2]]));
    const { left, right, top, bottom } = this.frame;
    return [left + x * (right - left), bottom + y * (top - bottom)];
  }

  draw() {
    const scales = this.axes.map((at) => this.scales[at]);
    this.slice = new Slice(this, this.values, this.axes, scales.map((it) => it.span));
    const point = this.pointOf(this.values);
    const here = this.slice.shapes.filter((shape) => this.slice.contains(shape, point));
    this.picked = here.find((shape) => shape.piece === this.meant) ?? here[0];
    this.width = this.svg.clientWidth;
    const isOwnSlice = this.own?.every((it, at) => this.axes.includes(at) || `${it}` === `${this.values[at]}`);
    new Picture(this, scales).draw(point, isOwnSlice && this.pointOf(this.own));

    const values = this.ranges.map(({ name }, at) => `${name}\u00a0=\u00a0${Exact.show(this.values[at])}`);
    const kind = this.picked?.piece.kind;
    this.readout.textContent = `At ${values.join(", ")}: `;
    make(this.readout, "b", { class: `verdict ${kind ?? "outside"}` }, kind ?? "outside the box");
    this.choosers.forEach((chooser, which) => (chooser.selectedIndex = this.axes[which]));
    this.sliders.forEach((slider, at) => {
      const find = () => slider.stops?.findIndex((it) => `${it}` === `${this.values[at]}`) ?? -1;
      // The stops stay as they are while the slider is dragged.
      if (find() < 0) slider.stops = this.scales[at].listStops(this.values[at]);
      slider.row.hidden = this.axes.includes(at);
      Object.assign(slider.input, { max: slider.stops.length - 1, value: find() });
      slider.input.ariaValueText = slider.shown.textContent = Exact.show(this.values[at]);
    });
  }
}
