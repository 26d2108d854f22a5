const data = JSON.parse(document.getElementById("data").textContent);

function byId(id) {
  return document.getElementById(id);
}

// Strings among the children become text nodes, so nothing from a user's file is read as markup.
function fillElement(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

// html("button", {class: "big", click: save}, "Save")
function html(tag, attributes = {}, ...children) {
  return fillElement(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return fillElement(node, attributes, children);
}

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

// From objects that all have the same keys.
function csvText(records) {
  const rows = [Object.keys(records[0] ?? {}), ...records.map(Object.values)];
  return rows.map((row) => row.map(csvCell).join(",") + "\n").join("");
}

function saveButton(label, name, makeText) {
  return html("button", {click: () => saveFile(name, makeText())}, label);
}

function fixed(value, decimals) {
  return value === null || value === undefined ? "–" : value.toFixed(decimals);
}
