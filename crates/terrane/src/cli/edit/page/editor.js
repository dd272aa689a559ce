// Turns clicks and drags into calls to the server, which alone knows the grammar.

/* global grips, byId, element, drawBackdrop, drawShapes, drawTree, drawRules, drawScore */

/**
 * A facade that has been opened. `stamp` and `saved` are of what the file has.
 * @typedef {{ number: number, backdrop: Backdrop, stamp: string, view: View, saved: View, undo: string[], redo: string[] }} Sheet
 */

const token = new URLSearchParams(location.search).get("token");
const stage = /** @type {SVGSVGElement} */ (document.querySelector("svg"));
/** @type {Map<number, Sheet>} */
const sheets = new Map();
/** @type {Sheet} */
let sheet;
/** The opening that was last clicked. @type {Opening | undefined} */
let picked;
let queue = Promise.resolve();
let waiting = 0;

const unsaved = () => [...sheets.values()].filter((it) => it.view.text !== it.saved.text);

/** @param {string} text */
function say(text, isError = false) {
  Object.assign(byId("message"), { textContent: text, className: isError ? "error" : "" });
}

/** @param {unknown} body */
async function call(body) {
  const options = { method: "POST", headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) };
  const response = await fetch("/api", options).catch(() => {
    throw new Error("terrane edit has ended. Copy the text of what is not saved, and start it again.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(`${answer.error} — ${answer.remedy}`);
  return answer;
}

/** Tasks run in turn, so that each starts from what the last one left. @param {() => Promise<unknown>} task */
function run(task) {
  document.body.ariaBusy = String(++waiting > 0);
  const failed = (/** @type {Error} */ error) => say(error.message, true);
  queue = queue.then(task).catch(failed).then(() => void (document.body.ariaBusy = String(--waiting > 0)));
}

function draw() {
  const { view, saved, undo, redo } = sheet;
  drawShapes(view, picked);
  drawTree(view, (path) => run(() => select(path)));
  drawRules(view, choose);
  drawScore(view, saved.bits);
  byId("text").value = view.text;
  byId("undo").disabled = undo.length === 0;
  byId("redo").disabled = redo.length === 0;
  byId("save").disabled = unsaved().length === 0;
}

/** Shows the result of an action on `text`. @param {unknown} action */
async function show(action, text = sheet.view.text, selected = sheet.view.selected) {
  const { view, remark } = await call({ edit: { facade: sheet.number, text, selected, action } });
  sheet.view = view;
  byId("form").hidden = true;
  say(remark ?? "");
  draw();
}

/** Lets undo go back to `before`. @param {string} before */
function remember(before) {
  if (sheet.view.text !== before) Object.assign(sheet, { undo: [...sheet.undo, before], redo: [] });
  draw();
}

/** @param {unknown} action @param {string} [text] */
async function edit(action, text) {
  const before = sheet.view.text;
  await show(action, text);
  picked = undefined;
  remember(before);
}

/** @param {number[]} path @param {Opening} [opening] */
function select(path, opening) {
  picked = opening;
  return show("look", undefined, path);
}

/** @param {"undo" | "redo"} from @param {"undo" | "redo"} to */
async function travel(from, to) {
  const [text, now] = [sheet[from].at(-1), sheet.view.text];
  if (text === undefined) return;
  await show("look", text);
  sheet[from].pop();
  sheet[to].push(now);
  picked = undefined;
  draw();
}

/** Applies a rule, or first asks for its parameters. @param {Offer} offer */
function choose({ name: rule, help, parameters }) {
  if (parameters.length === 0) return run(() => edit({ apply: { rule, values: [] } }));
  /** @type {Record<string, unknown>} */
  const known = { column: picked?.column, row: picked?.row };
  const inputs = parameters.map(({ name, help }) => /** @type {HTMLInputElement} */ (element("input", { name, placeholder: help, title: help, value: known[name] ?? "" })));
  byId("fields").replaceChildren(...inputs.map((input) => element("label", {}, input.name, input)));
  byId("about").textContent = help;
  byId("form").hidden = false;
  byId("form").onsubmit = (event) => {
    event.preventDefault();
    const values = inputs.filter((it) => it.value.trim()).map((it) => [it.name, it.value]);
    run(() => edit({ apply: { rule, values } }));
  };
  inputs.find((input) => !input.value)?.focus();
}

function showPicture() {
  drawBackdrop(sheet.backdrop, sheet.backdrop.pictures.find((it) => it.name === byId("pictures").value));
}

/** @param {number} number */
async function openFacade(number) {
  const fresh = async () => {
    const opened = await call({ open: number });
    say(opened.remark ?? "");
    return { ...opened, number, saved: opened.view, undo: [], redo: [] };
  };
  sheet = sheets.get(number) ?? (await fresh());
  sheets.set(number, sheet);
  picked = undefined;
  const { size, pictures } = sheet.backdrop;
  const margin = 0.03 * Math.max(...size);
  stage.setAttribute("viewBox", `${-margin} ${-size[1] - margin} ${size[0] + 2 * margin} ${size[1] + 2 * margin}`);
  byId("pictures").replaceChildren(...pictures.map(({ name }) => element("option", { value: name }, name)));
  byId("pictures").hidden = pictures.length < 2;
  byId("facades").value = String(number);
  byId("form").hidden = true;
  showPicture();
  draw();
}

/** Returns the number of the first facade. */
async function list() {
  /** @type {{ file: string, facades: { number: number, size: number[], openings: number, building: string | null, corrected: boolean }[] }} */
  const { file, facades } = await call("list");
  document.title = byId("file").textContent = file;
  const options = facades.map(({ number, size, openings, building, corrected }) => {
    const facts = [building, `${size.map((it) => it.toFixed(1)).join(" × ")} m`, `${openings} openings`, corrected && "corrected"];
    return element("option", { value: number, selected: number === sheet?.number }, `${number}: ${facts.filter(Boolean).join(", ")}`);
  });
  byId("facades").replaceChildren(...options);
  return facades[0].number;
}

async function save() {
  const all = unsaved();
  if (all.length === 0) return;
  const stamps = await call({ save: all.map(({ number, stamp, view }) => ({ facade: number, stamp, text: view.text })) });
  all.forEach((it, index) => Object.assign(it, { stamp: stamps[index], saved: it.view }));
  draw();
  say("Saved. Run the command that made this file again, for the corrected model.");
  await list();
}

/** In metres to the right and up. @param {MouseEvent} event */
function place({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(stage.getScreenCTM()?.inverse());
  return [x, -y];
}

/** Follows the pointer until it is let go. @param {PointerEvent} down @param {(event: PointerEvent) => void} move @param {(hasMoved: boolean) => void} end */
function follow(down, move, end) {
  let hasMoved = false;
  stage.setPointerCapture(down.pointerId);
  stage.onpointermove = (event) => {
    hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 3;
    if (hasMoved) move(event);
  };
  stage.onlostpointercapture = () => {
    stage.onpointermove = null;
    end(hasMoved);
  };
}

/** Each step starts from where the drag did, and only the latest is sent. @param {PointerEvent} down @param {Grip} grip */
function drag(down, { handle, edges, opening }) {
  const [start, before] = [place(down), sheet.view.text];
  let latest = 0;
  run(() => select(opening?.path ?? handle.path, opening));
  /** @param {PointerEvent} event */
  const move = (event) => {
    const [by, own] = [place(event).map((at, axis) => at - start[axis]), ++latest];
    const alone = event.shiftKey || byId("alone").checked;
    if (alone) picked = undefined;
    run(async () => own === latest && show({ drag: { handle, by, edges, alone } }, before));
  };
  follow(down, move, (hasMoved) => hasMoved && run(async () => remember(before)));
}

/** A click selects the smallest part there. @param {PointerEvent} down */
function pan(down) {
  const [x, y] = place(down);
  /** @param {PointerEvent} event */
  const move = (event) => {
    const now = place(event);
    stage.viewBox.baseVal.x += x - now[0];
    stage.viewBox.baseVal.y -= y - now[1];
  };
  /** @param {Bounds} bounds */
  const holds = ([left, right, bottom, top]) => left <= x && x <= right && bottom <= y && y <= top;
  follow(down, move, (hasMoved) => hasMoved || run(() => select(sheet.view.nodes.findLast((it) => it.places.some(holds))?.path ?? [])));
}

stage.addEventListener("pointerdown", (event) => {
  const grip = event.target && grips.get(event.target);
  if (event.button === 0 && sheet) (grip ? drag(event, grip) : pan(event));
});
stage.addEventListener("dblclick", (event) => run(() => edit({ add: place(event) })));
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const [[x, y], factor, view] = [place(event), 1.0015 ** event.deltaY, stage.viewBox.baseVal];
  Object.assign(view, { x: x + (view.x - x) * factor, y: (view.y + y) * factor - y, width: view.width * factor, height: view.height * factor });
});

/** @param {KeyboardEvent} event @returns {(() => Promise<unknown>) | undefined} */
function shortcut({ key, ctrlKey, metaKey, shiftKey, target }) {
  const name = (ctrlKey || metaKey ? "ctrl " : "") + key.toLowerCase();
  if (name === "ctrl s") return save;
  if (target instanceof Element && target.matches("input:not([type]), textarea, select")) return undefined;
  if (name === "ctrl z" && !shiftKey) return () => travel("undo", "redo");
  if (name === "ctrl z" || name === "ctrl y") return () => travel("redo", "undo");
  if (!picked) return undefined;
  const [opening, alone] = [picked, shiftKey || byId("alone").checked];
  const values = Object.entries({ column: String(opening.column), row: String(opening.row), class: "none" });
  if (name === "delete" || name === "backspace") return async () => picked && edit({ apply: { rule: "cell", values } });
  const by = { arrowleft: [-0.02, 0], arrowright: [0.02, 0], arrowup: [0, 0.02], arrowdown: [0, -0.02] }[name];
  return by && (() => nudge(by, alone));
}

/** The opening stays picked, in whichever cell it ends up. @param {number[]} by @param {boolean} alone */
async function nudge(by, alone) {
  const { handle, bounds } = picked ?? {};
  if (!bounds) return;
  await edit({ drag: { handle, by, edges: [true, true, true, true], alone } });
  const apart = (/** @type {Opening} */ it) => Math.hypot(it.bounds[0] - bounds[0], it.bounds[3] - bounds[3]);
  const nearest = sheet.view.openings.reduce((a, b) => (apart(b) < apart(a) ? b : a));
  await select(nearest.path, nearest);
}

document.onkeydown = (event) => {
  const task = shortcut(event);
  if (!task) return;
  event.preventDefault();
  run(task);
};
byId("facades").onchange = () => run(() => openFacade(Number(byId("facades").value)));
byId("pictures").onchange = showPicture;
byId("undo").onclick = () => run(() => travel("undo", "redo"));
byId("redo").onclick = () => run(() => travel("redo", "undo"));
byId("save").onclick = () => run(save);
byId("take").onclick = () => run(() => edit("look", byId("text").value));
byId("complete").onclick = () => {
  say("Searching…");
  run(() => edit("complete"));
};
window.onbeforeunload = (event) => {
  if (unsaved().length > 0) event.preventDefault();
};
run(async () => openFacade(await list()));
