// The choice of a day. Each day's routes are parsed only when it is shown.
const dayChoice = document.getElementById("day");

// Period 0 is the whole plan, and the days follow.
function showPeriod(at) {
  period = JSON.parse(document.getElementById(`period-${at}`).text);
  routes = period.routes;
  visits = [];
  depots.forEach((depot, node) => Object.assign(depot, { routes: [], label: period.depots[node] ?? depot.closed }));
  for (const route of routes) {
    route.tour.forEach((node, stop) => isDepot(node) || (visits[node] ??= []).push({ route, stop }));
    route.line = route.path ?? route.tour.map((node) => places[node]);
    route.box = boxOf(route.line);
    depots[route.tour[0]].routes.push(route);
  }
  for (const other of period.others) (visits[other.node] ??= []).push(other);
  document.getElementById("totals").replaceChildren(document.getElementById(`totals-${at}`).content.cloneNode(true));
  for (const button of document.querySelectorAll("#totals [data-depot]")) {
    button.onclick = () => select(depots[button.dataset.depot], true);
  }
  listCarrier();
  document.getElementById("print-all").hidden = !routes.length;
  if (timed) drawTimeline();
  select(null);
}

function chooseDay(at) {
  dayChoice.selectedIndex = Math.max(0, Math.min(dayChoice.length - 1, at));
  const height = map.clientHeight;
  showPeriod(dayChoice.selectedIndex);
  if (map.clientHeight !== height) fitAll(); // the timeline came or went
  for (const bar of document.querySelectorAll("#loads g")) {
    bar.classList.toggle("chosen", Number(bar.dataset.period) === dayChoice.selectedIndex);
  }
}

if (dayChoice) {
  dayChoice.onchange = () => chooseDay(dayChoice.selectedIndex);
  document.getElementById("earlier").onclick = () => chooseDay(dayChoice.selectedIndex - 1);
  document.getElementById("later").onclick = () => chooseDay(dayChoice.selectedIndex + 1);
  for (const control of document.querySelectorAll("[data-period]")) {
    control.onclick = () => chooseDay(Number(control.dataset.period));
  }
}
