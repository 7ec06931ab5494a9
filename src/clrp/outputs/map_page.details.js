// What is selected, as a table beside the map, and the routes as a timeline below it.
const details = document.getElementById("details");
const timeline = document.getElementById("timeline");
const timed = Boolean(timeline);
const MOST_LISTED = 500;
const MOST_COLUMNS_BESIDE_A_NOTE = 4;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) made.append(child);
  return made;
}

function clock(minutes) {
  const whole = Math.round(minutes);
  return [Math.floor(whole / 60), whole % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

// The first `words` columns are text, and the others numbers. `notes` go with each row's last text.
function table(headers, rows, { words = 1, notes = [] } = {}) {
  const cells = (tag, texts) => texts.map((text, at) => element(tag, { className: at < words ? "" : "number" }, text));
  const lines = rows.flatMap((texts, at) => {
    const row = element("tr", {}, cells("td", texts));
    if (!notes[at]) return row;
    const note = element("small", {}, notes[at]);
    if (headers.length <= MOST_COLUMNS_BESIDE_A_NOTE) {
      row.cells[words - 1].append(note);
      return row;
    }
    const wide = element("td", { colSpan: headers.length - words + 1 }, note);
    return [row, element("tr", { className: "below" }, cells("td", Array(words - 1).fill("")), wide)];
  });
  return element("table", {}, element("thead", {}, element("tr", {}, cells("th", headers))), element("tbody", {}, lines));
}

const link = (text, target) => element("button", { className: "link", onclick: () => select(target, true) }, text);

const addressesOf = ({ tour }) => tour.map((node, at) => (at && isDepot(node) ? "" : about[node]));

// Further measures go below the main one, in brackets.
const stacked = (main, further) => [main, ...further.map((text) => `(${text})`)].join("\n");

// Headers and rows.
function stopsOf(route, withLinks) {
  const kinds = Object.entries({ demand: "Deliver", pickup: "Pick up", load: "On board" }).filter(([key]) => route[key]);
  const rows = route.tour.map((node, at) => {
    const last = at === route.tour.length - 1;
    const reload = isDepot(node) && at > 0 && !last;
    const name = isDepot(node) && withLinks ? link(ids[node], depots[node]) : ids[node];
    const loads = kinds.map(([key]) => {
      if (isDepot(node) && key !== "load") return "";
      return stacked(route[key][at], measures.map((measure) => route[`${key}_${measure}`][at]));
    });
    const cells = [reload ? element("b", {}, "Reload at ", name) : name, ...loads];
    if (!timed) return cells;
    const window = [route.earliest[at], route.latest[at]].map((time) => (time === null ? "" : clock(time)));
    const [arrival, departure] = [route.arrival[at], route.departure[at]].map(clock);
    const time = isDepot(node) && arrival !== departure ? `${arrival}–${departure}` : arrival;
    return [...cells, time, Math.round(route.wait[at]) || "", window.some(Boolean) ? window.join("–") : ""];
  });
  return [["Stop", ...kinds.map(([, header]) => stacked(header, measures)), ...(timed ? ["Time", "Wait", "Window"] : [])], rows];
}

function routesOf(depot) {
  const rows = depot.routes.map((route) => {
    const times = timed ? [`${clock(route.arrival[0])}–${clock(route.arrival.at(-1))}`] : [];
    return [link(`Route ${route.number}`, route), route.tour.filter((node) => !isDepot(node)).length, ...route.summary, ...times];
  });
  return rows.length ? table(["Route", "Stops", "Load", "Cost", ...(timed ? ["Time"] : [])], rows) : "";
}

function listCarrier() {
  const left = period.others.filter(({ cells }) => cells);
  const rows = left.slice(0, MOST_LISTED).map(({ node, cells }) => [ids[node], ...cells]);
  const notes = left.map(({ node }) => about[node]);
  const more = left.length > MOST_LISTED ? `The workbook lists the other ${left.length - MOST_LISTED}.` : "";
  document.getElementById("carrier")?.append(table(["Customer", ...period.carrierHeaders], rows, { notes }), more);
}

// A route, a depot, or null.
function select(target, bringIntoView = false) {
  selected = target ? target.routes ?? [target] : [];
  details.hidden = !target;
  if (target) {
    const [title, ...facts] = target.label.split("\n");
    const close = element("button", { className: "link close", onclick: () => select(null) }, "Close");
    const rows = target.routes ? routesOf(target) : table(...stopsOf(target, true), { notes: addressesOf(target) });
    const words = target.routes ? "Print a sheet for each route" : "Print this route";
    const printer = element("button", { className: "link print", onclick: () => printSheets(selected) }, words);
    const text = element("p", {}, [...facts, target.costs].filter(Boolean).join("\n"));
    details.replaceChildren(close, element("h2", {}, title), text, selected.length ? printer : "", rows);
    details.scrollIntoView({ block: "nearest" });
  }
  prepareSheets(target?.tour ? [target] : []);
  for (const route of timed ? routes : []) route.row.classList.toggle("chosen", selected.includes(route));
  selected[0]?.row?.scrollIntoView({ block: "nearest" });
  if (bringIntoView && selected.length) fit(selected.flatMap((route) => route.line));
  else zoom(1);
}

const reloadsOf = ({ tour }) => [...tour.keys()].slice(1, -1).filter((at) => isDepot(tour[at]));

function drawTimeline() {
  timeline.replaceChildren();
  timeline.hidden = !routes.length;
  if (timeline.hidden) return;
  const times = routes.flatMap((route) => [route.arrival[0], route.arrival.at(-1), ...(route.shift ?? [])]).filter((time) => time !== null);
  const start = times.reduce((first, time) => Math.min(first, time));
  const span = times.reduce((last, time) => Math.max(last, time)) - start || 1;
  const along = (time) => `${(100 * (time - start)) / span}%`;
  const step = [5, 15, 30, 60, 120, 240, 720].find((minutes) => span <= 12 * minutes) ?? 1440 * Math.ceil(span / 14400);
  const axis = element("div", { className: "bar" });
  for (let time = Math.ceil(start / step) * step; time < start + 0.94 * span; time += step) {
    axis.append(element("span", { style: `left: ${along(time)}` }, clock(time)));
  }
  const shown = { loading: routes.some((route) => route.departure[0] > route.arrival[0]), shift: routes.some((route) => route.shift) };
  const keys = Object.entries(activities).filter(([activity]) => shown[activity] ?? true).map(([activity, colour]) =>
    element("span", { className: "key" }, element("span", { className: "swatch", style: `background: ${colour}` }), activity));
  if (routes.some((route) => reloadsOf(route).length)) keys.push(element("span", { className: "key" }, "▾ reload"));
  timeline.append(element("div", { className: "row axis" }, element("span", {}, keys), axis));
  // One gradient for each route, since an element for each stop would be too many.
  const gradient = (from, bands) => `linear-gradient(90deg, transparent ${along(from)}, ${bands}, transparent 0)`;
  const band = (activity, until) => `${activities[activity]} 0 ${along(until)}`;
  for (const route of routes) {
    const bands = route.arrival.flatMap((arrival, at) => [
      band("driving", arrival),
      band("waiting", arrival + route.wait[at]),
      band(isDepot(route.tour[at]) ? "loading" : "service", route.departure[at]),
    ]);
    const layers = [`${gradient(route.arrival[0], bands)} center / 100% 75% no-repeat`];
    if (route.shift) layers.push(gradient(route.shift[0] ?? start, band("shift", route.shift[1] ?? start + span)));
    const marks = reloadsOf(route).map((at) => element("i", { style: `left: ${along(route.arrival[at])}` }));
    const bar = element("div", { className: "bar", style: `background: ${layers}` }, marks);
    const name = element("span", {}, route.label.split("\n")[0]);
    route.row = element("div", { className: "row", title: route.label, onclick: () => select(route, true) }, name, bar);
    timeline.append(route.row);
  }
}

addEventListener("keydown", (event) => event.key === "Escape" && select(null));
