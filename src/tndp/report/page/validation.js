// The page of a validation: scatter plots, the map of errors, and a route's profiles.

const data = await unpack(document.getElementById("data").textContent);
const [estimate, routeChoice] = ["estimate", "route"].map((id) => document.getElementById(id));
const [BOARDINGS, LOAD] = [0, 2];

function showScatters() {
  const figure = (title, rows, name, named) => {
    const key = estimate.value in rows[0] ? estimate.value : "modelled";
    const points = rows.filter((row) => row[key] !== null).map((row) => ({ name: row[name], x: row.counted, y: row[key] }));
    return html("figure", {}, html("h3", {}, title), scatterPlot(points, data.labels[key], named));
  };
  const levels = [["By route", data.routes, "route", 8], ["By stop", data.stops, "name", 3]];
  document.getElementById("scatters").replaceChildren(...levels.filter((level) => level[1].length).map((level) => figure(...level)));
}

function drawMap() {
  const map = L.map("map", { preferCanvas: true, zoomSnap: 0.25 });
  map.fitBounds(data.stops.map((stop) => data.points[stop.node]), { padding: [20, 20], maxZoom: 16 });
  map.attributionControl.setPrefix(false);
  const note = document.getElementById("base-note");
  const switchBaseMap = makeBaseMap(map, data.baseMap, () => (note.textContent = "The base map did not load."));
  document.getElementById("show-base")?.addEventListener("change", (event) => {
    note.textContent = "";
    switchBaseMap(event.target.checked);
  });
  L.control.scale({ imperial: false }).addTo(map);
  L.polyline(data.paths, { color: "#c4c9cf", weight: 1, interactive: false }).addTo(map);
  const size = (stop) => Math.abs(stop.modelled - stop.counted);
  const stops = data.stops.toSorted((a, b) => size(b) - size(a));
  // Against the busiest stop too, so that a close fit does not look like a poor one.
  const largest = stops.reduce((high, stop) => Math.max(high, size(stop), stop.counted / 2), 1e-9);
  for (const stop of stops) {
    const color = stop.modelled > stop.counted ? "#d55e00" : "#0072b2";
    L.circleMarker(data.points[stop.node], { radius: Math.max(1, 20 * Math.sqrt(size(stop) / largest)), color, stroke: false, fillOpacity: 0.55 })
      .bindTooltip(() => html("span", {}, `${stop.name}\n${riders(stop.modelled)} modelled, ${riders(stop.counted)} counted`))
      .addTo(map);
  }
  return map;
}

function showProfiles() {
  const own = data.profiles.filter((profile) => profile.route === routeChoice.value);
  const most = (kind) => roundUp(Math.max(...own.flatMap((profile) => [...profile.counted[kind], ...profile.modelled[kind]])));
  const figures = own.map(({ direction, nodes, counted: counts, modelled, shared }) => {
    const names = nodes.map((node) => data.names[node]);
    const plot = (title, kind) => profilePlot(title, names, counts[kind], modelled[kind], most(kind));
    const notes = [
      shared ? "The counts do not tell the directions apart, so the model divides them." : "",
      counts[LOAD].every((value) => value === null) ? "No loads or alightings are counted." : "",
    ];
    const plots = [plot("Riders on board, an hour", LOAD), plot("Boardings an hour", BOARDINGS)];
    return html("figure", {}, html("h3", {}, `Direction ${direction}`), ...plots, html("p", { class: "small" }, notes.join(" ")));
  });
  document.getElementById("profiles").replaceChildren(...figures);
}

if (data.routes[0] && "forecast" in data.routes[0]) estimate.value = "forecast";
estimate.addEventListener("change", showScatters);
showScatters();
if (routeChoice) {
  const routes = [...new Set(data.profiles.map((profile) => profile.route))].sort(collator.compare);
  routeChoice.append(...routes.map((route) => html("option", { value: route }, route)));
  routeChoice.value = data.routes.find((row) => routes.includes(row.route))?.route ?? routes[0];
  routeChoice.addEventListener("change", showProfiles);
  showProfiles();
}
window.tndp = { map: data.stops.length ? drawMap() : null };
