/** A plan as an ordinary `Layer`. */
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { WiringError } from "../model/issues.ts"
import { warningsFor, wiringError } from "../plan/explain/index.ts"
import { link } from "../plan/link/index.ts"
import { type Graph, missing } from "../plan/resolve/index.ts"
import { Build, type Hooks } from "./build.ts"
import type { Services } from "./services.ts"
import { Reporter } from "./events.ts"
import { failWith } from "./failures.ts"
import { exportedBy } from "./installs.ts"
import type { CheckedOptions } from "./options.ts"
import { runBuild } from "./run.ts"

/** Only the surrounding context can tell which imports are missing. */
export const checkWiring = (graph: Graph, surrounding: Services): WiringError | undefined => {
  const absent = graph.imports.filter(({ key }) => Option.isNone(Context.getOption(surrounding, key)))
  const problems = [...absent.map(missing), ...graph.problems]
  return problems.length === 0 ? undefined : wiringError(graph, problems)
}

/**
 * A build of a sound graph. The surrounding memo map may hold layers that were wired to other services, so unless
 * `memoMap` is given, the build has one of its own. A binding may add to `hooks`, so two apps must not share that object.
 */
export const makeBuild = (
  graph: Graph,
  options: CheckedOptions,
  hooks: Hooks,
  surrounding: Services,
  memoMap: Layer.MemoMap = Layer.makeMemoMapUnsafe(),
): Build => {
  // On a beta a build would never end, and not every package manager refuses one. `toMicros` came with 4.1.0.
  if (!(Duration.toMicros as unknown))
    throw new Error("effect-stage needs effect 4.1.0 or later. Upgrade Effect first.")
  const around = Context.add(surrounding, Layer.CurrentMemoMap, memoMap)
  const build = new Build(graph, link(graph).program, options, hooks, around)
  const { observer } = options
  build.reporter = observer && new Reporter(observer, graph, surrounding, (told) => build.fork(told))
  return build
}

/** Runs the build, and gives the roots and the bootstrap. */
export const buildIn = (build: Build, scope: Scope.Scope): Effect.Effect<Services, unknown> => {
  const { contexts, graph, program, warnings } = build
  const found = build.options.onWarning === "ignore" ? [] : warningsFor(graph)
  const fatal = found.flatMap((warning) => warnings.judge(warning))
  const built =
    fatal.length > 0
      ? failWith([...fatal, ...build.tellWarnings()])
      : Effect.uninterruptibleMask((restore) => runBuild(build, scope, restore))
  return Effect.map(built, () => {
    const output = exportedBy(build)
    for (const input of program.outputs) output.set(input.key.key, build.values.read(input, program.namespace))
    return Context.makeUnsafe((contexts.output = output))
  })
}

export const toLayer = (graph: Graph, options: CheckedOptions, hooks: Hooks = {}): Layer.Layer<never, unknown> =>
  Layer.fromBuildMemo((memoMap, scope) =>
    Effect.withFiber(({ context }) => {
      const error = checkWiring(graph, context)
      if (error !== undefined) return Effect.die(error)
      return buildIn(makeBuild(graph, options, { ...hooks }, context, options.shareLayers ? memoMap : undefined), scope)
    }),
  )
