/** `after`, `forced`, `retry`, `healthCheck`, and the options of workers and subcontexts. */
import { Context, Effect, Layer, Schedule, type Scope } from "effect"
import { type Binding, bootstrap, Functoid, make, makeAll, many, Mode, modify, Module, optional } from "effect-stage"
import type { Named, SetOf, Unavailable } from "effect-stage"
import { Http } from "effect-stage/http"
import { a, connect, db, Db, type DbError, flag, is, Mail, mailer, type MailError } from "./support.ts"
import { type OtherError, risky, route, Route, same, Token, Url, users, Users, Worker } from "./support.ts"

const real = make(Db).fromResource([Url], connect)
const sender = make(Mail).fromEffect(mailer)
const plain = make(Users).fromValue(users)

// `after` brings nothing into the type.
const late = plain.after(Db, Token)
is<Users>()(Module.make(late, real).toLayer({ roots: [Users] }))
is<never>()(
  Module.make(
    bootstrap(Layer.empty).after(Db),
    modify(Users)
      .by((it) => it)
      .after(Db),
  ).toLayer(),
)
is<SetOf<Route>>()(Module.make(many(Route).after(Db).addValue(route).after(Url)).toLayer())
is<Users>()(Module.make(make(Users).from(Functoid.pure(users).after(Db))).toLayer())
// @ts-expect-error not assignable to parameter of type 'AnyKey'
plain.after(optional(Db))

// What is forced counts in `E` and `In`, and not in `Out`.
const app = Module.make(real, sender, plain)
is<Users, DbError, Url>()(app.toLayer({ roots: [Users], forced: [Db] }))
is<Users, DbError, Url>()(app.toLayer({ roots: [Users], forced: flag ? [Db] : undefined }))
is<Users, DbError | MailError, Url>()(app.toLayer({ roots: [Users], forced: [flag ? Db : Mail] }))
is<Users>()(app.toLayer({ roots: [Users], forced: [] }))
is<Mail, MailError>()(app.toLayer({ roots: [Mail], forced: [Mail] }))
is<never, never, Token>()(app.toLayer({ roots: [], forced: [Token] }))
is<never, never, Db>()(
  Module.make(real.tagged(Mode.Prod)).toLayer({ roots: [], forced: [Db], activation: [Mode.Test] }),
)
export const forcing = <I, A>(key: Context.Key<I, A>) => app.toLayer({ roots: [Users], forced: [key] })
is<Users, MailError>()(forcing(Mail))
app.verify({ roots: [Users], forced: [Db] })
// @ts-expect-error forced needs roots
app.toLayer({ forced: [Db] })

// A policy sees the binding's errors and `Unavailable`, and its own errors are the binding's.
const twice = Schedule.recurs(2)
const failing = a<Schedule.Schedule<number, unknown, OtherError>>()
is<Db, DbError, Url>()(Module.make(real.retry(twice)).toLayer())
is<Db, DbError, Url>()(Module.make(real.retry({ times: 3, schedule: twice, until: () => true })).toLayer())
real.retry({ while: (error) => (same<DbError | Unavailable>()(error), true) })
real.retry(($) => $(twice).pipe(Schedule.while(({ input }) => (same<DbError | Unavailable>()(input), true))))
is<Db, DbError | OtherError, Url>()(Module.make(real.retry(failing)).toLayer())
is<Db, DbError | OtherError, Url>()(Module.make(real.retry(($) => $(failing))).toLayer())
is<Db, DbError | OtherError, Url>()(Module.make(real.retry({ schedule: failing })).toLayer())
const predicates = real.retry({ while: () => risky(true), until: () => Effect.as(mailer, true) })
is<Db, DbError | OtherError | MailError, Url>()(Module.make(predicates).toLayer())
const both = makeAll([Db, Mail]).fromLayer(a<Layer.Layer<Db | Mail, DbError>>())
is<Db | Mail, DbError | OtherError>()(Module.make(both.retry(failing)).toLayer())
const routes = many(Route).addEffect(Effect.as(mailer, route))
routes.retry({ while: (error) => (same<MailError>()(error), true) })
is<SetOf<Route>, MailError | OtherError>()(Module.make(routes.retry(failing)).toLayer())
// @ts-expect-error Type 'Url' is not assignable to type 'never'
real.retry(a<Schedule.Schedule<number, unknown, never, Url>>())
// @ts-expect-error Type 'Url' is not assignable to type 'never'
real.retry({ while: () => Effect.as(Url, true) })
// @ts-expect-error Unavailable
real.retry(a<Schedule.Schedule<number, DbError>>())
// @ts-expect-error 'attempts' does not exist
real.retry({ attempts: 3 })

// Workers and the parts of `Http` refuse it, wherever it stands. They are bindings all the same.
const worker = make(Worker).fromWorker(mailer)
// @ts-expect-error a worker cannot retry: give fromWorker the option restart
worker.tagged(Mode.Prod).after(Db).retry(twice)
// @ts-expect-error a part of Http cannot retry
Http.serve().retry({ times: 1 })
// @ts-expect-error Property 'retry' does not exist
Http.route(Layer.empty).retry(twice)
export const confine = <A, S>(binding: Binding<A, S>) => binding.confined()
is<never>()(Module.make(confine(worker)).toLayer())
const either = flag ? worker : make(Worker).fromValue(undefined)
is<Worker>()(Module.make(either).toLayer())

// A worker's options follow any form of its source.
const options = { restart: twice, resetAfter: "5 minutes", onFailure: "log" } as const
is<Worker>()(Module.make(make(Worker).fromWorker(mailer, options)).toLayer())
is<Worker, never, Url>()(Module.make(make(Worker).fromWorker([Url], connect, options)).toLayer())
is<Worker, never, Db>()(
  Module.make(make(Worker).fromWorker([Db], (it) => risky(it.rows), { restart: failing })).toLayer(),
)
// @ts-expect-error "missing from the dependency list": Url
make(Worker).fromWorker(connect, options)
// @ts-expect-error "missing from the dependency list": Url
make(Worker).fromWorker([], connect)
// @ts-expect-error "missing from the dependency list": Url
make(Worker).fromWorker([Db], connect, options)
// @ts-expect-error Expected 4 arguments
make(Worker).fromWorker([Db])
is<Worker>()(Module.make(make(Worker).fromWorker(() => mailer, options)).toLayer())
// @ts-expect-error '"ignore"' is not assignable
make(Worker).fromWorker([], mailer, { onFailure: "ignore" })
// @ts-expect-error Type 'Url' is not assignable to type 'never'
make(Worker).fromWorker([], mailer, { restart: a<Schedule.Schedule<number, unknown, never, Url>>() })

// A health check changes no type. It gets the service, and may require what the binding needs.
const checked = real.healthCheck((it) => (same<Db["Service"]>()(it), Effect.andThen(connect, mailer)), {
  critical: false,
})
is<Db, DbError, Url>()(Module.make(checked).toLayer())
both.retry(twice).healthCheck((all) => (same<[Db["Service"], Mail["Service"]]>()(all), Effect.void))
const single = makeAll([Db]).fromLayer(a<Layer.Layer<Db>>())
single.healthCheck((it) => (same<Db["Service"]>()(it), Effect.void))
worker.healthCheck((it) => (same<void>()(it), Effect.void))
is<never>()(Module.make(confine(both)).toLayer())
export const pinging = <A, S>(binding: Binding<A, S>, ping: (service: A) => Effect.Effect<void>) =>
  binding.healthCheck((service) => ping(service)).retry(twice)
// @ts-expect-error Types of parameters
both.healthCheck((it: Db["Service"]) => Effect.succeed(it))
// @ts-expect-error 'attempts' does not exist
both.retry({ attempts: 3 })
const waiting = make(Db).fromValue(db).addDependency(Token)
waiting.healthCheck(() => Token)
real.annotateParameter(Url, "main").healthCheck(() => a<Effect.Effect<void, never, Named<Url, "main">>>())
// @ts-expect-error "missing from the dependency list": Mail
real.healthCheck(() => Mail)
const wanting = make(Db).from([optional(Url)], () => db)
// @ts-expect-error "missing from the dependency list": Url
wanting.after(Url).healthCheck(() => Url)

// A cached call holds its child until its scope closes.
class Open extends Context.Service<Open, (url: string) => Effect.Effect<Db["Service"], DbError, Scope.Scope>>()(
  "Open",
) {}
class Unscoped extends Context.Service<Unscoped, (url: string) => Effect.Effect<Db["Service"], DbError>>()(
  "Unscoped",
) {}
const tenant = { module: Module.make(real), locals: [Url], root: Db } as const
is<Open>()(Module.make(make(Open).fromSubcontext({ ...tenant, cache: { idle: "1 minute", capacity: 9 } })).toLayer())
// @ts-expect-error the key's shape must be this function
make(Unscoped).fromSubcontext({ ...tenant, cache: { idle: "1 minute" } })
// @ts-expect-error Property 'idle' is missing
make(Open).fromSubcontext({ ...tenant, cache: { capacity: 9 } })
