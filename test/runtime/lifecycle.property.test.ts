/** The builder on random graphs, with each kind of fault at each step, and its fibers run in a random order. */
import { assert, describe, it } from "@effect/vitest"
import { Cause, Context, Exit } from "effect"
import type { BuildOptions } from "effect-stage"
import { type Random, seeded, seeds } from "../support/random.ts"
import { addLoops, isEarly, keyOf, type Node, randomGraph, type Step, valueOf } from "./support/randomGraph.ts"
import { type Fault, faultKinds, type Moment, runTrial, type Trial } from "./support/trial.ts"

interface Case extends Trial {
  readonly nodes: ReadonlyArray<Node>
  readonly steps: ReadonlyArray<Step>
  readonly faults: ReadonlyArray<Fault>
  readonly concurrency: BuildOptions["concurrency"]
}

const stepsAt = ({ history }: Trial, moment: Moment) => history.flatMap(([at, step]) => (at === moment ? [step!] : []))

const timeOf = ({ history }: Trial, moment: Trial["history"][number][0], step?: Step) => {
  const index = history.findIndex(([at, other]) => at === moment && other === step)
  return index < 0 ? undefined : index
}

const byNumber = (a: number, b: number) => a - b

const names = (steps: ReadonlyArray<Step>) => steps.map((step) => step.name)

/** What a step lists, and the bootstrap parts that it sees: each in turn, with what it needs, comes before the rest. */
const prerequisites = ({ nodes }: Case, step: Step) => {
  const before = new Set(step.needs)
  for (const parts of nodes.filter(isEarly).map((node) => node.steps)) {
    if (parts.some((part) => part === step || part.reaches.has(step))) break
    for (const part of parts) for (const it of [part, ...part.reaches]) before.add(it)
  }
  return before
}

const peak = ({ history }: Trial, up: Moment, down: Moment) => {
  let now = 0
  return Math.max(0, ...history.map(([at, step]) => (step?.isPlain ? now : (now += +(at === up) - +(at === down)))))
}

const reasonsOf = ({ fibers }: Trial) =>
  fibers.flatMap((fiber) => {
    const exit = fiber.pollUnsafe()!
    return Exit.isFailure(exit) ? exit.cause.reasons : []
  })

type Laws = Record<string, (run: Case) => void>

const always: Laws = {
  "nothing hangs": (run) => {
    for (const fiber of run.fibers) assert.isDefined(fiber.pollUnsafe())
    assert.sameMembers(names(stepsAt(run, "stop")), names(stepsAt(run, "start")))
  },

  "a step starts at most once, with the services that it lists": (run) => {
    const started = stepsAt(run, "start")
    assert.strictEqual(new Set(started).size, started.length)
    for (const [node, services] of run.received) assert.deepStrictEqual(services, node.deps.map(valueOf))
  },

  "a step starts only when all that it needs is ready": (run) => {
    for (const step of stepsAt(run, "start")) {
      for (const need of prerequisites(run, step)) {
        assert.isBelow(timeOf(run, "ready", need) ?? Infinity, timeOf(run, "start", step)!, step.name)
      }
    }
  },

  "each acquire has one release": (run) => {
    assert.deepStrictEqual(names(stepsAt(run, "released")).sort(), names(stepsAt(run, "acquire")).sort())
  },

  "nothing starts after a failure": (run) => {
    const rest = run.history.slice(timeOf(run, "failure seen") ?? Infinity)
    assert.isEmpty(rest.filter(([at]) => at === "constructor called" || at === "program"))
  },

  "no error is lost, and none is made up": (run) => {
    const errors = [...reasonsOf(run), ...run.logged.flatMap((cause) => cause.reasons)]
      .flatMap((reason) => (Cause.isInterruptReason(reason) ? [] : [Cause.squash(Cause.fromReasons([reason]))]))
      .filter((error) => !Cause.isTimeoutError(error))
      .filter((error) => run.fibers.length === 1 || !String(error).includes("The scope was closed"))
    assert.sameMembers([...new Set(errors)], run.raised)
    if (run.fibers.length === 1) assert.lengthOf(errors, run.raised.length)
  },

  "an observer sees each step that starts end or fail, and each that ends released": ({ events }) => {
    const ids = (...tags: Array<string>) => events.filter((it) => tags.includes(it._tag)).map((it) => it.step.id)
    assert.deepStrictEqual(ids("End", "Fail").sort(byNumber), ids("Start").sort(byNumber))
    assert.deepStrictEqual(ids("Release").sort(byNumber), ids("End").sort(byNumber))
  },
}

/** A timeout leaves a step behind, still running, so it gives up these. */
const withoutTimeouts: Laws = {
  "errors go to the caller, and none to the log": (run) => assert.isEmpty(run.logged),

  "a step is released after all that need it": (run) => {
    for (const step of stepsAt(run, "start")) {
      const lastUse = timeOf(run, "released", step) ?? timeOf(run, "stop", step)!
      for (const need of prerequisites(run, step)) {
        assert.isAbove(timeOf(run, "release", need) ?? Infinity, lastUse, need.name)
      }
    }
  },

  "all is released by the time that the program ends": (run) => {
    const isClosedByOther = run.fibers.length > 1
    if (!isClosedByOther) assert.isEmpty(run.history.slice(timeOf(run, "end")).filter(([, step]) => step))
  },

  "the program runs only on a whole graph": (run) => {
    if (run.faults.length === 0) assert.deepStrictEqual(run.fibers[0].pollUnsafe(), Exit.succeed("result"))
    if (run.output === undefined) return assert.isTrue(Exit.isFailure(run.fibers[0].pollUnsafe()!))
    assert.sameMembers(names(stepsAt(run, "ready")), names(run.steps))
    for (const node of run.nodes) assert.deepStrictEqual(Context.getUnsafe(run.output, keyOf(node)), valueOf(node))
  },

  "finalizers learn how it ended": (run) => {
    if (run.fibers.length > 1) return
    if (run.output === undefined) assert.isTrue(run.releasedWith.every(Exit.isFailure))
    if (run.faults.length === 0) for (const exit of run.releasedWith) assert.deepEqual(exit, Exit.succeed("result"))
  },

  "the limit on concurrency holds": (run) => {
    if (typeof run.concurrency !== "number") return
    assert.isAtMost(peak(run, "start", "stop"), run.concurrency)
    assert.isAtMost(peak(run, "release", "released"), run.concurrency)
    if (run.concurrency > 1) return
    assert.deepStrictEqual(names(stepsAt(run, "release")), names(stepsAt(run, "acquire")).reverse())
  },
}

/** Runs a trial for each list of faults that `plan` gives for a graph. */
const check = (
  count: number,
  options: BuildOptions,
  plan: (steps: ReadonlyArray<Step>, random: Random) => Array<Array<Fault>>,
) => {
  const laws = options.acquireTimeout === undefined ? { ...always, ...withoutTimeouts } : always
  // With 3296, an interruption arrives just as a plain function throws.
  for (const seed of [...seeds(count), 3296]) {
    const random = seeded(seed)
    const nodes = randomGraph(random)
    if (seed % 2 === 1) addLoops(seeded(-seed), nodes)
    const steps = nodes.flatMap((node) => node.steps)
    for (const faults of plan(steps, random)) {
      const run = {
        ...runTrial(random, nodes, faults, options),
        nodes,
        steps,
        faults,
        concurrency: options.concurrency,
      }
      for (const [name, law] of Object.entries(laws)) {
        try {
          law(run)
        } catch (cause) {
          const what = faults.map(({ step, kind }) => `${step.name} ${kind}`).join(", ")
          const history = run.history.map(([at, step]) => (step ? `${at} ${step.name}` : at)).join(", ")
          throw new Error(`Broken with PROPERTY_SEED=${seed}: ${name}.\nFaults: ${what}\nHistory: ${history}`, {
            cause,
          })
        }
      }
    }
  }
}

const severalFaults = (steps: ReadonlyArray<Step>, random: Random) =>
  [1, 2, 3, 5, 9].map((length) =>
    Array.from({ length }, () => ({ step: random.pick(steps), kind: random.pick(faultKinds) })),
  )

describe.each([1, 2, "unbounded"] as const)("the laws of a build hold at concurrency %s", (concurrency) => {
  it("when nothing goes wrong", () => check(200, { concurrency }, () => [[]]))

  it.each(faultKinds)("when any one step %s", (kind) =>
    check(12, { concurrency }, (steps) => steps.map((step) => [{ step, kind }])),
  )

  it("when several things go wrong together", () => check(40, { concurrency }, severalFaults))

  it("when timeouts strike as well", () =>
    check(40, { concurrency, acquireTimeout: 1, releaseTimeout: 1 }, severalFaults))
})
