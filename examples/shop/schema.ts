/** The tables, as migrations for either database. */
import { Effect } from "effect"
import { Migrator, SqlClient } from "effect/sql"

export const migrate = (sql: SqlClient.SqlClient) => {
  const id = sql.onDialectOrElse({ pg: () => sql`id SERIAL PRIMARY KEY`, orElse: () => sql`id INTEGER PRIMARY KEY` })
  const loader = Migrator.fromRecord({
    "0001_create_orders": Effect.asVoid(sql`
      CREATE TABLE orders (
        ${id},
        customer TEXT NOT NULL,
        sku TEXT NOT NULL,
        quantity INTEGER NOT NULL,
        cents INTEGER NOT NULL,
        status TEXT NOT NULL
      )
    `),
    "0002_create_audit": Effect.asVoid(sql`CREATE TABLE audit (${id}, customer TEXT NOT NULL, actions TEXT NOT NULL)`),
  })
  return Effect.provideService(Migrator.make({})({ loader }), SqlClient.SqlClient, sql)
}
