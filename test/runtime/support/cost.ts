/** Measures work and memory by counting, so that a busy machine changes nothing. */
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { Effect } from "effect"

setFlagsFromString("--expose-gc")
const gc: () => void = runInNewContext("gc")

/** A `WeakRef` keeps its target until the current job ends, so this waits for the next one. */
const collectGarbage = Effect.promise(() => new Promise(setImmediate).then(() => gc()))

/** How many of the objects something still holds. */
export const survivors = (refs: ReadonlyArray<WeakRef<object>>) =>
  Effect.map(collectGarbage, () => refs.filter((ref) => ref.deref() !== undefined).length)

/** Leaves out compiled code, which the engine adds in the background, at moments that depend on the machine's load. */
export const liveBytes = Effect.map(collectGarbage, () =>
  getHeapSpaceStatistics()
    .filter(({ space_name }) => !/code|trusted/.test(space_name))
    .reduce((sum, { space_used_size }) => sum + space_used_size, 0),
)

/** How many entries the effect reads, writes or walks in any `Map`. Contexts are maps, so a copy of one shows. */
export const mapOperations = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.suspend(() => {
    let count = 0
    const spy = (target: object, method: string) => {
      const original = Reflect.get(target, method)
      Reflect.set(target, method, function (this: unknown, ...args: Array<unknown>) {
        count++
        return Reflect.apply(original, this, args)
      })
      return () => Reflect.set(target, method, original)
    }
    const iterator = Object.getPrototypeOf(new Map().entries())
    const restores = [spy(Map.prototype, "get"), spy(Map.prototype, "set"), spy(iterator, "next")]
    const restore = Effect.sync(() => restores.forEach((each) => each()))
    return Effect.map(Effect.ensuring(effect, restore), () => count)
  })

/** The depth of the stack. How much of it overflows differs from one engine or thread to another. */
export const stackFrames = (): number => {
  const saved = ["stackTraceLimit", "prepareStackTrace"].map((name) => [name, Reflect.get(Error, name)])
  Error.stackTraceLimit = Infinity
  Error.prepareStackTrace = (_, frames) => frames.length
  const depth = Number(new Error().stack)
  Object.assign(Error, Object.fromEntries(saved))
  return depth
}
