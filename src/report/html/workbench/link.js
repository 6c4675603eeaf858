// Commands to tamtl, and views that follow its answers.

const byId = (id) => document.getElementById(id);

// The page's own address has the token. A refusal is thrown, with its reason.
async function ask(command) {
  const response = await fetch(location.href, { method: "POST", body: JSON.stringify(command) });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

// Gives the answer, or else nothing, and puts the reason into `place`.
async function attempt(place, command) {
  try {
    const answer = await ask(command);
    place.textContent = "";
    return answer;
  } catch (error) {
    writeProse(place, error.message);
  }
}

// What stands between backticks is set as code.
function writeProse(element, text) {
  element.replaceChildren();
  text.split("`").forEach((piece, at) => make(element, at % 2 ? "code" : "span", {}, piece));
}

function onSubmit(form, act) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
}

// Gives `parent` a row for each name. Rows are kept while the names stay, and with them the focus.
function keepRows(parent, names, makeRow) {
  const key = JSON.stringify(names);
  if (parent.dataset.names !== key) {
    parent.dataset.names = key;
    parent.replaceChildren();
    names.forEach((name) => makeRow(name));
  }
  return parent.children;
}

// A pane, whose view is fetched again when its stamp changes. One request is under way at a time.
class Pane {
  constructor(id, compose, draw) {
    this.element = byId(id);
    [this.view, this.error] = [".view", ".error"].map((it) => this.element.querySelector(it));
    Object.assign(this, { compose, draw });
  }

  // With a null stamp there is nothing to fetch, and what is shown is out of date.
  async want(stamp) {
    this.wanted = stamp;
    this.mark();
    if (this.isLoading) return;
    this.isLoading = true;
    try {
      while (this.wanted !== null && this.wanted !== this.asked && !this.element.inert) {
        const asked = (this.asked = this.wanted);
        const answer = await attempt(this.error, this.compose());
        if (answer && this.draw(answer) !== false) this.shown = asked;
        this.mark();
      }
    } finally {
      this.isLoading = false;
    }
  }

  mark() {
    this.view.classList.toggle("stale", this.shown !== this.wanted);
  }
}

// Starts a section's diagram, with a button that hands the cursor's position to `resume`.
function startResumable(section, caption, resume) {
  const diagram = new Diagram(section);
  const button = make(section, "button", { class: "resume", title: "Key: c" }, caption);
  section.querySelector(".tools output").after(button);
  button.addEventListener("click", () => {
    const { timeline, cursor } = diagram;
    resume({ time: timeline.show(cursor), state: timeline.changes.indexOf(timeline.changeAt(cursor)) });
  });
  return diagram;
}
