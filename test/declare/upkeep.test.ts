/** What `retry`, `healthCheck` and the options of workers and subcontexts declare, refuse and show. */
import { describe, expect, it } from "@effect/vitest"
import { Duration, Effect, Layer, Schedule } from "effect"
import * as stage from "effect-stage"
import { toDot, toHtml, toJson } from "effect-stage/graph"
import { Http } from "effect-stage/http"
import { toTree } from "../../src/model/declaration.ts"
import { leavesOf } from "../../src/plan/flatten/index.ts"
import { bind, Cache, Client, Db, planOf, Route, Server, Session, Users } from "../support/services.ts"

const { bootstrap, make, makeAll, many, Mode, modify, Module } = stage as any

const declared = (part: unknown): any => leavesOf(toTree("test", part)).at(-1)
const refuses = (message: string, declare: () => unknown) => {
  expect(declare).toThrow(TypeError)
  expect(declare).toThrow(message)
}

const db = bind(Db, "db")
const twice = Schedule.recurs(2)
const check = () => Effect.void
const cached = (cache: unknown) =>
  make(Session).fromSubcontext({ module: Module.make(bind(Client, "client")), root: Client, cache })

describe("retry", () => {
  it.each([twice, { times: 0, while: () => true }, ($: any) => $(twice)])("keeps the very policy %#", (policy) => {
    expect(declared(db.retry(policy).tagged(Mode.Prod).integrationCheck(Effect.void)).retry).toBe(policy)
    expect(declared(db.confined().retry(policy)).retry).toBe(policy)
    expect(declared(makeAll([Db, Cache]).fromLayer(Layer.empty).retry(policy)).retry).toBe(policy)
    expect(declared(db).retry).toBeUndefined()
  })

  it("goes to a set's last element alone", () => {
    const set = many(Route).addEffect(Effect.void).addEffect(Effect.void).retry(twice)
    expect(Module.make(set).bindings.map((it: any) => it.retries)).toEqual([undefined, undefined, true])
  })

  it.each<[string, unknown]>([
    ["the policy is undefined", undefined],
    ["the policy must be a Schedule or { schedule, times, while, until }, but is 3", 3],
    ["attempts is no option", { attempts: 3 }],
    ["times must be a whole number from 0, but is -1", { times: -1 }],
    ["times must be a whole number from 0, but is NaN", { times: NaN }],
    ["schedule must be a Schedule", { schedule: "1 second" }],
    ["while must be a function", { while: true }],
    ["until must be a function", { until: true }],
  ])("refuses a bad policy: %s", (message, policy) => refuses(`make(Db).retry: ${message}`, () => db.retry(policy)))

  it("refuses a second policy", () => refuses("has a policy already", () => db.retry(twice).retry(twice)))

  it("is refused by a worker, with the cure", () =>
    refuses("Give fromWorker the option restart", () => make(Server).fromWorker(Effect.void).confined().retry(twice)))

  it.each<[string, any]>([
    ["Http.route", Http.route(Layer.empty)],
    ["Http.serve", Http.serve().tagged(Mode.Prod)],
    ["bootstrap", bootstrap(Layer.empty)],
    ["modify(Db)", modify(Db).by(String)],
    ["many(Route)", many(Route)],
  ])("is refused by %s", (owner, part) => refuses(`${owner}.retry: this part cannot retry`, () => part.retry(twice)))
})

describe("healthCheck", () => {
  it("keeps each very function, which is critical unless it says otherwise", () => {
    const other = () => Effect.void
    expect(declared(db.healthCheck(check).healthCheck(other, { critical: false })).healthChecks).toEqual([
      { check, critical: true },
      { check: other, critical: false },
    ])
    expect(declared(db).healthChecks).toEqual([])
  })

  it("adds nothing to the plan", () => {
    expect(planOf(Module.make(db.healthCheck(check))).steps).toMatchObject([{ key: "Db", links: [] }])
  })

  it("refuses bad arguments, and a part that binds no key", () => {
    refuses("make(Db).healthCheck: the check must be a function", () => db.healthCheck(Effect.void))
    refuses("critical must be true or false", () => db.healthCheck(check, { critical: "no" }))
    refuses("timeout is no option", () => db.healthCheck(check, { timeout: 1 }))
    refuses("only a binding of a key", () => modify(Db).by(String).healthCheck(check))
  })
})

describe("a worker's options", () => {
  const sourceOf = (...args: Array<unknown>) => declared(make(Server).fromWorker(...args)).source

  it("have defaults", () => {
    const { restart, resetAfter, onFailure } = sourceOf(Effect.void).options
    expect([restart, Duration.toSeconds(resetAfter), onFailure]).toEqual([undefined, 60, "stop"])
  })

  it.each<[string, Array<unknown>, number]>([
    ["a list and an effect", [[Db], Effect.void], 1],
    ["a list and a function", [[Db], check], 1],
    ["an effect", [Effect.void], 0],
    ["a function", [check], 0],
    ["a functoid", [stage.Functoid.make([Db], check)], 1],
  ])("follow %s", (_, args, listed) => {
    const { dependencies, options } = sourceOf(...args, { restart: twice, resetAfter: "5 seconds", onFailure: "log" })
    expect(options).toEqual({ restart: twice, resetAfter: Duration.seconds(5), onFailure: "log" })
    expect([dependencies.length, sourceOf(...args, undefined).dependencies.length]).toEqual([listed, listed])
  })

  it.each<[string, unknown]>([
    ["the options must be an object", "log"],
    ["retry is no option", { retry: twice }],
    ["restart must be a Schedule", { restart: true }],
    ["resetAfter must be a duration", { resetAfter: -1 }],
    ["resetAfter must be a duration", { resetAfter: { minute: 1 } }],
    ['onFailure must be "stop" or "log"', { onFailure: "ignore" }],
  ])("are refused: %s", (message, options) =>
    refuses(`make(Server).fromWorker: ${message}`, () => sourceOf(Effect.void, options)),
  )

  it("are not what an effect after a broken list is taken for", () =>
    refuses("the dependency list is undefined", () => sourceOf(undefined, Effect.void)))
})

describe("a subcontext's cache", () => {
  it("has no capacity by default", () => {
    const caches = [undefined, { idle: 0 }, { idle: { minutes: 1 }, capacity: 2 }]
    expect(caches.map((it) => declared(cached(it)).source.run.cache)).toEqual([
      undefined,
      { idle: Duration.zero, capacity: Infinity },
      { idle: Duration.minutes(1), capacity: 2 },
    ])
  })

  it.each<[string, unknown]>([
    ["cache must have idle", true],
    ["cache must have idle", { capacity: 2 }],
    ["cache.idle must be a duration", { idle: "soon" }],
    ["cache.idle must be a duration", { idle: NaN }],
    ["cache.capacity must be a whole number from 1, but is 0", { idle: 1, capacity: 0 }],
    ["cache.capacity must be a whole number from 1, but is 1.5", { idle: 1, capacity: 1.5 }],
    ["ttl is no option", { idle: 1, ttl: 1 }],
  ])("is refused: %s", (message, cache) => refuses(message, () => cached(cache)))
})

describe("the views", () => {
  const app = Module.make(
    db.retry(twice).modify(String).integrationCheck(Effect.void).healthCheck(check).healthCheck(check),
    make(Server).fromWorker(Effect.void, { restart: twice }),
    cached({ idle: 1 }),
    bind(Users, "users"),
  )
  const plan = planOf(app)

  it("of the bindings have a field only where it applies", () => {
    const fields = ["retries", "restarts", "cached", "healthChecks"]
    const shown = (it: object) => Object.fromEntries(Object.entries(it).filter(([name]) => fields.includes(name)))
    expect(app.bindings.map(shown)).toEqual([
      { retries: true, healthChecks: 2 },
      { restarts: true },
      { cached: true },
      {},
    ])
  })

  it("of the plan say it of the steps that it covers", () => {
    const notes = plan.render().match(/\[.*\]/g)
    expect(notes?.toSorted()).toEqual([
      "[check, retries]",
      "[function, retries, 2 health checks]",
      "[function]",
      "[function]",
      "[mutator]",
      "[subcontext, cached]",
      "[worker, restarts]",
    ])
    expect(toDot(plan)).toContain("function, retries, 2 health checks")
    expect(toHtml(app)).toContain('"1 check","retries","2 health checks"')
    const { steps } = JSON.parse(toJson(plan))
    expect(steps.find((it: any) => it.name === "Db")).toMatchObject({ retries: true, healthChecks: 2, cached: false })
  })
})
