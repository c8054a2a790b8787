/** `run`: builds the roles in one graph, and keeps the services until a signal comes or a worker fails. */
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { abridge, count } from "../plan/explain/index.ts"
import { link, neededBy, type Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import { checkWiring, type Hooks, labelOf, supervised, toLayer } from "../runtime/index.ts"
import { activationOf, useFlag } from "./activation.ts"
import type { Application } from "./application.ts"
import { logIfInterrupted, markForOperator, refuseIfInterrupted, refuseIfWorkerFailed } from "./failures.ts"
import { refuseFor } from "./refusal.ts"
import { graphOf, rolesArgument } from "./roles.ts"

const dryRunFlag = (): Flag.Flag<boolean> =>
  Flag.Boolean("dry-run").pipe(
    Flag.withDescription("Only build the bootstrap, read the settings and run the integration checks"),
    Flag.withDefault(false),
  )

/** The bootstrap, the settings and the checks, with what they wait for. Probes stay closed. */
const dryRunOf = (graph: Graph): Set<Task> =>
  neededBy(
    link(graph).program.tasks.filter(
      ({ stage }) => stage?.install !== undefined || stage?.phase === "config" || stage?.phase === "check",
    ),
  )

/** Whether a task role is this step, or an alias of it. Task roles are the first outputs, also after `host.update`. */
const isTaskRole = (task: Task, taskRoles: number): boolean =>
  task.program.outputs.slice(0, taskRoles).some(({ from }) => {
    while (from !== task && (from?.recipe.kind === "alias" || from?.recipe.kind === "mutator"))
      from = from.inputs[0].from
    return from === task
  })

const hooksFor = (graph: Graph, dryRun: boolean): Hooks => {
  const done = dryRun ? dryRunOf(graph) : undefined
  return {
    awaits: (task) => isTaskRole(task, graph.leading),
    keeps: () => false,
    isDryRun: dryRun,
    skips: done && ((task) => !done.has(task)),
  }
}

/** Names what was built for the bootstrap and the checks, since a migration may be among it. */
const describeDryRun = (graph: Graph): string => {
  const { tasks } = link(graph).program
  const done = [...dryRunOf(graph)].sort((a, b) => a.index - b.index)
  const ofKind = (kind: string): Array<Task> => done.filter(({ recipe }) => recipe.kind === kind)
  const built = done.filter(({ recipe }) => recipe.kind !== "config" && recipe.kind !== "check")
  return [
    `Dry run: read ${count(ofKind("config").length, "setting")} and passed ${count(ofKind("check").length, "integration check")}.`,
    ...(built.length === 0 ? [] : [`Built and released: ${abridge(built, 20, labelOf).join(", ")}.`]),
    `Not started: ${count(tasks.length - done.length, "step")}.`,
  ].join("\n")
}

export const run = (app: Application): Command.Command.Any =>
  Command.make(
    "run",
    { roles: rolesArgument(app, 1), use: useFlag(app), dryRun: dryRunFlag() },
    Effect.fnUntraced(function* ({ dryRun, roles, use }) {
      const graph = graphOf(app, roles, yield* activationOf(app, use))
      const error = checkWiring(graph, yield* Effect.context())
      if (error !== undefined) return yield* refuseFor(error)
      const life = !dryRun && roles.some(({ kind }) => kind === "service") ? Effect.never : Effect.void
      const layer = toLayer(graph, app.options, hooksFor(graph, dryRun))
      yield* Effect.scopedWith((scope) =>
        Effect.andThen(Effect.catchCause(Layer.buildWithScope(layer, scope), refuseIfInterrupted("starting")), life),
      ).pipe(
        Effect.catchCause(refuseIfInterrupted("releasing")),
        supervised,
        Effect.onError(logIfInterrupted),
        Effect.catchCause(refuseIfWorkerFailed),
        Effect.tapCause(markForOperator),
      )
      if (dryRun) yield* Console.log(describeDryRun(graph))
    }),
  ).pipe(Command.withDescription("Finish the tasks in the order given, then run the services until a signal"))
