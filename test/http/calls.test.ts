/** Which services an RPC handler or an MCP tool gets, where its own layer and the request both have one. */
import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer, Schema } from "effect"
import { McpProtocol, McpServer, Tool, Toolkit } from "effect/ai"
import { HttpRouter } from "effect/http"
import { Rpc, RpcGroup, RpcSerialization } from "effect/rpc"
import { make, Module } from "effect-stage"
import { Http } from "effect-stage/http"
import { Db, request, served, Users } from "./support.ts"

const withDb = (db: string, part: any) => Module.make(make(Db).fromValue(db), part).expose()
const tenant = Http.route(HttpRouter.middleware((next) => Effect.provideService(next, Db, "tenant"), { global: true }))
const listsDb = withDb(
  "audit",
  Http.route(
    [Db],
    HttpRouter.middleware((next) => next, { global: true }),
  ),
)

describe("an RPC handler", () => {
  const group = RpcGroup.make(Rpc.make("Who", { success: Schema.String }))
  const plain = group.toLayer({ Who: () => Db })
  const wrapper = Layer.effect(
    Db,
    Db.useSync((db) => `read-only ${db}`),
  )
  const wrapped = Layer.provide(group.toLayer({ Who: () => Db }), wrapper)
  const endpoint = (path: `/${string}`, handlers: any) => Http.rpc({ group, path, protocol: "http" }, [Db], handlers)

  const ask = (parts: Array<any>, ...paths: Array<string>) => {
    const json = make(RpcSerialization.RpcSerialization).fromLayer(RpcSerialization.layerJson)
    const body = JSON.stringify([{ _tag: "Request", id: "1", tag: "Who", payload: null, headers: [] }])
    const call = (path: string) =>
      Effect.flatMap(request(path, { method: "POST", body }), (response) =>
        Effect.promise(async () => JSON.parse(await response.text())[0].exit.value),
      )
    const module = Module.fromIterable([json, make(Db).fromValue("main"), ...parts])
    return Effect.runPromise(Effect.provide(Effect.forEach(paths, call), served(module)))
  }

  it("gets the wrapper that its layer was provided, on each endpoint, and under middleware that lists the key", async () => {
    const parts = [endpoint("/a", wrapped), endpoint("/b", wrapped)]
    expect(await ask(parts, "/a", "/b")).toEqual(["read-only main", "read-only main"])
    expect(await ask([listsDb, ...parts], "/a")).toEqual(["read-only main"])
  })

  it("gets what middleware provides, as by hand", async () => {
    expect(await ask([tenant, endpoint("/a", wrapped)], "/a")).toEqual(["tenant"])
  })

  it("gets the list of the endpoint that it is called by", async () => {
    expect(await ask([endpoint("/a", plain), withDb("own", endpoint("/b", plain))], "/a", "/b")).toEqual([
      "main",
      "own",
    ])
  })

  it("leaves the list to the endpoint's middleware", async () => {
    const seen: Array<string> = []
    const watch = HttpRouter.middleware((next) => Db.use((db) => (seen.push(db), next)) as typeof next)
    expect(await ask([endpoint("/a", Layer.provideMerge(wrapped, watch.layer))], "/a")).toEqual(["read-only main"])
    expect(seen).toEqual(["main"])
  })
})

describe("the tools of one MCP server", () => {
  const mcp = McpServer.layerHttp({ name: "shop", version: "1", path: "/mcp", protocols: [McpProtocol.v2025_06_18] })
  const tool = (name: string, key: any) => {
    const tools = Toolkit.make(Tool.make(name, { success: Schema.String, dependencies: [key] }))
    return Http.route(
      [key],
      Layer.provide(McpServer.toolkit(tools), [tools.toLayer({ [name]: () => key }), mcp]) as any,
    )
  }

  const ask = (parts: Array<any>, ...names: Array<string>) => {
    const headers: Record<string, string> = {
      accept: "application/json, text/event-stream",
      connection: "close",
      "content-type": "application/json",
    }
    const send = Effect.fn(function* (method: string, params: object) {
      const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params })
      const response = yield* request("/mcp", { method: "POST", headers, body })
      headers["mcp-session-id"] ??= response.headers.get("mcp-session-id")!
      headers["mcp-protocol-version"] = "2025-06-18"
      return /db:\w+|tenant/.exec(yield* Effect.promise(() => response.text()))?.[0]
    })
    const session = Effect.andThen(
      send("initialize", { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "t", version: "1" } }),
      Effect.forEach(names, (name) => send("tools/call", { name, arguments: {} })),
    )
    return Effect.runPromise(Effect.provide(session, served(Module.fromIterable(parts))))
  }

  it("may come from several modules, each with its own services", async () => {
    const parts = [make(Db).fromValue("db:main"), make(Users).fromValue("db:users"), tool("a", Db), tool("b", Users)]
    expect(await ask(parts, "a", "b")).toEqual(["db:main", "db:users"])
  })

  it("each get the service of their own private module", async () => {
    const parts = [withDb("db:one", tool("a", Db)), withDb("db:two", tool("b", Db))]
    expect(await ask(parts, "a", "b")).toEqual(["db:one", "db:two"])
    expect(await ask([listsDb, Http.route(mcp), ...parts], "a", "b")).toEqual(["db:one", "db:two"])
    expect(await ask([tenant, ...parts], "a", "b")).toEqual(["tenant", "tenant"])
  })
})
