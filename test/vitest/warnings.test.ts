/** A fixture's warnings. Each block notes what reaches the real console while its suites run. */
import { afterAll, beforeAll, describe, expect, test, vi } from "@effect/vitest"
import { Effect, Layer, Logger } from "effect"
import { bootstrap, make, many, Mode, Module, setOf } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { Db, Job, Mail, Plugin, Pool, Url, Users } from "./suites/scenario.ts"

const prints = (name: string, expected: ReadonlyArray<RegExp>, define: () => void) =>
  describe(name, () => {
    const lines: Array<string> = []
    beforeAll(() => void vi.spyOn(console, "warn").mockImplementation((line) => lines.push(line)))
    define()
    test("is what was printed", () => expect(lines).toEqual(expected.map((it) => expect.stringMatching(it))))
    afterAll(() => void vi.restoreAllMocks())
  })

const pass = () => Effect.void
const db = make(Db).fromValue("db")
const idle = Module.make(db).overriddenBy(make(Mail).fromValue("fake"))
const peeks = make(Users).fromEffect(Effect.as(Effect.serviceOption(Db), "users"))
const logger = Logger.layer([])
const drops = make(Mail).fromLayer(Layer.merge(Layer.succeed(Mail, "mail"), logger))

prints("once for all tests, suites and activations", [/^WiringWarning: .*Mail \(.*warnings\.test\.ts:\d+/], () => {
  const suite = fixture(idle, { activations: [[Mode.Test], [Mode.Prod]] })
  for (const name of ["a", "b"]) suite(name, (it) => it.effect.each([1, 2])("run %i", [Db], pass))
})

for (const shared of [[], [Users, Mail]] as const) {
  prints(
    `while ${shared.length} shared services are built`,
    [/Users .* looked for Db/, /Mail .* sets the loggers/],
    () => {
      fixture(Module.make(db, peeks, drops), { shared })("suite", (it) => {
        it.effect.each([1, 2])("peeks %i", [Users], pass)
        it.effect.each([1, 2])("drops %i", [Mail], pass)
      })
    },
  )

  prints(`"fail" with ${shared.length} shared services`, [], () => {
    fixture(Module.make(db, peeks, drops), { shared, onWarning: "fail" })("suite", (it) => {
      it.effect.fails("peeks", [Users], pass)
      it.effect.fails("peeks again", [Users], pass)
      it.effect("does not", [Db], pass)
    })
  })
}

prints("in a call of a shared subcontext", [/Users .* looked for Db/], () => {
  const job = make(Job).fromSubcontext({ module: Module.make(peeks), locals: [Url], root: Users })
  fixture(Module.make(db, job), { shared: [Job] })("suite", (it) => it.effect("calls", [Job], (job) => job("a")))
})

prints("not for a shared layer that a later bootstrap puts in place", [], () => {
  const app = Module.make(drops, bootstrap([Mail]), bootstrap(logger))
  fixture(app, { shared: [Mail] })("suite", (it) => it.effect("runs", [Mail], pass))
})

prints("not for a shared layer whose logger is in the bootstrap, also if a nested suite reuses that", [], () => {
  fixture(Module.make(bootstrap(logger), db, drops), { shared: [Db, Mail] })("suite", (it) => {
    it.effect("runs", [Mail], pass)
    const other = make(Mail).fromLayer(Layer.merge(Layer.succeed(Mail, "other"), logger))
    it.overriddenBy(other)("nested", (it) => it.effect("runs", [Mail], pass))
  })
})

prints("not for a test's own layer whose logger a shared service has too", [], () => {
  const app = Module.make(bootstrap(logger), db, drops)
  fixture(app, { shared: [Db] })("suite", (it) => it.effect("runs", [Db, Mail], pass))
})

prints("as onWarning says", [], () => {
  fixture(idle, { onWarning: "ignore" })("ignore", (it) => it.effect("runs", [Db], pass))
  const onWarning = ({ kind }: { kind: string }) => (kind === "IdleOverride" ? "fail" : "log")
  fixture(idle, { onWarning })("function", (it) => it.effect.fails("runs", [Db], pass))
})

const hidden = Module.make(make(Pool).fromValue("pool"), make(Db).using(Pool)).expose(Db)

prints("a private key under shared", [/Pool \(.*:\d+\) is private to its module.*\nShare an exposed key/], () => {
  fixture(hidden, { shared: [Pool] })("suite", (it) => it.effect.each([1, 2])("run %i", [Db], pass))
  fixture(hidden, { shared: [Pool], onWarning: "fail" })("fail", (it) => it.effect.fails("runs", [Db], pass))
})

prints("a subcontext's key under shared", [/Users \(.*\) is bound inside a subcontext/], () => {
  const job = make(Job).fromSubcontext({ module: Module.make(make(Users).using(Url)), locals: [Url], root: Users })
  fixture(Module.make(job), { shared: [Users] })("suite", (it) => it.effect("runs", [Job], pass))
})

prints("not for an exposed key, one that is also public, or one that only a nested suite binds", [], () => {
  const app = Module.make(hidden, make(Pool).fromValue("public"))
  fixture(app, { shared: [Db, Pool, Mail] })("suite", (it) => it.effect("runs", [Db, Pool], pass))
})

const plugins = Module.make(db, make(Mail).fromValue("mail"), many(Plugin).weak(Db).weak(Mail))

prints(
  "a root that a shared set has left out",
  [/lists Mail, a weak element \(.*\) of Set<Plugin>.*\nAdd Mail to shared/],
  () => {
    fixture(plugins, { shared: [setOf(Plugin), Db] })("suite", (it) => {
      it.effect.each([1, 2])("run %i", [setOf(Plugin), Db, Mail], pass)
    })
  },
)

prints("not when the test lacks the set or the element, or the set is its own", [], () => {
  fixture(plugins, { shared: [setOf(Plugin)] })("shared", (it) => {
    it.effect("the set", [setOf(Plugin)], pass)
    it.effect("the element", [Mail], pass)
  })
  fixture(plugins, { shared: [Db] })("own", (it) => it.effect("both", [setOf(Plugin), Mail], pass))
})
