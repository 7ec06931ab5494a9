// Street tiles under the routes. Nothing is fetched until the user ticks the box.
const streets = document.getElementById("streets");
const TILE_PIXELS = 256;
const DEEPEST_LEVEL = 19;
const tiles = new Map();

function tileAt(level, column, row) {
  const across = 2 ** level;
  const values = { z: level, x: ((column % across) + across) % across, y: row };
  const url = document.getElementById("tile-server").value.replace(/{([xyz])}/g, (_, name) => values[name]);
  if (!tiles.has(url)) {
    const onerror = () => { document.getElementById("no-tiles").hidden = false; };
    tiles.set(url, Object.assign(new Image(), { onload: () => zoom(1), onerror, referrerPolicy: "origin", src: url }));
  }
  return tiles.get(url);
}

// OpenStreetMap's policy requires a Referer, which a page that is opened as a file cannot send.
function needsServing() {
  const server = document.getElementById("tile-server").value;
  return !location.protocol.startsWith("http") && /\/\/([\w-]+\.)*(openstreetmap|osm)\.org\//i.test(server);
}

function serveCommand() {
  const name = decodeURIComponent(location.pathname.split("/").pop()).replace(/^-/, "./-");
  return `clrp serve ${/^[\w./-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`}`;
}

function drawStreets(pen) {
  if (!streets?.checked || needsServing()) return;
  const pixels = world.size * view.scale;
  const level = Math.max(0, Math.min(DEEPEST_LEVEL, Math.round(Math.log2(pixels / TILE_PIXELS))));
  const side = pixels / 2 ** level;
  const [left, top] = pixel(world.corner);
  const rows = Math.min(2 ** level, (map.clientHeight - top) / side);
  pen.globalAlpha = 0.6;
  for (let column = Math.floor(-left / side); left + column * side < map.clientWidth; column++) {
    for (let row = Math.max(0, Math.floor(-top / side)); row < rows; row++) {
      const tile = tileAt(level, column, row);
      if (tile.naturalWidth) pen.drawImage(tile, left + column * side, top + row * side, side, side);
    }
  }
}

document.getElementById("background")?.addEventListener("change", () => {
  document.getElementById("credit").hidden = !streets.checked || needsServing();
  document.getElementById("needs-serving").hidden = !streets.checked || !needsServing();
  document.getElementById("serve-command").textContent = serveCommand();
  document.getElementById("no-tiles").hidden = true;
  zoom(1);
});
