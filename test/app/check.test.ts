import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Axis, make, many, Mode, Module, Repo, setOf } from "effect-stage"
import { App } from "effect-stage/app"
import { invoke, key, unchecked } from "./support.ts"

const [Api, Worker, Store, Mail, Plugin] = [key("Api"), key("Worker"), key("Store"), key("Mail"), key("Plugin")]

const explode = () => {
  throw new Error("check must build nothing")
}

const module = Module.make(
  make(Api).from([Store], explode),
  make(Worker).from([Store, Mail], explode),
  make(Store).from(explode).tagged(Repo.Prod),
  make(Store).from(explode).tagged(Repo.Dummy),
  make(Mail).from(explode).tagged(Mode.Prod),
  make(Mail).from(explode).tagged(Mode.Test, Repo.Dummy),
  make(key("Unreached")).todo(),
)
const options = { name: "app", module, services: { api: Api, worker: Worker }, activation: [Mode.Prod, Repo.Prod] }

it.effect("finds an issue that the default activation hides, and names the role", () =>
  Effect.gen(function* () {
    const { code, stderr, stdout } = yield* invoke(unchecked(App.command(options)), "check")
    expect(code).toBe(1)
    expect(stdout).toMatch(/^api: ok\nworker: 1 problem\n\n {2}1\. Nothing provides Mail\./)
    expect(stdout).toMatch(/Seen under (Repo.Prod, Mode.Test|Mode.Test, Repo.Prod)\./)
    expect(stderr).toContain("The wiring of app has 1 problem.")
  }),
)

it.effect("skips excluded combinations", () =>
  Effect.gen(function* () {
    const app = App.command({ ...options, exclude: [[Mode.Test, Repo.Prod]] })
    expect(yield* invoke(app, "check")).toMatchObject({ code: 0, stdout: "api: ok\nworker: ok", stderr: "" })
  }),
)

it.effect("counts what is provided to the command as there", () =>
  Effect.gen(function* () {
    expect((yield* Effect.provideService(invoke(App.command(options), "check"), Mail, "outside")).code).toBe(0)
  }),
)

it.effect("an issue of two roles shows under both and counts once, and only a missing key can be provided", () =>
  Effect.gen(function* () {
    const app = App.command({ ...options, module: module.overriddenBy(make(Store).todo(), make(Mail).fromValue(0)) })
    const { stderr, stdout } = yield* Effect.provideService(invoke(app, "check"), Store, "outside")
    expect(stdout).toMatch(/^api: 1 problem[^]*Store is still a todo[^]*worker: 1 problem[^]*Store is still a todo/)
    expect(stdout).not.toContain("together")
    expect(stderr).toContain("has 1 problem.")
  }),
)

it.effect("finds a cycle that only the roles together have", () =>
  Effect.gen(function* () {
    const tangled = Module.make(
      make(Api).from([setOf(Plugin)], explode),
      many(Plugin).weak(Worker),
      make(Worker).from([setOf(Mail)], explode),
      many(Mail).weak(Api),
    )
    const { code, stdout } = yield* invoke(App.command({ ...options, module: tangled }), "check")
    expect(code).toBe(1)
    expect(stdout).toMatch(/api: ok\nworker: ok\nall roles together: 1 problem[^]*depends on itself/)
  }),
)

it.effect("counts apart the issues of two private keys of one name", () =>
  Effect.gen(function* () {
    const unfinished = (role: typeof Api | typeof Worker) =>
      Module.make(make(key(role.key)).from([Store], explode), make(Store).todo()).expose(role)
    const app = App.command({ ...options, module: Module.make(unfinished(Api), unfinished(Worker)) })
    expect((yield* invoke(unchecked(app), "check")).stderr).toContain("has 2 problems.")
  }),
)

it.effect("lets no choice forge a line", () =>
  Effect.gen(function* () {
    const { odd } = Axis.make("a\nworker: ok", ["odd"])
    const app = App.command({ name: "app", module: Module.make(make(Api).todo().tagged(odd)), services: { api: Api } })
    const { stdout } = yield* Effect.provideService(invoke(app, "check"), Api, "outside")
    expect(stdout).toContain("Seen under a\\nworker: ok.odd.")
  }),
)

it.effect("prints the warnings, and fails for them only under --strict", () =>
  Effect.gen(function* () {
    const idle = Module.make(make(Api).fromValue(0)).overriddenBy(make(Store).fromValue(0))
    const small = { name: "app", module: idle, services: { api: Api } }
    const stdout = expect.stringMatching(/^api: ok\n1 warning\n\n {2}1\. IdleOverride: .*Store \(.*check\.test\.ts:\d+/)
    expect(yield* invoke(App.command(small), "check")).toMatchObject({ code: 0, stdout })
    const stderr = expect.stringContaining("The wiring of app has 1 warning.")
    expect(yield* invoke(App.command(small), "check --strict")).toMatchObject({ code: 1, stdout, stderr })
    const accepted = App.command({ ...small, onWarning: ({ key }) => (key === "Store" ? "ignore" : "log") })
    expect(yield* invoke(accepted, "check --strict")).toMatchObject({ code: 0, stdout: "api: ok" })
  }),
)
