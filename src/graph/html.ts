/** A module as one HTML file that needs nothing else. */
import { type Choice, toActivation } from "../model/axis.ts"
import { toTree } from "../model/declaration.ts"
import { toKeys } from "../model/keys.ts"
import { mistake, toOptions } from "../model/mistake.ts"
import { flatten } from "../plan/flatten/index.ts"
import type { Keys } from "../types/lists.ts"
import type { Part } from "../types/spec.ts"
import { chart } from "./chart.ts"
import { markup } from "./page/markup.ts"

/** A browser draws no more in reasonable time. */
const maxDeclarations = 10_000

/** The options of `toHtml`. */
export interface HtmlOptions {
  /** Where the switches start. An axis that it leaves out starts unset. By default, each is at its first choice. */
  readonly activation?: ReadonlyArray<Choice> | undefined
  /** What they do not reach is shown as pruned. By default, all keys that are neither private nor confined. */
  readonly roots?: Keys | undefined
  /** The keys that are expected from the surrounding context. When it is given, any other import is an issue. */
  readonly provided?: Keys | undefined
  /** The heading of the page. */
  readonly title?: string | undefined
}

/**
 * A page that works offline and shows every binding of a module, with a switch for each axis. The module need
 * not plan: its issues are shown on the bindings at fault. No user code is run.
 *
 * @example
 * writeFileSync("graph.html", toHtml(app, { roots: [Server], title: "Shop" }))
 */
export const toHtml = (module: Part, options?: HtmlOptions): string => {
  const owner = "toHtml"
  const tree = toTree(owner, module)
  const given = toOptions(owner, options, ["activation", "roots", "provided", "title"])
  const { activation, roots, provided, title = "Bindings" } = given
  if (typeof title !== "string") throw mistake(owner, "the title", "a string", title)
  const request = {
    title,
    activation: activation === undefined ? undefined : toActivation(owner, activation),
    roots: roots === undefined ? undefined : toKeys(owner, roots, "root"),
    provided: provided === undefined ? undefined : toKeys(owner, provided, "provided key"),
  }
  const table = flatten(tree)
  if (table.entries.length > maxDeclarations) {
    throw new RangeError(
      `${owner}: a page holds at most ${maxDeclarations} declarations, and this module has ${table.entries.length}. ` +
        "Draw its modules one by one, or use toDot or toJson on a plan.",
    )
  }
  return markup(chart(table, request))
}
