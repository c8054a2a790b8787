/** Sets, mutators, overrides, private modules and subcontexts, and their crossings. */
import { Context, Effect, type Layer, type Scope } from "effect"
import {
  bootstrap,
  Functoid,
  make,
  makeAll,
  many,
  Mode,
  modify,
  Module,
  named,
  type Named,
  optional,
  Repo,
  setOf,
  type SetOf,
} from "effect-stage"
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
  type OtherError,
  risky,
  route,
  Route,
  Token,
  Url,
  users,
  Users,
  usersLayer,
  Verbose,
  Worker,
} from "./support.ts"

const real = make(Db).fromResource([Url], connect)
const fake = make(Db).fromValue(db)
const other = make(Db).fromEffect([Token], risky(db))
const store = make(Users).fromLayer([Db], usersLayer)
const sender = make(Mail).from([Db], () => mail)
const prod = { activation: [Mode.Prod] } as const
const test = { activation: [Mode.Test] } as const
const either = { activation: [flag ? Mode.Test : Mode.Prod] } as const

// Sets.
class Home {
  readonly path = "/"
}
const Routes = setOf(Route)
const Admin = named(Route, "admin")
const routes = many(Route)
  .addValue(route)
  .addEffect([Url], risky(route))
  .tagged(Mode.Prod)
  .add([Users], () => route)
const everyKind = many(Route)
  .addClass(Home)
  .add(Functoid.make([Token], (path) => ({ path })))
  .addResource([Url], Effect.as(connect, route))
  .annotateParameter(Url, 1)
  .addLayer([Db], a<Layer.Layer<Route, MailError, Db>>())
  .addDependency(Worker)
  .ref(Admin)
  .collect((service) => service instanceof Home)
is<SetOf<Route>>()(Module.make(many(Route)).toLayer())
is<SetOf<Route>, OtherError, Url | Users>()(Module.make(routes).toLayer(prod))
is<SetOf<Route>, never, Users>()(Module.make(routes).toLayer(test))
is<SetOf<Route>, DbError | MailError, Token | Named<Url, 1> | Db | Worker | Named<Route, "admin">>()(
  Module.make(everyKind).toLayer(),
)
is<SetOf<Route>>()(
  Module.make(many(Route).weak(Admin), make(Admin).fromEffect(risky(route))).toLayer({ roots: [Routes] }),
)
is<never>()(Module.make(many(Route).tagged(Mode.Prod).addEffect(risky(route))).toLayer(test))
is<SetOf<Route>, OtherError>()(
  Module.make(many(Route).tagged(Mode.Prod).addEffect(risky(route)).tagged(Mode.Test)).toLayer(test),
)
is<Named<SetOf<Route>, "admin">>()(Module.make(many(Route).named("admin")).toLayer({ roots: [setOf(Admin)] }))
is<Named<SetOf<Route>, "admin">>()(Module.make(many(Admin)).toLayer({ roots: [named(Routes, "admin")] }))
is<SetOf<Context.Reference<boolean>>>()(Module.make(many(Verbose).addValue(true)).toLayer())
is<SetOf<Route>, OtherError, Url | Users>()(Module.make(routes).overriddenBy(many(Route).addValue(route)).toLayer(prod))
is<SetOf<Route>>()(Module.make(routes).overriddenBy(make(Routes).fromValue(new Set())).toLayer(prod))
// A whole set replaces the elements that are less specific, but not those that override it.
const emptied = make(Routes).fromValue(new Set()).tagged(Mode.Test)
is<SetOf<Route>>()(Module.make(routes, emptied).toLayer(test))
is<SetOf<Route>, never, Users>()(Module.make(emptied).overriddenBy(routes).toLayer(test))
// @ts-expect-error "missing from the dependency list": Url
many(Db).addEffect(connect)
// @ts-expect-error 'named' does not exist
many(Route).addValue(route).named("late")

// Mutators.
const cached = modify(Db).byEffect([Token], (db, _token) => risky(db))
is<Db, DbError | OtherError, Url | Token>()(Module.make(real, cached).toLayer())
is<Db, OtherError, Token>()(Module.make(real, cached).overriddenBy(fake).toLayer())
is<Db, DbError, Url>()(Module.make(real, cached.tagged(Mode.Prod)).toLayer(test))
is<Db, DbError | OtherError, Url | Token>()(Module.make(real).overriddenBy(cached).toLayer())
is<Db, OtherError, Token>()(Module.make(fake.tagged(Mode.Test), cached).toLayer(test))
is<never>()(Module.make(cached).toLayer())
is<Users, OtherError, Db | Token>()(Module.make(cached, store).toLayer())
is<Users, OtherError, Token>()(
  Module.make(
    cached,
    make(Users).from([optional(Db)], () => users),
  ).toLayer(),
)
is<SetOf<Route>, never, Url>()(
  Module.make(
    many(Route),
    modify(Routes).by([Url], (set) => set),
  ).toLayer(),
)
is<Db>()(
  Module.make(
    fake,
    modify(Db).by((db) => db),
    modify(Db)
      .named(1)
      .by([Url], (db) => db),
  ).toLayer(),
)
// @ts-expect-error "missing from the dependency list": Url
modify(Db).byEffect(() => connect)

// Overrides.
const app = Module.make(store, real)
is<Users | Db>()(app.overriddenBy(fake).toLayer())
is<Users | Db, OtherError, Token>()(app.overriddenBy(fake).overriddenBy(other).toLayer())
is<Users | Db>()(app.overriddenBy(fake.tagged(Mode.Test)).toLayer(test))
is<Users | Db, DbError, Url>()(app.overriddenBy(fake.tagged(Mode.Test)).toLayer(prod))
is<Users | Db, DbError, Url>()(app.overriddenBy(fake.tagged(Mode.Test)).toLayer(either))
is<Users | Db>()(app.overriddenBy(fake.tagged(Mode.Test)).untagged(Mode).toLayer(prod))
is<Db, OtherError, Token>()(Module.make(real.tagged(Mode.Prod)).overriddenBy(other).toLayer(prod))
is<Db, DbError, Url>()(Module.make(real.tagged(Mode.Prod)).overriddenBy(fake).tagged(Mode.Test).toLayer(prod))
is<Users>()(app.overriddenBy(fake.confined()).toLayer())
is<Db | Mail, DbError, Url>()(
  Module.make(makeAll([Db, Mail]).fromLayer([Url], a<Layer.Layer<Db | Mail, DbError, Url>>()))
    .overriddenBy(fake)
    .toLayer(),
)
// References cannot be told apart, so none is dropped.
is<never, OtherError>()(
  Module.make(make(Verbose).fromEffect(risky(true)))
    .overriddenBy(make(Verbose).fromValue(true))
    .toLayer(),
)

// Removals.
is<Users, never, Db>()(Module.make(app, cached).without(Db).toLayer())
is<Users, never, Db>()(app.without(Module.make(real)).toLayer())
is<never>()(app.without(real, Users).toLayer())
is<never, DbError, Url | Db>()(app.without(flag ? Db : Users).toLayer())
is<Users, DbError, Url | Db>()(app.without(...a<Array<typeof real>>()).toLayer())
is<Users | Db, DbError, Url>()(app.overriddenBy(fake).without(fake).toLayer())
is<Users | Db, DbError, Url>()(app.overriddenBy(fake).without(fake).untagged().toLayer())
is<Users, DbError, Url | Db>()(app.tagged(Mode.Prod).without(real).toLayer(prod))
is<never>()(Module.make(routes).without(Routes).toLayer(prod))
// A binding that looks the same under other tags is another one, unless a module gave it those tags.
const forProd = make(Db).fromValue(db).tagged(Mode.Prod)
is<Db>()(Module.make(forProd, fake.tagged(Mode.Test)).without(forProd).toLayer(test))
is<never>()(Module.make(fake, Module.make(fake).tagged(Mode.Test)).without(fake).toLayer(test))

// Private modules.
const left = Module.make(store, real).expose(Users)
const right = Module.make(sender, other).expose(Mail)
is<Users, DbError, Url>()(left.toLayer())
is<Users, DbError, Url>()(Module.make(left, right).toLayer({ roots: [Users] }))
is<Users | Mail, DbError, Url | Db>()(Module.make(left, sender).toLayer())
is<Db, never, Db>()(left.toLayer({ roots: [Db] }))
is<Users | Mail | Db>()(Module.make(left, right).overriddenBy(fake).toLayer())
is<Users, OtherError, Token>()(left.overriddenBy(other.tagged(Mode.Test)).toLayer({ ...test, roots: [Users] }))
is<Users, DbError, Url>()(left.overriddenBy(other.tagged(Mode.Test)).toLayer(prod))
is<Users, never, Db>()(left.without(Db).toLayer())
is<Users | Mail, DbError | OtherError, Url | Token>()(left.overriddenBy(right).toLayer())
is<Users, DbError>()(Module.make(left, make(Url).fromValue("")).expose(Users).toLayer())
is<Users | Db>()(Module.make(left, make(Url).fromValue("")).expose(Users).overriddenBy(fake).toLayer())
is<never, DbError, Url | Db>()(app.expose(flag ? Users : Db).toLayer())
is<never, DbError, Url>()(
  Module.make(bootstrap([Url], a<Layer.Layer<Db, DbError, Url>>()))
    .expose()
    .toLayer(),
)
// A private key that the activation leaves unbound comes from further out, and never from a neighbour.
const sometimes = Module.make(store, real.tagged(Mode.Prod)).expose(Users)
is<Users, never, Db>()(sometimes.toLayer(test))
is<Users, DbError, Url | Db>()(sometimes.toLayer(either))
is<Users | Mail, OtherError, Db | Token>()(Module.make(sometimes, right).toLayer(test))
is<Users, OtherError, Token>()(Module.make(sometimes, other).expose(Users).toLayer(test))
is<Users, DbError, Url>()(Module.make(sometimes, other).expose(Users).toLayer(prod))
const element = many(Route).add([Db], () => route)
const plugin = Module.make(element, real).expose()
const rival = Module.make(element, fake).expose()
is<SetOf<Route>, DbError, Url>()(plugin.toLayer())
is<SetOf<Route>, DbError, Url>()(Module.make(plugin, rival.tagged(Mode.Test)).toLayer(test))
is<SetOf<Route>, never, Db>()(Module.make(rival, Module.make(element, real.tagged(Mode.Prod)).expose()).toLayer(test))
is<SetOf<Route>, never, Db>()(Module.make(rival, plugin.without(Db)).toLayer())
is<SetOf<Route>, OtherError, Token>()(Module.make(rival, plugin.overriddenBy(other)).toLayer({ roots: [Routes] }))
// Two private modules that expose the same keys share their private ones, which can only widen the type.
is<SetOf<Route> | Mail>()(Module.make(rival, Module.make(real, make(Mail).fromValue(mail)).expose(Mail)).toLayer())
is<SetOf<Route>, DbError, Url>()(Module.make(rival, Module.make(real).expose()).toLayer())
// A private mutator of an outside key applies inside only.
const decorated = Module.make(Module.make(cached, store).expose(Users), sender, real)
is<Users, DbError | OtherError, Url | Token>()(decorated.toLayer({ roots: [Users] }))
is<Mail, DbError, Url>()(decorated.toLayer({ roots: [Mail] }))
is<Users, OtherError, Db | Token>()(Module.make(cached, store).expose(Users).toLayer())

// An element that adds to a private whole set does not add to a more specific one outside.
const wholeSet = make(setOf(Route)).fromValue(new Set([route]))
const adding = Module.make(wholeSet)
  .overriddenBy(many(Route).addEffect(risky(route)))
  .expose()
is<SetOf<Route>>()(Module.make(adding, wholeSet.tagged(Mode.Test)).toLayer(test))

// It stays with that set: it counts where the private set is needed, and outside only while the whole is not active.
const router = make(Mail).from([setOf(Route)], () => mail)
const riskyRoute = many(Route).addEffect(risky(route))
const inside = Module.make(wholeSet, router).overriddenBy(riskyRoute).expose(Mail)
is<Mail, OtherError>()(inside.toLayer({ roots: [Mail] }))
is<SetOf<Route>>()(inside.toLayer({ roots: [setOf(Route)] }))
const insideInTests = Module.make(wholeSet.tagged(Mode.Test), router).overriddenBy(riskyRoute).expose(Mail)
is<SetOf<Route>>()(insideInTests.toLayer({ activation: [Mode.Test], roots: [setOf(Route)] }))
is<SetOf<Route>, OtherError>()(insideInTests.toLayer({ activation: [Mode.Prod], roots: [setOf(Route)] }))

// A private module that is included twice is one module, even where an operator changes one inclusion.
const routed = Module.make(
  real,
  many(Route).add([Db], () => route),
).expose()
const twins = Module.make(routed.overriddenBy(fake.confined()), routed.without(setOf(Route)))
is<SetOf<Route>, DbError, Url>()(twins.toLayer())

// Subcontexts.
class Session extends Context.Service<
  Session,
  (token: string) => Effect.Effect<Users["Service"], DbError | OtherError, Scope.Scope>
>()("Session") {}
class Job extends Context.Service<Job, () => Effect.Effect<Mail["Service"], never, Scope.Scope>>()("Job") {}
const child = Module.make(
  store,
  real.tagged(Repo.Prod),
  other.tagged(Repo.Dummy),
  make(Mail).fromEffect([Worker], mailer),
)
const session = make(Session).fromSubcontext({ module: child, locals: [Token], root: Users })
const job = make(Job).fromSubcontext({ module: Module.make(sender), root: Mail })
const url = make(Url).fromEffect(Effect.as(mailer, ""))
const stored = { activation: [Repo.Prod] } as const
is<Session, never, Url>()(Module.make(session).toLayer(stored))
is<Session>()(Module.make(session).toLayer({ activation: [Repo.Dummy] }))
is<Session, MailError>()(Module.make(session, url).toLayer({ ...stored, roots: [Session] }))
is<Session>()(Module.make(session, url).toLayer({ activation: [Repo.Dummy], roots: [Session] }))
is<Session, MailError>()(Module.make(session, url).expose(Session).toLayer(stored))
is<Session | Db, never, Url>()(Module.make(session).overriddenBy(fake).toLayer(stored))
is<Session | Mail, never, Url | Db>()(Module.make(session, sender).toLayer(stored))
is<Job, never, Db>()(Module.make(job).toLayer())
is<Job | Db>()(Module.make(job, real).expose(Job).overriddenBy(fake).toLayer())
const wanting = make(Job).fromSubcontext({
  module: Module.make(make(Mail).from([optional(Db)], () => mail)),
  root: Mail,
})
is<Job>()(Module.make(wanting).toLayer())
is<Job, DbError, Url>()(Module.make(wanting, real).toLayer({ roots: [Job] }))
const nested = Module.make(
  job,
  make(Users).from([Job], () => users),
  other,
)
is<Session>()(Module.make(make(Session).fromSubcontext({ module: nested, locals: [Token], root: Users })).toLayer())
is<Session, never, Db>()(
  Module.make(make(Session).fromSubcontext({ module: nested.without(Db), locals: [Token], root: Users })).toLayer(),
)
// @ts-expect-error must allow this error": MailError
make(Job).fromSubcontext({ module: child, root: Mail })
// @ts-expect-error must be this function": (locals_0: { readonly rows: number; })
make(Session).fromSubcontext({ module: child, locals: [Db], root: Users })
// @ts-expect-error tag each with a choice of an axis
make(Job).fromSubcontext({ module: flag ? Module.make(sender) : Module.make(sender, fake), root: Mail })
