/** A plan as an ordinary `Layer`. */
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { WiringError } from "../model/issues.ts"
import type { Step } from "../model/views.ts"
import { stepsOf, wiringError } from "../plan/explain/index.ts"
import { link } from "../plan/link/index.ts"
import { type Graph, missing } from "../plan/resolve/index.ts"
import { build } from "./build.ts"
import { Reporter } from "./events.ts"
import { Frame, type Services } from "./frame.ts"
import type { Settings } from "./options.ts"

/** Only the surrounding context can tell which imports are missing. */
export const checkWiring = (graph: Graph, surrounding: Services): WiringError | undefined => {
  const absent = graph.imports.filter(({ key }) => Option.isNone(Context.getOption(surrounding, key)))
  const problems = [...absent.map(missing), ...graph.problems]
  return problems.length === 0 ? undefined : wiringError(graph, problems)
}

/** The surrounding memo map may hold layers that were wired to other inputs, so a build has its own. */
export const baseOfBuild = (surrounding: Services): Services =>
  Context.makeUnsafe(new Map(surrounding.mapUnsafe).set(Layer.CurrentMemoMap.key, Layer.makeMemoMapUnsafe()))

/** Gives the roots and the bootstrap. */
export const buildIn = (graph: Graph, settings: Settings, scope: Scope.Scope): Effect.Effect<Services, unknown> =>
  Effect.withFiber(({ context }) => {
    const error = checkWiring(graph, context)
    if (error !== undefined) return Effect.die(error)
    const { program } = link(graph)
    const frame = new Frame(program, () => baseOfBuild(context))
    const reporter =
      settings.observer &&
      new Reporter(
        settings.observer,
        (task) => stepsOf(graph).get(task) as Step,
        Context.get(context, Clock.Clock),
        () => frame.contextOf(program.namespace),
      )
    return Effect.map(build(frame, settings, scope, reporter), () => {
      const output = new Map(frame.exported)
      for (const input of program.outputs) output.set(input.key.key, frame.read(input, program.namespace))
      return Context.makeUnsafe(output)
    })
  })

export const toLayer = (graph: Graph, settings: Settings): Layer.Layer<never, unknown> =>
  Layer.fromBuildMemo((_, scope) => buildIn(graph, settings, scope))
