// Users' names reach the page only as text nodes: Leaflet would read a plain string as HTML.

const packed = Uint8Array.from(atob(document.getElementById("data").textContent), (byte) => byte.charCodeAt(0));
const data = await new Response(new Response(packed).body.pipeThrough(new DecompressionStream("deflate"))).json();

const BUS = "#33364d", RAIL = "#3d9bd6", CHOSEN = "#e6007e";
const WIDEST = 10;
const ZONE_BREAKS = [-10, -5, -1, 1, 5, 10];
const ZONE_COLOURS = ["#6fbfb3", "#a3d8cf", "#d6eee9", "#ebeae5", "#fce8cc", "#f8cb9b", "#f0a671"];
const ZONE_LABELS = ["gain 10+", "5–10", "1–5", "±1", "1–5", "5–10", "lose 10+"];
const TERMS = {
  objective: "Objective", fleet: "Buses", vehicle_km: "Vehicle-km", unsatisfied: "Unsatisfied trips",
  transfers: "Transfers", overloaded_passenger_km: "Overload (pkm)",
};

const byId = (id) => document.getElementById(id);
const choice = (name) => document.querySelector(`input[name=${name}]:checked`).value;
const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
const pointsOf = (stops) => stops.map((stop) => data.points[stop]);
const sum = (values) => values.reduce((total, value) => total + value, 0);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const keyEntry = (colour, height, label) =>
  html("div", {}, html("i", { style: `background:${colour};height:${height}px` }), label);

// The stretches between two stops, with their lines and the totals of the busier direction.
function stretchesOf(lines) {
  const stretches = new Map();
  for (const line of lines) {
    line.stops.forEach((stops, direction) => line.loads[direction].forEach((load, i) => {
      const ends = [stops[i], stops[i + 1]].sort((a, b) => a - b);
      const key = ends.join(), way = ends[0] === stops[i] ? 0 : 1;
      if (!stretches.has(key)) stretches.set(key, { ends, lines: new Map(), frequency: [0, 0], load: [0, 0] });
      const stretch = stretches.get(key);
      stretch.lines.set(line, (stretch.lines.get(line) ?? 0) + load);
      stretch.frequency[way] += line.frequency[direction];
      stretch.load[way] += load;
    }));
  }
  return [...stretches.values()].map(({ ends, lines, frequency, load }) => ({
    ends,
    lines: [...lines.keys()].sort((a, b) => lines.get(b) - lines.get(a)),
    frequency: Math.max(...frequency),
    load: Math.max(...load),
  }));
}

const networks = Object.fromEntries(Object.entries(data.networks).map(([key, network]) => {
  const join = (routes, services, fixed) => routes
    .map((route, i) => ({ ...route, ...services[i], fixed }))
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const buses = join(data.routes[network.routes], network.services, false);
  const fixed = join(data.routes.fixed, data.fixedServices[key], true);
  return [key, { ...network, lines: [...buses, ...fixed], streets: stretchesOf(buses), rails: stretchesOf(fixed) }];
}));
const shown = () => networks[choice("network")];

// Coordinates are metres on a flat map, whether the city came in degrees or in km.
const map = L.map("map", {
  crs: L.CRS.Simple, renderer: L.canvas({ tolerance: 3 }), minZoom: -12, maxZoom: 1, zoomSnap: 0.25,
});
const drawing = L.featureGroup()
  .bindTooltip((layer) => html("span", {}, layer.options.text()), { sticky: true })
  .on("click", ({ propagatedFrom: { options: { lines = [] } } }) => choose(lines[0], lines))
  .addTo(map);
const highlight = L.layerGroup().addTo(map);

function drawZones() {
  const baseline = networks[choice("zones")];
  byId("zone-key").replaceChildren();
  byId("zone-summary").textContent = "";
  if (!baseline) return;
  const zones = data.zones
    .map((zone, i) => ({ ...zone, before: baseline.zoneMinutes[i], after: networks.designed.zoneMinutes[i] }))
    .filter((zone) => zone.before !== null && zone.after !== null);
  for (const { id, cell, trips, before, after } of zones.filter((zone) => zone.cell.length)) {
    const fillColor = ZONE_COLOURS[ZONE_BREAKS.filter((limit) => after - before > limit).length];
    const text = () => `Zone ${id} ${after > before ? "loses" : "gains"} ${number(Math.abs(after - before), 1)} min\n`
      + `${number(before, 1)} → ${number(after, 1)}; ${number(trips)} trips`;
    L.polygon(cell, { fillColor, fillOpacity: 0.85, color: "white", weight: 0.6, text }).addTo(drawing);
  }
  const describe = (some) => `${some.length} (${number(
    100 * sum(some.map((zone) => zone.trips)) / (sum(zones.map((zone) => zone.trips)) || 1))}% of trips)`;
  byId("zone-key").append(...ZONE_COLOURS.map((colour, i) => keyEntry(colour, 10, ZONE_LABELS[i])));
  byId("zone-summary").textContent = "Weighted minutes on the mean trip from a zone. "
    + `Zones that gain over a minute: ${describe(zones.filter((zone) => zone.after - zone.before <= -1))}; `
    + `that lose over a minute: ${describe(zones.filter((zone) => zone.after - zone.before > 1))}.`;
}

function drawStretch(stretch, style, vehicles) {
  const text = () => `${stretch.ends.map((stop) => data.names[stop]).join(" – ")}\n`
    + `${number(stretch.frequency, 1)} ${vehicles} and ${number(stretch.load)} riders an hour`;
  L.polyline(pointsOf(stretch.ends), { ...style, text, lines: stretch.lines }).addTo(drawing);
}

function drawBuses() {
  const measure = choice("width");
  byId("width-key").replaceChildren();
  if (measure === "none") return;
  // One scale for all networks, so that switching compares like with like.
  const top = Object.values(networks).flatMap((network) => network.streets)
    .reduce((most, stretch) => Math.max(most, stretch[measure]), 1);
  const width = (value) => 0.5 + (WIDEST - 0.5) * (value / top) ** 0.75;
  for (const stretch of shown().streets) drawStretch(stretch, { color: BUS, weight: width(stretch[measure]) }, "buses");
  const samples = [top / 25, top / 5, top].map((value) => Number(value.toPrecision(1)));
  byId("width-key").append(
    ...samples.map((value) => keyEntry(BUS, width(value), `${number(value, 2)} ${measure === "load" ? "riders" : "buses"}/h`)),
    ...(data.routes.fixed.length ? [keyEntry(RAIL, 3, "Rail, fixed")] : []),
  );
}

function draw() {
  drawing.clearLayers();
  drawZones();
  L.polyline(data.streets.map(pointsOf), { color: "#b4b3ad", weight: 0.6, interactive: false }).addTo(drawing);
  for (const rail of shown().rails) drawStretch(rail, { color: RAIL, weight: 3 }, "departures");
  drawBuses();
  highlight.eachLayer((layer) => layer.bringToFront());
}

function profile(line, direction) {
  const [width, height, head] = [336, 84, 15];
  const loads = line.loads[direction], names = line.stops[direction].map((stop) => data.names[stop]);
  const frequency = line.frequency[direction], peak = Math.max(...loads);
  const capacity = line.fixed ? 0 : frequency * data.places;
  const y = (load) => height - (height - head) * load / Math.max(peak, capacity, 1);
  const step = width / loads.length;
  const bars = loads.map((load, i) => svg(
    "rect",
    // Loads and frequencies are rounded, so a bus that is just full must not count as overloaded.
    { x: i * step, y: y(load), width: 0.9 * step, height: height - y(load), class: capacity && load > capacity + 1 ? "over" : "" },
    svg("title", {}, `${names[i]} → ${names[i + 1]}: ${number(load)} riders an hour`),
  ));
  const caption = `Peak ${number(peak)} riders an hour` + (capacity ? `; capacity ${number(capacity)} (dashed)` : "");
  const limit = capacity ? [svg("line", { x1: 0, x2: width, y1: y(capacity), y2: y(capacity) })] : [];
  return [
    html("div", { class: "heading" }, `${names[0]} → ${names.at(-1)}`),
    html("p", {}, `${number(line.km[direction], 1)} km, ${number(frequency, 1)} departures an hour`),
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" }, svg("text", { y: 10 }, caption), ...bars, ...limit),
  ];
}

// Show `line`, or none; `neighbours` are the lines that share the stretch that was clicked.
function choose(line, neighbours = []) {
  highlight.clearLayers();
  byId("line").value = shown().lines.indexOf(line);
  byId("neighbours").replaceChildren(...(neighbours.length > 1 ? neighbours : []).map((other) => {
    const button = html("button", { "aria-pressed": other === line, title: "Runs where you clicked" }, other.name);
    button.addEventListener("click", () => choose(other, neighbours));
    return button;
  }));
  byId("profile").replaceChildren();
  if (!line) return;
  for (const [color, weight] of [["white", 8], [CHOSEN, 4]]) {
    L.polyline(line.stops.map(pointsOf), { color, weight, interactive: false }).addTo(highlight);
  }
  for (const stops of line.stops) {
    L.circleMarker(data.points[stops[0]], { radius: 5, color: CHOSEN, fillColor: "white", fillOpacity: 1, interactive: false })
      .addTo(highlight);
  }
  byId("profile").append(
    html("h2", {}, `Line ${line.name} (${line.fixed ? `${line.mode}, fixed` : `fleet of ${line.fleet}`})`),
    ...line.stops.flatMap((_, direction) => profile(line, direction)),
  );
  byId("profile").scrollIntoView({ block: "nearest" });
}

function showNetwork() {
  const { lines, terms, services } = shown();
  byId("terms").replaceChildren(...Object.entries(TERMS).flatMap(
    ([key, label]) => [html("dt", {}, label), html("dd", {}, number(terms[key]))]));
  byId("line").replaceChildren(
    html("option", { value: -1 }, `Bus lines: ${services.length}`),
    ...lines.map((line, i) => html("option", { value: i }, line.fixed ? `${line.name} (${line.mode})` : line.name)),
  );
  choose(undefined);
  draw();
}

byId("about").textContent = `The best plan found (${data.foundBy}). ${data.demandNote}`;
byId("credits").textContent = data.credits.length ? `Data: ${data.credits.join("; ")}` : "";
if (!networks.existing) document.querySelectorAll(".today").forEach((node) => { node.hidden = true; });
for (const input of document.querySelectorAll("input")) {
  input.addEventListener("change", input.name === "network" ? showNetwork : draw);
}
byId("line").addEventListener("change", (event) => choose(shown().lines[event.target.value]));

const served = Object.values(networks).flatMap((network) => network.streets.flatMap((street) => pointsOf(street.ends)));
map.fitBounds(served, { padding: [20, 20] });
map.attributionControl.setPrefix("Leaflet");
L.control.scale({ imperial: false }).addTo(map);
showNetwork();
// For the browser's console and for tests.
window.tndp = { map, data };
