// What a report does under the pointer. It reads only the page, and sets text, never markup.
"use strict";

const tip = document.getElementById("tip");
const BESIDE_THE_POINTER = 14;

document.addEventListener("pointermove", (event) => {
  const text = event.target.dataset?.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const right = document.documentElement.clientWidth - tip.offsetWidth;
  const bottom = document.documentElement.clientHeight - tip.offsetHeight;
  tip.style.left = `${Math.min(event.clientX + BESIDE_THE_POINTER, right)}px`;
  tip.style.top = `${Math.min(event.clientY + BESIDE_THE_POINTER, bottom)}px`;
});

function figures(value, digits = 3) {
  const isPlain = value === 0 || (value >= 1e-4 && value < 1e9);
  if (!isPlain) return value.toExponential(digits - 1);
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

function forTheShell(word) {
  return /^[\w.,=/-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function distanceInWords(pairs, i, j) {
  const distance = pairs.values[i][j];
  if (!pairs.durations) return figures(distance);
  const perTime = distance / ((pairs.durations[i] + pairs.durations[j]) / 2 || 1);
  const relative = distance / ((pairs.norms[i] + pairs.norms[j]) / 2 || 1);
  return `${figures(distance)}, which is ${figures(perTime)} ${pairs.unit} on average over time ` +
    `and ${figures(100 * relative, 2)}% of the members' norm`;
}

function showPair(panel, pairs, i, j) {
  const [first, second] = [pairs.names[i], pairs.names[j]];
  panel.querySelector("b.first").textContent = first;
  panel.querySelector("b.second").textContent = second;
  panel.querySelector(".distance").textContent = distanceInWords(pairs, i, j);
  const members = panel.querySelector(".members");
  if (members) members.textContent = forTheShell(`--only=${first},${second}`);
  for (const path of panel.querySelectorAll("path[data-tip]")) {
    const name = path.dataset.tip.split("\n")[0];
    const side = name === first ? "first" : name === second ? "second" : "";
    path.setAttribute("class", side);
    if (side) path.parentNode.append(path); // The last is drawn on top.
  }
  panel.hidden = false;
  panel.scrollIntoView({ block: "nearest" });
}

// A cell is found from the pointer's place, since those of a large heat map share their elements.
for (const figure of document.querySelectorAll("[data-pairs]")) {
  const pairs = JSON.parse(figure.dataset.pairs);
  const cells = figure.querySelector('[data-layer="Cells"]');
  cells.addEventListener("click", (event) => {
    const box = cells.getBoundingClientRect();
    const n = pairs.order.length;
    const memberAt = (share) => pairs.order[Math.min(Math.max(Math.floor(n * share), 0), n - 1)];
    const i = memberAt((event.clientY - box.top) / box.height);
    const j = memberAt((event.clientX - box.left) / box.width);
    if (i !== j) showPair(figure.querySelector(".pair"), pairs, i, j);
  });
}
