/** One suite, run against memory and against SQLite. Each test gets a fresh graph of only what it lists. */
import { expect } from "@effect/vitest"
import { Effect, Option, PlatformError, Queue } from "effect"
import { TestClock } from "effect/testing"
import { make, Mode, Repo } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { Customer } from "../api.ts"
import { Database, DatabaseFile } from "../database.ts"
import { Inbox, Notifier } from "../notifier.ts"
import { inSession } from "../orders.ts"
import { Discount } from "../sale.ts"
import { OpenSession } from "../session.ts"
import { shop } from "../shop.ts"
import { OrderStore } from "../store.ts"
import { Worker } from "../worker.ts"

const app = shop.overriddenBy(make(DatabaseFile).fromValue(":memory:"))

const tea = { customer: "customer-1", sku: "tea", quantity: 1, cents: 600 }

fixture(app, {
  activations: [
    [Mode.Test, Repo.Dummy],
    [Mode.Test, Repo.Prod, Database.Sqlite],
  ],
})("orders", (it) => {
  it.effect("an order is priced and stored", [OpenSession], (open) =>
    Effect.gen(function* () {
      const session = yield* open("customer-1")
      const order = yield* session.place({ sku: "tea", quantity: 3 })
      expect(order).toEqual({ id: 1, customer: "customer-1", sku: "tea", quantity: 3, cents: 1800, status: "placed" })
      expect(yield* session.order(1)).toEqual(order)
    }),
  )

  it.effect("an unknown product is refused", [OpenSession, OrderStore], (open, store) =>
    Effect.gen(function* () {
      const session = yield* open("customer-1")
      const error = yield* Effect.flip(session.place({ sku: "coffee", quantity: 1 }))
      expect(error.message).toBe("There is no product coffee.")
      expect(yield* store.take).toEqual(Option.none())
    }),
  )

  it.effect("an order that fails is rolled back, with what its session wrote", [OrderStore, OpenSession], (store) =>
    Effect.gen(function* () {
      const order = (quantity: number) => inSession(({ place }) => place({ sku: "pot", quantity }))
      yield* order(2)
      expect((yield* Effect.flip(order(2)))._tag).toBe("SoldOut")
      expect(yield* store.sold("pot")).toBe(2)
      expect(yield* store.trail("customer-1")).toEqual(["placed order 1"])
    }).pipe(Effect.provideService(Customer, "customer-1")),
  )

  it.effect("a customer cannot read another's order", [OpenSession, OrderStore], (open, store) =>
    Effect.gen(function* () {
      const { id } = yield* store.add(tea)
      const session = yield* open("customer-2")
      expect((yield* Effect.flip(session.order(id)))._tag).toBe("NotFound")
    }),
  )

  it.effect("the worker confirms each order once", [OrderStore, Inbox, Worker], (store, inbox) =>
    Effect.gen(function* () {
      yield* store.add(tea)
      yield* TestClock.adjust("5 seconds")
      expect(yield* Queue.clear(inbox)).toEqual([{ to: "customer-1", text: "Order 1 is confirmed." }])
      expect(yield* store.take).toEqual(Option.none())
    }),
  )

  it.overriddenBy(make(Discount).fromValue(50))("in a sale", (it) => {
    it.effect("an order costs less", [OpenSession], (open) =>
      Effect.gen(function* () {
        const session = yield* open("customer-1")
        expect((yield* session.place({ sku: "pot", quantity: 1 })).cents).toBe(1200)
      }),
    )
  })

  const failingOnce = make(Notifier).from(() => {
    const busy = PlatformError.systemError({ _tag: "Busy", module: "FileSystem", method: "write" })
    let attempts = 0
    return { send: () => Effect.suspend(() => (attempts++ === 0 ? Effect.fail(busy) : Effect.void)) }
  })

  it.overriddenBy(failingOnce)("when a message fails", (it) => {
    it.effect("the worker tries again", [OrderStore, Worker], (store) =>
      Effect.gen(function* () {
        yield* store.add(tea)
        yield* TestClock.adjust("5 seconds")
        expect(yield* store.take).toEqual(Option.none())
      }),
    )
  })
})
