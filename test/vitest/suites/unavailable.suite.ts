import { Data, Effect, Schema } from "effect"
import { make, Module } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { crash, Db, Mail, refuse, scenario, Url, Users } from "./scenario.ts"

for (const [name, shared] of [
  ["fresh", []],
  ["shared", [Db, Mail]],
] as const) {
  scenario(`absent and ${name}`, ({ note, resource, show }) => {
    const app = Module.make(
      make(Url).fromResource(resource("url")),
      make(Mail).fromResource(resource("mail")),
      make(Db)
        .fromResource(resource("db"))
        .integrationCheck([Url], Effect.andThen(note("check"), refuse("port 5432 is closed"))),
      make(Users).using(Db),
    )
    fixture(app, { shared })("suite", (it) => {
      it.effect("needs it", [Mail, Users], show, { retry: 1 })
      it.effect.fails("is to fail", [Db], show)
      it.effect("does not", show)
    })
  })
}

scenario("present", ({ note, resource, show }) => {
  const app = Module.make(make(Db).fromResource(resource("db")).integrationCheck(note("check")))
  fixture(app, { shared: [Db] })("suite", (it) => it.effect.each([1, 2])("run %i", [Db], show))
})

scenario("no skip", ({ resource, show }) => {
  const db = make(Db).fromValue("db")
  const absent = Module.make(db.integrationCheck([Url], refuse("closed")), make(Url).fromValue("url"))
  fixture(absent, { onUnavailable: "fail" })("strict", (it) => it.effect("asked to fail", [Db], show))
  fixture(absent)("lenient", (it) => {
    it.overriddenBy(db.integrationCheck(crash("a bug")))("nested", (it) => it.effect("broken check", [Db], show))
    it.overriddenBy(make(Url).fromResource(resource("url", crash("url leaks"))))("nested", (it) => {
      it.effect("broken finalizer", [Db], show)
    })
  })
})

/** A module whose check fails from its `n`th run on. */
const goesDownAt = (n: number, onCheck: Effect.Effect<void> = Effect.void) => {
  let runs = 0
  const check = Effect.suspend(() => (++runs >= n ? refuse("down") : Effect.void))
  return Module.make(make(Db).fromValue("db").integrationCheck(Effect.andThen(onCheck, check)))
}

scenario("failed first", () => {
  const suite = () => fixture(goesDownAt(2))
  suite()("suite", (it) => it.effect("retried", [Db], () => refuse("wrong"), { retry: 1 }))
  suite()("suite", (it) => it.effect("repeated", [Db], () => refuse("wrong"), { repeats: 1 }))
  suite()("suite", (it) => it.effect.fails("did not fail", [Db], () => Effect.void, { retry: 1 }))
  suite()("suite", (it) => {
    const shrinks = Schema.Int.check(Schema.isBetween({ minimum: 0, maximum: 1_000_000 }))
    it.effect.prop("falsified", [shrinks], [Db], () => Effect.succeed(false), { arbitrary: { seed: 1, runs: 1 } })
  })
})

for (const onUnavailable of ["skip", "fail"] as const) {
  scenario(`property under ${onUnavailable}`, ({ note }) => {
    fixture(goesDownAt(3, note("check")), { onUnavailable })("suite", (it) => {
      it.effect.prop("holds", [Schema.Int], [Db], () => note("run"), { arbitrary: { seed: 1 } })
    })
  })
}

scenario("by tag", () => {
  class Own extends Data.TaggedError("Unavailable")<{ key: string; reason: string; message: string }> {}
  class Copy extends Own {
    readonly "~effect-stage/Error" = "~effect-stage/Error"
  }
  const copy = new Copy({ key: "Db", reason: "down", message: "Db is down" })
  const two = Module.make(
    make(Db).fromValue("db").integrationCheck(refuse("a")),
    make(Mail).fromValue("mail").integrationCheck(refuse("b")),
  )
  fixture(two)("suite", (it) => {
    it.effect("another copy's", () => copy)
    it.effect("the application's own", () => new Own({ key: "Db", reason: "busy", message: "503" }))
    it.effect("after a soft assertion", ({ expect }) => (expect.soft(1).toBe(2), copy))
    it.effect("two", [Db, Mail], () => Effect.void)
  })
})
