/** The builder on random graphs, with each kind of fault at each step, and its fibers run in a random order. */
import { assert, describe, it } from "@effect/vitest"
import { Cause, Context, Exit } from "effect"
import type { BuildOptions } from "effect-stage"
import { type Random, seeded, seeds } from "../support/random.ts"
import {
  addLoops,
  addUpkeep,
  isEarly,
  keyOf,
  listedBy,
  type Node,
  randomGraph,
  type Step,
  tries,
  valueOf,
} from "./support/randomGraph.ts"
import {
  type Fault,
  faultKinds,
  laterFaultKinds,
  type Moment,
  type Place,
  runTrial,
  type Trial,
} from "./support/trial.ts"

interface Case extends Trial {
  readonly nodes: ReadonlyArray<Node>
  readonly steps: ReadonlyArray<Step>
  readonly faults: ReadonlyArray<Fault>
  readonly concurrency: BuildOptions["concurrency"]
  readonly place: Place
}

const stepsAt = ({ history }: Trial, moment: Moment) => history.flatMap(([at, step]) => (at === moment ? [step!] : []))

const timeOf = ({ history }: Trial, moment: Trial["history"][number][0], step?: Step) => {
  const index = history.findIndex(([at, other]) => at === moment && other === step)
  return index < 0 ? undefined : index
}

const lastTimeOf = ({ history }: Trial, moment: Moment, step: Step) =>
  history.findLastIndex(([at, other]) => at === moment && other === step)

const isRetried = ({ nodes }: Case, step: Step) => nodes.some((node) => node.retries && node.steps[0] === step)

const workersOf = ({ nodes }: Case) => nodes.flatMap((node) => node.worker ?? [])

const errorsIn = (reasons: ReadonlyArray<Cause.Reason<unknown>>) =>
  reasons.flatMap((reason) => (Cause.isInterruptReason(reason) ? [] : [Cause.squash(Cause.fromReasons([reason]))]))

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

  "a step starts once, or as often as its policy allows, with the services that it lists": (run) => {
    const times = (moment: Moment, step: Step) => stepsAt(run, moment).filter((it) => it === step).length
    for (const step of run.steps) assert.isAtMost(times("start", step), isRetried(run, step) ? tries : 1, step.name)
    for (const step of run.steps) assert.isAtMost(times("ready", step), 1, step.name)
    for (const worker of workersOf(run)) assert.isAtMost(times("run", worker), tries, worker.name)
    for (const [node, services] of run.received) assert.deepStrictEqual(services, listedBy(node).map(valueOf))
  },

  "a step starts only when all that it needs is ready": (run) => {
    for (const step of [...stepsAt(run, "start"), ...stepsAt(run, "run")]) {
      for (const need of prerequisites(run, step)) {
        assert.isBelow(
          timeOf(run, "ready", need) ?? Infinity,
          timeOf(run, "start", step) ?? timeOf(run, "run", step)!,
          step.name,
        )
      }
    }
  },

  "each acquire has one release": (run) => {
    assert.deepStrictEqual(names(stepsAt(run, "released")).sort(), names(stepsAt(run, "acquire")).sort())
  },

  "nothing is open twice: each try of a step, and each run of a worker, is released before the next": (run) => {
    const story = (step: Step) => run.history.flatMap(([at, other]) => (other === step ? [`${at},`] : [])).join("")
    for (const step of run.steps)
      assert.notMatch(story(step), /start,(?!.*?stop,.*start,).*start,|acquire,((?!released,).)*start,/)
    for (const worker of workersOf(run)) assert.match(story(worker), /^(run,ran,)*$/, worker.name)
  },

  "a call's step is released before the parent's pool, unless it is left behind itself": (run) => {
    const closes = timeOf(run, "pool closes")
    const timeouts = errorsIn(reasonsOf(run).concat(run.logged.flatMap((it) => it.reasons))).filter(
      Cause.isTimeoutError,
    )
    for (const { key, kind, steps } of closes === undefined ? [] : run.nodes) {
      if (timeouts.some(({ message }) => message.includes(kind === "bootstrap" ? kind : key.key))) continue
      for (const step of steps.filter(
        (it) => lastTimeOf(run, "stop", it) < closes! && lastTimeOf(run, "stop", it) > lastTimeOf(run, "start", it),
      ))
        assert.isBelow(lastTimeOf(run, "released", step), closes!, step.name)
    }
  },

  "a shut-down is no failure of a worker": (run) => assert.isEmpty(run.logged.filter(Cause.hasInterruptsOnly)),

  "nothing starts after a failure": (run) => {
    const rest = run.history.slice(timeOf(run, "failure seen") ?? Infinity)
    assert.isEmpty(rest.filter(([at]) => at === "constructor called" || at === "program"))
  },

  "no error is lost, and none is made up": (run) => {
    const errors = errorsIn([...reasonsOf(run), ...run.logged.flatMap((cause) => cause.reasons)])
      .filter((error) => !Cause.isTimeoutError(error))
      .filter((error) => run.fibers.length === 1 || !String(error).includes("The scope was closed"))
    assert.sameMembers([...new Set([...errors, ...errorsIn(run.warned.flatMap((it) => it.reasons))])], run.raised)
    if (run.fibers.length === 1) assert.lengthOf(errors, new Set(errors).size)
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
    for (const step of [...stepsAt(run, "start"), ...stepsAt(run, "run")]) {
      const lastUse = run.history.findLastIndex(([, other]) => other === step)
      for (const need of prerequisites(run, step)) {
        const release = lastTimeOf(run, "release", need)
        if (release >= 0) assert.isAbove(release, lastUse, need.name)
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
    // A call gives only its root, which cannot list a part of the bootstrap.
    for (const node of run.nodes.filter(({ kind }) => kind !== "bootstrap" || run.place === "app"))
      assert.deepStrictEqual(Context.getUnsafe(run.output, keyOf(node)), valueOf(node))
  },

  "finalizers learn how it ended": (run) => {
    if (run.fibers.length > 1) return
    if (run.output === undefined) assert.isTrue(run.releasedWith.every(Exit.isFailure))
    if (run.place === "open call") assert.isTrue(run.releasedWith.every(Exit.isFailure))
    else if (run.faults.length === 0)
      for (const exit of run.releasedWith) assert.deepEqual(exit, Exit.succeed("result"))
  },

  "the limit on concurrency holds": (run) => {
    if (typeof run.concurrency !== "number") return
    assert.isAtMost(peak(run, "start", "stop"), run.concurrency)
    assert.isAtMost(peak(run, "release", "released"), run.concurrency)
    if (run.concurrency > 1) return
    // A failed try is released at once.
    const lasting = (moment: Moment) =>
      names(
        [...new Set(stepsAt(run, moment))]
          .filter((it) => !isRetried(run, it) || stepsAt(run, "ready").includes(it))
          .toSorted((a, b) => lastTimeOf(run, moment, a) - lastTimeOf(run, moment, b)),
      )
    assert.deepStrictEqual(lasting("release"), lasting("acquire").reverse())
  },
}

/** Runs a trial for each list of faults that `plan` gives for a graph. With `upkeep`, the graph has `after`, `retry` and workers, and is in that place. */
const check = (
  count: number,
  options: BuildOptions,
  plan: (steps: ReadonlyArray<Step>, random: Random) => Array<Array<Fault>>,
  upkeep?: Place,
) => {
  const laws = options.acquireTimeout === undefined ? { ...always, ...withoutTimeouts } : always
  // With 3296, an interruption arrives just as a plain function throws.
  for (const seed of [...seeds(count), 3296]) {
    const random = seeded(seed)
    const nodes = randomGraph(random)
    if (seed % 2 === 1) addLoops(seeded(-seed), nodes)
    if (upkeep) addUpkeep(seeded(seed + 1e6), nodes)
    const place = upkeep ?? "app"
    const steps = nodes.flatMap((node) => node.steps)
    for (const faults of plan(steps, random)) {
      const run = {
        ...runTrial(random, nodes, faults, options, place),
        place,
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

const severalOf = (kinds: ReadonlyArray<Fault["kind"]>) => (steps: ReadonlyArray<Step>, random: Random) =>
  [1, 2, 3, 5, 9].map((length) =>
    Array.from({ length }, () => ({ step: random.pick(steps), kind: random.pick(kinds) })),
  )

const severalFaults = severalOf(faultKinds)

describe.each([1, 2, "unbounded"] as const)("the laws of a build hold at concurrency %s", (concurrency) => {
  it("when nothing goes wrong", () => check(200, { concurrency }, () => [[]]))

  it.each(faultKinds)("when any one step %s", (kind) =>
    check(12, { concurrency }, (steps) => steps.map((step) => [{ step, kind }])),
  )

  it("when several things go wrong together", () => check(40, { concurrency }, severalFaults))

  it("when timeouts strike as well", () =>
    check(40, { concurrency, acquireTimeout: 1, releaseTimeout: 1 }, severalFaults))
})

describe.each(["app", "closed call", "open call"] as const)(
  "with order, retries and workers, they hold (%s)",
  (place) => {
    const kinds = [...faultKinds, ...laterFaultKinds]

    it("when nothing goes wrong", () => check(60, {}, () => [[]], place))

    it.each(kinds)("when any one step %s", (kind) =>
      check(6, {}, (steps) => steps.map((step) => [{ step, kind }]), place),
    )

    it.each([1, "unbounded"] as const)("when several things go wrong together, at concurrency %s", (concurrency) =>
      check(30, { concurrency }, severalOf(kinds), place),
    )

    it("when timeouts strike as well", () =>
      check(60, { acquireTimeout: 1, releaseTimeout: 1 }, severalOf(kinds), place))
  },
)
