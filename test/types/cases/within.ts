/** `within`: the needs and errors of a subcontext follow its overrides. */
import { Context, Effect, type Layer, type Scope } from "effect"
import { make, Mode, Module, optional, type Part, within } from "effect-stage"
import {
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
  risky,
  Token,
  Url,
  users,
  Users,
} from "./support.ts"

class Session extends Context.Service<
  Session,
  (token: string) => Effect.Effect<Users["Service"], DbError, Scope.Scope>
>()("Session") {}
class Job extends Context.Service<Job, () => Effect.Effect<Session["Service"], never, Scope.Scope>>()("Job") {}

const child = Module.make(
  make(Users).from([Db], () => users),
  make(Db).fromEffect([Url], connect),
)
const session = make(Session).fromSubcontext({ module: child, locals: [Token], root: Users })
const app = Module.make(session)
const sender = make(Mail).fromEffect(mailer)

// What is replaced no longer counts, and what the parts list does. A local is no need.
const fake = within(Session, make(Db).fromValue(db))
const mailing = within(
  Session,
  make(Db).from([Token, Mail], () => db),
)
is<Session, never, Url>()(app.toLayer())
is<Session>()(app.overriddenBy(fake).toLayer())
is<Session, never, Mail>()(app.overriddenBy(mailing).toLayer())
is<Session>()(app.overriddenBy(mailing).overriddenBy(fake).toLayer())
is<Session, MailError>()(app.overriddenBy(mailing, sender).toLayer({ roots: [Session] }))
const wanting = within(
  Session,
  make(Db).from([optional(Mail)], () => db),
)
is<Session>()(app.overriddenBy(wanting).toLayer())
is<Session, MailError>()(app.overriddenBy(wanting, sender).toLayer({ roots: [Session] }))

// The parts see what the subcontext's binding sees, private keys included.
const hidden = Module.make(session, sender).expose(Session)
is<Session, never, Url>()(hidden.toLayer())
is<Session, MailError>()(hidden.overriddenBy(mailing).toLayer())
is<Session, MailError>()(hidden.expose(Session).overriddenBy(mailing).toLayer())
const user = make(Mail).from([Session], () => mail)
is<Mail>()(Module.make(session, user).expose(Mail).overriddenBy(fake).toLayer())

// Tags around a `within` go to its parts, and `without` removes it until it is applied.
const tested = app.overriddenBy(Module.make(fake).tagged(Mode.Test))
is<Session>()(tested.toLayer({ activation: [Mode.Test] }))
is<Session, never, Url>()(tested.toLayer({ activation: [Mode.Prod] }))
is<Session, never, Url>()(app.overriddenBy(Module.make(fake).without(Session)).toLayer())
is<Session, never, Url>()(app.overriddenBy(Module.make(fake).without(fake)).toLayer())
is<Session>()(app.overriddenBy(fake).without(Db).toLayer())

// It nests.
const jobs = Module.make(make(Job).fromSubcontext({ module: app, root: Session }))
is<Job, never, Url>()(jobs.toLayer())
is<Job, never, Mail>()(jobs.overriddenBy(within(Job, mailing)).toLayer())

// A part may fail only as the key's shape allows.
is<Session, never, Url>()(app.overriddenBy(within(Session, make(Db).fromEffect([Url], connect))).toLayer())
// @ts-expect-error must allow this error": OtherError
within(Session, make(Db).fromEffect(risky(db)))
// @ts-expect-error tag each with a choice of an axis
within(Session, flag ? make(Db).fromValue(db) : make(Mail).fromValue(mail))

// The same goes for a binding of the subcontext that only the override reaches.
const spare = Module.make(
  make(Session).fromSubcontext({ module: Module.make(child, sender), locals: [Token], root: Users }),
)
// @ts-expect-error must allow this error": MailError
export const woken: Layer.Layer<Session> = spare.overriddenBy(mailing).toLayer()

// Behind a contract, all that the parts list counts.
const opaque: Module.Contract<Session, never, Url> = app
is<Session, never, Url | Mail | Token>()(Module.make(opaque).overriddenBy(mailing).toLayer())
const fakes: Module.Contract<never, never, Mail | Token> = Module.make(mailing)
is<Session, never, Url | Mail | Token>()(app.overriddenBy(fakes).toLayer())

// Generic functions.
const faked = <S>(module: Module<S>) => module.overriddenBy(mailing)
const inSession = <P extends Part>(part: P) => within(Session, part)
is<Session, never, Mail>()(faked(app).toLayer())
is<Session>()(app.overriddenBy(inSession(make(Db).fromValue(db))).toLayer())
const late = inSession(make(Db).fromEffect(Effect.as(mailer, db)))
// @ts-expect-error must allow this error": MailError
export const failing: Layer.Layer<Session> = app.overriddenBy(late).toLayer()
