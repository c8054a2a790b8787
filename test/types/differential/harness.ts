/** What generated programs import. They are compiled for what the types claim, and run for what a build does. */
import { Context, Effect, Layer, References, Result } from "effect"
import { type LayerOptions, type Module, named, type Named, setOf, type SetOf } from "effect-stage"

const key = <const Name extends string>(name: Name) => Context.Service<Name, unknown>(name)

export const A = key("A")
export const B = key("B")
export const C = key("C")
export const D = key("D")
export const A1 = named(A, 1)
export const As = setOf(A)
export const Ref = Context.Reference<unknown>("Ref", { defaultValue: () => 0 })

let started = new Set<string>()

/** An effect whose error type is its label. It never fails, and notes that it ran. */
export const task = <const Label extends string>(label: Label): Effect.Effect<ReadonlySet<unknown>, Label> =>
  Effect.sync(() => (started.add(label), new Set()))

/** A worker's error is no error of the build. */
export const job: Effect.Effect<never, "job"> = Effect.never

/** The compiler sees either value. */
export const either = <const X, const Y>(actual: X, _other: Y): X | Y => actual

/** A need of `A` has a hint on it where there is a set of `A` too. */
type KeyText<I> =
  I extends Named<infer Base extends string, 1>
    ? `${Base}[1]`
    : I extends SetOf<infer Base extends string>
      ? `Set<${Base}>`
      : I extends "A"
        ? "A"
        : I

type Text<I> = unknown extends I ? "*" : KeyText<I>

const everything = Context.makeUnsafe(new Map([A, B, C, D, A1, As].map(({ key }) => [key, new Set()])))

/** Prints what the build did, unless the plan has issues. Its type is what the layer's type claims. */
export const observe = <Out, E, In>(
  id: string,
  layer: Layer.Layer<Out, E, In>,
  module: Module.Any,
  options: LayerOptions,
): [out: Text<Out>, error: Text<E>, needs: Text<In>] => {
  const plan = module.plan(options)
  if (Result.isSuccess(plan)) {
    started = new Set()
    const build = Effect.scoped(Layer.build(layer as unknown as Layer.Layer<never>))
    const output = Effect.runSync(
      Effect.provideContext(build, Context.add(everything, References.MinimumLogLevel, "None")),
    )
    const out = [...output.mapUnsafe.keys()].filter((key) => everything.mapUnsafe.has(key))
    console.log(JSON.stringify([id, [out, [...started], plan.success.imports]]))
  }
  return undefined as never
}
