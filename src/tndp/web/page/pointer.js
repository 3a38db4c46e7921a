// The mouse and the finger on the map. It knows what is under them, and tells `on` what they do.
// `now()` gives the `rows` on the map, the `line` that is chosen, and whether one is `drawing`.

function addPointer(leaflet, ground, now, on) {
  const element = leaflet.getContainer(), tip = L.tooltip({ direction: "top", offset: [0, -10] });
  const slack = matchMedia("(pointer: coarse)").matches ? 2 : 1;
  const under = (event) => ground.around(leaflet.mouseEventToLatLng(event), leaflet.getZoom());
  const onMap = (event) => !event.target.closest(".leaflet-control, .leaflet-popup");
  const rowsAt = (here) => now().rows.filter((row) => here.pieceOf(row.after ?? row.before, 5 * slack));

  // The edit that a drag from here would make, but for its `node`.
  function gripAt(here) {
    const { line, drawing } = now();
    if (!line || line.fixed || drawing) return undefined;
    const end = here.call(endsOf(line), 12 * slack), { direction, call } = end ?? here.pieceOf(line, 7 * slack) ?? {};
    return call === undefined ? undefined : { kind: end ? "end" : "drag", line: line.name, direction, call };
  }

  // An end that is let go on its own line shortens it.
  function pulledTo(grip, here) {
    const { line } = now(), along = grip.kind === "end" && here.pieceOf(line, 8 * slack);
    return { ...grip, node: here.node(along ? line.stops.flat() : undefined) };
  }

  let held, dragged = false;
  function say(text, event) {
    if (!text) return tip.remove();
    tip.setContent(html("span", {}, text));
    if (event) tip.setLatLng(leaflet.mouseEventToLatLng(event));
    return tip.getLatLng() && tip.addTo(leaflet);
  }

  function letGo() {
    held = undefined;
    leaflet.dragging.enable();
    say("");
  }

  element.addEventListener("pointerdown", (event) => {
    dragged = false;
    const grip = event.isPrimary && !event.button && onMap(event) && gripAt(under(event));
    if (!grip) return;
    held = { grip, x: event.clientX, y: event.clientY };
    leaflet.dragging.disable();
  }, { capture: true });

  addEventListener("pointermove", (event) => {
    if (!held) return;
    dragged ||= Math.hypot(event.clientX - held.x, event.clientY - held.y) > 5 * slack;
    if (!dragged) return;
    leaflet.closePopup();
    tip.setLatLng(leaflet.mouseEventToLatLng(event));
    const edit = pulledTo(held.grip, under(event));
    if (edit.node !== held.node) on.pull(edit);
    held.node = edit.node;
  });

  addEventListener("pointerup", (event) => {
    if (!held) return;
    const { grip } = held;
    letGo();
    if (dragged) on.drop(element.contains(document.elementFromPoint(event.clientX, event.clientY)) ? pulledTo(grip, under(event)) : undefined);
  });

  // Gives up a drag, if there is one.
  function cancel() {
    if (!held) return false;
    letGo();
    on.drop(undefined);
    return true;
  }
  addEventListener("pointercancel", cancel);

  element.addEventListener("pointermove", (event) => {
    if (held || event.buttons || event.pointerType === "touch") return;
    const here = under(event), { drawing, line, names } = now();
    if (!onMap(event)) return void say("");
    if (drawing) {
      tip.setLatLng(leaflet.mouseEventToLatLng(event));
      return void on.aim(here.node());
    }
    const grip = gripAt(here), stop = line && here.call(callsOn(line), 7), rows = grip || stop ? [] : rowsAt(here);
    element.classList.toggle("pulling", Boolean(grip));
    element.classList.toggle("pointing", rows.length > 0);
    const some = rows.slice(0, 6).map((row) => row.name).join(", ") + (rows.length > 6 ? ` and ${rows.length - 6} more` : "");
    say(stop ? names[stop.node] : some, event);
  });
  element.addEventListener("pointerleave", () => {
    if (held) return;
    say("");
    if (now().drawing) on.aim(undefined);
  });

  leaflet.on("click", ({ originalEvent: event, latlng }) => {
    if (dragged) return;
    const here = under(event), { drawing, line } = now(), stop = line && here.call(callsOn(line), 9 * slack);
    say("");
    if (drawing) on.point(here.node());
    else if (stop) on.stop(stop);
    else if (!(line && here.pieceOf(line, 7 * slack))) on.spot(rowsAt(here), here.node(), latlng);
  });

  return { say, cancel };
}
