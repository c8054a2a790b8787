/** The services of a small app. Each is a string, so that a test can read what went into it. */
import { Context } from "effect"

export class Db extends Context.Service<Db, string>()("Db") {}
export class Cache extends Context.Service<Cache, string>()("Cache") {}
export class Mailer extends Context.Service<Mailer, string>()("Mailer") {}
export class Users extends Context.Service<Users, string>()("Users") {}
export class Server extends Context.Service<Server, string>()("Server") {}
export class Url extends Context.Service<Url, string>()("Url") {}

export const Region = Context.Reference("Region", { defaultValue: () => "default" })
export const Locale = Context.Reference("Locale", { defaultValue: () => "default" })
