import { describe, expect, it } from "@effect/vitest"
import { Config, ConfigProvider, Context, Effect, Layer, Schema } from "effect"
import { App } from "effect-stage/app"
import { bootstrap, make, Module } from "effect-stage"
import { invoke, journal, key, unchecked } from "./support.ts"

const [A, B, Job, Local] = [key("A"), key("B"), key("Job"), key("Local")]
const { Int, String: Text } = Config
const appOf = (...parts) => unchecked(App.command({ name: "app", module: Module.make(...parts), tasks: { job: Job } }))
const rowsOf = (app, env = {}) =>
  Effect.map(invoke(app, "settings --format json", env), ({ stderr, stdout }) => JSON.parse(stdout || stderr).settings)
const statesOf = (app, env = {}) =>
  Effect.map(rowsOf(app, env), (rows) => rows.map(({ name, state }) => `${name} ${state}`).join(", "))
const providerOf = (env) => ConfigProvider.fromEnvRecord(env)

const server = Schema.Struct({ tls: Schema.optionalKey(Schema.String), host: Schema.String, port: Schema.Int })
const tree = Schema.Struct({
  name: Schema.optionalKey(Schema.String),
  next: Schema.optionalKey(Schema.suspend(() => tree)),
})
const cases: Array<[string, Config.Config<unknown>, Record<string, string>, string]> = [
  ["several", Config.all([Text("A"), Text("B"), Text("C")]), { A: "a" }, "A set, B missing, C unset"],
  ["a default", Config.all([Text("A"), Config.withDefault(Int("B"), 1)]), { A: "a" }, "A set, B default"],
  ["invalid values", Config.all([Int("A"), Int("B"), Int("C")]), { A: "a", C: "c" }, "A invalid, B unset, C invalid"],
  ["an invalid value with a default", Config.withDefault(Int("A"), 1), { A: "a" }, "A invalid"],
  ["a fallback", Config.orElse(Text("A"), () => Text("B")), { B: "b" }, "A default, B set"],
  ["a name that is the start of another", Text("A"), { A_B: "b" }, "A missing"],
  ["a name and one below it", Config.all([Text("A"), Config.nested(Text("B"), "A")]), {}, "A missing, A_B unset"],
  ["an absent struct", Config.schema(server, "S"), {}, "S_tls unset, S_host missing, S_port unset"],
  ["a part of a struct", Config.schema(server, "S"), { S_host: "h" }, "S_tls unset, S_host set, S_port missing"],
  ["a bad field", Config.schema(server, "S"), { S_host: "h", S_port: "p" }, "S_tls unset, S_host set, S_port invalid"],
  [
    "an optional struct",
    Config.option(Config.schema(server, "S")),
    {},
    "S_tls default, S_host default, S_port default",
  ],
  [
    "an optional struct beside a missing variable",
    Config.all([Config.option(Config.schema(server, "S")), Text("A")]),
    {},
    "A missing, S_tls unset, S_host unset, S_port unset",
  ],
  [
    "what follows a bad struct",
    Config.all([Config.schema(server), Text("A")]),
    { port: "1" },
    "tls unset, host missing, port set, A unset",
  ],
  [
    "a struct in a struct",
    Config.schema(Schema.Struct({ in: server }), "S"),
    {},
    "S_in_tls unset, S_in_host missing, S_in_port unset",
  ],
  [
    "a struct that is refused as a whole",
    Config.schema(server.check(Schema.makeFilter(() => false)), "S"),
    { S_host: "h", S_port: "1" },
    "S invalid, S_tls unset, S_host set, S_port set",
  ],
  [
    "a recursive struct",
    Config.option(Config.schema(tree, "T")),
    {},
    "T_name default, T_next_name default, T_next_next default",
  ],
  ["a list", Config.Array(Schema.Int, "A"), { A: "1,b" }, "A invalid"],
  ["a choice that is made", Config.flatMap(Text("A"), (name) => Text(name)), { A: "B" }, "A set, B missing"],
  ["a choice that is not made", Config.flatMap(Text("A"), () => Text("B")), {}, "A missing"],
]

describe("settings", () => {
  for (const [name, config, env, expected] of cases) {
    it.effect(`gives the states of ${name}`, () =>
      Effect.map(statesOf(appOf(make(Job).fromConfig(config)), env), (states) => expect(states).toBe(expected)),
    )
  }

  const secret = { TOKEN: "hunter2", PORT: "eighty" }
  const small = appOf(
    make(A).fromConfig(Config.all([Config.Redacted("TOKEN"), Config.withDefault(Text("ZONE"), "north")])),
    make(B).fromConfig(Config.all([Int("PORT"), Text("TOKEN"), Text("a\nb")])),
    make(Job).fromLayer([A, B], () => Layer.succeed(Job, 1)),
    make(Local).fromConfig(Text("UNREACHED")),
  )
  const printed = (format: string) =>
    Effect.map(invoke(small, `settings --format ${format}`, secret), ({ code, stdout }) => {
      expect(code).toBe(0)
      return stdout.replace(/test\/app\/settings.test.ts:\d+/g, "here")
    })

  it.effect("prints them by binding, in each format, with no value", () =>
    Effect.gen(function* () {
      expect((yield* printed("text")).split("\n")).toEqual([
        "A (here)",
        "  TOKEN  set",
        "  ZONE   default",
        "",
        "B (here)",
        "  PORT   invalid",
        "  TOKEN  set",
        "  a\\nb   unset",
        "  It fails, and may read more once that is mended.",
        "",
        "Only fromConfig is listed. 1 layer in the plan could read more.",
      ])
      expect((yield* printed("env")).split("\n")).toEqual([
        "# A (here)",
        "TOKEN=",
        "# ZONE=",
        "",
        "# B (here)",
        "# It fails, and may read more once that is mended.",
        "PORT=",
        "# Also reads TOKEN.",
        "# a\\nb=",
        "",
        "# Only fromConfig is listed. 1 layer in the plan could read more.",
      ])
      const { settings, ...rest } = JSON.parse(yield* printed("json"))
      expect(rest).toEqual({ version: 1 })
      expect(settings.slice(1, 3)).toEqual([
        { name: "ZONE", binding: "A", position: "here", state: "default", complete: true },
        { name: "PORT", binding: "B", position: "here", state: "invalid", complete: false },
      ])
    }),
  )

  it.effect("counts an empty list as set", () => {
    const provider = bootstrap(ConfigProvider.layer(ConfigProvider.fromUnknown({ A: [] })))
    const app = appOf(provider, make(Job).fromConfig(Config.Array(Schema.Int, "A")))
    return Effect.map(statesOf(app), (states) => expect(states).toBe("A set"))
  })

  it.effect("builds and releases what gives the provider, and nothing else", () =>
    Effect.gen(function* () {
      const { events, note, resource } = journal()
      const vault = Effect.as(B, ConfigProvider.constantCase(providerOf({ DB_HOST: "h" })))
      const app = appOf(
        make(Local).fromEffect(note("migrated")),
        bootstrap([Local]),
        make(B).fromResource(resource("vault")).after(Local),
        bootstrap([B], ConfigProvider.layerAdd(vault)),
        make(A).fromConfig(Config.nested(Config.all([Text("host"), Text("user")]), "db")),
        make(Job).fromEffect([A], note("job")).integrationCheck(note("check")),
      )
      expect(yield* statesOf(app)).toBe("DB_HOST set, db_user missing")
      expect(events).toEqual(["begin vault", "end vault", "release vault"])
    }),
  )

  it.effect("uses the provider of a private module, and of a subcontext", () =>
    Effect.gen(function* () {
      const Open = Context.Service<"Open", (local: unknown) => Effect.Effect<unknown, unknown, unknown>>("Open")
      const under = (prefix) => ConfigProvider.layer(ConfigProvider.nested(providerOf({}), String(prefix)))
      const withChild = (part) =>
        appOf(
          Module.make(bootstrap(under("PRIVATE")), make(A).fromConfig(Text("A"))).expose(A),
          make(key("Prefix")).fromValue("CHILD"),
          make(Open).fromSubcontext({
            locals: [Local],
            root: B,
            module: Module.make(part, make(B).fromConfig(Config.option(Text("B")))),
          }),
          make(Job).from([A, Open], () => 1),
        )
      const brief = (app) => Effect.map(rowsOf(app), (rows) => rows.map((it) => `${it.name} ${it.complete}`).sort())
      expect(yield* brief(withChild(Module.make()))).toEqual(["B true", "PRIVATE_A false"])
      expect(yield* brief(withChild(bootstrap([key("Prefix")], under)))).toEqual(["CHILD_B true", "PRIVATE_A false"])
      expect(yield* brief(withChild(bootstrap([Local], under)))).toEqual(["B false", "PRIVATE_A false"])
    }),
  )

  it.effect("goes on when the bootstrap needs a bad setting, but is not sure of the rest", () =>
    Effect.gen(function* () {
      const app = appOf(
        make(A).fromConfig(Text("A")),
        bootstrap([A], () => Layer.empty),
        make(Job).fromConfig(Text("B")),
      )
      expect(yield* rowsOf(app, { B: "b" })).toMatchObject([
        { name: "A", state: "missing", complete: false },
        { name: "B", state: "set", complete: false },
      ])
    }),
  )

  it.effect("fails if the wiring, the bootstrap or the provider does", () =>
    Effect.gen(function* () {
      const job = make(Job).fromConfig(Text("A"))
      const sealed = ConfigProvider.make(() => Effect.fail(new ConfigProvider.SourceError({ message: "sealed" })))
      expect(yield* invoke(appOf(job.addDependency(B)), "settings")).toMatchObject({
        code: 1,
        stderr: expect.stringContaining("WiringError"),
      })
      expect(yield* invoke(appOf(job, bootstrap(Layer.effectDiscard(Effect.fail("no")))), "settings")).toMatchObject({
        error: "no",
      })
      expect(yield* invoke(appOf(job, bootstrap(ConfigProvider.layer(sealed))), "settings")).toMatchObject({
        stdout: "",
        stderr: expect.stringMatching(/ConfigError: Job .*sealed/),
      })
    }),
  )
})

describe("a failed start", () => {
  const db = Config.all([Int("PORT"), Text("HOST"), Config.schema(server, "S")])
  const failureOf = (...parts) =>
    Effect.runSync(Effect.flip(Effect.scoped(Layer.build(Module.make(...parts).toLayer()))))

  it.effect("names every variable that a bad setting did not find, and no value", () =>
    Effect.gen(function* () {
      const { stderr } = yield* invoke(appOf(make(Job).fromConfig(db)), "run job", { PORT: "eighty" })
      expect(stderr).toMatch(/Job .*\["PORT"\]\. Not found: HOST, S_tls, S_host, S_port$/m)
      expect(stderr).not.toContain("eighty")
    }),
  )

  it("does so with the default provider, for one setting and for several, and keeps Effect's error", () => {
    const absent = Config.all([Text("STAGE_TEST_A"), Text("STAGE_TEST_B")])
    const error = failureOf(make(A).fromConfig(absent))
    expect(error).toBeInstanceOf(Config.ConfigError)
    expect(error.cause._tag).toBe("SchemaError")
    expect(error.message).toMatch(/Not found: STAGE_TEST_A, STAGE_TEST_B$/)
    expect(failureOf(make(A).fromConfig(absent), make(B).fromConfig(Text("STAGE_TEST_C"))).message).toMatch(
      /1\. A .*missing\. Not found: STAGE_TEST_A, STAGE_TEST_B\n+2\. B .*missing$/,
    )
  })

  it.effect("is the only start that reads a variable twice", () =>
    Effect.gen(function* () {
      const asked: Array<unknown> = []
      const provider = ConfigProvider.make((path) => Effect.sync(() => void asked.push(path)))
      const app = appOf(bootstrap(ConfigProvider.layer(provider)), make(Job).fromConfig(Config.option(Text("A"))))
      expect(yield* invoke(app, "run job")).toMatchObject({ code: 0 })
      expect(asked).toEqual([["A"]])
    }),
  )
})
