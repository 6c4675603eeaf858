// Draws one row of a timing diagram, for the stretch of time in view.

const [TOP, FLOOR] = [7, 22];
const CHARACTER_WIDTH = 7.3;

// Text is only ever set as text, never as markup.
function make(parent, tag, attributes = {}, text = "") {
  const inPicture = tag === "svg" || parent instanceof SVGElement;
  const element = inPicture
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const dot = (x, y) => `M${x - 3} ${y}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0`;

// Where numbers would overlap, those of the explanation win.
function drawAxis(svg, view, timeline) {
  const { at, window } = timeline;
  const told = [at, ...timeline.told, window?.from ?? at, window?.to ?? at].filter((time) => view.shows(time, time));
  const placed = [];
  let ticks = "";
  for (const time of [...told, ...view.ticks]) {
    const [x, text] = [view.x(time), timeline.show(time)];
    const reach = (text.length * CHARACTER_WIDTH) / 2 + 3;
    ticks += `M${x} 35v5`;
    // A number that the border cuts would read as another.
    if (x < reach - 3 || x > view.width - reach + 3) continue;
    if (placed.some((other) => other.text === text || Math.abs(other.x - x) < other.reach + reach)) continue;
    placed.push({ x, reach, text });
    make(svg, "text", { x, y: 32, class: told.includes(time) ? "told" : "" }, text);
  }
  make(svg, "path", { class: "tick", d: ticks });
}

// High where the row is true. A dot on the upper line says whether an end belongs to the stretch.
function drawTruth(svg, view, timeline, row) {
  const paths = { floor: "", broken: "", level: "", wave: "", closed: "", open: "" };
  const lowKind = row.mustHold ? "broken" : "floor";
  let low = 0n;
  const drawLow = (to) => {
    if (view.shows(low, to)) paths[lowKind] += `M${view.x(low)} ${FLOOR}H${view.x(to)}`;
  };
  for (const span of row.spans) {
    const to = span.to ?? timeline.end;
    if (span.from > 0n || !span.fromClosed) drawLow(span.from);
    low = span.to;
    if (!view.shows(span.from, to)) continue;
    const [left, right] = [view.x(span.from), view.x(to)];
    paths.level += `M${left} ${FLOOR}V${TOP}H${right}V${FLOOR}z`;
    paths.wave += `M${left} ${span.from === 0n && to > 0n ? TOP : FLOOR}V${TOP}H${right}`;
    if (span.from > 0n || !span.fromClosed || to === 0n) {
      paths[span.fromClosed ? "closed" : "open"] += dot(left, TOP);
    }
    if (span.to !== null) {
      paths.wave += `V${FLOOR}`;
      paths[span.toClosed ? "closed" : "open"] += dot(right, TOP);
    }
  }
  if (low !== null) drawLow(timeline.end);
  for (const [kind, d] of Object.entries(paths)) make(svg, "path", { class: kind, d });
}

function drawValues(svg, view, timeline, row) {
  const outline = make(svg, "path", { class: "stretch" });
  const middle = (TOP + FLOOR) / 2;
  let d = "";
  row.values.forEach(({ time, text }, index) => {
    const next = row.values[index + 1]?.time;
    if (!view.shows(time, next ?? timeline.end)) return;
    const [left, right] = [view.x(time), view.x(next ?? timeline.end)];
    const slant = Math.min(3, (right - left) / 2);
    d += `M${left} ${middle}l${slant} -10H${right - slant}L${right} ${middle}l${-slant} 10H${left + slant}z`;

    const [from, to] = [Math.max(left, 0), Math.min(right, view.width)];
    const room = Math.floor((to - from - 4) / CHARACTER_WIDTH);
    const letters = [...text];
    if (room < Math.min(letters.length, 2)) return;
    const shown = letters.length <= room ? text : `${letters.slice(0, room - 1).join("")}…`;
    make(svg, "text", { x: (from + to) / 2, y: middle + 4, "text-anchor": "middle" }, shown);
  });
  outline.setAttribute("d", d);
}

// A saw whose highest tooth fills the row.
function drawClock(svg, view, timeline, row) {
  const teeth = row.settings.map((setting, index) => ({ ...setting, to: row.settings[index + 1]?.from ?? timeline.end }));
  const top = (tooth) => Number(timeline.readClock(tooth, timeline.timeAt(tooth.to)));
  const highest = teeth.reduce((most, tooth) => Math.max(most, top(tooth)), 1);
  const [left, right] = [Math.floor(view.timeAt(0)), Math.ceil(view.timeAt(view.width))].map(BigInt);
  let d = "";
  for (const tooth of teeth.filter(({ from, to }) => view.shows(from, to))) {
    const [first, last] = [clamp(left, tooth.from, tooth.to), clamp(right, tooth.from, tooth.to)];
    for (const piece of view.pieces.filter(({ from, to }) => from <= last && first < to)) {
      for (const place of [clamp(first, piece.from, piece.to), clamp(last, piece.from, piece.to)]) {
        const share = Number(timeline.readClock(tooth, timeline.timeAt(place, piece))) / highest;
        d += `${d ? "L" : "M"}${view.x(place)} ${FLOOR - share * (FLOOR - TOP + 3)}`;
      }
    }
  }
  make(svg, "path", { class: "ramp", d });
}

function drawLane(svg, view, timeline, row) {
  svg.replaceChildren();
  const draw = row.spans ? drawTruth : row.values ? drawValues : row.settings ? drawClock : drawAxis;
  draw(svg, view, timeline, row);
}
