// Counts a loan down, warns before its end, keeps a copy that is in use, and closes the viewer when the loan ends.
// The server says how many seconds are left, and a monotonic clock counts them, so the device's own time never matters.

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const WARNINGS = [MINUTE, 5 * MINUTE];
const UNITS = { day: 86_400, hour: 3600, minute: 60, second: 1 };
const now = () => performance.now();

/** Words for the largest unit and the next, down to the finest that is asked for. */
function inWords(milliseconds, finest) {
  let rest = Math.ceil(milliseconds / SECOND / UNITS[finest]) * UNITS[finest];
  const units = Object.keys(UNITS).filter((unit) => UNITS[unit] <= rest).slice(0, 2);
  const parts = units.flatMap((unit) => {
    const count = Math.floor(rest / UNITS[unit]);
    rest %= UNITS[unit];
    const style = { style: "unit", unit, unitDisplay: "long" };
    return count ? count.toLocaleString(document.documentElement.lang, style) : [];
  });
  return parts.join(" ");
}

function say(element, time) {
  const text = time ? element.dataset.text.replace("{time}", time) : "";
  if (element.textContent !== text) element.textContent = text;
}

/** Returns a function that says whether the patron has used the page since a given moment. */
function watchUse() {
  let touched = 0;
  for (const name of ["pointerdown", "pointermove", "keydown", "wheel", "scroll", "focusin", "blur"]) {
    addEventListener(name, () => (touched = now()), { passive: true, capture: true });
  }
  const playing = () => [...document.querySelectorAll("#viewer :is(audio, video)")].some((media) => !media.paused);
  return (since) => touched > since || playing();
}

function watchLoan(loan) {
  const countdown = loan.querySelector("[role=timer]");
  const warning = document.getElementById("loan-warning");
  const renews = "renews" in loan.dataset;
  const usedSince = watchUse();
  let ends = now() + Number(loan.dataset.seconds) * SECOND;
  let renewed = now();
  let asked = now();
  let offset = Date.now() - now();
  let warned;
  let busy = false;

  const request = (path, method) =>
    fetch(loan.dataset.object + path, { method, cache: "no-store", signal: AbortSignal.timeout(5 * SECOND) });

  // The loan may have been used or returned in another tab, or ended by staff. Asking does not count as use.
  async function ask({ renew }) {
    busy = true;
    asked = now();
    try {
      if (renew) {
        renewed = now();
        await request("", "HEAD");
      }
      const response = await request("/loan", "GET");
      if ([403, 404].includes(response.status)) ends = 0;
      if (response.ok) ends = now() + ((await response.json()).seconds ?? Infinity) * SECOND;
    } catch {
      // With no answer, the count goes on from the last one.
    }
    busy = false;
  }

  function warn(left) {
    const due = WARNINGS.find((threshold) => left <= threshold);
    if (due === warned) return;
    warned = due;
    // In full screen nothing else is seen or heard.
    const fullScreen = document.fullscreenElement;
    if (fullScreen && !fullScreen.matches("video")) fullScreen.append(warning);
    else if (warning.previousElementSibling !== loan) loan.after(warning);
    say(warning, due && inWords(left, left > MINUTE - 5 * SECOND ? "minute" : "second"));
    warning.classList.add("afloat");
    setTimeout(() => warning.classList.remove("afloat"), 15 * SECOND);
  }

  function stop() {
    clearInterval(timer);
    warning.remove();
    loan.hidden = true;
  }

  function end() {
    stop();
    document.getElementById("viewer")?.remove();
    const ended = document.getElementById("loan-ended");
    ended.hidden = false;
    ended.focus();
  }

  async function tick() {
    if (busy) return;
    // The monotonic clock may stand still while a device sleeps.
    const jumped = Math.abs(Date.now() - now() - offset) > 2 * SECOND;
    offset = Date.now() - now();
    const over = now() >= ends;
    if (over && !renews) return end();
    const renew = renews && usedSince(renewed) && now() - renewed > (warned ? 5 * SECOND : MINUTE);
    if (over || jumped || renew || now() - asked > MINUTE) await ask({ renew });
    const left = ends - now();
    if (left <= 0) return end();
    if (left === Infinity) return stop(); // staff have lifted the limit
    warn(left);
    say(countdown, (warned || !renews) && inWords(left, warned ? "second" : "minute"));
  }

  const timer = setInterval(tick, SECOND);
  document.addEventListener("visibilitychange", () => (asked = -Infinity));
  tick();
}

const loan = document.querySelector(".loan");
if (loan) watchLoan(loan);
