// The comparison's page: joins the parts to its elements and its data, and keeps what is chosen.

const byId = (id) => document.getElementById(id);
const views = [...document.querySelectorAll("[name=view]")], view = () => views.find((input) => input.checked).value;
const shows = (layer) => byId(`show-${layer}`).checked;
const panel = byId("profile"), narrow = matchMedia("(max-width: 760px)");

// All that depends on the data. `load` makes it anew, as for another period or plan of the same city.
let networks, scene, addresses, detailsOf, finder;
function read(data) {
  networks = makeNetworks(data);
  [scene, addresses, detailsOf] = [makeScene(networks, shows), makeAddresses(networks), makeDetails(networks, choose)];
  // The index is made at the first search, so that the page opens sooner.
  finder = undefined;
  for (const [kind, table] of Object.entries({ line: lineTable, zone: zoneTable, stop: stopTable })) {
    const listing = table(networks, choose);
    addListing(byId(`${kind}-table`), { ...listing, file: (data.folder ?? "") + listing.file });
  }
}

// The map stays where it is, and what is chosen stays chosen if the new data have it.
function load(data) {
  const address = addresses.write(target, view());
  read(data);
  target = addresses.read(address).target;
  map.show(scene, view());
  history.replaceState(null, "", showChosen());
}

const data = await unpack(byId("data").textContent);
read(data);
const map = makeMap(byId("map"), {
  geographic: data.geographic,
  opening: scene.opening,
  onChoose: (clicked) => choose(clicked, { travel: false }),
  onScale: (metres) => byId("legend").replaceChildren(...scene.legendsOf(view(), metres)),
});

// `opener` is where the keyboard's focus goes back to when the panel is closed.
let target, chosen, opener;

// A day's page holds the texts of each period in a template. "" is the whole day.
const parts = () => [...document.querySelectorAll("[data-part]")], periods = [...document.querySelectorAll("[name=period]")];
const texts = new Map([["", parts()], ...[...document.querySelectorAll("template")].map((each) => [each.dataset.period, [...each.content.children]])]);
let period = "";
function showPeriod(name) {
  if (name === period || !texts.has(name)) return;
  period = name;
  periods.find((input) => input.value === name).checked = true;
  // The texts differ in length, and the map should not jump under the reader's eyes.
  const top = () => byId("where").getBoundingClientRect().top, was = top();
  parts().forEach((part, i) => part.replaceWith(texts.get(name)[i]));
  if (was < innerHeight / 2) scrollBy(0, top() - was);
  load(name ? { ...data, ...data.byPeriod[name], folder: `${name}/` } : data);
}
for (const input of periods) input.addEventListener("change", () => showPeriod(input.value));

function showChosen() {
  chosen = target && detailsOf(target, view());
  map.mark(chosen);
  const hash = addresses.write(target, view());
  const address = period ? `${hash}${hash === "#" ? "" : "&"}${new URLSearchParams({ period })}` : hash;
  const copy = button({ class: "copy" }, () => navigator.clipboard.writeText(new URL(address, location).href)
    .then(() => { copy.textContent = "Copied"; }), "Copy link");
  copy.hidden = !navigator.clipboard;
  panel.replaceChildren(...(chosen ? [
    html("header", {}, html("h3", { tabindex: -1 }, chosen.title), copy, button({ class: "close", "aria-label": "Close" }, close, "×")),
    ...chosen.body,
  ] : []));
  return address;
}

// Shows a line, stop, area or street, brings it into view, and gives it the focus.
function choose(next, { travel = true, record = true } = {}) {
  if (!panel.contains(document.activeElement)) opener = document.activeElement;
  target = next;
  const address = showChosen();
  if (record && address !== location.hash) history.pushState(null, "", address);
  if (travel) map.travel(chosen.extent, target.zone ? 2 : 0.5);
  panel.parentNode.scrollTop = 0;
  // On a phone the panel lies below the map, so the map goes to the top of the screen.
  if (travel || narrow.matches) byId("stage").scrollIntoView({ block: narrow.matches ? "start" : "nearest" });
  panel.querySelector("h3").focus({ preventScroll: true });
}

function close() {
  target = undefined;
  history.pushState(null, "", showChosen());
  (opener?.isConnected && opener !== document.body ? opener : byId("map")).focus();
}

function followAddress() {
  // An address such as #figures only scrolls the page.
  if (byId(location.hash.slice(1))) return;
  const hash = location.hash;
  showPeriod(new URLSearchParams(hash.slice(1)).get("period") ?? "");
  if (hash !== location.hash) history.replaceState(null, "", hash || "#");
  const wanted = addresses.read(hash);
  views.find((input) => input.value === wanted.view).checked = true;
  map.show(scene, view());
  if (wanted.target) return choose(wanted.target, { record: false });
  target = undefined;
  showChosen();
}

const switchBaseMap = makeBaseMap(map.leaflet, data.baseMap, () => {
  if (!shows("base")) return;
  byId("base-note").textContent = "The base map did not load. It needs the internet, and its server may refuse a page opened from a file. "
    + "To try again, reload the page.";
});
byId("show-base").parentNode.hidden = !data.geographic;
byId("show-base").addEventListener("change", () => {
  byId("base-note").textContent = "";
  switchBaseMap(shows("base"));
});
for (const input of byId("layers").querySelectorAll("input")) input.addEventListener("change", () => map.show(scene, view()));
for (const input of views) {
  input.addEventListener("change", () => {
    map.show(scene, view());
    history.replaceState(null, "", showChosen());
  });
}
panel.addEventListener("keydown", ({ key }) => key === "Escape" && close());
byId("find").addEventListener("click", (event) => {
  event.preventDefault();
  byId("where").scrollIntoView();
  byId("search").focus();
});
// A phone's keyboard covers the lower half of the screen.
byId("search").addEventListener("input", () => narrow.matches && byId("finder").scrollIntoView());
window.addEventListener("hashchange", followAddress);

addSearch(byId("search"), byId("found"), (text) => (finder ??= makeFinder(searchEntries(networks)))(text), choose);
addPrinting(byId("printed"), map.leaflet, () => ({ scene, view: view(), chosen }));
map.show(scene, view());
if (location.hash) followAddress();
// For the browser's console and for tests.
window.tndp = { map: map.leaflet, data, load };
