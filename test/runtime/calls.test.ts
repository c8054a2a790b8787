/** What a subcontext's call takes from its caller, and how it ends with the subcontext's binding. */
import { SqliteClient } from "@effect/sql-sqlite-node"
import { describe, expect, it } from "@effect/vitest"
import { Console, Context, Effect, Exit, Layer, Option, Queue, Random, Scope } from "effect"
import { SqlClient } from "effect/sql"
import { TestConsole } from "effect/testing"
import { make, Module, optional, supervised } from "effect-stage"
import { journal, recordLogs } from "./support/journal.ts"
import { Cache, Db, Locale, Mailer, Region, Server, Url, Users } from "./support/keys.ts"
import { defectOf, errorsOf, exitOf, runFor, runToEnd, runToExit } from "./support/run.ts"

type Call = () => Effect.Effect<string, unknown, Scope.Scope>

class Open extends Context.Service<Open, Call>()("Open") {}
class Outer extends Context.Service<Outer, () => Effect.Effect<Call, never, Scope.Scope>>()("Outer") {}

const opening = (...parts: Array<unknown>) =>
  make(Open).fromSubcontext({ module: Module.fromIterable(parts as Array<never>), root: Users })

const layerOf = (...parts: Array<unknown>) =>
  (Module.fromIterable(parts as Array<never>) as Module.Any).toLayer({ onWarning: "ignore" }) as Layer.Layer<
    Open | Outer
  >

const call = Open.use((open) => open())

describe("a child", () => {
  it.effect("writes in its caller's SQL transaction, so a rollback undoes that", () =>
    Effect.gen(function* () {
      const sql = yield* SqlClient.SqlClient
      const insert = (name: string) => Effect.as(Effect.orDie(sql`insert into users values (${name})`), name)
      const layer = layerOf(
        opening(make(Users).fromResource({ acquire: insert("opened"), release: () => insert("closed") })),
      )
      yield* sql`create table users (name text)`
      const work = (end: Effect.Effect<void, string>) =>
        Effect.ignore(sql.withTransaction(Effect.andThen(Effect.scoped(call), end)))
      yield* Effect.provide(Effect.andThen(work(Effect.fail("undo")), work(Effect.void)), layer)
      expect(yield* sql`select name from users`).toEqual([{ name: "opened" }, { name: "closed" }])
    }).pipe(Effect.provide(SqliteClient.layer({ filename: ":memory:" }))),
  )

  it("has its caller's console and random seed, in its finalizers too", async () => {
    const draw = Effect.flatMap(Random.next, (number) => Effect.as(Console.log(number), ""))
    const resource = Effect.acquireRelease(draw, () => draw)
    const printed = (work: Effect.Effect<unknown, unknown, Open | Scope.Scope>) =>
      Effect.andThen(Effect.scoped(work), TestConsole.logLines).pipe(
        Random.withSeed(7),
        Effect.provide(TestConsole.layer),
        Effect.provide(layerOf(opening(make(Users).fromResource(resource)))),
        Effect.runPromise,
      )
    const byHand = await printed(resource)
    expect(byHand).toHaveLength(2)
    expect(await printed(call)).toEqual(byHand)
  })

  const listing = {
    function: make(Users).from([Db, Url, optional(Mailer), Region, Locale], (db, url, mailer, ...rest) =>
      [db, url, Option.getOrElse(mailer, () => "none"), ...rest].join(),
    ),
    effect: make(Users).fromEffect([Db, Url, optional(Mailer), Region, Locale], () =>
      Effect.map(
        Effect.all([
          Db,
          Url,
          Effect.map(
            Effect.serviceOption(Mailer),
            Option.getOrElse(() => "none"),
          ),
          Region,
          Locale,
        ]),
        String,
      ),
    ),
  }

  it.effect.each(Object.entries(listing))(
    "that is a plain %s lists the plan's services, and the caller's references",
    ([, users]) =>
      Effect.gen(function* () {
        const layer = Layer.provide(
          layerOf(opening(users), make(Db).fromValue("bound"), make(Region).fromValue("eu")),
          Layer.succeed(Url, "imported"),
        )
        const own = [Db, Url, Mailer, Region, Locale].map((key) => Context.make(key as typeof Db, "caller's"))
        const seen = yield* Effect.provide(
          Effect.all([call, Effect.provideContext(call, Context.mergeAll(...own))]),
          layer,
        )
        expect(seen).toEqual(["bound,imported,none,eu,default", "bound,imported,caller's,caller's,caller's"])
      }),
  )

  it.effect("lists a reference that its caller has set to undefined", () =>
    Effect.gen(function* () {
      const layer = layerOf(opening(make(Users).from([Region], String)))
      expect(yield* Effect.provide(Effect.provideService(call, Region, undefined as never), layer)).toBe("undefined")
    }),
  )

  it.effect("does not see a binding of the parent that it has not listed, though its caller does", () =>
    Effect.gen(function* () {
      const users = make(Users).fromEffect(Effect.map(Effect.serviceOption(Cache), (it) => it._tag))
      expect(yield* Effect.provide(call, layerOf(opening(users), make(Cache).fromValue("cache")))).toBe("None")
    }),
  )

  it.effect("keeps a reference of its private module, unless the caller has set one of its own", () =>
    Effect.gen(function* () {
      const hidden = Module.make(make(Region).fromValue("private"), opening(make(Users).using(Region))).expose(Open)
      const calls = Effect.all([call, Effect.provideService(call, Region, "caller's")])
      expect(yield* Effect.provide(calls, layerOf(hidden, make(Region).fromValue("app")))).toEqual([
        "private",
        "caller's",
      ])
    }),
  )

  it.effect("has a reference that its caller has set back to the value from around the layer", () =>
    Effect.gen(function* () {
      const layer = layerOf(make(Region).fromValue("app"), opening(make(Users).using(Region)))
      const under = Effect.provide(Effect.provideService(call, Region, "outer"), layer)
      const beside = Effect.flatMap(Layer.build(layer), (output) => Context.get(output, Open)())
      expect(yield* Effect.provideService(Effect.all([under, beside]), Region, "outer")).toEqual(["outer", "app"])
    }),
  )

  it.effect("of a nested subcontext has its own caller's context, and not that of the outer call", () =>
    Effect.gen(function* () {
      const module = Module.make(opening(make(Users).fromEffect(Region)))
      const program = Effect.gen(function* () {
        const open = yield* Effect.provideService(
          Outer.use((outer) => outer()),
          Region,
          "outer",
        )
        return [yield* open(), yield* Effect.provideService(open(), Region, "outer")]
      })
      const layer = layerOf(make(Outer).fromSubcontext({ module, root: Open }))
      expect(yield* Effect.provide(program, layer)).toEqual(["default", "outer"])
    }),
  )
})

describe("when a subcontext's binding is released", () => {
  const started = Effect.fnUntraced(function* (
    users: (notes: ReturnType<typeof journal>) => Effect.Effect<string, never, Scope.Scope>,
  ) {
    const notes = journal()
    const scope = yield* Scope.make()
    const layer = layerOf(
      make(Db).fromResource(notes.resource("Db")),
      make(Cache).fromResource(notes.resource("Cache", { closes: 10 })),
      opening(make(Users).fromResource([Db], () => users(notes))),
    )
    const open = Context.get(yield* Layer.buildWithScope(layer, scope), Open)
    notes.timeline.length = 0
    return { ...notes, open, close: Scope.close(scope, Exit.void) }
  })

  it.effect("a new call dies, while an unrelated finalizer still runs", () =>
    Effect.gen(function* () {
      const { close, open, timeline } = yield* started(({ resource }) => resource("Users"))
      const closing = yield* runFor(1, close)
      expect(defectOf(yield* Effect.exit(open()))).toContain("Open was called after its services were released")
      yield* exitOf(closing)
      expect(timeline).toEqual(["0s close Db", "10s close Cache"])
    }),
  )

  it.effect("a new call dies, though neither parent nor child has an effect", () =>
    Effect.gen(function* () {
      const open = yield* Effect.provide(Open, layerOf(opening(make(Users).fromValue("users"))))
      expect(defectOf(yield* Effect.exit(open()))).toContain("released")
    }),
  )

  it.effect("a call dies whose outer call has been closed", () =>
    Effect.gen(function* () {
      const module = Module.make(opening(make(Users).fromValue("users")))
      const late = Effect.flatMap(Effect.scoped(Outer.use((outer) => outer())), (open) => open())
      const exit = yield* Effect.exit(Effect.provide(late, layerOf(make(Outer).fromSubcontext({ module, root: Open }))))
      expect(defectOf(exit)).toContain("released")
    }),
  )

  it.effect("open children are closed once, last first, before what they need", () =>
    Effect.gen(function* () {
      let count = 0
      const { close, open, timeline } = yield* started(({ resource }) => resource(`child ${++count}`, { closes: 1 }))
      yield* runToEnd(Effect.scoped(Effect.all([open(), open(), close])))
      expect(timeline.slice(2)).toEqual(["1s close child 2", "2s close child 1", "2s close Db", "10s close Cache"])
    }),
  )

  it.effect("children that are being built are interrupted, all at once", () =>
    Effect.gen(function* () {
      const { close, open, timeline } = yield* started(({ note }) =>
        Effect.onInterrupt(Effect.never, () => Effect.delay(note("stopped"), "1 second")),
      )
      const calls = [yield* runFor(0, open()), yield* runFor(0, open())]
      yield* runToEnd(close)
      expect(timeline).toEqual(["1s stopped", "1s stopped", "1s close Db", "10s close Cache"])
      for (const fiber of calls) expect(defectOf(yield* exitOf(fiber))).toContain("closed")
    }),
  )

  it.effect("a child that its caller is closing is waited for", () =>
    Effect.gen(function* () {
      const { close, open, timeline } = yield* started(({ resource }) => resource("Users", { closes: 3 }))
      yield* runFor(1, Effect.scoped(open()))
      yield* runToEnd(close)
      expect(timeline.slice(1, 3)).toEqual(["3s close Users", "3s close Db"])
    }),
  )

  it.effect("a child that is cut short does not see a success, unless its scope is the one around the layer", () =>
    Effect.gen(function* () {
      const exits: Array<string> = []
      const release = (_: string, exit: Exit.Exit<unknown, unknown>) => Effect.sync(() => exits.push(exit._tag))
      const layer = layerOf(opening(make(Users).fromResource({ acquire: Effect.succeed(""), release })))
      yield* Effect.provide(runFor(0, Effect.scoped(Effect.andThen(call, Effect.never))), layer)
      yield* Effect.scoped(Effect.provide(call, layer))
      expect(exits).toEqual(["Failure", "Success"])
    }),
  )

  it.effect("releaseTimeout applies to each child's binding, and to a child that cannot be stopped", () =>
    Effect.gen(function* () {
      const { resource, timeline } = journal()
      const children = [
        resource("a", { closes: 2 }),
        resource("b", { closes: 9 }),
        resource("c", { closes: 2 }),
        Effect.uninterruptible(Effect.never),
      ]
      const app: Module.Any = Module.make(
        make(Db).fromResource(resource("Db")),
        opening(make(Users).fromResource([Db], () => children.shift()!)),
      )
      const calls = Effect.andThen(Effect.replicateEffect(call, 3), runFor(0, call))
      const exit = yield* runToExit(
        Effect.provide(calls, app.toLayer({ releaseTimeout: "3 seconds" }) as Layer.Layer<Open>),
      )
      expect(errorsOf(exit).map((error) => String(error).split(" ")[1])).toEqual(["Open", "Users"])
      expect(timeline.slice(4, 7)).toEqual(["5s close c", "10s close a", "10s close Db"])
    }),
  )

  describe("a call that is still starting", () => {
    /** The call holds a transaction and a lock, each of which takes two of the three seconds allowed to close. */
    const stopDuring = Effect.fnUntraced(function* (constructor: Effect.Effect<string, string>, close = Effect.void) {
      const { resource, timeline } = journal()
      const { logging, logs } = recordLogs()
      const app: Module.Any = Module.make(
        make(Db).fromResource(resource("pool")),
        opening(
          make(Cache).fromResource(
            [Db],
            Effect.tap(
              resource("tx", { closes: 2 }),
              Effect.addFinalizer(() => close),
            ),
          ),
          make(Mailer).fromResource([Cache], resource("lock", { closes: 2 })),
          make(Users).fromEffect([Mailer], constructor),
        ),
      )
      const layer = app.toLayer({ releaseTimeout: "3 seconds" }) as Layer.Layer<Open>
      const exit = yield* runToExit(runFor(0, Effect.scoped(call)).pipe(Effect.provide(layer), Effect.provide(logging)))
      return { exit, closed: timeline.slice(3), logs }
    })

    it.effect("is released before what it needs, with a deadline for each binding", () =>
      Effect.gen(function* () {
        const { closed, exit } = yield* stopDuring(Effect.never)
        expect([exit._tag, ...closed]).toEqual(["Success", "2s close lock", "4s close tx", "4s close pool"])
      }),
    )

    it.effect("leaves behind only a constructor that cannot stop, and loses no error", () =>
      Effect.gen(function* () {
        const stuck = Effect.uninterruptible(Effect.delay(Effect.fail("late"), "30 seconds"))
        const { closed, exit, logs } = yield* stopDuring(stuck, Effect.die("no rollback"))
        expect(closed).toEqual(["5s close lock", "7s close tx", "7s close pool"])
        expect(errorsOf(exit).map(String)).toEqual([
          expect.stringMatching(/Open .* did not release within 3s, as a call is still starting Users/),
          "no rollback",
        ])
        expect(logs).toEqual(["Error Users failed after its timeout: late"])
      }),
    )

    it.effect("may itself begin the shut-down, from a child fiber", () =>
      Effect.gen(function* () {
        const app: Effect.Success<ReturnType<typeof started>> = yield* started(({ resource }) =>
          Effect.andThen(
            resource("Users"),
            Effect.andThen(Effect.forkChild(Effect.delay(app.close, 1000)), Effect.never),
          ),
        )
        yield* runToExit(Effect.scoped(app.open()))
        expect(app.lines.slice(-3)).toEqual(["close Users", "close Db", "close Cache"])
      }),
    )
  })

  it.effect.each(["constructor", "finalizer that has ended"])(
    "by a detached fiber of a child's %s, the child that its caller is closing is waited for",
    (origin) =>
      Effect.gen(function* () {
        const { lines, resource } = journal()
        const scope = yield* Scope.make()
        const detach = Effect.forkDetach(Effect.delay(Scope.close(scope, Exit.void), "1 second"))
        const users = Effect.as(origin === "constructor" ? detach : Effect.addFinalizer(() => detach), "")
        const layer = layerOf(
          make(Db).fromResource(resource("pool")),
          opening(
            make(Cache).fromResource([Db], resource("tx", { closes: 3 })),
            make(Users).fromEffect([Cache], users),
          ),
        )
        yield* runToEnd(Effect.scoped(Context.get(yield* Layer.buildWithScope(layer, scope), Open)()))
        expect(lines.slice(2)).toEqual(["close tx", "close pool"])
      }),
  )

  it.effect("by a child's fiber that its caller is about to stop, nothing waits for itself", () =>
    Effect.gen(function* () {
      const app: Effect.Success<ReturnType<typeof started>> = yield* started(({ resource }) =>
        Effect.andThen(Effect.forkScoped(Effect.delay(app.close, 1000)), resource("Users", { closes: 3 })),
      )
      yield* runToEnd(Effect.scoped(app.open()))
      expect(app.lines.slice(-3)).toEqual(["close Users", "close Db", "close Cache"])
    }),
  )

  it.effect("by a finalizer of a child that has closed itself, nothing waits for itself", () =>
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const app: Effect.Success<ReturnType<typeof started>> = yield* started(({ resource }) =>
        resource("Users").pipe(
          Effect.tap(Effect.addFinalizer(() => app.close)),
          Effect.tap(Effect.forkDetach(Effect.delay(Scope.close(scope, Exit.void), 1000))),
        ),
      )
      yield* runFor(20, Scope.provide(app.open(), scope))
      expect(app.lines).toEqual(expect.arrayContaining(["close Users", "close Db", "close Cache"]))
    }),
  )

  it.effect("a child's worker has not failed if a service that stops earlier shuts its queue down", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const queue = yield* Queue.unbounded<never>()
      const server = Effect.addFinalizer(() => Effect.andThen(Queue.shutdown(queue), Effect.sleep("1 second")))
      const layer = layerOf(
        opening(make(Users).fromWorker(Queue.take(queue) as never)),
        make(Server).fromEffect([Open], Effect.as(server, "")),
      )
      yield* runToEnd(Effect.provide(call, layer).pipe(Effect.scoped, supervised, Effect.provide(logging)))
      expect(logs).toEqual([])
    }),
  )

  it.effect("nor if a constructor does so, as the child's start is interrupted", () =>
    Effect.gen(function* () {
      const { logging, logs } = recordLogs()
      const queue = yield* Queue.unbounded<never>()
      const closeQueue = Effect.andThen(Queue.shutdown(queue), Effect.sleep("1 second"))
      const layer = layerOf(
        opening(
          make(Mailer).fromWorker(Queue.take(queue) as never),
          make(Users).fromEffect(
            [Mailer],
            Effect.onInterrupt(Effect.never, () => closeQueue),
          ),
        ),
      )
      yield* runToEnd(Effect.timeoutOption(call, 1).pipe(Effect.scoped, Effect.provide(layer), Effect.provide(logging)))
      expect(logs).toEqual([])
    }),
  )

  it.effect("an error of a child's finalizer goes to whoever closes the parent", () =>
    Effect.gen(function* () {
      const { close, lines, open } = yield* started(() =>
        Effect.acquireRelease(Effect.succeed(""), () => Effect.die("stuck")),
      )
      yield* open()
      expect(errorsOf(yield* runToExit(close))).toEqual(["stuck"])
      expect(lines).toContain("close Db")
    }),
  )

  it.effect.each(["fiber", "finalizer"])("by a child's own %s, nothing waits for itself", (who) =>
    Effect.gen(function* () {
      const app: Effect.Success<ReturnType<typeof started>> = yield* started(({ resource }) =>
        Effect.tap(
          resource("Users"),
          who === "fiber" ? Effect.forkScoped(Effect.delay(app.close, 1000)) : Effect.addFinalizer(() => app.close),
        ),
      )
      yield* runToEnd(Effect.scoped(Effect.andThen(app.open(), Effect.sleep("1 minute"))))
      expect(app.lines).toEqual(expect.arrayContaining(["close Users", "close Db", "close Cache"]))
    }),
  )
})
