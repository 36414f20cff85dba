// The picture of a line, and its legend.
const INK = "#1c2430", MUTED = "#8a93a0", GREY = "#5b6572";
const WIDTH = 1080, BAR = 34, GAP = 8, TOP = 26, FONT = 13, LETTER = 0.62, BOLD_LETTER = 0.74;
const FEWEST_LETTERS_OF_A_NAME = 7; // a name that is cut shorter says nothing
const FILLS = { hazard: data.hazard.fill, idle: "#fff" };
const KINDS = Object.fromEntries(Object.entries(data.blockNames).map(([kind, name]) => [kind, [FILLS[kind] ?? `url(#${kind})`, name]]));

function addPatterns() {
  const svg = addShape(document.body, "svg", { width: 0, height: 0, "aria-hidden": true });
  const tile = (id, more) => addShape(svg, "pattern", { id, width: 5, height: 5, patternUnits: "userSpaceOnUse", ...more });
  addShape(tile("setup", { patternTransform: "rotate(45)" }), "rect", { width: 1.6, height: 5, fill: INK });
  addShape(tile("margin"), "circle", { cx: 2, cy: 2, r: 1, fill: MUTED });
  addShape(tile("extra"), "rect", { width: 1.2, height: 5, fill: MUTED });
  addShape(tile("slowest"), "rect", { width: 5, height: 1.2, fill: MUTED });
  const wait = tile("wait", { patternTransform: "rotate(45) scale(1.6)" });
  addShape(wait, "rect", { width: 5, height: 5, fill: data.waitFill, stroke: MUTED, "stroke-width": 0.5 });
}

// A task's label and choices, and as much of its name as there is room for.
function labelLines(label, note, name, width) {
  const room = Math.floor(width / (LETTER * 11)), heading = `${label} ${note}`.trim();
  const letters = [...name];
  if (!name || room < Math.max(Math.min(letters.length, FEWEST_LETTERS_OF_A_NAME), heading.length)) {
    return [label, note].filter(Boolean);
  }
  return [heading, letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : name];
}

function addLabel(group, lines, x, y, width, fill) {
  const letters = (line) => line.length + (line.match(/[\u2e80-\uffef]/g)?.length ?? 0); // these are twice as wide
  const long = LETTER * Math.max(...lines.map(letters)), high = 1.15 * lines.length;
  const level = Math.min(width / long, BAR / high, FONT), upright = Math.min(BAR / long, width / high, FONT);
  const size = level >= 8 ? level : Math.max(level, upright);
  lines.forEach((line, k) => addShape(group, "text", {
    x, y: y + size * (0.35 + 1.15 * (k - (lines.length - 1) / 2)), fill, "font-size": size,
    "text-anchor": "middle", transform: size === level ? "" : `rotate(-90 ${x} ${y})`,
  }, line));
}

function addBlock(svg, [kind, start, time, number, note = ""], left, top, scale) {
  const task = tasks[number], group = addShape(svg, "g", { class: kind });
  const fill = kind === "task" ? task.product.fill : KINDS[kind][0];
  const x = left + start * scale, width = time * scale;
  addShape(group, "rect", { x, y: top, width, height: BAR, fill, stroke: INK, "stroke-width": 0.6 });
  const what = task ? [task.label, task.name, note] : [KINDS[kind][1]];
  addShape(group, "title", {}, [...what.filter(Boolean), `time ${rounded(time)}`].join(", "));
  if (task) {
    const lines = labelLines((kind === "hazard" ? data.hazard.mark : "") + task.label, note, task.name, width);
    addLabel(group, lines, x + width / 2, top + BAR / 2, width, kind === "hazard" ? "#fff" : INK);
  }
}

function addConveyor(svg, left, right, bottom) {
  const d = `M${left} ${TOP} V${bottom - 14} q0 14 14 14 H${right - 14} q14 0 14 -14 V${TOP + 8}`;
  addShape(svg, "path", { d, fill: "none", stroke: MUTED, "stroke-width": 9, class: "conveyor" });
  addShape(svg, "path", { d: `M${left - 9} ${TOP - 4} h18 l-9 14z M${right - 9} ${TOP + 10} h18 l-9 -14z`, fill: INK });
  addShape(svg, "text", { x: left - 9, y: 15 }, "entry side");
  addShape(svg, "text", { x: right + 9, y: 15, "text-anchor": "end" }, "exit side");
}

function drawLine(holder, { width, pace, bars, bottleneck }) {
  const gap = data.uShaped ? 30 : 8;
  const names = Math.min(bars.reduce((most, bar) => Math.max(most, BOLD_LETTER * FONT * bar.name.length), 52), 320);
  const left = names + gap, varies = bars[0].onTime !== null, right = WIDTH - (varies ? 120 : 60) - gap;
  const svg = addShape(holder, "svg", { role: "img", "aria-label": `The line, at ${pace}`, "font-size": FONT });
  addShape(svg, "text", { x: names, y: 15, "text-anchor": "end", fill: GREY }, "station");
  addShape(svg, "text", { x: right + gap + 4, y: 15, fill: GREY }, "load");
  if (varies) addShape(svg, "text", { x: WIDTH - 2, y: 15, "text-anchor": "end", fill: GREY }, "on time");
  let top = TOP;
  bars.forEach((bar, k) => {
    const text = { y: top + BAR / 2 + 4, "font-weight": k === bottleneck ? 700 : 400 };
    addShape(svg, "text", { x: names, "text-anchor": "end", ...text }, bar.name);
    addShape(svg, "text", { x: right + gap + 4, ...text }, bar.load);
    if (varies) addShape(svg, "text", { x: WIDTH - 2, "text-anchor": "end", ...text }, bar.onTime);
    addShape(svg, "rect", { x: left, y: top, width: right - left, height: BAR, fill: "#fff", stroke: MUTED, class: "station" });
    for (const block of bar.blocks) addBlock(svg, block, left, top, bar.scale * (right - left) / width);
    const mated = bars[k + 1]?.station === bar.station; // the lanes of a station touch
    top += BAR + (mated ? 0 : bar.lane ? 2 * GAP : GAP);
  });
  if (data.uShaped) addConveyor(svg, left - 15, right + 15, top + 8);
  else addShape(svg, "path", { d: `M${right} ${TOP - 6} V${top + 14}`, stroke: INK, "stroke-dasharray": "5 3" });
  addShape(svg, "text", { x: right, y: top + 32, "text-anchor": "end" }, pace);
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${top + 40}`);
}

function legendOf(lines) {
  const kinds = new Set(["idle", ...lines.flatMap((line) => line.bars.flatMap((bar) => bar.blocks.map(([kind]) => kind)))]);
  const products = data.products.map(({ fill, letter, name }) => [fill, letter + name]);
  return [...products, ...Object.keys(KINDS).filter((kind) => kinds.has(kind)).map((kind) => KINDS[kind])].map(([fill, name]) => {
    const key = element("span", {});
    addShape(addShape(key, "svg", {}), "rect", { width: 22, height: 13, fill, stroke: INK });
    key.append(name);
    return key;
  });
}

// A large result's page holds the lines of only some plans.
function showLine(holder, index) {
  holder.replaceChildren();
  if (data.lines[index]) return drawLine(holder, data.lines[index]);
  const held = data.lines.flatMap((line, k) => (line ? [k + 1] : [])).join(", ");
  holder.append(
    element("p", {}, "For this plan's own page and workbook, run ", element("code", {}, `dlb pick INSTANCE result.json --plan ${index + 1} --out DIR`)),
    element("p", { class: "muted" }, `To stay small, this page holds only the lines of the plans ${held}.`),
  );
}
