/** A server that restarts on Bun, whose platform runs a streamed body in a fiber and a context of its own. */
import * as fs from "node:fs"
import { join } from "node:path"
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import { createProject, exec, type Project } from "../support/project.ts"

let project: Project
beforeAll(async () => {
  project = await createProject()
  // A copy, so that it finds the project's Effect. The project's `@effect` is a link to our own.
  const platform = join(import.meta.dirname, "node_modules/@effect/platform-bun")
  fs.cpSync(platform, join(project.dir, "node_modules/platform-bun"), { recursive: true })
})
afterAll(() => project.remove())

const program = (options: string) => `
  import * as BunHttpServer from "platform-bun/BunHttpServer"
  import { Console, Context, Effect, Fiber, Latch, Layer, Logger, Stream } from "effect"
  import { HttpRouter, HttpServer, HttpServerRequest, HttpServerResponse } from "effect/http"
  import { make, Module } from "effect-stage"
  import { Host } from "effect-stage/host"
  import { Http } from "effect-stage/http"

  const Db = Context.Service("Db")
  let [starts, log] = [0, []]
  const note = (line) => Effect.sync(() => log.push(line))
  const finish = Latch.makeUnsafe()
  const streamed = (path, rest) =>
    HttpRouter.add("GET", path, HttpServerResponse.stream(Stream.encodeText(Stream.concat(Stream.make(">"), rest))))
  const listen = Effect.gen(function* () {
    const { pull } = yield* (yield* (yield* HttpServerRequest.HttpServerRequest).upgrade).reader
    return yield* Effect.forever(pull)
  })
  const app = Module.make(
    Host.bind({ grace: "1 second" }),
    make(Db).fromResource({ acquire: Effect.sync(() => "db " + ++starts), release: (db) => note(db + " closed") }),
    Http.route([Db], HttpRouter.add("GET", "/", Db.useSync(HttpServerResponse.text))),
    Http.route([Db], streamed("/slow", Stream.fromEffect(Effect.andThen(finish.await, Effect.tap(Db, note("answered")))))),
    Http.route([Host], (host) => streamed("/endless", Stream.interruptWhen(Stream.never, host.whenStopping))),
    Http.route(streamed("/stuck", Stream.ensuring(Stream.never, note("interrupted")))),
    Http.route(HttpRouter.add("GET", "/socket", listen)),
    Http.serve(${options}),
  )

  const main = Effect.gen(function* () {
    const [host, address] = [yield* Host, yield* HttpServer.addressFormattedWith(Effect.succeed)]
    const open = (path) => Effect.promise(() => fetch(address + path))
    const read = (response) => Effect.promise(() => response.text().catch(() => "cut"))
    const get = (path) => Effect.flatMap(open(path), read)
    yield* host.restart(Db)
    log = []

    const [slow, endless] = [yield* open("/slow"), yield* open("/endless")]
    const socket = new WebSocket(address.replace("http", "ws") + "/socket")
    const closed = new Promise((resolve) => (socket.onclose = ({ code }) => resolve(code)))
    yield* Effect.promise(() => new Promise((resolve) => (socket.onopen = resolve)))
    const restart = yield* Effect.forkChild(host.restart(Db))
    yield* Console.log(yield* read(endless), yield* Effect.promise(() => closed))
    const arriving = yield* Effect.forkChild(get("/"), { startImmediately: true })
    yield* finish.open
    yield* Console.log(yield* read(slow), yield* Fiber.join(arriving), log.splice(0).join())
    yield* Fiber.join(restart)

    yield* open("/stuck")
    yield* host.restart(Db)
    yield* Console.log(log.join())

    const restarts = yield* Effect.forkChild(Effect.replicateEffect(Effect.andThen(host.restart(Db), get("/")), 100))
    const client = Effect.replicateEffect(get("/"), 200)
    const answers = (yield* Effect.all([client, client, client], { concurrency: 3 })).flat()
    yield* Fiber.join(restarts)
    yield* Console.log(answers.filter((it) => it.startsWith("db ")).length, starts)
  })
  const port = BunHttpServer.layerServer({ hostname: "127.0.0.1", port: 0, gracefulShutdownTimeout: 0 })
  const layer = Layer.provideMerge(app.toLayer({ roots: [Host], forced: [Http.Server] }), [port, Logger.layer([])])
  await Effect.runPromise(Effect.provide(main, layer))
`

it.each(["{ disableLogger: true }", "{}"])(
  "a restart on Bun loses no request, with the options %s",
  async (options) => {
    project.write("main.ts", program(options))
    const bun = join(import.meta.dirname, "node_modules/.bin/bun")
    const { code, stdout, stderr } = await exec(project.dir, bun, ["run", "--no-install", "main.ts"], {
      DO_NOT_TRACK: "1",
    })
    expect(code, stderr).toBe(0)
    expect(stdout.trim().split("\n")).toEqual([
      "> 1001",
      ">db 2 db 3 answered,db 2 closed",
      "interrupted,db 3 closed",
      "600 104",
    ])
  },
)
