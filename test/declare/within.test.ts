import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { make, many, Mode, modify, Module, setOf, within as typedWithin } from "effect-stage"
import { marked } from "../support/marks.ts"
import {
  bind,
  Cache,
  call,
  Client,
  Db,
  get,
  journal,
  key,
  Mailer,
  planOf,
  Request,
  Route,
  run,
  Session,
  sessionOf,
  summary,
  Users,
  wiringErrorOf,
} from "../support/services.ts"

const within: (...args: Array<any>) => any = typedWithin
const of = (...parts: Array<any>): any => Module.fromIterable(parts)

const session = sessionOf(bind(Client, "client", Db), bind(Db, "real", Request))
const app = of(session)
const fake = within(Session, bind(Db, "fake", Request))
const [real, faked] = ["client(real(request))", "client(fake(request))"]
const test = { activation: [Mode.Test] }
const prod = { activation: [Mode.Prod] }

describe("within", () => {
  it("replaces a binding inside the subcontext, with the locals in reach, and leaves the original alone", async () => {
    expect(await call(app.overriddenBy(fake))).toBe(faked)
    expect(await call(app)).toBe(real)
  })

  it("builds its parts on each call, and releases them with it", async () => {
    const { log, resource } = journal()
    const module = app.overriddenBy(within(Session, make(Db).fromResource([Request], resource("fake"))))
    await run(
      module,
      Session.use((open: any) => Effect.forEach(["a", "b"], (it) => Effect.scoped(open(it)))),
    )
    expect(log).toEqual(["+fake(a)", "-fake(a)", "+fake(b)", "-fake(b)"])
  })

  it("leaves the parent's binding of that key, and other subcontexts, alone", async () => {
    const other = make(Users).fromSubcontext({ module: of(bind(Db, "other")), root: Db })
    const module = of(session, other, bind(Db, "parent")).overriddenBy(fake)
    expect(await get(module, Db)).toBe("parent")
    expect(
      await run(
        module,
        Users.use((open: any) => Effect.scoped(open())),
      ),
    ).toBe("other")
  })

  it("can replace a local, a private binding and a service of the parent, and add elements and mutators", async () => {
    const inner = of(bind(Db, "real", Cache, Mailer), bind(Cache, "cache")).expose(Db)
    const module = of(
      sessionOf(bind(Client, "client", Db, Request, setOf(Route)), inner, many(Route).addValue("a")),
      bind(Mailer, "parent's"),
    )
    const parts = [bind(Request, "fixed"), bind(Cache, "none"), bind(Mailer, "own"), many(Route).addValue("b")]
    const mutator = modify(Client).by((it) => `<${String(it)}>`)
    expect(await call(module.overriddenBy(within(Session, ...parts, mutator)))).toBe(
      "<client(real(none, own), fixed, [a, b])>",
    )
  })

  it("keeps the binding's modifiers, tags and confinement", async () => {
    const audited = (open: any) => (it: string) => Effect.map(open(it), (text) => `audited ${String(text)}`)
    const module = of(session.modify(audited).tagged(Mode.Prod).confined(), bind(Session, "stub").tagged(Mode.Test))
    expect(await call(module.overriddenBy(fake), prod)).toBe(`audited ${faked}`)
    expect(await get(module.overriddenBy(fake), Session, test)).toBe("stub")
    expect(planOf(module.overriddenBy(fake), prod).roots).toEqual([])
  })

  it("reaches a private subcontext, which stays private, and whose private keys its parts can list", async () => {
    const user = make(Users).fromEffect([Session], (open: any) => Effect.scoped(open("request")) as any)
    const module = of(session, user, bind(Cache, "private")).expose(Users)
    const changed = module.overriddenBy(within(Session, bind(Db, "fake", Cache)))
    expect(await get(changed, Users)).toBe("client(fake(private))")
    expect(changed.keys).toEqual(["Users"])
  })

  it("reaches each tagged alternative, and one that comes with it", async () => {
    const other = sessionOf(bind(Client, "other", Db), bind(Db, "db"))
    const both = of(session.tagged(Mode.Prod), other.tagged(Mode.Test)).overriddenBy(fake)
    expect([await call(both, prod), await call(both, test)]).toEqual([faked, "other(fake(request))"])
    expect(await call(app.overriddenBy(fake, other))).toBe("other(fake(request))")
  })

  it("nests, also where only one alternative has the inner subcontext", async () => {
    const Job = key("Job")
    const job = (module: any) => make(Job).fromSubcontext({ module, root: Session })
    const module = of(job(app).tagged(Mode.Prod), job(of(bind(Session, "stub"))).tagged(Mode.Test))
    const twice = Job.use((open: any) => Effect.scoped(Effect.flatMap(open(), (it: any) => it("request"))))
    expect(await run(module.overriddenBy(within(Job, fake)), twice, prod)).toBe(faked)
  })

  it("applies in the order of the overrides, while the parts of one override are equals", async () => {
    const later = within(Session, bind(Db, "later"))
    expect(await call(app.overriddenBy(fake).overriddenBy(later))).toBe("client(later)")
    expect(summary(app.overriddenBy(fake, later).verify())).toEqual(["Conflict Db"])
  })
})

describe("a within inside a module", () => {
  it("takes that module's tags", async () => {
    const module = app.overriddenBy(of(fake, modify(Mailer).by(String)).tagged(Mode.Test))
    expect([await call(module, test), await call(module, prod)]).toEqual([faked, real])
  })

  it("is removed by without, as a part or by its key", async () => {
    expect(await call(app.overriddenBy(of(fake).without(fake)))).toBe(real)
    expect(await call(app.overriddenBy(of(fake).without(Session)))).toBe(real)
  })

  it("passes an override that has it on its left", async () => {
    expect(await call(app.overriddenBy(of(fake).overriddenBy()))).toBe(faked)
  })
})

describe("a module that within has changed", () => {
  const changed = app.overriddenBy(fake)

  it("can stand beside the original, under another tag", async () => {
    const both = of(app.tagged(Mode.Prod), changed.tagged(Mode.Test))
    expect([await call(both, prod), await call(both, test)]).toEqual([real, faked])
  })

  it("conflicts with the original, and not with itself", async () => {
    expect((await wiringErrorOf(of(app, changed))).message).toContain("once as it was and once changed")
    expect(await call(of(changed, app.overriddenBy(fake)))).toBe(faked)
  })

  it("keeps the change under without, and loses the subcontext as before", async () => {
    expect(await call(changed.without(Db, fake))).toBe(faked)
    expect([changed.without(Session), changed.without(session), app.without(changed)].map((it) => it.keys)).toEqual([
      [],
      [],
      [],
    ])
  })

  it("is verified, explained and warned of with its parts", () => {
    const needy = app.overriddenBy(within(Session, bind(Db, "fake", Cache).tagged(Mode.Test)))
    expect(needy.verify()).toMatchObject([{ _tag: "Missing", key: "Cache", activation: [Mode.Test] }])
    expect(planOf(needy, test).why(Cache)).toEqual([["Session", "Client", "Db", "Cache"]])
    expect(planOf(needy, prod).why(Cache)).toEqual([])
    expect(changed.warnings).toEqual([])
    expect(app.overriddenBy(within(Session, bind(Mailer, "idle"))).warnings).toMatchObject([{ kind: "IdleOverride" }])
  })
})

describe("a within that could do nothing is a TypeError", () => {
  const wrong = within(Db, bind(Cache, "fake")) // @wrong
  const messageOf = (declare: () => unknown) => {
    try {
      declare()
    } catch (error) {
      expect(error).toBeInstanceOf(TypeError)
      return marked((error as Error).message)
    }
    throw new Error("Nothing was thrown.")
  }

  it.each<[string, () => unknown]>([
    ["is not bound", () => app.overriddenBy(wrong)],
    ["has another source", () => of(bind(Db, "db")).overriddenBy(wrong)],
    ["is not bound, and within is in a module", () => app.overriddenBy(of(wrong)).toLayer()],
    ["is not bound, and within is the second of a chain", () => app.overriddenBy(fake).overriddenBy(wrong).plan()],
    ["is no subcontext inside the subcontext", () => app.overriddenBy(within(Session, wrong))],
    [
      "was a subcontext, and has been replaced",
      () =>
        of(make(Db).fromSubcontext({ module: of(), root: Cache }))
          .overriddenBy(bind(Db, "stub"))
          .overriddenBy(wrong),
    ],
  ])("when its key %s", (_, declare) => {
    expect(messageOf(declare)).toBe(
      "within(Db) (@wrong): the module that is overridden does not bind this key with fromSubcontext.",
    )
  })

  it("when it is not given to overriddenBy", () => {
    expect(messageOf(() => of(session, fake).toLayer())).toContain("this is a part for overriddenBy")
    expect(messageOf(() => of(sessionOf(fake)).verify())).toContain("this is a part for overriddenBy")
  })

  it("when it is given no key, or no part", () => {
    expect(messageOf(() => within(undefined))).toContain("within: the key is undefined")
    expect(messageOf(() => within(Session, make(Db)))).toContain("within(Session): part 1 (index 0) must be a module")
  })
})
