/** Confirms new orders in the background. */
import { Config, Context, Duration, Effect, Option, Schedule } from "effect"
import { make, Module } from "effect-stage"
import { Host } from "effect-stage/host"
import { Notifier } from "./notifier.ts"
import { OrderStore } from "./store.ts"

export class PollInterval extends Context.Service<PollInterval, Duration.Duration>()("shop/PollInterval") {}

export class Worker extends Context.Service<Worker, void>()("shop/Worker") {}

/** Takes one order and confirms it. If that fails, the transaction gives it back. */
const confirmNext = Effect.gen(function* () {
  const store = yield* OrderStore
  const notifier = yield* Notifier
  const taken = yield* store.take
  if (Option.isSome(taken)) {
    const { customer, id } = taken.value
    yield* notifier.send({ to: customer, text: `Order ${id} is confirmed.` })
    yield* store.confirm(id)
  }
  return taken
})

const confirmOrders = Effect.gen(function* () {
  const store = yield* OrderStore
  const interval = yield* PollInterval
  yield* Host.use((host) => host.whenRunning)
  // A shut-down or a restart ends the wait between jobs, and never a job that has been taken.
  const turn = Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(store.transaction(confirmNext), (order) =>
      Option.isSome(order) ? Effect.log(`Confirmed order ${order.value.id}`) : restore(Effect.sleep(interval)),
    ),
  )
  return yield* Effect.forever(turn)
})

export const worker = Module.make(
  make(PollInterval).fromConfig(Config.Duration("SHOP_POLL_INTERVAL").pipe(Config.withDefault(Duration.seconds(1)))),

  // A failure, such as an outage of the database, is logged, and the worker runs again.
  make(Worker).fromWorker([Host, PollInterval, OrderStore, Notifier], confirmOrders, {
    restart: Schedule.spaced("1 second"),
  }),
)
