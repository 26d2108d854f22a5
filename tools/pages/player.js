/// <reference path="../player/types.d.ts" />

const [shortJumpUs, longJumpUs] = [5e6, 60e6];

/** @type {Showing | undefined} */
let showing;

/** @param {string} text */
function refuse(text) {
  byId("error").textContent = text;
  byId("error").hidden = false;
}

const isPrepared = (async () => {
  try {
    if (!window.VideoFrame) throw new Error("it has no WebCodecs");
    await PlayerWorker.prepare();
    return true;
  } catch (error) {
    refuse(`This browser cannot run the player, which needs a recent Chrome, Edge or Firefox: ${error.message}`);
    return false;
  }
})();

/** @type {(source: Source, playsAtOnce: boolean) => Promise<void>} */
async function openSource(source, playsAtOnce) {
  if (!(await isPrepared)) return;
  showing?.close();
  showing = new Showing(source, playsAtOnce);
}

/** @param {FileList} files */
function openFiles(files) {
  if (files.length > 1) refuse(`The player takes one file at a time, not ${files.length}; kdt cut joins a recording's files.`);
  else if (files.length === 1) openSource({name: files[0].name, blob: files[0]}, true);
}

/** @param {string} path From the page's own address: player.html?video=north.kdt */
function openAddress(path) {
  const address = URL.parse(path, location.href);
  if (location.protocol === "file:" || address?.origin !== location.origin) {
    return refuse(`${path}: a video can be named in the address only if one web server has both it and this page.`);
  }
  openSource({name: path.split("?")[0].split("/").at(-1), address: address.href}, false);
}

function connectOpening() {
  const chooser = byId("chooser", HTMLInputElement);
  for (const id of ["open", "welcome"]) byId(id).onclick = () => chooser.click();
  chooser.onchange = () => {
    openFiles(chooser.files);
    // So that the same file can be chosen again.
    chooser.value = "";
  };
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    openFiles(event.dataTransfer.files);
  };
}

/**
 * @template {unknown[]} Given
 * @param {(transport: Transport, ...given: Given) => void} act
 * @returns {(...given: Given) => void} Does nothing unless a video is open.
 */
function whenOpen(act) {
  return (...given) => {
    if (showing?.transport) act(showing.transport, ...given);
  };
}

const togglePlay = whenOpen((transport) => (transport.isPlaying ? transport.pause() : transport.play()));

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else byId("theatre").requestFullscreen().catch(() => {});
}

function connectTimeline() {
  const slider = byId("position", HTMLInputElement);
  slider.oninput = whenOpen(() => {
    showing.isDragged = true;
    showing.followDrag();
  });
  const release = whenOpen((transport) => {
    if (!showing.isDragged) return;
    showing.isDragged = false;
    const timeUs = Math.round(1e6 * slider.valueAsNumber);
    if (timeUs !== transport.positionUs || !showing.reel.isMoving) transport.seek(timeUs);
  });
  slider.onchange = slider.onpointerup = release;
  slider.onpointermove = whenOpen((transport, /** @type {PointerEvent} */ {clientX}) => {
    const {left, width} = byId("event-marks").getBoundingClientRect();
    const share = Math.min(Math.max((clientX - left) / width, 0), 1);
    const pointed = byId("pointed");
    pointed.textContent = showing.timeText(share * showing.endUs).slice(0, -2);
    pointed.style.left = `clamp(3em, ${100 * share}%, 100% - 3em)`;
    pointed.hidden = false;
  });
  slider.onpointerleave = () => (byId("pointed").hidden = true);

  const field = byId("go-to", HTMLInputElement);
  field.oninput = () => field.setCustomValidity("");
  field.onchange = whenOpen((transport) => {
    if (field.value === "") return;
    const timeUs = parseTime(field.value, showing.clock);
    if (timeUs >= 0 && timeUs <= showing.endUs) {
      transport.seek(timeUs);
      field.value = "";
      return field.blur();
    }
    field.setCustomValidity(`Give a time from ${showing.timeText(0)} to ${showing.timeText(showing.endUs)}.`);
    field.reportValidity();
  });
}

function connectControls() {
  byId("play").onclick = byId("stage").onclick = togglePlay;
  byId("full-screen").onclick = toggleFullScreen;
  byId("step-back").onclick = whenOpen((transport) => transport.step(-1));
  byId("step-on").onclick = whenOpen((transport) => transport.step(1));
  byId("speed").onchange = whenOpen((transport) => (transport.speed = Number(byId("speed", HTMLSelectElement).value)));
  byId("sound").onchange = whenOpen((transport) => (transport.isMuted = !isOn("sound")));
  byId("show-mesh").onchange = whenOpen(() => {
    showing.reel.showMesh(isOn("show-mesh"));
    showing.draw();
  });
  const redraw = whenOpen(() => showing.draw(true));
  for (const id of ["show-tracks", "show-graph", "show-conflicts"]) byId(id).onchange = redraw;
  new ResizeObserver(redraw).observe(byId("stage"));
  const limits = byId("limits", HTMLFormElement);
  limits.onsubmit = (event) => event.preventDefault();
  limits.onchange = whenOpen(() => {
    const [ttcS, petS] = ["ttc", "pet"].map((id) => byId(id, HTMLInputElement).valueAsNumber);
    if (limits.reportValidity()) showing.search({ttcS, petS});
  });
  for (const kind of ["click", "keydown"]) addEventListener(kind, whenOpen(({speaker}) => speaker?.wake()));
}

/** @param {number} change */
function changeSpeed(change) {
  const list = byId("speed", HTMLSelectElement);
  list.selectedIndex = Math.min(Math.max(list.selectedIndex + change, 0), list.length - 1);
  list.dispatchEvent(new Event("change"));
}

/** @type {(transport: Transport, event: KeyboardEvent) => void} */
function obeyKey(transport, event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const isForTarget = target.matches("#go-to, #limits *") || (event.key === " " && target.matches("summary, [type=checkbox], select")) ||
    (event.key.startsWith("Arrow") && target.matches("select"));
  if (isForTarget || event.ctrlKey || event.metaKey || event.altKey) return;
  const {reel, events, endUs} = showing;
  const jump = (/** @type {number} */ direction) => () =>
    transport.seek(Math.min(transport.positionUs + direction * (event.shiftKey ? longJumpUs : shortJumpUs), endUs));
  const visit = (/** @type {number} */ direction) => () =>
    reel.shown && events?.visitNeighbour(reel.shown.timeUs, reel.shown.timeUs + reel.shown.durationUs, direction);
  const act = {
    " ": togglePlay,
    ",": () => transport.step(-1),
    ".": () => transport.step(1),
    "arrowleft": jump(-1),
    "arrowright": jump(1),
    "home": () => transport.seek(0),
    "end": () => transport.seek(endUs),
    "-": () => changeSpeed(-1),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "p": visit(-1),
    "n": visit(1),
    "m": () => byId("sound").click(),
    "f": toggleFullScreen,
  }[event.key.toLowerCase()];
  if (!act) return;
  event.preventDefault();
  // Space would also press a button that has the focus.
  if (event.key === " " && target.matches("button")) target.blur();
  // A key that is held down must not run ahead of the pictures.
  if (!(event.repeat && reel.isMoving)) act();
}

connectOpening();
connectTimeline();
connectControls();
document.onkeydown = whenOpen(obeyKey);
const namedVideo = new URLSearchParams(location.search).get("video");
if (data.video) {
  openSource({name: data.name, blob: new Blob(data.video.splice(0).map((/** @type {string} */ piece) => new Blob([bytesOf(piece)])))}, false);
} else if (namedVideo) {
  openAddress(namedVideo);
}
byId("data").remove();
