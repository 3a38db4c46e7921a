// Where things lie: the streets, a line's course, and what is near a point on the map.

function makeGround(city) {
  const { points, bends } = city, crs = city.geographic ? L.CRS.EPSG3857 : L.CRS.Simple;
  const flat = (point) => crs.latLngToPoint(L.latLng(point), 0);
  const hop = (a, b) => [points[a], ...bends[`${a},${b}`] ?? [], points[b]];
  const pathOf = (nodes) => nodes.slice(1).flatMap((node, i) => hop(nodes[i], node).slice(i ? 1 : 0));
  const streets = city.streets.map(([a, b]) => (bends[`${a},${b}`] ? hop(a, b) : hop(b, a)));
  const onStreet = [...new Set(city.streets.flat())], flats = points.map(flat);

  // A line never changes: an edit makes a new one. So its course is worked out once.
  const courses = new WeakMap();
  function courseOf(line) {
    if (!courses.has(line)) {
      const pieces = line.stops.flatMap((nodes, direction) => nodes.slice(1).flatMap((node, call) => {
        const corners = hop(nodes[call], node).map(flat);
        return corners.slice(1).map((to, i) => ({ from: corners[i], to, direction, call }));
      }));
      courses.set(line, { paths: line.stops.map(pathOf), pieces });
    }
    return courses.get(line);
  }

  // The item whose `gapOf` is least, if that is within `most`.
  function least(items, gapOf, most) {
    let found;
    for (const item of items) {
      const gap = gapOf(item);
      if (gap <= most) [found, most] = [item, gap];
    }
    return found;
  }

  // What lies within so many pixels of a point, at a level of zoom.
  function around(point, zoom) {
    const at = flat(point), unit = crs.scale(0) / crs.scale(zoom);
    const pieceOf = (line, pixels) =>
      least(courseOf(line).pieces, ({ from, to }) => L.LineUtil.pointToSegmentDistance(at, from, to), pixels * unit);
    const nearest = (items, nodeOf, pixels) => least(items, (item) => at.distanceTo(flats[nodeOf(item)]), pixels * unit);
    return {
      pieceOf,
      node: (nodes = onStreet, pixels = Infinity) => nearest(nodes, (node) => node, pixels),
      call: (calls, pixels) => nearest(calls, (call) => call.node, pixels),
    };
  }

  return { hop, streets, around, pathsOf: (line) => courseOf(line).paths };
}

const callsOn = (line) => line.stops.flatMap((nodes, direction) => nodes.map((node, call) => ({
  node, direction, call, isEnd: call === 0 || call === nodes.length - 1, skipped: line.skipped[direction].includes(call),
})));
const isLoop = (line) => line.stops.some((nodes) => nodes[0] === nodes.at(-1));
// The ends that can be dragged. The way back ends at about the same two places.
const endsOf = (line) => (line.fixed || isLoop(line) ? [] : callsOn(line).filter((call) => call.isEnd && !call.direction));
