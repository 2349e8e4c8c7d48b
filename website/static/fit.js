// Fits commands and tables to a narrow screen.
"use strict";

// Each word of a command gets an element, so that no line breaks at a flag's hyphens.
for (const block of document.querySelectorAll(".highlight-sh pre")) {
  for (const text of [...block.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE)) {
    const word = (part) => Object.assign(document.createElement("span"), { className: "word", textContent: part });
    text.replaceWith(...text.data.split(/(\s+)/).map((part) => (part.trim() ? word(part) : part)));
  }
}

// A table that does not fit becomes a list of its rows, with each cell under its column's heading.
(() => {
  const tables = [...document.querySelectorAll("article .table-wrapper > table")];
  for (const table of tables) {
    const headings = table.tHead?.rows[0].cells ?? [];
    table.classList.toggle("pairs", headings.length <= 2);
    for (const cell of table.querySelectorAll("td")) {
      cell.dataset.heading = headings[cell.cellIndex]?.textContent.trim() ?? "";
      cell.classList.toggle("long", cell.textContent.length > 20 || !!cell.querySelector("svg"));
      cell.classList.toggle("blank", !cell.textContent.trim() && !cell.querySelector("svg, img"));
    }
  }

  // Sentences in a column this narrow would have a word or two to the line.
  const isCramped = (cell) => cell.textContent.length > 50 && cell.offsetWidth < 170;
  const isPhone = () => innerWidth < 600;
  const misfits = (table) =>
    table.parentElement.scrollWidth > table.parentElement.clientWidth ||
    (isPhone() && [...table.querySelectorAll("td")].some(isCramped));

  let width;
  const fit = () => {
    if (width === innerWidth) return; // A phone's height changes as it scrolls.
    width = innerWidth;
    for (const table of tables) table.classList.remove("tight", "stacked");
    if (!isPhone()) for (const table of tables.filter(misfits)) table.classList.add("tight");
    for (const table of tables.filter(misfits)) table.classList.add("stacked");
  };
  fit();
  addEventListener("resize", fit);
})();
