// A comparison's lists of lines, areas and stops: sorted by any column, and short until the reader asks for more.

const FIRST_ROWS = 12, MORE_ROWS = 500;

const words = (title, text) => ({ title, key: text, cell: text, kind: "text" });
const single = (title, key, cell) => ({ title, key, cell: (row) => (key(row) === null ? "–" : cell(key(row))) });
const pair = (title, name, digits) => ({
  title,
  key: (row) => (row[`${name}_after`] ?? 0) - (row[`${name}_before`] ?? 0),
  cell: (row) => beforeAndAfter(row, name, digits),
});
const share = (value) => `${number(100 * value)}%`;
const withSign = (value) => value.toLocaleString("en", {
  minimumFractionDigits: 1, maximumFractionDigits: 1, signDisplay: "exceptZero",
}).replace("-", "−");
const collator = new Intl.Collator("en", { numeric: true });

function listing(name, title, about, rows, columns) {
  let count = FIRST_ROWS, sorted, descending = false;
  function sortBy(column) {
    descending = column === sorted && !descending;
    sorted = column;
    const order = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a ?? 0) - (b ?? 0));
    rows.sort((a, b) => (descending ? -1 : 1) * order(column.key(a), column.key(b)));
    show();
    byId(`${name}-table`).querySelector("[aria-sort] button").focus();
  }
  function show() {
    const head = columns.map((column) => html("th", {
      scope: "col", class: column.kind ?? "", ...(column === sorted && { "aria-sort": descending ? "descending" : "ascending" }),
    }, button({ title: "Sort" }, () => sortBy(column), column.title)));
    const body = html("tbody", {});
    for (const row of rows.slice(0, count)) {
      body.append(html("tr", {}, ...columns.map((column) => html("td", { class: column.kind ?? "", "data-title": column.title }, column.cell(row)))));
    }
    byId(`${name}-table`).classList.toggle("short", count === FIRST_ROWS);
    const left = rows.length - count;
    const more = button({ class: "more" }, () => {
      count += MORE_ROWS;
      show();
    }, left > MORE_ROWS ? `Show ${MORE_ROWS} more` : "Show all");
    const extent = left > 0 ? ` Here are ${number(count)} of ${number(rows.length)}; ${name}_changes.csv has them all.` : "";
    byId(`${name}-table`).replaceChildren(
      html("h2", {}, title),
      html("p", { class: "small" }, `${about.count} ${sorted ? "" : about.order} Pairs are before → after.${extent}`),
      html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, ...head)), body)),
      ...(left > 0 ? [more] : []),
    );
  }
  if (rows.length) show();
}

function tally(rows, phrases) {
  const counts = Object.entries(phrases).map(([change, phrase]) => [rows.filter((row) => row.change === change).length, phrase]);
  const text = counts.filter(([count]) => count).map(([count, phrase]) => `${phrase}: ${number(count)}`).join("; ");
  return text && `${text[0].toUpperCase()}${text.slice(1)}.`;
}

// `choose` shows a row on the map.
function addListings({ data, lines, zones, stops }, choose) {
  const link = (title, text, kind) =>
    ({ ...words(title, text), cell: (row) => button({}, () => choose({ [kind]: row }, true), text(row)) });
  const riders = (row) => Math.max(row.boardings_before ?? 0, row.boardings_after ?? 0);
  const LINE_CHANGES = {
    new: "new", dropped: "dropped", rerouted: "rerouted", "new headway": "more or less often", retimed: "quicker or slower", same: "unchanged",
  };
  listing("line", "Lines", { count: tally(lines.filter((row) => !row.fixed || row.change !== "same"), LINE_CHANGES), order: "Changed lines come first, the busiest at the top." },
    lines.toSorted((a, b) => (a.change === "same") - (b.change === "same") || riders(b) - riders(a)), [
      link("Line", (row) => row.line + (row.fixed ? ` (${row.mode})` : ""), "line"),
      words("What changes", (row) => (row.was ? `Was line ${row.was}. ` : "") + (row.what_changed || "No change.")),
      pair("Minutes between buses", "headway", 1),
      pair("Buses", "buses"),
      pair("Boardings an hour", "boardings"),
      pair("Peak load an hour", "peak_load"),
    ]);

  const percentChange = (zone) => Math.round(1000 * (zone.minutes_after / zone.minutes_before - 1)) / 10 || 0;
  const zoneRank = (zone) => [1, -1, 0].indexOf(Math.sign(percentChange(zone)));
  listing("zone", "Areas", { count: "Minutes are as riders feel them.", order: "Those that lose come first, then those that gain." },
    zones.filter((zone) => zone.minutes_change !== null)
      .sort((a, b) => zoneRank(a) - zoneRank(b) || Math.abs(percentChange(b)) - Math.abs(percentChange(a))), [
      link("Area", zoneName, "zone"),
      single("Change", percentChange, (value) => `${withSign(value)}%`),
      pair("Average trip, minutes", "minutes", 1),
      single("Trips an hour", (zone) => zone.trips, number),
      single("Gain over 2 minutes", (zone) => zone.gain_over_2, share),
      single("Lose over 2 minutes", (zone) => zone.lose_over_2, share),
    ]);

  const STOP_CHANGES = {
    "lost, none nearby": "lost, with no service within 400 m", "lost, another nearby": "lost, with other service nearby",
    "fewer buses": "fewer buses", new: "new", "more buses": "more buses", same: "unchanged",
  };
  const stopRank = (stop) => Object.keys(STOP_CHANGES).indexOf(stop.change);
  listing("stop", "Stops", { count: tally(stops, STOP_CHANGES), order: "Lost stops come first, the busiest at the top." },
    stops.toSorted((a, b) => stopRank(a) - stopRank(b) || riders(b) - riders(a)), [
      link("Stop", (stop) => data.names[stop.node], "stop"),
      words("What changes", (stop) => STOP_CHANGES[stop.change]),
      pair("Buses an hour", "buses_an_hour", 1),
      pair("Boardings an hour", "boardings"),
      single("Metres to service, after", (stop) => stop.metres_to_service_after, number),
    ]);
}
