// What a comparison's map shows, as shapes with Leaflet's style options. The screen and the paper both draw these.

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

const rowsOf = (columns) => Object.values(columns)[0].map((_, i) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]])));
const isLost = (stop) => stop.change.startsWith("lost");
// A line that does not run has no figures.
const beforeAndAfter = (row, name, digits) =>
  ["before", "after"].map((side) => (row[`${name}_${side}`] === null ? "none" : number(row[`${name}_${side}`], digits))).join(" → ");
const zoneName = (zone) => (zone.near ? `Around ${zone.near}` : `Zone ${zone.zone}`);
const onStreet = ({ before, after }, { key, title }) => `${title}: ${number(before[key], 1)} → ${number(after[key], 1)}`;
function changeOf({ before, after }, { key, perBus }) {
  const buses = (after[key] - before[key]) / perBus;
  return Math.abs(buses) >= LEAST_CHANGE ? buses : 0;
}
const widthOf = (buses) => Math.min(0.7 + 0.55 * buses ** 0.55, 8);
const classOf = (breaks, value) => breaks.filter((limit) => value > limit).length;

const STRANDED = { radius: 3.8, fillColor: INK, fillOpacity: 1, color: "white", weight: 0.8 };
const BYPASSED = { radius: 2.4, fillColor: "white", fillOpacity: 1, color: INK, weight: 0.8 };
const TRACKS = { color: TRACK, weight: 1.6, dashArray: "5 3" };
const UNCHANGED = { color: QUIET, weight: 0.7 };

// Seen from afar, strokes and dots shrink, or they would hide the city.
function scaled(style, metresPerPixel) {
  const factor = Math.min(Math.max((30 / metresPerPixel) ** 0.5, 0.4), 1.4);
  return { ...style, weight: style.weight * factor, ...(style.radius && { radius: style.radius * factor }) };
}

const paint = ({ color, weight, dashArray = "none", fillColor = "none", fillOpacity = 1 }) => ({
  stroke: color, "stroke-width": weight, "stroke-dasharray": dashArray, fill: fillColor, "fill-opacity": fillOpacity,
});

function legendOf(title, entries) {
  const sample = (style) => {
    if (style.radius) return svg("circle", { cx: 13, cy: 7, r: style.radius, ...paint(style) });
    return svg("path", { d: style.fillColor ? "M0 0h26v14H0z" : "M0 7h26", ...paint(style) });
  };
  return html("div", { class: "legend" }, html("h3", {}, title),
    ...entries.map(([style, label]) => html("div", {}, svg("svg", { width: 26, height: 14 }, sample(style)), label)));
}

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

// `data` is what page_data.py writes. `shows(layer)` says whether a layer is switched on.
function makeScene(data, shows) {
  // The points along the streets from stop to stop.
  const pathOf = (calls) =>
    calls.flatMap((stop, i) => [...(i ? data.bends[`${calls[i - 1]},${stop}`] ?? [] : []), data.points[stop]]);
  // The same between two nodes, in whichever direction has bends.
  const streetOf = (ends) => pathOf(data.bends[ends.join()] ? ends : ends.toReversed());

  const zones = rowsOf(data.zones), stops = rowsOf(data.stops), lines = rowsOf(data.lines);
  const stopAt = new Map(stops.map((stop) => [stop.node, stop]));
  for (const row of lines) {
    for (const side of ["before", "after"]) {
      row[side] = data.networks[side][row[side]];
      if (row[side]) row[side].row = row;
    }
  }

  // Every stretch that a bus runs in either network, with its buses and riders an hour in each.
  const streets = new Map();
  for (const side of ["before", "after"]) {
    for (const { ends, frequency, load, lines: running } of stretchesOf(data.networks[side].filter((line) => !line.fixed))) {
      const key = ends.join();
      const none = () => ({ frequency: 0, load: 0 });
      if (!streets.has(key)) streets.set(key, { ends, points: streetOf(ends), before: none(), after: none(), rows: new Set() });
      streets.get(key)[side] = { frequency, load };
      for (const line of running) streets.get(key).rows.add(line.row);
    }
  }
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
      text: () => `${zoneName(zone)}\nAverage trip: ${beforeAndAfter(zone, "minutes", 1)} minutes`,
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
      ...[...streets.values()]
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

  const shapesOf = (view) => [
    ...(shows("zones") ? zoneShapes(view) : []),
    ...(shows("service") ? serviceShapes(view) : []),
    ...(shows("lost") && view !== "before" ? lostShapes() : []),
  ];

  // A line as it will be, over the line as it was.
  function lineShapes({ before, after, change }) {
    const path = (line, style) => (line?.stops ?? []).map((calls) => ({ kind: "polyline", points: pathOf(calls), style }));
    return [
      ...[before, after].flatMap((line) => path(line, { color: "white", weight: 11 })),
      ...(["rerouted", "dropped"].includes(change) ? path(before, { color: FORMER, weight: 7 }) : []),
      ...path(after, { color: CHOSEN, weight: 4 }),
    ];
  }

  // Names of the busiest stops that people know, as many as fit on a map of this size without touching; `pixelOf` places a point on it.
  const byImportance = stops.filter((stop) => stop.name && !stop.metres_to_service_before).sort((a, b) =>
    b.boardings_before + b.boardings_after + b.buses_an_hour_before - a.boardings_before - a.boardings_after - a.buses_an_hour_before);
  function placeNames(pixelOf, width, height) {
    const placed = [];
    for (const { name, node } of shows("names") ? byImportance : []) {
      const { x, y } = pixelOf(data.points[node]);
      const text = name.length > 28 ? `${name.slice(0, 27).trimEnd()}…` : name, half = 4.3 * text.length;
      if (x < half || x > width - half || y < 24 || y > height - 40) continue;
      const clashes = (other) => other.text === text || (Math.abs(other.x - x) < other.half + half + 36 && Math.abs(other.y - y) < 70);
      if (!placed.some(clashes)) placed.push({ text, half, x, y, point: data.points[node] });
    }
    return placed;
  }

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
    if (shows("lost") && view !== "before" && stops.some(isLost)) {
      legends.push(legendOf("Stops that lose their bus", [[STRANDED, "no service within 400 m"], [BYPASSED, "other service within 400 m"]]));
    }
    return legends;
  }

  return { data, shows, zones, stops, lines, streets: [...streets.values()], shapesOf, lineShapes, legendsOf, placeNames };
}
