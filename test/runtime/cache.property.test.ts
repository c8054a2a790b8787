/** A cached subcontext under random calls, failures and passing time, with its fibers run in a random order. */
import { assert, it } from "@effect/vitest"
import { Cause, Clock, Context, Duration, Effect, Exit, type Fiber, Latch, Layer, Logger, Scope } from "effect"
import { make, Module, supervised } from "effect-stage"
import { type Random, seeded, seeds } from "../support/random.ts"
import { Db, Url } from "./support/keys.ts"
import { simulation } from "./support/simulation.ts"

interface Child {
  readonly id: string
  readonly breaks: Latch.Latch
  state: "open" | "closing" | "closed"
  holders: number
  lastUse: number
  /** It is "broken" once the fibers have come to rest after its worker was told to fail. */
  worker: "fine" | "failing" | "broken"
  hasFailed: boolean
}

class Session extends Context.Service<Session, Child>()("Session") {}
class Root extends Context.Service<Root, Child>()("Root") {}
class Poll extends Context.Service<Poll, void>()("Poll") {}
class Open extends Context.Service<Open, (id: string) => Effect.Effect<Child, Error, Scope.Scope>>()("Open") {}

/** Time passes only when `advance` says so. */
const manualClock = (later: (task: () => void) => void) => {
  const timers = new Map<() => void, number>()
  const clock = {
    now: 0,
    timers,
    advance: (millis: number) => {
      clock.now += millis
      for (const [wake, at] of timers) if (at <= clock.now && timers.delete(wake)) later(wake)
    },
    service: Object.assign(Object.create(Clock.Clock.defaultValue()), {
      currentTimeMillisUnsafe: () => clock.now,
      sleep: (time: Duration.Duration) => {
        const at = clock.now + Duration.toMillis(time)
        return Effect.callback<void>((resume) => {
          const wake = () => resume(Effect.void)
          if (at <= clock.now) return wake()
          timers.set(wake, at)
          return Effect.sync(() => timers.delete(wake))
        })
      },
    }) as Clock.Clock,
  }
  return clock
}

const runTrial = (random: Random): number => {
  const { fork, later, runToRest } = simulation(random)
  const clock = manualClock(later)
  const cache = { idle: random.pick([0, 3, 10]), capacity: random.pick([1, 2, Infinity]) }
  const children: Array<Child> = []
  const broken: Array<string> = []
  const law = (holds: boolean, name: string) => holds || broken.push(name)
  const [raised, reported] = [new Map<unknown, Child>(), new Set<unknown>()]
  const report = ({ reasons }: Cause.Cause<unknown>) =>
    reasons.forEach((it) => Cause.isInterruptReason(it) || reported.add(Cause.squash(Cause.fromReasons([it]))))
  const raise = (child: Child, what: string) => {
    const error = new Error(`${child.id} ${what}`)
    raised.set(error, child)
    return error
  }
  const pause = Effect.suspend(() => (random.chance(0.5) ? Effect.yieldNow : Effect.void))
  const unclosed = () => children.filter((it) => it.state !== "closed")
  let isStopping = false

  const acquire = (id: string) =>
    Effect.sync(() => {
      law(!unclosed().some((it) => it.id === id && it.worker === "fine"), "a tenant has one sound child at a time")
      const breaks = Latch.makeUnsafe()
      const child: Child = {
        id,
        breaks,
        state: "open",
        holders: 0,
        lastUse: -Infinity,
        worker: "fine",
        hasFailed: false,
      }
      children.push(child)
      return child
    })
  const release = Effect.fnUntraced(function* (child: Child) {
    law(child.state === "open", "a child is closed once")
    law(child.holders === 0 || isStopping, "a held child is not closed")
    const hasReason = isStopping || child.hasFailed || child.worker !== "fine" || cache.capacity < Infinity
    law(hasReason || clock.now >= child.lastUse + cache.idle, "a child is kept for the idle time")
    child.state = "closing"
    yield* pause
    child.state = "closed"
    if (random.chance(0.1)) yield* Effect.die(raise(child, "did not close"))
  })
  const failing = (child: Child, what: string) => Effect.uninterruptible(Effect.failSync(() => raise(child, what)))
  const module = Module.make(
    make(Session).fromResource([Url, Db], (id) => Effect.acquireRelease(Effect.andThen(pause, acquire(id)), release)),
    make(Poll).fromWorker([Session], (child) => Effect.andThen(child.breaks.await, failing(child, "lost its worker"))),
    make(Root).fromEffect([Session, Poll], (child) => {
      child.hasFailed = random.chance(0.2)
      return Effect.andThen(pause, child.hasFailed ? failing(child, "did not start") : Effect.succeed(child))
    }),
  )
  const closePool = Effect.sync(() => law(unclosed().length === 0, "children are closed before what they need"))
  const app = Module.make(
    make(Db).fromResource({ acquire: Effect.succeed(""), release: () => closePool }),
    make(Open).fromSubcontext({ module, locals: [Url], root: Root, cache }),
  )

  let open!: Open["Service"]
  const stop = Latch.makeUnsafe()
  const main = fork(
    Effect.andThen(
      Open.useSync((it) => (open = it)),
      stop.await,
    ).pipe(
      Effect.provide(app.toLayer()),
      supervised,
      Effect.provide([
        Logger.layer([Logger.make(({ cause }) => report(cause))]),
        Layer.succeed(Clock.Clock, clock.service),
      ]),
    ),
  )
  main.addObserver((exit) => Exit.isFailure(exit) && report(exit.cause))
  runToRest()

  const callers: Array<{ readonly fiber: Fiber.Fiber<unknown, unknown>; readonly letGo: Latch.Latch }> = []
  const lastCall = new Map<string, number>()
  let waiting = 0
  const call = (id: string, letGo: Latch.Latch) => {
    lastCall.set(id, clock.now)
    const unfit = new Set(children.filter((it) => it.state !== "open" || it.worker === "broken"))
    const noted = (exit: Exit.Exit<Child, Error>) => {
      waiting--
      if (Exit.isSuccess(exit)) return
      report(exit.cause)
      const failed = raised.get(Cause.squash(exit.cause))
      law(failed ? !unfit.has(failed) : isStopping || Exit.hasInterrupts(exit), "a failed start is not replayed")
    }
    const use = (child: Child) =>
      Effect.acquireUseRelease(
        Effect.sync(() => {
          law(child.id === id, "a call gets its own tenant")
          law(!unfit.has(child) && (child.state === "open" || isStopping), "a call gets a sound child")
          child.holders++
        }),
        () => letGo.await,
        () => Effect.sync(() => (child.holders--, (child.lastUse = clock.now))),
      )
    const opened = Effect.acquireUseRelease(
      Effect.sync(() => waiting++),
      () => open(id),
      (_, exit) => Effect.sync(() => noted(exit)),
    )
    return Effect.scoped(Effect.flatMap(opened, use))
  }
  const newCall = () => {
    const letGo = Latch.makeUnsafe(random.chance(0.6))
    callers.push({ fiber: fork(call(random.pick(["a", "a", "b", "c", "d"]), letGo)), letGo })
  }
  const recent = () => random.pick(callers.slice(-4)) as (typeof callers)[number] | undefined
  const breakWorker = () => {
    const child: Child | undefined = random.pick(unclosed())
    if (child?.worker === "fine") child.worker = "failing"
    child?.breaks.openUnsafe()
  }
  const actions = [
    newCall,
    newCall,
    newCall,
    () => recent()?.letGo.openUnsafe(),
    () => recent()?.fiber.interruptUnsafe(),
    breakWorker,
  ]
  const round = (...more: Array<() => void>) => {
    clock.advance(random.int(4))
    for (const action of [...Array.from({ length: random.int(7) }, () => random.pick(actions)), ...more]) later(action)
    runToRest()
    law(waiting === 0, "no call hangs")
  }

  for (let rounds = random.int(12); rounds > 0; rounds--) {
    round()
    const idle = unclosed().filter((it) => it.holders === 0)
    // A caller that is interrupted has held a child without our seeing it, so each call counts as a use.
    const isFresh = (it: Child) => clock.now < Math.max(it.lastUse, lastCall.get(it.id)!) + cache.idle
    for (const child of children) if (child.worker === "failing") child.worker = "broken"
    law(
      idle.every((it) => it.worker === "fine" && !it.hasFailed),
      "a broken or failed child is not kept",
    )
    law(idle.length === 0 || unclosed().length <= cache.capacity, "no idle child is kept past the capacity")
    law(idle.every(isFresh), "no child is kept past the idle time")
    law(main.pollUnsafe() === undefined, "the app goes on")
  }
  round(() => ((isStopping = true), stop.openUnsafe()))
  round()
  for (const { letGo } of callers) letGo.openUnsafe()
  runToRest()
  law(
    [main, ...callers.map(({ fiber }) => fiber)].every((it) => it.pollUnsafe()),
    "nothing hangs",
  )
  law(unclosed().length === 0 && clock.timers.size === 0, "no child or timer is left")
  law(
    [...raised.keys()].every((it) => reported.has(it)),
    "no error is lost",
  )
  assert.strictEqual([...new Set(broken)].join("; "), "")
  return children.length
}

it("the laws of a cached subcontext hold", () => {
  let built = 0
  for (const seed of seeds(500)) {
    try {
      built += runTrial(seeded(seed))
    } catch (cause) {
      throw new Error(`Broken with PROPERTY_SEED=${seed}: ${String(cause)}`, { cause })
    }
  }
  assert.isAbove(built, 0)
})
