import { describe, expect, it } from "@effect/vitest"
import { Cause, Context, Layer } from "effect"
import {
  bootstrap,
  lazy,
  make,
  makeAll,
  many,
  Mode,
  modify,
  Module,
  named,
  optional,
  Repo,
  setOf,
  WiringWarning,
} from "effect-stage"
import { marked } from "../../support/marks.ts"
import { bind, Cache, Client, Db, key, Mailer, Route, Session, sessionOf, Users } from "../../support/services.ts"

const of = (...parts: Array<any>): any => Module.fromIterable(parts)
const kinds = (module: Module.Any) => module.warnings.map(({ kind, key }) => `${kind} ${key}`)
const messages = (module: Module.Any) => module.warnings.map(({ message }) => marked(message))
const cure = (module: Module.Any) => messages(module).map((message) => message.split("\n")[1])

const db = make(Db).fromValue("real") // @db
const fake = make(Db).fromValue("fake") // @fake
const users = bind(Users, "users", Db)
const mailer = bind(Mailer, "mailer")

describe("a warning", () => {
  it("is a tagged error that prints as its message alone", () => {
    const [warning] = of(mailer).overriddenBy(fake).warnings
    expect(warning).toBeInstanceOf(WiringWarning)
    expect(warning).toMatchObject({ _tag: "WiringWarning", kind: "IdleOverride", key: "Db" })
    expect(marked(Cause.pretty(Cause.die(warning))).trim()).toBe(
      "WiringWarning: The override of Db (@fake) replaces nothing, and nothing needs it.\nTo add a binding, use Module.make.",
    )
  })

  it("is given once for a module that several private modules include", () => {
    const idle = of(mailer).overriddenBy(fake).expose(Cache)
    expect(kinds(of(idle.expose(), idle.expose()))).toEqual(["IdleOverride Db", "UnboundExpose Cache"])
  })

  it("keeps a key's line break from forging a line", () => {
    expect(messages(of().overriddenBy(bind(key("a\nb"), "")))[0].split("\n")).toHaveLength(2)
  })
})

describe("IdleOverride", () => {
  const Verbose = Context.Reference("Verbose", { defaultValue: () => false })
  const client = bind(Client, "client", Db)
  const both = makeAll([Db, Cache]).fromLayer(Layer.empty as any)

  it.each<[string, any]>([
    ["replaces a binding", of(db).overriddenBy(fake)],
    ["replaces a private binding", of(db).expose().overriddenBy(fake)],
    ["replaces under one choice", of(db).overriddenBy(fake.tagged(Mode.Test))],
    ["binds the key under another choice", of(db.tagged(Mode.Prod)).overriddenBy(fake.tagged(Mode.Test))],
    ["has alternatives beside it", of(db).overriddenBy(fake.tagged(Mode.Test), fake.tagged(Mode.Prod))],
    ["replaces the elements of a set", of(many(Route).addValue(1)).overriddenBy(bind(setOf(Route), "routes"))],
    ["replaces one of its keys", of(db).overriddenBy(both)],
    ["replaces on behalf of an outer override", of(db).overriddenBy(of(mailer).overriddenBy(fake, mailer))],
    ["replaces in one of its places", of(of(db).overriddenBy(fake).expose(), of().overriddenBy(fake).expose())],
    ["is an ordinary part as well", of(fake, of(mailer).overriddenBy(fake))],
    ["fills an import", of(users).overriddenBy(fake)],
    ["fills an import of a module beside it", of(users, of().overriddenBy(fake))],
    ["fills an optional", of(bind(Users, "users", optional(Db))).overriddenBy(fake)],
    ["is listed lazily", of(bind(Users, "users", lazy(Db))).overriddenBy(fake)],
    ["is waited for", of(mailer.addDependency(Db)).overriddenBy(fake)],
    ["is listed by a modifier", of(mailer.modifyBy([Db], String)).overriddenBy(fake)],
    ["is listed by the bootstrap", of(bootstrap([Db], () => Layer.empty)).overriddenBy(fake)],
    ["is an element's service", of(many(Route).weak(Db)).overriddenBy(fake)],
    ["is needed by another override", of(bind(Users, "users")).overriddenBy(users, fake)],
    ["is changed by a mutator", of(modify(Db).by(String)).overriddenBy(fake)],
    ["is needed by a subcontext", of(sessionOf(client)).overriddenBy(fake)],
    ["is the root of a subcontext", of(sessionOf()).overriddenBy(bind(Client, "client"))],
    ["is needed through a subcontext's mutator", of(sessionOf(client, modify(Db).by(String))).overriddenBy(fake)],
    ["is needed where a subcontext has no binding", of(sessionOf(client, db.tagged(Mode.Prod))).overriddenBy(fake)],
    ["sets a reference", of(mailer).overriddenBy(make(Verbose).fromValue(true))],
    ["is no binding", of().overriddenBy(many(Route).addValue(1), modify(Db).by(String), bootstrap(Layer.empty))],
    ["is removed again", of(mailer).overriddenBy(fake).without(Db)],
  ])("is not raised by an override that %s", (_, module) => {
    expect(kinds(module)).toEqual([])
  })

  it.each<[string, any]>([
    ["the key is not in the module", of(mailer).overriddenBy(fake)],
    ["the override is tagged", of(mailer).overriddenBy(fake.tagged(Mode.Test))],
    ["none of its keys is in the module", of(mailer).overriddenBy(both)],
    ["the key is private to a module beside it", of(of(db, users).expose(Users), of(mailer).overriddenBy(fake))],
    ["the key is in a later module", of(of(mailer).overriddenBy(fake), of(db, users).expose(Users))],
    ["the override is itself private", of(db, users).overriddenBy(of(fake).expose())],
    ["only a subcontext binds the key", of(sessionOf(client, db)).overriddenBy(fake)],
    [
      "a subcontext binds the key under every choice",
      of(sessionOf(client, db.tagged(Repo.Prod), db.tagged(Repo.Dummy))).overriddenBy(fake),
    ],
    ["it is inside a subcontext", of(db, sessionOf(of(mailer).overriddenBy(fake)))],
  ])("is raised when %s", (_, module) => {
    expect(kinds(module)).toEqual(["IdleOverride Db"])
  })

  it("blames an idle override, and not what it needs", () => {
    expect(kinds(of(mailer).overriddenBy(users, fake))).toEqual(["IdleOverride Users"])
  })

  it("names the nearest name of the service", () => {
    const app = of(
      make(Db).named("primary").fromValue(1),
      make(Db).named("replica").fromValue(2), // @replica
      db,
    )
    expect(cure(app.overriddenBy(make(Db).named("replcia").fromValue(3)))).toEqual([
      'Did you mean Db["replica"] (@replica)? To add a binding, use Module.make.',
    ])
  })

  it("names a key that differs as by a typing slip, and no other", () => {
    const app = of(mailer, bind(key("app/Payments"), "real"), db)
    expect(cure(app.overriddenBy(bind(key("app/payment"), "fake")))[0]).toContain("Did you mean app/Payments")
    expect(cure(app.overriddenBy(bind(key("Io"), "fake")))).toEqual(["To add a binding, use Module.make."])
  })

  it("names the within that reaches the key, however deep", () => {
    const outer = make(Users).fromSubcontext({ module: of(sessionOf(client, db)), root: Session })
    expect(cure(of(outer).overriddenBy(fake))).toEqual([
      "Db (@db) is bound in a subcontext. To override it there, use within(Users, within(Session, ...)).",
    ])
  })

  it("says when the key is out of its reach", () => {
    expect(cure(of(of(db).expose(), of(mailer).overriddenBy(fake)))[0]).toMatch(/^Db \(@db\) is outside the module/)
  })
})

describe("HiddenSet", () => {
  const parents = many(Route).addValue("auth") // @parents
  const own = many(Route).addValue("quota") // @own
  const nested = (...parts: Array<any>) => make(Users).fromSubcontext({ module: of(...parts), root: Session })

  it("names both sets and the cures", () => {
    expect(messages(of(parents, sessionOf(own)))).toEqual([
      expect.stringMatching(/^Set<Route> \(@own\) .* parent's set \(@parents\).*\n.*mutator.*another name/),
    ])
  })

  it.each<[string, any]>([
    ["is bound as a whole", of(bind(setOf(Route), "routes"), sessionOf(own))],
    [
      "is two levels up, past a mutator",
      of(
        parents,
        nested(
          modify(setOf(Route)).by((it) => it),
          sessionOf(own),
        ),
      ),
    ],
    ["has more than the subcontext includes", of(own, parents, sessionOf(own))],
    ["is there under one choice", of(of(parents).tagged(Mode.Prod), sessionOf(of(own).tagged(Repo.Dummy)))],
  ])("is raised when the parent's set %s", (_, module) => {
    expect(kinds(module)).toEqual(["HiddenSet Set<Route>"])
  })

  it.each<[string, any]>([
    ["has another name", of(parents, sessionOf(many(Route).named("own").addValue(1)))],
    ["is changed by a mutator", of(parents, sessionOf(modify(setOf(Route)).by((it) => it)))],
    ["is bound as a whole", of(parents, sessionOf(of(bind(setOf(Route), "routes")).overriddenBy(own)))],
    ["has all of the parent's elements", of(parents, sessionOf(parents, own))],
    ["is there under another choice", of(of(parents).tagged(Mode.Prod), sessionOf(of(own).tagged(Mode.Test)))],
    ["is also in a subcontext beside it", of(nested(parents), sessionOf(own))],
    ["is only a private module's", of(parents, of(own).expose())],
  ])("is not raised when the inner set %s", (_, module) => {
    expect(kinds(module)).toEqual([])
  })
})

describe("DuplicateKey", () => {
  class Invoices extends Context.Service<Invoices, any>()("Store") {}
  class People extends Context.Service<People, any>()("Store") {}
  const invoices = make(Invoices).fromValue(1) // @invoices
  const people = make(People).fromValue(2) // @people

  it("names both classes, and where each is used, once", () => {
    expect(messages(of(invoices, people, bind(Users, "users", People, Invoices)))).toEqual([
      expect.stringMatching(/^The classes Invoices \(@invoices\) and People \(@people\) .* "Store".\n.*another string/),
    ])
  })

  it.each<[string, any]>([
    ["listed", of(invoices, bind(Users, "users", optional(People)))],
    ["listed, and neither is bound", of(bind(Users, "users", Invoices, People))],
    ["named", of(bind(named(Invoices, 1), ""), bind(named(People, 1), ""))],
    ["the key of a set", of(many(Invoices), many(People))],
    ["changed by a mutator", of(invoices, modify(People).by(String))],
    ["in a subcontext", of(invoices, sessionOf(people))],
    ["the root of a subcontext", of(invoices, make(Session).fromSubcontext({ module: of(), root: People }))],
    ["met after a constant", of(bind(key("Store"), ""), invoices, people)],
  ])("is raised when the second class is %s", (_, module) => {
    expect(kinds(module)).toEqual(["DuplicateKey Store"])
  })

  const copy = (name: string): any => ({ [name]: class extends Context.Service<never, any>()("Store") {} })[name]
  class Special extends Invoices {}

  it.each<[string, any]>([
    ["a second copy of the class", copy("Invoices")],
    ["a copy that a bundler renamed", copy("Invoices$1")],
    ["a subclass", Special],
    ["a constant", key("Store")],
  ])("is not raised by %s", (_, other) => {
    expect(kinds(of(invoices, bind(Users, "users", other)))).toEqual([])
  })

  it("is not raised by a class that is removed, or in another module", () => {
    expect(kinds(of(invoices, people).without(of(people)))).toEqual([])
  })
})

describe("UnboundExpose", () => {
  it("gives the position of the expose", () => {
    const module = of(users).expose(Users, Db) // @expose
    expect(messages(module)).toEqual([expect.stringMatching(/^expose \(@expose\) names Db, which its module does not/)])
  })

  it.each<[string, any]>([
    ["is bound outside", of(db, of(users).expose(Db))],
    ["is private to an inner module", of(db).expose().expose(Db)],
    ["was removed first", of(db).without(Db).expose(Db)],
    ["is bound in a subcontext", of(sessionOf(db)).expose(Db)],
    ["is bound only with a name", of(bind(named(Db, 1), "db")).expose(Db)],
  ])("is raised when the key %s", (_, module) => {
    expect(kinds(module)).toEqual(["UnboundExpose Db"])
  })

  it("is raised for a set whose elements are all outside", () => {
    expect(kinds(of(many(Route), of(db).expose(setOf(Route))))).toEqual(["UnboundExpose Set<Route>"])
  })

  const twice = of(db).expose(Db)

  it.each<[string, any]>([
    ["bound under one choice", of(db.tagged(Mode.Test)).expose(Db)],
    ["exposed by inner modules too", of(twice, mailer).expose(Db).expose(Db)],
    ["in a module that is included twice", of(twice, twice.tagged(Mode.Test))],
    ["changed by a mutator, which then applies outside", of(modify(Db).by(String)).expose(Db)],
    ["a set with an element, however private", of(many(Route).addValue(1)).expose().expose(setOf(Route))],
    ["removed afterwards", twice.without(Db)],
    ["bound by a part that is removed afterwards", twice.without(of(db))],
  ])("is not raised when the key is %s", (_, module) => {
    expect(kinds(module)).toEqual([])
  })
})
