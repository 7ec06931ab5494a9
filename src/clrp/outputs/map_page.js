const map = document.getElementById("map");
const tip = document.getElementById("tip");
const view = map.viewBox.baseVal;
const whole = { x: view.x, y: view.y, width: view.width, height: view.height };
const REACH_PIXELS = 9;
const marks = [...map.querySelectorAll(".depot, .customer")].map((element) => {
  const place = element.getAttribute("transform") ?? element.getAttribute("d");
  const [x, y] = place.match(/-?[\d.]+/g).map(Number);
  return { element, x, y };
});
let grabbed = null;

const unitsPerPixel = () => 1 / map.getScreenCTM().a;
const onMap = (event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

function show(box) {
  Object.assign(view, box);
  for (const text of map.querySelectorAll("text")) {
    text.setAttribute("transform", `scale(${unitsPerPixel()})`);
  }
}

function zoom(wanted, about = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
  const width = Math.min(4 * whole.width, Math.max(whole.width / 5000, view.width * wanted));
  const factor = width / view.width;
  show({
    x: about.x + (view.x - about.x) * factor,
    y: about.y + (view.y - about.y) * factor,
    width,
    height: view.height * factor,
  });
}

// The nearest mark within reach, with all that share its point; or else the route pointed at.
function under(event) {
  const { x, y } = onMap(event);
  const away = (mark) => Math.hypot(mark.x - x, mark.y - y);
  const near = marks.filter((mark) => away(mark) < REACH_PIXELS * unitsPerPixel());
  const least = Math.min(...near.map(away));
  const found = near.filter((mark) => away(mark) === least).map((mark) => mark.element);
  return found.length ? found : [event.target.closest("[data-label]")].filter(Boolean);
}

function name(event) {
  const found = under(event);
  map.querySelector(".lit")?.classList.remove("lit");
  tip.hidden = found.length === 0;
  if (tip.hidden) return;
  document.getElementById(`route-${found[0].dataset.route}`)?.classList.add("lit");
  const labels = found.slice(0, 4).map((element) => element.dataset.label);
  if (found.length > 4) labels.push(`and ${found.length - 4} more here`);
  tip.textContent = labels.join("\n\n");
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.05 : 0.002)), onMap(event));
}, { passive: false });
map.addEventListener("pointerdown", (event) => {
  grabbed = onMap(event);
  name(event);
});
map.addEventListener("pointermove", (event) => {
  if (!grabbed) return name(event);
  const now = onMap(event);
  view.x += grabbed.x - now.x;
  view.y += grabbed.y - now.y;
});
map.addEventListener("mouseleave", () => { tip.hidden = true; });
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => { grabbed = null; });
addEventListener("resize", () => show({}));
document.getElementById("in").onclick = () => zoom(0.5);
document.getElementById("out").onclick = () => zoom(2);
document.getElementById("fit").onclick = () => show(whole);
show(whole);
