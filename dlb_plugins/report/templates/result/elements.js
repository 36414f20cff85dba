// Names reach the page only as text nodes and attribute values, so that they stay text.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const tasks = data.tasks.map(([product, id, label, name, ...remarks]) => ({ product: data.products[product], id, label, name, remarks }));

function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function addShape(parent, tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text !== undefined) made.textContent = text;
  return parent.appendChild(made);
}

function table(headings, rows) {
  const body = element("tbody", {});
  for (const cells of rows) body.append(element("tr", {}, ...cells.map((cell) => element("td", {}, cell))));
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  return element("table", {}, element("thead", {}, head), body);
}

const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const LARGE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

function short(value) {
  return (Math.abs(value) < 1e5 ? SMALL : LARGE).format(value);
}

const FOR_PEOPLE = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

function rounded(time) {
  return (Math.abs(time) < 1000 ? FOR_PEOPLE : LARGE).format(time);
}

function counted(count, noun) {
  return `${short(count)} ${noun}${count === 1 ? "" : "s"}`;
}

// Each task that a line performs, by its number and in the plan's order.
function placements(line) {
  return new Map(line.stations.flatMap(([station, , crew, own]) => own.map(([number, ...values]) => {
    const choices = Object.fromEntries(data.options.map((name, k) => [name, values[k]]));
    return [number, { station, crew, choices }];
  })));
}
