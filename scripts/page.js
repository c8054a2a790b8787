/** Joins the browser program in `page/` into one string, which no bundler of a user's will look into. */
import * as fs from "node:fs"
import { fileURLToPath } from "node:url"
import { build } from "rolldown"

/** @param {string} name */
const pathOf = (name) => fileURLToPath(new URL(`../page/${name}`, import.meta.url))

/** @param {string} name */
const read = (name) => fs.readFileSync(pathOf(name), "utf8").replaceAll("\r\n", "\n")

/** index.html, with each style sheet and the script in place of its `%name%`. */
const bundlePage = async () => {
  const { output } = await build({ input: pathOf("main.ts"), write: false, output: { minify: true } })
  return read("index.html").replace(/%(\w+\.(?:css|ts))%/g, (_, name) =>
    name === "main.ts" ? output[0].code : read(name),
  )
}

const id = "\0template"

/**
 * Supplies the module that src/graph/html/template.d.ts declares. Both the build and vitest use it.
 *
 * @type {import("rolldown").Plugin}
 */
export const pageTemplate = {
  name: "page-template",
  resolveId: (source, importer) => (source === "./template.js" && importer?.endsWith("toHtml.ts") ? id : null),
  load: async (source) => (source === id ? `export const template = ${JSON.stringify(await bundlePage())}` : null),
}
