// Two plans side by side.
function change({ values, maximise }, first, second) {
  const difference = values[second] - values[first];
  if (Math.abs(difference) <= 1e-9 * Math.abs(values[first])) return "the same";
  return `${difference > 0 ? "+" : "−"}${short(Math.abs(difference))}, ${difference > 0 === maximise ? "better" : "worse"}`;
}

function valuesTable(first, second) {
  const rows = data.columns.map((column) => [column.name, short(column.values[first]), short(column.values[second]), change(column, first, second)]);
  return table(["", `plan ${first + 1}`, `plan ${second + 1}`, `plan ${second + 1} is`], rows);
}

function where(placement) {
  if (!placement) return "not done";
  const { station, crew, choices } = placement;
  return [`station ${station}`, ...[crew, choices].flatMap(Object.entries).map((each) => each.join(" "))].join(", ");
}

function differences(first, second) {
  const placed = [first, second].map((index) => placements(data.lines[index]));
  const rows = tasks
    .map((task, number) => [`${task.label} ${task.name}`.trim(), ...placed.map((each) => where(each.get(number)))])
    .filter(([, here, there]) => here !== there);
  if (!rows.length) return element("p", { id: "differences" }, first === second ? "This is the same plan." : "Each task is at the same station in both: only the order differs.");
  const listed = table([`${counted(rows.length, "task")} placed differently`, `plan ${first + 1}`, `plan ${second + 1}`], rows);
  return element("div", { id: "differences", class: "scroll text" }, listed);
}

function showComparison(first, second) {
  const section = byId("comparison");
  section.replaceChildren();
  section.hidden = second === null;
  if (section.hidden) return;
  const tables = element("div", { class: "beside" }, element("div", { class: "scroll" }, valuesTable(first, second)));
  if (data.lines[first] && data.lines[second]) tables.append(differences(first, second));
  const line = element("div", { class: "scroll line" });
  showLine(line, second);
  section.append(element("h3", {}, `Compared with plan ${second + 1}`), line, tables);
}
