// Paper has no switches. It gets the screen's map and what is chosen, and then the other two views, as sharp drawings.

const VIEW_TITLES = { difference: "The difference", before: "Before", after: "After" };

// A drawing of all that `leaflet` has in view, and its legends. Only the main one has names, and what is chosen.
function printedMap(leaflet, scene, view, width, height, { named = false, shapes: marked = [], fade = false } = {}) {
  const flat = (point) => leaflet.project(point), bounds = leaflet.getBounds(), size = leaflet.getSize();
  const scale = Math.min(width / size.x, height / size.y), centre = flat(leaflet.getCenter());
  const pixelOf = (point) => flat(point).subtract(centre).multiplyBy(scale).add([width / 2, height / 2]);
  const metres = leaflet.distance(bounds.getNorthWest(), bounds.getSouthWest()) / (size.y * scale);
  const frame = L.bounds([0, 0], [width, height]), drawing = svg("g", {});
  function draw(shape) {
    const { kind, points, style } = shape, pixels = (kind.startsWith("poly") ? points : [points]).map(pixelOf), [{ x, y }] = pixels;
    if (!frame.intersects(L.bounds(pixels))) return;
    if (SYMBOLS[kind]) drawing.append(svg("g", { transform: `translate(${x} ${y})` }, SYMBOLS[kind](shape, pixelOf)));
    else if (kind === "circleMarker") drawing.append(svg("circle", { cx: x, cy: y, r: style.radius, ...paint(style) }));
    else drawing.append(svg(kind, { points: pixels.map((each) => `${each.x.toFixed(1)},${each.y.toFixed(1)}`).join(" "), ...paint(style) }));
  }
  [...scene.shapesOf(view, metres).map((shape) => (fade ? pale(shape) : shape)), ...marked].forEach(draw);
  const names = (named ? scene.placeNames(pixelOf, width, height, marked) : []).map(({ text, x, y }) =>
    svg("text", { x, y, "text-anchor": "middle", "font-size": 11.5, "font-weight": 600, fill: INK, ...WHITE_EDGE }, text));
  const km = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].findLast((round) => 1000 * round / metres < width / 5) ?? 0.1;
  const bar = [
    svg("path", { d: `M10 ${height - 10}h${1000 * km / metres}`, stroke: INK, "stroke-width": 1.5 }),
    svg("text", { x: 10, y: height - 14, "font-size": 13, fill: INK }, `${km} km`),
  ];
  return {
    picture: svg("svg", { viewBox: `0 0 ${width} ${height}`, "stroke-linecap": "round", "stroke-linejoin": "round" }, drawing, ...names, ...bar),
    legends: scene.legendsOf(view, metres),
  };
}

// Fills `element` before each print. `onScreen()` gives the `scene`, the `view`, and the details of what is `chosen`.
function addPrinting(element, leaflet, onScreen) {
  function prepare() {
    const { scene, view, chosen } = onScreen();
    const figure = (title, { picture }) => html("figure", {}, html("h3", {}, title), picture);
    const main = printedMap(leaflet, scene, view, 720, 660, { ...chosen, named: true });
    const others = Object.keys(VIEW_TITLES).filter((each) => each !== view);
    const small = others.map((each) => printedMap(leaflet, scene, each, 390, 400));
    const legends = ({ legends: all }) => html("div", { class: "legends" }, ...all);
    element.replaceChildren(
      html("div", { class: "main" }, figure(VIEW_TITLES[view] + (chosen ? `: ${chosen.title}` : ""), main), legends(main)),
      ...(chosen ? [html("section", { class: "details" }, html("h3", {}, chosen.title), ...chosen.body.map((part) => part.cloneNode(true)))] : []),
      // Before and after share a legend, so these two and the main one leave no view without.
      html("div", { class: "others" }, ...others.map((each, i) => figure(VIEW_TITLES[each], small[i])), legends(small[0])),
    );
  }
  window.addEventListener("beforeprint", prepare);
  matchMedia("print").addEventListener("change", ({ matches }) => matches && prepare());
}
