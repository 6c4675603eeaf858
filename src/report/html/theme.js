// Light or dark: as the system says, until the reader says otherwise.

function switchTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
}

// A key with no modifier but Shift. Others belong to the browser.
const isPlain = (event) => !event.ctrlKey && !event.metaKey && !event.altKey;

document.querySelector("#theme").hidden = false;
document.querySelector("#theme").addEventListener("click", switchTheme);
addEventListener("keydown", (event) => {
  if (event.key === "t" && isPlain(event)) switchTheme();
});
