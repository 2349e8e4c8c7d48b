// The playhead and the controls. They belong to this tab alone.

const part = (id) => document.getElementById(id);
const start = JSON.parse(part("start").textContent);
const source = start.recordings ? fromRecordings(start) : fromServer;
const queries = [];
let {playing, revealed} = start;
let recording = null, frame = 0, speed = 1, due = 0, notice = "", held = null;
let chosen = "";  // The name of the slider that is bold, and that the keys move.
let wake = () => {};

const last = () => recording.places.length - 1;

function write(id, text) {
  if (part(id).textContent !== text) part(id).textContent = text;
}

function seek(wanted) {
  [frame, playing] = [Math.min(Math.max(wanted, 0), last()), false];
}

function changeSpeed(steps) {
  speed = start.speeds[start.speeds.indexOf(speed) + steps] ?? speed;
}

const sliderInput = (name) => part(`slider-${name}`)?.control;
const fits = () => document.documentElement.scrollHeight <= document.documentElement.clientHeight;

function slide(name, to) {
  if (queries.at(-1)?.slide === name) queries.pop();  // Of a drag, only the latest place matters.
  queries.push({slide: name, to});
  chosen = name;
}

function nudge(steps) {
  const input = sliderInput(chosen);
  if (!input) return;
  input.stepUp(steps);
  slide(chosen, input.valueAsNumber);
}

const actions = {
  play() {
    if (frame === last() && !playing) frame = 0;
    [playing, due] = [!playing, 0];
  },
  back: () => seek(frame - 1),
  step: () => seek(frame + 1),
  slower: () => changeSpeed(-1),
  faster: () => changeSpeed(1),
  reveal() { revealed = !revealed; },
};

function act(action) {
  if (!recording) return;
  notice = "";
  action();
  wake();
}

// Keeps one child for each item, so that a control is not replaced under the pointer or the focus.
function keepInStep(parent, ids, make) {
  if ([...parent.children].map((child) => child.id).join() === ids.join()) return;
  const focused = document.activeElement.closest("[id]")?.id;
  parent.replaceChildren(...ids.map((id, i) => Object.assign(make(i), {id})));
  if (ids.includes(focused)) (part(focused).control ?? part(focused)).focus();
}

function newButton(i) {
  const {action, key} = recording.buttons[i];
  const onclick = () => act(() => queries.push({press: action}));
  const button = element("button", {onclick, ariaKeyShortcuts: key});
  button.dataset.key = key;
  return button;
}

function newSlider(i) {
  const value = element("span"), input = element("input", {type: "range", min: 0});
  const {name} = recording.sliders[i], send = () => act(() => slide(name, input.valueAsNumber));
  input.onfocus = input.onpointerdown = () => { chosen = name; wake(); };
  input.oninput = () => {
    value.textContent = recording.sliders[i].labels[input.value];
    if (start.recordings) send();  // Saved runs are there at once; new ones wait for the drop.
  };
  input.onchange = send;
  return element("label", {}, value, input, element("small"));
}

function showControls() {
  write("play", playing ? "Pause" : "Play");
  write("reveal", revealed ? "Hide truth" : "Reveal truth");
  write("speed", `${speed}×`);
  const ariaValueText = part("clock").textContent;
  Object.assign(part("scrubber"), {max: last(), value: frame, ariaValueText});
  keepInStep(part("buttons"), recording.buttons.map((each) => each.action), newButton);
  for (const {action, label} of recording.buttons) write(action, label);
  if (queries.length) return;
  keepInStep(part("sliders"), recording.sliders.map((each) => `slider-${each.name}`), newSlider);
  if (!sliderInput(chosen)) chosen = recording.sliders[0]?.name ?? "";
  const forSliders = chosen ? [`${fits() ? "↑ ↓" : "Tab"} choose a slider`, "[ ] move it"] : [];
  const fullScreen = document.fullscreenEnabled ? ["f full screen"] : [];
  write("keys", `Keys: ${["Home/End jump", "− + speed", ...forSliders, ...fullScreen].join(" · ")}.`);
  recording.sliders.forEach(({name, about, labels, position, outside}, i) => {
    const label = part("sliders").children[i], [value, input, small] = label.children;
    label.classList.toggle("outside", Boolean(outside));
    label.classList.toggle("chosen", name === chosen);
    label.title = input.ariaLabel = small.textContent = about;
    if (held === input) return;
    Object.assign(input, {max: labels.length - 1, value: position, ariaValueText: labels[position]});
    value.textContent = labels[position];
  });
}

function show() {
  const {clock, readout, regret, truths} = recording.frames[recording.frame];
  const {subtitle, caption, panels} = truths[Number(revealed)], [measured, bound] = recording.claim;
  const {title, guide, meaning} = recording, warning = `${recording.warning} ${notice}`.trim();
  const settingsAt = () => part("settings").getBoundingClientRect().top, before = settingsAt();
  const texts = {title, guide, meaning, warning, measured, bound, clock, readout, caption};
  for (const [id, text] of Object.entries({...texts, subtitle: recording.pool[subtitle]})) write(id, text);
  // The one piece of markup in a recording: outlines that we typeset, with their label escaped.
  if (part("formula").shown !== recording.formula) {
    Object.assign(part("formula"), {innerHTML: recording.formula, shown: recording.formula});
  }
  part("caption").ariaLive = playing ? "off" : "polite";
  part("state").hidden = !panels.length;
  showControls();
  const plots = [...layOut(part("panels"), panels, recording), ...layOut(part("regret"), regret, recording)];
  for (const draw of plots) draw();
  // A banner that comes or goes must not move the button from under the finger.
  if (scrollY > 0 && before < innerHeight) scrollBy(0, settingsAt() - before);
}

function advance(seconds) {
  due += Math.min(seconds, 0.25) * speed;  // A stall does not make the animation jump.
  while (frame < last() && due >= recording.seconds[frame]) due -= recording.seconds[frame++];
  playing = frame < last();
}

async function fetchFrame() {
  const query = {session: recording?.session ?? 0, frame, ...queries.shift()};
  const slow = setTimeout(() => document.body.classList.add("working"), 400);
  recording = await source(query).finally(() => clearTimeout(slow));
  document.body.classList.remove("working");
  // The playhead may have been moved meanwhile.
  frame = frame === query.frame ? recording.frame : Math.min(frame, last());
  notice = recording.notice || notice;
}

async function run() {
  for (let clock = performance.now(), woken = true; ;) {
    const now = performance.now();
    if (recording && playing) advance((now - clock) / 1000);
    clock = now;
    const stale = () => !recording || queries.length || frame !== recording.frame;
    if (stale() || (recording.gathering && !playing)) {
      await fetchFrame();
      show();
    } else if (woken) show();
    woken = stale() || await new Promise((resume) => {
      wake = () => resume(true);
      if (playing || recording.gathering) setTimeout(resume, playing ? 16 : 300);
    });
  }
}

const keys = {
  " ": actions.play, ArrowLeft: actions.back, ArrowRight: actions.step, r: actions.reveal,
  "-": actions.slower, "+": actions.faster, "=": actions.faster,
  Home: () => seek(0), End: () => seek(last()), "[": () => nudge(-1), "]": () => nudge(1),
  f: () => document.fullscreenEnabled &&
    (document.fullscreenElement ? document.exitFullscreen() : document.body.parentNode.requestFullscreen()),
};
const onASlider = () => part("sliders").contains(document.activeElement);

function choose(steps) {
  const names = recording.sliders.map((each) => each.name);
  chosen = names.at((names.indexOf(chosen) + steps) % names.length) ?? "";
  if (onASlider()) sliderInput(chosen).focus();
}

// On a page that scrolls, these scroll it. A presenter's clicker sends the last two.
const keysIfItFits = {
  ArrowUp: () => choose(-1), ArrowDown: () => choose(1), PageUp: actions.back, PageDown: actions.step,
};

document.onkeydown = (event) => {
  const {key, target} = event, choosing = onASlider() && (key === "ArrowUp" || key === "ArrowDown");
  const button = recording?.buttons.find((each) => each.key === key);
  const action = keys[key] ?? (button && (() => queries.push({press: button.action}))) ??
    ((choosing || fits()) && keysIfItFits[key]);
  const native = target.matches("button") ? key === " " : target.matches("input") && key.length > 1 && !choosing;
  if (!action || native || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  act(action);
};
document.onpointerdown = (event) => { held = event.target; };
document.onpointerup = document.onpointercancel = () => setTimeout(() => {
  held?.blur?.();  // After a click, the keys go back to playing and stepping.
  held = null;
  wake();
});
for (const [id, action] of Object.entries(actions)) part(id).onclick = () => act(action);
part("scrubber").oninput = (event) => act(() => seek(event.target.valueAsNumber));
window.onresize = () => wake();

if (start.recordings && start.sliders.length) {
  write("status", "Runs are recorded: change one setting at a time.");
}
run().catch((error) => {
  document.body.classList.remove("working");
  write("warning", start.recordings ? `This browser cannot show the demo: ${error}` : "The demo has stopped.");
});
