// The steps that can be taken, and the pictures of the run so far.

class Simulator {
  pane = new Pane("simulator", () => ({ do: "run", why: this.why }), (run) => this.draw(run));

  constructor() {
    for (const button of document.querySelectorAll("[data-move]")) {
      button.addEventListener("click", () => this.move({ kind: button.dataset.move }));
    }
    onSubmit(byId("wait"), () => this.move({ kind: "wait", time: byId("wait").time.value }));
    byId("why").addEventListener("change", () => this.explain(byId("why").value));
    this.pane.view.addEventListener("click", (event) => {
      const name = event.target.closest("figure")?.querySelector("figcaption").firstChild.textContent;
      if (name) this.explain(name);
    });
  }

  explain(automaton) {
    this.why = automaton;
    update();
  }

  // Until the run has been drawn again, its steps mean nothing, and further moves are dropped.
  async move(command) {
    if (!this.run || summary.mistake || this.movedFrom === this.run.stamp) return;
    this.movedFrom = this.run.stamp;
    if (!(await attempt(this.pane.error, { do: "move", stamp: this.run.stamp, ...command }))) this.movedFrom = null;
  }

  draw(run) {
    const before = this.run;
    this.run = run;
    keepRows(byId("why"), run.automata, (name) => make(byId("why"), "option", { value: name }, name));
    byId("why").value = run.why;
    this.drawNeeds(run);
    if (run.stamp === before?.stamp) return;

    byId("now").textContent = `Time ${run.time}`;
    byId("wait").reset();
    document.querySelector("[data-move=back]").disabled = run.moves === 0;
    const notes = [
      run.cut && `The run no longer fits the model from here on: ${run.cut}. It comes back if you undo the change.`,
      run.steps_left_out && `Some steps may be missing: ${run.steps_left_out}.`,
    ];
    byId("alarms").replaceChildren();
    for (const [tone, texts] of [["warned", notes.filter(Boolean)], ["violated", run.alarms]]) {
      for (const text of texts) writeProse(make(byId("alarms"), "p", { class: tone }), text);
    }
    this.drawSteps(run.steps);
    this.drawValues(run, before);
    if (run.html !== before?.html) this.drawPictures(run);
  }

  drawSteps(steps) {
    const list = byId("steps");
    const hadFocus = list.contains(document.activeElement);
    list.replaceChildren();
    for (const { number, phrases, window, aborts } of steps) {
      const form = make(list, "form", { class: "step" });
      const button = make(form, "button");
      make(button, "b", {}, number);
      for (const phrase of phrases) make(button, "span", {}, phrase.replace(/,$/, ""));
      make(button, "span", { class: aborts ? "aborts" : "when" }, aborts ? `${window}, and the run aborts` : window);
      const time = make(form, "input", { placeholder: "time", "aria-label": `The time of step ${number}, ${window}`, autocomplete: "off" });
      onSubmit(form, () => {
        this.move({ kind: "take", number, time: time.value });
        // A time that was refused must not spoil the next click.
        form.reset();
      });
    }
    if (hadFocus) list.querySelector("button")?.focus({ preventScroll: true });
  }

  // Those that the last move has changed are marked, and of many they come first.
  drawValues({ values, clocks, settable }, before) {
    const rows = keepRows(byId("signals"), settable, (name) => {
      const field = make(make(byId("signals"), "label", {}, `Set ${name} now`), "input", { autocomplete: "off" });
      field.addEventListener("change", () => this.move({ kind: "set", name, value: field.value }));
    });
    settable.forEach((name, at) => (rows[at].lastChild.value = values[name]));
    byId("values").replaceChildren();
    byId("values").classList.toggle("many", Object.keys(values).length > 20);
    for (const [name, value] of Object.entries(values)) {
      make(byId("values"), "span", { class: before && before.values[name] !== value ? "lit" : "" }, `${name} = ${value}`);
    }
    for (const [name, value] of Object.entries(clocks)) make(byId("values"), "span", {}, `${name} = ${value}`);
  }

  drawNeeds({ needs = [], values, why }) {
    const list = byId("needs");
    const write = (parent, { reason }) => writeProse(make(parent, "p"), `${reason}.`);
    const { true: near = [], false: far = [] } = Object.groupBy(needs, (it) => it.edge.from === values[why]);
    list.replaceChildren();
    for (const need of near) write(list, need);
    if (near.length === 0 && why) make(list, "p", {}, `No edge from ${values[why]} lacks anything.`);
    if (far.length === 0) return;
    const folded = make(list, "details");
    make(folded, "summary", {}, `${far.length} from other locations`);
    for (const need of far) write(folded, need);
  }

  drawPictures({ html, broken, aborted }) {
    const { view } = this.pane;
    const [scrolled, hadFocus] = [[view.scrollTop, view.querySelector(".drawings")?.scrollTop ?? 0], view.contains(document.activeElement)];
    const showedAll = this.diagram?.showsAll;
    view.replaceChildren();
    const section = make(view, "section", { class: broken.length > 0 || aborted ? "broken" : "" });
    section.innerHTML = html;
    this.diagram = startResumable(section, "Go back to the cursor", (at) => this.move({ kind: "rewind", ...at }));
    if (showedAll) this.diagram.press("a");
    this.diagram.moveCursor(this.diagram.timeline.loop.start);
    const drawings = view.querySelector(".drawings");
    [view.scrollTop, drawings.scrollTop] = scrolled;
    const moved = drawings.querySelector("figure:has([data-edge].lit)");
    if (moved) drawings.scrollTop = clamp(drawings.scrollTop, Math.min(moved.offsetTop + moved.offsetHeight - drawings.clientHeight, moved.offsetTop), moved.offsetTop);
    if (hadFocus) this.diagram.box.focus({ preventScroll: true });
  }
}
