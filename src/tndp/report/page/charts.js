// Plots of modelled against counted riders, as SVG.

const label = (x, y, anchor, text, more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);
const riders = (value) => (value === null ? "none" : number(value, value < 100 ? 1 : 0));

// A round number at or above `value`.
function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value || 1));
  return unit * [1, 1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10].find((step) => step * unit >= value);
}

// `points` have a name, x and y. The `named` furthest from the line are labelled.
function scatterPlot(points, yTitle, named) {
  const [left, top, size] = [62, 12, 400];
  const most = roundUp(points.reduce((high, { x, y }) => Math.max(high, x, y), 0));
  const [x, y] = [(value) => left + size * Math.sqrt(value / most), (value) => top + size * (1 - Math.sqrt(value / most))];
  const corners = [[0, 0], [most, 0.75 * most], [most, most], [most / 1.25, most]];
  const off = (point) => Math.abs(x(point.x) - x(point.y));
  const taken = [];
  const hasRoom = (point) => taken.every((other) => Math.abs(x(other.x) - x(point.x)) > 44 || Math.abs(y(other.y) - y(point.y)) > 13);
  for (const point of points.toSorted((a, b) => off(b) - off(a)).slice(0, named)) if (hasRoom(point)) taken.push(point);
  const plot = svg(
    "svg",
    { viewBox: `0 0 ${left + size + 24} ${top + size + 42}`, role: "img", "aria-label": `${yTitle} against counted boardings` },
    svg("polygon", { class: "band", points: corners.map(([a, b]) => `${x(a)},${y(b)}`).join(" ") }),
    ...[0, most / 20, most / 4, most / 2, most].flatMap((tick) => [
      svg("path", { class: "grid", d: `M${x(tick)} ${top}v${size}M${left} ${y(tick)}h${size}` }),
      label(x(tick), top + size + 16, "middle", number(tick, 2)),
      label(left - 6, y(tick) + 4, "end", number(tick, 2)),
    ]),
    svg("path", { class: "diagonal", d: `M${x(0)} ${y(0)}L${x(most)} ${y(most)}` }),
    label(left + size / 2, top + size + 36, "middle", "Counted boardings an hour"),
    label(-top - size / 2, 12, "middle", yTitle, { transform: "rotate(-90)" }),
  );
  for (const point of points) {
    const title = svg("title", {}, `${point.name}: ${riders(point.y)}, against ${riders(point.x)} counted`);
    plot.append(svg("circle", { cx: x(point.x), cy: y(point.y), r: points.length > 300 ? 2.5 : 4.5 }, title));
  }
  for (const point of taken) {
    const side = x(point.x) > left + 0.8 * size ? -1 : 1;
    plot.append(label(x(point.x) + 7 * side, y(point.y) + 4, side > 0 ? "start" : "end", shortened(point.name), { class: "name" }));
  }
  return plot;
}

// A bar for each stop's count, under a line for the model. A count may be null.
function profilePlot(title, names, counts, model, most) {
  const [left, top, width, height] = [44, 22, 450, 120];
  const [step, y] = [width / names.length, (value) => top + height * (1 - value / most)];
  const column = (at, more) => ({ x: left + at * step, width: step, ...more });
  return svg(
    "svg",
    { viewBox: `0 0 ${left + width + 4} ${top + height + 22}`, role: "img", "aria-label": title },
    label(left, 13, "start", title),
    ...[0, most / 2, most].flatMap((tick) => [
      svg("path", { class: "grid", d: `M${left} ${y(tick)}h${width}` }),
      label(left - 6, y(tick) + 4, "end", number(tick, 2)),
    ]),
    ...counts.map((value, at) => svg("rect", column(at, { class: "counted", width: 0.88 * step, y: y(value), height: y(0) - y(value) }))),
    svg("polyline", { class: "modelled", points: model.map((value, at) => `${left + at * step},${y(value)} ${left + (at + 1) * step},${y(value)}`).join(" ") }),
    ...names.map((name, at) =>
      svg("rect", column(at, { class: "column", y: top, height }), svg("title", {}, `${name}: ${riders(model[at])}, against ${riders(counts[at])} counted`)),
    ),
    label(left, top + height + 16, "start", shortened(names[0])),
    label(left + width, top + height + 16, "end", shortened(names.at(-1))),
  );
}
