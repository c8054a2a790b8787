/** Each source, in each of its argument forms. */
import { type Cause, Config, Context, Effect, type Exit, Layer, Logger, type Option, Result, type Scope } from "effect"
import {
  bootstrap,
  Functoid,
  lazy,
  type Lifecycle,
  make,
  makeAll,
  many,
  Module,
  named,
  type Named,
  optional,
  type Part,
  type Unavailable,
} from "effect-stage"
import {
  a,
  connect,
  db,
  Db,
  type DbError,
  flag,
  is,
  Mail,
  mailer,
  type MailError,
  type OtherError,
  risky,
  same,
  Token,
  Url,
  users,
  Users,
  usersLayer,
  Verbose,
  Worker,
} from "./support.ts"

const only = <P extends Part>(part: P) => Module.fromIterable([part])

// Values, functions and classes.
class Counter {
  readonly count: number
  constructor(db: Db["Service"], url: string) {
    this.count = db.rows + url.length
  }
}
class Empty {
  readonly count = 0
}
is<Db>()(only(make(Db).fromValue(db)).toLayer())
is<Db>()(only(make(Db).todo()).toLayer())
is<Db>()(only(make(Db).from(() => db)).toLayer())
is<Users, never, Db>()(only(make(Users).from([Db], (db) => ({ count: db.rows }))).toLayer())
is<Users, never, Db | Url>()(only(make(Users).fromClass([Db, Url], Counter)).toLayer())
is<Users>()(only(make(Users).fromClass(Empty)).toLayer())
is<Token, never, Url>()(only(make(Token).using(Url)).toLayer())
is<Url, Config.ConfigError>()(only(make(Url).fromConfig(Config.String("URL"))).toLayer())
// @ts-expect-error 'count' does not exist
make(Db).fromValue({ count: 1 })
// @ts-expect-error is not assignable
make(Users).fromClass([Url, Db], Counter)
// @ts-expect-error is not assignable
make(Db).using(Url)
// @ts-expect-error give each make(Key) a source
Module.make(make(Db))

// Effects.
is<Mail, MailError>()(only(make(Mail).fromEffect(mailer)).toLayer())
is<Mail, MailError>()(only(make(Mail).fromEffect(() => mailer)).toLayer())
is<Db, DbError, Url>()(only(make(Db).fromEffect([Url], connect)).toLayer())
is<Db, OtherError, Url>()(only(make(Db).fromEffect([Url], (url) => risky({ rows: url.length }))).toLayer())
is<Token, never, Url>()(only(make(Token).fromEffect([Url], Url)).toLayer())
const generated = make(Users).fromEffect(
  [Db, Mail],
  Effect.gen(function* () {
    yield* Effect.addFinalizer(() => Effect.void)
    return yield* risky({ count: (yield* Db).rows + Number(yield* Verbose) })
  }),
)
is<Users, OtherError, Db | Mail>()(only(generated).toLayer())
const traced = make(Users).fromEffect(
  [Db],
  Effect.fn(function* (db) {
    return yield* risky({ count: db.rows })
  }),
)
is<Users, OtherError, Db>()(only(traced).toLayer())
// @ts-expect-error "missing from the dependency list": Url
make(Db).fromEffect(connect)
// @ts-expect-error "missing from the dependency list": Url
make(Db).fromEffect([Token], connect)
// @ts-expect-error "missing from the dependency list": Url
make(Db).fromEffect([Token], (_token) => connect)

// Resources.
const lifecycle = a<Lifecycle<Db["Service"], DbError, Url>>()
is<Db, DbError, Url>()(only(make(Db).fromResource([Url], connect)).toLayer())
is<Db, DbError, Url>()(only(make(Db).fromResource([Url], lifecycle)).toLayer())
is<Db, DbError, Url>()(only(make(Db).fromResource([Url], (_url) => lifecycle)).toLayer())
const pooled = make(Db).fromResource({
  acquire: risky({ rows: 0, close: () => {} }),
  release: (pool, exit) => Effect.sync(() => (same<Exit.Exit<unknown, unknown>>()(exit), pool.close())),
})
is<Db, OtherError>()(only(pooled).toLayer())
// @ts-expect-error Url
make(Db).fromResource(lifecycle)
// @ts-expect-error Url
make(Db).fromResource([], { acquire: Effect.succeed(db), release: () => Url })

class Connect extends Context.Service<Connect, Effect.Effect<Db["Service"], DbError, Scope.Scope>>()("Connect") {}
class Pool extends Context.Service<Pool, Lifecycle<Db["Service"], OtherError>>()("Pool") {}
class Needy extends Context.Service<Needy, typeof connect>()("Needy") {}
is<Db, DbError, Connect>()(only(make(Db).refEffect(Connect)).toLayer())
is<Db, DbError, Connect>()(only(make(Db).refResource(Connect)).toLayer())
is<Db, OtherError, Pool>()(only(make(Db).refResource(Pool)).toLayer())
// @ts-expect-error Url
make(Db).refEffect(Needy)

// Layers.
const both = a<Layer.Layer<Db | Mail, DbError, Url>>()
is<Users, never, Db>()(only(make(Users).fromLayer([Db], usersLayer)).toLayer())
is<Db, DbError, Url>()(only(make(Db).fromLayer([Url], both)).toLayer())
is<Db>()(only(make(Db).fromLayer(Layer.succeed(Db, db))).toLayer())
is<Db, never, Url>()(only(make(Db).fromLayer([Url], (url) => Layer.succeed(Db, { rows: url.length }))).toLayer())
is<Named<Users, "old">, never, Db>()(only(make(Users).named("old").fromLayer([Db], usersLayer)).toLayer())
is<Named<Users, 1>, never, Db>()(only(make(named(Users, 1)).fromLayer([Db], usersLayer)).toLayer())
is<Worker, DbError, Url>()(only(make(Worker).fromLayerDiscard([Url], both)).toLayer())
is<Db | Mail, DbError, Url>()(only(makeAll([Db, Mail]).fromLayer([Url], both)).toLayer())
is<Mail, DbError, Url>()(only(makeAll([Db, Mail]).fromLayer([Url], both)).toLayer({ roots: [Mail] }))
is<never, DbError, Url>()(only(makeAll(a<Array<typeof Db | typeof Mail>>()).fromLayer([Url], both)).toLayer())
// @ts-expect-error "missing from the dependency list": Db
make(Users).fromLayer(usersLayer)
// @ts-expect-error (already provided inside?)": Url
make(Users).fromLayer([Db, Url], usersLayer)
// @ts-expect-error Mail
make(Mail).fromLayer([Db], usersLayer)
// @ts-expect-error Users
makeAll([Db, Users]).fromLayer([Url], both)
// @ts-expect-error only a key of shape void
make(Db).fromLayerDiscard([Url], both)

// The bootstrap and references are always built. The output of the bootstrap satisfies no list.
const logging = Module.make(
  bootstrap(Logger.layer([])),
  bootstrap([Url], both),
  make(Users).from([Db], () => users),
)
is<Db | Mail | Users, DbError, Url | Db>()(logging.toLayer())
is<Db | Mail, DbError, Url>()(logging.toLayer({ roots: [] }))
is<never, OtherError, Url>()(only(make(Verbose).fromEffect([Url], risky(true))).toLayer({ roots: [] }))
is<Db>()(only(make(Db).from([Verbose], (verbose) => ({ rows: Number(verbose) }))).toLayer())
is<never>()(only(make(Logger.CurrentLoggers).fromLayer(Logger.layer([]))).toLayer())
is<Named<Context.Reference<boolean>, "x">>()(
  only(make(Verbose).named("x").fromLayer(Layer.succeed(Verbose, true))).toLayer(),
)
// @ts-expect-error "missing from the dependency list": Url
bootstrap(both)

// Optional and lazy dependencies.
const wanting = make(Users).from([optional(Db), lazy(Mail)], (db, mail) => {
  same<Option.Option<Db["Service"]>>()(db)
  same<Effect.Effect<Mail["Service"]>>()(mail)
  return users
})
is<Users, never, Mail>()(only(wanting).toLayer())
is<Users, DbError, Mail | Url>()(Module.make(wanting, make(Db).fromEffect([Url], connect)).toLayer({ roots: [Users] }))
// @ts-expect-error "missing from the dependency list": Url
make(Db).fromEffect([optional(Url)], connect)
// @ts-expect-error "missing from the dependency list": Url
make(Db).fromEffect([lazy(Url)], connect)

// After the source.
const real = make(Db).fromEffect([Url], connect)
is<Db, DbError, Url | Worker>()(only(real.addDependency(Worker)).toLayer())
is<Db, DbError, Named<Url, "replica">>()(only(real.annotateParameter(Url, "replica")).toLayer())
is<Db, DbError, Url>()(only(real.modify((db) => ({ rows: db.rows + 1 }))).toLayer())
is<Db, DbError, Url | Token>()(
  only(real.modifyBy([Token], (db, token) => ({ rows: db.rows + token.length }))).toLayer(),
)
is<Db, DbError | Unavailable, Url>()(only(real.integrationCheck(mailer)).toLayer())
is<Db, DbError | Unavailable, Url | Token>()(only(real.integrationCheck([Token], (token) => risky(token))).toLayer())
is<never>()(only(real.confined()).toLayer())
is<Db, DbError, Url>()(only(real.confined()).toLayer({ roots: [Db] }))
is<Users, DbError, Url>()(Module.make(real.confined(), make(Users).fromLayer([Db], usersLayer)).toLayer())
is<Users, never, Mail>()(Module.make(wanting.annotateParameter(Db, 2), real).toLayer({ roots: [Users] }))
// @ts-expect-error "not in the dependency list": Token
real.annotateParameter(Token, "replica")
// @ts-expect-error "missing from the dependency list": Token
real.integrationCheck(Token)

// Functoids.
const length = Functoid.make([Url], (url) => url.length)
const rows = length.map2(
  Functoid.make([Token, optional(Mail)], (token) => token),
  (n, token) => ({ rows: n + token.length }),
)
same<Functoid<number, Url>>()(length)
same<Functoid<[number, string], Url>>()(length.zip(Functoid.pure("x")))
same<Functoid<boolean, Url>>()(Functoid.pure((n: number) => n > 0).ap(length))
same<Functoid<boolean, Url>>()(length.flatAp(Functoid.pure((n: number) => n > 0)))
is<Db, never, Url | Token>()(only(make(Db).from(rows)).toLayer())
is<Db, never, Named<Url, 1> | Token | Worker>()(
  only(make(Db).from(rows.annotateParameter(Url, 1).addDependency(Worker))).toLayer(),
)
is<Db, DbError, Url>()(only(make(Db).fromEffect(length.map(() => connect))).toLayer())
is<Db, DbError, Url>()(only(make(Db).fromResource(length.map(() => lifecycle))).toLayer())
is<Db, DbError, Named<Url, 1>>()(only(make(Db).fromLayer(length.annotateParameter(Url, 1).map(() => both))).toLayer())
is<Db, never, Url>()(
  only(
    make(Db)
      .fromValue(db)
      .modifyBy(length.map((rows) => () => ({ rows }))),
  ).toLayer(),
)
// @ts-expect-error "missing from the dependency list": Url
make(Db).fromEffect(Functoid.pure(connect).addDependency(Url))

// Traits.
class Page extends Context.Service<Page, { readonly db: Db["Service"]; size(extra: number): number }>()("Page") {}
class Pair extends Context.Service<Pair, { readonly url: string; readonly token: Option.Option<string> }>()("Pair") {}
is<Page, never, Db>()(only(make(Page).fromTrait({ db: Db }, (self) => ({ size: (n) => self.db.rows + n }))).toLayer())
is<Pair, never, Url>()(only(make(Pair).fromTrait({ url: Url, token: optional(Token) })).toLayer())
// @ts-expect-error the fields do not make this shape
make(Page).fromTrait({ db: Db })
// @ts-expect-error the fields do not make this shape
make(Page).fromTrait({ db: Url }, () => ({ size: () => 0 }))

// Factories.
type Opening = (rows: number) => Effect.Effect<Db["Service"], DbError, Scope.Scope>
class Open extends Context.Service<Open, Opening>()("Open") {}
class Openers extends Context.Service<Openers, { readonly open: Opening }>()("Openers") {}
class Counters extends Context.Service<Counters, (url: string) => Users["Service"]>()("Counters") {}
is<Open, never, Url>()(only(make(Open).fromFactory([Url], (rows) => Effect.as(connect, { rows }))).toLayer())
is<Open>()(only(make(Open).fromFactory((rows) => Effect.succeed({ rows }))).toLayer())
is<Open, never, Url>()(only(make(Open).fromFactory(length.map(() => () => connect))).toLayer())
is<Openers, never, Url>()(
  only(make(Openers).fromFactory([Url], { open: (rows) => Effect.as(connect, { rows }) })).toLayer(),
)
is<Counters, never, Db>()(only(make(Counters).fromFactory([Db], Counter)).toLayer())
// @ts-expect-error Url
make(Open).fromFactory([Token], () => connect)
// @ts-expect-error is not assignable
make(Counters).fromFactory([Url], Counter)

// Options.
const app = only(real)
is<Db, DbError | Cause.TimeoutError, Url>()(app.toLayer({ acquireTimeout: "1 second" }))
is<Db, DbError | Cause.TimeoutError, Url>()(app.toLayer({ acquireTimeout: flag ? 100 : undefined }))
is<Db, DbError, Url>()(app.toLayer({ releaseTimeout: 100, concurrency: 1, observer: (event) => event.step.name }))
is<Db, DbError, Url>()(Result.getOrThrow(app.plan()).toLayer())
is<Mail, never, Mail>()(Result.getOrThrow(app.plan({ roots: [Mail] })).toLayer())
// @ts-expect-error root
app.toLayer({ activation: [], root: [Db] })

// A key of shape `void` takes no effect or promise from a plain function, as nothing would run it.
class Task extends Context.Service<Task, void>()("Task") {}
make(Task).from([Db], (db) => console.log(db))
make(Task).from(() => {})
// @ts-expect-error use fromEffect
make(Task).from([Db], () => Effect.void)
// @ts-expect-error use fromEffect
make(Task).from(async () => {})

// A condition may pick one of several effects, each of which requires a part of the list.
const byUrl = Effect.as(Url, db)
const byToken = Effect.as(Token, db)
is<Db, never, Url | Token>()(Module.make(make(Db).fromEffect([Url, Token], flag ? byUrl : byToken)).toLayer())
is<Db, DbError, Url | Token>()(Module.make(make(Db).fromResource([Url, Token], flag ? connect : byToken)).toLayer())
many(Db).addEffect([Url, Token], () => (flag ? byUrl : byToken))
// @ts-expect-error Token
make(Db).fromEffect([Url], flag ? byUrl : byToken)
// @ts-expect-error Url
make(Db).fromEffect([Token], flag ? byUrl : byToken)

// A service that a layer only looks for is listed as optional.
const looking = Layer.effect(Db, Effect.as(Effect.serviceOption(Url), db))
is<Db>()(Module.make(make(Db).fromLayer([optional(Url)], looking)).toLayer())
// @ts-expect-error if it uses Effect.serviceOption, list optional(Key)
make(Db).fromLayer([Url], looking)

// A list in the wrong order.
// @ts-expect-error Types of parameters 'store' and 'inListOrder_0' are incompatible
make(Users).from([Url, Db], (store: Db["Service"], url: string) => ({ count: store.rows + url.length }))
