"use strict";
const body = document.querySelector("tbody");
const rows = [...(body?.rows ?? [])];
const headings = [...document.querySelectorAll("th")];

function sortBy(heading) {
  const falling = heading.getAttribute("aria-sort") === "ascending";
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const compare = heading.classList.contains("number")
    ? (a, b) => Number(a) - Number(b)
    : new Intl.Collator("en", { numeric: true }).compare;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", falling ? "descending" : "ascending");
  body.append(...[...rows].sort((a, b) => (falling ? -1 : 1) * compare(text(a), text(b))));
}

function filterBy(typed) {
  const wanted = typed.trim().toLowerCase();
  for (const row of rows) {
    const names = [...row.querySelectorAll(".text")];
    row.hidden = !names.some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = wanted ? `${shown} of ${rows.length} motifs` : "";
}

for (const heading of headings) {
  heading.querySelector("button")?.addEventListener("click", () => sortBy(heading));
}
document.getElementById("filter")?.addEventListener("input", (event) => filterBy(event.target.value));
