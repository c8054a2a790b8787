/** Compiled, and never run. The text after each `@ts-expect-error` is part of the compiler's message. */
import { Context, Effect, Layer, Schema } from "effect"
import { bootstrap, type Choice, make, Mode, Module, optional, Repo } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { TestClock } from "effect/testing"

export class Url extends Context.Service<Url, string>()("Url") {}
export class Db extends Context.Service<Db, { readonly rows: number }>()("Db") {}
export class Users extends Context.Service<Users, { readonly count: number }>()("Users") {}
export class Mail extends Context.Service<Mail, { readonly sent: number }>()("Mail") {}

type Exactly<X, Y> = 0 extends 1 & Y ? never : [X, Y] extends [Y, X] ? unknown : never
declare const is: <X>() => <Y>(value: Y & Exactly<X, Y>) => Effect.Effect<void>
const pass = () => Effect.void

const app = Module.make(
  make(Db).fromValue({ rows: 0 }).tagged(Repo.Dummy),
  make(Db)
    .from([Url], () => ({ rows: 1 }))
    .tagged(Repo.Prod),
  make(Users).from([Db, optional(Mail)], (db) => ({ count: db.rows })),
)

export const dummy = fixture(app, { activation: [Repo.Dummy], shared: [Db] })

dummy("arguments", { concurrent: true }, (it) => {
  it("plain", ({ expect }) => expect(1).toBe(1))
  it.effect("in order", [Users, Db], (users, db, context) =>
    Effect.all([is<Users["Service"]>()(users), is<Db["Service"]>()(db), is<string>()(context.task.name)]),
  )
  it.live("without a list", ({ task }) => is<string>()(task.name), 1000)
  it.effect(
    "fn",
    [Users],
    Effect.fn(function* (users) {
      yield* is<number>()(users.count)
    }),
    { retry: 1 },
  )
  it.effect.each([1, 2])("each", [Db], (n, db) => Effect.andThen(is<number>()(n), is<number>()(db.rows)))
  it.effect.each(["a"])("each without a list", (text) => is<string>()(text))
  it.effect.prop("prop", { s: Schema.String }, [Db], ({ s }, db) =>
    Effect.andThen(is<string>()(s), is<number>()(db.rows)),
  )
  // @ts-expect-error 'users' and
  it.effect("wrong argument", [Users], (users: string) => Effect.succeed(users))
  // @ts-expect-error Promise<void>
  it.effect("no effect", [Users], async () => {})
})

dummy("the context", (it) => {
  it.effect("listed", [Users], () =>
    Effect.gen(function* () {
      yield* Effect.addFinalizer(pass)
      yield* TestClock.adjust(1)
      return yield* Effect.fail(yield* Users)
    }),
  )
  // @ts-expect-error missing from the test's list": Db;
  it.effect("shared, but not listed", [Users], () => Effect.andThen(Users, Db))
  // @ts-expect-error missing from the test's list": Users;
  it.effect("no list", () => Effect.asVoid(Users))
})

dummy("what nothing provides", (it) => {
  // @ts-expect-error nothing provides": Mail;
  it.effect("a root", [Users, Mail], pass)
  // @ts-expect-error nothing provides": Mail;
  it.live.skip("a root", [Mail], pass)
  // @ts-expect-error nothing provides": Mail;
  it.effect.each([1])("a root", [Mail], pass)
  // @ts-expect-error nothing provides": Mail;
  it.effect.prop("a root", [Schema.Int], [Mail], pass)
})

fixture(app, { activations: [[Repo.Dummy], [Repo.Prod, Mode.Test]] })("under each activation", (it) => {
  it.effect("reaches nothing", [], pass)
  // @ts-expect-error nothing provides": Url;
  it.effect("under one of them", [Users], pass)

  it.overriddenBy(make(Url).fromValue("url"))("mended", (it) => {
    it.effect("passes", [Users, Url], pass)
    it.overriddenBy(make(Url).from([Mail], () => "url"))("broken again", (it) => {
      // @ts-expect-error nothing provides": Mail;
      it.effect("fails", [Users], pass)
    })
  })
  it.overriddenBy(make(Db).fromValue({ rows: 2 }))("no longer needed", (it) => it.effect("passes", [Users], pass))
  it.overriddenBy(make(Url).fromValue("url").tagged(Repo.Dummy))("mended under the other", (it) => {
    // @ts-expect-error nothing provides": Url;
    it.effect("fails", [Users], pass)
  })
  // @ts-expect-error a part picked by a condition
  it.overriddenBy(Math.random() > 0.5 ? make(Url).fromValue("url") : make(Mail).fromValue({ sent: 0 }))
})

declare const chosen: ReadonlyArray<Choice<"Repo", "Prod" | "Dummy">>

fixture(app, { activations: [chosen] })("known only at run time", (it) => {
  // @ts-expect-error nothing provides": Url;
  it.effect("fails", [Users], pass)
})

fixture(app, { activation: [Repo.Dummy], forced: [Db] })("forced", (it) => {
  it.effect("is in the context", [Users], () => Effect.andThen(Users, Db))
  it.effect("without a list too", () => Effect.asVoid(Db))
})

fixture(app, { activation: [Repo.Prod], forced: [Db] })("forced, and not provided", (it) => {
  // @ts-expect-error nothing provides": Url;
  it.effect("fails", pass)
})

fixture(Module.make(bootstrap(Layer.succeed(Url, "url"))))("the bootstrap", (it) => {
  it.effect("is in the context", () => Effect.asVoid(Url))
})

const hiding = Module.make(
  make(Url).fromValue("url"),
  make(Db).from([Url], () => ({ rows: 0 })),
).expose(Db)

fixture(hiding)("a private module", (it) => {
  it.effect("exposed", [Db], pass)
  // @ts-expect-error nothing provides": Url;
  it.effect("private", [Url], pass)
})

const uneven = Module.make(
  make(Url).fromValue("url").confined(),
  make(Mail).fromValue({ sent: 0 }).tagged(Mode.Test),
  make(Db)
    .from([Users], () => ({ rows: 0 }))
    .confined(),
)

fixture(uneven, { activations: [[Mode.Test], [Mode.Prod]] })("a module that needs nothing as a whole", (it) => {
  it.effect("confined", [Url], () => Effect.asVoid(Url))
  // @ts-expect-error nothing provides": Mail;
  it.effect("bound under one activation", [Mail], pass)
  // @ts-expect-error nothing provides": Users;
  it.effect("confined, with a need", [Db], pass)
})

declare const stated: Module.Contract<Users, never, Db>

fixture(stated)("a contract", (it) => {
  // @ts-expect-error nothing provides": Db;
  it.effect("fails", [Users], pass)
  it.overriddenBy(make(Db).fromValue({ rows: 0 }))("mended", (it) => it.effect("passes", [Users], pass))
})

// @ts-expect-error unknown option": "share";
fixture(app, { activation: [Repo.Dummy], share: [Db] })
// @ts-expect-error "ignore"
fixture(app, { onUnavailable: "ignore" })

const empty = Module.make()
fixture(empty, { sharedIn: "file", acquireTimeout: "1 minute", releaseTimeout: 500, onWarning: "fail" })
fixture(empty, { onWarning: ({ kind }) => (kind === "SharedPrivateKey" ? "ignore" : "log") })
// @ts-expect-error Type '"run"' is not assignable
fixture(empty, { sharedIn: "run" })
// @ts-expect-error Type '"soon"' is not assignable
fixture(empty, { releaseTimeout: "soon" })
// @ts-expect-error Type '"warn"' is not assignable
fixture(empty, { onWarning: "warn" })
