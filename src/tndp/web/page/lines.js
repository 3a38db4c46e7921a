// The list of lines, and the panel of the one that is chosen.

const KINDS = { new: "new", dropped: "dropped", resting: "rests now", rerouted: "new route", "new headway": "new headway", retimed: "new times" };

// Rebuilds an element, and gives the focus back to the button that has the same `data-key`.
function refill(element, children) {
  const key = element.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
  element.replaceChildren(...children);
  if (key) [...element.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key)?.focus();
}

function badge(row) {
  const node = html("span", { class: `badge${row.after ? "" : " gone"}` }, row.name);
  node.style.background = rowColour(row);
  return node;
}
const chips = (rows, onChoose, most = Infinity) => html("div", { class: "chips" },
  ...rows.slice(0, most).map((row) => button({ "aria-label": `Line ${row.name}` }, () => onChoose(row), badge(row))),
  rows.length > most ? `and ${rows.length - most} more` : "");

function endsText(line, names) {
  const [out] = line?.stops ?? [];
  return !out ? "" : isLoop(line) ? `A loop from ${names[out[0]]}` : `${names[out[0]]} ${line.stops.length > 1 ? "↔" : "→"} ${names[out.at(-1)]}`;
}
const sum = (values) => values.reduce((total, value) => total + value, 0);
const routeText = (line) => `${fixed(sum(line.km), 1)} km${line.stops.length > 1 ? " there and back" : ""} · ${number(sum(line.minutes))} min · `
  + `${line.needs.buses} bus${line.needs.buses === 1 ? "" : "es"}`;

function lineList(rows, locked, names, onChoose) {
  const item = (row) => button({ class: "row", "data-key": row.id }, () => onChoose(row), badge(row),
    html("span", { class: "small" }, row.kind === "same" ? endsText(row.after, names) : KINDS[row.kind]),
    html("span", {}, locked.includes(row.name) ? "locked · " : "", row.after ? every(row.after.headway).replace("every ", "") : ""));
  const sorted = rows.toSorted((a, b) => collator.compare(a.name, b.name));
  const changed = sorted.filter((row) => row.kind !== "same" && !row.restsToday), rest = sorted.filter((row) => !changed.includes(row));
  const group = (title, some) => (some.length ? [html("h3", {}, `${title} (${some.length})`), ...some.map(item)] : []);
  return [...group("Changed", changed), ...group("As today", rest)];
}

// `riders` are the line's before and after, as far as they are known.
function lineFigures({ before, after }, riders, forecast) {
  const row = (title, valueOf, digits = 0) => [title, ...[before, after].map((line, i) =>
    cell(line && valueOf(line, i) !== undefined && valueOf(line, i) !== null ? fixed(valueOf(line, i), digits) : "–", i ? { class: "strong" } : {}))];
  const bus = !after.fixed, table = tableOf([riders.title, "Now"], [
    row(forecast ? "Riders an hour, forecast" : "Riders an hour", (_, i) => riders[i ? "after" : "before"]),
    row("Headway, min", (line) => line.headway, 1),
    ...(bus ? [row("Buses", (line) => line.needs.buses), row("Bus-hours an hour", (line) => line.needs.bus_hours, 1), row("Cost an hour", (line) => line.needs.cost)] : []),
    row(after.stops.length > 1 ? "Km, there and back" : "Km", (line) => sum(line.km), 1),
    row("Running time, min", (line) => sum(line.minutes)),
  ]);
  table[1].querySelector("td.strong").dataset.figure = "riders";
  return table;
}

const loadCharts = (city, line, loads) => line.stops.flatMap((nodes, direction) => [
  html("h3", {}, `Load towards ${city.names[nodes.at(-1)]}`), loadProfile(city, { ...line, loads }, direction),
]);

// The edits that can be made at one of a line's stops, as buttons.
function stopButtons(line, { node, direction, call, isEnd, skipped }, names, onEdit, attributes = {}) {
  const at = { line: line.name, direction, call }, nodes = line.stops[direction];
  const act = (text, edit) => button({ ...attributes, "data-key": `${direction} ${call} ${edit.kind === "end" && edit.call}` }, () => onEdit(edit), text);
  const cut = (end) => act(`Cut the part to ${shortened(names[nodes[end]])}`, { ...at, kind: "end", call: end, node });
  if (isEnd) return [];
  return [
    act(skipped ? "Call here" : "Skip", { ...at, kind: skipped ? "call" : "skip" }),
    ...(line.fixed || isLoop(line) || attributes.class ? [] : [cut(0), cut(nodes.length - 1)]),
  ];
}

const stopList = (line, names, onEdit) => callsOn(line).flatMap((call) => [
  ...(call.call ? [] : [html("li", {}, html("h3", {}, `Towards ${names[line.stops[call.direction].at(-1)]}`))]),
  html("li", {}, html("span", { class: call.skipped ? "skipped" : "" }, names[call.node]), ...stopButtons(line, call, names, onEdit, { class: "link" })),
]);

// The controls of a headway. `onSet(minutes)` hears of each change.
function addHeadways(listed, onSet) {
  const [field, slider] = [byId("headway"), byId("slider")], falling = listed.toReversed();
  let minutes = null, sliding = false;
  function show(headway) {
    minutes = headway;
    const gap = (each) => Math.abs(Math.log(each / (headway ?? 1e9)));
    if (!sliding) slider.value = falling.indexOf(falling.toSorted((a, b) => gap(a) - gap(b))[0]);
    slider.setAttribute("aria-valuetext", every(headway));
    if (!field.dataset.typing) field.value = headway === null ? "" : Math.round(10 * headway) / 10;
  }
  function set(headway) {
    if (headway === undefined) return;
    delete field.dataset.typing;
    show(headway);
    onSet(headway);
  }
  const oftener = () => set(falling.find((each) => each < (minutes ?? Infinity) - 0.01));
  const rarer = () => minutes !== null && set(listed.find((each) => each > minutes + 0.01));
  slider.max = listed.length - 1;
  // One move of the slider is one edit, so it is made when the slider is let go.
  slider.addEventListener("input", () => {
    sliding = true;
    field.value = falling[slider.value];
  });
  slider.addEventListener("change", () => {
    sliding = false;
    set(falling[slider.value]);
  });
  field.addEventListener("input", () => { field.dataset.typing = "yes"; });
  field.addEventListener("change", () => field.value && field.reportValidity() && set(field.valueAsNumber));
  field.addEventListener("blur", () => {
    delete field.dataset.typing;
    show(minutes);
  });
  byId("oftener").addEventListener("click", oftener);
  byId("rarer").addEventListener("click", rarer);
  return { show, oftener, rarer };
}
