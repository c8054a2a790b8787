/** A subcontext: the services that live for one customer's request. */
import { Context, Effect, Option, type Scope } from "effect"
import { make, Module } from "effect-stage"
import { Customer } from "./api.ts"
import { Catalog } from "./catalog.ts"
import { NotFound, type Order, type OrderRequest, SoldOut } from "./domain.ts"
import { OrderStore } from "./store.ts"

class Audit extends Context.Service<Audit, (action: string) => Effect.Effect<void>>()("shop/Audit") {}

/** What one customer can do. It cannot reach the orders of another. */
export class Session extends Context.Service<
  Session,
  {
    readonly place: (request: OrderRequest) => Effect.Effect<Order, NotFound | SoldOut>
    readonly order: (id: number) => Effect.Effect<Order, NotFound>
  }
>()("shop/Session") {}

export class OpenSession extends Context.Service<
  OpenSession,
  (customer: string) => Effect.Effect<Session["Service"], never, Scope.Scope>
>()("shop/OpenSession") {}

/** Stores all that was done in one row, when the session ends. A finalizer too runs in the caller's transaction. */
const makeAudit = Effect.gen(function* () {
  const customer = yield* Customer
  const store = yield* OrderStore
  const actions: Array<string> = []
  yield* Effect.addFinalizer(() => store.record(customer, actions.join(", ") || "nothing"))
  return (action: string) => Effect.sync(() => void actions.push(action))
})

const makeSession = Effect.gen(function* () {
  const customer = yield* Customer
  const audit = yield* Audit
  const products = yield* Catalog
  const store = yield* OrderStore
  return Session.of({
    place: Effect.fn("Session.place")(function* ({ sku, quantity }: OrderRequest) {
      const product = products.find((it) => it.sku === sku)
      if (product === undefined) return yield* new NotFound({ message: `There is no product ${sku}.` })
      const order = yield* store.add({ customer, sku, quantity, cents: product.cents * quantity })
      yield* audit(`placed order ${order.id}`)
      // The order counts towards what is sold. If that is too much, the transaction takes it back.
      if ((yield* store.sold(sku)) > product.stock)
        return yield* new SoldOut({ message: `Too few of ${sku} are left.` })
      return order
    }),
    order: Effect.fn("Session.order")(function* (id: number) {
      const order = Option.getOrUndefined(yield* store.find(id))
      if (order?.customer !== customer) return yield* new NotFound({ message: `You have no order ${id}.` })
      yield* audit(`read order ${id}`)
      return order
    }),
  })
})

export const session = make(OpenSession).fromSubcontext({
  locals: [Customer],
  root: Session,
  module: Module.make(
    make(Audit).fromResource([Customer, OrderStore], makeAudit),
    make(Session).fromEffect([Customer, Audit, Catalog, OrderStore], makeSession),
  ),
})
