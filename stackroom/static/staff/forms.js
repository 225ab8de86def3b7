// Small comforts on the staff forms. Every form works without them.

const PAUSE_MS = 150;

/** Offer what is in scope as one types. In a list, the part after the last semicolon is completed. */
function suggest(input) {
  const list = Object.assign(document.createElement("datalist"), { id: `${input.id}_suggestions` });
  input.after(list);
  input.setAttribute("list", list.id);
  let timer;
  async function refresh() {
    const typed = input.value;
    const before = "several" in input.dataset ? typed.match(/^(.*;\s*)?/)[0] : "";
    const query = new URLSearchParams({ term: typed.slice(before.length) });
    const response = await fetch(`${input.dataset.suggest}?${query}`, { redirect: "error" }).catch(() => null);
    if (!response?.ok) return;
    const { results } = await response.json();
    if (input.value !== typed) return;
    // A browser offers only the options whose value or label holds the typed text, accents and all.
    const shown = (value, label) => `${value} ${label}`.toLowerCase().includes(typed.toLowerCase());
    list.replaceChildren(
      ...results.map(({ value, label }) => new Option(shown(before + value, label) ? label : `${label} (${typed})`, before + value)),
    );
  }
  for (const event of ["focus", "input"]) {
    input.addEventListener(event, () => {
      clearTimeout(timer);
      timer = setTimeout(refresh, PAUSE_MS);
    });
  }
}

/** While a named set is chosen, the conditions are the set's, so the form's own are put away. */
function followSet(select) {
  const others = [...select.closest(".fields").children].filter((field) => !field.contains(select));
  function show() {
    for (const field of others) field.hidden = field.querySelector("input").disabled = Boolean(select.value);
  }
  select.addEventListener("change", show);
  if (!select.hasAttribute("aria-invalid")) show();
}

// A half-typed date would be sent as no date, so the browser checks it. It can only point at what is unfolded.
document.addEventListener("invalid", (event) => event.target.closest("details")?.setAttribute("open", ""), true);
document.querySelectorAll("[data-suggest]").forEach(suggest);
document.querySelectorAll(".section-rights select[name=rights]").forEach(followSet);
for (const box of document.querySelectorAll("[data-select]")) box.addEventListener("focus", () => box.select());
for (const form of document.querySelectorAll("[data-busy]")) {
  form.addEventListener("submit", () => (form.querySelector("[role=status]").textContent = form.dataset.busy));
}
