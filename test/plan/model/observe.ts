/** Builds a sketch with the library, and reports in the model's terms. */
import { Cause, Context, Effect, Exit, Layer, Scope } from "effect"
import { type Module, WiringError } from "effect-stage"
import { servicesOf, summary } from "../../support/services.ts"
import type { Setting } from "./model.ts"
import { local, type Sketch, text, toKey, toModule } from "./sketch.ts"

/** The output as text, with each subcontext called once. */
export const spellOut = (output: Record<string, unknown>, call: (subcontext: any) => unknown) => {
  const open = (service: unknown): string =>
    typeof service === "function" ? `opens ${open(call(service))}` : text(service)
  return Object.fromEntries(Object.entries(output).map(([name, service]) => [name, open(service)]))
}

const build = <A>(
  module: Module.Any,
  setting: Setting,
  use: (output: Record<string, unknown>, scope: Scope.Scope) => A,
) => {
  const { activation, forced, outside, roots } = setting
  const exit = Layer.build(
    module.toLayer({
      activation,
      roots: roots?.map(toKey),
      forced: forced?.map(toKey),
      onWarning: "ignore",
    }) as Layer.Layer<never>,
  ).pipe(
    Effect.flatMap((context) =>
      Effect.map(Effect.scope, (scope) => use(Object.fromEntries(servicesOf(context)), scope)),
    ),
    Effect.scoped,
    Effect.provideContext(Context.makeUnsafe(new Map(outside.map((name) => [name, name])))),
    Effect.runSyncExit,
  )
  if (Exit.isSuccess(exit)) return { issues: [], result: exit.value }
  const error = Cause.squash(exit.cause)
  if (error instanceof WiringError) return { issues: error.issues }
  throw error
}

export const issuesIn = (module: Module.Any, setting: Setting) => build(module, setting, () => {}).issues

/** What the constructors gave, in the order in which they ran. */
export const sequenceOf = (sketch: Sketch, setting: Setting) => {
  const log: Array<string> = []
  build(toModule(sketch, log), setting, () => {})
  return log
}

export const observe = (sketch: Sketch, setting: Setting, change = (module: any): Module.Any => module) => {
  const log: Array<string> = []
  const { issues, result } = build(change(toModule(sketch, log)), setting, (output, scope) => ({
    built: log.toSorted(),
    output: spellOut(output, (open) => Effect.runSync(Scope.provide(open(local), scope))),
  }))
  const lines = summary(issues)
  return {
    issues: [...new Set(lines.filter((line) => !line.startsWith("Cycle ")))],
    cycles: lines.filter((line) => line.startsWith("Cycle ")).map((line) => line.slice("Cycle ".length)),
    ...(result ?? { built: log, output: undefined }),
  }
}
