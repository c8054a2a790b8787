import { afterAll, describe } from "@effect/vitest"
import { make, Module, Repo } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { crash, Db, Mail, Pool, recorder, Users } from "./scenario.ts"

const log: Array<string> = []
const { over, resource, show } = recorder(log)

afterAll(() => console.log(`log of the file: ${log.join(", ")}.`))

const app = Module.make(
  make(Pool).fromResource(resource("pool", crash("pool leaks"))),
  make(Db).fromResource([Pool], over("memory")).tagged(Repo.Dummy),
  make(Db).fromResource([Pool], over("sql")).tagged(Repo.Prod),
  make(Users).using(Db),
  make(Mail).fromResource(resource("mail")),
)
const withDb = fixture(app, { activations: [[Repo.Dummy], [Repo.Prod]], shared: [Db], sharedIn: "file" })

describe("in a block", () => withDb("first", (it) => it.effect("reads", [Users], show)))

withDb("second", (it) => {
  it.overriddenBy(make(Db).fromResource([Pool], over("fake")))("nested", (it) => it.effect("reads", [Users], show))
  it.effect("reads", [Users], show)
})

withDb("skipped", { skip: true }, (it) => it.effect("reads", [Users], show))

fixture(app, { shared: [Mail], sharedIn: "file" })("another fixture", (it) => it.effect("reads", [Mail], show))
