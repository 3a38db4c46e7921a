// The editor's page: joins the parts to its elements and to the server, and keeps what is chosen.

const city = await request("GET", "city"), ground = makeGround(city), pictures = makePictures(city, ground);
const isDay = city.periods.length > 1, shows = (layer) => byId(`show-${layer}`).checked;

// What is shown, as the address has it: a scenario, a period, and the scenario to compare with.
const view = { key: city.first, period: 0, against: "", ...Object.fromEntries(new URLSearchParams(location.hash.slice(1))) };
const today = () => city.periods[view.period].today;
// From the server: the scenario, its `lines` by name, the `other` one, and the figures for the state `figures.of`.
let state, lines = new Map(), rows = [], other, figures, reach;
// What the planner has in hand: a line by its row's id, a place, or the stops of a new line. `shown` lies on top of it.
let chosen = {}, shown, preview;

const call = (method, path, { query, ...rest } = {}) =>
  request(method, `scenarios/${encodeURIComponent(view.key)}${path}`, { query: { period: view.period, against: view.against, revision: state?.revision ?? "", ...query }, ...rest });
const stamp = () => [view.key, view.period, view.against, state?.revision, other?.revision].join();
const chosenRow = () => rows.find((row) => row.id === chosen.line);
const fresh = () => (figures?.of === stamp() ? figures : undefined);
const otherName = () => other?.name ?? "Today";

// The map.

const newMap = (id) => makeMap(byId(id), { geographic: city.geographic, opening: opening(), onScale() {}, wheel: true });
function opening() {
  const served = city.periods[0].today.filter((line) => !line.fixed).flatMap((line) => line.stops.flat());
  return served.length ? served.map((node) => city.points[node]) : city.points;
}
const map = newMap("map");
let twin;

function drawMap() {
  const content = { rows, zones: figures?.zones, reach: chosen.place === undefined ? undefined : reach, shows };
  map.show(pictures.sceneOf(content));
  byId("legend").replaceChildren(...pictures.legendsOf(content));
  drawMarks();
}

// From afar, a line's stops would hide its load.
function hasRoomForStops({ stops: [nodes] }) {
  const pixels = nodes.map((node) => map.leaflet.project(city.points[node]));
  return sum(pixels.slice(1).map((pixel, i) => pixel.distanceTo(pixels[i]))) > 12 * nodes.length;
}
map.leaflet.on("zoomend", () => state && drawMarks());

function drawMarks() {
  const row = chosenRow(), line = row?.after, figures = fresh();
  const former = preview && line ? line : row?.before && (!line || row.kind === "rerouted") ? row.before : undefined;
  const loads = line && figures?.after.loads[figures.after.names.indexOf(line.name)];
  map.mark({
    shapes: [
      ...(chosen.drawing || wanted?.kind === "end" ? pictures.termini : []),
      ...(former ? [pictures.formerShape(former, line ? FORMER : CHOSEN)] : []),
      ...(preview || line ? pictures.lineShapes(preview ?? line, CHOSEN, preview ? undefined : loads, hasRoomForStops(preview ?? line)) : []),
      ...(chosen.drawing ?? []).map((node) => pictures.dot(node, INK, 5.5)),
      ...(chosen.place === undefined ? [] : [ring(reach?.start ?? city.points[chosen.place], CHOSEN)]),
      ...shown ?? [],
    ],
  });
  const was = row && baseline(row);
  twin?.mark({ shapes: was ? pictures.lineShapes(was, CHOSEN) : [] });
  byId("map").classList.toggle("drawing", Boolean(chosen.drawing));
  byId("hint").textContent = chosen.drawing
    ? ["Click where the line starts.", "Click the next place on its way."][chosen.drawing.length] ?? "Click on, or click the last stop again to finish."
    : line && !line.fixed ? `Drag the line${isLoop(line) ? "" : " or one of its ends"}. Click a stop to skip it.` : "Click a line to edit it, or any other place to look at it.";
}

function drawTwin() {
  const on = byId("side-by-side").checked;
  byId("twin").hidden = byId("own-name").hidden = !on;
  if (!on) return;
  if (!twin) {
    twin = newMap("twin-map");
    twin.show(pictures.sceneOf({ rows: [], shows }));
    twin.leaflet.setView(map.leaflet.getCenter(), map.leaflet.getZoom(), { animate: false });
    keepInStep(map.leaflet, twin.leaflet);
  }
  [byId("twin-name").textContent, byId("own-name").textContent] = [otherName(), state.name];
  twin.show(pictures.sceneOf({ rows: other?.rows ?? today().map((line) => ({ name: line.name, kind: "same", after: line })), shows }));
}

// The scenario and its figures.

function rowsFor({ changes, resting }, byName) {
  const found = changes.map(([at, name, kind]) => {
    const before = today()[at], rests = name === null && resting.includes(before.name);
    // A row keeps its id through edits: that of today's line, or else its name.
    return { id: before ? `today ${before.name}` : `new ${name}`, name: name ?? before.name, before, after: byName.get(name), kind: rests ? "resting" : kind };
  });
  const others = resting.filter((name) => !found.some((row) => row.name === name));
  return [...found, ...others.map((name) => ({ id: `new ${name}`, name, kind: "resting", restsToday: true }))];
}
const byName = (some) => new Map(some.map((line) => [line.name, line]));
// A row's line in the network that is compared with.
const baseline = (row) => (other ? other.rows.find((each) => each.id === row.id)?.after : row.before);

// An edit's answer holds only the lines that changed.
function adopt(answer) {
  const known = new Map([...lines, ...byName(answer.lines)]), name = chosenRow()?.name;
  [state, lines] = [answer, byName(answer.names.map((each) => known.get(each)))];
  rows = rowsFor(state, lines);
  if (chosen.line && !chosenRow()) chosen = { line: rows.find((row) => row.name === name)?.id };
  finder = shown = undefined;
  drawAll();
  assign();
}

// Each edit asks at once. The server gives up the work for the edits before it.
let asked;
async function assign() {
  const of = stamp();
  if (of === asked) return;
  asked = of;
  try {
    const found = await call("GET", "/figures");
    if (of !== stamp()) return;
    figures = { ...found, of };
    drawAll();
    if (chosen.place !== undefined) findReach();
  } catch (error) {
    if (of !== stamp()) return;
    asked = undefined;
    if (error.status !== 409) complain(error);
    else if (!queue.busy) queue.add(load);
  }
}

const findReach = newestOnly(async () => {
  const of = stamp(), node = chosen.place;
  const found = node !== undefined && await call("GET", "/reach", { query: { node } }).catch((error) => error.status !== 409 && complain(error));
  if (!found || of !== stamp() || node !== chosen.place) return;
  reach = { ...found, of };
  drawAll();
});

async function load() {
  try {
    const scenarios = await request("GET", "scenarios"), known = (key) => scenarios.some(([each]) => each === key);
    if (!known(view.key)) view.key = scenarios[0]?.[0] ?? await request("POST", "scenarios", { body: { name: "My plan" } });
    if (!known(view.against) || view.against === view.key) view.against = "";
    if (!city.periods[view.period]) view.period = 0;
    history.replaceState(null, "", `#${new URLSearchParams(view)}`);
    scenarios.sort((a, b) => collator.compare(a[1], b[1]));
    fillChoices(byId("scenario"), scenarios, view.key);
    fillChoices(byId("against"), [["", "today"], ...scenarios.filter(([key]) => key !== view.key)], view.against);
    byId("period").value = view.period;
    const [answer, beside] = await Promise.all([
      call("GET", ""), view.against ? request("GET", `scenarios/${encodeURIComponent(view.against)}`, { query: { period: view.period } }) : undefined,
    ]);
    other = beside && { ...beside, rows: rowsFor(beside, byName(beside.lines)) };
    const same = state && ["revision", "folder", "period"].every((key) => state[key] === answer[key]);
    adopt(same ? { ...answer, lines: [] } : answer);
    drawTwin();
    proposals.resume();
  } catch (error) {
    complain(error);
  }
}

const queue = makeQueue((busy) => {
  byId("saved").textContent = busy ? "Saving…" : "Saved";
  if (busy) byId("results").setAttribute("aria-busy", true);
  else drawPanels();
});

// `then(answer)` runs once the edit is saved, and before it is shown.
function edit(body, then) {
  map.leaflet.closePopup();
  const asOf = view.key;
  queue.add(async () => {
    if (asOf !== view.key) return;
    try {
      const answer = await call("POST", "/edits", { body });
      notify("");
      preview = undefined;
      then?.(answer);
      adopt(answer);
      proposals.afterEdit();
    } catch (error) {
      preview = undefined;
      notify(error.status === 422 ? `${error.message} Nothing was changed.` : error.message, { error: true });
      if (error.status === 409) await load();
      else drawAll();
    }
  }, body.kind === "headway" && `headway ${body.line}`);
}

function describe(body) {
  queue.add(() => call("POST", "/about", { body }).then(load, complain));
}

function switchTo(change) {
  queue.add(async () => {
    Object.assign(view, change);
    figures = reach = asked = undefined;
    await load();
  });
}

// The panels.

function drawAll() {
  drawPanels();
  drawMap();
}

function drawPanels() {
  if (!state) return;
  const row = chosenRow(), panel = chosen.drawing ? "drawing" : row ? "line" : chosen.place === undefined ? "list" : "place";
  for (const id of ["list", "drawing", "line", "place"]) byId(id).hidden = id !== panel;
  ({ list: drawList, drawing: drawDrawing, line: drawLine, place: drawPlace })[panel](row);
  document.title = `${state.name} · ${city.name || "tndp"}`;
  byId("saved").title = `In ${state.folder}`;
  for (const step of ["undo", "redo"]) Object.assign(byId(step), { disabled: state[step] === null, title: state[step] ? `${capital(step)}: ${state[step]}` : "" });
  byId("budget").replaceChildren(...budgetTable(city, state.needs, other));
  byId("results").setAttribute("aria-busy", !fresh() || queue.busy);
  if (figures !== drawPanels.figures) drawResults();
  drawPanels.figures = figures;
  const locked = state.locked.filter((name) => lines.has(name));
  byId("locked").textContent = locked.length ? `It leaves ${locked.length > 3 ? `${locked.length} locked lines` : locked.join(", ")} alone.` : "Lock a line to keep it.";
}

const rowsNamed = (names) => rows.filter((row) => row.after && names.includes(row.name));
function drawResults() {
  const showZone = (zone) => showFault({ nodes: [], zones: [zone], lines: [] });
  byId("riders").replaceChildren(...(figures ? ridersText(figures, city, showZone) : [paragraph("Routing every trip…")]));
  byId("broken").replaceChildren(...(figures ? brokenText(figures.broken, city, showFault, (names, most) => chips(rowsNamed(names), chooseLine, most)) : []));
  // On a small screen the list is out of sight.
  const broken = figures?.broken.length;
  Object.assign(byId("to-broken"), { hidden: !broken, textContent: broken ? `Breaks ${counted(broken, "standard")}` : "" });
}

function showFault(fault) {
  show(pictures.faultShapes(fault, rowsNamed(fault.lines).map((row) => row.after)));
}

// Lays shapes over the map until the next choice or edit, and brings them into view.
function show(shapes) {
  shown = shapes;
  if (shapes) map.travel(shapes.flatMap(({ points }) => [points].flat(Infinity)).flatMap((_, i, all) => (i % 2 ? [] : [all.slice(i, i + 2)])), 2);
  drawMarks();
}

const drawList = () => refill(byId("rows"), lineList(rows, state.locked, city.names, chooseLine));

function drawLine(row) {
  const line = row.after, figures = fresh(), before = baseline(row), runs = Boolean(line?.headway);
  const ridersOf = (side, each) => figures?.[side].riders[figures[side].names.indexOf(each?.name)];
  byId("line-title").replaceChildren(badge(row), " ", html("span", { class: "small" }, [KINDS[row.kind], line?.fixed && line.mode].filter(Boolean).join(" · ")));
  byId("line-ends").textContent = endsText(line ?? row.before, city.names);
  const hidden = {
    "line-runs": !line, calls: !line, locking: !line || line.fixed, "line-rename": !line || line.fixed, drop: !runs,
    rest: !isDay || !runs, run: row.kind !== "resting", restore: !row.before || ["same", "resting"].includes(row.kind),
  };
  for (const [id, is] of Object.entries(hidden)) byId(id).hidden = is;
  byId("restore").textContent = runs ? "As today" : "Bring it back";
  if (!line) return byId("loads").replaceChildren();
  if (!queue.busy) {
    headways.show(line.headway);
    byId("lock").checked = state.locked.includes(line.name);
  }
  const riders = { title: otherName(), before: ridersOf("before", before), after: ridersOf("after", line) };
  byId("line-figures").replaceChildren(...lineFigures({ before, after: line }, riders, figures?.after.forecast));
  byId("loads").setAttribute("aria-busy", !figures);
  if (figures) {
    byId("loads").replaceChildren(...loadCharts(city, line, figures.after.loads[figures.after.names.indexOf(line.name)]));
    byId("line-broken").replaceChildren(...figures.broken.filter((fault) => fault.lines.includes(line.name)).map((fault) =>
      html("p", { class: "warning" }, button({ class: "link" }, () => showFault({ ...fault, lines: [line.name] }), fault.title))));
  }
  return refill(byId("stops"), byId("calls").open ? stopList(line, city.names, edit) : []);
}

function drawPlace() {
  const here = L.latLng(city.points[chosen.place]), near = (node) => map.leaflet.distance(here, city.points[node]) <= 400;
  const nearby = rows.filter((row) => row.after?.stops.some((nodes) => nodes.some(near))).sort((a, b) => collator.compare(a.name, b.name));
  byId("place-title").textContent = `Around ${city.names[chosen.place]}`;
  byId("place-figures").setAttribute("aria-busy", reach?.of !== stamp());
  byId("place-figures").replaceChildren(...(reach ? reachText(reach, otherName(), city.reachMinutes) : [paragraph("Finding how far one gets…")]));
  byId("place-lines").replaceChildren(html("h3", {}, nearby.length ? "Lines within 400 m" : "No line within 400 m"), chips(nearby, chooseLine));
}

function drawDrawing() {
  byId("drawn").replaceChildren(...chosen.drawing.map((node) => html("li", {}, city.names[node])));
  byId("drawn-needs").textContent = preview ? `${routeText(preview)}, ${every(NEW_HEADWAY)}` : "";
  byId("finish").disabled = chosen.drawing.length < 2;
  byId("unclick").disabled = !chosen.drawing.length;
}

// Choosing.

function choose(next) {
  [chosen, shown, preview, reach] = [next, undefined, undefined, undefined];
  for (const id of ["loads", "line-broken"]) byId(id).replaceChildren();
  map.leaflet.closePopup();
  map.leaflet.doubleClickZoom[next.drawing ? "disable" : "enable"]();
  pointer.say("");
  drawAll();
  byId("left").scrollTop = 0;
}

function chooseLine(row, { travel = true } = {}) {
  choose({ line: row.id });
  if (travel) map.travel(ground.pathsOf(row.after ?? row.before ?? { stops: [] }).flat());
  byId("line-title").focus({ preventScroll: true });
}

function choosePlace(node, { travel = false } = {}) {
  choose({ place: node });
  if (travel) map.travel([city.points[node]], 3);
  byId("place-title").focus({ preventScroll: true });
  findReach();
}

function back() {
  const { line } = chosen;
  choose({});
  ([...byId("rows").querySelectorAll(".row")].find((each) => each.dataset.key === line) ?? byId("draw")).focus();
}

// Drawing and dragging.

const NEW_HEADWAY = 10;
const drawingOf = (nodes) => ({ kind: "draw", nodes, headway: NEW_HEADWAY });
// The edit that the map is to preview. An answer that comes after the gesture has ended is thrown away.
let wanted;
const fetchPreview = newestOnly(async (body, held) => {
  const answer = await call("POST", "/preview", { body }).catch((error) => error);
  if (!wanted || held !== chosen) return;
  const failed = answer instanceof Error, before = chosenRow()?.after;
  preview = failed ? undefined : answer;
  const more = before && !failed && answer.needs.buses - before.needs.buses;
  if (!(chosen.drawing && aim === undefined)) pointer.say(failed ? answer.message.replace(/\. [^.]*(\.csv[^.]*)*\.$/, "") : routeText(answer) + (more ? ` (${withSign(more, 0)})` : ""));
  drawMarks();
  if (chosen.drawing) drawDrawing();
});
function want(body) {
  wanted = body;
  if (body) return fetchPreview(body, chosen);
  preview = undefined;
  return drawMarks();
}

// The stop under the mouse, which a click would add to the new line.
let aim;
function previewDrawing() {
  const nodes = [...chosen.drawing, ...(aim === undefined || aim === chosen.drawing.at(-1) ? [] : [aim])];
  want(nodes.length > 1 ? drawingOf(nodes) : undefined);
  if (nodes.length < 2) pointer.say(aim === undefined ? "" : city.names[aim]);
  drawDrawing();
  drawMarks();
}

function addPoint(node) {
  const nodes = chosen.drawing;
  if (node === nodes.at(-1)) return finishDrawing();
  if (nodes.length >= city.mostPoints - 1) return notify(`A line can be drawn through ${city.mostPoints - 1} places. Finish it, and then drag it.`);
  nodes.push(node);
  return nodes.length > 2 && node === nodes[0] ? finishDrawing() : previewDrawing();
}

function finishDrawing() {
  if (chosen.drawing.length < 2 || queue.busy) return;
  wanted = undefined;
  edit(drawingOf(chosen.drawing), (answer) => {
    const [{ name }] = answer.lines;
    choose({});
    chosen = { line: rowsFor(answer, byName(answer.lines)).find((row) => row.name === name && row.after).id };
    setTimeout(() => byId("line-title").focus());
  });
}

// Esc is left to the page, since Leaflet would go on swallowing it after the popup has closed.
const popup = L.popup({ maxWidth: 280, closeButton: false, closeOnEscapeKey: false });
function popUp(point, ...content) {
  popup.setLatLng(point).setContent(html("div", {}, ...content)).openOn(map.leaflet);
}

const pointer = addPointer(map.leaflet, ground, () => ({
  rows: rows.filter((row) => (row.after ?? row.before) && (row.kind !== "same" || shows("lines"))),
  // A drag counts the line's stops, so it waits for the edits before it.
  line: queue.busy ? undefined : chosenRow()?.after,
  drawing: chosen.drawing,
  names: city.names,
}), {
  pull: want,
  drop(body) {
    wanted = undefined;
    if (body) edit(body);
    else want(undefined);
  },
  aim(node) {
    if (node === aim) return;
    aim = node;
    previewDrawing();
  },
  point: addPoint,
  stop(stop) {
    const actions = stopButtons(chosenRow().after, stop, city.names, edit);
    popUp(city.points[stop.node], html("strong", {}, city.names[stop.node]),
      html("div", { class: "actions" }, ...actions, button({}, () => choosePlace(stop.node), "Look at this place")));
  },
  spot(here, node, point) {
    if (!here.length) return node !== undefined && choosePlace(node);
    if (here.length === 1) return chooseLine(here[0], { travel: false });
    return popUp(point, html("strong", {}, "Which line?"),
      chips(here.toSorted((a, b) => collator.compare(a.name, b.name)), (row) => chooseLine(row, { travel: false }), 60),
      button({ class: "link" }, () => choosePlace(node), "Look at this place instead"));
  },
});

// The search, and the controls.

const proposals = makeProposals(byId("search"), {
  call: (method, query) => call(method, "/search", { query }).catch(complain),
  take: (search, numbers) => edit({ kind: "take", search, proposals: numbers }),
  show: (proposal) => show(proposal && [
    ...(proposal.old ? [pictures.formerShape(proposal.old)] : []), ...(proposal.new ? pictures.lineShapes(proposal.new, PROPOSED) : []),
  ]),
});

const editLine = (kind, more, then) => chosenRow() && edit({ kind, line: chosenRow().name, ...more }, then);
const headways = addHeadways(city.headways, (headway) => editLine("headway", { headway }));
const refocus = () => setTimeout(() => (chosenRow() ? byId("line-title") : byId("draw")).focus());
// A search starts from what is saved, so it waits for the edits before it.
const ask = (task, node) => queue.add(() => proposals.start(task, node));
const scenarioChoices = () => [...byId("scenario").options].map(({ value, text }) => [value, text]);

const CLICKS = {
  undo: () => (chosen.drawing ? CLICKS.unclick() : edit({ kind: "undo" })),
  redo: () => edit({ kind: "redo" }),
  draw() {
    aim = undefined;
    choose({ drawing: [] });
  },
  finish: finishDrawing,
  unclick() {
    chosen.drawing.pop();
    previewDrawing();
  },
  abandon: back,
  drop: () => editLine("drop", {}, refocus),
  rest: () => editLine("rest", {}, refocus),
  run: () => editLine("run", {}, refocus),
  restore: () => edit({ kind: "restore", was: chosenRow().before.name, line: chosenRow().after?.name }, refocus),
  lock: () => describe({ locks: { [chosenRow().name]: byId("lock").checked } }),
  async "line-rename"() {
    const given = await askName("Name of the line", chosenRow().name);
    if (given) editLine("rename", given, (answer) => { if (!chosenRow().before && answer.lines.length) chosen = { line: `new ${answer.lines[0].name}` }; });
  },
  async new() {
    const given = await askName("New scenario", "", [["", "today's network"], ...scenarioChoices()], view.key);
    if (given) queue.add(() => request("POST", "scenarios", { body: given }).then((key) => switchTo({ key }), complain));
  },
  async rename() {
    const given = await askName("Name of the scenario", state.name);
    if (given) describe({ name: given.name });
  },
  "ask-headways": () => ask("headways"),
  "ask-network": () => ask("network"),
  "ask-near": () => ask("near", chosen.place),
  "to-broken": () => byId("broken").scrollIntoView(),
  help: () => byId("welcome").showModal(),
  dismiss: () => notify(""),
};
for (const [id, action] of Object.entries(CLICKS)) byId(id).addEventListener("click", () => action());
for (const link of document.querySelectorAll(".back")) link.addEventListener("click", back);
for (const [id, name] of Object.entries({ scenario: "key", period: "period", against: "against" })) {
  byId(id).addEventListener("change", ({ target }) => switchTo({ [name]: target.value }));
}
byId("calls").addEventListener("toggle", drawPanels);
byId("side-by-side").addEventListener("change", () => {
  drawTwin();
  drawMarks();
});
const switchBaseMap = makeBaseMap(map.leaflet, city.baseMap, () => shows("base") && notify("The base map did not load. It needs the internet."));
byId("show-base").addEventListener("change", () => switchBaseMap(shows("base")));
for (const input of byId("layers").querySelectorAll("input")) input.addEventListener("change", drawMap);

const EXPORTS = { page: "html", geojson: "geojson", gtfs: "zip" };
for (const control of document.querySelectorAll("[data-export]")) {
  control.addEventListener("click", () => queue.add(async () => {
    const kind = control.dataset.export, name = `${view.key}.${EXPORTS[kind]}`;
    control.disabled = true;
    notify(`Writing ${name}…`, { stays: true });
    call("POST", `/exports/${kind}`, { raw: true }).then(async (response) => {
      download(await response.blob(), name);
      notify([`${name} is in your downloads.`, ...JSON.parse(response.headers.get("x-notes"))].join(" "));
    }).catch(complain).finally(() => { control.disabled = false; });
  }));
}

let finder;
const findable = () => [
  ...(chosen.drawing ? [] : rows).map((row) => ({
    names: [row.name, ...LINE_WORDS.map((word) => `${word} ${row.name}`)], label: `Line ${row.name}`, detail: endsText(row.after ?? row.before, city.names), target: { row },
  })),
  ...city.ids.map((id, node) => ({ names: [city.names[node], id], label: city.names[node], detail: `Stop ${id}`, target: { node } })),
];
byId("find").addEventListener("focus", () => { finder = undefined; });
addSearch(byId("find"), byId("found"), (text) => (finder ??= makeFinder(findable()))(text), ({ row, node }) => {
  byId("find").value = "";
  if (row) chooseLine(row);
  else if (chosen.drawing) addPoint(node);
  else choosePlace(node, { travel: true });
});

// A key presses a button, if that button can be pressed now.
const KEYS = { n: "draw", "+": "oftener", "=": "oftener", "-": "rarer", delete: "drop", l: "lock", enter: "finish" };
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase(), { target } = event, command = event.ctrlKey || event.metaKey;
  const typing = target.matches("input:not([type=checkbox], [type=range])") && (target.id !== "headway" || !command || target.dataset.typing);
  if (!state || event.defaultPrevented || event.altKey || document.querySelector("dialog[open]") || (typing && (target.value || !command))) return;
  const id = key === "backspace" ? (chosen.drawing ? "unclick" : "drop") : KEYS[key];
  if (command && (key === "z" || key === "y")) CLICKS[key === "y" || event.shiftKey ? "redo" : "undo"]();
  else if (command || (target.matches("select") && key !== "escape")) return;
  else if (key === "escape" && popup.isOpen()) popup.close();
  else if (key === "escape") pointer.cancel() || back();
  else if (key === "/") byId("find").focus();
  else if (id === "draw" && !chosen.drawing) CLICKS.draw();
  else if (id && byId(id).offsetParent && !(key === "enter" && target.matches("button:not([hidden] *), summary"))) byId(id).click();
  else return;
  event.preventDefault();
});
// Another tab or program may have saved meanwhile.
addEventListener("focus", () => queue.busy || queue.add(load));
addEventListener("beforeunload", (event) => queue.empty || event.preventDefault());

byId("city").textContent = city.name || "tndp";
byId("budget-span").textContent = isDay ? "for the day" : "for an hour";
byId("base").hidden = !city.geographic;
byId("period").hidden = !isDay;
fillChoices(byId("period"), city.periods.map(({ name, window }, at) => [at, `${name} ${window}`]), 0);
byId("about-text").replaceChildren(...aboutText(city));
map.show(pictures.sceneOf({ rows, shows }));
queue.add(load);
if (!localStorage.getItem("welcomed")) byId("welcome").showModal();
byId("welcome").addEventListener("close", () => localStorage.setItem("welcomed", "yes"));
// For the browser's console and for tests.
window.tndp = { map: map.leaflet, city, get lines() { return lines; } };
