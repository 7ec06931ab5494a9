// A canvas, since a browser cannot move an element for each of 100,000 customers.
// `places` and `ids` list the depots and then the customers, and a route's `tour` indexes them.
const { places, world, ids, depots, routes, activities } = JSON.parse(document.getElementById("plan").text);
const [map, highlight, tip] = ["map", "highlight", "tip"].map((id) => document.getElementById(id));
const SIZE = 1000;
const REACH_PIXELS = 9;
const MOST_NAMES = 60;
const MOST_DOTS = 15000;
const visits = [];
for (const depot of depots) depot.routes = [];
for (const route of routes) {
  route.tour.slice(1, -1).forEach((node, stop) => (visits[node] ??= []).push({ route, stop: stop + 1 }));
  route.line = route.path ?? route.tour.map((node) => places[node]);
  route.box = boxOf(route.line);
  depots[route.tour[0]].routes.push(route);
}
const view = { x: 0, y: 0, scale: 1 }; // the point at the top left, and pixels for each unit
let selected = [];
let grabbed = null;
let pressedAt = null;
let frame = null;

function boxOf(points) {
  const edge = (axis, pick) => points.reduce((far, at) => pick(far, at[axis]), points[0][axis]);
  const [left, top] = [edge(0, Math.min), edge(1, Math.min)];
  return { left, top, right: edge(0, Math.max), bottom: edge(1, Math.max) };
}

const pixel = ([x, y]) => [(x - view.x) * view.scale, (y - view.y) * view.scale];
const onMap = ({ offsetX, offsetY }) => [view.x + offsetX / view.scale, view.y + offsetY / view.scale];

function blank(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "bevel";
  return pen;
}

function drawRoute(pen, route, width) {
  pen.beginPath();
  for (const point of route.line) pen.lineTo(...pixel(point));
  pen.strokeStyle = depots[route.tour[0]].colour;
  pen.lineWidth = width;
  pen.stroke();
}

function drawCustomers(pen, nodes) {
  const radius = Math.max(1.2, Math.min(4, 75 / Math.sqrt(nodes.length)));
  for (const node of nodes) {
    pen.beginPath();
    pen.arc(...pixel(places[node]), radius, 0, 2 * Math.PI);
    pen.fillStyle = depots[visits[node][0].route.tour[0]].colour;
    pen.fill();
  }
}

function drawDepots(pen, nodes) {
  const size = Math.max(3, Math.min(15, 150 / Math.sqrt(nodes.length)));
  const open = nodes.filter((node) => depots[node].colour);
  pen.lineWidth = size / 8;
  for (const node of [...nodes.filter((node) => !depots[node].colour), ...open]) {
    const { colour } = depots[node];
    const [x, y] = pixel(places[node]);
    const side = colour ? size : 0.7 * size;
    [pen.fillStyle, pen.strokeStyle] = colour ? [colour, "black"] : ["white", "#777"];
    pen.fillRect(x - side / 2, y - side / 2, side, side);
    pen.strokeRect(x - side / 2, y - side / 2, side, side);
  }
  if (open.length > MOST_NAMES) return;
  pen.font = `600 15px ${getComputedStyle(map).fontFamily}`;
  Object.assign(pen, { fillStyle: "#222", strokeStyle: "white", lineWidth: 4 });
  for (const node of open) {
    const [x, y] = pixel(places[node]);
    pen.strokeText(ids[node], x + 12, y - 9);
    pen.fillText(ids[node], x + 12, y - 9);
  }
}

function draw() {
  frame = null;
  blank(highlight);
  const pen = blank(map);
  const [right, bottom] = onMap({ offsetX: map.clientWidth, offsetY: map.clientHeight });
  const shown = [];
  places.forEach(([x, y], node) => {
    if (x >= view.x && x <= right && y >= view.y && y <= bottom) shown.push(node);
  });
  const customers = shown.filter((node) => node >= depots.length);
  const crowded = customers.length > MOST_DOTS;
  drawStreets(pen);
  pen.globalAlpha = selected.length ? 0.25 : 0.7;
  for (const route of routes) {
    const { box } = route;
    if (box.right < view.x || box.left > right || box.bottom < view.y || box.top > bottom) continue;
    drawRoute(pen, route, customers.length > MOST_DOTS / 5 ? 1 : 1.8);
  }
  pen.globalAlpha = 1;
  for (const route of selected) drawRoute(pen, route, selected.length > 20 ? 1.6 : 3);
  if (!crowded) drawCustomers(pen, customers);
  drawDepots(pen, shown.filter((node) => node < depots.length));
}

function show([x, y], { offsetX, offsetY }, scale) {
  Object.assign(view, { x: x - offsetX / scale, y: y - offsetY / scale, scale });
  frame ??= requestAnimationFrame(draw);
}

const middle = () => ({ offsetX: map.clientWidth / 2, offsetY: map.clientHeight / 2 });

function fit(points) {
  const { left, top, right, bottom } = boxOf(points);
  const room = (pixels, extent) => pixels / Math.max(extent, SIZE / 100) / 1.15;
  const scale = Math.min(room(map.clientWidth, right - left), room(map.clientHeight, bottom - top));
  show([(left + right) / 2, (top + bottom) / 2], middle(), scale);
}

const fitAll = () => fit([...places, ...routes.flatMap((route) => route.path ?? [])]);

function zoom(factor, about = middle()) {
  show(onMap(about), about, Math.max(0.1, Math.min(5000, view.scale * factor)));
}

function distanceToLeg([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(ax + along * dx - x, ay + along * dy - y);
}

function describe(node) {
  if (node < depots.length) return [{ target: depots[node], label: depots[node].label }];
  return visits[node].map(({ route, stop }) => {
    const time = route.arrival ? `, at ${clock(route.arrival[stop])}` : "";
    const visit = `stop ${stop} on route ${route.number} from ${ids[route.tour[0]]}${time}`;
    return { target: route, label: `Customer ${ids[node]}\ndemand ${route.demand[stop]}\n${visit}` };
  });
}

// The nearest site within reach, with all that share its point; or else the nearest route.
function under([x, y]) {
  let least = REACH_PIXELS / view.scale;
  let nodes = [];
  places.forEach((place, node) => {
    const away = Math.hypot(place[0] - x, place[1] - y);
    if (away < least) [least, nodes] = [away, []];
    if (away === least) nodes.push(node);
  });
  if (nodes.length) return nodes.flatMap(describe);
  let found = [];
  least /= 2;
  for (const route of routes) {
    const { box, line, label } = route;
    if (Math.max(box.left - x, x - box.right, box.top - y, y - box.bottom) > least) continue;
    for (let at = 1; at < line.length; at++) {
      const away = distanceToLeg([x, y], line[at - 1], line[at]);
      if (away < least) [least, found] = [away, [{ target: route, label }]];
    }
  }
  return found;
}

function name(event) {
  const found = under(onMap(event));
  const pen = blank(highlight);
  tip.hidden = found.length === 0;
  if (tip.hidden) return;
  if (found[0].target.line) drawRoute(pen, found[0].target, 4);
  const labels = found.slice(0, 4).map(({ label }) => label);
  if (found.length > 4) labels.push(`and ${found.length - 4} more here`);
  tip.textContent = labels.join("\n\n");
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event);
}, { passive: false });
map.addEventListener("pointerdown", (event) => {
  [grabbed, pressedAt] = [onMap(event), [event.clientX, event.clientY]];
  name(event);
});
map.addEventListener("click", (event) => {
  const dragged = pressedAt && Math.hypot(event.clientX - pressedAt[0], event.clientY - pressedAt[1]) > 4;
  if (!dragged) select(under(onMap(event))[0]?.target ?? null);
});
map.addEventListener("pointermove", (event) => (grabbed ? show(grabbed, event, view.scale) : name(event)));
map.addEventListener("mouseleave", () => { tip.hidden = true; });
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => { grabbed = null; });
addEventListener("resize", () => zoom(1));
document.getElementById("in").onclick = () => zoom(2);
document.getElementById("out").onclick = () => zoom(0.5);
document.getElementById("fit").onclick = fitAll;
