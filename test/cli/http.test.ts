import { describe, expect, it } from "vitest"
import { code, compilerOptions, journal, key, project } from "./support.ts"

const pieces = code`
  import { createServer } from "node:http"
  import { NodeHttpServer } from "@effect/platform-node"
  import { Context, Effect, Layer, Schema } from "effect"
  import { HttpRouter, HttpServerResponse } from "effect/http"
  import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
  import { Rpc, RpcGroup } from "effect/rpc"
  import { built } from "./journal.ts"
  ${["Db", "Users", "Caller"].map((name) => key(name)).join("\n")}
  export const db = Layer.effect(Db, built("Db", []))
  export const users = Layer.effect(Users, built("Users", [Db]))
  const group = <const Name extends string>(name: Name) =>
    HttpApiGroup.make(name).add(HttpApiEndpoint.get("get", \`/\${name}\` as const, { success: Schema.String }))
  export const Api = HttpApi.make("api").add(group("users")).add(group("db"))
  export const usersGroup = HttpApiBuilder.group(Api, "users", (h) => Users.useSync((all) => h.handle("get", () => Effect.succeed(all))))
  export const dbGroup = HttpApiBuilder.group(Api, "db", (h) => h.handle("get", () => Db))
  export const page = HttpRouter.add("GET", "/page", Effect.map(Effect.all([Caller, Db]), (all) => HttpServerResponse.text(all.join())))
  export const busyPage = Layer.tap(page, () => Effect.yieldNow)
  export const caller = HttpRouter.middleware<{ provides: Caller }>()(Effect.provideService(Caller, "caller")).layer
  export const Calls = RpcGroup.make(Rpc.make("Who", { success: Schema.String }))
  export const calls = Calls.toLayer({ Who: () => Users })
  export const listener = NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 })
`

const tower = (routes: string) => code`
  import { Layer } from "effect"
  import { HttpRouter } from "effect/http"
  import { HttpApiBuilder } from "effect/http-api"
  import { RpcSerialization, RpcServer } from "effect/rpc"
  import { Api, busyPage, caller, Calls, calls, db, dbGroup, listener, page, users, usersGroup } from "./pieces.ts"
  const api = HttpApiBuilder.layer(Api, { openapiPath: "/openapi.json" }).pipe(Layer.provide([usersGroup, dbGroup]))
  const rpc = RpcServer.layerHttp({ group: Calls, path: "/rpc", protocol: "http" }).pipe(Layer.provide([calls, RpcSerialization.layerNdjson]))
  export const routes = ${routes}
  export const AppLive = HttpRouter.serve(routes, { disableLogger: true, disableListenLog: true }).pipe(
    Layer.provide(db),
    Layer.provideMerge(listener),
  )
`

/** Asks both servers, on the loopback. */
const client = code`
  import { Effect, Layer } from "effect"
  import { FetchHttpClient, HttpServer } from "effect/http"
  import { RpcClient, RpcSerialization } from "effect/rpc"
  import { events } from "./src/journal.ts"
  import { Calls } from "./src/pieces.ts"
  const ask = HttpServer.addressFormattedWith((address) => {
    const get = (path) => Effect.promise(async () => (await fetch(address + path, { headers: { connection: "close" } })).text())
    const protocol = Layer.provide(RpcClient.layerProtocolHttp({ url: address + "/rpc" }), [RpcSerialization.layerNdjson, FetchHttpClient.layer])
    const who = Effect.flatMap(RpcClient.make(Calls), (client) => client.Who()).pipe(Effect.scoped, Effect.provide(protocol))
    return Effect.all([get("/users"), get("/db"), get("/page"), Effect.map(get("/openapi.json"), (text) => JSON.parse(text).openapi), who])
  })
  const results = []
  for (const file of ["app", "module"]) {
    const { AppLive } = await import("./src/" + file + ".ts")
    results.push([await Effect.runPromise(Effect.provide(ask, AppLive)), events.splice(0)])
  }
  console.log(JSON.stringify(results))
`

const files = {
  "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, types: ["node"] }, include: ["src"] }),
  "src/journal.ts": journal,
  "src/pieces.ts": pieces,
}

const adopt = async (routes: string, syncCode = 0) => {
  const folder = project({ ...files, "src/app.ts": tower(routes) })
  const { code, output } = await folder.run("adopt", "src/app.ts", "AppLive", "--out", "src/module.ts")
  expect(code, output).toBe(0)
  const [byHand, adopted] = await folder.evaluate(client)
  expect(byHand[0]).toEqual(['"Users(Db())"', '"Db()"', "caller,Db()", "3.1.0", "Users(Db())"])
  expect(adopted).toEqual(byHand)
  expect(await folder.run("sync", "--check")).toMatchObject({ code: syncCode })
  return { output, text: folder.read("src/module.ts") }
}

it("makes parts of groups, RPC handlers and routes", async () => {
  const { text, output } = await adopt(
    `Layer.mergeAll(api, rpc, Layer.provide(page, caller)).pipe(Layer.provide(users))`,
  )
  expect(text.split("\n").filter((line) => line.startsWith("  Http."))).toEqual([
    `  Http.group(Api, "users", [Users], usersGroup),`,
    `  Http.group(Api, "db", [Db], dbGroup),`,
    `  Http.api(Api, { openapiPath: "/openapi.json" }),`,
    `  Http.rpc({ group: Calls, path: "/rpc", protocol: "http" }, [Users], calls),`,
    `  Http.route([Db], Layer.provide(page, caller)),`,
    `  Http.serve({ disableLogger: true, disableListenLog: true }),`,
  ])
  expect(output).not.toContain("Kept together")
  // The listener's layer also provides the file system and more.
  expect(text).toContain("make(Db).fromLayer(db).after(HttpServer.HttpServer)")
  expect(output).toMatch(/^11 of 11 services can be overridden, and 2 of 2 HTTP groups/)
  expect(output).not.toContain("bootstrap(")
})

it("names with --split only the layers that the module uses, and says that it edits without --out", async () => {
  const app = tower(`Layer.mergeAll(api, rpc, HttpRouter.cors()).pipe(Layer.provide(users))`)
  const folder = project({ ...files, "src/app.ts": app })
  const { stdout, stderr } = await folder.run("adopt", "src/app.ts", "AppLive", "--split")
  expect(stderr).toMatch(/^--split edited your source, though the module is only printed/m)
  expect(folder.read("src/app.ts").match(/(?<=export const )\w+/g)).toEqual([
    "httpRouterCorsLayer",
    "routes",
    "AppLive",
  ])
  for (const part of ["Http.api(", "Http.rpc(", "Http.route(httpRouterCorsLayer)"]) expect(stdout).toContain(part)
})

it("keeps a service together with a route that it comes after, if that route does more than register", async () => {
  const inOrder = (route: string) =>
    `Layer.mergeAll(Layer.merge(api, rpc).pipe(Layer.provide(users), Layer.provide(${route})))`
  const plain = await adopt(inOrder("Layer.provide(page, caller)"))
  expect(plain.output).not.toContain("Kept together")
  const busy = await adopt(inOrder("Layer.provide(busyPage, caller)"))
  expect(busy.output).toMatch(/0 of 2 HTTP groups[^]*users is no route, and comes after busyPage/)
})

it("gives a route whose needs are typed any all that its requests saw", async () => {
  const { text, output } = await adopt(
    `Layer.mergeAll(api, rpc, Layer.provide(page, caller) as Layer.Layer<never, never, HttpRouter.HttpRouter | HttpRouter.Request<"Requires", any>>).pipe(Layer.provideMerge(users))`,
    1,
  )
  expect(output).toContain("What its requests need is typed as any")
  expect(text).toMatch(/Http.route\(\s*\[[^\]]*Db,[^\]]*Users/)
})

it("makes a part of each group where the groups are provided one after the other", async () => {
  const { text, output } = await adopt(
    `Layer.mergeAll(HttpApiBuilder.layer(Api, { openapiPath: "/openapi.json" }).pipe(Layer.provide(usersGroup), Layer.provide(dbGroup)), rpc, Layer.provide(page, caller)).pipe(Layer.provideMerge(users))`,
  )
  expect(output).toContain("2 of 2 HTTP groups")
  expect(text).not.toMatch(/Http.route\(.*Group/)
})

describe("a tower for a web handler", () => {
  const head = code`
    import { Effect, Layer } from "effect"
    import { HttpRouter, HttpServer, HttpServerResponse } from "effect/http"
    import { HttpApiBuilder } from "effect/http-api"
    import { Api, Db, db, dbGroup, Users, users, usersGroup } from "./pieces.ts"
    const mark = (name: string) => <E, R>(next: Effect.Effect<HttpServerResponse.HttpServerResponse, E, R>) =>
      Effect.map(next, (response) => HttpServerResponse.setHeader(response, "marks", (response.headers.marks ?? "") + name))
    export const slow = HttpRouter.middleware(Effect.as(Effect.yieldNow, mark("slow ")), { global: true })
    export const fast = HttpRouter.middleware(mark("fast "), { global: true })
    export const local = HttpRouter.middleware(mark("local ")).layer
    export const home = HttpRouter.add("GET", "/", Db.useSync(HttpServerResponse.text))
    export const loose = HttpRouter.add("GET", "/loose", Users.useSync(HttpServerResponse.text) as Effect.Effect<HttpServerResponse.HttpServerResponse, never, any>)
    export const api = HttpApiBuilder.layer(Api).pipe(Layer.provide([usersGroup, dbGroup]))
  `
  const visit = async (routes: string, ...paths: Array<string>) => {
    const app = `${head}export const routes = ${routes}\nexport const AppLive = routes.pipe(Layer.provideMerge(users), Layer.provideMerge([db, HttpServer.layerServices]))`
    const folder = project({ ...files, "src/app.ts": app })
    const { output, ...ended } = await folder.run("adopt", "src/app.ts", "AppLive", "--out", "src/module.ts")
    expect(ended.code, output).toBe(0)
    const [byHand, adopted] = await folder.evaluate(code`
      import { HttpRouter } from "effect/http"
      const results = []
      for (const file of ["app", "module"]) {
        const web = HttpRouter.toWebHandler((await import("./src/" + file + ".ts")).AppLive, { disableLogger: true })
        const responses = await Promise.all(${JSON.stringify(paths)}.map((path) => web.handler(new Request("http://127.0.0.1" + path))))
        results.push(await Promise.all(responses.map(async (next) => (next.headers.get("marks") ?? "") + "|" + await next.text())))
        await web.dispose()
      }
      console.log(JSON.stringify(results))
    `)
    expect(adopted).toEqual(byHand)
    return { answers: adopted, output, text: folder.read("src/module.ts") }
  }

  it("gives its requests the services that it passes on, and some routes their middleware", async () => {
    const { answers, output, text } = await visit(
      "Layer.mergeAll(api, Layer.provide(home, local), loose)",
      "/",
      "/db",
      "/loose",
    )
    expect(answers).toEqual(["local|Db()", '|"Db()"', "|Users(Db())"])
    expect(output).toContain("2 of 2 HTTP groups")
    expect(text).toContain("Http.route([Db], Layer.provide(home, local))")
  })

  it("gives a group's requests the services that the group was built with", async () => {
    const own = `Layer.provide(dbGroup, Layer.succeed(Db, "own"))`
    const { answers } = await visit(`Layer.provide(HttpApiBuilder.layer(Api), [usersGroup, ${own}])`, "/db", "/users")
    expect(answers).toEqual(['|"own"', '|"Users(Db())"'])
  })

  it("reports the order that is lost after a group that does more than register", async () => {
    const busy = `HttpApiBuilder.group(Api, "db", (h) => Effect.as(Effect.yieldNow, h.handle("get", () => Db)))`
    const { output } = await visit(
      `HttpApiBuilder.layer(Api).pipe(Layer.provide(Layer.provide(usersGroup, Layer.fresh(db))), Layer.provide(${busy}))`,
      "/db",
    )
    expect(output).toMatch(/2 of 2 HTTP groups[^]*By hand it was built before Layer.fresh/)
  })

  it("keeps global middleware in its order", async () => {
    const racing = await visit("Layer.mergeAll(slow, fast, home)", "/")
    expect(racing.answers).toEqual(["slow fast|Db()"])
    expect(racing.output).toContain("slow and fast are built side by side")
    const ordered = await visit("Layer.mergeAll(Layer.provide(fast, slow), home)", "/")
    expect(ordered.answers).toEqual(["fast slow|Db()"])
    expect(ordered.output).not.toContain("Kept together")
  })
})

it("makes parts of a tower of routes that has no server, for a web handler", async () => {
  const app = code`
    import { Effect, Layer } from "effect"
    import { HttpServer } from "effect/http"
    import { HttpApiBuilder } from "effect/http-api"
    import { Api, db, usersGroup, users } from "./pieces.ts"
    export const dbGroup = HttpApiBuilder.group(Api, "db", (h) => h.handle("get", () => Effect.succeed("none")))
    export const Routes = HttpApiBuilder.layer(Api).pipe(
      Layer.provide([usersGroup, dbGroup]),
      Layer.provide(Layer.provide(users, db)),
      Layer.provide(HttpServer.layerServices),
    )
  `
  const folder = project({ ...files, "src/app.ts": app })
  expect(await folder.run("adopt", "src/app.ts", "Routes", "--out", "src/module.ts")).toMatchObject({
    code: 0,
    stderr: "",
  })
  expect(folder.read("src/module.ts")).toContain(`Http.group(Api, "users", [Users], usersGroup)`)
  const answer = await folder.evaluate(code`
    import { HttpRouter } from "effect/http"
    import { Routes } from "./src/module.ts"
    const { handler, dispose } = HttpRouter.toWebHandler(Routes, { disableLogger: true })
    console.log(await (await handler(new Request("http://127.0.0.1/users"))).text())
    await dispose()
  `)
  expect(answer).toBe("Users(Db())")
})

describe("a look-up with Effect.serviceOption", () => {
  const lookUps = code`
    import { Context, Effect, Layer, Option } from "effect"
    import { HttpRouter, HttpServerResponse } from "effect/http"
    import { HttpApiBuilder } from "effect/http-api"
    import { RpcSerialization, RpcServer } from "effect/rpc"
    import { Api, Calls, Db, db, listener } from "./pieces.ts"
    const look = Effect.map(Effect.serviceOption(Db), Option.getOrElse(() => "none"))
    export class Finder extends Context.Service<Finder, { find: () => Effect.Effect<string> }>()("Finder") {}
    export const finder = Layer.succeed(Finder, { find: () => look })
    export const early = HttpApiBuilder.group(Api, "users", (h) => Effect.map(look, (found) => h.handle("get", () => Effect.succeed(found))))
    export const late = HttpApiBuilder.group(Api, "db", (h) => h.handleAll({ get: () => look }))
    export const indirect = HttpApiBuilder.group(Api, "db", (h) => h.handle("get", () => Finder.use((it) => it.find())))
    export const page = HttpRouter.add("GET", "/page", Effect.map(look, HttpServerResponse.text))
    export const calls = Calls.toLayer({ Who: () => look })
    const rpc = RpcServer.layerHttp({ group: Calls, path: "/rpc", protocol: "http" }).pipe(Layer.provide([calls, RpcSerialization.layerNdjson]))
  `
  const run = async (routes: string, given: string, group = "late") => {
    const app = code`
      const api = HttpApiBuilder.layer(Api, { openapiPath: "/openapi.json" }).pipe(Layer.provide([early, ${group}]))
      export const routes = ${routes}
      export const AppLive = HttpRouter.serve(routes, { disableLogger: true, disableListenLog: true }).pipe(
        Layer.provide(${given}),
        Layer.provideMerge(listener),
      )
    `
    const folder = project({ ...files, "src/app.ts": lookUps + app })
    const { output, ...ended } = await folder.run("adopt", "src/app.ts", "AppLive", "--out", "src/module.ts")
    expect(ended.code, output).toBe(0)
    const [[byHand], [adopted]] = await folder.evaluate(client)
    return { folder, output, byHand, adopted }
  }

  it("finds in a group, a handler and a route what the server was provided", async () => {
    const { folder, output, byHand, adopted } = await run("Layer.mergeAll(api, rpc, page)", "db")
    expect(byHand).toEqual(['"Db()"', '"Db()"', "Db()", "3.1.0", "Db()"])
    expect(adopted).toEqual(byHand)
    expect(output).not.toMatch(/Kept together|Not quite/)
    expect(await folder.run("sync", "--check")).toMatchObject({ code: 0 })
  })

  it.each([
    ["given only to the routes", "Layer.provide(Layer.mergeAll(api, rpc, page), db)", "none"],
    ["merged with the routes", "Layer.mergeAll(api, rpc, page, db)", "Db()"],
  ])("finds what it found by hand of a service that is %s", async (_, routes, onPage) => {
    const { output, byHand, adopted } = await run(routes, "finder")
    expect(byHand[2]).toBe(onPage)
    expect(adopted).toEqual(byHand)
    expect(output).toContain("Kept together")
  })

  it("finds in the handlers of a server that is kept whole what that was provided", async () => {
    const server = `((routes) => HttpRouter.serve(routes, { disableLogger: true }))(HttpApiBuilder.layer(Api).pipe(Layer.provide([late, users])))`
    const app = code`
      const users = HttpApiBuilder.group(Api, "users", (h) => h.handle("get", () => Effect.succeed("")))
      export const server = ${server}
      export const AppLive = server.pipe(Layer.provide(db), Layer.provideMerge(listener))
    `
    const folder = project({ ...files, "src/app.ts": lookUps + app })
    expect((await folder.run("adopt", "src/app.ts", "AppLive")).stdout).toMatch(/optional\(Db\),?\s*\],\s*server/)
  })

  it("finds in a service's method what the caller's context held", async () => {
    const { folder, output, byHand, adopted } = await run("Layer.mergeAll(api, rpc, page)", "[db, finder]", "indirect")
    expect(byHand[1]).toBe('"Db()"')
    expect(adopted).toEqual(byHand)
    expect(folder.read("src/module.ts")).toContain("[Finder, optional(Db)]")
    expect(output).not.toContain("Not quite")
  })
})
