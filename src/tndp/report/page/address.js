// The part of the page's address after `#`, which names what is chosen: `#line=64`, or `#stop=7001&view=before`.

function makeAddresses({ lines, stops, zones, streets, stopAt }) {
  const kinds = {
    line: [lines, (row) => row.line],
    stop: [stops, (stop) => stop.stop],
    zone: [zones, (zone) => zone.zone],
    street: [streets, (street) => street.ends.map((node) => stopAt.get(node).stop).join("~")],
  };
  const namesakes = (kind, name) => kinds[kind][0].filter((row) => kinds[kind][1](row) === name);

  function write(target, view) {
    const address = new URLSearchParams();
    for (const [kind, row] of Object.entries(target ?? {})) {
      // A dropped line may bear the name of another, which runs on.
      const name = kinds[kind][1](row), position = namesakes(kind, name).indexOf(row);
      address.set(kind, name);
      if (position) address.set("n", position + 1);
    }
    if (view !== "difference") address.set("view", view);
    return `#${address}`;
  }

  function read(hash) {
    const address = new URLSearchParams(hash.slice(1)), kind = Object.keys(kinds).find((each) => address.has(each));
    const row = kind && namesakes(kind, address.get(kind))[(address.get("n") ?? 1) - 1];
    return { target: row ? { [kind]: row } : undefined, view: SIDES.find((side) => side === address.get("view")) ?? "difference" };
  }

  return { read, write };
}
