/** The connection to SQLite or PostgreSQL. Whoever lists `SqlClient` gets it with the schema up to date. */
import { PgClient } from "@effect/sql-pg"
import { SqliteClient } from "@effect/sql-sqlite-node"
import { Config, Context, Effect, type Redacted, Schedule } from "effect"
import { SqlClient, SqlError } from "effect/sql"
import { Axis, make, modify, Module, Repo } from "effect-stage"
import { migrate } from "./schema.ts"

export const Database = Axis.make("Database", ["Sqlite", "Postgres"])

export class DatabaseFile extends Context.Service<DatabaseFile, string>()("shop/DatabaseFile") {}

class Login extends Context.Service<Login, Record<"url" | "password", Redacted.Redacted>>()("shop/Login") {}

/** A task that needs the client and does nothing else. */
export class Migrations extends Context.Service<Migrations, void>()("shop/Migrations") {}

const ping = (sql: SqlClient.SqlClient) => sql`SELECT 1`

const sqlite = Module.make(
  make(DatabaseFile).fromConfig(Config.NonEmptyString("SHOP_DATABASE").pipe(Config.withDefault("shop.db"))),
  make(SqlClient.SqlClient)
    .fromLayer([DatabaseFile], (filename) => SqliteClient.layer({ filename }))
    .healthCheck(ping),
)

/**
 * The ping makes a start fail if the server is not there. The pool is always full, so it opens no connection between
 * a change of the password and the reload.
 */
const connect = (login: Login["Service"]) =>
  PgClient.layerFrom(Effect.tap(PgClient.make({ ...login, minConnections: 5, maxConnections: 5 }), ping))

/** All else is worth waiting for. `isRetryable` would not do: it is false while PostgreSQL says that it is starting up. */
const isWrongLogin = (error: unknown) => SqlError.isSqlError(error) && error.reason._tag === "AuthenticationError"

const postgres = Module.make(
  make(Login).fromConfig(
    Config.all({ url: Config.Redacted("SHOP_POSTGRES_URL"), password: Config.Redacted("SHOP_POSTGRES_PASSWORD") }),
  ),
  make(SqlClient.SqlClient)
    .fromLayer([Login], connect)
    .retry({ schedule: Schedule.spaced("1 second"), until: isWrongLogin })
    .healthCheck(ping),
)

const real = Module.make(
  sqlite.tagged(Database.Sqlite),
  postgres.tagged(Database.Postgres),
  modify(SqlClient.SqlClient).byEffect((sql) => Effect.as(migrate(sql), sql)),
  make(Migrations).fromEffect([SqlClient.SqlClient], Effect.log("The schema is up to date")),
)

export const database = Module.make(
  real.tagged(Repo.Prod),
  make(Migrations).fromEffect(Effect.log("Nothing to migrate in memory")).tagged(Repo.Dummy),
)
