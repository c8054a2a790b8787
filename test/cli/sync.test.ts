import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { after, before, code, createFolder, type Folder, key, project } from "./support.ts"

const keys = code`
  import { Context, Effect, Layer } from "effect"
  ${["A", "B", "C", "Out"].map((name) => key(name)).join("\n")}
  export class Done extends Context.Service<Done, void>()("Done") {}
  export class Maker extends Context.Service<Maker, (n: number) => Effect.Effect<string, never, C>>()("Maker") {}
  export const Level = Context.Reference("Level", { defaultValue: () => 0 })
  export interface Base { readonly base: 1 }
  export interface Derived extends Base { readonly derived: 1 }
  export const Base = Context.Service<Base>("Base")
  export const Derived = Context.Service<Derived>("Derived")
  export const Host = Context.Service<string>("Host")
  export const Token = Context.Service<string>("Token")
  class Secret extends Context.Service<Secret, string>()("Secret") {}
  export const secret = Secret.useSync(String)
  export const ab = Effect.map(Effect.all([B, A]), String)
  export const abLayer = Layer.effect(Out, ab)
  export const looksForC = Effect.map(Effect.serviceOption(C), String)
`

const header = code`
  import { Context, Effect, Layer } from "effect"
  import { bootstrap, Functoid, lazy, make, makeAll, many, modify, named, optional, setOf } from "effect-stage"
  import { A, ab, abLayer, B, Base, C, Derived, Done, Host, Level, looksForC, Maker, Out, secret } from "./keys.ts"
`

/** Gives each case a file of one project, runs the command once, and checks each file. */
const edits = (args: Array<string>, cases: Record<string, string>) => {
  let folder: Folder
  const fileOf = (index: number) => `src/case${index}.ts`
  beforeAll(async () => {
    const files = Object.values(cases).map((text, index) => [fileOf(index), header + before(text)])
    folder = createFolder({ "src/keys.ts": keys, ...Object.fromEntries(files) })
    const { code, output } = await folder.run("sync", ...args)
    expect(code, output).toBe(0)
  })
  afterAll(() => folder.remove())
  it.each(Object.keys(cases).map((name, index) => [name, index] as const))("%s", (name, index) => {
    expect(folder.read(fileOf(index)).split('"./keys.ts"\n')[1]).toBe(after(cases[name]))
  })
  it("leaves a project that compiles, and in which a second run changes nothing", async () => {
    expect(await folder.compile()).toBe("")
    expect(await folder.run("sync", "--check", ...args)).toMatchObject({ code: 0, output: /Nothing to change/ })
  })
}

describe("sync", () =>
  edits([], {
    "writes a sorted list where there is none": `make(Out).fromEffect(«[A, B], »ab)`,
    "adds after what is listed": `make(Out).fromEffect([C, B«, A»], ab)`,
    "fills an empty list": `make(Out).fromLayer([«A, B»], abLayer)`,
    "keeps the entries that are arguments in their places": `make(Out).fromEffect([C, B«, A»], (c, _b) => Effect.as(ab, c))`,
    "knows each source": code`
      make(Out).fromResource(«[A, B], »{ acquire: A, release: () => B })
      make(Done).fromLayerDiscard(«[A, B], »abLayer)
      make(Done).fromWorker(«[A], »Effect.asVoid(A))
      make(Done).fromWorker(«[A], »Effect.asVoid(A), { onFailure: "log" })
      make(Done).fromWorker([B«, A»], Effect.asVoid(A), { onFailure: "log" })
      make(Done).fromWorker([B«, A»], Effect.asVoid(A))
      bootstrap([Done])
      make(Out).fromLayer(«[A, B], »() => abLayer)
      many(Out).addEffect(«[A], »A).addResource(«[B], »B).addLayer(«[A, B], »abLayer)
      modify(Out).byEffect(«[A], »(out) => Effect.as(A, out))
      make(Out).fromValue("").integrationCheck(«[B], »B)
      bootstrap(«[A], »Layer.effect(Level, A.useSync(Number)))
    `,
    "leaves a factory's callers what its shape asks of them": `make(Maker).fromFactory(«[A], »(_n: number) => Effect.andThen(A, C))`,
    "goes on along a chain whose first call does not compile yet": `make(Out).fromEffect(«[A], »A).integrationCheck(«[B], »B)`,
    "lists neither Scope nor a reference": `make(Out).fromEffect(Effect.acquireRelease(Level.useSync(String), () => Effect.void))`,
    "tells a service from one that it extends": `make(Out).fromEffect([Base«, Derived»], Derived.useSync(String))`,
    "writes derived keys": code`
      const derived = Effect.as(Effect.all([setOf(C), named(A, 3), setOf(named(B, "x"))]), "")
      make(Out).fromEffect(«[named(A, 3), named(setOf(B), "x"), setOf(C)], »derived)
    `,
    "breaks a new list that would not fit on its line": `make(Out).fromEffect(«[\n  A,\n  B,\n], »ab) // ${"-".repeat(90)}`,
    "writes a named reference": `make(Out).fromEffect(«[named(Level, "x")], »named(Level, "x").useSync(String))`,
    "fills makeAll([])": `makeAll([«C, Out»]).fromLayer(«[A, B], »Layer.merge(abLayer, Layer.succeed(C, "")))`,
    "leaves a makeAll that names some of the keys": `makeAll([C]).fromLayer(Layer.merge(Layer.succeed(A, ""), Layer.succeed(C, "")))`,
    "counts what is spread into a list": `const common = [A] as const\nmake(Out).fromEffect([...common«, B»], ab)`,
    "leaves a complete list that is declared elsewhere": `const list = [A, B] as const\nmake(Out).fromEffect(list, ab)`,
    "skips a call under a comment that asks for it": code`
      // effect-stage-ignore
      make(Out).fromEffect(looksForC)
      make(Out)
        // @ts-expect-error
        .fromEffect(ab)
    `,
    "leaves a functoid": `make(Out).fromEffect(Functoid.make([A], () => A))`,
    "leaves a generic helper that lists its key": `export const helper = <I>(key: Context.Key<I, string>) => make(Out).fromEffect([key], key)`,
    "leaves another library's method of the same name": `const other = { fromEffect: (effect: unknown) => effect }\nother.fromEffect(ab)`,
    "repeats for a list that depends on another": code`
      const inner = Module.make(makeAll([«Out»]).fromLayer(«[A, B], »abLayer)).toLayer()
      makeAll([«Out»]).fromLayer(«[A, B], »inner)
      import { Module } from "effect-stage"
    `,
    "adds a key that is looked for, also through a constant": `make(Out).fromEffect(«[A, optional(C)], »Effect.andThen(A, looksForC))`,
    "finds a look-up in a pipe, and in a function that is called": code`
      function find() { return B.pipe(Effect.serviceOption) }
      make(Out).fromEffect(«[optional(B)], »Effect.gen(function* () { return String(yield* find()) }))
    `,
    "finds a look-up in the make option of a service": code`
      class Plain extends Context.Service<Plain>()("Plain", { make: Effect.as(looksForC, { a: 1 }) }) {
        static readonly layer = Layer.effect(this, this.make)
      }
      const options = { make: (a: number) => Effect.as(Effect.serviceOption(B), { a }) }
      class Called extends Context.Service<Called>()("Called", options) {}
      make(Plain).fromLayer(«[optional(C)], »Plain.layer)
      make(Called).fromEffect(«[optional(B)], »Called.make(1))
    `,
    "finds a key that is passed to a helper": code`
      const maybe = <I, S>(key: Context.Key<I, S>) => Effect.map(Effect.serviceOption(key), String)
      const again = <K extends Context.Key<any, string>>({ key }: { key: K }) => Effect.gen(function* () {
        const found = maybe(key)
        return yield* found
      })
      const helpers = { maybe }
      const { maybe: renamed } = helpers
      make(Out).fromEffect(«[optional(A)], »maybe(A))
      make(Out).fromEffect(«[optional(B)], »again({ key: B }))
      make(Out).fromEffect(«[optional(C)], »C.pipe(renamed))
      const each = Effect.forEach([A, B], (key) => maybe<A | B, string>(key))
      make(Out).fromEffect(«[optional(A), optional(B)], »Effect.map(each, String))
      make(Out).fromEffect(«[optional(A)], »Effect.map(Effect.forEach([A], Effect.serviceOption), String))
    `,
    "finds a look-up in a context, also one that a method makes later": code`
      make(Out).fromEffect(«[optional(A)], »Effect.gen(function* () {
        const found = Context.getOption(yield* Effect.context(), A)
        return String(found)
      }))
      class Finder extends Context.Service<Finder, { find: () => unknown }>()("Finder") {}
      make(Finder).fromEffect(«[optional(B)], »Effect.map(Effect.context(), (all) => ({ find: () => all.pipe(Context.getOrUndefined(B)) })))
    `,
    "finds a look-up in a handler, and in functions that call each other": code`
      const ping = (n: number): Effect.Effect<string> => Effect.andThen(looksForC, n > 0 ? pong(n) : Effect.succeed(""))
      const pong = (n: number): Effect.Effect<string> => ping(n - 1)
      make(Out).fromEffect(«[optional(C)], »ping(1))
      make(Out).fromEffect(«[optional(C)], »pong(1))
      make(Out).fromEffect(«[optional(C)], »Effect.matchEffect(Effect.void, { onFailure: () => looksForC, onSuccess: () => looksForC }))
    `,
    "finds a look-up beside a provide that does not reach it": code`
      const given = Layer.succeed(C, "")
      make(Out).fromEffect(«[optional(C)], »Effect.andThen(Effect.provide(Effect.void, given), looksForC))
      make(Out).fromEffect(«[optional(C)], »Effect.void.pipe(Effect.provide(given), Effect.andThen(looksForC)))
      make(Out).fromEffect(Effect.void.pipe(Effect.andThen(looksForC), Effect.provide(given)))
    `,
    "puts a new list above the comment of its constructor": code`
      make(Out).fromEffect(
        «[A, B],
        »// @ts-expect-error
        Effect.as(ab, "" as string satisfies 1),
      )
    `,
    "takes no look-up in a method for the constructor's": code`
      class Finder extends Context.Service<Finder, { find: () => Effect.Effect<string> }>()("Finder") {}
      make(Finder).fromEffect(Effect.gen(function* () {
        const find = Effect.fn(function* () { return yield* looksForC })
        return { find }
      }))
    `,
    "adds no key that is looked for and listed, or provided inside": code`
      make(Out).fromEffect([C], looksForC)
      make(Out).fromEffect([lazy(C)], looksForC)
      make(C).fromEffect(looksForC)
      make(Out).fromLayer(Layer.provide(Layer.effect(Out, looksForC), Layer.succeed(C, "")))
    `,
    "keeps the comments of an upright list": code`
      make(Out).fromEffect(
        [
          C, // the first
          Level«,» /* no comma */«
          A,
          B»
        ],
        ab,
      )
      make(Out).fromEffect(
        «[A, B],
        »ab,
      )
    `,
    "uses a key that is declared below a function's call": `export const later = () => make(Out).fromEffect(«[Below], »Below)\n${key("Below")}`,
  }))

describe("sync --prune", () =>
  edits(["--prune"], {
    "drops what a layer does not require, wherever it stands": code`
      make(Out).fromLayer([‹C, ›A, B], abLayer)
      make(Out).fromLayer([A, ‹C, ›B], abLayer)
      make(Out).fromLayer([A, B‹, C, Base›], abLayer)
      make(Out).fromLayer([‹C›«A, B»], abLayer)
      make(Out).fromLayer(‹[A], ›Layer.succeed(Out, ""))
    `,
    "keeps comments": "make(Out).fromLayer([\n  A, // stays\n‹  Base,\n›  ‹C, ›// goes\n  B,\n], abLayer)",
    "keeps references and optional keys": `make(Out).fromLayer([A, B, Level, optional(C)], abLayer)`,
    "makes an optional key of one that is only looked for": `make(Out).fromLayer([‹C›«optional(C)»], Layer.effect(Out, looksForC))`,
    "keeps what an effect or a function may use": `make(Out).fromEffect([A, B, C], ab)\nmake(Out).fromLayer([C, A, B], (_c) => abLayer)`,
  }))

describe("sync refuses", () => {
  const cases: Record<string, [string, RegExp]> = {
    "a key that is not exported": [
      `make(Out).fromEffect(Effect.andThen(A, secret))`,
      /Secret is not exported from keys.ts.\s+Export Secret/,
    ],
    "a type that two keys have": [`make(Out).fromEffect(Host)`, /several keys: Host, Token/],
    "a type that no key has": [`make(Out).fromEffect(null! as Effect.Effect<string, never, Date>)`, /Date has no key/],
    any: [`make(Out).fromLayer(null! as Layer.Layer<Out, never, any>)`, /typed as any/],
    "what does not compile": [`make(Out).fromEffect(missing)`, /mend the compile error/],
    "a generic requirement": [
      `export const f = <R>(effect: Effect.Effect<string, never, R>) => make(Out).fromEffect(effect)`,
      /generic type R/,
    ],
    "a key that is declared below": [
      `make(Out).fromEffect(Effect.suspend(() => Below))\n${key("Below")}`,
      /Below is declared below this list, on line 5/,
    ],
    "a key that another name hides": [
      `export const f = (Near: 1) => make(Out).fromEffect(near)\n${key("Near")}\nconst near = Near`,
      /another name hides it/,
    ],
    "a list that is declared elsewhere": [
      `make(Out).fromEffect(list, ab)\nconst list = [A] as const`,
      /lacks B, but it is not written in this call/,
    ],
    "an entry that would become an argument": [
      `make(Out).fromEffect([A], (_a, _options = {}) => ab)`,
      /would take a new entry as an argument/,
    ],
    "a makeAll of nothing": [`makeAll([]).fromLayer(Layer.empty)`, /provides no key/],
    "a file with a syntax error": [`make(Out).fromEffect(ab)\nconst = 1`, /Line 5 has a syntax error/],
  }
  let folder: Folder
  let ended: { code: number; output: string }
  const texts = Object.values(cases).map(([text]) => header + text)
  beforeAll(async () => {
    const files = Object.fromEntries(texts.map((text, index) => [`src/case${index}.ts`, text]))
    folder = createFolder({ "src/keys.ts": keys, "src/fine.ts": `${header}make(Out).fromEffect(ab)`, ...files })
    ended = await folder.run("sync")
  })
  afterAll(() => folder.remove())

  it.each(Object.keys(cases).map((name, index) => [name, index] as const))(
    "%s, with the place and the reason",
    (name, index) => {
      expect(new RegExp(`src/case${index}.ts:4 \\w+\\n.*\\n.*`).exec(ended.output)?.[0]).toMatch(cases[name][1])
      expect(folder.read(`src/case${index}.ts`)).toBe(texts[index])
    },
  )

  it("and exits with 1, having done what it can", () => {
    expect(ended.code).toBe(1)
    expect(folder.read("src/fine.ts")).toContain("[A, B]")
  })
})

it("--check writes nothing and says what it would, and a stale entry stays without --prune", async () => {
  const text = `${header}make(Out).fromEffect(ab)\nmake(Out).fromLayer([A, B, C], abLayer)\n`
  const folder = project({ "src/keys.ts": keys, "src/a.ts": text, "src/other/b.ts": text.replace("./", "../") })
  expect(await folder.run("sync", "--check", "src/a.ts")).toMatchObject({
    code: 1,
    stdout: code`
      Would change:
        src/a.ts:4 fromEffect: add A, B

      Listed, but not required by the layer. It may be provided inside already. If not, --prune drops it:
        src/a.ts:5 C

      Read 2 lists. Would change 1 in 1 file. Run it without --check to write them.
    `,
  })
  await folder.run("sync", "src/other")
  expect(folder.read("src/a.ts")).toBe(text)
  expect(folder.read("src/other/b.ts")).toContain("fromEffect([A, B], ab)\nmake(Out).fromLayer([A, B, C], abLayer)")
})

it("says that a key which is looked for cannot be listed, and lists the rest", async () => {
  const folder = project({
    "src/keys.ts": `${keys}export const peek = Effect.andThen(Effect.serviceOption(Secret), A)`,
    "src/a.ts": `${header}import { peek } from "./keys.ts"\nmake(Out).fromEffect(peek)\n`,
  })
  expect(await folder.run("sync")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/will not find it:\n  src.a.ts:5 fromEffect\n    Secret is not exported/),
  })
  expect(folder.read("src/a.ts")).toContain("fromEffect([A], peek)")
})

it("lists the services of a route's requests, and not the router", async () => {
  const text = code`
    import { Effect, Layer, Schema } from "effect"
    import { HttpRouter, type HttpServer, HttpServerResponse } from "effect/http"
    import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
    import { Rpc, RpcGroup, RpcMiddleware } from "effect/rpc"
    import { optional } from "effect-stage"
    import { Http } from "effect-stage/http"
    import { A, B } from "./keys.ts"
    const api = HttpApi.make("api").add(HttpApiGroup.make("all").add(HttpApiEndpoint.get("get", "/", { success: Schema.String })))
    class Guard extends RpcMiddleware.Service<Guard>()("Guard") {}
    const group = RpcGroup.make(Rpc.make("Ask", { success: Schema.String })).middleware(Guard)
    const page = HttpRouter.add("GET", "/", A.useSync(HttpServerResponse.text))
    Http.route(«[A], »page)
    declare const listener: Layer.Layer<HttpServer.HttpServer, never, A>
    Http.probes(«[A], »listener)
    Http.probes(«[A], »listener, { drain: 100 })
    Http.serve(«[B], »{ middleware: (request) => Effect.andThen(B, request) })
    Http.route(Layer.provideMerge(page, Layer.succeed(A, "")))
    Http.group(api, "all", «[A, B], »HttpApiBuilder.group(api, "all", (h) => Effect.as(B, h.handle("get", () => A))))
    Http.rpc({ group, path: "/rpc" }, «[B, Guard], »group.toLayer({ Ask: () => B }))
    const looks = Effect.map(Effect.serviceOption(B), String)
    Http.route(«[optional(B)], »HttpRouter.add("GET", "/", Effect.map(looks, HttpServerResponse.text)))
    Http.route(HttpRouter.add("GET", "/", Effect.as(Effect.serviceOption(HttpRouter.RouteContext), HttpServerResponse.empty())))
    Http.group(api, "all", «[optional(B)], »HttpApiBuilder.group(api, "all", (h) => Effect.as(looks, h.handle("get", () => Effect.succeed("")))))
    Http.group(api, "all", «[optional(B)], »HttpApiBuilder.group(api, "all", (h) => h.handleAll({ get: () => looks })))
    Http.rpc({ group, path: "/rpc" }, «[Guard, optional(B)], »group.toLayer({ Ask: () => looks }))
    Http.serve(«[optional(B)], »{ middleware: (request) => Effect.andThen(looks, request) })
  `
  const folder = project({ "src/keys.ts": keys, "src/http.ts": before(text) })
  await folder.run("sync")
  expect(folder.read("src/http.ts")).toBe(after(text))
  expect(await folder.compile()).toBe("")
})
