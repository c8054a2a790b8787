/** `fromWorker`, and `bootstrap` of keys. */
import { Effect, type Scope } from "effect"
import { bootstrap, Functoid, make, Mode, Module, optional, supervised, type WorkerError } from "effect-stage"
import {
  a,
  connect,
  db,
  Db,
  type DbError,
  flag,
  is,
  mail,
  Mail,
  mailer,
  type MailError,
  same,
  Token,
  Url,
  Verbose,
  Worker,
} from "./support.ts"

const real = make(Db).fromResource([Url], connect)
const fake = make(Db).fromValue(db)
const sender = make(Mail).fromEffect(mailer)
const test = { activation: [Mode.Test] } as const
const prod = { activation: [Mode.Prod] } as const

// A worker needs its list. Its own error is no error of the layer, as it comes after the build.
const flush = a<Effect.Effect<number, MailError, Db | Scope.Scope>>()
const worker = make(Worker).fromWorker([Db], flush)
is<Worker, never, Db>()(Module.make(worker).toLayer())
is<Worker, DbError, Url>()(Module.make(worker, real).expose(Worker).toLayer())
is<Db, DbError, Url>()(Module.make(worker.tagged(Mode.Prod), real).toLayer(test))
is<Worker>()(Module.make(worker).overriddenBy(make(Worker).fromValue(undefined)).toLayer())
is<Worker>()(Module.make(make(Worker).fromWorker(mailer)).toLayer())
is<Worker>()(Module.make(make(Worker).fromWorker([optional(Db)], () => mailer)).toLayer())
is<Worker, never, Db>()(Module.make(make(Worker).fromWorker(Functoid.make([Db], () => flush))).toLayer())
same<Effect.Effect<Mail["Service"], MailError | WorkerError>>()(supervised(mailer))
// @ts-expect-error "missing from the dependency list": Db
make(Worker).fromWorker([Url], flush)
// @ts-expect-error "missing from the dependency list": Db
make(Worker).fromWorker(flush)
// @ts-expect-error only a key of shape void can be a worker
make(Db).fromWorker(Effect.succeed(db))

// Keys in the bootstrap are built whatever the roots, and are in the output only as roots.
const first = bootstrap([Db])
const app = Module.make(first, real, sender)
is<Mail, DbError | MailError, Url>()(app.toLayer({ roots: [Mail] }))
is<never, DbError, Url>()(Module.make(first, real.confined()).toLayer())
is<never, never, Db>()(Module.make(bootstrap([Db, Verbose])).toLayer())
is<never, never, Db | Token>()(Module.make(bootstrap([flag ? Db : Token])).toLayer())
is<Mail, DbError | MailError, Url>()(app.expose(Mail).toLayer())
is<Mail, MailError>()(
  app
    .expose(Mail)
    .overriddenBy(fake)
    .toLayer({ roots: [Mail] }),
)
is<Mail, MailError, Db>()(app.without(Db).toLayer())
is<Mail, MailError>()(app.without(first).toLayer({ roots: [Mail] }))
const sometimes = Module.make(first.tagged(Mode.Prod), real.confined())
is<never>()(sometimes.toLayer(test))
is<never, DbError, Url>()(sometimes.toLayer(prod))

// They are shown to later bindings, but meet no requirement, and a contract counts them.
// @ts-expect-error "missing from the dependency list": Db
Module.make(first, make(Mail).fromEffect(Effect.as(Db, mail)))
export const needy: Module.Contract<never, never, Db> = Module.make(first)
// @ts-expect-error Type 'Db' is not assignable to type 'never'
export const free: Module.Contract<never> = Module.make(first)
is<Db, DbError, Url>()(Module.make(needy, real).toLayer())
