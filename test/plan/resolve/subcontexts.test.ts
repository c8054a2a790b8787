/** How a subcontext is planned. What a call does is tested with the builder. */
import { describe, expect, it } from "@effect/vitest"
import { Context } from "effect"
import { lazy, make, Mode, Module, Repo } from "effect-stage"
import * as services from "../../support/services.ts"

const { bind, call, Client, Db, issuesOf, journal, Mailer, outputOf, Request, Session, sessionOf, Users } = services

const db = bind(Db, "db")
const client = bind(Client, "client", Request, Db)

describe("a subcontext", () => {
  it("takes its locals in order, and any of them may be its root", async () => {
    const taking = (root: any) =>
      Module.make(make(Session).fromSubcontext({ module: Module.make(client), locals: [Db, Request], root }))
    expect(await call(taking(Client), {}, "first", "second")).toBe("client(second, first)")
    expect(await call(taking(Request), {}, "first", "second")).toBe("second")
  })

  it("takes what it does not bind from the parent, and then from the surrounding context", async () => {
    expect(await call(Module.make(db, sessionOf(client)))).toBe("client(request, db)")
    expect(await call(Module.make(sessionOf(client)), { outside: Context.make(Db, "outer") })).toBe(
      "client(request, outer)",
    )
  })

  it("has what it needs from the parent built with its binding, even if it is never called", async () => {
    const { log, resource } = journal()
    const unused = bind(Users, "unused", Mailer)
    await outputOf(Module.make(make(Db).fromResource(resource("db")), sessionOf(client, unused)), { roots: [Session] })
    expect(log).toEqual(["+db", "-db"])
  })

  it("shadows the parent's keys for its own bindings only", async () => {
    const child = sessionOf(bind(Client, "client", Db, Users), bind(Db, "transaction"))
    expect(await call(Module.make(db, bind(Users, "users", Db), child))).toBe("client(transaction, users(db))")
  })

  it("is planned under the parent's activation", async () => {
    const module = Module.make(
      sessionOf(bind(Client, "real").tagged(Mode.Prod), bind(Client, "fake").tagged(Mode.Test)),
    )
    expect(await call(module, { activation: [Mode.Test] })).toBe("fake")
    expect(await issuesOf(module)).toEqual(["UnsetAxis Client"])
  })

  it("has its issues reported with the parent's, before any call", async () => {
    const child = sessionOf(bind(Client, "client", Db, Users, Mailer), make(Users).todo(), bind(Mailer, "m", Mailer))
    expect(await issuesOf(Module.make(child))).toEqual(["Cycle Mailer", "Missing Db", "Todo Users"])
  })

  it("raises nothing when its binding is not reached", async () => {
    expect(await outputOf(Module.make(db, sessionOf(make(Client).todo())), { roots: [Db] })).toEqual({ Db: "db" })
  })

  it("conflicts with itself by binding a local", async () => {
    expect(await issuesOf(Module.make(db, sessionOf(client, bind(Request, "own"))))).toEqual(["Conflict Request"])
  })
})

describe("the parent", () => {
  it("cannot see the child's keys, so it cannot capture a short-lived service", async () => {
    const module = Module.make(db, sessionOf(client), bind(Users, "users", Client, Request))
    expect(await issuesOf(module)).toEqual(["Missing Client", "Missing Request"])
  })

  it("cannot lend the child a service that needs one of the child's", async () => {
    expect(await issuesOf(Module.make(bind(Db, "db", Request), sessionOf(client)))).toEqual(["Missing Request"])
  })

  it("is in a cycle when the child needs what needs the subcontext, unless that is lazy", async () => {
    expect(await issuesOf(Module.make(bind(Db, "db", Session), sessionOf(client)))).toEqual(["Cycle Client"])
    const opener = make(Db).from([lazy(Session)], () => "db")
    expect(await call(Module.make(opener, sessionOf(client)))).toBe("client(request, db)")
  })

  it("does not reach into the child's module with overrides, tags or without", async () => {
    const module = Module.make(sessionOf(client, bind(Db, "own").tagged(Mode.Test), bind(Db, "default")))
    const activation = [Mode.Prod, Repo.Dummy]
    for (const changed of [module.overriddenBy(db), module.without(Db), module.untagged(), module.tagged(Repo.Dummy)]) {
      expect(await call(changed, { activation })).toBe("client(request, default)")
    }
  })

  it("passes its override on to a child that takes the key from it", async () => {
    expect(await call(Module.make(db, sessionOf(client)).overriddenBy(bind(Db, "fake")))).toBe("client(request, fake)")
  })
})
