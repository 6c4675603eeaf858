// Starts the diagrams, and sends each key to the result that the reader is at.

const sections = [...document.querySelectorAll("main > section")];
const diagrams = new Map();

// A diagram takes its measures from the page, so it starts when its section is first shown.
function startDiagram(section) {
  const isDue = section.querySelector(".diagram") && section.checkVisibility() && !diagrams.has(section);
  if (isDue) diagrams.set(section, new Diagram(section));
}
sections.forEach(startDiagram);

function isInView(section) {
  const { top, bottom } = section.getBoundingClientRect();
  return bottom > 80 && top < innerHeight - 40;
}

// The one with the focus, unless the reader has scrolled away from it.
function currentSection() {
  const focused = document.activeElement?.closest("main > section");
  return focused && isInView(focused) ? focused : (sections.find(isInView) ?? sections.at(-1));
}

function markCurrent() {
  const target = `#${currentSection()?.id}`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === target ? "true" : null;
  }
}

function goTo(section) {
  section?.scrollIntoView();
  (section?.querySelector(".diagram") ?? section)?.focus({ preventScroll: true });
}

addEventListener("keydown", (event) => {
  if (!isPlain(event)) return;
  const section = currentSection();
  if (event.key === "n" || event.key === "p") {
    goTo(sections[sections.indexOf(section) + (event.key === "n" ? 1 : -1)]);
    return;
  }
  // Home and End scroll the page, and arrows a wide table or drawing, unless a diagram has the focus.
  const scrolls = ["Home", "End"].includes(event.key) || event.target.matches(".scroll, figure");
  if (scrolls && !event.target.matches(".diagram")) return;
  if (diagrams.get(section)?.press(event.key, event.shiftKey)) event.preventDefault();
});
addEventListener("scroll", markCurrent, { passive: true });
addEventListener("focusin", markCurrent);
markCurrent();
