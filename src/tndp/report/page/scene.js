// What a comparison's map shows, as shapes with Leaflet's style options. The screen and the paper both draw these.
// A shape has a `kind`, `points` and a `style`. One that can be chosen also has a `target`, and a `text()` to show on hover.

const BUS = "#33364d", RAIL = "#3d9bd6", CHOSEN = "#e6007e";
const ZONE_COLOURS = ["#6fbfb3", "#a3d8cf", "#d6eee9", "#ebeae5", "#fce8cc", "#f8cb9b", "#f0a671"];
const GAIN = "#0b5cad", LOSS = "#c8381a", QUIET = "#a9adb3", INK = "#22272e", TRACK = "#8a6bbf", FORMER = "#e69f00";
const CHANGE_BREAKS = [-5, -2, -0.5, 0.5, 2, 5];
const CHANGE_LABELS = [
  "over 5 minutes quicker", "2 to 5 quicker", "0.5 to 2 quicker", "about the same",
  "0.5 to 2 slower", "2 to 5 slower", "over 5 minutes slower",
];
const TIME_COLOURS = ["#fbf9f1", "#f3eeda", "#e8dfc0", "#dacda5", "#c9b88b"];
// Buses an hour by which a street must change to be drawn as changed.
const LEAST_CHANGE = 0.25;
// What a street's width can show. `perBus` of it are drawn as wide as one bus an hour.
const BUSES = { key: "frequency", title: "Buses an hour", perBus: 1 }, RIDERS = { key: "load", title: "Riders an hour", perBus: 50 };

const onStreet = ({ before, after }, { key, title }) => `${title}: ${number(before[key], 1)} → ${number(after[key], 1)}`;
function changeOf({ before, after }, { key, perBus }) {
  const buses = (after[key] - before[key]) / perBus;
  return Math.abs(buses) >= LEAST_CHANGE ? buses : 0;
}
const widthOf = (buses) => Math.min(0.7 + 0.55 * buses ** 0.55, 8);
const classOf = (breaks, value) => breaks.filter((limit) => value > limit).length;

const STRANDED = { radius: 3.8, fillColor: INK, fillOpacity: 1, color: "white", weight: 0.8 };
const BYPASSED = { radius: 2.4, fillColor: "white", fillOpacity: 1, color: INK, weight: 0.8 };
const SERVED = { radius: 3, fillColor: "#6e7781", fillOpacity: 1, color: "white", weight: 1 };
// Served stops are drawn once the map is this close, in metres to a pixel, or if there are this few.
const STOPS_FROM = 10, FEW_STOPS = 150;
const TRACKS = { color: TRACK, weight: 1.6, dashArray: "5 3" };
const UNCHANGED = { color: QUIET, weight: 0.7 };

// Seen from afar, strokes and dots shrink, or they would hide the city.
function scaled(style, metresPerPixel) {
  const factor = Math.min(Math.max((30 / metresPerPixel) ** 0.5, 0.4), 1.4);
  return { ...style, weight: style.weight * factor, ...(style.radius && { radius: style.radius * factor }) };
}

// Behind a chosen line, the rest of the map steps back.
const pale = ({ style, ...shape }) => ({ ...shape, style: { ...style, opacity: 0.35, fillOpacity: 0.45 * (style.fillOpacity ?? 1) } });

const paint = ({ color, weight, dashArray = "none", fillColor = "none", fillOpacity = 1, opacity = 1 }) => ({
  stroke: color, "stroke-opacity": opacity, "stroke-width": weight, "stroke-dasharray": dashArray, fill: fillColor, "fill-opacity": fillOpacity,
});

function legendOf(title, entries) {
  const sample = (style) => {
    if (style.radius) return svg("circle", { cx: 13, cy: 7, r: style.radius, ...paint(style) });
    return svg("path", { d: style.fillColor ? "M0 0h26v14H0z" : "M0 7h26", ...paint(style) });
  };
  return html("div", { class: "legend" }, html("h3", {}, title),
    ...entries.map(([style, label]) => html("div", {}, svg("svg", { width: 26, height: 14 }, sample(style)), label)));
}

// The first of the `named` points, as many as fit on a map of this size. They keep clear of each other, and of the labels
// among the `marked` shapes. `pixelOf` places a point on the map.
function spacedNames(named, pixelOf, width, height, marked) {
  const labels = marked.filter((shape) => shape.label).map(({ label, points }) => ({ text: label, half: 4.3 * label.length, ...pixelOf(points) }));
  const placed = [...labels];
  for (const { name, point } of named) {
    const { x, y } = pixelOf(point);
    const text = shortened(name), half = 4.3 * text.length;
    if (x < half || x > width - half || y < 24 || y > height - 40) continue;
    const clashes = (other) => other.text === text || (Math.abs(other.x - x) < other.half + half + 36 && Math.abs(other.y - y) < 70);
    if (!placed.some(clashes)) placed.push({ text, half, x, y, point });
  }
  return placed.slice(labels.length);
}

// `shows(layer)` says whether a layer is switched on.
function makeScene(networks, shows) {
  const { data, zones, stops, lines, streets, streetOf, callsAt } = networks;
  const measure = () => (shows("load") ? RIDERS : BUSES);

  // The same five classes of trip time before and after, with round limits.
  const times = zones.flatMap((zone) => [zone.minutes_before, zone.minutes_after]).filter((t) => t !== null).sort((a, b) => a - b);
  const timeBreaks = [...new Set([1, 2, 3, 4].map((fifth) => Math.round(times[Math.floor(times.length * fifth / 5)] ?? 0)))];

  const area = (fillColor) => ({ fillColor, fillOpacity: shows("base") ? 0.55 : 0.9, color: "white", weight: 0.6 });
  function zoneShapes(view) {
    return zones.filter((zone) => zone.cell.length && zone.minutes_change !== null).map((zone) => ({
      kind: "polygon",
      points: zone.cell,
      style: area(view === "difference"
        ? ZONE_COLOURS[classOf(CHANGE_BREAKS, zone.minutes_change)]
        : TIME_COLOURS[classOf(timeBreaks, zone[`minutes_${view}`])]),
      text: () => `${zoneName(zone)}\nAverage trip: ${beforeAndAfter(zone, "minutes", tenths)} minutes`,
      target: { zone },
    }));
  }

  function serviceShapes(view) {
    const { key, perBus } = measure();
    const amount = (street) => (view === "difference" ? changeOf(street, measure()) : street[view][key] / perBus);
    const style = (buses) => {
      if (view !== "difference") return { color: BUS, weight: widthOf(buses) };
      return buses ? { color: buses > 0 ? GAIN : LOSS, weight: widthOf(Math.abs(buses)) } : UNCHANGED;
    };
    const rails = stretchesOf(data.networks[view === "before" ? view : "after"].filter((line) => line.fixed));
    return [
      ...rails.map(({ ends, lines: [line] }) => ({
        kind: "polyline", points: streetOf(ends), style: TRACKS,
        text: () => `${line.name} (${line.mode})`, target: { line: line.row },
      })),
      ...streets
        .filter((street) => view === "difference" || street[view].frequency)
        .sort((a, b) => Math.abs(amount(a)) - Math.abs(amount(b)))
        .map((street) => ({
          kind: "polyline",
          points: street.points,
          style: style(amount(street)),
          text: () => `${street.ends.map((stop) => data.names[stop]).join(" – ")}\n${onStreet(street, measure())}`,
          target: { street },
        })),
    ];
  }

  function lostShapes() {
    const lost = (change, style) => stops.filter((stop) => stop.change === change).map((stop) => ({
      kind: "circleMarker", points: data.points[stop.node], style,
      text: () => `${data.names[stop.node]} loses its bus`, target: { stop },
    }));
    return [...lost("lost, another nearby", BYPASSED), ...lost("lost, none nearby", STRANDED)];
  }

  const showsStops = (metresPerPixel) => shows("service") && (metresPerPixel < STOPS_FROM || stops.length <= FEW_STOPS);
  const servedShapes = (side) => stops.filter((stop) => callsAt(stop.node, side).size).map((stop) => ({
    kind: "circleMarker", points: data.points[stop.node], style: SERVED, text: () => data.names[stop.node], target: { stop },
  }));

  const shapesOf = (view, metresPerPixel) => [
    ...(shows("zones") ? zoneShapes(view) : []),
    ...(shows("service") ? serviceShapes(view) : []),
    ...(showsStops(metresPerPixel) ? servedShapes(view === "before" ? view : "after") : []),
    ...(shows("lost") && view !== "before" ? lostShapes() : []),
  ].map((shape) => ({ ...shape, style: scaled(shape.style, metresPerPixel) }));

  const byImportance = stops.filter((stop) => stop.name && !stop.metres_to_service_before).sort((a, b) =>
    b.boardings_before + b.boardings_after + b.buses_an_hour_before - a.boardings_before - a.boardings_after - a.buses_an_hour_before);
  const named = byImportance.map(({ name, node }) => ({ name, point: data.points[node] }));
  const placeNames = (...frame) => spacedNames(shows("names") ? named : [], ...frame);

  function legendsOf(view, metresPerPixel) {
    const difference = view === "difference", legends = [];
    if (shows("zones") && times.length) {
      const limits = [...timeBreaks, null].map((limit, i) =>
        (limit === null ? `over ${timeBreaks.at(-1)} minutes` : i ? `${timeBreaks[i - 1]} to ${limit}` : `up to ${limit} minutes`));
      const [labels, colours] = difference ? [CHANGE_LABELS, ZONE_COLOURS] : [limits, TIME_COLOURS];
      legends.push(legendOf("Average trip from an area", labels.map((label, i) => [area(colours[i]), label])));
    }
    if (shows("service")) {
      const { title, perBus } = measure();
      const stroke = (color, buses, word = "") => [scaled({ color, weight: widthOf(buses) }, metresPerPixel), `${number(buses * perBus)} ${word}`];
      legends.push(legendOf(`${title}, the busier way`, [
        ...(difference
          ? [stroke(GAIN, 20, "more"), stroke(GAIN, 4, "more"), [UNCHANGED, "the same"], stroke(LOSS, 4, "fewer"), stroke(LOSS, 20, "fewer")]
          : [2, 10, 40].map((buses) => stroke(BUS, buses))),
        ...(lines.some((line) => line.fixed) ? [[TRACKS, "rail and other fixed lines"]] : []),
      ]));
    }
    const lost = shows("lost") && view !== "before" && stops.some(isLost), near = `within ${data.nearbyMetres} m`;
    const dots = [
      ...(showsStops(metresPerPixel) ? [[SERVED, "served"]] : []),
      ...(lost ? [[STRANDED, `lost, no service ${near}`], [BYPASSED, `lost, other service ${near}`]] : []),
    ];
    if (dots.length) legends.push(legendOf("Stops", dots));
    return legends;
  }

  // What changed; if nothing did, the buses, or else the whole city.
  const opening = [streets.filter((street) => changeOf(street, BUSES)), streets]
    .map((some) => some.flatMap((street) => street.points)).find((points) => points.length) ?? data.points;

  return { shapesOf, legendsOf, placeNames, opening };
}
