/** Confirms new orders in the background. */
import { Config, Context, Duration, Effect, Schedule } from "effect"
import { make, Module } from "effect-stage"
import { Notifier } from "./notifier.ts"
import { OrderStore } from "./store.ts"

export class PollInterval extends Context.Service<PollInterval, Duration.Duration>()("shop/PollInterval") {}

export class Worker extends Context.Service<Worker, void>()("shop/Worker") {}

const confirmOrders = Effect.gen(function* () {
  const store = yield* OrderStore
  const notifier = yield* Notifier
  for (const { id, customer } of yield* store.unconfirmed) {
    // A shut-down between the two steps would send the message again at the next start.
    yield* notifier
      .send({ to: customer, text: `Order ${id} is confirmed.` })
      .pipe(Effect.andThen(store.confirm(id)), Effect.uninterruptible)
    yield* Effect.log(`Confirmed order ${id}`)
  }
})

export const worker = Module.make(
  make(PollInterval).fromConfig(Config.Duration("SHOP_POLL_INTERVAL").pipe(Config.withDefault(Duration.seconds(1)))),

  // A message gets three more tries. Any failure after that stops the whole process, in order and with exit code 1.
  make(Worker).fromWorker([PollInterval, OrderStore, Notifier], (interval) =>
    confirmOrders.pipe(
      Effect.retry({ times: 3, schedule: Schedule.spaced(interval) }),
      Effect.repeat(Schedule.spaced(interval)),
    ),
  ),
)
