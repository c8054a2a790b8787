/** Where orders are kept: in SQLite under `Repo.Prod`, in memory under `Repo.Dummy`. */
import { Context, Effect, Option, Schema, Semaphore } from "effect"
import { SqlClient, SqlError } from "effect/sql"
import { make, Module, Repo } from "effect-stage"
import { Migrations } from "./database.ts"
import { Order } from "./domain.ts"

export class OrderStore extends Context.Service<
  OrderStore,
  {
    add(order: Omit<Order, "id" | "status">): Effect.Effect<Order>
    find(id: number): Effect.Effect<Option.Option<Order>>
    confirm(id: number): Effect.Effect<void>
    /** Oldest first. */
    readonly unconfirmed: Effect.Effect<ReadonlyArray<Order>>
    /** The quantity in all orders. */
    sold(sku: string): Effect.Effect<number>
    /** Adds to a customer's audit trail. */
    record(customer: string, actions: string): Effect.Effect<void>
    trail(customer: string): Effect.Effect<ReadonlyArray<string>>
    /** What `work` writes is undone unless it succeeds. */
    readonly transaction: <A, E, R>(work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  }
>()("shop/OrderStore") {}

const decodeOrders = Schema.decodeUnknownEffect(Schema.Array(Order))

const inSqlite = (sql: SqlClient.SqlClient): OrderStore["Service"] => {
  const orders = <E>(rows: Effect.Effect<unknown, E>) => rows.pipe(Effect.flatMap(decodeOrders), Effect.orDie)
  return {
    add: (order) =>
      orders(sql`INSERT INTO orders ${sql.insert({ ...order, status: "placed" })} RETURNING *`).pipe(
        Effect.map(([added]) => added),
      ),
    find: (id) =>
      orders(sql`SELECT * FROM orders WHERE id = ${id}`).pipe(Effect.map(([found]) => Option.fromUndefinedOr(found))),
    confirm: (id) => sql`UPDATE orders SET status = 'confirmed' WHERE id = ${id}`.pipe(Effect.asVoid, Effect.orDie),
    unconfirmed: orders(sql`SELECT * FROM orders WHERE status = 'placed' ORDER BY id`),
    sold: (sku) =>
      sql<{ sold: number }>`SELECT total(quantity) AS sold FROM orders WHERE sku = ${sku}`.pipe(
        Effect.map(([{ sold }]) => sold),
        Effect.orDie,
      ),
    record: (customer, actions) =>
      sql`INSERT INTO audit ${sql.insert({ customer, actions })}`.pipe(Effect.asVoid, Effect.orDie),
    trail: (customer) =>
      sql<{ actions: string }>`SELECT actions FROM audit WHERE customer = ${customer} ORDER BY rowid`.pipe(
        Effect.map((rows) => rows.map(({ actions }) => actions)),
        Effect.orDie,
      ),
    transaction: (work) => sql.withTransaction(work).pipe(Effect.catchIf(SqlError.isSqlError, Effect.die)),
  }
}

const inMemory = (): OrderStore["Service"] => {
  const orders = new Map<number, Order>()
  const audit: Array<{ readonly customer: string; readonly actions: string }> = []
  const oneAtATime = Semaphore.makeUnsafe(1)
  return {
    add: (order) =>
      Effect.sync(() => {
        const added: Order = { id: orders.size + 1, ...order, status: "placed" }
        orders.set(added.id, added)
        return added
      }),
    find: (id) => Effect.sync(() => Option.fromUndefinedOr(orders.get(id))),
    confirm: (id) =>
      Effect.sync(() => {
        const order = orders.get(id)
        if (order !== undefined) orders.set(id, { ...order, status: "confirmed" })
      }),
    unconfirmed: Effect.sync(() => [...orders.values()].filter((order) => order.status === "placed")),
    sold: (sku) =>
      Effect.sync(() => [...orders.values()].reduce((sum, it) => sum + (it.sku === sku ? it.quantity : 0), 0)),
    record: (customer, actions) => Effect.sync(() => void audit.push({ customer, actions })),
    trail: (customer) => Effect.sync(() => audit.filter((it) => it.customer === customer).map((it) => it.actions)),
    // A session only adds, so to undo its work is to drop what is new.
    transaction: (work) =>
      Effect.suspend(() => {
        const [orderCount, auditCount] = [orders.size, audit.length]
        return Effect.onError(work, () =>
          Effect.sync(() => {
            while (orders.size > orderCount) orders.delete(orders.size)
            audit.length = auditCount
          }),
        )
      }).pipe(oneAtATime.withPermits(1)),
  }
}

export const store = Module.make(
  make(OrderStore).from([SqlClient.SqlClient], inSqlite).addDependency(Migrations).tagged(Repo.Prod),
  make(OrderStore).from(inMemory).tagged(Repo.Dummy),
)
