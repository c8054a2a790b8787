import { describe, expect, it } from "@effect/vitest"
import { make, many, Mode, modify, Module, optional, setOf, within } from "effect-stage"
import { marked } from "../../support/marks.ts"
import { bind, call, Client, Db, get, Mailer, Route, Session, sessionOf, spell, Users } from "../../support/services.ts"

const of = (...parts: Array<any>): any => Module.fromIterable(parts)
const kinds = (module: Module.Any) => module.warnings.map(({ kind, key }) => `${kind} ${key}`)
const lines = (module: Module.Any) => module.warnings.flatMap(({ message }) => marked(message).split("\n"))

const db = make(Db).fromValue("db") // @db
const spy = modify(Db).by(spell("spy")) // @spy
const hidden = of(db, bind(Users, "users", Db)).expose(Users)
const client = bind(Client, "client", Db)

describe("IdleMutator", () => {
  it("names an override for a private key, and that cure works", async () => {
    expect(lines(of(hidden, spy))).toEqual([
      "The mutator of Db (@spy) changes nothing: Db is bound only in a private module (@db).",
      "Move the mutator there, or use overriddenBy(make(Db)...).",
    ])
    expect(await get(hidden.overriddenBy(spy), Users, { onWarning: "ignore" })).toBe("users(db)")
    expect(await get(hidden.overriddenBy(bind(Db, "fake")), Users, { onWarning: "fail" })).toBe("users(fake)")
  })

  it("names within for a key of a subcontext, and that cure works", async () => {
    const app = of(sessionOf(db, client))
    expect(lines(app.overriddenBy(spy))).toEqual([
      "The mutator of Db (@spy) changes nothing: Db is bound only in a subcontext (@db).",
      "Move the mutator there, or use overriddenBy(within(Session, modify(Db)...)).",
    ])
    expect(await call(app.overriddenBy(within(Session, spy)), { onWarning: "fail" })).toBe("client(spy(db))")
  })

  it("names both for a private key of a subcontext", () => {
    const app = of(sessionOf(of(db, client).expose(Client)), spy)
    expect(lines(app)[1]).toContain("overriddenBy(within(Session, make(Db)...))")
  })

  it.each([
    ["in another private module", of(hidden, of(spy, bind(Mailer, "mailer")).expose(Mailer)), "Db"],
    ["in a subcontext that does not list the key", of(hidden, sessionOf(spy, bind(Client, "client"))), "Db"],
    [
      "of a subcontext's set",
      of(sessionOf(many(Route), bind(Client, "")), modify(setOf(Route)).by(spell(""))),
      "Set<Route>",
    ],
  ])("is raised for a mutator %s", (_, module, key) => {
    expect(kinds(module)).toEqual([`IdleMutator ${key}`])
  })

  it.each([
    ["is bound outside too, if only under a choice", of(hidden, spy, bind(Db, "outer").tagged(Mode.Test))],
    ["is bound nowhere", of(of(bind(Users, "users")).expose(Users), spy)],
    ["is listed, and so taken from the surrounding context", of(hidden, spy, bind(Mailer, "mailer", Db))],
    ["is listed as optional", of(hidden, spy, bind(Mailer, "mailer", optional(Db)))],
    ["is exposed", of(of(db, bind(Users, "users", Db)).expose(Db), spy)],
    ["is private under one choice only", of(of(db.tagged(Mode.Test), bind(Users, "users", Db)).expose(Users), spy)],
    ["is private to a module around the mutator", of(db, of(spy).expose()).expose()],
    ["is reached by another inclusion of the mutator", of(of(db, spy).expose(), spy)],
  ])("is not raised if the key %s", (_, module) => {
    expect(kinds(module)).toEqual([])
  })
})
