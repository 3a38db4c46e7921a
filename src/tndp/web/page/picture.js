// What the editor's map shows, as scenes and shapes for `makeMap`.

const STREET = "#d5d3cb", OTHER = "#66708a", WARNING = "#c8381a", PROPOSED = "#0a8f4f";
const LINE_COLOURS = ["#0b5cad", "#9a5b00", "#2f7d17", "#8f1d4b", "#007c91", "#3a2a8c"];
// One edit moves an area's average trip by far less than a new network does.
const EDIT_BREAKS = [-2, -0.5, -0.1, 0.1, 0.5, 2];
const EDIT_LABELS = ["−2", "−0.5", "−0.1", "", "+0.1", "+0.5", "+2"];
const REACH_COLOURS = ["#7d9fd4", "#a9c1e6", "#d3e0f3"], REACH_WON = "#2fa38f", REACH_LOST = "#f08a45";

// Lines take the colours in the order in which they are first changed.
const colours = new Map();
function colourOf(id) {
  if (!colours.has(id)) colours.set(id, LINE_COLOURS[colours.size % LINE_COLOURS.length]);
  return colours.get(id);
}
// A row is one line of either network: `before` as it is today, `after` as it is in the scenario, and its `kind` of change.
const rowColour = (row) => (row.kind === "same" || !row.after ? (row.after?.fixed ? TRACK : OTHER) : colourOf(row.id));
const stroke = (points, style) => ({ kind: "polyline", points, style: { ...style, lineCap: style.dashArray ? "butt" : "round" } });
const patch = (fillColor) => ({ fillColor, fillOpacity: 0.85, stroke: false });

function rampOf(title, steps) {
  const step = ([colour, label]) => {
    const node = html("span", {}, label);
    node.style.borderColor = colour;
    return node;
  };
  return [html("h3", {}, title), html("div", {}, ...steps.map(step))];
}

function makePictures(city, ground) {
  const { pathsOf } = ground, { points, names } = city;
  const dot = (node, color, radius, fillColor = "white") =>
    ({ kind: "circleMarker", points: points[node], style: { radius, color, weight: radius > 5 ? 3 : 1.5, fillColor, fillOpacity: 1 } });

  function zoneShapes({ before, after }, base) {
    return city.zones.flatMap(({ cell }, zone) => {
      const step = classOf(EDIT_BREAKS, after[zone] - before[zone]);
      if (!cell.length || after[zone] === null || !EDIT_LABELS[step]) return [];
      return [{ kind: "polygon", points: cell, style: { ...patch(ZONE_COLOURS[step]), fillOpacity: base ? 0.6 : 0.9 } }];
    });
  }

  // A disc for each place in reach, wide enough to meet its neighbours. What was won or lost lies on top.
  function reachShapes({ points: places, minutes: { before, after } }, metresPerPixel) {
    const colour = (i) => (before[i] === null ? REACH_WON : after[i] === null ? REACH_LOST
      : REACH_COLOURS[classOf([1, 2].map((third) => third * city.reachMinutes / 3), after[i])]);
    const order = [...REACH_COLOURS.toReversed(), REACH_LOST, REACH_WON], radius = Math.max(city.reachMetres / metresPerPixel, 2.5);
    return places.map((point, i) => ({ kind: "circleMarker", points: point, style: { ...patch(colour(i)), fillOpacity: 1, radius } }))
      .sort((a, b) => order.indexOf(a.style.fillColor) - order.indexOf(b.style.fillColor));
  }

  // Names of the stops with most buses today, as many as fit.
  const buses = new Float64Array(points.length);
  for (const line of city.periods[0].today) line.stops.forEach((nodes, d) => nodes.forEach((node) => { buses[node] += line.frequency[d]; }));
  const named = city.named.toSorted((a, b) => buses[b] - buses[a]).map((node) => ({ name: names[node], point: points[node] }));

  // `shows(layer)` says whether a layer is on. `zones` and `reach` are the server's, if there are any.
  function sceneOf({ rows, zones, reach, shows }) {
    function shapesOf(_, metresPerPixel) {
      const running = rows.filter((row) => row.after?.headway), changed = running.filter((row) => row.kind !== "same");
      const same = shows("lines") ? running.filter((row) => row.kind === "same") : [];
      const together = (some, side, style) => stroke(some.flatMap((row) => pathsOf(row[side])), scaled(style, metresPerPixel));
      const stops = metresPerPixel < STOPS_FROM ? [...new Set(running.flatMap((row) => row.after.stops.flat()))] : [];
      return [
        ...(reach ? reachShapes(reach, metresPerPixel) : zones && shows("zones") ? zoneShapes(zones, shows("base")) : []),
        stroke(ground.streets, { color: STREET, weight: shows("base") ? 0.5 : 1.2 }),
        together(same.filter((row) => !row.after.fixed), "after", { color: OTHER, weight: 1.1, opacity: 0.7 }),
        together(same.filter((row) => row.after.fixed), "after", { ...TRACKS, weight: 2.6 }),
        together(rows.filter((row) => row.before?.headway && !row.after?.headway), "before", { color: WARNING, weight: 2.2, dashArray: "3 5" }),
        ...changed.map((row) => together([row], "after", { color: rowColour(row), weight: changed.length > 15 ? 1.8 : 3.2 })),
        // Each stop is a stroke of no length, so that thousands of them are one shape.
        stroke(stops.map((node) => [points[node], points[node]]), { color: OTHER, opacity: 0.8, weight: 5.5, smoothFactor: 0 }),
      ].filter((shape) => shape.points.length);
    }
    return { shapesOf, placeNames: (...frame) => spacedNames(named, ...frame) };
  }

  function legendsOf({ zones, reach, shows }) {
    if (reach) {
      const bands = REACH_COLOURS.map((colour, i) => [colour, (i + 1) * city.reachMinutes / 3]);
      return rampOf("Minutes from here, up to", [...bands, [REACH_WON, "won"], [REACH_LOST, "lost"]]);
    }
    if (!(zones && shows("zones") && zoneShapes(zones).length)) return [];
    return rampOf("Minutes on an area's average trip", EDIT_LABELS.map((label, i) => [ZONE_COLOURS[i], label]).filter(([, label]) => label));
  }

  // A line on top of the map. With `loads`, it is as wide as its riders.
  function lineShapes(line, color, loads, withStops = true) {
    const most = Math.max(...loads?.flat() ?? [], 1), calls = callsOn(line).filter((call) => withStops || call.skipped), [out] = line.stops;
    const pieces = loads ? line.stops.flatMap((nodes, d) => loads[d].map((load, i) => [ground.hop(nodes[i], nodes[i + 1]), 3 + 8 * load / most])) : [];
    const ends = [...new Set([out[0], out.at(-1)])];
    return [
      stroke(pathsOf(line), { color: "white", weight: 7 }),
      stroke(pathsOf(line), { color, weight: 3 }),
      ...pieces.map(([path, weight]) => stroke(path, { color, weight })),
      ...calls.map(({ node, skipped }) => (skipped ? dot(node, INK, 4, INK) : dot(node, color, 2.6))),
      ...ends.map((node) => dot(node, color, 8)),
      ...ends.map((node) => ({ kind: "label", points: points[node], avoid: points[ends.find((end) => end !== node)], label: shortened(names[node]), style: { color: INK } })),
    ];
  }
  const formerShape = (line, color = FORMER) => stroke(pathsOf(line), { color, weight: 3, dashArray: "6 5" });
  const runs = city.periods.flatMap(({ today }) => today.filter((line) => !line.fixed).flatMap((line) => line.stops));
  const termini = [...new Set(runs.flatMap((nodes) => [nodes[0], nodes.at(-1)]))].map((node) => dot(node, "white", 3.5, INK));

  // Where a standard is broken.
  const faultShapes = ({ nodes, zones }, lines) => [
    ...zones.filter((zone) => city.zones[zone].cell.length)
      .map((zone) => ({ kind: "polygon", points: city.zones[zone].cell, style: { color: WARNING, weight: 3, fillOpacity: 0.15 } })),
    ...lines.map((line) => stroke(pathsOf(line), { color: WARNING, weight: 3.5 })),
    ...nodes.map((node) => (nodes.length > 12 ? dot(node, "white", 4.5, WARNING) : { ...ring(points[node], WARNING), style: { ...ring().style, color: WARNING, radius: 14 } })),
  ];

  return { sceneOf, legendsOf, lineShapes, formerShape, faultShapes, termini, dot };
}
