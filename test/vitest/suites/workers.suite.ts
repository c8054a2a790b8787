import { Effect, Latch, Layer } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { Db, Job, Mail, refuse, scenario, turn, Url, Users, Worker } from "./scenario.ts"

/** A worker that fails once `fail` has run. */
const doomed = () => {
  const latch = Latch.makeUnsafe()
  return { fail: latch.open, work: Effect.andThen(latch.await, refuse("queue is gone")) }
}

scenario("own worker", ({ note, resource, show }) => {
  const { fail, work } = doomed()
  const app = Module.make(make(Db).fromResource(resource("db")), make(Worker).fromWorker([Db], work))
  fixture(app)("suite", (it) => {
    it.effect("uses it", [Worker], () => Effect.onInterrupt(Effect.andThen(fail, Effect.never), () => note("stopped")))
    it.effect("does not", [Db], show)
  })
})

scenario("shared worker", ({ resource, show }) => {
  const { fail, work } = doomed()
  const over = Latch.makeUnsafe()
  const app = Module.make(
    make(Db).fromResource(resource("db")),
    make(Worker).fromWorker([Db], work),
    make(Users).from([Worker], () => "users"),
    make(Mail).fromValue("mail"),
  )
  fixture(app, { shared: [Worker] })("suite", (it) => {
    it.effect("before", [Users], () => Effect.void)
    const ends = Effect.ensuring(Effect.all([turn, fail, Effect.never]), over.open)
    it.effect("beside", [Db], () => over.await, { concurrent: true })
    it.effect("during", [Worker], () => ends, { concurrent: true })
    it.effect("after", [Users], show)
    it.effect("after, without it", [Db], () => Effect.void)
    it.overriddenBy(make(Mail).fromValue("fake"))("nested", (it) => it.effect("borrows it", [Worker], show))
    it.overriddenBy(make(Worker).fromWorker(Effect.never))("nested", (it) => {
      it.effect("replaces it", [Users], () => Effect.void)
    })
  })
})

scenario("unheard worker", () => {
  const { fail, work } = doomed()
  fixture(Module.make(make(Worker).fromWorker(work)), { shared: [Worker] })("suite", (it) => {
    it.effect("uses it", [Worker], () => Effect.void)
    it.live("does not", () => Effect.andThen(fail, turn))
  })
})

scenario("inner worker", () => {
  const { fail, work } = doomed()
  const inner = Module.make(
    make(Worker).fromWorker(work),
    make(Db).from([Worker], () => "db"),
  )
  const app = Module.make(
    make(Db).fromLayer(Layer.fresh(inner.toLayer())),
    make(Mail).fromEffect(Effect.succeed("mail")),
  )
  fixture(app, { shared: [Db, Mail] })("suite", (it) => {
    it.effect("uses it", [Db, Mail], () => Effect.andThen(fail, Effect.never))
    it.effect("does not", [Mail], () => Effect.void)
  })
})

scenario("worker of a call", () => {
  const module = Module.make(
    make(Worker).fromWorker(refuse("queue is gone")),
    make(Users).from([Worker], () => "users"),
  )
  fixture(Module.make(make(Job).fromSubcontext({ module, locals: [Url], root: Users })), { shared: [Job] })(
    "suite",
    (it) => {
      it.effect("calls", [Job], (job) => Effect.andThen(job("a"), Effect.never))
      it.effect("does not", [Job], () => Effect.void)
    },
  )
})

scenario("bootstrap worker", () => {
  const { fail, work } = doomed()
  const works = [Effect.never, work]
  const app = Module.make(
    make(Worker).fromWorker(() => works.shift() ?? Effect.never),
    bootstrap([Worker]),
    make(Db).fromValue("db"),
  )
  fixture(app, { shared: [Db] })("suite", (it) => {
    it.effect("sees the shared copy", [Db], () => Effect.andThen(fail, Effect.never))
    it.effect("has only its own", () => Effect.void)
  })
})
