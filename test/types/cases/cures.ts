/** The commonest first mistakes, each of whose messages has the cure. */
import { Context, Effect, Layer } from "effect"
import { make, many, modify, Module, type SetOf, setOf } from "effect-stage"
import { a, db, Db, is, mail, Mail, mailer, route, Route, Url, users, Users, usersLayer, Worker } from "./support.ts"

// An effect or an `async` function given to `from`.
// @ts-expect-error this gives an effect: use fromEffect
make(Mail).from(mailer)
// @ts-expect-error this gives an effect: use fromEffect
make(Mail).from(() => mailer)
// @ts-expect-error this gives an effect: use fromEffect
make(Mail).from([Db], mailer)
// @ts-expect-error this gives an effect: use fromEffect
make(Mail).from([Db], (it) => Effect.succeed({ sent: it.rows }))
// @ts-expect-error this gives a promise: use fromEffect, with Effect.promise
make(Mail).from(async () => mail)
// @ts-expect-error this gives a promise: use fromEffect, with Effect.promise
make(Mail).from([Db], async (it) => ({ sent: it.rows }))
// @ts-expect-error this is a Layer: use fromLayer
make(Users).from([Db], usersLayer)
// @ts-expect-error for an effect, use modify(Key).byEffect
modify(Worker).by([], () => Effect.void)
// @ts-expect-error for an effect, use addEffect
many(Worker).add([], () => Effect.void)

// A plain value given to `fromEffect`.
// @ts-expect-error this is no effect: use fromValue for a plain value, or from for a plain function
make(Db).fromEffect(db)
// @ts-expect-error this is no effect: use fromValue for a plain value, or from for a plain function
make(Url).fromEffect("db://main")
// @ts-expect-error this is no effect: use fromValue for a plain value, or from for a plain function
make(Users).fromEffect([Db], (it) => ({ count: it.rows }))
// @ts-expect-error this gives a promise: use fromEffect, with Effect.promise
make(Db).fromEffect(async () => db)
// @ts-expect-error this is a Layer: use fromLayer
make(Users).fromEffect([Db], usersLayer)

// Other mistakes keep their own messages, and none of them starts to compile.
// @ts-expect-error error TS2322: Type 'string' is not assignable to type 'number'
make(Mail).from([Url], (url) => ({ sent: url }))
// @ts-expect-error Types of parameters
make(Mail).from([Url], (n: number): never => a<never[]>()[n])
// @ts-expect-error Types of parameters
make(Mail).from([Url], (n: number) => JSON.parse(`${n}`))
// @ts-expect-error Argument of type 'unknown'
make(Mail).from([Url], a<unknown>())
// @ts-expect-error "missing from the dependency list": Db
make(Users).fromEffect([Url], (url) => Db.useSync((it) => ({ count: it.rows + url.length })))
class Ping extends Context.Service<Ping, Effect.Effect<number>>()("Ping") {}
make(Ping).from([Db], (it) => Effect.succeed(it.rows))
// @ts-expect-error Type 'string' is not assignable to type 'number'
make(Ping).from([Url], (url) => Effect.succeed(url))

// A bare Layer, or a `make` with no source, as a part.
const app = Module.make(make(Db).fromValue(db))
// @ts-expect-error bind a Layer with make(Key).fromLayer(layer)
Module.make(app, usersLayer)
// @ts-expect-error give each make(Key) a source, such as fromValue
Module.make(make(Users), app)
// @ts-expect-error bind a Layer with make(Key).fromLayer(layer)
app.overriddenBy(usersLayer)

// A module in place of its layer.
// @ts-expect-error a module is no Layer: call its toLayer()
void Effect.provide(Db, app)
// @ts-expect-error a module is no Layer: call its toLayer()
void Effect.provide(app)

// An element's key listed in place of its set's.
const routes = many(Route).addValue(route)
const mistaken = Module.make(
  routes,
  make(Users).from([Route], () => users),
).toLayer()
// @ts-expect-error there is a set of this key: to get it, list setOf(Key)
Effect.runSync(Effect.provide(Users, mistaken))
// It may be meant, and then the key is provided as any other.
is<Users | SetOf<Route>, never, Route>()(mistaken)
is<Users | SetOf<Route>>()(Layer.provide(mistaken, Layer.succeed(Route, route)))
make(Users).fromLayer([Route], mistaken)
is<Users | SetOf<Route>>()(
  Module.make(
    routes,
    make(Users).from([setOf(Route)], () => users),
  ).toLayer(),
)
