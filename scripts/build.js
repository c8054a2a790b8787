/**
 * Builds `dist`: the compiler writes the declarations, and the bundler joins the code into a few files. Arguments go
 * to the compiler. The scripts here are JavaScript, because an install from git may run them on Node 20.
 */
import { spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { isAbsolute } from "node:path"
import { fileURLToPath } from "node:url"
import { build } from "rolldown"
import { pageTemplate } from "./page.js"
import { markPure } from "./pure.js"

process.chdir(fileURLToPath(new URL("..", import.meta.url)))

/** By the name in `dist`: the core, each `src/<name>/index.ts` that package.json exports, and each executable. */
const entryPoints = () => {
  const { exports, bin = {} } = JSON.parse(fs.readFileSync("package.json", "utf8"))
  const files = [...Object.values(exports).flatMap((entry) => entry.default ?? []), ...Object.values(bin)]
  const names = files.map((file) => file.replace(/^(\.\/)?dist\/|\.js$/g, ""))
  return Object.fromEntries(names.map((name) => [name, `src/${name}.ts`]))
}

const bundle = () => {
  const core = fs.realpathSync("src/index.ts")
  return build({
    input: entryPoints(),
    external: (id, importer) => importer !== undefined && !id.startsWith(".") && !isAbsolute(id),
    platform: "neutral",
    plugins: [pageTemplate, markPure],
    // An entry point exports its public names and no others.
    preserveEntrySignatures: "strict",
    output: {
      dir: "dist",
      chunkFileNames: "[name].js",
      // One file holds all that src/index.ts imports. Every entry point uses that copy, and Node loads it in one go.
      codeSplitting: { groups: [{ name: "core", test: (id) => id === core }] },
      minify: false,
      minifyInternalExports: false,
      // Editors read the comments from the declarations, and the maps lead to `src`, which is in the package.
      comments: { jsdoc: false },
      sourcemap: true,
      sourcemapExcludeSources: true,
    },
  })
}

const compile = async () => {
  const args = ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json", ...process.argv.slice(2)]
  const [code] = await once(spawn(process.execPath, args, { stdio: "inherit" }), "close")
  process.exitCode = code ?? 1
}

fs.rmSync("dist", { recursive: true, force: true })
await Promise.all([compile(), bundle()])
