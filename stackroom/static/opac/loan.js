// Keeps a borrowed copy while it is in use, and closes the viewer when the loan ends.

const MINUTE = 60_000;
const IDLE = 15 * MINUTE;
const viewer = document.getElementById("viewer");
const media = viewer?.querySelector("audio, video");

function watchLoan(loan) {
  let ends = Date.now() + Number(loan.dataset.seconds) * 1000;
  let touched = 0;
  let renewed = Date.now();
  for (const name of ["pointerdown", "pointermove", "keydown", "scroll", "blur"]) {
    addEventListener(name, () => (touched = Date.now()), { passive: true });
  }

  // A page cannot see into the browser's PDF viewer, so having its focus counts as reading, for an hour.
  const inDocument = () =>
    document.activeElement?.matches("iframe") && document.hasFocus() && Date.now() - touched < 60 * MINUTE;
  const inUse = () => touched > renewed || (media && !media.paused) || inDocument();

  const timer = setInterval(async () => {
    if (Date.now() >= ends) {
      clearInterval(timer);
      viewer?.remove();
      loan.hidden = true;
      document.getElementById("loan-ended").hidden = false;
    } else if ("renews" in loan.dataset && Date.now() - renewed > MINUTE && inUse()) {
      renewed = Date.now();
      const response = await fetch(location.pathname, { method: "HEAD" }).catch(() => null);
      if (response?.ok) ends = renewed + IDLE;
    }
  }, 1000);
}

const loan = document.querySelector(".loan");
if (loan) watchLoan(loan);
