// The base map. Nothing is asked of the network until the reader turns it on.

const OSM_LICENCE = "https://www.openstreetmap.org/copyright";

// A server may refuse with status 403 and a picture that says so. An <img> would draw that picture, and fetch()
// may not read another site's status. An <object> reports the status as an error.
const CheckedTiles = L.TileLayer.extend({
  createTile(coordinates, done) {
    const tile = html("object", { type: "image/png", data: this.getTileUrl(coordinates), tabindex: -1, "aria-hidden": true });
    tile.addEventListener("load", () => done(null, Object.assign(tile, { complete: true })));
    tile.addEventListener("error", (event) => done(event, tile));
    return tile;
  },
});

// The credit as HTML. OpenStreetMap's name links to its licence, and any address in it to itself.
function creditOf(text) {
  const link = (part) => html("a", { href: part.startsWith("http") ? part : OSM_LICENCE, target: "_blank", rel: "noopener" }, part);
  return html("span", {}, ...text.split(/(https?:\/\/[^\s,;)]+|OpenStreetMap)/).map((part, i) => (i % 2 ? link(part) : part))).innerHTML;
}

// Returns its switch. `onFailure` hears of a tile that did not come.
function makeBaseMap(leaflet, { base_map: address, base_map_credit: credit }, onFailure) {
  const tiles = new CheckedTiles(address, { maxZoom: 19, opacity: 0.6, attribution: creditOf(credit) }).on("tileerror", onFailure);
  return (on) => (on ? tiles.addTo(leaflet) : tiles.remove());
}
