// What is selected, as a table beside the map, and the routes as a timeline below it.
const details = document.getElementById("details");
const timeline = document.getElementById("timeline");
const timed = Boolean(timeline);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) made.append(child);
  return made;
}

function clock(minutes) {
  const whole = Math.round(minutes);
  return [Math.floor(whole / 60), whole % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function table(headers, rows) {
  const cells = (tag, texts) => texts.map((text, at) => element(tag, { className: at ? "number" : "" }, text));
  const lines = rows.map((texts) => element("tr", {}, cells("td", texts)));
  return element("table", {}, element("thead", {}, element("tr", {}, cells("th", headers))), element("tbody", {}, lines));
}

const link = (text, target) => element("button", { className: "link", onclick: () => select(target, true) }, text);

function stopsOf(route) {
  const last = route.tour.length - 1;
  const rows = route.tour.map((node, at) => {
    const ends = at === 0 || at === last;
    const cells = [ends ? link(ids[node], depots[node]) : ids[node], ends ? "" : route.demand[at]];
    if (!timed) return cells;
    const window = [route.earliest[at], route.latest[at]].map((time) => (time === null ? "" : clock(time)));
    const wait = Math.round(route.wait[at]) || "";
    return [...cells, clock(route.arrival[at]), wait, window.some(Boolean) ? window.join("–") : ""];
  });
  return table(["Stop", "Load", ...(timed ? ["Time", "Wait", "Window"] : [])], rows);
}

function routesOf(depot) {
  const rows = depot.routes.map((route) => {
    const times = timed ? [`${clock(route.departure[0])}–${clock(route.arrival.at(-1))}`] : [];
    return [link(`Route ${route.number}`, route), route.tour.length - 2, ...route.summary, ...times];
  });
  return rows.length ? table(["Route", "Stops", "Load", "Cost", ...(timed ? ["Time"] : [])], rows) : "";
}

// A route, a depot, or null.
function select(target, bringIntoView = false) {
  selected = target ? target.routes ?? [target] : [];
  details.hidden = !target;
  if (target) {
    const [title, ...facts] = target.label.split("\n");
    const close = element("button", { className: "link close", onclick: () => select(null) }, "Close");
    const rows = target.routes ? routesOf(target) : stopsOf(target);
    details.replaceChildren(close, element("h2", {}, title), element("p", {}, facts.join("\n")), rows);
    details.scrollIntoView({ block: "nearest" });
  }
  for (const route of timed ? routes : []) route.row.classList.toggle("chosen", selected.includes(route));
  selected[0]?.row?.scrollIntoView({ block: "nearest" });
  if (bringIntoView && selected.length) fit(selected.flatMap((route) => route.line));
  else zoom(1);
}

function drawTimeline() {
  const start = routes.reduce((first, route) => Math.min(first, route.departure[0]), Infinity);
  const span = routes.reduce((last, route) => Math.max(last, route.arrival.at(-1)), 0) - start || 1;
  const along = (time) => `${(100 * (time - start)) / span}%`;
  const step = [5, 15, 30, 60, 120, 240, 720].find((minutes) => span <= 12 * minutes) ?? 1440 * Math.ceil(span / 14400);
  const axis = element("div", { className: "bar" });
  for (let time = Math.ceil(start / step) * step; time < start + 0.97 * span; time += step) {
    axis.append(element("span", { style: `left: ${along(time)}` }, clock(time)));
  }
  const keys = Object.entries(activities).map(([activity, colour]) => [
    element("span", { className: "swatch", style: `background: ${colour}` }), `${activity} `]);
  timeline.append(element("div", { className: "row axis" }, element("span", {}, keys.flat()), axis));
  // One gradient for each route, since an element for each stop would be too many.
  for (const route of routes) {
    const bands = [`transparent ${along(route.departure[0])}`];
    route.arrival.forEach((arrival, at) => {
      const ends = [arrival, arrival + route.wait[at], route.departure[at]];
      if (at) Object.values(activities).forEach((colour, kind) => bands.push(`${colour} 0 ${along(ends[kind])}`));
    });
    const bar = element("div", { className: "bar", style: `background: linear-gradient(90deg, ${bands}, transparent 0)` });
    const name = element("span", {}, route.label.split("\n")[0]);
    route.row = element("div", { className: "row", title: route.label, onclick: () => select(route, true) }, name, bar);
    timeline.append(route.row);
  }
}

for (const button of document.querySelectorAll("[data-depot]")) {
  button.onclick = () => select(depots[button.dataset.depot], true);
}
addEventListener("keydown", (event) => event.key === "Escape" && select(null));
if (timed) drawTimeline();
