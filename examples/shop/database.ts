/** The SQLite connection and its schema. */
import { SqliteClient, SqliteMigrator } from "@effect/sql-sqlite-node"
import { Config, Context, Effect } from "effect"
import { SqlClient } from "effect/sql"
import { make, Module, Repo } from "effect-stage"

export class DatabaseFile extends Context.Service<DatabaseFile, string>()("shop/DatabaseFile") {}

/** To build it is to bring the schema up to date. */
export class Migrations extends Context.Service<Migrations, void>()("shop/Migrations") {}

const loader = SqliteMigrator.fromRecord({
  "0001_create_orders": Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    yield* sql`
      CREATE TABLE orders (
        id INTEGER PRIMARY KEY,
        customer TEXT NOT NULL,
        sku TEXT NOT NULL,
        quantity INTEGER NOT NULL,
        cents INTEGER NOT NULL,
        status TEXT NOT NULL
      )
    `
  }),
  "0002_create_audit": Effect.gen(function* () {
    const sql = yield* SqlClient.SqlClient
    yield* sql`CREATE TABLE audit (customer TEXT NOT NULL, actions TEXT NOT NULL)`
  }),
})

const sqlite = Module.make(
  make(DatabaseFile).fromConfig(Config.NonEmptyString("SHOP_DATABASE").pipe(Config.withDefault("shop.db"))),
  make(SqlClient.SqlClient).fromLayer([DatabaseFile], (filename) => SqliteClient.layer({ filename })),
  make(Migrations).fromLayerDiscard([SqlClient.SqlClient], SqliteMigrator.layer({ loader })),
)

export const database = Module.make(
  sqlite.tagged(Repo.Prod),
  make(Migrations).fromEffect(Effect.log("Nothing to migrate in memory")).tagged(Repo.Dummy),
)
