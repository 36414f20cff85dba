// The picked plan as a file that dlb evaluate and --start can read.
function csvCell(value) {
  // The apostrophe keeps a spreadsheet from taking a name for a formula.
  return typeof value === "number" ? value : `"${value.replace(/^\s*[=+\-@]|^'/, "'$&").replaceAll('"', '""')}"`;
}

function asCsv(index) {
  const line = data.lines[index], staffed = [...new Set(line.stations.flatMap(([, , crew]) => Object.keys(crew)))];
  const times = new Map(line.bars.flatMap((bar) => bar.blocks.map(([, , time, number]) => [number, time])));
  const rows = [...placements(line)].map(([number, { station, crew, choices }]) => {
    const { product, id, name } = tasks[number];
    return [station, ...staffed.map((key) => crew[key] ?? ""), ...Object.values(choices), product.name, id, name, times.get(number)];
  });
  const header = ["station", ...[...staffed, ...data.options].map((name) => new Map(data.headings).get(name)), "product", "task", "name", "time"];
  return `\ufeff${[header, ...rows].map((row) => row.map(csvCell).join(",")).join("\r\n")}\r\n`;
}

function asJson(index) {
  const line = data.lines[index], placed = placements(line);
  const values = data.settings.objectives.map((name, k) => [name, data.columns[k].values[index]]);
  const stations = line.stations.map(([station, load, crew, own]) => ({
    index: station, load, ...crew,
    tasks: own.map(([number]) => ({ product: tasks[number].product.name, task: tasks[number].id, ...placed.get(number).choices })),
  }));
  return JSON.stringify({ ...data.settings, plans: [{ objectives: Object.fromEntries(values), stations }] }, null, 1);
}

function download(name, type, content) {
  element("a", { download: name, href: URL.createObjectURL(new Blob([content], { type })) }).click();
}
