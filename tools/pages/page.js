/* exported byId, csvText, data, fixed, saveButton, svg */

/**
 * A function is a listener for the event of that name, and what is undefined is left out.
 * @typedef {Record<string, string | number | EventListener | undefined>} Attributes
 */

const data = JSON.parse(document.getElementById("data").textContent);

/**
 * @template {Element} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind] The element's class, where more than any element's members are needed.
 * @returns {Kind}
 */
function byId(id, kind) {
  /** @type {Element} */
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? Element))) throw new TypeError(`#${id} is missing or of another kind`);
  return /** @type {Kind} */ (element);
}

/**
 * Strings among the children become text nodes, so nothing from a user's file is read as markup.
 * @template {Element} Kind
 * @param {Kind} node
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function fillElement(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, String(value));
  }
  node.append(...children);
  return node;
}

/**
 * html("button", {class: "big", click: save}, "Save")
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function html(tag, attributes = {}, ...children) {
  return fillElement(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return fillElement(node, attributes, children);
}

/** @type {(name: string, text: string) => void} */
function saveFile(name, text) {
  const address = URL.createObjectURL(new Blob([text]));
  html("a", {href: address, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// Text that a spreadsheet would run as a formula gets an apostrophe in front.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const formula = /^[' ]*[=+\-@\t\r\n]/.test(value) && !/^-[\d.]+$/.test(value);
  const text = formula ? "'" + value : value;
  return /[,;"\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {object[]} records They all have the same keys. */
function csvText(records) {
  const rows = [Object.keys(records[0] ?? {}), ...records.map(Object.values)];
  return rows.map((row) => row.map(csvCell).join(",") + "\n").join("");
}

/** @type {(label: string, name: string, makeText: () => string) => HTMLButtonElement} */
function saveButton(label, name, makeText) {
  return html("button", {click: () => saveFile(name, makeText())}, label);
}

/** @type {(value: number | null | undefined, decimals: number) => string} */
function fixed(value, decimals) {
  return value === null || value === undefined ? "–" : value.toFixed(decimals);
}
