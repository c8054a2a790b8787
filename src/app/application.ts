/** The options of `App.command`, checked: what every subcommand works from. */
import { isObject } from "effect/Predicate"
import { type Choice, toActivation } from "../model/axis.ts"
import { toTree } from "../model/declaration.ts"
import { type Key, toKey } from "../model/keys.ts"
import { mistake, quote, toOptions } from "../model/mistake.ts"
import type { Module } from "../Module.ts"
import { flatten, type Table, toExclusions } from "../plan/flatten/index.ts"
import { buildOptions, type BuildOptions, type CheckedOptions, checkOptions } from "../runtime/index.ts"

export interface Role {
  readonly name: string
  readonly kind: "service" | "task"
  readonly key: Key
}

export interface Application {
  readonly name: string
  readonly module: Module.Any
  readonly table: Table
  readonly roles: ReadonlyArray<Role>
  readonly activation: ReadonlyArray<Choice>
  readonly activationConfig: string | undefined
  readonly exclude: ReadonlyArray<ReadonlyArray<Choice>>
  readonly options: CheckedOptions
}

const owner = "App.command"

const known = [
  "name",
  "module",
  "services",
  "tasks",
  "activation",
  "activationConfig",
  "exclude",
  ...buildOptions,
] as const

const toWord = (subject: string, value: unknown): string => {
  if (typeof value !== "string") throw mistake(owner, subject, "a string", value)
  if (/^$|^-|[\s\p{Cc}]/u.test(value)) {
    throw new TypeError(`${owner}: ${subject} must be one word that does not start with "-": ${quote(value)}.`)
  }
  return value
}

const toRoles = (kind: Role["kind"], record: unknown = {}): Array<Role> => {
  if (!isObject(record)) throw mistake(owner, `${kind}s`, "an object of names and keys", record)
  return Object.entries(record).map(([name, key]) => ({
    name: toWord(`the name of a ${kind}`, name),
    kind,
    key: toKey(owner, key, `the ${kind} ${name}`),
  }))
}

export const toApplication = (given: unknown): Application => {
  const options = toOptions(owner, given, known)
  const { activation = [], activationConfig, exclude, module } = options
  const name = toWord("the name", options.name)
  const tree = toTree(owner, module)
  if (typeof (module as Partial<Module.Any>).verify !== "function") {
    throw new TypeError(`${owner}: the module is a single binding. Wrap it in Module.make.`)
  }
  const roles = [...toRoles("service", options.services), ...toRoles("task", options.tasks)]
  if (roles.length === 0) throw new TypeError(`${owner}: there is nothing to run. Give services, tasks or both.`)
  const twice = roles.find((role) => roles.find((other) => other.name === role.name) !== role)
  if (twice !== undefined) throw new TypeError(`${owner}: ${twice.name} is both a service and a task.`)
  return {
    name,
    module: module as Module.Any,
    table: flatten(tree),
    roles,
    activation: toActivation(owner, activation),
    activationConfig: activationConfig === undefined ? undefined : toWord("activationConfig", activationConfig),
    exclude: toExclusions(owner, exclude),
    options: checkOptions(owner, { ...options, slowAfter: options.slowAfter ?? "5 seconds" } as BuildOptions),
  }
}
