/** A cached subcontext: a call that finds its tenant, against `RcMap.get`, and the heap as tenants come and go. */
import { execFileSync } from "node:child_process"
import { Context, Effect, Layer, RcMap, Scope } from "effect"
import { make, Module } from "../dist/index.js"
import { type Contestant, race } from "./measure.ts"

type Open = (id: string) => Effect.Effect<string, never, Scope.Scope>

const Id = Context.Service<string>("Id")
const Connection = Context.Service<"Connection", string>("Connection")
const Tenant = Context.Service<Open>("Tenant")

const tally = { opened: 0, closed: 0 }

const connect: Open = (id) =>
  Effect.acquireRelease(
    Effect.sync(() => (tally.opened++, id)),
    () => Effect.sync(() => tally.closed++),
  )

const cached = (capacity: number): Effect.Effect<Open, never, Scope.Scope> => {
  const module = Module.make(make(Connection).fromResource([Id], connect))
  const cache = { idle: "1 hour", capacity } as const
  const app = Module.make(make(Tenant).fromSubcontext({ module, locals: [Id], root: Connection, cache }))
  return Effect.map(Layer.build(app.toLayer()), Context.get(Tenant))
}

const ids = Array.from({ length: 5000 }, (_, index) => `tenant ${index % 100}`)

/** Microseconds for one call in a scope of its own, by name. */
export const raceTenants = (): Promise<Map<string, number>> =>
  Effect.gen(function* () {
    const entry = (name: string, open: Open): Contestant => {
      let found = 0
      const visit = (id: string) => Effect.map(Effect.scoped(open(id)), (it) => (found += Number(it === id)))
      return {
        name,
        run: () => Effect.runPromise(Effect.forEach(ids, visit, { discard: true })),
        check: (runs) => {
          if (found !== runs * ids.length || tally.closed > 0 || tally.opened > 200) throw new Error(`${name} missed`)
          found = 0
        },
      }
    }
    const map = yield* RcMap.make({ lookup: connect, idleTimeToLive: "1 hour" })
    const contestants = [entry("subcontext", yield* cached(1000)), entry("RcMap.get", (id) => RcMap.get(map, id))]
    const millis = yield* Effect.promise(() => race(contestants, 101, 1))
    return new Map([...millis].map(([name, time]) => [name, (time * 1000) / ids.length]))
  }).pipe(Effect.scoped, Effect.runPromise)

/** Pairs of how many tenants have come and the bytes of the heap, with room for 100. It has a process of its own. */
export const heapOverTenants = (): Array<[number, number]> =>
  JSON.parse(execFileSync(process.execPath, ["--expose-gc", import.meta.filename], { encoding: "utf8" }))

if (import.meta.main) {
  await Effect.gen(function* () {
    const open = yield* cached(100)
    const heaps: Array<[number, number]> = []
    for (let count = 1; count <= 100_000; count++) {
      yield* Effect.scoped(open(`tenant ${count}`))
      if (![10_000, 50_000, 100_000].includes(count)) continue
      gc?.()
      gc?.()
      heaps.push([count, process.memoryUsage().heapUsed])
    }
    if (tally.opened !== 100_000 || tally.closed !== 99_900) throw new Error(`Wrong work: ${JSON.stringify(tally)}`)
    console.log(JSON.stringify(heaps))
  }).pipe(Effect.scoped, Effect.runPromise)
}
