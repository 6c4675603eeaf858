// A trace's rows along an exact axis. A place on it is a whole number of ticks, as BigInt; floating
// point is used for pixels only. Places follow time, but the axis pauses where steps share an
// instant, and leaves out the middle of a very long stretch.

const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));
const clamp = (value, low, high) => (value < low ? low : value > high ? high : value);

// How many of the sorted `items` start at or before `time`.
function countUpTo(items, time, startOf = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Timeline {
  constructor(data) {
    // A quarter of the trace's own grain, so that the cursor fits between any two instants.
    this.grain = 4n;
    this.perUnit = BigInt(data.denominator) * this.grain;
    const read = (text) => this.read(text);
    const readSpan = ([from, to, fromClosed, toClosed]) =>
      ({ from: read(from), to: to === null ? null : read(to), fromClosed, toClosed });

    this.pieces = data.axis.map(([from, time, runs], index) =>
      ({ from: read(from), to: read(data.axis[index + 1]?.[0] ?? data.end), time: read(time), runs }));
    this.at = read(data.at);
    // The instants that the explanation speaks of.
    this.told = data.told.map(read);
    this.end = read(data.end);
    this.window = data.window && readSpan(data.window);
    this.loop = { start: read(data.loop.start), end: read(data.loop.end) };
    this.changes = data.changes.map(([time, state]) => ({ time: read(time), state }));
    this.rows = data.rows.map((row) => ({
      ...row,
      spans: row.spans?.map(readSpan),
      values: row.values?.map(([time, text]) => ({ time: read(time), text })),
      settings: row.settings?.map(([from, value, runs]) => ({ from: read(from), value: read(value), runs })),
    }));

    const stops = new Set([0n, this.at, ...this.told, this.end, this.window?.from, this.window?.to]);
    for (const change of this.changes) stops.add(change.time);
    for (const row of this.rows) for (const span of row.spans ?? []) stops.add(span.from).add(span.to);
    // The instants at which something happens.
    this.stops = [...stops]
      .filter((time) => typeof time === "bigint" && time <= this.end)
      .sort((a, b) => (a < b ? -1 : 1));
  }

  read(text) {
    const [numerator, denominator = "1"] = text.split("/");
    return (BigInt(numerator) * this.perUnit) / BigInt(denominator);
  }

  pieceAt(place) {
    return this.pieces[countUpTo(this.pieces, place, (piece) => piece.from) - 1];
  }

  timeAt(place, { from, time, runs } = this.pieceAt(place)) {
    return runs ? time + place - from : time;
  }

  show(place) {
    return this.spell(this.timeAt(place));
  }

  spell(time) {
    const common = gcd(time, this.perUnit);
    return common === this.perUnit ? `${time / common}` : `${time / common}/${this.perUnit / common}`;
  }

  // The next instant at which something happens, in the direction 1 or -1.
  stopFrom(time, direction) {
    const index = direction > 0 ? countUpTo(this.stops, time) : countUpTo(this.stops, time - 1n) - 1;
    return this.stops[index] ?? time;
  }

  // As `stopFrom`, but it also rests once in each open stretch between two such instants.
  halfStopFrom(time, direction) {
    const stop = this.stopFrom(time, direction);
    return this.stopFrom(stop, -direction) === time ? (time + stop) / 2n : stop;
  }

  // The least round duration that is at least `ticks` long.
  roundAbove(ticks) {
    const base = ticks * 2 > this.perUnit ? this.perUnit : this.grain;
    for (let power = base; ; power *= 10n) {
      for (const factor of [1n, 2n, 5n]) if (power * factor >= ticks) return power * factor;
    }
  }

  changeAt(time) {
    return this.changes[countUpTo(this.changes, time, (change) => change.time) - 1];
  }

  readClock({ from, value, runs }, time) {
    return runs ? value + time - this.timeAt(from) : value;
  }

  valueAt(row, time) {
    if (row.values) return row.values[countUpTo(row.values, time, (value) => value.time) - 1].text;
    if (row.settings) {
      const setting = row.settings[countUpTo(row.settings, time, ({ from }) => from) - 1];
      return this.spell(this.readClock(setting, this.timeAt(time)));
    }
    const holds = ({ from, to, fromClosed, toClosed }) =>
      (from < time || (from === time && fromClosed)) &&
      (to === null || time < to || (time === to && toClosed));
    return String(row.spans.some(holds));
  }
}
