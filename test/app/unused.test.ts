import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { App } from "effect-stage/app"
import { bootstrap, make, makeAll, many, Mode, modify, Module, optional, Repo, setOf } from "effect-stage"
import { invoke, key, unchecked } from "./support.ts"

const [A, B, C, Job] = [key("A"), key("B"), key("C"), key("Job")]
const Open = Context.Service<"Open", (local: unknown) => Effect.Effect<unknown>>("Open")
const bind = (bound, ...needs) => make(bound).from(needs, () => 1)
const child = make(Open).fromSubcontext({ locals: [C], root: A, module: Module.make(bind(A), bind(B)) })
const shared = bind(B)

const cases = {
  "a binding and what only it needs": [
    [bind(Job), bind(A, B), bind(B)],
    ["A", "B"],
  ],
  "nothing that one choice reaches": [
    [bind(Job, A).tagged(Repo.Prod), bind(Job, optional(B)).tagged(Repo.Dummy), bind(A), bind(B)],
    [],
  ],
  "a binding whose users have another choice": [
    [
      bind(Job, A).tagged(Repo.Prod),
      bind(Job).tagged(Repo.Dummy),
      bind(A).tagged(Repo.Prod),
      bind(A).tagged(Repo.Dummy),
    ],
    ["A [Repo.Dummy]"],
  ],
  "a binding that only an excluded combination reaches": [
    [bind(Job), bind(Job).tagged(Mode.Prod, Repo.Dummy)],
    ["Job [Mode.Prod] [Repo.Dummy]"],
  ],
  "no binding that is overridden": [[Module.make(bind(Job, A), bind(A)).overriddenBy(bind(A))], []],
  "no private binding that is overridden": [
    [Module.make(Module.make(bind(Job, A), bind(A)).expose(Job)).overriddenBy(bind(A))],
    [],
  ],
  "a binding that an after only orders": [[bind(Job).after(A), bind(A)], ["A"]],
  "nothing that the bootstrap needs": [[bind(Job), bootstrap([A]), bind(A), bootstrap(Layer.empty)], []],
  "a private binding": [[Module.make(bind(Job), bind(A)).expose(Job)], ["A"]],
  "no declaration that is used in another place": [
    [Module.make(bind(Job, A), shared).expose(Job), Module.make(bind(A, B), shared).expose(A)],
    [],
  ],
  "no makeAll that has a used key": [
    [bind(Job, A), makeAll([A, B]).fromLayer(Layer.merge(Layer.succeed(A, 1), Layer.succeed(B, 1)))],
    [],
  ],
  "the elements and mutators of an unused key": [
    [bind(Job, setOf(A)), many(A).addValue(1), many(B).addValue(1), modify(C).by((it) => it), bind(C)],
    ["Set<B>", "Set<B> (element)", "C (mutator)", "C"],
  ],
  "a weak element that never stays": [
    [bind(Job, setOf(A)), many(A).weak(B), bind(B)],
    ["Set<A> (element)", "B"],
  ],
  "a binding in a subcontext, and no local": [[bind(Job, Open), child], ["B"]],
  "an unused subcontext, without its inside": [[bind(Job), child], ["Open"]],
}

describe("check --unused lists", () => {
  it.effect.each(Object.keys(cases))("%s", (name) =>
    Effect.gen(function* () {
      const [parts, expected] = cases[name]
      const options = { module: Module.make(...parts), tasks: { job: Job }, exclude: [[Mode.Prod, Repo.Dummy]] }
      const app = unchecked(App.command({ name: "app", ...options }))
      const { code, stdout } = yield* invoke(app, "check --unused")
      const lines = stdout.split(/\d+ unused bindings?\n/)[1]?.split("\n") ?? []
      expect(lines.map((line) => /^ {2}(.*) \(test.app.unused.test.ts:\d+\)$/.exec(line)?.[1])).toEqual(expected)
      expect(code).toBe(expected.length === 0 ? 0 : 1)
      expect(yield* invoke(app, "check")).toMatchObject({ code: 0, stdout: expect.not.stringContaining("unused b") })
    }),
  )
})
