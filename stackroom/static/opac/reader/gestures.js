// Mouse, wheel and touch on the stage: pan, pinch, swipe and double tap.

const SWIPE = 56; // pixels
const TAP = 8;
const DOUBLE_TAP = 300; // milliseconds
const WHEEL_PAUSE = 250;
const EDGE = 0.15;

/** `turner.aside(1)` turns to the page on the right, and `turner.onward(1)` to the next. Both say if they did. */
export function watchGestures(stage, turner) {
  watchPointers(stage, turner);
  watchWheel(stage, turner);
}

function pointIn(element, event) {
  const { left, top } = element.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top, time: event.timeStamp };
}

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

function watchPointers(stage, turner) {
  const { element, view } = stage;
  const pointers = new Map();
  let drag, lastTap, tapTimer, coasting;

  element.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    cancelAnimationFrame(coasting);
    element.setPointerCapture(event.pointerId);
    const start = pointIn(element, event);
    pointers.set(event.pointerId, start);
    // Only a drag that begins at the page's edge is a swipe, so panning never turns a page by chance.
    const swipes = [-1, 1].filter((side) => event.pointerType !== "mouse" && !view.canMove(side, 0));
    drag = pointers.size === 1 ? { start, swipes, moved: false, vx: 0, vy: 0 } : null;
    stage.pull = 0;
  });

  element.addEventListener("pointermove", (event) => {
    const [was, now] = [pointers.get(event.pointerId), pointIn(element, event)];
    if (!was) return;
    const other = [...pointers.values()].find((point) => point !== was);
    pointers.set(event.pointerId, now);
    const [dx, dy] = [now.x - was.x, now.y - was.y];
    if (other) {
      return stage.change(() => {
        view.move(dx / 2, dy / 2);
        view.zoom(distance(now, other) / (distance(was, other) || 1), (now.x + other.x) / 2, (now.y + other.y) / 2);
      });
    }
    if (drag) {
      const [across, down, time] = [now.x - drag.start.x, now.y - drag.start.y, Math.max(now.time - was.time, 8)];
      Object.assign(drag, { vx: dx / time, vy: dy / time, moved: drag.moved || distance(now, drag.start) > TAP });
      stage.pull = drag.swipes.includes(Math.sign(across)) && Math.abs(across) > 1.5 * Math.abs(down) ? across : 0;
    }
    stage.change(() => stage.pull || view.move(dx, dy));
  });

  function release(event) {
    const last = pointers.get(event.pointerId);
    if (!pointers.delete(event.pointerId)) return;
    const [ended, pull] = [event.type === "pointerup" && drag, stage.pull];
    drag = null;
    stage.pull = 0;
    stage.redraw();
    if (!ended) return;
    if (Math.abs(pull) > SWIPE) turner.aside(-Math.sign(pull));
    else if (!ended.moved) tap(last);
    else if (event.pointerType !== "mouse" && event.timeStamp - last.time < 60) coast(ended.vx, ended.vy, performance.now());
  }
  element.addEventListener("pointerup", release);
  element.addEventListener("pointercancel", release);

  function coast(vx, vy, before) {
    coasting = requestAnimationFrame(() => {
      const now = performance.now();
      const slowing = 0.996 ** (now - before);
      stage.change(() => view.move(vx * (now - before), vy * (now - before)));
      if (Math.hypot(vx, vy) > 0.05 && view.canMove(vx, vy)) coast(vx * slowing, vy * slowing, now);
    });
  }

  function tap(point) {
    clearTimeout(tapTimer);
    const isSecond = lastTap && point.time - lastTap.time < DOUBLE_TAP && distance(point, lastTap) < 4 * TAP;
    lastTap = isSecond ? null : point;
    if (isSecond) return stage.change(() => zoomOnTap(view, point), true);
    // A tap near an edge pans that way, for those who cannot drag.
    const step = (at, room) => (room / 2) * ((at < room * EDGE) - (at > room * (1 - EDGE)));
    const [dx, dy] = [step(point.x, view.stage.width), step(point.y, view.stage.height)];
    if (view.canMove(dx, dy)) tapTimer = setTimeout(() => stage.change(() => view.move(dx, dy), true), DOUBLE_TAP);
  }
}

function zoomOnTap(view, point) {
  if (view.fit || view.scale < 0.99) return view.zoom(2.5, point.x, point.y);
  view.fit = "page";
  view.settle();
}

function watchWheel(stage, turner) {
  const { element, view } = stage;
  let [last, ours, spent] = [-Infinity, false, false];

  function onWheel(event) {
    const unit = [1, 20, view.stage.height][event.deltaMode];
    const [across, down] = [-event.deltaX * unit, -event.deltaY * unit];
    const [dx, dy] = event.shiftKey && !across ? [down, 0] : [across, down];
    const isFresh = event.timeStamp - last > WHEEL_PAUSE;
    last = event.timeStamp;
    if (isFresh) ours = spent = false;
    if (event.ctrlKey || event.metaKey) {
      const { x, y } = pointIn(element, event);
      stage.change(() => view.zoom(Math.exp(Math.max(-30, Math.min(30, dy)) / 100), x, y));
      return event.preventDefault();
    }
    // The window scrolls first, until the stage is in sight.
    const { top, bottom } = element.getBoundingClientRect();
    if (Math.abs(dy) > Math.abs(dx) && (dy < 0 ? bottom > innerHeight + 2 : top < -2)) return;
    if (!spent && view.canMove(dx, dy)) {
      stage.change(() => view.move(dx, dy), Math.abs(dy) >= 50);
      ours = true;
    } else if (isFresh && Math.abs(dy) > Math.abs(dx)) {
      ours = spent = turner.onward(-Math.sign(dy));
    }
    if (ours) event.preventDefault();
  }
  element.addEventListener("wheel", onWheel, { passive: false });
}
