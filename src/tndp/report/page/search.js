// Finding a line, a stop or an area by what people call it.

const FIRST_FOUND = 60;
// Letters that Unicode does not split into a base and an accent.
const PLAIN_LETTERS = { ł: "l", ø: "o", ı: "i", đ: "d", ð: "d", ħ: "h", ß: "ss", æ: "ae", œ: "oe", þ: "th" };
const LINE_WORDS = ["line", "bus", "route", "no", "number"];

// Lower case, with no accents, and a space for any punctuation: `Conca d’Oro` and `CONCA D'ORO` are alike.
const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").replace(/./gu, (letter) => PLAIN_LETTERS[letter] ?? letter)
  .replace(/[^\p{L}\p{N}]+|ʼ/gu, " ").trim();
const squeezed = (text) => plain(text).replaceAll(" ", "");

// An entry has the `names` that it is found by, a `label`, a `detail` that tells it from its namesakes, and a `target`.
// The names of a stop's `lines` narrow a search.
function searchEntries({ data, lines, stops, zones, callsAt }) {
  const some = (texts, most) => {
    const all = [...new Set(texts)];
    return all.slice(0, most).join(", ") + (all.length > most ? ` and ${all.length - most} more` : "");
  };
  function aboutStop(stop) {
    const side = callsAt(stop.node, "after").size ? "after" : "before", calls = callsAt(stop.node, side);
    const next = [...calls.values()].flat().filter((call) => call.next !== undefined).map((call) => data.names[call.next]);
    return [
      `Stop ${stop.stop}`,
      isLost(stop) && "loses its bus",
      calls.size && `${side === "after" ? "has" : "had"} ${some([...calls.keys()].map((row) => row.line).sort(collator.compare), 4)}`,
      next.length && `towards ${some(next, 2)}`,
    ].filter(Boolean).join(" · ");
  }
  function aboutLine(row) {
    const [nodes] = (row.after ?? row.before).stops;
    return [row.renamed && `was ${row.was}`, LINE_CHANGES[row.change], `${data.names[nodes[0]]} – ${data.names[nodes.at(-1)]}`].filter(Boolean).join(" · ");
  }
  // A design's `64 (edited)` and an import's `64~2` are both 64 to a rider.
  const lineNames = (row) => [row.line, row.was].filter(Boolean).flatMap((name) => [name, name.replace(/( \(edited\)|~\d+)+$/, "")])
    .flatMap((name) => [name, ...[...LINE_WORDS, row.mode].map((word) => `${word} ${name}`)]);
  const busiest = stops.toSorted((a, b) => b.buses_an_hour_before + b.buses_an_hour_after - a.buses_an_hour_before - a.buses_an_hour_after);
  return [
    ...lines.map((line) => ({ names: lineNames(line), label: lineName(line), detail: aboutLine(line), target: { line } })),
    ...busiest.map((stop) => ({
      names: [stop.name, stop.stop, `stop ${stop.stop}`], label: data.names[stop.node], detail: aboutStop(stop), target: { stop },
      lines: SIDES.flatMap((side) => [...callsAt(stop.node, side).keys()].map((row) => row.line)),
    })),
    ...zones.map((zone) => ({
      names: [zone.near, zoneName(zone), `area ${zone.near}`, zone.zone, `zone ${zone.zone}`, `area ${zone.zone}`],
      label: zoneName(zone), detail: zone.minutes_change === null ? "Area" : `Area · average trip ${beforeAndAfter(zone, "minutes", tenths)} minutes`, target: { zone },
    })),
  ];
}

// Whole names come first, then those that start alike, then those with all the words, in the name or else among its lines.
function makeFinder(entries) {
  const keyed = entries.map((entry) => ({
    entry, keys: entry.names.map(squeezed), name: plain(entry.label), all: ` ${plain([entry.label, ...entry.lines ?? []].join(" "))}`,
  }));
  return (text) => {
    const wanted = squeezed(text), words = plain(text).split(" ");
    const tests = [
      ({ keys }) => keys.includes(wanted),
      ({ keys }) => keys.some((key) => key.startsWith(wanted)),
      ({ name }) => words.every((word) => name.includes(word)),
    ];
    const byName = [...new Set(tests.flatMap((test) => keyed.filter(test)))];
    const hits = byName.length ? byName : keyed.filter(({ all }) => words.every((word) => all.includes(` ${word}`)));
    return wanted ? hits.map(({ entry }) => entry) : [];
  };
}

// Lists in `results` the entries that `find(text)` gives for `input`. The arrow keys move through them.
function addSearch(input, results, find, onChoose) {
  const close = () => results.replaceChildren();
  function search() {
    const hits = find(input.value), rest = hits.length - FIRST_FOUND;
    const note = !input.value.trim() ? "" : !hits.length ? "No line, stop or area has that name."
      : rest > 0 ? `${number(rest)} more: keep typing, or add the number of a line.` : "";
    results.replaceChildren(
      ...hits.slice(0, FIRST_FOUND).map(({ label, detail, target }) => button({}, () => {
        close();
        input.focus({ preventScroll: true });
        onChoose(target);
      }, label, html("span", { class: "small" }, detail))),
      ...(note ? [html("p", { class: "small", role: "status" }, note)] : []),
    );
    results.scrollTop = 0;
    results.scrollIntoView({ block: "nearest" });
  }

  function onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key], entering = event.key === "Enter" && event.target === input;
    if (event.key === "Escape") {
      close();
      input.focus();
    } else if (step || entering) {
      if (!results.firstChild) search();
      const places = [input, ...results.querySelectorAll("button")];
      if (step) places.at((places.indexOf(event.target) + step) % places.length).focus();
      else places[1]?.click();
    } else return;
    event.preventDefault();
  }

  input.addEventListener("input", search);
  for (const element of [input, results]) element.addEventListener("keydown", onKey);
  for (const type of ["click", "focusin"]) {
    document.addEventListener(type, ({ target }) => target === input || results.contains(target) || close());
  }
}
