import { afterAll } from "@effect/vitest"
import { Context, Effect, Latch, Layer, Scope } from "effect"
import { bootstrap, lazy, make, makeAll, many, Module, optional, setOf } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { Db, Job, Level, Mail, Plugin, Pool, scenario, turn, Url, Users, Worker } from "./scenario.ts"

scenario("once", ({ note, over, resource, show }) => {
  const app = Module.make(
    make(Pool).fromResource(resource("pool")),
    make(Db).fromResource([Pool], over("db")),
    make(Users).fromResource([Db], over("users")),
    make(Mail).fromResource(resource("mail")),
  )
  fixture(app, { shared: [Db, Mail] })("suite", (it) => {
    afterAll(() => Effect.runPromise(note("afterAll")))
    it.effect("needs none", show)
    it.effect("needs a dependency of a shared key", [Pool], show)
    it.effect.each([1, 2])("needs it %i", [Users], show)
    it.effect.skip("would need the other", [Mail], show)
  })
})

scenario("race", ({ note, resource }) => {
  const allWaiting = Latch.makeUnsafe()
  let waiting = 0
  const arrive = Effect.sync(() => (++waiting === 4 && allWaiting.openUnsafe(), "arrived"))
  const app = Module.make(
    make(Db).fromResource(Effect.all([note("starting"), allWaiting.await]).pipe(Effect.andThen(resource("db")))),
    make(Mail).fromEffect(arrive),
  )
  fixture(app, { shared: [Db] })("suite", { concurrent: true }, (it) => {
    it.effect.each([1, 2, 3, 4])("racer %i", [Db, Mail], (_, db) => note(db))
  })
})

scenario("two suites", ({ resource, show }) => {
  const withDb = fixture(Module.make(make(Db).fromResource(resource("db"))), { shared: [Db] })
  withDb("first", (it) => it.effect("reads", [Db], show))
  withDb("second", (it) => it.effect("reads", [Db], show))
})

scenario("forked", ({ note }) => {
  const worker = Effect.onInterrupt(Effect.never, () => note("-worker"))
  const app = Module.make(make(Db).fromEffect(Effect.as(Effect.forkChild(worker, { startImmediately: true }), "db")))
  fixture(app, { shared: [Db] })("suite", (it) => it.effect.each([1, 2])("run %i", [Db], (run) => note(run)))
})

scenario("plain", ({ show }) => {
  let count = 0
  const app = Module.make(
    make(Db).from([optional(Url)], (url) => `db${++count}:${url._tag}`),
    make(Users).from([Db], (db) => `users${++count}@${db}`),
  )
  fixture(app, { shared: [Db] })("suite", (it) => it.effect.each([1, 2])("run %i", [Users], show))
})

scenario("bootstrap", ({ resource, show }) => {
  let count = 0
  const app = Module.make(
    make(Level).fromResource(() => resource(`level${++count}`)),
    make(Db).fromResource(Effect.flatMap(Level, (level) => resource(`db@${level}`))),
  )
  fixture(app, { shared: [Db] })("suite", (it) => it.effect.each([1, 2])("run %i", [Level, Db], show))
})

scenario("shared bootstrap", ({ resource, show }) => {
  const app = Module.make(make(Level).fromResource(resource("level")), make(Db).fromEffect(Effect.map(Level, String)))
  fixture(app, { shared: [Db, Level] })("suite", (it) => it.effect.each([1, 2])("run %i", [Level, Db], show))
})

scenario("weak", ({ note }) => {
  const app = Module.make(make(Db).fromValue("db"), make(Mail).fromValue("mail"), many(Plugin).weak(Db).weak(Mail))
  const list = (plugins: ReadonlySet<string>) => note(...plugins)
  fixture(app, { shared: [setOf(Plugin), Db] })("a shared set", (it) => {
    it.effect("with mail", [setOf(Plugin), Mail], list)
    it.effect("alone", [setOf(Plugin)], list)
  })
  fixture(app, { shared: [Db] })("a fresh set", (it) => {
    it.effect("with mail", [setOf(Plugin), Mail], list)
    it.effect("with db", [setOf(Plugin), Db], list)
  })
})

scenario("one layer", ({ resource, show }) => {
  const layer = Layer.effectContext(
    Effect.map(resource("both"), (it) => Context.add(Context.make(Db, `db@${it}`), Mail, `mail@${it}`)),
  )
  fixture(Module.make(makeAll([Db, Mail]).fromLayer(layer)), { shared: [Db] })("suite", (it) => {
    it.effect("mail", [Mail], show)
    it.effect("db", [Db], show)
  })
})

class Later extends Context.Service<Later, Effect.Effect<string>>()("Later") {}

scenario("cycle", ({ note, resource }) => {
  const app = Module.make(
    make(Later).from([lazy(Db)], (db) => db),
    make(Db).fromResource([Later], resource("db")),
  )
  fixture(app, { shared: [Later] })("suite", (it) => {
    it.effect("reads", [Later], (db) => Effect.flatMap(db, note))
    it.overriddenBy(make(Db).fromResource([Later], resource("other")))("nested", (it) => {
      it.effect("reads", [Later], (db) => Effect.flatMap(db, note))
    })
  })
})

scenario("subcontext", ({ note, resource }) => {
  const module = Module.make(make(Users).from([Db, Url], (db, url) => `${db}/${url}`))
  const app = Module.make(
    make(Db).fromResource(resource("db")),
    make(Job).fromSubcontext({ module, locals: [Url], root: Users }),
  )
  const call = (job: Job["Service"]) => Effect.flatMap(job("a"), note)
  for (const shared of [[Job], [Db]] as const) {
    fixture(app, { shared })("suite", (it) => {
      it.effect("calls", [Job], call)
      it.overriddenBy(make(Db).fromValue("other"))("nested", (it) => it.effect("calls", [Job], call))
      it.effect("calls again", [Job], call)
    })
  }
})

scenario("cycle through a subcontext", ({ note }) => {
  const module = Module.make(make(Users).fromEffect([lazy(Db)], (db) => db))
  const app = Module.make(
    make(Db).from([Job], () => "db"),
    make(Job).fromSubcontext({ module, locals: [Url], root: Users }),
  )
  const call = (job: Job["Service"]) => Effect.flatMap(job("a"), note)
  fixture(app, { shared: [Job] })("suite", (it) => {
    it.effect("calls", [Job], call)
    it.overriddenBy(make(Db).from([Job], () => "other"))("nested", (it) => it.effect("calls", [Job], call))
  })
})

for (const shared of [[], [Later], [Db]] as const) {
  scenario(`loop sharing ${shared[0]?.key ?? "nothing"}`, ({ note, resource }) => {
    const app = Module.make(
      make(Pool).fromResource(Effect.andThen(turn, resource("pool"))),
      make(Later).fromResource([lazy(Db)], (db) => Effect.as(resource("later"), db)),
      make(Db).fromResource([Later, Pool], Effect.andThen(turn, resource("db"))),
      make(Users).fromResource([Later], (db) => Effect.flatMap(db, (it) => resource(`users@${it}`))),
    )
    fixture(app, { shared })("suite", (it) => it.effect("reads", [Users], (users) => note(users)))
  })
}

scenario("borrowed loop", ({ note }) => {
  const app = Module.make(
    make(Later).from([lazy(Db)], (db) => db),
    make(Db).from([Later], () => "db"),
    make(Level).fromEffect([Later], (db) => db),
    make(Mail).fromEffect(Effect.map(Level, String)),
  )
  fixture(app, { shared: [Mail] })("suite", (it) => {
    it.overriddenBy(make(Level).fromEffect([Later], (db) => Effect.map(db, (it) => `${it}!`)))("nested", (it) => {
      it.effect("reads", [Mail], (mail) => note(mail))
    })
  })
})

scenario("open call", ({ over, resource, show }) => {
  const module = Module.make(make(Users).fromResource([Db], over("users")))
  const app = Module.make(
    make(Db).fromResource(resource("db")),
    make(Job).fromSubcontext({ module, locals: [Url], root: Users }),
  )
  fixture(app, { shared: [Job] })("suite", (it) => {
    it.effect("leaves it open", [Job], (job) =>
      Effect.flatMap(Scope.provide(job("a"), Scope.makeUnsafe()), (it) => show(it, "")),
    )
  })
})

scenario("migration", ({ note, resource, show }) => {
  const app = Module.make(
    make(Db).fromResource(resource("db")),
    make(Worker).fromEffect([Db], note("migrate")),
    bootstrap([Worker]),
    make(Users).fromResource(resource("users")),
    make(Mail).fromValue("mail"),
  )
  fixture(app, { shared: [Worker, Users] })("suite", (it) => {
    it.effect.each([1, 2])("run %i", [Users], show)
    it.overriddenBy(make(Mail).fromValue("fake"))("nested", (it) => it.effect("reads", [Users, Mail], show))
  })
})

scenario("loop closed by after", ({ note }) => {
  const app = Module.make(
    make(Worker).fromWorker([lazy(Db)], (db) => Effect.flatMap(db, (it) => note("works on", it))),
    make(Db).fromValue("db").after(Mail),
    make(Mail).from([Worker], () => "mail"),
  )
  fixture(app, { shared: [Worker, Mail] })("suite", (it) => {
    it.overriddenBy()("nested", (it) => it.effect("runs", [Worker], () => Effect.andThen(turn, note("test"))))
  })
})

scenario("after", ({ note, show }) => {
  const app = Module.make(
    make(Worker).fromEffect(note("migrate")),
    bootstrap([Worker]),
    make(Db).fromValue("db").after(Worker),
  )
  fixture(app, { shared: [Db] })("suite", (it) => it.effect.each([1, 2])("run %i", [Db], show))
})
