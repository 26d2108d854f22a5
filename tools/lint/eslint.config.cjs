// ESLint's recommended rules for tools/pages. Run it through tools/lint.sh.

const fs = require("node:fs");
const path = require("node:path");

const js = require("@eslint/js");
const espree = require("espree");
const globals = require("globals");

const folder = path.join(__dirname, "..", "pages");
const scripts = fs.readdirSync(folder).filter((file) => file.endsWith(".js"));
const pageOf = (file) => file.split(/[-.]/)[0];

function topLevelNames(file) {
  const program = espree.parse(fs.readFileSync(path.join(folder, file), "utf8"), {ecmaVersion: "latest"});
  return program.body.flatMap((node) => node.declarations ?? [node]).flatMap(({id}) => id?.name ?? []);
}

// A page's scripts share one scope with each other and with the helpers, page*.js.
function namesAround(file) {
  const others = scripts.filter((other) => other !== file && ["page", pageOf(file)].includes(pageOf(other)));
  return Object.fromEntries(others.flatMap(topLevelNames).map((name) => [name, "readonly"]));
}

module.exports = scripts.map((file) => ({
  ...js.configs.recommended,
  files: [`tools/pages/${file}`],
  languageOptions: {
    sourceType: "script",
    parserOptions: {ecmaFeatures: {impliedStrict: true}},
    globals: {...globals.browser, ...namesAround(file)},
  },
}));
