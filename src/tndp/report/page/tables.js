// What a comparison's tables of lines, areas and stops hold. `onChoose(target)` hears of a click on a row's name.

const LINE_CHANGES = {
  new: "new", dropped: "dropped", rerouted: "rerouted", "new headway": "more or less often", retimed: "quicker or slower", same: "unchanged",
};

const withSign = (value, digits = 1) => value.toLocaleString("en", {
  minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "exceptZero",
}).replace("-", "−");
const riders = (row) => Math.max(row.boardings_before ?? 0, row.boardings_after ?? 0);
const linkColumn = (title, text, kind, onChoose) =>
  textColumn(title, text, (row) => button({ class: "link" }, () => onChoose({ [kind]: row }), text(row)));
const flagged = (text, flag) => html("span", {}, text, ...(flag ? [" ", html("mark", {}, flag)] : []));

function tally(rows, phrases) {
  const counts = Object.entries(phrases).map(([change, phrase]) => [rows.filter((row) => row.change === change).length, phrase]);
  const text = counts.filter(([count]) => count).map(([count, phrase]) => `${phrase}: ${number(count)}`).join("; ");
  return text && `${capital(text)}.`;
}

function forecastColumns() {
  const forecast = pairColumn("Boardings an hour, from counts", "forecast");
  return [
    { ...forecast, cell: (row) => flagged(forecast.cell(row), !row.on_counts && "modelled only") },
    numberColumn("Won or lost besides, estimate", (row) => row.induced_estimate, (value) => withSign(value, 0)),
  ];
}

// A day's lines have a span, and a headway in each period.
function headwayColumns(periods) {
  if (!periods.length) return [pairColumn("Minutes between buses", "headway", tenths)];
  const span = (row) => (row.span_before === row.span_after ? row.span_after : `${row.span_before || "none"} → ${row.span_after || "none"}`);
  const unbroken = (row) => html("span", {}, ...span(row).split(" ").flatMap((word) => [html("span", { class: "unbroken" }, word), " "]));
  const headway = (name) => {
    const { title, cell, sorts } = pairColumn(`Every, ${name}`, `headway_in_${name}`);
    return { title, cell, sorts: { [title]: sorts.after } };
  };
  return [textColumn("Runs", span, unbroken), ...periods.map(headway)];
}

function lineTable({ data, lines }, onChoose) {
  const overloaded = lines.filter((row) => row.overloaded).length;
  const what = (row) => (row.renamed ? `Was line ${row.was}. ` : "") + (row.what_changed || "No change.");
  const load = pairColumn("Peak load, share of places", "peak_share_of_places", percent);
  const boardings = lines.some((row) => "on_counts" in row) ? forecastColumns() : [pairColumn("Boardings an hour", "boardings")];
  return {
    title: "Lines",
    file: "line_changes.csv",
    about: tally(lines.filter((row) => !row.fixed || row.change !== "same"), LINE_CHANGES)
      + (data.periods.length ? " Every is the minutes between buses." : "")
      + (overloaded ? ` Overloaded after: ${number(overloaded)}.` : ""),
    order: "Lines cut by a third or more come first, then others that change, the busiest at the top.",
    rows: lines.toSorted((a, b) => b.cut - a.cut || (a.change === "same") - (b.change === "same") || riders(b) - riders(a)),
    columns: [
      linkColumn("Line", (row) => row.line + (row.fixed ? ` (${row.mode})` : ""), "line", onChoose),
      textColumn("What changes", what, (row) => flagged(what(row), row.cut && row.after && `${row.change === "rerouted" ? "old route " : ""}loses ${percent(row.service_lost)}`)),
      ...headwayColumns(data.periods),
      pairColumn("Buses", "buses"),
      // Loads are in each period's own table, for lack of room.
      ...(data.periods.length ? boardings.slice(0, 1) : [
        ...boardings,
        pairColumn("Peak load an hour", "peak_load"),
        { ...load, cell: (row) => flagged(load.cell(row), row.overloaded && "overloaded") },
      ]),
    ],
  };
}

function zoneTable({ zones }, onChoose) {
  const percentChange = (zone) => 100 * (zone.minutes_after / zone.minutes_before - 1) || 0;
  const rank = (zone) => [1, -1, 0].indexOf(Math.sign(percentChange(zone)));
  const change = numberColumn("Change", percentChange, (value) => `${withSign(value)}%`);
  return {
    title: "Areas",
    file: "zone_changes.csv",
    about: "Minutes are as riders feel them, with long trips counted in full.",
    order: "Those that lose come first, then those that gain.",
    rows: zones.filter((zone) => zone.minutes_change !== null)
      .sort((a, b) => rank(a) - rank(b) || Math.abs(percentChange(b)) - Math.abs(percentChange(a))),
    columns: [
      linkColumn("Area", zoneName, "zone", onChoose),
      { ...change, cell: (zone) => flagged(change.cell(zone), zone.cut_off && "cut off") },
      pairColumn("Average trip, minutes", "minutes", tenths),
      numberColumn("Trips an hour", (zone) => zone.trips, number),
      numberColumn("Gain over 2 minutes", (zone) => zone.gain_over_2, percent),
      numberColumn("Lose over 2 minutes", (zone) => zone.lose_over_2, percent),
    ],
  };
}

function stopTable({ data, stops, insteadOf }, onChoose) {
  const changes = {
    "lost, none nearby": `lost, with no service within ${data.nearbyMetres} m`, "lost, another nearby": "lost, with other service nearby",
    "fewer buses": "fewer buses", new: "new", "more buses": "more buses", same: "unchanged",
  };
  const rank = (stop) => Object.keys(changes).indexOf(stop.change);
  const instead = (stop) => (stop.metres_to_service_after ? `; use ${data.names[insteadOf(stop).node]}` : "");
  return {
    title: "Stops",
    file: "stop_changes.csv",
    about: tally(stops, changes),
    order: "Lost stops come first, the busiest at the top.",
    rows: stops.toSorted((a, b) => rank(a) - rank(b) || riders(b) - riders(a)),
    columns: [
      linkColumn("Stop", (stop) => data.names[stop.node], "stop", onChoose),
      textColumn("What changes", (stop) => changes[stop.change] + instead(stop)),
      pairColumn("Buses an hour", "buses_an_hour", tenths),
      pairColumn("Boardings an hour", "boardings"),
      numberColumn("Metres to service, after", (stop) => stop.metres_to_service_after, number),
    ],
  };
}
