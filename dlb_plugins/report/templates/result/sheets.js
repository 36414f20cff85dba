// A sheet for each station: a card on the screen, and a page in print.
function taskCell([kind, , , number, note], line, placed) {
  const { side } = placed.get(number).choices, former = line.moved[number];
  const notes = [note, data.uShaped && `${side} side`, former && `from station ${former}`].filter(Boolean);
  const cell = element("span", {}, tasks[number].name, notes.length ? ` (${notes.join(", ")})` : "");
  if (kind === "hazard") cell.append(" ", element("span", { class: "hazard" }, KINDS.hazard[1]));
  return cell;
}

function laneTable(bar, line, placed) {
  const done = bar.blocks.map(([, , , number]) => tasks[number]).filter(Boolean);
  const filled = [...data.remarks.keys()].filter((k) => done.some((task) => task.remarks[k]));
  const rows = bar.blocks.map((block) => {
    const [kind, start, time, number] = block, task = tasks[number];
    const what = task ? [task.label, taskCell(block, line, placed)] : ["", element("span", { class: "muted" }, KINDS[kind][1])];
    const times = (bar.lane ? [start, time] : [time]).map((each) => element("span", { class: "time" }, rounded(each)));
    return [...what, ...filled.map((k) => task?.remarks[k] ?? ""), ...times];
  });
  const times = (bar.lane ? ["start", "time"] : ["time"]).map((name) => element("span", { class: "time" }, data.unit ? `${name} (${data.unit})` : name));
  return table(["task", "name", ...filled.map((k) => data.remarks[k]), ...times], rows);
}

function laneParts(bar, line, placed) {
  const who = [bar.lane, ...bar.choices].filter(Boolean).join(" · ");
  const heading = who ? [element("h4", {}, who)] : [];
  if (!bar.blocks.length) return [...heading, element("p", { class: "muted" }, "no tasks")];
  const unit = data.unit ? `\u00a0${data.unit}` : "";
  const facts = [
    bar.copies > 1 && `each copy has ${bar.copies} cycles for a product; in one cycle`,
    `load ${bar.load}${unit}, idle ${bar.idle}${unit}`,
  ].filter(Boolean).join(", ");
  const notes = [facts, bar.onTime && `on time in ${bar.onTime} of cycles`, line.bars[line.bottleneck] === bar && "the bottleneck"];
  return [...heading, element("p", { class: "muted" }, notes.filter(Boolean).join("; ")), laneTable(bar, line, placed)];
}

function showSheets(index) {
  const line = data.lines[index], holder = byId("sheets"), sheets = new Map();
  holder.replaceChildren();
  byId("sheets-title").hidden = !line;
  if (!line) return;
  const placed = placements(line), origin = `${data.settings.instance}, plan ${index + 1}, ${line.pace}`;
  const products = data.products.filter(({ letter }) => letter).map(({ letter, name }) => letter + name).join(", ");
  for (const [station] of line.stations) {
    const title = element("h3", {}, `Station ${station}`);
    const context = element("p", { class: "origin" }, origin, products && ` (${products})`);
    sheets.set(station, holder.appendChild(element("section", { class: "sheet" }, title, context)));
  }
  for (const bar of line.bars) sheets.get(bar.station).append(...laneParts(bar, line, placed));
}
