/** A module as one HTML file that needs nothing else. */
import { type Choice, toActivation } from "../../model/axis.ts"
import { toTree } from "../../model/declaration.ts"
import { type Key, toKeys } from "../../model/keys.ts"
import { mistake, toOptions } from "../../model/mistake.ts"
import { axesOf, flatten, type Table } from "../../plan/flatten/index.ts"
import { GraphBuilder } from "../../plan/resolve/index.ts"
import type { Keys } from "../../types/lists.ts"
import type { Part } from "../../types/spec.ts"
import type { PageData, PlanData } from "./data.ts"
import { PictureBuilder } from "./picture.ts"
import { planDataOf } from "./plan.ts"
import { combinationsOf, switchesOf } from "./switches.ts"
import { template } from "./template.js"
import { UniqueList } from "./UniqueList.ts"

/** A browser draws no more in reasonable time. */
const maxDeclarations = 10_000

/** How many activations a page is planned for. A large module gets fewer, to bound the time and the file's size. */
const maxPlansOf = (table: Table): number => Math.min(512, 250_000 / table.entries.length)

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

/** Plans the module for each combination of the switches. The page only looks the results up, and has no planner. */
const pageDataOf = (
  table: Table,
  activation: ReadonlyArray<Choice> | undefined,
  roots: ReadonlyArray<Key> | undefined,
  provided: ReadonlySet<string> | undefined,
): PageData => {
  const axes = axesOf(table)
  const switches = switchesOf(axes, activation)
  const picture = new PictureBuilder(table)
  const plans = new UniqueList<PlanData>()
  const planIndex: Record<string, number> = {}
  const { combinations, maxMoved } = combinationsOf(switches, maxPlansOf(table))
  for (const moves of combinations) {
    const moved = new Map(moves)
    const choices = switches.flatMap(({ axis, choices, start }, at) => {
      const name = choices[moved.get(at) ?? start]
      return [...(axes.get(axis) ?? []), ...(activation ?? [])].find((it) => it.axis === axis && it.name === name) ?? []
    })
    const graph = new GraphBuilder(table, choices).graphOf(roots)
    planIndex[moves.map((move) => move.join(":")).join()] = plans.add(planDataOf(picture, graph, provided))
  }
  const { boxes, frames, arrows, issues } = picture
  const lists = {
    boxes,
    frames,
    arrows: arrows.items,
    issues: issues.items,
    warnings: picture.warnings(),
    plans: plans.items,
  }
  return { ...lists, hasRoots: roots !== undefined, switches, maxMoved, planIndex }
}

/**
 * A page that works offline and shows every binding of a module, with a switch for each axis. The module need
 * not plan: its issues and warnings are shown on the bindings at fault. No user code is run.
 *
 * A page holds plans for at most 512 activations, or 250,000 divided by its declarations if that is fewer. Beyond that,
 * only some switches can be moved at once, so pass another `activation` to see the rest. Above 10,000 declarations it
 * throws a `RangeError`.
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
  const table = flatten(tree)
  if (table.entries.length > maxDeclarations) {
    throw new RangeError(
      `${owner}: a page holds at most ${maxDeclarations} declarations, and this module has ${table.entries.length}. ` +
        "Draw its modules one by one, or use toDot or toJson on a plan.",
    )
  }
  const data = pageDataOf(
    table,
    activation === undefined ? undefined : toActivation(owner, activation),
    roots === undefined ? undefined : toKeys(owner, roots, "root"),
    provided === undefined ? undefined : new Set(toKeys(owner, provided, "provided key").map(({ key }) => key)),
  )
  const heading = title.replace(/[&<>]/g, (it) => `&#${it.charCodeAt(0)};`)
  const json = JSON.stringify(data).replaceAll("<", "\\u003c")
  return template.replace(/%TITLE%|%DATA%/g, (name) => (name === "%TITLE%" ? heading : json))
}
