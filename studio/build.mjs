// Bundles the page into one flat folder, which the C build embeds. Usage: node build.mjs [FOLDER]
import { build } from "esbuild";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

await build({
  absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
  entryPoints: { studio: "src/main.tsx", index: "src/index.html", icon: "src/icon.svg" },
  outdir: resolve(process.argv[2] ?? "dist"),
  loader: { ".html": "copy", ".svg": "copy", ".h": "text" },
  bundle: true,
  minify: true,
  target: "es2022",
  logLevel: "warning",
});
