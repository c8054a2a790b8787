import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Result, type Scope } from "effect"
import { make, Module, named } from "effect-stage"
import { connect, Db, Host, noted, read, Users, usersIn } from "./support.ts"

describe("JayWire", () => {
  it.effect("fragments that each need what another provides mix with no glue", () =>
    Effect.gen(function* () {
      const front = Module.make(make(Users).from([Db], usersIn), make(Host).fromValue("main"))
      const back = Module.make(make(Db).from([Host], connect))
      expect(Result.getOrThrow(front.plan()).imports).toEqual(["Db"])
      expect(Result.getOrThrow(back.plan()).imports).toEqual(["Host"])
      for (const app of [Module.make(front, back), Module.make(back, front)]) {
        expect(yield* read(app.toLayer(), Users)).toEqual({ db: { host: "main" } })
      }
    }),
  )

  it.effect("a fragment that is reached twice gives one singleton", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const storage = Module.make(make(Db).fromResource(() => noted(log, "db", connect("main"))))
      const staff = Module.make(storage, make(Users).named("staff").from([Db], usersIn))
      const guests = Module.make(storage, make(Users).from([Db], usersIn))
      const [a, b] = yield* read(Module.make(staff, guests).toLayer(), Effect.all([Users, named(Users, "staff")]))
      expect(a.db).toBe(b.db)
      expect(log).toEqual(["+db", "-db"])
    }),
  )

  it.effect("the request scope is a subcontext, and what closes with the module is a resource", () =>
    Effect.gen(function* () {
      type Open = (host: string) => Effect.Effect<Users["Service"], never, Scope.Scope>
      class PerRequest extends Context.Service<PerRequest, Open>()("PerRequest") {}
      const log: Array<string> = []
      const request = Module.make(make(Users).fromResource([Db, Host], (db, host) => noted(log, host, usersIn(db))))
      const app = Module.make(
        make(Db).fromResource(noted(log, "db", connect("main"))),
        make(PerRequest).fromSubcontext({ module: request, locals: [Host], root: Users }),
      )
      const twoRequests = PerRequest.use((open) => Effect.forEach(["a", "b"], (host) => Effect.scoped(open(host))))
      yield* read(app.toLayer(), twoRequests)
      expect(log).toEqual(["+db", "+a", "-a", "+b", "-b", "-db"])
    }),
  )
})
