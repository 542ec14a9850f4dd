// The clock. The slider counts busy seconds only, so it skips the times when nothing happens.

const SPEEDS = [10, 30, 60, 120, 300, 1000, 3000];
const slider = byId("slider");
const spanOffsets = offsets(spans.starts.map((start, k) => spans.ends[k] - start + 1));
const busySeconds = spanOffsets.at(-1) - 1;
let position = 0;

function moveTo(seconds) {
  position = clamp(seconds, 0, busySeconds);
  const span = lastAtMost(spanOffsets, position);
  const time = spans.starts[span] + position - spanOffsets[span];
  slider.value = position;
  slider.style.setProperty("--played", `${(100 * position) / busySeconds}%`);
  slider.setAttribute("aria-valuetext", `${dateText(time)} ${clockText(time)}`);
  byId("clock").textContent = clockText(time);
  byId("date").textContent = dateText(time);
  change("time", time);
}

/** Go to a moment, or to the next busy one. */
function seek(time) {
  const span = Math.max(0, lastAtMost(spans.starts, time));
  moveTo(Math.min(spanOffsets[span] + time - spans.starts[span], spanOffsets[span + 1]));
}

/** A moment when the most riders are under way, or else when one is waiting. */
function busiestMoment() {
  const [pickups, dropoffs] = [riders.pickup, riders.dropoff].map((times) =>
    times.filter(Number.isFinite).sort(),
  );
  let [best, most] = [spans.starts[0], 0];
  pickups.forEach((time, k) => {
    const riding = k - lastAtMost(dropoffs, time);
    if (riding > most) [best, most] = [time, riding];
  });
  return best;
}

function startPlayback() {
  const [button, speed] = [byId("play"), byId("speed")];
  const usual = SPEEDS.find((factor) => factor < 300 && busySeconds / factor <= 180) ?? 300;
  speed.append(
    ...SPEEDS.map((factor) => new Option(`${factor}\u00d7`, factor, false, factor === usual)),
  );
  if (!spans.starts.length) {
    button.disabled = slider.disabled = speed.disabled = true;
    return;
  }
  let frame = 0;
  const setPlaying = (playing) => {
    cancelAnimationFrame(frame);
    button.classList.toggle("playing", playing);
    button.setAttribute("aria-label", playing ? "Pause" : "Play");
    if (playing) frame = requestAnimationFrame((now) => step(now, now));
  };
  const step = (before, now) => {
    moveTo(position + (Math.min(now - before, 500) / 1000) * speed.value);
    if (position >= busySeconds) return setPlaying(false);
    frame = requestAnimationFrame((next) => step(now, next));
  };
  button.addEventListener("click", () => {
    if (position >= busySeconds) moveTo(0);
    setPlaying(!button.classList.contains("playing"));
  });
  slider.max = busySeconds;
  slider.addEventListener("input", () => moveTo(Number(slider.value)));
  slider.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    moveTo(position + direction * speed.value);
  });
  seek(busiestMoment());
}
