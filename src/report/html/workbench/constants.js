// A slider and a field for each constant.

const readValue = (text) => Exact.read({ false: "0", true: "1" }[text] ?? text);

// A slider's stops, as multiples of `step`: from 0 to twice the value.
function chooseStops(name, text) {
  const [above, below] = readValue(text);
  if (text === "true" || text === "false") return { step: [1n, 1n], min: 0, max: 1, isBoolean: true };
  const step = [1n, name === "delta" ? below * 2n : below];
  const count = Number((above * step[1]) / below);
  return { step, min: Math.min(2 * count, 0), max: Math.max(2 * count, name === "delta" ? 4 : 10) };
}

class Constants {
  // What is still to be sent. A slider that moves fast leaves values out.
  waiting = new Map();

  async set(values) {
    for (const [name, value] of Object.entries(values)) this.waiting.set(name, value);
    if (this.isSending) return;
    this.isSending = true;
    while (this.waiting.size > 0) {
      const command = { do: "set", values: Object.fromEntries(this.waiting) };
      this.waiting.clear();
      await attempt(byId("constants-error"), command);
    }
    // The summary that came meanwhile may be older than the last value, so a new one is fetched.
    const latest = await ask({ do: "watch" }).catch(() => null);
    this.isSending = false;
    if (this.waiting.size > 0) this.set({});
    else if (latest) receive(latest);
  }

  makeRow(name) {
    const row = make(byId("constants"), "div", { class: "constant", "data-name": name });
    make(row, "span", {}, name);
    const reset = make(row, "button", { title: "Back to the file's value", "aria-label": `Reset ${name}` }, "reset");
    row.field = make(row, "input", { class: "value", "aria-label": `The value of ${name}`, autocomplete: "off" });
    row.slider = make(row, "input", { type: "range", "aria-label": name });
    reset.addEventListener("click", () => this.set({ [name]: null }));
    row.field.addEventListener("input", () => (row.isTyped = true));
    row.field.addEventListener("blur", () => (row.isTyped = false));
    row.field.addEventListener("change", () => {
      row.isTyped = false;
      this.set({ [name]: row.field.value.trim() || null });
    });
    row.slider.addEventListener("input", () => {
      const value = Exact.show(Exact.times([BigInt(row.slider.valueAsNumber), 1n], row.stops.step));
      row.field.value = row.stops.isBoolean ? `${value === "1"}` : value;
      this.set({ [name]: row.field.value });
    });
  }

  // A mistake hides the file's constants and values, so the last ones stay.
  show(constants, mistake) {
    if (!mistake || !this.names) this.names = constants.map((it) => it.name);
    const rows = keepRows(byId("constants"), this.names, (name) => this.makeRow(name));
    this.names.forEach((name, at) => {
      const [row, { value = null, set = false } = {}] = [rows[at], constants.find((it) => it.name === name)];
      row.classList.toggle("set", set);
      row.slider.disabled = value === null && !row.stops;
      if (value === null || this.isSending) return;
      const place = () => Exact.toFloat(Exact.over(readValue(value), row.stops.step));
      const fits = row.stops && Number.isInteger(place()) && place() >= row.stops.min && place() <= row.stops.max;
      if (!fits) row.stops = chooseStops(name, value);
      Object.assign(row.slider, { min: row.stops.min, max: row.stops.max, value: place(), ariaValueText: value });
      if (!row.isTyped) row.field.value = value;
    });
  }
}
