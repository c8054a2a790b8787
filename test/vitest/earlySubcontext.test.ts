/** A shared subcontext that the bootstrap needs starts early, and its calls still see the whole bootstrap. */
import { expect } from "@effect/vitest"
import { Effect, Option } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { Db, Job, Mail, Url, Users } from "./suites/scenario.ts"

const peek = make(Users).fromEffect(
  Effect.map(
    Effect.serviceOption(Mail),
    Option.getOrElse(() => "none"),
  ),
)

const app = Module.make(
  make(Job).fromSubcontext({ module: Module.make(peek), locals: [Url], root: Users }),
  make(Db).from([Job], () => "db"),
  bootstrap([Db]),
  make(Mail).fromValue("mail"),
  bootstrap([Mail]),
)

const gives = (expected: string) => (job: Job["Service"]) => Effect.map(job("a"), (it) => expect(it).toBe(expected))

for (const shared of [[], [Job]] as const) {
  fixture(app, { shared })(`with ${shared.length} shared`, (it) => {
    it.overriddenBy(make(Url).fromValue("unused").confined())("a suite that borrows it", (it) => {
      it.effect("sees a later key", [Job, Url], gives("mail"))
    })
    it.effect("a call sees a later key", [Job], gives("mail"))
    it.overriddenBy(make(Mail).fromValue("fake"))("a suite that overrides that key", (it) => {
      it.effect("sees its own", [Job], gives("fake"))
    })
  })
}
