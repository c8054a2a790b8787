/** What the compiler cannot catch, or a JavaScript user may write, is refused where it is written. */
import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import * as stage from "effect-stage"
import { bind, Db, get, Route, Users } from "../support/services.ts"

const {
  Activation,
  Axis,
  bootstrap,
  Functoid,
  lazy,
  make,
  makeAll,
  many,
  Mode,
  modify,
  Module,
  named,
  optional,
  setOf,
} = stage as any

const db = bind(Db, "db")
const module = Module.make(db)

const refuses = (message: string | RegExp, declare: () => unknown) => {
  expect(declare).toThrow(TypeError)
  expect(declare).toThrow(message)
}

describe("undefined is blamed on a circular import", () => {
  it.each<[string, () => unknown]>([
    ["make: the key", () => make(undefined)],
    ["many: the key", () => many(undefined)],
    ["modify: the key", () => modify(undefined)],
    ["named: the key", () => named(undefined, "replica")],
    ["setOf: the key", () => setOf(undefined)],
    ["optional: the key", () => optional(undefined)],
    ["lazy: the key", () => lazy(undefined)],
    ["makeAll: key 2 (index 1)", () => makeAll([Db, undefined])],
    ["make(Users): dependency 2 (index 1)", () => make(Users).from([Db, undefined], String)],
    ["make(Users): dependency 1 (index 0)", () => make(Users).fromLayer([undefined], Layer.empty)],
    ["make(Users): the source", () => make(Users).fromLayer([Db], undefined)],
    ["make(Users): the function", () => make(Users).from([Db], undefined)],
    ["make(Users): the class", () => make(Users).fromClass([Db], undefined)],
    ["make(Users): field db", () => make(Users).fromTrait({ db: undefined })],
    ["make(Users): the module", () => make(Users).fromSubcontext({ module: undefined, locals: [], root: Db })],
    ["make(Users): local 1 (index 0)", () => make(Users).fromSubcontext({ module, locals: [undefined], root: Db })],
    ["make(Users): the root", () => make(Users).fromSubcontext({ module, locals: [], root: undefined })],
    ["make(Users).using: the key", () => make(Users).using(undefined)],
    ["make(Db).tagged: tag 1 (index 0)", () => db.tagged(undefined)],
    ["make(Db).addDependency: dependency 1 (index 0)", () => db.addDependency(undefined)],
    ["many(Route): dependency 1 (index 0)", () => many(Route).add([undefined], String)],
    ["many(Route).weak: the key", () => many(Route).weak(undefined)],
    ["modify(Db): dependency 1 (index 0)", () => modify(Db).by([undefined], String)],
    ["bootstrap: the source", () => bootstrap(undefined)],
    ["Functoid.make: dependency 1 (index 0)", () => Functoid.make([undefined], String)],
    ["Module.make: part 2 (index 1)", () => Module.make(db, undefined)],
    ["Module.fromIterable: part 1 (index 0)", () => Module.fromIterable(new Set([undefined]))],
    ["Module.overriddenBy: part 1 (index 0)", () => module.overriddenBy(undefined)],
    ["Module.without: argument 1 (index 0)", () => module.without(undefined)],
    ["Module.expose: key 1 (index 0)", () => module.expose(undefined)],
    ["Module.toLayer: root 1 (index 0)", () => module.toLayer({ roots: [undefined] })],
    ["Module.plan: choice 1 (index 0)", () => module.plan({ activation: [undefined] })],
    ["Module.verify: provided key 1 (index 0)", () => module.verify({ provided: [undefined] })],
  ])("%s", (subject, declare) => {
    refuses(`${subject} is undefined`, declare)
    refuses("circular import", declare)
  })
})

describe("two choices of one axis", () => {
  it.each<[string, () => unknown]>([
    ["make(Db).tagged", () => db.tagged(Mode.Test, Mode.Prod)],
    ["make(Db).tagged", () => db.tagged(Mode.Test).tagged("label", Mode.Prod)],
    ["many(Route).tagged", () => many(Route).addValue(1).tagged(Mode.Test, Mode.Prod)],
    ["modify(Db).tagged", () => modify(Db).by(String).tagged(Mode.Test, Mode.Prod)],
    ["Module.tagged", () => module.tagged(Mode.Test, Mode.Prod)],
    ["Module.toLayer", () => module.toLayer({ activation: [Mode.Test, Mode.Prod] })],
  ])("in %s", (call, declare) => refuses(`${call}: Mode.Test and Mode.Prod are two choices of one axis.`, declare))

  it("are not one choice given twice", () => {
    expect(Module.make(db.tagged(Mode.Test, Mode.Test)).bindings[0].tags).toEqual([Mode.Test])
  })
})

describe("a value of the wrong kind", () => {
  it.each<[string, () => unknown]>([
    ["make: the key must be a Context key", () => make("Db")],
    ["make(Db): the dependency list must be an array", () => make(Db).from(Users, String)],
    ["make(Db): the source must be an effect", () => make(Db).fromEffect(Promise.resolve(1))],
    ["make(Db): the source must be a layer", () => make(Db).fromLayer(Effect.void)],
    ["make(Db): the source must be a scoped effect or", () => make(Db).fromResource({ acquire: Effect.void })],
    ["make(Db): the config must be a Config", () => make(Db).fromConfig("URL")],
    ["make(Db).tagged: tag 1 (index 0) must be a choice or a string", () => db.tagged(Mode)],
    ["named(Db): the name must be a string or a finite number", () => named(Db, NaN)],
    ["optional: the key must be a Context key", () => optional(lazy(Db))],
    ["Module.make: part 1 (index 0) must be a module", () => Module.make(make(Db))],
    ["Module.make: part 1 (index 0) must be a module", () => Module.make(Layer.empty)],
    ["Module.fromIterable: the argument must be iterable", () => Module.fromIterable(db)],
    ["Module.untagged: axis 1 (index 0) must be an axis", () => module.untagged(Mode.Test)],
    ["Module.plan: the choice list must be an array", () => module.plan({ activation: Mode.Test })],
    ["Module.plan: choice 1 (index 0) must be a choice", () => module.plan({ activation: ["Test"] })],
    ["Module.verify: exclusion 1 (index 0) must be an array", () => module.verify({ exclude: [Mode.Test] })],
    ["Activation.parse: the text must be a string", () => Activation.parse(["mode:test"], [Mode])],
  ])("%s", refuses)
})

describe("a string that is given by mistake is never shown, as it may be a password,", () => {
  const secret = "postgres://admin:hunter2@db"
  const calls = (owner: string, target: any): Array<[string, (...args: Array<unknown>) => unknown]> =>
    Object.getOwnPropertyNames(Object.getPrototypeOf(target))
      .filter((name) => name !== "constructor" && typeof target[name] === "function")
      .map((name) => [`${owner}.${name}`, (...args) => target[name](...args)])

  it.each([
    ...calls("make", make(Db)),
    ...calls("many", many(Route)),
    ...calls("a binding", db),
    ...calls("a module", module),
    ...Object.entries<any>({
      ...modify(Db),
      ...makeAll([Db]),
      ...Module,
      ...Functoid,
      bootstrap,
      make,
      many,
      optional,
    }),
  ])("by %s", (_, declare) => {
    for (const args of [[secret], [[Db], secret], [[secret], String], [{ module: secret, root: secret }]]) {
      try {
        declare(...args)
      } catch (error) {
        expect(String(error)).not.toContain("hunter2")
      }
    }
  })

  it("but is called a string", () => {
    refuses("make(Db): the function must be a function, but is a string.", () => make(Db).from(secret))
  })
})

describe("a declaration that cannot mean anything", () => {
  it.each<[string, () => unknown]>([
    ["makeAll: the list of keys is empty", () => makeAll([])],
    ["make(Db).annotateParameter: Users is not in the dependency list", () => db.annotateParameter(Users, "a")],
    ["many(Route).named: name the set before its first element", () => many(Route).addValue(1).named("admin")],
    ["Axis.make(Style): an axis needs one or more choices", () => Axis.make("Style", [])],
    ["Axis.make(Style): an axis needs one or more choices, all different", () => Axis.make("Style", ["A", "A"])],
  ])("%s", refuses)
})

describe("a misspelt option is refused, with the valid ones", () => {
  it("in toLayer, plan and verify", () => {
    refuses(/root is no option.*roots/, () => module.toLayer({ root: [Db] }))
    refuses(/activations is no option.*activation/, () => module.plan({ activations: [] }))
    refuses(/provide is no option.*provided/, () => module.verify({ provide: [Db] }))
  })

  it("in fromSubcontext", () => {
    refuses(/local is no option.*locals/, () => make(Users).fromSubcontext({ module, local: [Route], root: Db }))
  })
})

it("a function that is no class is refused by fromClass", () => {
  refuses("make(Db): the function cannot be called with new", () => make(Db).fromClass(() => 1))
})

it("a mutator's functoid that gives no function names the mutator", async () => {
  const mutated = Module.make(db, modify(Db).by(Functoid.pure(3)))
  await expect(get(mutated, Db)).rejects.toThrow("modify(Db): the functoid's result must be a function, but is 3.")
})
