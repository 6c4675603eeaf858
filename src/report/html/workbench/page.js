// Follows tamtl's summary, and holds the choice of a property and a pane.

let [summary, version, chosen] = [null, 0, null];
const [constants, simulator] = [new Constants(), new Simulator()];

const result = new Pane("result", () => ({ do: "result", name: chosen }), ({ edition, name, html }) => {
  if (html === null) return false;
  result.edition = edition;
  // The same trace keeps its cursor.
  if (html === result.html) return;
  result.view.innerHTML = result.html = html;
  result.diagrams = [...result.view.querySelectorAll("section:has(.diagram)")].map((section, trace) =>
    startResumable(section, "Take over at the cursor", async (at) => {
      if (await attempt(result.error, { do: "take over", edition: result.edition, name, trace, ...at })) showPane("simulator");
    }));
});

const region = new Pane("region", () => ({ do: "region" }), ({ html = "", map, error = "" }) => {
  region.error.textContent = error;
  region.view.innerHTML = html;
  const onPick = ({ values }) => region.isFollowing || constants.set(values);
  region.map = map && new RegionMap(make(region.view, "div", { class: "region" }), map, onPick);
});
const panes = { result, simulator: simulator.pane, region };

function showPane(wanted) {
  for (const [name, pane] of Object.entries(panes)) {
    pane.element.inert = name !== wanted;
    document.querySelector(`[data-tab=${name}]`).ariaCurrent = name === wanted ? "true" : null;
  }
  if (summary) update();
}

// The simulator needs no property, so choosing one leaves it.
function choose(name) {
  chosen = name;
  showPane(region.element.inert ? "result" : "region");
}

function showProperties({ properties, mistake }) {
  const rows = keepRows(byId("properties"), properties.map((it) => it.name), (name) => {
    const row = make(byId("properties"), "div", { "data-name": name });
    const button = make(row, "button", { class: "choose" });
    make(button, "span", {}, name);
    make(button, "span");
    make(button, "code");
    button.addEventListener("click", () => choose(name));
    const drop = make(row, "button", { title: "Drop it; it is not in the file", "aria-label": `Drop ${name}` }, "×");
    drop.addEventListener("click", () => attempt(byId("try-error"), { do: "drop", name }));
  });
  properties.forEach(({ name, query, verdict, warned, tried }, at) => {
    const [button, drop] = rows[at].children;
    button.ariaCurrent = name === chosen ? "true" : null;
    const [, word, text] = button.children;
    if (!mistake) text.title = text.textContent = query ?? "";
    word.className = `verdict ${verdict ?? "pending"}`;
    word.textContent = (verdict ?? (mistake ? "–" : "checking…")) + (warned ? " (!)" : "");
    word.title = warned ? "It has a warning" : "";
    drop.hidden = !tried;
  });
}

function suggestRange(select) {
  const value = summary.constants.find((it) => it.name === select.value)?.value;
  const twice = value ? Exact.ceil(Exact.times(readValue(value), [2n, 1n])) : 0n;
  select.nextElementSibling.value = select.value ? `1..${twice > 10n ? twice : 10n}` : "";
}

function showChoices(constants) {
  const names = constants.map((it) => it.name);
  // Until the user picks two, they are those that were set, or else the first.
  const likely = constants.filter((it) => it.name !== "delta").toSorted((a, b) => b.set - a.set);
  byId("divide").querySelectorAll("select").forEach((select, at) => {
    const picked = select.value;
    keepRows(select, [...names, ""], (name) => make(select, "option", { value: name }, name || "(none)"));
    const stays = (region.isPicked || !region.element.inert) && picked !== "" && names.includes(picked);
    select.value = stays || (region.isPicked && picked === "") ? picked : (likely[at]?.name ?? "");
    if (select.value !== picked) suggestRange(select);
  });
}

function showRegion({ constants, mistake, region: { stamp, pending, outdated } }) {
  if (!mistake) showChoices(constants);
  byId("divide").querySelector("b").textContent = chosen ?? "a property";
  byId("cancel").hidden = !pending;
  byId("region-note").textContent =
    pending ? "Looking for the region. Verdicts wait until it is found, and a change cancels it."
    : stamp > 0 && outdated ? "This region is out of date. Find it again."
    : stamp > 0 ? "Click a point, or move it with the arrow keys, to set the constants." : "";
  region.want(stamp > 0 && !outdated ? stamp : null);
  region.view.inert = outdated;
  followValues(constants);
}

// The region's point goes where the sliders are.
function followValues(all) {
  const values = region.map?.ranges.map(({ name }) => all.find((it) => it.name === name)?.value);
  if (!values?.every(Boolean) || constants.isSending) return;
  region.isFollowing = true;
  if (`${values.map(readValue)}` !== `${region.map.values}`) region.map.moveTo(values.map(readValue));
  region.isFollowing = false;
}

function update() {
  const { edition, mistake, properties, progress, run } = summary;
  if (!properties.some((it) => it.name === chosen)) chosen = properties[0]?.name ?? null;
  showProperties(summary);
  constants.show(summary.constants, mistake);
  byId("progress").textContent = progress;
  byId("mistake").hidden = !mistake;
  if (mistake && byId("mistake").textContent !== mistake.trimEnd()) byId("mistake").textContent = mistake.trimEnd();
  result.want(properties.find((it) => it.name === chosen)?.verdict ? `${edition} ${chosen}` : null);
  document.querySelector("#result > .faint").textContent =
    mistake ? "" : chosen === null ? "The model has no property. Try one on the left, or open the simulator."
    : result.html === undefined && result.wanted === null ? `Checking ${chosen}…` : "";
  simulator.pane.want(mistake ? null : `${run} ${simulator.why}`);
  document.querySelector(".moves").inert = mistake !== null;
  showRegion(summary);
}

function receive(news) {
  if (news.version < version) return;
  ({ summary, version } = news);
  update();
}

// A browser has few connections to one server, so a page in the background holds none.
async function watch() {
  for (;;) {
    const news = await ask({ do: "watch", seen: document.hidden ? null : version }).catch(() => null);
    byId("lost").hidden = news !== null;
    if (news) receive(news);
    if (!news || document.hidden) await new Promise((done) => setTimeout(done, 500));
  }
}

// Does what a key stands for, and says whether it stands for anything.
function pressKey({ key, shiftKey, target }) {
  const names = summary.properties.map((it) => it.name);
  const pane = Object.values(panes).find((it) => !it.element.inert);
  const diagram = pane === result ? result.diagrams?.find((it) => it.section.contains(target)) ?? result.diagrams?.[0] : pane === simulator.pane && simulator.diagram;
  const tab = { e: "result", s: "simulator", g: "region" }[key];
  const step = { n: 1, p: -1 }[key];
  if (tab) showPane(tab);
  else if (step) choose(names[names.indexOf(chosen) + step] ?? chosen);
  else if (key === "/") byId("try").text.focus();
  else if (key === "c" && diagram) diagram.find(".resume").click();
  else if (pane === simulator.pane && /^[1-9]$/.test(key)) byId("steps").children[key - 1]?.requestSubmit();
  else if (pane === simulator.pane && /^[br]$/.test(key)) simulator.move({ kind: key === "b" ? "back" : "random" });
  else return diagram && !target.matches(".scroll, figure, pre") && diagram.press(key, shiftKey);
  return true;
}

for (const button of document.querySelectorAll("[data-tab]")) button.addEventListener("click", () => showPane(button.dataset.tab));
onSubmit(byId("try"), async () => {
  const answer = await attempt(byId("try-error"), { do: "try", text: byId("try").text.value });
  if (!answer) return;
  byId("try").reset();
  receive(await ask({ do: "watch" }));
  choose(answer.name);
});
byId("divide").addEventListener("change", ({ target }) => {
  region.isPicked = true;
  if (target.matches("select")) suggestRange(target);
});
onSubmit(byId("divide"), () => {
  const picked = [...byId("divide").querySelectorAll("select")].filter((it) => it.value);
  region.isPicked = true;
  attempt(region.error, { do: "divide", name: chosen ?? "", ranges: picked.map((it) => `${it.value}=${it.nextElementSibling.value}`).join("\n") });
});
byId("cancel").addEventListener("click", () => attempt(region.error, { do: "cancel" }));
// What is typed into a field is no command, and a slider keeps its own keys. Escape leaves a field.
document.body.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Escape") target.blur();
  if (target.matches("[type=range]") ? key.length > 1 : target.matches("input, select")) event.stopPropagation();
});
addEventListener("keydown", (event) => summary && isPlain(event) && pressKey(event) && event.preventDefault());
showPane("result");
watch();
