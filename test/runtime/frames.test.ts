/** Where a binding stands in the stack of a printed cause. */
import { expect, it } from "@effect/vitest"
import { Cause, Context, Effect, Layer, type Scope } from "effect"
import { make, Module } from "effect-stage"
import { Db, Users } from "./support/keys.ts"
import { causeOf, startAndStop } from "./support/run.ts"

class Open extends Context.Service<Open, () => Effect.Effect<string, string, Scope.Scope>>()("Open") {}

const connect = Effect.fn("connect")(function* () {
  return yield* Effect.die("refused")
})

const framesOf = (effect: Effect.Effect<unknown, unknown>) =>
  Effect.map(Effect.exit(effect), (exit) =>
    Array.from(Cause.pretty(causeOf(exit)).matchAll(/^ +at (\w+)(?! \(definition)\b/gm), (match) => match[1]),
  )

const bindings = {
  effect: make(Db).fromEffect(connect()),
  layer: make(Db).fromLayer(Layer.effect(Db, connect())),
  finalizer: make(Db).fromResource({ acquire: Effect.succeed(""), release: () => connect() }),
}

it.effect.each(Object.entries(bindings))(
  "the binding of a failed %s comes once, between what it called and its caller",
  ([, db]) =>
    Effect.gen(function* () {
      const start = startAndStop((Module.make(db as never) as Module.Any).toLayer() as Layer.Layer<never, unknown>)
      expect(yield* framesOf(start)).toEqual(["connect", "Db"])
      expect(yield* framesOf(Effect.withSpan(start, "main"))).toEqual(["connect", "Db", "main"])
    }),
)

it.effect("a child's binding comes inside the binding that called its subcontext", () =>
  Effect.gen(function* () {
    const app = Module.make(
      make(Open).fromSubcontext({ module: Module.make(bindings.effect), root: Db }),
      make(Users).fromEffect(
        [Open],
        Effect.fn("load")(function* (open: Open["Service"]) {
          return yield* open()
        }),
      ),
    )
    expect(yield* framesOf(Effect.withSpan(startAndStop(app.toLayer()), "main"))).toEqual([
      "connect",
      "Db",
      "load",
      "Users",
      "main",
    ])
  }),
)

it.effect("two bindings that fail alike, each by itself, are two reasons", () =>
  Effect.gen(function* () {
    const failing = Effect.uninterruptible(Effect.andThen(Effect.yieldNow, () => Effect.fail("refused")))
    const app = Module.make(
      make(Db).fromLayer(Layer.effect(Db, failing)),
      make(Users).fromLayer(Layer.effect(Users, failing)),
    )
    expect(yield* framesOf(startAndStop(app.toLayer()))).toEqual(["Db", "Users"])
  }),
)
