/** Changes that random modules seldom have. */
import { expect, it } from "@effect/vitest"
import { bootstrap, Module } from "effect-stage"
import { toTree } from "../../../src/model/declaration.ts"
import { diff } from "../../../src/plan/diff/index.ts"
import { flatten } from "../../../src/plan/flatten/index.ts"
import { GraphBuilder } from "../../../src/plan/resolve/index.ts"
import { bind, Cache, Client, Db, sessionOf, Users } from "../../support/services.ts"

const keptOf = (...modules: [before: unknown, after: unknown]) => {
  const [before, after] = modules.map((it) => new GraphBuilder(flatten(toTree("diff", it)), []).graphOf(undefined))
  const { kept } = diff(before, after, (a, b) => a.entry.declaration === b.entry.declaration)
  return [...kept.keys()].map(({ node }) => node.key.key).sort()
}

const db = bind(Db, "db")

it("a task is not kept when the key of its addDependency becomes an import, though that key's task is", () => {
  const storage = Module.make(db, bind(Cache, "cache", Db))
  const users = bind(Users, "users").addDependency(Db)
  expect(keptOf(Module.make(storage.expose(Db, Cache), users), Module.make(storage.expose(Cache), users))).toEqual([
    "Cache",
    "Db",
  ])
})

it("a subcontext is not kept when its bootstrap changes, though its root is from outside", () => {
  const app = Module.make(db, bind(Client, "client"), sessionOf(bootstrap([Db])))
  expect(keptOf(app, app.overriddenBy(bind(Db, "other")))).toEqual(["Client"])
})
