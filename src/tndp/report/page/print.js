// Paper has no switches, so it gets all three views of what the screen's map covers, as sharp drawings.

function addPrinting({ shapesOf, legendsOf, placeNames }, { map, opening, chosenShapes }) {
  function printedMap(view, title, width, height, bounds) {
    const flat = (point) => map.project(point, map.getZoom());
    const box = L.bounds(flat(bounds.getNorthWest()), flat(bounds.getSouthEast()));
    const scale = 0.96 * Math.min(width / box.getSize().x, height / box.getSize().y);
    const pixelOf = (point) => flat(point).subtract(box.getCenter()).multiplyBy(scale).add([width / 2, height / 2]);
    const small = view !== "difference";
    const metres = map.distance(bounds.getNorthWest(), bounds.getSouthWest()) / (box.getSize().y * scale);
    const scene = shapesOf(view).map((shape) => ({ ...shape, style: scaled(shape.style, metres) }));
    const shapes = [...scene, ...(small ? [] : chosenShapes())].map(({ kind, points, style }) => {
      if (kind === "circleMarker") {
        const { x, y } = pixelOf(points);
        return svg("circle", { cx: x, cy: y, r: style.radius, ...paint(style) });
      }
      const corners = points.map(pixelOf).map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
      return svg(kind, { points: corners, ...paint(style) });
    });
    const labels = (small ? [] : placeNames(pixelOf, width, height)).map(({ text, x, y }) => svg("text", {
      x, y, "text-anchor": "middle", "font-size": 11.5, "font-weight": 600, fill: INK,
      stroke: "white", "stroke-width": 3, "paint-order": "stroke",
    }, text));
    const km = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].findLast((round) => 1000 * round / metres < width / 5) ?? 0.1;
    const bar = [
      svg("path", { d: `M10 ${height - 10}h${1000 * km / metres}`, stroke: INK, "stroke-width": 1.5 }),
      svg("text", { x: 10, y: height - 14, "font-size": 13, fill: INK }, `${km} km`),
    ];
    const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, "stroke-linecap": "round", "stroke-linejoin": "round" },
      svg("g", {}), ...labels, ...bar);
    for (const shape of shapes) picture.firstChild.append(shape);
    return [html("figure", {}, html("h3", {}, title), picture), html("div", { class: "legends" }, ...legendsOf(view, metres))];
  }

  // Leaflet sees no size once the printer's style hides it, so the view is noted as it moves.
  let printedBounds = L.latLngBounds(opening).pad(0.01);
  map.on("dragend zoomend", () => { printedBounds = map.getBounds(); });

  function preparePrint() {
    const bounds = printedBounds.getNorth() > printedBounds.getSouth() ? printedBounds : map.getBounds();
    const [before] = printedMap("before", "Before", 390, 440, bounds);
    byId("printed").replaceChildren(
      html("div", {}, ...printedMap("difference", "The difference", 720, 700, bounds)),
      html("div", {}, before, ...printedMap("after", "After", 390, 440, bounds)),
    );
  }
  window.addEventListener("beforeprint", preparePrint);
  matchMedia("print").addEventListener("change", ({ matches }) => matches && preparePrint());
}
