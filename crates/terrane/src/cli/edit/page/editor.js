// Turns clicks and drags into calls to the server, which alone knows the grammar.

/* global grips, byId, element, drawBackdrop, drawShapes, drawTree, drawRules, drawScore */

/**
 * A facade that has been opened. `stamp` and `saved` describe its derivation as the file has it.
 * @typedef {{ number: number, backdrop: Backdrop, stamp: string, view: View, saved: View, undo: string[], redo: string[] }} OpenFacade
 */

const token = new URLSearchParams(location.search).get("token");
const canvas = /** @type {SVGSVGElement} */ (document.querySelector("svg"));
/**
 * The facades that have been opened, by their numbers.
 * @type {Map<number, OpenFacade>}
 */
const openFacades = new Map();
/**
 * The facade that is shown.
 * @type {OpenFacade}
 */
let current;
/** The opening that was last clicked. @type {Opening | undefined} */
let picked;
let queue = Promise.resolve();
let waiting = 0;

/** Returns the open facades that have unsaved changes. */
const unsaved = () => [...openFacades.values()].filter((it) => it.view.text !== it.saved.text);

/** @param {string} text */
function showMessage(text, isError = false) {
  Object.assign(byId("message"), { textContent: text, className: isError ? "error" : "" });
}

/**
 * Sends a call to the server, and returns the answer. Throws an error with a remedy if it fails.
 * @param {unknown} body
 */
async function call(body) {
  const options = { method: "POST", headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) };
  const response = await fetch("/api", options).catch(() => {
    throw new Error("terrane edit has ended. Copy the text of what is not saved, and start it again.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(`${answer.error} — ${answer.remedy}`);
  return answer;
}

/**
 * Runs a task after all earlier ones, so that each starts from the state that the last one left.
 * @param {() => Promise<unknown>} task
 */
function enqueue(task) {
  document.body.ariaBusy = String(++waiting > 0);
  const failed = (/** @type {Error} */ error) => showMessage(error.message, true);
  queue = queue.then(task).catch(failed).then(() => void (document.body.ariaBusy = String(--waiting > 0)));
}

function draw() {
  const { view, saved, undo, redo } = current;
  drawShapes(view, picked);
  drawTree(view, (path) => enqueue(() => select(path)));
  drawRules(view, choose);
  drawScore(view, saved.bits);
  byId("text").value = view.text;
  byId("undo").disabled = undo.length === 0;
  byId("redo").disabled = redo.length === 0;
  byId("save").disabled = unsaved().length === 0;
}

/**
 * Applies an action to the derivation `text` on the server, and shows the result.
 * @param {unknown} action
 */
async function showResult(action, text = current.view.text, selected = current.view.selected) {
  const { view, remark } = await call({ edit: { facade: current.number, text, selected, action } });
  current.view = view;
  byId("form").hidden = true;
  showMessage(remark ?? "");
  draw();
}

/**
 * Adds the text `before` to the undo history, if the derivation has changed since.
 * @param {string} before
 */
function pushUndo(before) {
  if (current.view.text !== before) Object.assign(current, { undo: [...current.undo, before], redo: [] });
  draw();
}

/**
 * Applies an action as one step that can be undone.
 * @param {unknown} action
 * @param {string} [text]
 */
async function edit(action, text) {
  const before = current.view.text;
  await showResult(action, text);
  picked = undefined;
  pushUndo(before);
}

/**
 * Selects the node at `path`, and picks one of its openings if that is given.
 * @param {number[]} path
 * @param {Opening} [opening]
 */
function select(path, opening) {
  picked = opening;
  return showResult("look", undefined, path);
}

/**
 * Undoes or redoes a step, by moving one text from the history `from` to the history `to`.
 * @param {"undo" | "redo"} from
 * @param {"undo" | "redo"} to
 */
async function stepHistory(from, to) {
  const [text, now] = [current[from].at(-1), current.view.text];
  if (text === undefined) return;
  await showResult("look", text);
  current[from].pop();
  current[to].push(now);
  picked = undefined;
  draw();
}

/** Applies a rule, or first asks for its parameters. @param {Offer} offer */
function choose({ name: rule, help, parameters }) {
  if (parameters.length === 0) return enqueue(() => edit({ apply: { rule, values: [] } }));
  /** @type {Record<string, unknown>} */
  const known = { column: picked?.column, row: picked?.row };
  const inputs = parameters.map(({ name, help }) => /** @type {HTMLInputElement} */ (element("input", { name, placeholder: help, title: help, value: known[name] ?? "" })));
  byId("fields").replaceChildren(...inputs.map((input) => element("label", {}, input.name, input)));
  byId("about").textContent = help;
  byId("form").hidden = false;
  byId("form").onsubmit = (event) => {
    event.preventDefault();
    const values = inputs.filter((it) => it.value.trim()).map((it) => [it.name, it.value]);
    enqueue(() => edit({ apply: { rule, values } }));
  };
  inputs.find((input) => !input.value)?.focus();
}

function showPicture() {
  drawBackdrop(current.backdrop, current.backdrop.pictures.find((it) => it.name === byId("pictures").value));
}

/**
 * Shows a facade, and loads it from the server if it is not open yet.
 * @param {number} number
 */
async function openFacade(number) {
  const load = async () => {
    const opened = await call({ open: number });
    showMessage(opened.remark ?? "");
    return { ...opened, number, saved: opened.view, undo: [], redo: [] };
  };
  current = openFacades.get(number) ?? (await load());
  openFacades.set(number, current);
  picked = undefined;
  const { size, pictures } = current.backdrop;
  const margin = 0.03 * Math.max(...size);
  canvas.setAttribute("viewBox", `${-margin} ${-size[1] - margin} ${size[0] + 2 * margin} ${size[1] + 2 * margin}`);
  byId("pictures").replaceChildren(...pictures.map(({ name }) => element("option", { value: name }, name)));
  byId("pictures").hidden = pictures.length < 2;
  byId("facades").value = String(number);
  byId("form").hidden = true;
  showPicture();
  draw();
}

/** Fills the menu of facades from the file, and returns the number of the first facade. */
async function listFacades() {
  /** @type {{ file: string, facades: { number: number, size: number[], openings: number, building: string | null, corrected: boolean }[] }} */
  const { file, facades } = await call("list");
  document.title = byId("file").textContent = file;
  const options = facades.map(({ number, size, openings, building, corrected }) => {
    const facts = [building, `${size.map((it) => it.toFixed(1)).join(" × ")} m`, `${openings} openings`, corrected && "corrected"];
    return element("option", { value: number, selected: number === current?.number }, `${number}: ${facts.filter(Boolean).join(", ")}`);
  });
  byId("facades").replaceChildren(...options);
  return facades[0].number;
}

/** Writes all unsaved facades to the file. */
async function save() {
  const all = unsaved();
  if (all.length === 0) return;
  const stamps = await call({ save: all.map(({ number, stamp, view }) => ({ facade: number, stamp, text: view.text })) });
  all.forEach((it, index) => Object.assign(it, { stamp: stamps[index], saved: it.view }));
  draw();
  showMessage("Saved. Run the command that made this file again, for the corrected model.");
  await listFacades();
}

/**
 * Returns the point of the facade under the pointer, in metres to the right and up.
 * @param {MouseEvent} event
 */
function facadePoint({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(canvas.getScreenCTM()?.inverse());
  return [x, -y];
}

/**
 * Calls `move` as the pointer moves, once it has gone more than 3 pixels, and `end` when it is released.
 * @param {PointerEvent} down
 * @param {(event: PointerEvent) => void} move
 * @param {(hasMoved: boolean) => void} end
 */
function trackPointer(down, move, end) {
  let hasMoved = false;
  canvas.setPointerCapture(down.pointerId);
  canvas.onpointermove = (event) => {
    hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 3;
    if (hasMoved) move(event);
  };
  canvas.onlostpointercapture = () => {
    canvas.onpointermove = null;
    end(hasMoved);
  };
}

/**
 * Drags a grip. Each step applies the whole movement to the text from before the drag, so only the latest step
 * needs to be sent.
 * @param {PointerEvent} down
 * @param {Grip} grip
 */
function drag(down, { handle, edges, opening }) {
  const [start, before] = [facadePoint(down), current.view.text];
  let latest = 0;
  enqueue(() => select(opening?.path ?? handle.path, opening));
  /** @param {PointerEvent} event */
  const move = (event) => {
    const [by, step] = [facadePoint(event).map((at, axis) => at - start[axis]), ++latest];
    const alone = event.shiftKey || byId("alone").checked;
    if (alone) picked = undefined;
    enqueue(async () => step === latest && showResult({ drag: { handle, by, edges, alone } }, before));
  };
  trackPointer(down, move, (hasMoved) => hasMoved && enqueue(async () => pushUndo(before)));
}

/**
 * Pans the view. A click without movement selects the smallest part under the pointer.
 * @param {PointerEvent} down
 */
function pan(down) {
  const [x, y] = facadePoint(down);
  /** @param {PointerEvent} event */
  const move = (event) => {
    const now = facadePoint(event);
    canvas.viewBox.baseVal.x += x - now[0];
    canvas.viewBox.baseVal.y -= y - now[1];
  };
  /** @param {Bounds} bounds */
  const contains = ([left, right, bottom, top]) => left <= x && x <= right && bottom <= y && y <= top;
  trackPointer(down, move, (hasMoved) => hasMoved || enqueue(() => select(current.view.nodes.findLast((it) => it.places.some(contains))?.path ?? [])));
}

canvas.addEventListener("pointerdown", (event) => {
  const grip = event.target && grips.get(event.target);
  if (event.button === 0 && current) (grip ? drag(event, grip) : pan(event));
});
canvas.addEventListener("dblclick", (event) => enqueue(() => edit({ add: facadePoint(event) })));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const [[x, y], factor, view] = [facadePoint(event), 1.0015 ** event.deltaY, canvas.viewBox.baseVal];
  Object.assign(view, { x: x + (view.x - x) * factor, y: (view.y + y) * factor - y, width: view.width * factor, height: view.height * factor });
});

/**
 * Returns the task for a key, if it has one.
 * @param {KeyboardEvent} event
 * @returns {(() => Promise<unknown>) | undefined}
 */
function shortcut({ key, ctrlKey, metaKey, shiftKey, target }) {
  const name = (ctrlKey || metaKey ? "ctrl " : "") + key.toLowerCase();
  if (name === "ctrl s") return save;
  if (target instanceof Element && target.matches("input:not([type]), textarea, select")) return undefined;
  if (name === "ctrl z" && !shiftKey) return () => stepHistory("undo", "redo");
  if (name === "ctrl z" || name === "ctrl y") return () => stepHistory("redo", "undo");
  if (!picked) return undefined;
  const [opening, alone] = [picked, shiftKey || byId("alone").checked];
  const values = Object.entries({ column: String(opening.column), row: String(opening.row), class: "none" });
  if (name === "delete" || name === "backspace") return async () => picked && edit({ apply: { rule: "cell", values } });
  const by = { arrowleft: [-0.02, 0], arrowright: [0.02, 0], arrowup: [0, 0.02], arrowdown: [0, -0.02] }[name];
  return by && (() => nudge(by, alone));
}

/**
 * Moves the picked opening by `by` metres. It stays picked, in whichever cell it ends up.
 * @param {number[]} by
 * @param {boolean} alone
 */
async function nudge(by, alone) {
  const { handle, bounds } = picked ?? {};
  if (!bounds) return;
  await edit({ drag: { handle, by, edges: [true, true, true, true], alone } });
  const distance = (/** @type {Opening} */ it) => Math.hypot(it.bounds[0] - bounds[0], it.bounds[3] - bounds[3]);
  const nearest = current.view.openings.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  await select(nearest.path, nearest);
}

document.onkeydown = (event) => {
  const task = shortcut(event);
  if (!task) return;
  event.preventDefault();
  enqueue(task);
};
byId("facades").onchange = () => enqueue(() => openFacade(Number(byId("facades").value)));
byId("pictures").onchange = showPicture;
byId("undo").onclick = () => enqueue(() => stepHistory("undo", "redo"));
byId("redo").onclick = () => enqueue(() => stepHistory("redo", "undo"));
byId("save").onclick = () => enqueue(save);
byId("take").onclick = () => enqueue(() => edit("look", byId("text").value));
byId("complete").onclick = () => {
  showMessage("Searching…");
  enqueue(() => edit("complete"));
};
window.onbeforeunload = (event) => {
  if (unsaved().length > 0) event.preventDefault();
};
enqueue(async () => openFacade(await listFacades()));
