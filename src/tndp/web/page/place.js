// The panel of a place: how far one gets from it.

const REACHED = { jobs: "Jobs", population: "Residents" };

// `title` names the network that is compared with.
function reachText({ minutes, reached }, title, most) {
  const count = (side) => minutes[side].filter((each) => each !== null).length;
  const counts = Object.keys(reached).length ? reached : { Places: { before: count("before"), after: count("after") } };
  return [
    html("h3", {}, `Within ${most} minutes by the clock`),
    html("table", {}, ...tableOf([title, "Now", "Change"], Object.entries(counts).map(([name, { before, after }]) => [
      REACHED[name] ?? name, cell(number(before)), cell(number(after), { class: "strong" }),
      cell(withSign(Math.round(after) - Math.round(before), 0), { class: toneOf(before - after, 0) }),
    ]))),
    html("p", { class: "small" }, "On foot and by transit, with the average wait."),
  ];
}
