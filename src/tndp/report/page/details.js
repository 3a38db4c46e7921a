// What the page says and marks about one line, stop, area or street.

const INSTEAD = "#00695f";
const MOST_INSTEAD = 6, ARROWS = 4;

function loadProfile(data, line, direction) {
  const [width, height, head] = [336, 84, 15];
  const loads = line.loads[direction], names = line.stops[direction].map((stop) => data.names[stop]);
  const frequency = line.frequency[direction], peak = Math.max(...loads);
  const capacity = line.fixed ? 0 : frequency * data.places;
  const y = (load) => height - (height - head) * load / Math.max(peak, capacity, 1);
  const step = width / loads.length;
  const bars = loads.map((load, i) => svg(
    "rect",
    // Loads are rounded, so a bus that is just full must not count as overloaded.
    { x: i * step, y: y(load), width: 0.9 * step, height: height - y(load), class: capacity && load > capacity + 1 ? "over" : "" },
    svg("title", {}, `${names[i]} → ${names[i + 1]}: ${number(load)} riders an hour`),
  ));
  const caption = `Peak ${number(peak)} riders an hour` + (capacity ? `; places for ${number(capacity)} (dashed)` : "");
  const limit = capacity ? [svg("line", { x1: 0, x2: width, y1: y(capacity), y2: y(capacity) })] : [];
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption }, svg("text", { y: 10 }, caption), ...bars, ...limit);
}

const paragraph = (...parts) => html("p", {}, ...parts);
const list = (items, tag = "ul") => html(tag, {}, ...items.map((parts) => html("li", {}, ...parts)));
const titled = (title, items) => (items.length ? [html("section", {}, html("h4", {}, title), list(items))] : []);
const folded = (title, content, open) => html("details", open ? { open: "" } : {}, html("summary", {}, title), content);
const every = (minutes) => (minutes === null ? "not running" : `every ${number(minutes, minutes < 10 ? 1 : 0)} min`);
const ring = (points, color) => ({ kind: "circleMarker", points, style: { radius: 10, color, weight: 4, fill: false } });

// Returns a function from a target and a view to its `title`, its `body`, its `shapes` and the `extent` to show.
// With `fade`, the rest of the map should be pale.
// `onChoose(target)` hears of a click on a name in the body.
function makeDetails(networks, onChoose) {
  const { data, stopAt, pathOf, callsAt, insteadOf, linesServing } = networks, { names, points } = data;
  const lineLink = (line) => button({ class: "link" }, () => onChoose({ line }), lineName(line));
  const stopLink = (node) => button({ class: "link" }, () => onChoose({ stop: stopAt.get(node) }), names[node]);
  const label = (node, color) => ({ kind: "label", points: points[node], label: shortened(names[node]), style: { color } });
  const dot = (node, color, radius = 3.5) => ({
    kind: "circleMarker", points: points[node], style: { radius, color, weight: 2, fillColor: "white", fillOpacity: 1 },
    text: () => names[node], target: { stop: stopAt.get(node) },
  });
  const walkFrom = (stop) => ({
    kind: "polyline", points: [points[stop.node], points[insteadOf(stop).node]], style: { color: INSTEAD, weight: 2.5, dashArray: "2 5" },
  });
  const mustWalk = (stop) => insteadOf(stop) !== undefined && insteadOf(stop) !== stop;
  const walk = (stop) => [stopLink(insteadOf(stop).node), `${names[insteadOf(stop).node] === names[stop.node] ? " (another stop of that name)" : ""}, `
    + `${number(stop.metres_to_service_after)} m away`];

  // Lines as they call at one stop: how often, and where to.
  function callItems(node, side, rows = [...callsAt(node, side).keys()]) {
    const headway = (row, when) => 60 / Math.max(...callsAt(node, when).get(row).map((call) => call.frequency));
    return rows.toSorted((a, b) => collator.compare(a.line, b.line)).map((row) => {
      const ends = new Set(callsAt(node, side).get(row).filter((call) => call.next !== undefined).map((call) => names[call.end]));
      const now = every(headway(row, side)), was = callsAt(node, "before").has(row) ? every(headway(row, "before")) : now;
      const where = ends.size ? `to ${[...ends].join(" or ")}` : "ends here";
      if (side === "before") return [lineLink(row), row.after ? " no longer calls here" : " is dropped"];
      return [lineLink(row), `${row.renamed ? ` (was ${row.was})` : ""} ${now}${was === now ? "" : ` (was ${was})`}, ${where}`];
    });
  }

  // What changes comes first, as a busy stop has dozens of lines that stay. `items(rows, side)` describes some lines.
  const byFate = (before, after, items) => [
    ...titled("Gone from here", items(before.filter((row) => !after.includes(row)), "before")),
    ...titled("New here", items(after.filter((row) => !before.includes(row)), "after")),
    ...titled("Lines that stay", items(after.filter((row) => before.includes(row)), "after")),
  ];

  function aboutStop(stop) {
    const { node } = stop, instead = mustWalk(stop) ? insteadOf(stop).node : undefined;
    const [before, after] = SIDES.map((side) => [...callsAt(node, side).keys()]);
    const loss = after.length ? "Its rail or other fixed lines stay." : instead === undefined ? "No service is left." : "";
    return {
      title: names[node],
      shapes: [
        ring(points[node], CHOSEN), { ...label(node, CHOSEN), avoid: points[instead] },
        ...(instead === undefined ? [] : [walkFrom(stop), ring(points[instead], INSTEAD), dot(instead, INSTEAD), { ...label(instead, INSTEAD), avoid: points[node] }]),
      ],
      extent: [points[node], points[instead ?? node]],
      body: [
        ...(isLost(stop) ? [paragraph(html("strong", {}, "This stop loses its bus. "), loss)] : []),
        ...(instead === undefined ? [] : [
          paragraph("The nearest served stop is ", ...walk(stop), " in a straight line. It is ringed in green."),
          ...titled("Take instead, from there", callItems(instead, "after")),
        ]),
        ...byFate(before, after, (rows, side) => callItems(node, side, rows)),
        html("h4", {}, "Before → after"),
        paragraph(`Buses an hour, all directions: ${beforeAndAfter(stop, "buses_an_hour", tenths)}`),
        paragraph(`Boardings an hour: ${beforeAndAfter(stop, "boardings")}`),
        html("p", { class: "small" }, `Stop number ${stop.stop}`),
      ],
    };
  }

  // A line's stops, its ends by name, and arrows along each direction.
  function routeShapes(line, color) {
    // The way back often ends across the street, where a second name would cover the first.
    const [out] = line.stops, ends = [...new Set([out[0], out.at(-1)])], other = (node) => points[ends.find((end) => end !== node)];
    const arrows = line.stops.flatMap((nodes) => {
      const path = pathOf(nodes), count = Math.min(ARROWS, path.length - 1);
      // Starting at a quarter of a step keeps the arrows of the two directions apart.
      return Array.from({ length: count }, (_, i) => Math.floor((i + 0.25) * (path.length - 1) / count)).map((at) => {
        const [from, to] = path.slice(at, at + 2);
        return { kind: "arrow", points: from.map((value, axis) => value + 0.35 * (to[axis] - value)), from, to, style: { color: INK } };
      });
    });
    return [...nodesOf(line).map((node) => dot(node, color, ends.includes(node) ? 6 : 3.5)), ...arrows, ...ends.map((node) => ({ ...label(node, INK), avoid: other(node) }))];
  }

  // For the stops that a line leaves: the lines to take, and where to walk from those with no service left.
  function whatInstead(row, left) {
    const others = linesServing(left, row).slice(0, MOST_INSTEAD), walks = left.map((node) => stopAt.get(node)).filter(mustWalk);
    const fate = (stop) => (mustWalk(stop) ? ["walk to ", ...walk(stop)] : [insteadOf(stop) ? "still served" : "no service is left"]);
    const choices = (stop) => callItems(insteadOf(stop)?.node, "after");
    function where(nodes) {
      if (nodes.length === 1) return names[nodes[0]];
      if (nodes.length === left.length) return "all of them";
      // The stretch is told along one direction, the one with most of these stops.
      const [along] = row.before.stops.map((stops) => [...new Set(stops)].filter((node) => nodes.includes(node))).sort((a, b) => b.length - a.length);
      return `${nodes.length} of them${along.length > 1 ? `, between ${names[along[0]]} and ${names[along.at(-1)]}` : ""}`;
    }
    const otherItem = ({ row: other, nodes }) => [lineLink(other), ` ${every(other.headway_after)}, at or near ${where(nodes)}`];
    const none = `No other line comes within ${data.nearbyMetres} m of them.`;
    return {
      walks,
      body: [
        html("h4", {}, `What to take instead, at the ${counted(left.length, "stop")} that it leaves`),
        others.length ? list(others.map(otherItem)) : paragraph(none),
        folded(`Stop by stop${walks.length ? `: ${number(walks.length)} with no service left` : ""}`, list(left.map((node) => stopAt.get(node))
          .map((stop) => [stopLink(stop.node), ": ", ...fate(stop), list(choices(stop).slice(0, 3))])), !others.length || left.length <= 3),
      ],
    };
  }

  function aboutLine(row, view) {
    const side = view === "before" ? (row.before ? "before" : "after") : (row.after ? "after" : "before"), line = row[side];
    const left = row.after ? row.dropped : nodesOf(row.before);
    const { walks, body: instead } = left.length ? whatInstead(row, left) : { walks: [], body: [] };
    const path = (one, style) => (one?.stops ?? []).map((nodes) => ({ kind: "polyline", points: pathOf(nodes), style }));
    const moved = ["rerouted", "dropped"].includes(row.change);
    const key = [
      ...(moved ? [row.after ? "Pink is its route after; amber, before." : "Amber was its route."] : []),
      ...(walks.length ? ["Green dots are the nearest served stops."] : []),
    ];
    const directions = line.stops.flatMap((nodes, direction) => [
      html("h4", {}, `${names[nodes[0]]} → ${names[nodes.at(-1)]}${row.change === "same" ? "" : `, ${side}`}`),
      paragraph(`${tenths(line.km[direction])} km, ${tenths(line.frequency[direction])} departures an hour${data.periods.length ? ", over the day" : ""}`),
      folded(counted(nodes.length, "stop"), list(nodes.map((node) =>
        [stopLink(node), side === "after" && row.added.includes(node) ? " (added)" : ""]), "ol"), nodes.length <= 5),
      loadProfile(data, line, direction),
    ]);
    return {
      title: `${lineName(row)}${row.renamed ? ` (was ${row.was})` : ""}`,
      shapes: [
        ...SIDES.flatMap((each) => path(row[each], { color: "white", weight: 11 })),
        ...(moved ? path(row.before, { color: FORMER, weight: 7 }) : []),
        ...path(row.after, { color: CHOSEN, weight: 4 }),
        ...walks.flatMap((stop) => [walkFrom(stop), dot(insteadOf(stop).node, INSTEAD)]),
        ...(side === "after" ? left.map((node) => dot(node, FORMER)) : []),
        ...routeShapes(line, side === "before" && moved ? FORMER : CHOSEN),
      ],
      fade: true,
      extent: SIDES.flatMap((each) => (row[each]?.stops ?? []).flatMap(pathOf)),
      body: [
        paragraph(html("strong", {}, row.what_changed || `No change: ${every(row.headway_after)}.`)),
        ...(row.taken_over_by && !row.cut ? [paragraph(`Line ${row.taken_over_by} makes up for it at its stops.`)] : []),
        ...(row.overloaded ? [html("p", { class: "over" }, `Overloaded: at its fullest it has riders for ${percent(row.peak_share_of_places_after)} of its places.`)] : []),
        ...(key.length ? [html("p", { class: "small" }, key.join(" "))] : []),
        ...instead,
        ...directions,
        html("h4", {}, "Before → after"),
        ...(data.periods.length ? data.periods.map((name) => [` in ${name}`, `_in_${name}`]) : [["", ""]])
          .map(([when, key]) => paragraph(`Minutes between departures${when}: ${beforeAndAfter(row, `headway${key}`, tenths)}`)),
        ...(row.fixed ? [] : [paragraph(`Buses: ${beforeAndAfter(row, "buses")}`)]),
        paragraph(`Boardings an hour${row.on_counts ? ", from counts" : ""}: ${beforeAndAfter(row, "on_counts" in row ? "forecast" : "boardings")}`),
      ],
    };
  }

  const aboutZone = (zone) => ({
    title: zoneName(zone),
    shapes: zone.cell.length ? [{ kind: "polygon", points: zone.cell, style: { color: CHOSEN, weight: 3, fill: false } }] : [],
    extent: zone.cell,
    body: zone.minutes_change === null ? [paragraph("No trip in the data starts here.")] : [
      ...(zone.cut_off ? [paragraph(html("strong", {}, "This area is cut off: "), "half or more of the trips that could be made from it are lost.")] : []),
      paragraph(`Average trip: ${beforeAndAfter(zone, "minutes", tenths)} minutes`),
      paragraph(`${number(zone.trips)} trips an hour start here. ${percent(zone.gain_over_2)} of them `
        + `gain more than 2 minutes, and ${percent(zone.lose_over_2)} lose that much.`),
      html("p", { class: "small" }, `Zone ${zone.zone}`),
    ],
  });

  const aboutStreet = (street) => ({
    title: street.ends.map((node) => names[node]).join(" – "),
    shapes: [{ kind: "polyline", points: street.points, style: { color: CHOSEN, weight: 6 } }, ...street.ends.map((node) => dot(node, CHOSEN))],
    extent: street.points,
    body: [
      ...byFate(street.before.rows, street.after.rows, (rows, side) =>
        rows.map((row) => [lineLink(row), side === "after" ? ` ${every(row.headway_after)}` : row.after ? " goes another way" : " is dropped"])),
      html("h4", {}, "Before → after"),
      paragraph(onStreet(street, BUSES)),
      paragraph(onStreet(street, RIDERS)),
      paragraph("Its stops: ", stopLink(street.ends[0]), " and ", stopLink(street.ends[1])),
    ],
  });

  return (target, view) => {
    const [[kind, row]] = Object.entries(target);
    return { line: aboutLine, stop: aboutStop, zone: aboutZone, street: aboutStreet }[kind](row, view);
  };
}
