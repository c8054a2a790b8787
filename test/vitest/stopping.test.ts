/** Workers that fail, and bindings that hang. */
import { describe, expect, it } from "@effect/vitest"
import { inOrder, reportOf } from "./child/run.ts"

const { logOf, scenario } = reportOf("workers.suite", "timeouts.suite")

const passed = ["passed"]
const like = (pattern: RegExp) => expect.stringMatching(pattern)

describe("a failed worker", () => {
  const error = like(/^WorkerError: The worker Worker \(.*workers\.suite\.ts:\d+\) failed/)
  const failed = ["failed", error]

  it("of the test's own stops the test, which is then released", () => {
    expect(scenario("own worker").outcomes).toEqual({ "uses it": failed, "does not": passed })
    expect(scenario("own worker").log).toEqual(inOrder(["+db", "stopped", "-db"], ["+db", "test db", "-db"]))
  })

  it("that is shared fails each test that uses it from then on, and no other", () => {
    const { log, outcomes, suiteErrors } = scenario("shared worker")
    expect(outcomes).toEqual({
      before: passed,
      beside: passed,
      during: failed,
      after: failed,
      "after, without it": passed,
      "borrows it": failed,
      "replaces it": passed,
    })
    expect([log, suiteErrors]).toEqual([["+db", "-db"], []])
  })

  it("fails the suite if it has failed no test", () => {
    const { outcomes, suiteErrors } = scenario("unheard worker")
    expect([outcomes, suiteErrors]).toEqual([{ "uses it": passed, "does not": passed }, [error]])
  })

  it.each(["inner worker", "worker of a call", "bootstrap worker"])("counts for what started it: %s", (name) => {
    expect([Object.values(scenario(name).outcomes), scenario(name).suiteErrors]).toEqual([[failed, passed], []])
  })
})

const timedOut = like(/Test timed out in 100ms/)
const users = (rest: string) => like(new RegExp(String.raw`Users \(.*timeouts\.suite\.ts:\d+\) ${rest}`))

describe("a timeout runs on the real clock", () => {
  it.each([
    ["own", ["+db", "-db", "+db", "-db"]],
    ["shared", ["+db", "-db"]],
  ])("acquireTimeout of a test's %s service", (which, log) => {
    const failed = ["failed", users("did not start within 50ms")]
    expect(scenario(`${which} acquireTimeout`)).toMatchObject({ log, outcomes: { "run 1": failed, "run 2": failed } })
    expect(scenario(`${which} acquireTimeout`).console).not.toContain("no test waiting")
  })

  it("acquireTimeout names the shared binding that is slow, and not one that waits for it", () => {
    expect(scenario("stuck shared bootstrap").outcomes.runs).toEqual(["failed", like(/^TimeoutError: Mail /)])
  })

  it("releaseTimeout", () => {
    const [log, error] = [["test users", "-db"], users("did not release within 50ms")]
    expect(scenario("own releaseTimeout")).toMatchObject({ log, outcomes: { runs: ["failed", error] } })
    expect(scenario("shared releaseTimeout")).toMatchObject({ log, outcomes: { runs: passed }, suiteErrors: [error] })
  })

  it("and vitest's fake timers do not see it", () => expect(logOf("fake timers")).toEqual(["0", "0"]))
})

describe("with no option set, what is stuck is named, and the database under it is released", () => {
  it.each([
    ["own stuck finalizer", [timedOut, users("was still releasing"), users("did not release within 100ms")]],
    ["own stuck constructor", [timedOut, users("was still starting"), users("did not start within 200ms")]],
    ["stuck body", [timedOut, like(/body did not stop within 100ms/)]],
  ])("%s, before the next test", (name, errors) => {
    const { log, outcomes } = scenario(name)
    expect(outcomes.runs).toEqual(expect.arrayContaining(errors))
    expect(log).toEqual(["-db", "next"])
  })

  it.each([
    ["shared stuck finalizer", passed, "did not release within 100ms"],
    ["shared stuck constructor", ["failed", timedOut, users("was still starting")], "did not stop within 100ms"],
  ])("%s, at the end of the suite", (name, runs, error) => {
    expect(scenario(name)).toMatchObject({ log: ["next", "-db"], outcomes: { runs }, suiteErrors: [users(error)] })
  })
})

it("shared services are released although a hook of the suite throws", () => {
  expect(scenario("throwing hook")).toMatchObject({ log: ["+db", "test db", "-db"], suiteErrors: ["Error: hook"] })
})
