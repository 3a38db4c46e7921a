// A map on the screen. It draws any scene, and over it the shapes of whatever is chosen.

const WHITE_EDGE = { stroke: "white", "stroke-width": 3.5, "paint-order": "stroke" };

// An arrow at a point, turned as the way from `from` to `to` lies on the map. `pixelOf` places a point on it.
function arrowOf({ from, to, style }, pixelOf) {
  const { x, y } = pixelOf(to).subtract(pixelOf(from)), degrees = Math.atan2(y, x) * 180 / Math.PI;
  return svg("path", { class: "arrow", d: "M7 0-5 6-2 0-5-6z", fill: style.color, transform: `rotate(${degrees})`, ...WHITE_EDGE });
}
// A name above a point, or below it if the point to `avoid` lies to the north. It leans towards that point, and so stays on the map.
function labelOf({ label, points, avoid = points, style }) {
  const [north, east] = avoid.map((value, axis) => Math.sign(value - points[axis]));
  const place = { x: -24 * east, y: north > 0 ? 26 : -16, "text-anchor": ["end", "middle", "start"][east + 1] };
  return svg("text", { class: "label", ...place, "font-size": 13, "font-weight": 700, fill: style.color, ...WHITE_EDGE }, label);
}
// These keep their size at any zoom, so each is a small drawing around its point.
const SYMBOLS = { arrow: arrowOf, label: labelOf };

// `onChoose(target)` hears of a click on a shape, and `onScale(metresPerPixel)` of each new drawing.
// With `wheel`, the wheel always zooms, as it should where the map is the page.
function makeMap(element, { geographic, opening, onChoose, onScale, wheel = false }) {
  const CLOSEST = geographic ? 16 : -1;
  const map = L.map(element, {
    ...(geographic ? { maxZoom: 19 } : { crs: L.CRS.Simple, minZoom: -12, maxZoom: 1 }),
    renderer: L.canvas({ tolerance: L.Browser.mobile ? 8 : 3 }), zoomSnap: 0.25, scrollWheelZoom: wheel, trackResize: false,
  }).fitBounds(opening, { padding: [16, 16], maxZoom: CLOSEST - 1 });
  // The wheel scrolls the page until the reader clicks the map.
  if (!wheel) map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  map.attributionControl.setPrefix("Leaflet");
  L.control.scale({ imperial: false }).addTo(map);
  // The printer's style hides the map. It keeps its last size then, and so its view.
  new ResizeObserver(() => element.clientWidth && map.invalidateSize()).observe(element);

  const clickable = () => L.featureGroup()
    .bindTooltip((layer) => html("span", {}, layer.options.text()), { sticky: true })
    .on("click", ({ propagatedFrom }) => onChoose(propagatedFrom.options.target))
    .addTo(map);
  const drawing = clickable(), highlight = clickable(), names = L.layerGroup().addTo(map);
  const metresPerPixel = () => map.distance(map.getCenter(), map.unproject(map.project(map.getCenter()).add([1, 0])));
  const pixelOf = (point) => map.latLngToContainerPoint(point);
  const marker = (point, content, className, iconSize) =>
    L.marker(point, { icon: L.divIcon({ html: content, className, iconSize }), interactive: false, keyboard: false });

  function layerOf(shape) {
    const { kind, points, style, text, target } = shape;
    if (!SYMBOLS[kind]) return L[kind](points, { ...style, text, target, interactive: Boolean(target) });
    const drawn = svg("svg", { width: 1, height: 1 }, SYMBOLS[kind](shape, (point) => map.project(point, CLOSEST + 8)));
    return marker(points, html("div", {}, drawn), "symbol", [0, 0]);
  }

  let scene, view, marked = [], faded = false;
  function draw() {
    const metres = metresPerPixel();
    drawing.clearLayers();
    for (const shape of scene.shapesOf(view, metres)) layerOf(faded ? pale(shape) : shape).addTo(drawing);
    highlight.bringToFront();
    drawNames();
    onScale(metres);
  }

  function drawNames() {
    names.clearLayers();
    const { x, y } = map.getSize();
    for (const { text, point } of scene.placeNames(pixelOf, x, y, marked)) marker(point, html("span", {}, text), "place", [240, 16]).addTo(names);
  }
  map.on("moveend", drawNames).on("zoomend", draw);

  return {
    leaflet: map,
    // `view` is before, after or difference.
    show(newScene, newView) {
      [scene, view] = [newScene, newView];
      draw();
    },
    // Draws `shapes` over the scene, in place of those marked before.
    mark({ shapes = [], fade = false } = {}) {
      const redraw = fade === faded ? drawNames : draw;
      [marked, faded] = [shapes, fade];
      highlight.clearLayers();
      for (const shape of shapes) layerOf(shape).addTo(highlight);
      redraw();
    },
    // `further` levels of zoom leave more of the surroundings in view.
    travel(points, further = 0.5) {
      if (points.length) map.fitBounds(points, { padding: [Math.min(70, map.getSize().x / 6), 40], maxZoom: CLOSEST - further, animate: false });
    },
  };
}
