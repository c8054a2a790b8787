/**
 * Keeps the package tree-shakable once its files are joined. `"sideEffects": false` lets a user's bundler drop a whole
 * file. Within a file it keeps whatever might have an effect on load, such as a call or a class with a computed key.
 */
import { RolldownMagicString } from "rolldown"

/**
 * The types of the nodes that run when this one is evaluated, which leaves out the bodies of functions.
 *
 * @param {any} node
 * @returns {Array<string>}
 */
const evaluated = (node) => {
  if (typeof node !== "object" || node === null || /Function/.test(node.type)) return []
  const isDeferred = node.type === "PropertyDefinition" && !node.static
  return [node.computed ? "Computed" : node.type, ...(isDeferred ? [] : Object.values(node).flatMap(evaluated))]
}

/** @param {string} type */
const mayHaveEffect = (type) => /^(Call|New|Member|Spread|Computed|Template|Tagged|Binary|Static)/.test(type)

/**
 * Puts each such top-level value in a call that is marked as pure, so it is dropped when nothing uses it.
 *
 * @type {import("rolldown").Plugin}
 */
export const markPure = {
  name: "mark-pure",
  renderChunk(code) {
    const text = new RolldownMagicString(code)
    const variables = this.parse(code).body.flatMap((it) => (it.type === "VariableDeclaration" ? it.declarations : []))
    for (const { id, init } of variables) {
      const types = evaluated(init)
      if (init === null || !types.some(mayHaveEffect) || types.includes("AwaitExpression")) continue
      // A class takes its name from its variable only if it is assigned directly.
      if (init.type === "ClassExpression" && init.id === null && id.type === "Identifier") {
        text.appendLeft(init.start + "class".length, ` ${id.name}`)
      }
      text.appendLeft(init.start, "/* @__PURE__ */ (() => (").appendRight(init.end, "))()")
    }
    return { code: text.toString(), map: text.generateMap({ hires: "boundary" }).toString() }
  },
}
