// ESLint's recommended rules for tools/pages and tools/player. Run it through tools/lint.sh.

const fs = require("node:fs");
const path = require("node:path");

const js = require("@eslint/js");
const espree = require("espree");
const globals = require("globals");

const pageOf = (file) => file.split(/[-.]/)[0];

function topLevelNames(file) {
  const program = espree.parse(fs.readFileSync(file, "utf8"), {ecmaVersion: "latest"});
  return program.body.flatMap((node) => node.declarations ?? [node]).flatMap(({id}) => id?.name ?? []);
}

function rulesFor(name, environment) {
  const folder = path.join(__dirname, "..", name);
  const scripts = fs.readdirSync(folder).filter((file) => file.endsWith(".js"));
  // A page's or a worker's scripts share one scope with each other and with the helpers, page*.js.
  const namesAround = (file) => scripts
    .filter((other) => other !== file && ["page", pageOf(file)].includes(pageOf(other)))
    .flatMap((other) => topLevelNames(path.join(folder, other)));
  return scripts.map((file) => ({
    ...js.configs.recommended,
    files: [`tools/${name}/${file}`],
    languageOptions: {
      sourceType: "script",
      parserOptions: {ecmaFeatures: {impliedStrict: true}},
      globals: {...environment, ...Object.fromEntries(namesAround(file).map((found) => [found, "readonly"]))},
    },
  }));
}

module.exports = [...rulesFor("pages", globals.browser), ...rulesFor("player", globals.worker)];
