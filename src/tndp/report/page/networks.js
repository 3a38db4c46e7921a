// Two networks as rows of lines, stops, areas and streets, and the questions that riders ask of them. Nothing here draws.
// A row of `lines` holds the line `before` and `after`; either is missing if it does not run then.
// A target is one row under the name of its kind: { line }, { stop }, { zone } or { street }.

const SIDES = ["before", "after"];

const rowsOf = (columns) => Object.values(columns)[0].map((_, i) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]])));
const isLost = (stop) => stop.change.startsWith("lost");
const zoneName = (zone) => (zone.near ? `Around ${zone.near}${zone.namesake}` : `Zone ${zone.zone}`);
const lineName = (row) => `Line ${row.line}${row.fixed ? ` (${row.mode})` : ""}`;
const nodesOf = (line) => [...new Set(line.stops.flat())];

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

// By node and then by row: the directions that serve it, each with its frequency, its next stop and its end.
function callsOf(lines) {
  const calls = new Map();
  for (const line of lines) {
    line.stops.forEach((stops, direction) => stops.forEach((node, i) => {
      const frequency = line.frequency[direction], next = stops[i + 1];
      if (!frequency || (next !== undefined && line.noBoarding[direction].includes(i))) return;
      if (!calls.has(node)) calls.set(node, new Map());
      calls.get(node).set(line.row, [...calls.get(node).get(line.row) ?? [], { frequency, next, end: stops.at(-1) }]);
    }));
  }
  return calls;
}

// `given` is what page_data.py writes. It is left as it is: the lines are copied, as each gets a link to its row.
function makeNetworks(given) {
  const data = { ...given, networks: Object.fromEntries(SIDES.map((side) => [side, given.networks[side].map((line) => ({ ...line }))])) };
  // The points along the streets from stop to stop.
  const pathOf = (nodes) =>
    nodes.flatMap((node, i) => [...(i ? data.bends[`${nodes[i - 1]},${node}`] ?? [] : []), data.points[node]]);
  // The same between two nodes, in whichever direction has bends.
  const streetOf = (ends) => pathOf(data.bends[ends.join()] ? ends : ends.toReversed());

  const zones = rowsOf(data.zones), stops = rowsOf(data.stops), lines = rowsOf(data.lines);
  const stopAt = new Map(stops.map((stop) => [stop.node, stop])), stopById = new Map(stops.map((stop) => [stop.stop, stop]));
  const around = new Map(zones.map((zone) => [zone.near, []]));
  for (const zone of zones) around.get(zone.near).push(zone);
  for (const alike of around.values()) alike.forEach((zone, i) => { zone.namesake = alike.length > 1 ? ` (${i + 1} of ${alike.length})` : ""; });
  for (const row of lines) {
    for (const side of SIDES) {
      row[side] = data.networks[side][row[side]];
      if (row[side]) row[side].row = row;
    }
    // `64 (edited)` already says what it was.
    row.renamed = Boolean(row.was) && !row.line.startsWith(`${row.was} (`);
  }

  // Every stretch that a bus runs in either network, with its buses and riders an hour in each.
  const streets = new Map();
  for (const side of SIDES) {
    for (const { ends, frequency, load, lines: running } of stretchesOf(data.networks[side].filter((line) => !line.fixed))) {
      const key = ends.join();
      const none = () => ({ frequency: 0, load: 0, rows: [] });
      if (!streets.has(key)) streets.set(key, { ends, points: streetOf(ends), before: none(), after: none() });
      streets.get(key)[side] = { frequency, load, rows: running.map((line) => line.row) };
    }
  }

  const calls = Object.fromEntries(SIDES.map((side) => [side, callsOf(data.networks[side])]));
  const callsAt = (node, side) => calls[side].get(node) ?? new Map();
  // Where a rider of this stop boards afterwards: here, or at the nearest stop with any service.
  const insteadOf = (stop) => stopById.get(stop.nearest_served_after);

  // The lines that serve the `nodes` afterwards, there or after a short walk. Those that serve most come first.
  function linesServing(nodes, except) {
    const served = new Map();
    for (const stop of nodes.map((node) => stopAt.get(node))) {
      if (stop.metres_to_service_after === null || stop.metres_to_service_after > data.nearbyMetres) continue;
      for (const row of callsAt(insteadOf(stop).node, "after").keys()) served.set(row, [...served.get(row) ?? [], stop.node]);
    }
    served.delete(except);
    // Each next line is the one that serves most of the stops that are left, so that together they cover the route.
    const chosen = [], covered = new Set();
    const fresh = (row) => served.get(row).filter((node) => !covered.has(node)).length;
    const better = (a, b) => fresh(b) - fresh(a) || served.get(b).length - served.get(a).length || a.headway_after - b.headway_after;
    for (;;) {
      const [row] = [...served.keys()].filter(fresh).sort(better);
      if (!row) return chosen;
      chosen.push({ row, nodes: served.get(row) });
      for (const node of served.get(row)) covered.add(node);
    }
  }

  return { data, zones, stops, lines, streets: [...streets.values()], stopAt, pathOf, streetOf, callsAt, insteadOf, linesServing };
}
