// A canvas, since a browser cannot move an element for each of 100,000 customers.
// `places`, `ids` and `about` list the depots and then the customers. A route's `tour` indexes them.
const { places, world, ids, about, depots, activities, measures } = JSON.parse(document.getElementById("plan").text);
const [map, highlight, tip] = ["map", "highlight", "tip"].map((id) => document.getElementById(id));
const SIZE = 1000;
const REACH_PIXELS = 9;
const MOST_NAMES = 60;
const MOST_DOTS = 15000;
const SIDES = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]];
const isDepot = (node) => node < depots.length;
let period = null; // the whole plan or one day
let routes = [];
let visits = []; // for each customer: its stops on `routes`, or its entry in `period.others`
let nameBoxes = [];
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
  pen.lineWidth = radius / 2;
  pen.strokeStyle = "#222";
  for (const node of nodes) {
    const [x, y] = pixel(places[node]);
    const [{ route, depot = route?.tour[0] }] = visits[node];
    pen.beginPath();
    if (depot === null) {
      // A cross for the carrier.
      for (const slant of [radius, -radius]) {
        pen.moveTo(x - radius, y - slant);
        pen.lineTo(x + radius, y + slant);
      }
      pen.stroke();
    } else {
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fillStyle = depots[depot].colour;
      pen.fill();
    }
  }
}

function drawDepots(pen, nodes, customers) {
  const size = Math.max(3, Math.min(15, 150 / Math.sqrt(nodes.length)));
  const open = nodes.filter((node) => depots[node].colour);
  const closed = nodes.filter((node) => !depots[node].colour);
  pen.lineWidth = size / 8;
  for (const node of [...closed, ...open]) {
    const { colour } = depots[node];
    const [x, y] = pixel(places[node]);
    const side = colour ? size : 0.7 * size;
    [pen.fillStyle, pen.strokeStyle] = colour ? [colour, "black"] : ["white", "#777"];
    pen.fillRect(x - side / 2, y - side / 2, side, side);
    pen.strokeRect(x - side / 2, y - side / 2, side, side);
  }
  drawNames(pen, [[...open, ...closed], open, []].find((named) => named.length <= MOST_NAMES), customers);
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const around = ([x, y], across, up) => ({ left: x - across, right: x + across, top: y - up, bottom: y + up });
const within = (value, margin, extent) => Math.max(margin, Math.min(extent - margin, value));

// Each name takes a free side of its depot, inside the map. A closed depot's is left out if it finds none.
function drawNames(pen, nodes, customers) {
  const { offsetLeft: left, offsetTop: top, offsetHeight } = document.getElementById("buttons");
  const taken = [{ left, top, right: Infinity, bottom: top + offsetHeight }];
  taken.push(...nodes.map((node) => around(pixel(places[node]), 7, 7)));
  const dots = customers.length > MOST_DOTS / 30 ? [] : customers.map((node) => around(pixel(places[node]), 3, 3));
  const clashes = (box, others = taken) => others.filter((other) => overlap(box, other)).length;
  Object.assign(pen, { strokeStyle: "white", lineWidth: 4, textAlign: "center", textBaseline: "middle" });
  nameBoxes = [];
  for (const node of nodes) {
    const open = depots[node].colour;
    pen.font = `${open ? "600 15px" : "13px"} ${getComputedStyle(map).fontFamily}`;
    const [x, y] = pixel(places[node]);
    const half = Math.min(pen.measureText(ids[node]).width + 4, map.clientWidth) / 2;
    const options = [8, 26].flatMap((gap) => SIDES.map(([across, down]) => {
      const at = [within(x + across * (half + gap), half, map.clientWidth), within(y + down * (9 + gap), 9, map.clientHeight)];
      const box = around(at, half, 9);
      // First clear of other names, then near its depot, and then over the fewest customers.
      return { at, ...box, rank: (100 * clashes(box) + gap) * MOST_DOTS + clashes(box, dots) };
    }));
    const box = options.reduce((best, option) => (option.rank < best.rank ? option : best));
    if (!open && clashes(box)) continue;
    taken.push(box);
    nameBoxes.push(box);
    pen.fillStyle = open ? "#222" : "#666";
    pen.strokeText(ids[node], ...box.at, 2 * half);
    pen.fillText(ids[node], ...box.at, 2 * half);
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
  const customers = shown.filter((node) => visits[node]);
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
  drawCustomers(pen, customers.filter((node) => !(crowded && visits[node][0].route)));
  drawDepots(pen, shown.filter(isDepot), customers);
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

function zoom(factor, pivot = middle()) {
  show(onMap(pivot), pivot, Math.max(0.1, Math.min(5000, view.scale * factor)));
}

function distanceToLeg([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(ax + along * dx - x, ay + along * dy - y);
}

function describe(node) {
  if (isDepot(node)) return [{ target: depots[node], label: depots[node].label }];
  const title = [`Customer ${ids[node]}`, about[node]].filter(Boolean).join("\n");
  return visits[node].map(({ route, stop, facts }) => {
    if (!route) return { target: null, label: `${title}\n${facts}` };
    const time = route.arrival ? `, at ${clock(route.arrival[stop])}` : "";
    const visit = `stop ${stop} on route ${route.number} from ${ids[route.tour[0]]}${time}`;
    const pickup = route.pickup?.[stop] ? `, pick-up ${route.pickup[stop]}` : "";
    return { target: route, label: `${title}\ndemand ${route.demand[stop]}${pickup}\n${visit}` };
  });
}

// The nearest site within reach, with all that share its point; or else the nearest route.
function under([x, y]) {
  let least = REACH_PIXELS / view.scale;
  let nodes = [];
  places.forEach((place, node) => {
    if (!isDepot(node) && !visits[node]) return;
    const away = Math.hypot(place[0] - x, place[1] - y);
    if (away < least) [least, nodes] = [away, []];
    if (away === least) nodes.push(node);
  });
  // The sizes of a site share a point, and a click means the one that is open.
  nodes.sort((a, b) => Boolean(depots[a]?.closed) - Boolean(depots[b]?.closed));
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
  if (found[0].target?.line) drawRoute(pen, found[0].target, 4);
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
