/** Where orders are kept: in the database under `Repo.Prod`, in memory under `Repo.Dummy`. */
import { Array as Arr, Context, Effect, Option, Schema, Semaphore } from "effect"
import { SqlClient, SqlError } from "effect/sql"
import { make, Module, Repo } from "effect-stage"
import { Order } from "./domain.ts"

export class OrderStore extends Context.Service<
  OrderStore,
  {
    add(order: Omit<Order, "id" | "status">): Effect.Effect<Order>
    find(id: number): Effect.Effect<Option.Option<Order>>
    confirm(id: number): Effect.Effect<void>
    /** The oldest order that is not confirmed. No other worker gets it until the transaction ends. */
    readonly take: Effect.Effect<Option.Option<Order>>
    /** The quantity in all orders. Another transaction that asks the same waits for this one to end. */
    sold(sku: string): Effect.Effect<number>
    /** Adds to a customer's audit trail. */
    record(customer: string, actions: string): Effect.Effect<void>
    trail(customer: string): Effect.Effect<ReadonlyArray<string>>
    /** What `work` writes is undone unless it succeeds. */
    readonly transaction: <A, E, R>(work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  }
>()("shop/OrderStore") {}

const decodeOrders = Schema.decodeUnknownEffect(Schema.Array(Order))

const inDatabase = (sql: SqlClient.SqlClient): OrderStore["Service"] => {
  const orders = <E>(rows: Effect.Effect<unknown, E>) => rows.pipe(Effect.flatMap(decodeOrders), Effect.orDie)
  const first = <E>(rows: Effect.Effect<unknown, E>) => Effect.map(orders(rows), Arr.head)
  // PostgreSQL runs transactions side by side, so it needs locks that SQLite does not.
  const skipLocked = sql.onDialectOrElse({ pg: () => sql`FOR UPDATE SKIP LOCKED`, orElse: () => sql`` })
  const lock = (sku: string) =>
    sql.onDialectOrElse({
      pg: () => Effect.asVoid(sql`SELECT pg_advisory_xact_lock(hashtext(${sku}))`),
      orElse: () => Effect.void,
    })
  return {
    add: (order) =>
      orders(sql`INSERT INTO orders ${sql.insert({ ...order, status: "placed" })} RETURNING *`).pipe(
        Effect.map(([added]) => added),
      ),
    find: (id) => first(sql`SELECT * FROM orders WHERE id = ${id}`),
    confirm: (id) => sql`UPDATE orders SET status = 'confirmed' WHERE id = ${id}`.pipe(Effect.asVoid, Effect.orDie),
    take: first(sql`SELECT * FROM orders WHERE status = 'placed' ORDER BY id LIMIT 1 ${skipLocked}`),
    sold: (sku) =>
      lock(sku).pipe(
        Effect.andThen(
          sql<{ sold: number | bigint | null }>`SELECT sum(quantity) AS sold FROM orders WHERE sku = ${sku}`,
        ),
        Effect.map(([{ sold }]) => Number(sold ?? 0)),
        Effect.orDie,
      ),
    record: (customer, actions) =>
      sql`INSERT INTO audit ${sql.insert({ customer, actions })}`.pipe(Effect.asVoid, Effect.orDie),
    trail: (customer) =>
      sql<{ actions: string }>`SELECT actions FROM audit WHERE customer = ${customer} ORDER BY id`.pipe(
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
    take: Effect.sync(() => Arr.findFirst(orders.values(), (order) => order.status === "placed")),
    sold: (sku) =>
      Effect.sync(() => [...orders.values()].reduce((sum, it) => sum + (it.sku === sku ? it.quantity : 0), 0)),
    record: (customer, actions) => Effect.sync(() => void audit.push({ customer, actions })),
    trail: (customer) => Effect.sync(() => audit.filter((it) => it.customer === customer).map((it) => it.actions)),
    // A session only adds, and the worker confirms as its last step, so to undo work is to drop what is new.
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
  make(OrderStore).from([SqlClient.SqlClient], inDatabase).tagged(Repo.Prod),
  make(OrderStore).from(inMemory).tagged(Repo.Dummy),
)
