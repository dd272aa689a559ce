// Draws the server's view of a derivation. The page gets this file and editor.js as one module.
// The server's coordinates are metres with y up; the SVG's are metres with y down.

/* exported drawBackdrop, drawShapes, drawTree, drawRules, drawScore */

/**
 * @typedef {[number, number, number, number]} Bounds Left, right, bottom and top.
 * @typedef {{ name: string, extent: Bounds, uri: string }} Picture
 * @typedef {{ size: number[], outline: number[][], pictures: Picture[] }} Backdrop
 * @typedef {{ path: number[] }} Handle
 * @typedef {{ path: number[], column: number, row: number, class: string, bounds: Bounds, handle: Handle }} Opening
 * @typedef {{ path: number[], symbol: string, facts: string, hold: string, places: Bounds[] }} TreeNode
 * @typedef {{ name: string, help: string, is_from_paper: boolean, refusal: string | null, parameters: { name: string, help: string }[] }} Offer
 * @typedef {object} View
 * @property {string} text
 * @property {TreeNode[]} nodes
 * @property {Opening[]} openings
 * @property {{ bounds: Bounds, handle: Handle, is_of_grid: boolean }[]} lines
 * @property {{ complexity_bits: number, misfit_bits: number | null, score: number | null }} description
 * @property {number} bits
 * @property {number[]} selected
 * @property {Offer[]} rules
 * @typedef {{ handle: Handle, edges: boolean[], opening?: Opening }} Grip
 */

/**
 * Maps each draggable SVG element to what a drag of it moves.
 * @type {WeakMap<EventTarget, Grip>}
 */
const grips = new WeakMap();

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement & HTMLInputElement} */ (document.getElementById(id));

/**
 * Returns whether the node at `path` is the node at `above`, or a descendant of it.
 * @param {number[]} path
 * @param {number[]} above
 */
const isUnder = (path, above) => above.every((index, depth) => path[depth] === index);

/**
 * Returns whether two paths lead to the same node.
 * @param {number[]} path
 * @param {number[]} other
 */
const isSame = (path, other) => path.length === other.length && isUnder(path, other);

/**
 * Creates an HTML element.
 * @param {string} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/**
 * Creates an SVG element, which can be dragged if it has a `grip`.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Grip} [grip]
 */
function svgElement(tag, attributes, grip) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  if (grip) grips.set(node, grip);
  return node;
}

/**
 * Converts bounds on the facade to the attributes of an SVG rectangle.
 * @param {Bounds} bounds
 */
const rectAttributes = ([left, right, bottom, top]) => ({ x: left, y: -top, width: right - left, height: top - bottom });

/**
 * Creates a horizontal or vertical line with the CSS classes `kind`.
 * @param {Bounds} bounds
 * @param {string} kind
 * @param {Grip} [grip]
 */
function line([x1, x2, bottom, top], kind, grip) {
  const classes = `${kind} ${x1 === x2 ? "upright" : "level"}`;
  return svgElement("line", { x1, x2, y1: -bottom, y2: -top, class: classes }, grip);
}

/**
 * Draws the facade's outline over one of its pictures, or over a blank wall.
 * @param {Backdrop} backdrop
 * @param {Picture | undefined} picture
 */
function drawBackdrop({ outline }, picture) {
  const points = outline.map(([x, y]) => `${x},${-y}`).join(" ");
  const image = picture && svgElement("image", { ...rectAttributes(picture.extent), href: picture.uri, preserveAspectRatio: "none" });
  byId("backdrop").replaceChildren(image ?? svgElement("polygon", { points, class: "wall" }), svgElement("polygon", { points, class: "outline" }));
}

/**
 * Returns the elements for an opening: a grip along each edge, and a rectangle with the further CSS classes
 * `mark`.
 * @param {Opening} opening
 * @param {string} mark
 */
function drawOpening(opening, mark) {
  const { bounds, handle } = opening;
  const edges = bounds.map((at, edge) => {
    /** @type {Bounds} */
    const side = edge < 2 ? [at, at, bounds[2], bounds[3]] : [bounds[0], bounds[1], at, at];
    return line(side, "grip", { handle, opening, edges: bounds.map((_, other) => other === edge) });
  });
  const grip = { handle, opening, edges: bounds.map(() => true) };
  return [...edges, svgElement("rect", { ...rectAttributes(bounds), class: `opening ${opening.class} ${mark}` }, grip)];
}

/**
 * Draws the selected part, the lines that split the facade, and the openings.
 * @param {View} view
 * @param {Opening | undefined} picked
 */
function drawShapes({ nodes, lines, openings, selected }, picked) {
  const part = nodes.findLast((node) => node.places.length > 0 && isUnder(selected, node.path));
  const places = (part?.places ?? []).map((place) => svgElement("rect", { ...rectAttributes(place), class: "place" }));
  const shown = lines.filter((it) => !it.is_of_grid || isSame(it.handle.path, part?.path ?? []));
  /** @param {boolean} ofGrid */
  const splitLines = (ofGrid) =>
    shown.filter((it) => it.is_of_grid === ofGrid).flatMap(({ bounds, handle }) => [
      line(bounds, "grip", { handle, edges: [true, true, true, true] }),
      line(bounds, ofGrid ? "rule grid" : "rule"),
    ]);
  /** @param {Opening} it */
  const mark = (it) => {
    const isPicked = picked && isSame(it.handle.path, picked.handle.path) && it.column === picked.column && it.row === picked.row;
    const isChosen = selected.length > (part?.path.length ?? 0) && isUnder(it.path, selected);
    return `${isChosen ? "chosen" : ""} ${isPicked ? "picked" : ""}`;
  };
  byId("shapes").replaceChildren(...places, ...splitLines(true), ...splitLines(false), ...openings.flatMap((it) => drawOpening(it, mark(it))));
}

/**
 * Lists the derivation's nodes. A click on one calls `select`.
 * @param {View} view
 * @param {(path: number[]) => void} select
 */
function drawTree({ nodes, selected }, select) {
  const rows = nodes.map(({ path, symbol, facts, hold }) => {
    const tags = hold === "free" ? [] : [element("b", {}, hold)];
    const properties = { title: facts, ariaPressed: String(isSame(path, selected)), onclick: () => select(path) };
    const row = element("button", properties, symbol, ...tags, element("small", {}, facts));
    row.style.paddingLeft = `${0.3 + 0.8 * path.length}rem`;
    return row;
  });
  byId("tree").replaceChildren(...rows);
  rows.find((row) => row.ariaPressed === "true")?.scrollIntoView({ block: "nearest" });
  byId("node").textContent = nodes.find((node) => isSame(node.path, selected))?.symbol ?? "";
}

/**
 * Shows a button for each rule, disabled if the rule does not apply. A click on one calls `choose`.
 * @param {View} view
 * @param {(offer: Offer) => void} choose
 */
function drawRules({ rules }, choose) {
  /** @param {Offer} offer */
  const button = (offer) => {
    const title = offer.refusal ? `Not here: ${offer.refusal}` : offer.help;
    const properties = { name: offer.name, title, disabled: offer.refusal !== null, onclick: () => choose(offer) };
    return element("button", properties, offer.name.replaceAll("-", " "));
  };
  byId("rules").replaceChildren(...rules.filter((it) => it.is_from_paper).map(button));
  byId("repairs").replaceChildren(...rules.filter((it) => !it.is_from_paper).map(button));
}

/**
 * Shows the derivation's figures, and how its bits differ from those of the saved derivation.
 * @param {View} view
 * @param {number} savedBits
 */
function drawScore({ description, bits, openings }, savedBits) {
  const change = bits - savedBits;
  const figures = [
    ["Score", description.score?.toFixed(4) ?? "no evidence"],
    ["Complexity", `${description.complexity_bits.toFixed(0)} bits`],
    ["Misfit", description.misfit_bits === null ? "–" : `${description.misfit_bits.toFixed(0)} bits`],
    ["Against the saved one", `${change > 0 ? "+" : ""}${change.toFixed(0)} bits`],
    ["Openings", String(openings.length)],
  ];
  byId("score").replaceChildren(...figures.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}
