/** Finds the variables that a `Config` reads. A config is opaque, so it is run against a provider that takes notes. */
import type { Config } from "effect/Config"
import type { ConfigProvider, Node, Path } from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type { Issue } from "effect/SchemaIssue"
import type { AnyEffect } from "./declaration.ts"
import { configErrorIn } from "./errors.ts"

export interface Variable {
  readonly path: Path
  /** What the provider looks up for that path, as an environment variable. */
  name: string
  /** What the provider has there. It is `null` if the provider could not say. */
  node: Node | undefined | null
  /** The struct, record or array whose decoding asked for it. */
  readonly parent: Variable | undefined
  /** The run that first read it, and the first run whose error names it. The first run, 0, gets the true answers. */
  readonly readIn: number
  namedIn?: number
  isPresent?: boolean
  /** Later runs are told that it is absent, so that they get past its error. */
  isHidden?: true
}

export interface Reading {
  /** How the config ends when it gets the true answers. */
  readonly exit: Exit.Exit<unknown, unknown>
  readonly variables: ReadonlyArray<Variable>
}

const pathIn = (
  issue: (Issue & { readonly issue?: Issue; readonly issues?: ReadonlyArray<Issue> }) | undefined,
): Path =>
  issue === undefined
    ? []
    : [...(issue._tag === "Pointer" ? (issue.path as Path) : []), ...pathIn(issue.issue ?? issue.issues?.[0])]

const emptyRecord = (): Node => ({ _tag: "Record", keys: new Set(), value: undefined })

/** The environment has a record wherever longer names start, so only an empty one is a value in itself. */
const isEmpty = (node: Node): boolean =>
  (node._tag === "Record" ? node.keys.size : node._tag === "Array" && node.length) === 0

const idOf = (path: Path): string => path.join("\0")

/** A struct is no variable, unless it is there and an error names the struct itself. */
const withoutContainers = (all: ReadonlyArray<Variable>): Array<Variable> => {
  for (const { parent } of all) {
    if (parent?.node && parent.namedIn !== undefined) parent.isPresent = true
  }
  const containers = new Set(all.map(({ parent }) => parent))
  return all.filter((it) => it.name !== "" && (it.isPresent || !containers.has(it)))
}

/**
 * A config stops at an invalid value, and reads the fields of a struct only if the struct is there. So it is run again
 * while that may show more: what is absent is then an empty record, and what an error has named is absent.
 */
export const readVariables = (config: AnyEffect): Effect.Effect<Reading> => {
  const found = new Map<string, Variable>()
  let first: Reading["exit"] | undefined
  const attempt = (run: number): Effect.Effect<Reading> => {
    const containers = new Map<string, Variable>()
    const answer = (variable: Variable): Node | undefined => {
      const { isHidden, node, path, readIn } = variable
      // A recursive schema would ask for ever deeper paths.
      const isOpened = readIn < run && path.indexOf(path.at(-1)!) === path.length - 1
      const given = isHidden ? undefined : (node ?? (isOpened ? emptyRecord() : undefined))
      if (given !== undefined && given._tag !== "Value") containers.set(idOf(path), variable)
      return given
    }
    const load = (provider: ConfigProvider, path: Path): ReturnType<ConfigProvider["load"]> => {
      const known = found.get(idOf(path))
      if (known !== undefined) return Effect.succeed(answer(known))
      const parent = containers.get(idOf(path.slice(0, -1)))
      const variable: Variable = { path, name: path.join("_"), node: null, parent, readIn: run }
      found.set(idOf(path), variable)
      // A provider with fallbacks looks in each until one has it.
      const asked: Array<Path> = []
      return Effect.map(provider.mapInput((real) => (asked.push(real), real)).load(path), (node) => {
        variable.name = (asked.at(node === undefined ? 0 : -1) ?? path).join("_")
        variable.node = node
        variable.isPresent = node !== undefined && (node.value !== undefined || isEmpty(node))
        return answer(variable)
      })
    }
    // A config hands its provider to `parse`. That is the one way to the default provider without loading its module.
    const parse = (provider: ConfigProvider): AnyEffect => {
      const value: ConfigProvider["load"] = (path) => Effect.suspend(() => load(provider, path))
      return (config as Config<unknown>).parse(Object.create(provider, { load: { value } }))
    }
    const noting = Object.create(config, { parse: { value: parse } }) as Effect.Effect<unknown, unknown>
    return Effect.flatMap(Effect.exit(noting), (exit) => {
      first ??= exit
      const error = exit._tag === "Failure" ? configErrorIn(exit.cause.reasons[0]) : undefined
      const path = error?.cause._tag === "SchemaError" ? pathIn(error.cause.issue) : undefined
      const along = path ? [...path, ""].flatMap((_, length) => found.get(idOf(path.slice(0, length))) ?? []) : []
      const named = along.at(-1)
      if (named !== undefined && !named.isHidden) named.namedIn ??= run
      const all = [...found.values()]
      if (all.some(({ node, readIn }) => readIn === run && node === undefined)) return attempt(run + 1)
      const obstacle = along.findLast((it) => !it.isHidden)
      if (obstacle === undefined) return Effect.succeed({ exit: first, variables: withoutContainers(all) })
      obstacle.isHidden = true
      return attempt(run + 1)
    })
  }
  return attempt(0)
}
