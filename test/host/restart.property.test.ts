/** Random apps are restarted, reloaded and updated, with each kind of fault at each step, and fibers in a random order. */
import { assert, describe, it } from "@effect/vitest"
import { Effect, Exit, type Fiber } from "effect"
import type { RestartError } from "effect-stage/host"
import { type Random, seeded, seeds } from "../support/random.ts"
import { dependentsIn, edited, keyOf, liveIn, type Node, randomNodes } from "./support/randomApp.ts"
import { type Moment, startTrial } from "./support/trial.ts"

const nodeOf = (step: string) => /^N\d+/.exec(step)![0]

/** An app under test, and what the model says it runs. */
const openApp = (seed: number) => {
  const random = seeded(seed)
  const first = randomNodes(random)
  const forced = first.map((it) => it.name).filter((_, at) => at === first.length - 1 || random.chance(0.5))
  const env: Record<string, string> = {}
  const trial = startTrial(seeded(-seed), first, forced, env)
  const model = { nodes: first as ReadonlyArray<Node>, version: 0 }

  /** A request, and the nodes that it must start. */
  const nextChange = (random: Random) => {
    const { nodes } = model
    const live = liveIn(nodes, forced)
    const version = ++model.version
    const settings = nodes.filter((it) => it.kind === "setting" && live.has(it.name))
    const kind = random.pick(settings.length > 0 ? ["restart", "reload", "update"] : ["restart", "update"])
    const startedBy = (next: ReadonlyArray<Node>, changed: Array<string>) => {
      const reached = dependentsIn(next, changed)
      return [...liveIn(next, forced)].filter((name) => reached.has(name) || !live.has(name))
    }
    if (kind === "update") {
      const next = edited(random, nodes, version)
      const changed = next.filter((node, at) => node !== nodes[at]).map((it) => it.name)
      return {
        request: trial.host.update(trial.wire(next)),
        nodes: next,
        expected: startedBy(next, changed),
        undo: () => {},
      }
    }
    const name = kind === "reload" ? random.pick(settings).name : random.pick([...live])
    const before = { ...env }
    if (kind === "reload") env[name] = `value ${version}`
    const request = kind === "reload" ? trial.host.reload : trial.host.restart(keyOf(nodes, name))
    return { request, nodes, expected: startedBy(nodes, [name]), undo: () => void (env[name] = before[name]) }
  }

  const fresh = () => startTrial(seeded(seed), model.nodes, forced, env).graph()

  const isUp = () => Effect.runSync(trial.run(trial.host.health)).up

  const end = () => {
    trial.fault = undefined
    assert.deepStrictEqual(trial.run(trial.close), Exit.void)
    assert.deepStrictEqual(trial.graph(), [], "all is released")
    assert.deepStrictEqual(trial.broken, [])
  }
  return { end, fresh, isUp, model, nextChange, random, trial }
}

type App = ReturnType<typeof openApp>
type Change = ReturnType<App["nextChange"]>

/** Settings and subcontexts have no constructor of the test's, and a child starts with its caller. */
const constructed = ({ nodes }: Change, names: Array<string>) =>
  names.filter((name) => !["setting", "subcontext"].includes(nodes.find((it) => it.name === name)!.kind)).sort()

const succeeds = (app: App, change: Change) => {
  const { model, trial } = app
  trial.started.length = 0
  const exit = trial.run(change.request)
  assert.isTrue(Exit.isSuccess(exit), String(exit))
  model.nodes = change.nodes
  const steps = trial.started.filter((it) => !it.includes(" for "))
  assert.strictEqual(new Set(steps).size, steps.length, "no step starts twice")
  assert.deepStrictEqual(
    [...new Set(steps.map(nodeOf))].sort(),
    constructed(change, change.expected),
    "just the dependents start",
  )
  assert.deepStrictEqual(trial.graph(), app.fresh(), "the graph is that of a fresh start")
  assert.isTrue(app.isUp())
}

const reasonOf = (exit: Exit.Exit<unknown, RestartError>) => Effect.runSync(Effect.flip(exit)).reason

const forSeeds = (count: number, body: (seed: number) => void) => {
  for (const seed of seeds(count)) {
    try {
      body(seed)
    } catch (cause) {
      throw new Error(`Broken with PROPERTY_SEED=${seed}`, { cause })
    }
  }
}

/** Runs `body` on an app of its own for each moment of a change that follows a few others. It fails if no seed has one. */
const atEach = (
  count: number,
  moments: ReadonlyArray<Moment>,
  body: (app: App, change: Change, strike: (effect: Effect.Effect<unknown, unknown>) => void) => void,
) => {
  let runs = 0
  forSeeds(count, (seed) => {
    const prepare = () => {
      const app = openApp(seed)
      for (let left = app.random.int(3); left > 0; left--) succeeds(app, app.nextChange(app.random))
      return [app, app.nextChange(app.random)] as const
    }
    const [rehearsal, change] = prepare()
    const points: Array<readonly [Moment, string]> = []
    rehearsal.trial.fault = (...point) => void points.push(point)
    rehearsal.trial.run(change.request)
    for (const [moment, step] of points.filter(([it]) => moments.includes(it))) {
      const [app, change] = prepare()
      body(app, change, (effect) => {
        app.trial.fault = (...point) =>
          point[0] === moment && point[1] === step ? ((app.trial.fault = undefined), effect) : undefined
      })
      app.end()
      runs++
    }
  })
  if (process.env.PROPERTY_SEED === undefined) assert.isAbove(runs, count)
}

describe("a restart, a reload or an update", () => {
  it("starts just the dependents, and leaves the graph of a fresh start", () =>
    forSeeds(150, (seed) => {
      const app = openApp(seed)
      for (let left = 5; left > 0; left--) succeeds(app, app.nextChange(app.random))
      app.end()
    }))

  it.each([
    ["fails", Effect.fail("refused")],
    ["dies", Effect.die("bug")],
    ["interrupts itself", Effect.interrupt],
    ["hangs", Effect.never],
  ])("brings the old graph back when any one step %s", (_, failure) =>
    atEach(20, ["starts"], (app, change, strike) => {
      const old = app.trial.graph()
      strike(failure)
      assert.strictEqual(reasonOf(app.trial.run(change.request)), "start")
      assert.deepStrictEqual(app.trial.graph(), old)
      assert.isTrue(app.isUp())
      change.undo()
      succeeds(app, app.nextChange(app.random))
    }),
  )

  it("is down if the old cannot start either, until a later one mends it", () =>
    atEach(20, ["starts"], (app, change, strike) => {
      const { trial } = app
      const old = trial.graph()
      let hasFailedAgain = false
      // The step that is struck holds a resource. Each start after a release is therefore one of the old graph.
      const failOld = Effect.suspend(() => ((hasFailedAgain = true), Effect.fail("still refused")))
      const afterRelease = () => void (trial.fault = (moment) => (moment === "starts" ? failOld : undefined))
      const arm = () => (trial.fault = (moment) => (moment === "is released" ? afterRelease() : undefined))
      strike(Effect.andThen(Effect.sync(arm), Effect.fail("refused")))
      assert.strictEqual(reasonOf(trial.run(change.request)), "start")
      assert.strictEqual(app.isUp(), !hasFailedAgain)
      trial.fault = undefined
      change.undo()
      assert.isTrue(Exit.isSuccess(trial.run(trial.host.reload)))
      assert.deepStrictEqual(trial.graph(), old)
      assert.isTrue(app.isUp())
    }))

  it("is finished although its caller is interrupted at any step", () =>
    atEach(20, ["starts", "is released"], (app, change, strike) => {
      const { model, trial } = app
      let caller: Fiber.Fiber<unknown, unknown> | undefined
      strike(Effect.sync(() => caller?.interruptUnsafe()))
      caller = trial.fork(change.request)
      trial.settle()
      model.nodes = change.nodes
      assert.deepStrictEqual(trial.graph(), app.fresh())
    }))

  it("starts nothing more, and releases all, when the app is shut down at any step", () =>
    atEach(30, ["starts", "is released"], ({ trial }, change, strike) => {
      let closing: Fiber.Fiber<unknown> | undefined
      const watch = Effect.andThen(
        trial.host.whenStopping,
        Effect.map(trial.host.status, ({ steps }) => steps),
      )
      const watching = trial.fork(watch)
      strike(Effect.sync(() => (closing = trial.fork(trial.close))))
      const exit = trial.run(change.request)
      if (Exit.isFailure(exit)) assert.strictEqual(reasonOf(exit), "stopping")
      assert.deepStrictEqual(closing?.pollUnsafe(), Exit.void)
      assert.deepStrictEqual(trial.graph(), [])
      const starts = (steps: ReadonlyArray<{ starts: number }>) => steps.reduce((sum, it) => sum + it.starts, 0)
      const last = Effect.runSync(trial.host.status).steps
      assert.strictEqual(starts(last), starts(Effect.runSync(watching.pollUnsafe()!)))
    }))
})
