// A trace's timing diagram with its cursor, which the automata and the table of changes follow.

// Room beside the ends of time, in pixels, for their dots and numbers.
const MARGIN = 16;

// The stretch of time in view, in ticks, and where its instants fall.
class View {
  constructor(timeline, from, to, width) {
    Object.assign(this, { from, to, width });
    this.perPixel = (to - from) / Math.max(width - 2 * MARGIN, 1);
    this.pieces = timeline.pieces.filter((piece) => this.shows(piece.from, piece.to));
    const digits = timeline.spell(timeline.timeAt(BigInt(Math.ceil(to))) | 1n).length;
    const spacing = timeline.roundAbove(this.perPixel * Math.max(40, digits * CHARACTER_WIDTH));
    // The places of round times, and of the instants at which the axis pauses.
    this.ticks = [];
    for (const piece of this.pieces) {
      const shift = piece.from - piece.time;
      const first = clamp(BigInt(Math.ceil(from)), piece.from, piece.to) - shift;
      if (!piece.runs) this.ticks.push(piece.from);
      for (let place = ((first + spacing - 1n) / spacing) * spacing + shift; piece.runs && place <= to; place += spacing) {
        if (place > piece.to || (place === piece.to && place !== timeline.end)) break;
        this.ticks.push(place);
      }
    }
  }

  // Clamped, since browsers draw far-off coordinates wrongly.
  x(time) {
    const x = MARGIN + (Number(time) - this.from) / this.perPixel;
    return Math.round(clamp(x, -20, this.width + 20) * 10) / 10;
  }

  timeAt(x) {
    return this.from + (x - MARGIN) * this.perPixel;
  }

  shows(from, to) {
    return this.x(to) >= 0 && this.x(from) <= this.width;
  }
}

class Diagram {
  constructor(section) {
    this.section = section;
    this.data = JSON.parse(this.find("script").textContent);
    this.timeline = new Timeline(this.data);
    this.box = this.find(".diagram");
    this.find(".timing").hidden = false;
    this.marks = make(this.box, "div", { class: "marks" });
    this.showsAll = false;
    this.makeRows();
    this.makeFigures();
    this.listen();
    [this.from, this.to] = this.data.view.map((time) => Number(this.timeline.read(time)));
    this.cursor = this.timeline.at;
    this.draw();
    this.revealStep();
    new ResizeObserver(() => this.marks.clientWidth !== this.view.width && this.draw()).observe(this.box);
  }

  // The table and the chart open with the cursor's step low enough to show what led to it, or high
  // enough to show the window that follows.
  revealStep() {
    const { window, at } = this.timeline;
    const share = window && (window.to === null || window.to > at) ? 0.2 : 0.7;
    for (const step of this.section.querySelectorAll(".scroll .lit")) {
      const frame = step.closest(".scroll");
      const offset = step.getBoundingClientRect().top - frame.getBoundingClientRect().top;
      frame.scrollTop += offset - frame.clientHeight * share;
    }
  }

  find(selector) {
    return this.section.querySelector(selector);
  }

  makeRows() {
    const wanted = this.timeline.rows.filter((row) => row.matters || this.showsAll);
    const depthOf = (row) => Math.min(row.depths?.[Number(this.showsAll)] ?? 0, 8);
    for (const lane of this.lanes ?? []) lane.line.remove();
    this.lanes = [{ name: "time", group: "axis" }, ...wanted].map((row, index, rows) => {
      const line = make(this.box, "div", { class: "row", style: `--depth:${depthOf(row)}` });
      line.classList.toggle("axis", index === 0);
      line.classList.toggle("first", index > 0 && row.group !== rows[index - 1].group);
      line.classList.toggle("culprit", row.culprit === true);
      make(line, "span", { class: "name", title: row.name }, row.name);
      return { row, line, value: make(line, "span", { class: "value" }), svg: make(line, "svg") };
    });
    const reserve = (variable, lengths) => {
      const longest = lengths.reduce((a, b) => Math.max(a, b), 7);
      this.box.style.setProperty(variable, `${longest * CHARACTER_WIDTH + 14}px`);
    };
    reserve("--wanted-names", wanted.map((row) => row.name.length + depthOf(row) * 1.4));
    const values = wanted.flatMap((row) => row.values ?? []).map(({ text }) => text);
    reserve("--wanted-values", [...values, this.timeline.show(this.timeline.end)].map((text) => text.length));

    const others = this.timeline.rows.filter((row) => !row.matters).length;
    const button = this.find("[data-key=a]");
    button.hidden = others === 0;
    button.textContent = this.showsAll ? "Fewer rows" : `${others} more ${others === 1 ? "row" : "rows"}`;
  }

  makeFigures() {
    const drawings = this.find(".drawings");
    drawings.replaceChildren();
    this.figures = this.data.automata
      .filter((automaton) => this.timeline.rows[automaton.row].matters || this.showsAll)
      .map((automaton) => {
        const figure = make(drawings, "figure");
        const name = this.timeline.rows[automaton.row].name;
        const caption = make(make(figure, "figcaption", {}, name), "span");
        figure.append(document.getElementById(automaton.drawing).content.cloneNode(true));
        return { ...automaton, figure, caption };
      });
    this.find(".automata").hidden = this.figures.length === 0;
  }

  listen() {
    for (const button of this.section.querySelectorAll("[data-key]")) {
      button.addEventListener("click", () => this.press(button.dataset.key));
    }
    this.find(".details").addEventListener("click", (event) => {
      const change = this.timeline.changes[event.target.closest("[data-state]")?.dataset.state];
      if (change) this.moveCursor(change.time);
    });
    const xOf = (event) => event.clientX - this.marks.getBoundingClientRect().left;
    const point = (event) => {
      if (event.buttons === 1 && xOf(event) >= 0) this.moveCursor(this.snap(xOf(event)));
    };
    this.box.addEventListener("pointerdown", point);
    this.box.addEventListener("pointermove", point);
    // The plain wheel still scrolls the page.
    this.box.addEventListener("wheel", (event) => {
      if (event.ctrlKey || event.metaKey) {
        this.zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), this.view.timeAt(xOf(event)));
      } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        this.pan((event.deltaX || event.deltaY) * this.view.perPixel);
      } else {
        return;
      }
      event.preventDefault();
    }, { passive: false });
  }

  // Does what a key stands for, and says whether it stands for anything.
  press(key, shifted = false) {
    const { timeline } = this;
    const step = (direction) =>
      this.moveCursor(timeline[shifted ? "halfStopFrom" : "stopFrom"](this.cursor, direction));
    const actions = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      Home: () => this.moveCursor(0n),
      End: () => this.moveCursor(timeline.end),
      v: () => this.moveCursor(timeline.at),
      "+": () => this.zoom(1 / 2),
      "=": () => this.zoom(1 / 2),
      "-": () => this.zoom(2),
      0: () => this.show(0, Number(timeline.end)),
      "[": () => this.pan((this.from - this.to) / 4),
      "]": () => this.pan((this.to - this.from) / 4),
      a: () => {
        this.showsAll = !this.showsAll;
        this.makeRows();
        this.makeFigures();
        this.draw();
      },
    };
    actions[key]?.();
    return key in actions;
  }

  // The instant that a click means: a near one at which something happens, or else a round one.
  snap(x) {
    const { timeline, view } = this;
    const time = clamp(view.timeAt(x), 0, Number(timeline.end));
    const whole = BigInt(Math.round(time));
    const distance = (stop) => Math.abs(Number(stop) - time) / view.perPixel;
    const [before, after] = [timeline.stopFrom(whole + 1n, -1), timeline.stopFrom(whole, 1)];
    const nearest = distance(before) <= distance(after) ? before : after;
    if (distance(nearest) < 8) return nearest;
    const unit = view.perPixel * 20 < 2 ? timeline.grain / 2n : timeline.roundAbove(view.perPixel * 8);
    const piece = timeline.pieceAt(whole);
    if (!piece.runs) return before;
    const round = ((timeline.timeAt(whole) + unit / 2n) / unit) * unit;
    return clamp(round + piece.from - piece.time, piece.from, piece.to);
  }

  zoom(factor, centre = clamp(Number(this.cursor), this.from, this.to)) {
    const old = this.to - this.from;
    // Narrower than this, floating point could no longer tell pixels apart.
    const least = Math.max(Number(this.timeline.grain), this.to / 1e12);
    const length = clamp(old * factor, least, Number(this.timeline.end));
    this.show(centre - ((centre - this.from) * length) / old, length);
  }

  pan(ticks) {
    this.show(this.from + ticks, this.to - this.from);
  }

  show(from, length) {
    this.from = clamp(from, 0, Number(this.timeline.end) - length);
    this.to = this.from + length;
    this.draw();
  }

  moveCursor(time) {
    this.cursor = time;
    const length = this.to - this.from;
    if (time < this.from || time > this.to) this.show(Number(time) - length / 2, length);
    else this.drawCursor();
  }

  draw() {
    this.view = new View(this.timeline, this.from, this.to, this.marks.clientWidth);
    for (const { svg, row } of this.lanes) drawLane(svg, this.view, this.timeline, row);
    this.drawMarks();
    this.drawCursor();
  }

  drawMarks() {
    const { view, timeline } = this;
    const { at, end, loop, window } = timeline;
    const mark = (kind, from, to, text) => {
      const [left, right] = [view.x(from), Math.min(view.x(to), view.width + 1)];
      const element = make(this.marks, "div", { class: kind, style: `left:${left}px;width:${Math.max(right - left, 0)}px` });
      if (!text || !view.shows(from, to)) return element;
      const label = make(element, "span", left < 0 ? { style: `left:${-left}px` } : {}, text);
      element.classList.toggle("flipped", left + label.offsetWidth > view.width);
      return element;
    };
    this.marks.replaceChildren();
    for (const time of view.ticks) mark("grid", time, time);
    view.pieces.forEach(({ from, to, runs }, index) => {
      if (!runs && view.x(to) - view.x(from) >= 1) mark("pause", from, to);
      if (runs && view.pieces[index - 1]?.runs) mark("cut", from, from);
    });
    if (window) {
      const band = mark("window", window.from, clamp(window.to ?? end, 0n, end));
      band.classList.toggle("from-open", !window.fromClosed);
      band.classList.toggle("to-open", !window.toClosed);
      band.classList.toggle("endless", window.to === null || window.to > end);
    }
    mark("loop again", loop.end, end);
    mark("loop", loop.start, loop.end, this.data.loop.text);
    if (this.data.finding) mark("finding", at, at, this.data.finding);
    this.needle = mark("cursor", 0n, 0n);
  }

  drawCursor() {
    const { cursor, timeline } = this;
    this.needle.style.left = `${this.view.x(cursor)}px`;
    this.find("output").textContent = `t = ${timeline.show(cursor)}`;
    for (const { row, value } of this.lanes) {
      value.title = value.textContent = row.group === "axis" ? timeline.show(cursor) : timeline.valueAt(row, cursor);
    }

    for (const element of this.section.querySelectorAll(".lit")) element.classList.remove("lit");
    const change = timeline.changeAt(cursor);
    for (const { figure, caption, locations, edges, clocks } of this.figures) {
      light(figure.querySelector(`[data-location="${locations[change.state]}"]`), figure);
      if (change.time === cursor) {
        figure.querySelector(`[data-edge~="${edges[change.state]}"]`)?.classList.add("lit");
      }
      const reading = (row) => `${row.name.split(".").pop()}=${timeline.valueAt(row, cursor)}`;
      caption.textContent = clocks.map((index) => reading(timeline.rows[index])).join(" ");
    }
    for (const step of this.section.querySelectorAll(`[data-state="${change.state}"]`)) {
      light(step, step.closest(".scroll"));
    }
  }
}

// Scrolls only `frame` to show the element, so that the page stays put under the keys.
function light(element, frame) {
  element.classList.add("lit");
  const [inner, outer] = [element, frame].map((it) => it.getBoundingClientRect());
  frame.scrollTop += clamp(0, inner.bottom - outer.bottom + 30, inner.top - outer.top - 30);
  if (frame.matches("figure")) {
    frame.scrollLeft += clamp(0, inner.right - outer.right + 30, inner.left - outer.left - 30);
  }
}
