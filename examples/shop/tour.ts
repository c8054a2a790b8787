/** A short tour of the shop: `npm start`. */
import { NodeRuntime, NodeServices } from "@effect/platform-node"
import { Config, ConfigProvider, Console, Effect, Fiber, FileSystem, Path, References, Result, Schedule } from "effect"
import { HttpServer } from "effect/http"
import { type Choice, Mode, Repo, type StepEvent, supervised } from "effect-stage"
import { Host } from "effect-stage/host"
import { Http } from "effect-stage/http"
import { clientWith } from "./client.ts"
import { Database } from "./database.ts"
import { shop } from "./shop.ts"
import { Worker } from "./worker.ts"

const production = [Mode.Prod, Repo.Prod, Database.Sqlite] as const

const heading = (text: string) => Console.log(`\n== ${text}\n`)

/** Prints the answer to a call, or the error that the API declares for it. */
const show = <A, E extends { readonly _tag: string }>(title: string, call: Effect.Effect<A, E>) =>
  Effect.matchEffect(call, {
    onSuccess: (answer) => Console.log(`${title} -> ${JSON.stringify(answer)}`),
    onFailure: (error) => Console.log(`${title} -> ${error._tag}`),
  })

const visit = Effect.gen(function* () {
  yield* HttpServer.addressFormattedWith((address) => Console.log(`Listening on ${address}, with the API at /docs`))
  const { catalog, orders } = yield* clientWith("token-1")
  const first = { params: { id: 1 } }
  yield* show("The products", catalog.list())
  yield* show("An order of 2 teas", orders.place({ payload: { sku: "tea", quantity: 2 } }))
  const confirmed = Effect.repeat(orders.find(first), {
    until: ({ status }) => status === "confirmed",
    schedule: Schedule.spaced("10 millis"),
  })
  yield* show("The order, after the worker", Effect.andThen(confirmed, orders.find(first)))
  yield* show("An order of 4 teapots", orders.place({ payload: { sku: "pot", quantity: 4 } }))
  yield* show("That order, which was rolled back", orders.find({ params: { id: 2 } }))
  yield* show("The first order, as another customer", (yield* clientWith("token-2")).orders.find(first))
  yield* show("The first order, with a wrong token", (yield* clientWith("guess")).orders.find(first))
})

/** Builds the shop, visits it and releases it. */
const serve = Effect.fn(function* <const A extends ReadonlyArray<Choice>>(activation: A) {
  const released: Array<string> = []
  const observer = ({ _tag, step }: StepEvent) => {
    const isHeld = ["resource", "layer"].includes(step.kind) && step.key !== Http.Routes.key
    if (_tag === "Release" && isHeld) released.push(step.name)
  }
  const layer = shop.toLayer({ activation, roots: [Http.Server, Worker, HttpServer.HttpServer], observer })
  yield* visit.pipe(Effect.provide(layer), supervised)
  yield* Console.log(`\nReleased, each after all that use it:\n${released.map((name) => `  ${name}`).join("\n")}`)
})

/** Eight customers ask for the price of tea without a pause, while the discount goes from 25% to 50%. */
const changeDiscount = Effect.gen(function* () {
  const { catalog } = yield* clientWith("token-1")
  const answers: Array<string> = []
  const ask = catalog.list().pipe(
    Effect.match({ onSuccess: ([tea]) => `${tea.cents} cents`, onFailure: () => "lost" }),
    Effect.tap((answer) => Effect.sync(() => answers.push(answer))),
  )
  const inParallel = <A>(asking: Effect.Effect<A>) => Effect.replicateEffect(asking, 8, { concurrency: "unbounded" })
  const before = yield* inParallel(ask)
  const customers = yield* Effect.forkChild(inParallel(Effect.repeat(ask, { while: (it) => it === before[0] })))

  const file = (yield* Path.Path).join(yield* Config.String("SHOP_SECRETS"), "SHOP_DISCOUNT")
  yield* FileSystem.FileSystem.use((fs) => fs.writeFileString(file, "50"))
  const { started } = yield* Host.use((host) => host.reload)
  yield* Fiber.join(customers)

  yield* Console.log(`Started again, and nothing else:\n${started.map((name) => `  ${name}`).join("\n")}\n`)
  for (const answer of new Set([...answers, "lost"]))
    yield* Console.log(`${answer}: ${answers.filter((it) => it === answer).length} requests`)
})

const tour = Effect.gen(function* () {
  yield* heading("The plan for production")
  const plan = yield* Effect.fromResult(shop.plan({ activation: production, roots: [Http.Server, Worker] }))
  yield* Console.log(plan.render())

  yield* heading("Serving under Mode.Prod, Repo.Prod: SQLite and a mail spool")
  yield* serve(production)

  yield* heading("Serving under Mode.Test, Repo.Dummy: all in memory")
  yield* serve([Mode.Test, Repo.Dummy])

  yield* heading("A setting changes while the shop runs")
  const running = shop.toLayer({
    activation: production,
    roots: [Host, HttpServer.HttpServer],
    forced: [Http.Server, Worker],
  })
  yield* changeDiscount.pipe(Effect.provide(running), supervised)

  yield* heading("A mistake in the wiring, found before anything starts")
  const broken = shop.plan({ activation: [Repo.Dummy], roots: [Http.Server, Worker] })
  if (Result.isFailure(broken)) yield* Console.log(String(broken.failure))
})

/** A free port, and a folder that is removed at the end. */
const settings = Effect.gen(function* () {
  const { join } = yield* Path.Path
  const folder = yield* FileSystem.FileSystem.use((fs) => fs.makeTempDirectoryScoped({ prefix: "shop-" }))
  return ConfigProvider.fromUnknown({
    SHOP_PORT: 0,
    SHOP_DATABASE: join(folder, "shop.db"),
    SHOP_SPOOL: join(folder, "mail.jsonl"),
    SHOP_SECRETS: folder,
    SHOP_DISCOUNT: 25,
    SHOP_POLL_INTERVAL: "10 millis",
  })
})

tour.pipe(
  Effect.provideServiceEffect(ConfigProvider.ConfigProvider, settings),
  Effect.provideService(References.MinimumLogLevel, "Warn"),
  Effect.scoped,
  Effect.provide(NodeServices.layer),
  NodeRuntime.runMain,
)
