// Fills out/ with everything that the extension ships, except the server.

import { build } from "esbuild";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "out/extension.cjs",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});

await build({
  entryPoints: ["webview/panel.ts", "webview/panel.css"],
  outdir: "out",
  bundle: true,
  target: "es2022",
});

for (const path of ["docs/examples/family.pl", "docs/herbrand.schema.json"]) {
  copyFileSync(`../../${path}`, `out/${basename(path)}`);
}

// The marketplace shows one file as the licence.
const choice = "Herbrand may be used under either of these two licences, as you choose.\n";
const ours = ["MIT", "APACHE"].map((name) => readFileSync(`../../LICENSE-${name}`, "utf8"));
writeFileSync("LICENSE.txt", [choice, ...ours].join("\n\n"));

// Bundling drops the libraries' licences, which must travel with their code.
const libraries = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []),
);
const licences = [...libraries].flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => /^licen[cs]e/i.test(name))
    .map((name) => `${basename(folder)}\n\n${readFileSync(`${folder}/${name}`, "utf8")}`),
);
writeFileSync("out/LICENSE-LIBRARIES", licences.join("\n\n"));
