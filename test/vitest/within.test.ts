/** A nested suite that overrides inside a subcontext rebuilds that and what rests on it, and shares the rest. */
import { afterAll, expect } from "@effect/vitest"
import { Effect } from "effect"
import { make, Module, within } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { bind, Cache, Client, Db, journal, Mailer, Session, sessionOf, Users } from "../support/services.ts"

const { log, resource } = journal()

const app: any = Module.make(
  make(Db).fromResource(resource("db")) as any,
  sessionOf(bind(Client, "client", Db, Mailer), bind(Mailer, "smtp")),
  make(Users).fromResource([Session], (open: any) => Effect.flatMap(open("request"), resource("users")) as any) as any,
  bind(Cache, "cache"),
)

const sees = (it: any, mailer: string) =>
  it.effect(`sees ${mailer}`, [Users], (users: unknown) =>
    Effect.sync(() => expect(users).toBe(`users(client(db, ${mailer}))`)),
  )

fixture(app, { shared: [Users] })("a shared service that calls a subcontext", (it: any) => {
  sees(it, "smtp")
  it.overriddenBy(within(Session, bind(Mailer, "fake")))("with a fake inside", (it: any) => {
    sees(it, "fake")
    it.overriddenBy(bind(Cache, "none"))("and another outside", (it: any) => sees(it, "fake"))
    it.overriddenBy(within(Session, bind(Mailer, "down")))("and another inside", (it: any) => sees(it, "down"))
  })
  it.overriddenBy(bind(Cache, "none"))("afterwards", (it: any) => sees(it, "smtp"))
})

afterAll(() => {
  const users = ["smtp", "fake", "down"].map((mailer) => `+users(client(db, ${mailer}))`)
  expect(log.filter((line) => line.startsWith("+"))).toEqual(["+db", ...users])
})
