// A comparison's map on the screen: its switches, its search, and the panel about what was chosen.

const MOST_FOUND = 8;

function loadProfile(data, line, direction) {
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

function makeExplorer(scene) {
  const { data, shows, stops, lines, streets, shapesOf, lineShapes, legendsOf, placeNames } = scene;
  const CLOSEST = data.geographic ? 16 : -1;

  const map = L.map("map", {
    ...(data.geographic ? { maxZoom: 19 } : { crs: L.CRS.Simple, minZoom: -12, maxZoom: 1 }),
    renderer: L.canvas({ tolerance: 3 }), zoomSnap: 0.25, scrollWheelZoom: false,
  });
  // The wheel scrolls the page until the reader clicks the map.
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  const drawing = L.featureGroup()
    .bindTooltip((layer) => html("span", {}, layer.options.text()), { sticky: true })
    .on("click", ({ propagatedFrom }) => choose(propagatedFrom.options.target))
    .addTo(map);
  const highlight = L.featureGroup().addTo(map), names = L.layerGroup().addTo(map);
  let chosenShapes = [];

  const metresPerPixel = () => map.distance(map.getCenter(), map.unproject(map.project(map.getCenter()).add([1, 0])));

  function draw() {
    const metres = metresPerPixel();
    drawing.clearLayers();
    for (const { kind, points, style, text, target } of shapesOf(choice("view"))) {
      L[kind](points, { ...scaled(style, metres), text, target }).addTo(drawing);
    }
    highlight.bringToFront();
    byId("legend").replaceChildren(...legendsOf(choice("view"), metres));
    drawNames();
  }

  function drawNames() {
    names.clearLayers();
    const { x, y } = map.getSize();
    for (const { text, point } of placeNames((place) => map.latLngToContainerPoint(place), x, y)) {
      const icon = L.divIcon({ html: html("span", {}, text), className: "place", iconSize: [240, 16] });
      L.marker(point, { icon, interactive: false, keyboard: false }).addTo(names);
    }
  }

  const paragraph = (text) => html("p", {}, text);
  const lineLinks = (rows) => html("div", { class: "links" }, ...rows.map((line) => button({}, () => choose({ line }, true), line.line)));
  const callsAt = (row, node) => [row.before, row.after].some((line) => line?.stops.some((calls) => calls.includes(node)));

  function aboutLine(row) {
    const side = choice("view") === "before" ? (row.before ? "before" : "after") : (row.after ? "after" : "before");
    const listed = (title, nodes) => (nodes.length ? [paragraph(`${title}: ${nodes.map((node) => data.names[node]).join("; ")}.`)] : []);
    const keys = { rerouted: " Pink is its route after; amber, before.", dropped: " Amber was its route." };
    return {
      title: `Line ${row.line}${row.was ? ` (was ${row.was})` : ""}`,
      shapes: lineShapes(row),
      body: [
        paragraph((row.what_changed || "No change.") + (keys[row.change] ?? "")),
        ...(row.fixed ? [] : [paragraph(`Buses: ${beforeAndAfter(row, "buses")}`)]),
        paragraph(`Boardings an hour: ${beforeAndAfter(row, "boardings")}`),
        html("h3", { class: "heading" }, `Riders on board, stop by stop, ${side}`),
        ...row[side].stops.flatMap((_, direction) => loadProfile(data, row[side], direction)),
        ...listed("Stops added", row.added), ...listed("Stops dropped", row.dropped),
      ],
    };
  }

  function aboutStop(stop) {
    const metres = stop.metres_to_service_after;
    const walk = metres === null ? "No service is left." : `The nearest service is ${number(metres)} m away.`;
    return {
      title: data.names[stop.node],
      shapes: [{ kind: "circleMarker", points: data.points[stop.node], style: { radius: 10, color: CHOSEN, weight: 4, fill: false } }],
      body: [
        ...(isLost(stop) ? [paragraph(`This stop loses its bus. ${metres === 0 ? "Its other lines stay." : walk}`)] : []),
        paragraph(`Buses an hour, all directions: ${beforeAndAfter(stop, "buses_an_hour", 1)}`),
        paragraph(`Boardings an hour: ${beforeAndAfter(stop, "boardings")}`),
        paragraph(`Stop ${stop.stop}. Its lines, before or after:`),
        lineLinks(lines.filter((row) => callsAt(row, stop.node))),
      ],
    };
  }

  const aboutZone = (zone) => ({
    title: zoneName(zone),
    shapes: zone.cell.length ? [{ kind: "polygon", points: zone.cell, style: { color: CHOSEN, weight: 3, fill: false } }] : [],
    body: [
      paragraph(`Average trip: ${beforeAndAfter(zone, "minutes", 1)} minutes`),
      paragraph(`${number(zone.trips)} trips an hour start in zone ${zone.zone}. ${number(100 * zone.gain_over_2)}% of them `
        + `gain more than 2 minutes, and ${number(100 * zone.lose_over_2)}% lose that much.`),
    ],
  });

  const aboutStreet = (street) => ({
    title: street.ends.map((stop) => data.names[stop]).join(" – "),
    shapes: [{ kind: "polyline", points: street.points, style: { color: CHOSEN, weight: 6 } }],
    body: [
      paragraph(onStreet(street, BUSES)),
      paragraph(`${onStreet(street, RIDERS)}. Its lines, before or after:`),
      lineLinks([...street.rows]),
    ],
  });

  // Show a line, stop, zone or street, or with no target nothing. `travel` moves the map to it.
  let chosen;
  function choose(target, travel = false) {
    chosen = target;
    highlight.clearLayers();
    byId("profile").replaceChildren();
    chosenShapes = [];
    if (!target) return;
    const [[kind, thing]] = Object.entries(target);
    const { title, shapes, body } = { line: aboutLine, stop: aboutStop, zone: aboutZone, street: aboutStreet }[kind](thing);
    chosenShapes = shapes;
    for (const shape of shapes) L[shape.kind](shape.points, { ...shape.style, interactive: false }).addTo(highlight);
    byId("profile").append(button({ class: "close", "aria-label": "Close" }, () => choose(), "×"), html("h3", {}, title), ...body);
    byId("profile").parentNode.scrollTop = 0;
    if (travel && shapes.length) {
      map.fitBounds(highlight.getBounds(), { padding: [30, 30], maxZoom: CLOSEST - (kind === "zone" ? 2 : 0.5), animate: false });
      byId("map").scrollIntoView({ block: "nearest" });
    }
  }

  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const findable = [
    ...lines.map((line) => ({
      keys: [line.line, line.was, `line ${line.line}`], label: `Line ${line.line} (${line.change})`, target: { line },
    })),
    ...stops.map((stop) => ({
      keys: [stop.name, stop.stop], label: `${stop.name} (stop ${stop.stop}${isLost(stop) ? ", lost" : ""})`.trim(), target: { stop },
    })),
  ].map((entry) => ({ ...entry, keys: entry.keys.map(plain) }));

  function search() {
    const wanted = plain(byId("search").value), words = wanted.split(/\s+/);
    const tests = [(key) => key === wanted, (key) => key.startsWith(wanted), (key) => words.every((word) => key.includes(word))];
    const hits = wanted ? [...new Set(tests.flatMap((test) => findable.filter(({ keys }) => keys.some(test))))] : [];
    const rest = hits.length > MOST_FOUND ? `${number(hits.length - MOST_FOUND)} more: keep typing.` : "";
    const note = wanted && !hits.length ? "No line or stop has that name." : rest;
    byId("found").replaceChildren(
      ...hits.slice(0, MOST_FOUND).map(({ label, target }) => button({}, () => {
        byId("found").replaceChildren();
        choose(target, true);
      }, label)),
      ...(note ? [html("p", { class: "small" }, note)] : []),
    );
  }

  // Nothing is asked of the network until the reader turns this on.
  const baseMap = L.tileLayer(data.baseMap.base_map, {
    maxZoom: 19, opacity: 0.6, attribution: html("span", {}, data.baseMap.base_map_credit).innerHTML,
  }).on("tileerror", () => {
    if (shows("base")) byId("base-note").textContent = "The base map did not load. It needs the internet, and its server may refuse a page opened from a file.";
  });
  byId("show-base").parentNode.hidden = !data.geographic;
  byId("show-base").addEventListener("change", () => {
    byId("base-note").textContent = "";
    if (shows("base")) baseMap.addTo(map);
    else baseMap.remove();
  });

  for (const input of document.querySelectorAll("#layers input, [name=view]")) {
    input.addEventListener("change", () => {
      draw();
      choose(chosen);
    });
  }
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", ({ key }) => {
    if (key === "Enter") byId("found").querySelector("button")?.click();
    if (key === "Escape") byId("found").replaceChildren();
  });
  document.addEventListener("click", ({ target }) => byId("finder").contains(target) || byId("found").replaceChildren());

  // The map opens on what changed; if nothing did, on the buses, or else on the whole city.
  const opening = [streets.filter((street) => changeOf(street, BUSES)), streets]
    .map((some) => some.flatMap((street) => street.points)).find((points) => points.length) ?? data.points;
  map.fitBounds(opening, { padding: [16, 16], maxZoom: CLOSEST - 1 }).on("moveend", drawNames).on("zoomend", draw);
  map.attributionControl.setPrefix("Leaflet");
  L.control.scale({ imperial: false }).addTo(map);
  draw();
  return { map, opening, choose, chosenShapes: () => chosenShapes };
}
