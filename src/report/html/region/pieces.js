// Shows the section of the piece that the reader picks, in the drawing or in the list beside it.

const holder = document.querySelector(".region");
const links = [...holder.querySelectorAll(".pieces a")];
const pieceOf = (link) => Number(link.hash.split("-")[1]);

const map = new RegionMap(holder, JSON.parse(holder.querySelector("script").textContent), ({ piece, byClick }) => {
  for (const link of links) link.ariaCurrent = pieceOf(link) === piece ? "true" : null;
  for (const section of sections) section.classList.toggle("shown", section.id === `piece-${piece}`);
  const section = document.querySelector(".piece.shown");
  if (section) startDiagram(section);
  if (byClick) (section?.querySelector(".story") ?? section)?.scrollIntoView({ block: "nearest" });
});
// The list comes after the drawing for the Tab key too.
holder.append(holder.querySelector(".pieces"));

for (const link of links) link.addEventListener("click", () => map.showPiece(pieceOf(link)));
addEventListener("keydown", (event) => {
  const step = isPlain(event) && { n: 1, p: -1 }[event.key];
  if (step) links[links.findIndex((link) => link.ariaCurrent) + step]?.click();
});
const linked = links.find((link) => link.hash === location.hash);
if (linked) map.showPiece(pieceOf(linked));
else map.moveTo(map.values);
