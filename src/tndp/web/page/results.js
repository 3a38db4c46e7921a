// The figures of the whole network: the budget, who gains and loses, and the standards.

const NEEDS = { buses: ["Buses", 0], bus_hours: ["Bus-hours", 1], vehicle_km: ["Km", 0], cost: ["Cost", 0] };
const fixed = (value, digits) => value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const isZero = (value, digits) => Math.abs(value) < 0.5 / 10 ** digits;
const cell = (text, attributes = {}) => html("td", attributes, text);
const tableOf = (heads, rows) => [
  html("thead", {}, html("tr", {}, ...["", ...heads].map((head) => html("th", { scope: "col" }, head)))),
  html("tbody", {}, ...rows.map(([title, ...cells]) => html("tr", {}, html("th", { scope: "row" }, title), ...cells))),
];

// `other` is the scenario that is compared with, if it is not today's network.
function budgetTable({ needs: today, budget }, needs, other) {
  return tableOf([other?.name ?? "Today", "Now", "To spare"], Object.entries(NEEDS).map(([key, [title, digits]]) => {
    const spare = budget[key] - needs[key], over = spare < -1e-9 * budget[key];
    const left = !(key in budget) ? "no cap" : over ? `−${fixed(Math.max(-spare, 1 / 10 ** digits), digits)}` : fixed(Math.abs(spare), digits);
    return [
      title,
      cell(fixed((other?.needs ?? today)[key], digits)),
      cell(fixed(needs[key], digits), { class: "strong", "data-figure": key }),
      cell(left, { class: over ? "loss strong" : isZero(spare, digits) || !(key in budget) ? "" : "gain" }),
    ];
  }));
}

// `+2 buses, −40 km`
function needsChange(before, after) {
  const parts = [["buses", "bus", "buses"], ["vehicle_km", "km", "km"]].map(([key, ...words]) => [Math.round(after[key] - before[key]), words]);
  return parts.filter(([more]) => more).map(([more, [one, many]]) => `${withSign(more, 0)} ${Math.abs(more) === 1 ? one : many}`).join(", ") || "the same buses and km";
}

const headline = (figure, tone, name, ...text) => html("div", { class: "headline" }, html("strong", { class: tone, "data-figure": name }, figure), html("span", {}, ...text));
const toneOf = (change, digits) => (isZero(change, digits) ? "" : change < 0 ? "gain" : "loss");
const percentChange = (before, after) => `${withSign(100 * (after / before - 1), 2)}%`;

function ridersText({ before, after, touched, trips, trips_lost: lost, zones }, city, onZone) {
  if (!trips) return [paragraph("This city has no trips, so only its service can be compared.")];
  const side = (count, minutes, tone, name, verb) => headline(number(count), count >= 0.5 ? tone : "", name,
    `trips an hour ${verb}`, ...(count >= 0.5 ? [html("span", { class: "small" }, `by ${fixed(minutes / count, 1)} min each`)] : []));
  const rise = (zone) => zones.after[zone] - zones.before[zone];
  const worst = city.zones.map((_, zone) => zone).filter((zone) => rise(zone) > 0.1).sort((a, b) => rise(b) - rise(a))[0];
  const shares = (key) => fixed(100 * trips[key], 1);
  return [
    headline(percentChange(before.trip_minutes, after.trip_minutes), toneOf(after.trip_minutes / before.trip_minutes - 1, 4), "change",
      "the average trip, as riders feel it",
      html("span", { class: "small", "data-figure": "trip_minutes" }, `${fixed(before.trip_minutes, 2)} → ${fixed(after.trip_minutes, 2)} min`)),
    side(touched.gaining, touched.minutes_gained, "gain", "gaining", "get quicker"),
    side(touched.losing, touched.minutes_lost, "loss", "losing", "get slower"),
    ...(lost >= 0.5 ? [headline(number(lost), "loss", "lost", "trips an hour have no usable way left")] : []),
    ...(touched.gaining + touched.losing >= 0.5
      ? [html("p", { class: "small" }, `Of all trips, ${shares("gain_over_2")}% gain over 2 minutes and ${shares("lose_over_2")}% lose over 2.`)] : []),
    ...(worst === undefined ? [] : [html("p", { class: "small" }, "Hardest hit: ",
      button({ class: "link" }, () => onZone(worst), areaName(city.zones[worst])), `, ${withSign(rise(worst))} min a trip.`)]),
  ];
}
const areaName = ({ near, zone }) => (near ? `around ${near}` : `zone ${zone}`);

// `onShow(fault)` hears of a wish to see where.
function brokenText(broken, city, onShow, chipsOf) {
  if (!broken.length) return [html("p", { class: "gain" }, "✓ Every standard is kept.")];
  return [html("h3", {}, "Standards that it breaks"), ...broken.map((fault) => {
    const places = [...new Set([...fault.nodes.map((node) => city.names[node]), ...fault.zones.map((zone) => areaName(city.zones[zone]))])];
    const where = places.slice(0, 2).join("; ") + (places.length > 2 ? ` and ${number(places.length - 2)} more` : "");
    const title = places.length || fault.lines.length
      ? button({ class: "link", title: "Show where" }, () => onShow(fault), fault.title) : html("strong", { class: "loss" }, fault.title);
    return html("div", { class: "warning" }, title, html("p", { class: "small" }, `${capital(fault.detail)}${where && `: ${where}`}.`), chipsOf(fault.lines, 8));
  })];
}

function aboutText({ demand, warnings, credits }) {
  return [
    "“As riders feel it” is the generalised cost: walking, waiting and changing count for more than riding. Trips are for one hour, "
      + "demand is fixed, and everyone can board.",
    "Bus-hours include layovers. The cost comes from model.cost_per_km and model.cost_per_hour, and the budget and the standards from design, in the config.",
    ...(demand ? [`The trips are ${demand}.`] : []), ...warnings, ...credits.map((credit) => `Data: ${credit}`),
  ].map((text) => paragraph(text));
}
