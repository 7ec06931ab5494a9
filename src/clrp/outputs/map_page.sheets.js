// A sheet of paper for the driver of a route. While there are sheets, they are all that prints.
const sheets = document.getElementById("sheets");
const SKETCH = { width: 700, height: 260, margin: 14 };

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  for (const child of children.flat()) made.append(child);
  return made;
}

function sketchOf(route) {
  const { width, height, margin } = SKETCH;
  const { left, top, right, bottom } = boxOf([...route.line, ...route.tour.map((node) => places[node])]);
  const scale = Math.min((width - 2 * margin) / (right - left || 1e-9), (height - 2 * margin) / (bottom - top || 1e-9));
  const onPaper = ([x, y]) => [width / 2 + (x - (left + right) / 2) * scale, height / 2 + (y - (top + bottom) / 2) * scale];
  const marks = [];
  const numbered = [];
  route.tour.forEach((node, stop) => {
    if (isDepot(node)) return;
    const [x, y] = onPaper(places[node]);
    // A stop close to a numbered one is a dot, since their numbers would hide each other.
    if (numbered.some(([nx, ny]) => Math.hypot(nx - x, ny - y) < 16)) {
      marks.unshift(shape("circle", { cx: x, cy: y, r: 2 }));
    } else {
      numbered.push([x, y]);
      marks.push(shape("circle", { cx: x, cy: y, r: 8 }), shape("text", { x, y }, stop));
    }
  });
  const [x, y] = onPaper(places[route.tour[0]]);
  const depot = shape("rect", { x: x - 6, y: y - 6, width: 12, height: 12 });
  const line = shape("polyline", { points: route.line.map(onPaper).join(" ") });
  return shape("svg", { viewBox: `0 0 ${width} ${height}` }, line, marks, depot);
}

function sheetOf(route) {
  const [title, ...facts] = route.label.split("\n");
  const [headers, rows] = stopsOf(route, false);
  const lines = rows.map((cells, stop) => (isDepot(route.tour[stop]) ? ["", ...cells, ""] : [stop, ...cells, "☐"]));
  const heading = [element("h1", {}, title), element("p", {}, facts.join("\n"))];
  const stops = table(["#", ...headers, "Done"], lines, { words: 2, notes: addressesOf(route) });
  return element("article", {}, heading, sketchOf(route), stops);
}

const prepareSheets = (chosen) => sheets.replaceChildren(...chosen.map(sheetOf));

function printSheets(chosen) {
  prepareSheets(chosen);
  print();
}

addEventListener("afterprint", () => prepareSheets(selected.length === 1 ? selected : []));
document.getElementById("print-all").onclick = () => printSheets(routes);
