import { describe, expect, it } from "@effect/vitest"
import { reportOf } from "./child/run.ts"

const { logOf, scenario } = reportOf("failures.suite", "unavailable.suite")

const timedOut = expect.stringContaining("Test timed out in 250ms")
const stillStarting = expect.stringMatching(
  /timed out, Db \(.*\) was still starting, and Mail \(.*\) was still starting\.$/,
)

describe("a test's services", () => {
  it("are released with its exit before the next test, however it ends", () => {
    const { log, outcomes } = scenario("endings")
    expect(outcomes).toEqual({
      fails: ["failed", "Refused: no"],
      throws: ["failed", expect.stringContaining("AssertionError: expected 'db' to be 'other'")],
      "times out": ["failed", timedOut],
      "gives no effect": ["failed", 'TypeError: it.effect("gives no effect"): the function must return an effect.'],
      passes: ["passed"],
    })
    expect(log).toEqual([...Array(4).fill("Failure"), "Success"].flatMap((exit) => ["+db", `-db ${exit}`]))
  })

  it("are built anew for each retry, after a timeout too", () => {
    const attempt = ["+users@db", "-users@db"]
    expect(logOf("retry")).toEqual(["+db", ...attempt, ...attempt, ...attempt, "-db"])
  })

  it("have every error of a finalizer reported, beside the test's own", () => {
    expect(scenario("finalizers").outcomes).toEqual({
      passes: ["failed", "Error: users leak", "Error: db leaks"],
      fails: ["failed", "Refused: no", "Error: db leaks"],
      "times out": ["failed", timedOut, "Error: own leaks", "Error: db leaks"],
      shares: ["passed"],
    })
  })

  it("fail the suite with a finalizer's error when the test has skipped itself", () => {
    expect(scenario("skips itself").outcomes).toEqual({ skips: ["skipped", "not today"] })
    expect(scenario("skips itself").suiteErrors).toEqual(["Error: db leaks"])
  })
})

describe("a shared service", () => {
  it("fails the suite with its finalizer's error, which names the binding", () => {
    expect(scenario("finalizers").suiteErrors).toEqual(["Error: users leak", "Error: db leaks"])
    expect(scenario("finalizers").stacks).toMatch(/at Users \(.*failures\.suite\.ts:\d+/)
  })

  it("that cannot start fails the tests that need it, with its own error, and is tried once", () => {
    const { log, outcomes, suiteErrors } = scenario("failed start")
    expect(outcomes).toEqual({
      "needs it": ["failed", "Refused: no db"],
      "does not": ["passed"],
      "needs it through another": ["failed", "Refused: no db"],
      "needs one that throws": ["failed", "Error: no url"],
    })
    expect(log).toEqual(["+pool", "+half", "-half", "test mail pool", "-pool"])
    expect(suiteErrors).toEqual([])
  })

  it("goes on starting for one test when another times out", () => {
    expect(scenario("impatient").outcomes).toEqual({
      "gives up": ["failed", timedOut, stillStarting],
      waits: ["passed"],
    })
    expect(scenario("impatient").log).toEqual(["starting", "+db", "test db", "-db"])
  })

  it("that is still starting is stopped with the suite, and no error is lost", () => {
    const { console, log, outcomes, suiteErrors } = scenario("abandoned")
    expect(outcomes).toEqual({ "gives up": ["failed", timedOut, stillStarting], "goes on": ["passed"] })
    expect(log).toEqual(["+pool", "+half", "-half", "-pool"])
    expect(suiteErrors).toEqual(["Error: half leaks"])
    expect(console).toMatch(/Mail failed with no test waiting.*too late/s)
  })

  it("that fails after a nested suite's test has given up on it fails the suite that builds it", () => {
    const { outcomes, suiteErrors } = scenario("abandoned by a nested suite")
    expect([outcomes["goes on"], suiteErrors]).toEqual([["passed"], ["Error: nobody waits"]])
  })

  it("has its bad settings in one report with the test's, before anything is opened", () => {
    expect(scenario("settings").outcomes.reads).toEqual(["failed", expect.stringMatching(/UNSET_URL.*UNSET_MAIL/s)])
    expect(scenario("settings").log).toEqual([])
  })
})

it("a constructor that interrupts itself is named", () => {
  const failed = ["failed", expect.stringMatching(/^Error: Db \(.*failures\.suite\.ts:\d+\) interrupted itself\.$/)]
  expect(scenario("interrupts itself").outcomes).toEqual({ own: failed, shared: failed })
})

it("a wiring mistake fails just the tests that reach it, with the WiringError's text", () => {
  const wiringError = (text: RegExp) => ["failed", expect.stringMatching(text)]
  expect(scenario("wiring").outcomes).toEqual({
    missing: wiringError(/^WiringError: 1 problem.*Nothing provides Url\.\s+Db \(.*failures\.suite\.ts:\d+\) -> Url/s),
    cycle: wiringError(/^WiringError: 1 problem.*Users depends on itself/s),
    "unset axis": wiringError(/^WiringError: 1 problem.*Mail depends on Repo/s),
    "sound 1": ["passed"],
    "sound 2": ["passed"],
  })
  expect(scenario("wiring").log).toEqual(["+pool", "test 1 pool default", "test 2 pool default", "-pool"])
})

describe("an integration check", () => {
  const skipped = ["skipped", "Db is unavailable: port 5432 is closed"]

  it.each([
    ["fresh", ["+url", "check", "-url", "+url", "check", "-url", "test"]],
    ["shared", ["+url", "check", "test", "-url"]],
  ])("of a %s binding skips with the reason, having acquired only what it needs", (name, log) => {
    expect(logOf(`absent and ${name}`)).toEqual(log)
    expect(scenario(`absent and ${name}`).outcomes).toEqual({
      "needs it": skipped,
      "is to fail": skipped,
      "does not": ["passed"],
    })
    expect(scenario(`absent and ${name}`).console).not.toContain("5432")
  })

  it("of a shared binding passes once for the suite", () => {
    expect(logOf("present")).toEqual(["check", "+db", "test 1 db", "test 2 db", "-db"])
  })

  it("never turns a failed test into a skipped one", () => {
    const down = "Unavailable: Db is unavailable: down"
    expect(scenario("failed first").outcomes).toEqual({
      retried: ["failed", "Refused: wrong", down],
      repeated: ["failed", "Refused: wrong", down],
      "did not fail": ["failed", "Error: Expect test to fail", "Error: Expect test to fail"],
      falsified: ["failed", expect.stringMatching(/falsified/i), down],
    })
  })

  it.each([
    ["skip", ["skipped", "Db is unavailable: down"]],
    ["fail", ["failed", expect.stringContaining("Db is unavailable: down")]],
  ])("stops a property when it first fails, under %s", (mode, holds) => {
    const log = ["check", "run", "check", "run", "check"]
    expect(scenario(`property under ${mode}`)).toMatchObject({ log, outcomes: { holds } })
  })

  it("is known by its tag and its fields, and each gives its reason", () => {
    expect(scenario("by tag").outcomes).toEqual({
      "another copy's": ["skipped", "Db is down"],
      "the application's own": ["failed", "Unavailable: 503"],
      "after a soft assertion": ["failed", expect.stringContaining("AssertionError"), "Unavailable: Db is down"],
      two: ["skipped", "Db is unavailable: a; Mail is unavailable: b"],
    })
  })

  it("fails the test on request, and when a skip would hide an error", () => {
    expect(scenario("no skip").outcomes).toEqual({
      "asked to fail": ["failed", "Unavailable: Db is unavailable: closed"],
      "broken check": ["failed", "Error: a bug"],
      "broken finalizer": ["failed", "Unavailable: Db is unavailable: closed", "Error: url leaks"],
    })
  })
})
