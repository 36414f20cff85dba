// The table of plans: picking, sorting and filtering. The rest of the page follows it.
const rows = [...document.querySelectorAll("#plans tbody tr")];
const radios = rows.map((row) => row.querySelector("input"));
const headings = [...document.querySelectorAll("#plans th")];
const limits = [...document.querySelectorAll("#plans thead input")];
const markOf = (index) => byId(`plan-${index + 1}`); // in the picture of the front, if there is one
let picked = data.chosen;

function highlight(index, role) {
  document.querySelectorAll(`.${role}`).forEach((each) => each.classList.remove(role));
  if (index === null) return;
  rows[index].classList.add(role);
  const mark = markOf(index);
  if (!mark) return;
  mark.classList.add(role);
  mark.parentNode.appendChild(mark); // on top of the others
  const point = mark.querySelector(":scope > path, .ring") ? null : mark.querySelector("use");
  if (point) addShape(mark, "circle", { class: "ring", cx: point.getAttribute("x"), cy: point.getAttribute("y"), r: 7, fill: "none" });
}

function compare() {
  const other = byId("other").value === "" ? null : Number(byId("other").value);
  highlight(other, "other");
  highlight(picked, "picked");
  showComparison(picked, other);
  byId("legend").replaceChildren(...legendOf([data.lines[picked], data.lines[other]].filter(Boolean)));
}

function pick(index) {
  picked = index;
  radios[index].checked = true;
  const line = data.lines[index], placed = line ? placements(line) : new Map();
  const size = line ? `: ${line.size}, ${line.pace}` : "";
  byId("line-title").textContent = `The line${rows.length > 1 ? ` of plan ${index + 1}` : ""}${size}`;
  const figure = ([label, text]) => element("div", {}, element("dt", {}, label), element("dd", {}, text));
  byId("figures").replaceChildren(...Object.entries(line?.figures ?? {}).map(figure));
  document.querySelectorAll("#tools button").forEach((button) => { button.disabled = !line; });
  if (byId("graph")) tasks.forEach((_, k) => byId(`task-${k}`)?.classList.toggle("performed", placed.has(k)));
  showLine(byId("line"), index);
  showSheets(index);
  compare();
}

function pickAndReveal(index) {
  pick(index);
  byId("plans").scrollTop = rows[index].offsetTop - byId("plans").clientHeight / 2;
}

// Best first, and then the other way round. Ties keep their order, so two sorts combine.
function sortBy(heading, { values, maximise }) {
  const state = heading.getAttribute("aria-sort"), descending = state ? state === "ascending" : maximise;
  headings.forEach((each) => each.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const order = [...rows.keys()].sort((a, b) => (descending ? -1 : 1) * (values[a] - values[b]) || rows[a].rowIndex - rows[b].rowIndex);
  for (const index of order) rows[index].parentNode.append(rows[index]);
  byId("plans").scrollTop = 0;
}

function meetsLimits(index) {
  return data.columns.every(({ values, maximise }, k) => {
    const limit = limits[k].valueAsNumber;
    return Number.isNaN(limit) || (maximise ? -1 : 1) * (values[index] - limit) <= 1e-9 * Math.abs(limit);
  });
}

function filter() {
  rows.forEach((row, index) => {
    row.hidden = !meetsLimits(index);
    markOf(index)?.classList.toggle("filtered", row.hidden);
  });
  const left = [...rows[0].parentNode.rows].filter((row) => !row.hidden);
  byId("count").textContent = left.length < rows.length ? `Within the limits: ${left.length} of ${rows.length} plans.` : "";
  if (rows[picked].hidden && left.length) pickAndReveal(rows.indexOf(left[0]));
}

rows.forEach((row, index) => {
  radios[index].addEventListener("change", () => pick(index));
  row.addEventListener("click", () => {
    radios[index].focus({ preventScroll: true });
    if (picked !== index) pick(index);
  });
  markOf(index)?.addEventListener("click", () => pickAndReveal(index));
});
[{ values: [...rows.keys()], maximise: false }, ...data.columns].forEach((column, k) => {
  headings[k].firstChild.addEventListener("click", () => sortBy(headings[k], column));
});
limits.forEach((input) => input.addEventListener("input", filter));
byId("other").addEventListener("change", compare);
byId("download-csv").addEventListener("click", () => download(`plan-${picked + 1}.csv`, "text/csv", asCsv(picked)));
byId("download-json").addEventListener("click", () => download(`plan-${picked + 1}.json`, "application/json", asJson(picked)));
byId("print").addEventListener("click", () => window.print());
addPatterns();
pickAndReveal(data.chosen);
