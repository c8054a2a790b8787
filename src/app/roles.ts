/** The roles that one invocation names, and their one graph. */
import * as Argument from "effect/cli/Argument"
import type * as CliError from "effect/cli/CliError"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Choice } from "../model/axis.ts"
import type { Key } from "../model/keys.ts"
import { type Plan, planFrom } from "../Plan.ts"
import { wiringError } from "../plan/explain/index.ts"
import { type Graph, GraphBuilder } from "../plan/resolve/index.ts"
import type { Application, Role } from "./application.ts"
import { refuseFor } from "./refusal.ts"

const ofKind = (roles: ReadonlyArray<Role>, kind: Role["kind"]): Array<Role> => roles.filter((it) => it.kind === kind)

export const describeRoles = ({ roles }: Application): string => {
  const list = (title: string, some: ReadonlyArray<Role>): Array<string> =>
    some.length === 0 ? [] : [`${title}: ${some.map(({ name }) => name).join(", ")}.`]
  return [...list("Services", ofKind(roles, "service")), ...list("Tasks", ofKind(roles, "task"))].join(" ")
}

/** Gives each role once, the tasks first and in the order given. With `atLeast` 0, naming no role means all of them. */
export const rolesArgument = (app: Application, atLeast: 0 | 1): Argument.Argument<ReadonlyArray<Role>> =>
  Argument.ChoiceWithValue(
    "role",
    app.roles.map((role) => [role.name, role] as const),
  ).pipe(
    Argument.withDescription(describeRoles(app) + (atLeast === 0 ? " Default: all." : "")),
    Argument.atLeast(atLeast),
    Argument.map((named) => {
      const roles = named.length === 0 ? app.roles : [...new Set(named)]
      return [...ofKind(roles, "task"), ...ofKind(roles, "service")]
    }),
  )

export const rootsOf = (roles: ReadonlyArray<Role>): Array<Key> => roles.map(({ key }) => key)

/** The keys in the command's context. `run` would have the same ones, so `check` and `graph` count them as present. */
export const providedKeys: Effect.Effect<ReadonlyArray<Key>> = /* @__PURE__ */ Effect.contextWith(
  (context: Context.Context<never>) =>
    Effect.succeed(Array.from(context.mapUnsafe.keys(), (key) => Context.Service<unknown>(key))),
)

/** `roles` has the tasks first. */
export const graphOf = (app: Application, roles: ReadonlyArray<Role>, activation: ReadonlyArray<Choice>): Graph => {
  const tasks = new Set(ofKind(roles, "task").map(({ key }) => key.key))
  return { ...new GraphBuilder(app.table, activation).graphOf(rootsOf(roles), tasks.size), hasRoles: true }
}

/** It may still lack imports, which `graph` shows and only a build needs. */
export const soundGraphOf = (
  app: Application,
  roles: ReadonlyArray<Role>,
  activation: ReadonlyArray<Choice>,
): Effect.Effect<Graph, CliError.UserError> => {
  const graph = graphOf(app, roles, activation)
  return graph.problems.length === 0 ? Effect.succeed(graph) : refuseFor(wiringError(graph, graph.problems))
}

/** The plan that `run` follows. */
export const planOf = (
  app: Application,
  roles: ReadonlyArray<Role>,
  activation: ReadonlyArray<Choice>,
): Effect.Effect<Plan, CliError.UserError> =>
  Effect.catch(Effect.fromResult(planFrom(graphOf(app, roles, activation), app.options)), refuseFor)
