/** The modules that the tests of the formats and of the page draw. */
import { Config, Context, Effect, Layer, Result } from "effect"
import {
  Axis,
  bootstrap,
  lazy,
  make,
  makeAll,
  many,
  Mode,
  modify,
  Module,
  optional,
  Repo,
  setOf,
  within,
} from "effect-stage"
import { seeded } from "../support/random.ts"

/** Untyped, as these modules are only ever planned. */
export const key = (name: string): any => Context.Service(name)

const thing = (): any => ({})

export const bind = (name: string, ...needs: Array<string>): any => make(key(name)).from(needs.map(key), thing)

export const moduleOf = (parts: Array<any>): any => Module.fromIterable(parts)

export const planOf = (module: any, options?: object): any => Result.getOrThrow(module.plan(options))

export const secret = "hunter2-never-shown"

/** One of everything. Under `Mode.Test` it does not plan, and under `Repo.Dummy` the database is pruned. */
export const office = moduleOf([
  bootstrap(Layer.empty),
  make(key("Server")).fromResource([setOf(key("Route")), optional(key("Metrics"))], () => Effect.succeed(secret)),
  many(key("Route"))
    .add([key("Users")], thing)
    .add([key("Session")], thing)
    .weak(key("Admin")),
  bind("Admin", "Users"),
  make(key("Users"))
    .from([key("Store"), key("Mailer"), lazy(key("Audit"))], thing)
    .tagged("core"),
  bind("Audit", "Users"),
  modify(key("Store")).by([key("Cache")], thing),
  bind("Store", "Db").addDependency(key("Migrations")).tagged(Repo.Prod),
  make(key("Store")).fromValue(secret).tagged(Repo.Dummy),
  bind("Migrations", "Db"),
  makeAll([key("Db"), key("Pool")]).fromLayer([key("Url")], () => Layer.empty as any),
  make(key("Url")).fromConfig(Config.String("URL").pipe(Config.withDefault(secret))),
  moduleOf([bind("Cache", "Disk")]).overriddenBy(make(key("Cache")).fromValue({ secret })),
  moduleOf([bind("Mailer", "Client"), bind("Client", "Http")])
    .expose(key("Mailer"))
    .tagged(Mode.Prod),
  make(key("Mailer")).todo().tagged(Mode.Test),
  make(key("Session")).fromSubcontext({
    module: moduleOf([bind("Handler", "Request", "Users")]),
    locals: [key("Request")],
    root: key("Handler"),
  }),
])

export const officeRoots = [key("Server")]

/** A worker, a key in the bootstrap, and an override inside a subcontext whose key the parent binds too. */
export const depot = moduleOf([
  bootstrap([key("Migrations")]),
  bind("Migrations", "Db"),
  bind("Db"),
  bind("Payments"),
  bind("Server", "Session", "Outbox", "Payments"),
  make(key("Outbox")).fromWorker([key("Db")], Effect.never),
  make(key("Session")).fromSubcontext({
    module: moduleOf([bind("Handler", "Payments"), bind("Payments", "Bank")]),
    locals: [key("Request")],
    root: key("Handler"),
  }),
]).overriddenBy(within(key("Session"), bind("Payments", "Request").tagged("fake")))

/** Has each warning that needs no build. Nothing needs one of the two keys that it exposes in vain. */
export const dubious = (() => {
  class Mailer extends Context.Service<Mailer, object>()("Mailer") {}
  class Postman extends Context.Service<Postman, object>()("Mailer") {}
  const inner = moduleOf([many(key("Hook")).add([], thing), bind("Handler", setOf(key("Hook")).key)])
  return moduleOf([
    bind("Server", "Session", "Store", "Queue"),
    make(Mailer).fromValue({}),
    make(key("Alerts")).from([Postman], thing),
    many(key("Hook")).add([], thing),
    make(key("Session")).fromSubcontext({ module: inner, locals: [], root: key("Handler") }),
    moduleOf([bind("Store")]).expose(key("Store"), key("Queue"), key("Unused")),
  ]).overriddenBy(bind("Stoer"))
})()

/** Each means something to HTML, JavaScript, Mermaid or Graphviz. */
export const awkwardNames = [
  'say "hi" it\'s',
  'Db["x"] (a) {b} [[c]] |d|',
  "two\nlines",
  "</script><script>document.title='changed'</script><!--",
  "<b>bold</b> <br> <img src=x>",
  "`tick` ${x} $& $$a^2$$",
  "#35; #quot; &amp; &#60; #;",
  "back\\slash \\n \\N \\",
  "**bold** _it_ ~~no~~",
  "1. www.localhost.test",
  "- fa:fa-user",
  "%%{init: {}}%% %% note",
  "style a:#f00; classDef b:#0f0;",
  "direction TB",
  "end",
  "1) user-store (old) [a](b) --- ---",
  "a --> b; c -> d",
  "ünï 日本語 🙂",
  "__proto__",
]

/** Has `name` as a key, a label, an import, a subcontext and an exposed key. */
export const moduleNamed = (name: string) =>
  moduleOf([
    moduleOf([
      make(key(name))
        .fromSubcontext({ module: moduleOf([bind("Inner", `${name}!`)]), locals: [], root: key("Inner") })
        .tagged(name),
    ]).expose(key(name)),
  ])

/** About 200 bindings: nineteen features of ten, each with its own store, on a few services that all of them share. */
export const large = () => {
  const random = seeded(7)
  const features = (
    "accounts billing carts catalog coupons delivery exports fraud invoices ledger " +
    "loyalty orders payments pricing refunds reviews search stock tax"
  ).split(" ")
  const parts = features.map((feature, index) => {
    const own = (name: string) => `${feature}/${name}`
    const others = random.shuffle(features.slice(Math.max(index + 1, 14))).slice(0, index < 14 ? 1 + random.int(2) : 0)
    const module = moduleOf([
      many(key("Route")).add([key(own("Api"))], thing),
      bind(own("Api"), own("Service"), own("Policy")),
      bind(own("Policy"), "Auth"),
      bind(own("Service"), own("Store"), own("Events"), ...others.map((other) => `${other}/Service`)),
      bind(own("Job"), own("Service"), "Queue"),
      bind(own("Events"), "Queue"),
      bind(own("Store"), "Db", own("Cache")).tagged(Repo.Prod),
      bind(own("Store")).tagged(Repo.Dummy),
      bind(own("Cache"), "Redis", own("Limits")),
      bind(own("Limits"), "Settings"),
    ])
    return index % 4 === 0 ? module.expose(key(own("Service")), key(own("Job"))) : module
  })
  return moduleOf([
    ...parts,
    bind("Server", setOf(key("Route")).key, "Settings"),
    bind("Auth", "Db", "Keys"),
    bind("Keys", "Settings"),
    bind("Db", "Pool"),
    bind("Pool", "Settings"),
    bind("Redis", "Settings"),
    bind("Queue", "Redis").tagged(Mode.Prod),
    bind("Queue").tagged(Mode.Test),
    bind("Settings"),
  ])
}

/** Each of `count` axes picks one of two bindings of a key of its own. */
export const withAxes = (count: number) =>
  moduleOf(
    Array.from({ length: count }, (_, index) => Axis.make(`Axis${index}`, ["On", "Off"])).flatMap((axis, index) => [
      bind(`K${index}`).tagged(axis.On),
      bind(`K${index}`).tagged(axis.Off),
    ]),
  )

/** Fifteen private modules from one function, each with a `RetryPolicy` of its own. */
export const retrying = moduleOf([
  bind("Clock"),
  ...Array.from({ length: 15 }, (_, index) =>
    moduleOf([bind(`Client${index}`, "RetryPolicy"), bind("RetryPolicy", "Clock")]).expose(key(`Client${index}`)),
  ),
])

/** Two bindings of `Db` conflict. Only they need `Pool`, `Url` and `Disk`, and nothing needs `Spare`. */
export const conflicting = moduleOf([
  bind("Api", "Db", "Log"),
  bind("Db", "Pool", "Log"),
  bind("Db", "Disk"),
  bind("Pool", "Url"),
  bind("Url").tagged(Mode.Prod),
  bind("Url").tagged(Mode.Test),
  bind("Disk"),
  bind("Log"),
  bind("Spare"),
])
