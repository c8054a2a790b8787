/**
 * Makes one module of several towers. It has each binding once, as the first tower with that key has it. A tower that
 * binds a key in another way, or has a bootstrap or routes of its own, adds those with `overriddenBy`.
 */
import { alphabetical, unique } from "../../collections.ts"
import { flat } from "./layout.ts"
import { type Argument, codeOfArgument } from "./parts.ts"

export interface Shared {
  readonly common: ReadonlyArray<Argument>
  /** For each tower, what it adds to the module. */
  readonly own: ReadonlyArray<ReadonlyArray<Argument>>
}

interface Entry {
  argument: Argument
  /** The towers that use it, by their index. */
  readonly users: Array<number>
}

const withoutOrder = (argument: Argument): string => flat(codeOfArgument({ ...argument, after: [] }))

export const share = (towers: ReadonlyArray<ReadonlyArray<Argument>>): Shared => {
  const built = towers.map((all) => new Set(all.flatMap(({ keys }) => keys)))
  const ofKind = (tower: number, kind: Argument["kind"]) => towers[tower].filter((next) => next.kind === kind)

  /** An `after` orders only what is built, so one binding can serve two towers that each wait for keys of their own. */
  const join = (entry: Entry, argument: Argument, tower: number): boolean => {
    const { after } = entry.argument
    const isSame =
      withoutOrder(entry.argument) === withoutOrder(argument) &&
      after.every((key) => argument.after.includes(key) || !built[tower].has(key)) &&
      argument.after.every((key) => after.includes(key) || entry.users.every((user) => !built[user].has(key)))
    if (!isSame) return false
    entry.argument = { ...argument, after: unique([...after, ...argument.after]).sort(alphabetical) }
    entry.users.push(tower)
    return true
  }

  // Every layer of a module builds its bootstrap, so only what all the towers start with can be common.
  const entries: Array<Entry> = []
  for (const [at, argument] of ofKind(0, "bootstrap").entries()) {
    const entry = { argument, users: [0] }
    const joins = (tower: number) =>
      ofKind(tower, "bootstrap")
        .slice(at, at + 1)
        .some((next) => join(entry, next, tower))
    if (![...towers.keys()].slice(1).every(joins)) break
    entries.push(entry)
  }
  const bootstraps = entries.length

  // A server serves all the routes of its module.
  const routes = [...towers.keys()].map((tower) => ofKind(tower, "route").map(withoutOrder).join())
  const hasCommonRoutes = unique(routes.filter((text) => text !== "")).length === 1

  const byKey = new Map<string, Entry>()
  const isCommon = (argument: Argument, at: number, tower: number): boolean => {
    if (argument.kind === "bootstrap") return at < bootstraps
    if (argument.kind === "route" && (!hasCommonRoutes || routes.indexOf(routes[tower]) < tower)) return hasCommonRoutes
    const rival = argument.keys.map((key) => byKey.get(key)).find((entry) => entry !== undefined)
    if (rival !== undefined) return join(rival, argument, tower)
    const entry = { argument, users: [tower] }
    entries.push(entry)
    for (const key of argument.keys) byKey.set(key, entry)
    return true
  }
  const own = towers.map((all, tower) => all.filter((argument, at) => !isCommon(argument, at, tower)))
  return { common: entries.map(({ argument }) => argument), own }
}
