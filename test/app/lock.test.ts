import { describe, expect, it } from "@effect/vitest"
import { Context, Effect } from "effect"
import { App } from "effect-stage/app"
import { bootstrap, lazy, make, many, Module, optional, Repo, setOf } from "effect-stage"
import { invoke, key, unchecked } from "./support.ts"

const [A, B, C, D, Job] = [key("A"), key("B"), key("C"), key("D"), key("Job")]
const bind = (bound, ...needs) => make(bound).from(needs, () => 1)
const printed = (parts) => {
  const options = { module: Module.make(...parts), tasks: { job: Job }, activation: [Repo.Prod] }
  return invoke(unchecked(App.command({ name: "app", ...options })), "graph --format lock")
}
const lock = (...parts) => Effect.map(printed(parts), ({ stdout }) => stdout.split("\n"))

describe("graph --format lock", () => {
  it.effect("has a sorted line for each step, whatever the order of the parts", () =>
    Effect.gen(function* () {
      const Open = Context.Service<"Open", () => Effect.Effect<unknown>>("Open")
      const parts = [
        make(Job)
          .fromWorker([setOf(D), optional(B), lazy(A), Open], Effect.void)
          .addDependency(key("x\ny"))
          .after(C),
        Module.make(bind(A, C), bind(C)).expose(A),
        Module.make(bind(B, C), bind(C)).expose(B),
        bind(C).tagged(Repo.Prod),
        many(D).add([C], () => 1),
        make(Open).fromSubcontext({ locals: [], root: A, module: Module.make(bind(A, C)) }),
      ]
      expect(yield* lock(...parts)).toMatchInlineSnapshot(`
        [
          "A [function] <- C",
          "A in Open [function] <- C",
          "B [function] <- C",
          "C [function, Repo.Prod]",
          "C in expose(A) [function]",
          "C in expose(B) [function]",
          "Job [worker] <- Open, Set<D>, addDependency(x\\ny), after(C), lazy(A), optional(B)",
          "Open [subcontext] <- A",
          "Set<D> (element) [function] <- C",
          "Set<D> [set]",
          "x\\ny [import]",
        ]
      `)
      expect(yield* lock(...parts.toReversed())).toEqual(yield* lock(...parts))
    }),
  )

  it.effect("changes one line for one dependency, even if that moves steps into the bootstrap", () =>
    Effect.gen(function* () {
      const rest = [bind(Job, C, B), bind(B, C), bind(C), bootstrap([A])]
      const [before, after] = [yield* lock(...rest, bind(A)), yield* lock(...rest, bind(A, B))]
      expect(after).toEqual(before.map((line) => (line.startsWith("A ") ? `${line} <- B` : line)))
    }),
  )

  it.effect("refuses a plan that is not sound", () =>
    Effect.map(printed([bind(Job, Job)]), (ended) =>
      expect(ended).toMatchObject({ code: 1, stderr: expect.stringContaining("WiringError") }),
    ),
  )
})
