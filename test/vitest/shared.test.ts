import { describe, expect, it } from "@effect/vitest"
import { inOrder, reportOf } from "./child/run.ts"

const { logOf } = reportOf("shared.suite", "nested.suite")

describe("a shared key", () => {
  it("is built with what it needs on first use, never without a use, and released after the suite", () => {
    expect(logOf("once")).toEqual(
      inOrder(
        ["test", "+pool", "test pool", "+db@pool"],
        ...[1, 2].flatMap((run) => ["+users@db@pool", `test ${run} users@db@pool`, "-users@db@pool"]),
        ["afterAll", "-db@pool", "-pool"],
      ),
    )
  })

  it("is acquired once when concurrent tests race for it", () => {
    expect(logOf("race")).toEqual(["starting", "+db", "db", "db", "db", "db", "-db"])
  })

  it("is not passed from one suite to the next", () => {
    expect(logOf("two suites")).toEqual(["+db", "test db", "-db", "+db", "test db", "-db"])
  })

  it("keeps the fibers that it forks after the first test has ended", () => {
    expect(logOf("forked")).toEqual(["1", "2", "-worker"])
  })

  it("may be a plain function, with an optional dependency that is absent", () => {
    expect(logOf("plain")).toEqual(["test 1 users2@db1:None", "test 2 users3@db1:None"])
  })

  it("sees a bootstrap of its own, which outlasts it", () => {
    expect(logOf("bootstrap")).toEqual(
      inOrder(
        ["+level1", "+level2", "+db@level2", "test 1 level1 db@level2", "-level1"],
        ["+level3", "test 2 level3 db@level2", "-level3"],
        ["-db@level2", "-level2"],
      ),
    )
  })

  it("may be a bound reference", () => {
    expect(logOf("shared bootstrap")).toEqual(["+level", "test 1 level level", "test 2 level level", "-level"])
  })

  it("has the same weak elements in every test, where a fresh set follows the test", () => {
    expect(logOf("weak")).toEqual(["db", "db", "mail", "db"])
  })

  it("shares its layer with the other keys of makeAll", () => {
    expect(logOf("one layer")).toEqual(["+both", "test mail@both", "test db@both", "-both"])
  })

  it("may be in a lazy cycle, which an override changes as a whole", () => {
    expect(logOf("cycle")).toEqual(["+db", "db", "+other", "other", "-other", "-db"])
    expect(logOf("cycle through a subcontext")).toEqual(["db", "other"])
  })

  it.each(["nothing", "Later", "Db"])("starts and releases a lazy loop as one unit, sharing %s", (name) => {
    expect(logOf(`loop sharing ${name}`)).toEqual(
      inOrder(["+pool", "+later", "+db", "+users@db"], "users@db", ["-users@db", "-db", "-later", "-pool"]),
    )
  })

  it("lends a whole loop to a nested suite's bootstrap", () => expect(logOf("borrowed loop")).toEqual(["db!"]))

  it("starts a worker whose loop has a member that only an after puts there", () => {
    expect(logOf("loop closed by after")).toEqual(["works on db", "test"])
  })

  it("may be a subcontext, whose open calls end before what they need", () => {
    expect(logOf("open call")).toEqual(["+db", "+users@db", "test users@db", "-users@db", "-db"])
  })

  it("does not share a key that it only comes after", () => {
    expect(logOf("after")).toEqual(inOrder(["migrate", "migrate", "test 1 db"], ["migrate", "test 2 db"]))
  })

  it("may be a migration in the bootstrap, which runs once", () => {
    expect(logOf("migration")).toEqual(
      inOrder(["+db", "migrate", "+users"], ["test 1 users", "test 2 users", "test users fake"], ["-users", "-db"]),
    )
  })

  it("may be a subcontext, or be used by one", () => {
    const suite = ["+db", "db/a", "other/a", "db/a", "-db"]
    expect(logOf("subcontext")).toEqual([...suite, ...suite])
  })
})

describe("a nested suite", () => {
  it("leaves what it does not change to the suite around it, even when it asks first", () => {
    expect(logOf("unchanged")).toEqual(["+db", "test db down", "test db", "test db mail", "-db"])
  })

  it("rebuilds what rests on a changed input, and releases that when it ends", () => {
    expect(logOf("changed")).toEqual(
      inOrder(
        ["+pool", "+db@b", "+users@db@b", "test 1 users@db@b", "test 2 users@db@b", "-users@db@b", "-db@b"],
        ["+db@a", "+users@db@a", "test users@db@a", "-users@db@a", "-db@a", "-pool"],
      ),
    )
  })

  it("does not get a layer that was memoized with other inputs", () => {
    expect(logOf("layer")).toEqual(["+db@a", "test db@a", "+db@b", "test db@b", "-db@b", "-db@a"])
  })

  it("reuses from any depth, and keeps its fakes from its siblings", () => {
    expect(logOf("depth")).toEqual(
      inOrder(["+fake", "test fake", "+real", "test real", "test fake", "-fake"], ["test real", "-real"]),
    )
  })

  it("counts a mutator, an element and the bootstrap as inputs", () => {
    expect(logOf("additions")).toEqual(["url p default", "url! p default", "url p q default", "url p debug", "db!"])
  })

  it("tells the copies in private modules apart, and overrides them", () => {
    expect(logOf("private")).toEqual(
      inOrder(["+pool1", "+pool2", "test pool1 pool2", "test fake fake", "test pool1 pool2"], ["-pool2", "-pool1"]),
    )
  })

  it("tells the copies of a private module apart", () => {
    expect(logOf("copies")).toEqual(["+pool1", "+pool2", "test pool1 pool2", "test pool1 pool2", "-pool2", "-pool1"])
  })

  it("shares what the suite around it could not build", () => {
    expect(logOf("mended")).toEqual(["+db@a", "test 1 db@a", "test 2 db@a", "-db@a"])
  })
})
