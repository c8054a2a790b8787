import { describe, expect, it } from "@effect/vitest"
import { Context, Effect } from "effect"
import { make, Mode, Module, optional } from "effect-stage"
import { bind, Client, Db, get, issuesOf, Mailer, outputOf, run, Settings, Users } from "../../support/services.ts"

const users = Module.make(bind(Client, "sql"), bind(Users, "users", Client)).expose(Users)
const mail = Module.make(bind(Client, "smtp"), bind(Mailer, "mailer", Client)).expose(Mailer)

describe("a private module", () => {
  it("has its own binding of a key, beside another's and the outer one", async () => {
    expect(await outputOf(Module.make(users, mail, bind(Client, "http")))).toEqual({
      Users: "users(sql)",
      Mailer: "mailer(smtp)",
      Client: "http",
    })
  })

  it("hides it from other bindings and from the roots", async () => {
    expect(await issuesOf(Module.make(users, bind(Db, "db", Client)))).toEqual(["Missing Client"])
    expect(await issuesOf(users, { roots: [Client] })).toEqual(["Missing Client"])
    expect(await get(Module.make(users, bind(Db, "db", optional(Client))), Db)).toBe("db(none())")
  })

  it("takes its unbound needs from the modules around it, and then from the context", async () => {
    const inner = Module.make(bind(Users, "users", Client, Db, Settings)).expose(Users)
    const module = Module.make(
      Module.make(inner, bind(Client, "near")).expose(Users),
      bind(Client, "far"),
      bind(Db, "db"),
    )
    expect(await get(module, Users, { outside: Context.make(Settings, "outer") })).toBe("users(near, db, outer)")
  })

  it("takes a key from outside when its own binding is not active", async () => {
    const inner = Module.make(bind(Client, "fake").tagged(Mode.Test), bind(Users, "users", Client)).expose(Users)
    const module = Module.make(inner, bind(Client, "http"))
    expect(await get(module, Users, { activation: [Mode.Test] })).toBe("users(fake)")
    expect(await get(module, Users, { activation: [Mode.Prod] })).toBe("users(http)")
  })

  it("exposes one level at a time, and cannot expose what an inner module hides", async () => {
    expect(await outputOf(Module.make(users, mail).expose(Users, Client))).toEqual({ Users: "users(sql)" })
  })

  it("shares an exposed key with the outside, conflicts included", async () => {
    expect(await issuesOf(Module.make(users, bind(Users, "other")))).toEqual(["Conflict Users"])
    const open = Module.make(bind(Client, "sql"), bind(Users, "users", Client)).expose(Users, Client)
    const module = Module.make(open, bind(Client, "specific").tagged(Mode.Test))
    expect(await get(module, Users, { activation: [Mode.Test] })).toBe("users(specific)")
  })

  it("has its own copy of what it includes", async () => {
    const shared = Module.make(make(Client).from(() => ({})))
    const using = (target: any) => Module.make(shared, make(target).using(Client)).expose(target)
    const all = await run(Module.make(using(Users), using(Mailer), shared), Effect.all([Users, Mailer, Client]))
    expect(new Set(all).size).toBe(3)
  })

  it("raises nothing for a private binding that no one reaches", async () => {
    expect(await outputOf(Module.make(make(Client).todo(), bind(Users, "users")).expose(Users))).toEqual({
      Users: "users",
    })
  })
})

describe("an override", () => {
  it("reaches private bindings at any depth, and gives all one instance", async () => {
    const using = (target: any) => Module.make(bind(Client, "own"), make(target).using(Client)).expose(target)
    const module = Module.make(using(Users).expose(Users), using(Mailer)).overriddenBy(make(Client).from(() => ({})))
    const all = await run(module, Effect.all([Users, Mailer, Client]))
    expect(new Set(all)).toEqual(new Set([{}]))
  })

  it("reaches only the private modules on its left", async () => {
    const module = Module.make(users.overriddenBy(bind(Client, "fake")), mail)
    expect(await outputOf(module)).toEqual({ Users: "users(fake)", Mailer: "mailer(smtp)", Client: "fake" })
  })

  it("stays private when the result is", async () => {
    const module = users.overriddenBy(bind(Client, "fake")).expose(Users)
    expect(await outputOf(module)).toEqual({ Users: "users(fake)" })
  })

  it("does nothing with its own private bindings", async () => {
    const module = Module.make(users, bind(Client, "http")).overriddenBy(mail)
    expect(await outputOf(module)).toEqual({ Users: "users(sql)", Mailer: "mailer(smtp)", Client: "http" })
  })

  it("that is tagged leaves private bindings alone under other activations", async () => {
    const module = users.overriddenBy(bind(Client, "fake").tagged(Mode.Test))
    expect(await get(module, Users, { activation: [Mode.Test] })).toBe("users(fake)")
    expect(await get(module, Users, { activation: [Mode.Prod] })).toBe("users(sql)")
  })

  it("that is tagged asks for its axis, even where only a private binding is reached", async () => {
    const module = users.overriddenBy(bind(Client, "fake").tagged(Mode.Test))
    expect(await issuesOf(module, { roots: [Users] })).toEqual(["UnsetAxis Client"])
  })
})
