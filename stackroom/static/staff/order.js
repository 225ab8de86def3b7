// Reorders a record's objects by dragging or by keyboard. Without it, staff type the places.

const form = document.querySelector("#order");
const list = form.querySelector("ol");
const EDGE = 90; // pixels from the window's top or bottom at which a drag scrolls it
const KEYS = { ArrowUp: (at) => at - 1, ArrowDown: (at) => at + 1, Home: () => 0, End: () => Infinity };

const rows = () => [...list.children];

/** The others are moved round the row, which would lose the focus and the pointer if it were moved itself. */
function place(row, wanted) {
  const all = rows();
  const [from, to] = [all.indexOf(row), Math.max(0, Math.min(wanted, all.length - 1))];
  if (to < from) row.after(...all.slice(to, from));
  else row.before(...all.slice(from + 1, to + 1));
  rows().forEach((each, at) => (each.querySelector("input").value = at + 1));
  if (to === from) return;
  const said = { name: row.querySelector("small").textContent, place: to + 1, count: all.length };
  form.querySelector("[role=status]").textContent = form.dataset.moved.replace(/{(\w+)}/g, (_, key) => said[key]);
}

function drag(row, handle, start) {
  let y = start.clientY;
  let begun = false; // a mere click moves nothing
  const over = new AbortController();
  function follow() {
    if (!(begun ||= Math.abs(y - start.clientY) > 4)) return;
    scrollBy(0, (Math.min(0, y - EDGE) + Math.max(0, y - innerHeight + EDGE)) / 4);
    const boxes = rows().filter((each) => each !== row).map((each) => each.getBoundingClientRect());
    place(row, boxes.filter((box) => box.top + box.height / 2 < y).length);
  }
  const timer = setInterval(follow, 30);
  function drop() {
    clearInterval(timer);
    over.abort();
    row.classList.remove("dragged");
  }
  handle.setPointerCapture(start.pointerId);
  row.classList.add("dragged");
  handle.addEventListener("pointermove", (event) => ((y = event.clientY), follow()), { signal: over.signal });
  handle.addEventListener("lostpointercapture", drop, { signal: over.signal });
}

for (const handle of list.querySelectorAll(".handle")) {
  const row = handle.closest("li");
  const number = row.querySelector("input");
  handle.hidden = false;
  handle.addEventListener("pointerdown", (event) => event.button === 0 && drag(row, handle, event));
  handle.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    place(row, KEYS[event.key](rows().indexOf(row)));
    row.scrollIntoView({ block: "nearest" });
  });
  number.addEventListener("change", () => place(row, number.value ? Math.round(number.value) - 1 : rows().indexOf(row)));
}
document.querySelector("#how").hidden = false;
