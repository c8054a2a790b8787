/** Random modules under nested overrides. Each service spells out its wiring, so a wrong reuse shows in its text. */
import { beforeEach, describe, expect, test } from "@effect/vitest"
import { Context, Effect, Layer, Option, Scope } from "effect"
import { bootstrap, lazy, make, many, Mode, modify, Module, optional, setOf, within } from "effect-stage"
import { fixture } from "effect-stage/vitest"
import { type Random, seeded, seeds } from "../support/random.ts"
import { key, Route } from "../support/services.ts"

const [First, Open, Root] = [key("First"), key("Open"), key("Root")]
/** An alias of `First` that nothing lists, so a constructor finds it only in the bootstrap. */
const Shown = key("Shown")
const routes = setOf(Route)
const keys = [key("A"), First, key("B"), routes, Open, key("C"), key("D"), key("E")]
const plainKeys = keys.filter((it) => it !== Open)
const Level = Context.Reference<unknown>("Level", { defaultValue: () => "default" })
const options = { activation: [Mode.Test], onWarning: "ignore" } as const

/** What each constructor gives. An effect among its inputs is run when the text is made. */
class Made {
  readonly name: string
  readonly inputs: Array<unknown>
  constructor(name: string, inputs: Array<unknown>) {
    this.name = name
    this.inputs = inputs
  }
}

const textOf = (it: unknown, path: Array<string> = []): string => {
  if (Option.isOption(it)) return Option.isSome(it) ? textOf(it.value, path) : "none"
  if (Effect.isEffect(it)) return `~${textOf(Effect.runSync(it as Effect.Effect<unknown>), path)}`
  if (it instanceof Set) return `[${[...it].map((element) => textOf(element, path)).join(", ")}]`
  if (!(it instanceof Made)) return String(it)
  if (path.includes(it.name)) return `^${it.name}`
  return `${it.name}(${it.inputs.map((input) => textOf(input, [...path, it.name])).join(", ")})`
}

/** Whoever lists the subcontext calls it. */
const opened = (service: any): any => (typeof service === "function" ? service() : Effect.succeed(service))

const worldOf = (random: Random) => {
  const world = {
    /** The module of the test that is running. */
    module: undefined as any,
    isRecording: true,
    /** Each service that has been acquired or released, in turn. */
    log: [] as Array<Made>,
  }
  const contexts = new Map<unknown, Context.Context<unknown>>()
  /** The service in a build of the module that shares nothing. */
  const afresh = (module: any, target: any): any =>
    Effect.suspend(() => {
      if (!contexts.has(module)) {
        Object.assign(world, { module, isRecording: false })
        contexts.set(module, Effect.runSync(Layer.buildWithScope(module.toLayer(options), Scope.makeUnsafe()) as any))
      }
      return Effect.scoped(opened(Context.getUnsafe(contexts.get(module)!, target)))
    })

  let count = 0
  const some = (among: Array<any>, chance: number): any => among.filter(() => random.chance(chance))
  /** A constructor cannot see what `addDependency` names, so it spells out what that is in the module that it is built for. */
  const construct = (needed: Array<any> = []) => {
    const name = `s${count++}`
    return (...services: Array<any>): any =>
      Effect.map(Effect.all([Level, Effect.serviceOption(Shown), ...services.map(opened)]), (inputs: any) => {
        return new Made(name, [...inputs, ...needed.map((it) => afresh(world.module, it))])
      })
  }
  /** It needs only earlier keys, but for its lazy ones, so no override makes a cycle. */
  const resource = (index: number, declare: (list: any, construct: any) => any): any => {
    const earlier = keys.slice(0, index)
    const needed = some(earlier, 0.15)
    const made = construct(needed)
    // What the bootstrap needs stays among the first keys. Otherwise the texts would have no one right answer, as what a
    // constructor sees would depend on the roots, by its `.after`, and what a subcontext sees on when it is called.
    const lazies = (index < 2 ? some(keys.slice(0, 2), 0.1) : some(plainKeys, 0.06)).map(lazy)
    const recorded = (...services: Array<any>) =>
      Effect.tap(made(...services), (it: Made) => {
        if (!world.isRecording) return Effect.void
        world.log.push(it)
        return Effect.addFinalizer(() => Effect.sync(() => world.log.push(it)))
      })
    const part = declare([...some(earlier, 0.25), ...lazies], recorded)
    return part.addDependency(...needed).after(...some(earlier, 0.2))
  }
  const root = () => make(Root).fromEffect(some(keys.slice(0, keys.indexOf(Open)), 0.4), construct())
  const binding = (index: number): any => {
    const target = keys[index]
    if (target === Open) return make(Open).fromSubcontext({ module: Module.make(root()) as any, root: Root })
    if (target === routes) return resource(index, (list, f) => many(Route).addResource(list, f))
    if (random.chance(0.7)) return resource(index, (list, f) => make(target).fromResource(list, f))
    const own = key(`Own${count}`)
    const hidden = resource(index, (list, f) => make(own).fromResource(list, f))
    return Module.make(hidden, make(target).fromEffect([own, optional(key("Absent"))], construct())).expose(target)
  }
  const level = () => {
    const made = construct()
    return bootstrap(some(keys.slice(0, 1), 0.5), (...services: Array<any>): any =>
      Layer.effect(Level, made(...services)),
    )
  }
  // It is used once at most: a second one would change the bootstrap, but no text.
  const shown = [Module.make(make(Shown).using(First), bootstrap([Shown]))]
  const change = (): any => {
    const index = random.int(keys.length)
    const target = keys[index]
    if (random.chance(0.15)) return (random.chance(0.5) && shown.pop()) || level()
    if (target === Open) return random.chance(0.5) ? binding(index) : within(Open, root() as any)
    if (target !== routes && random.chance(0.3)) return resource(index, (list, f) => modify(target).byEffect(list, f))
    return random.chance(0.3) ? binding(index).tagged(random.pick([Mode.Prod, Mode.Test])) : binding(index)
  }
  const first = [...some([level()], 0.3), ...shown.splice(0, random.chance(0.3) ? 1 : 0)]
  return { afresh, base: Module.fromIterable([...keys.map((_, index) => binding(index)), ...first]), change, world }
}

describe.each(seeds(40))("seed %i", (seed) => {
  const random = seeded(seed)
  const { afresh, base, change, world } = worldOf(random)
  const sharesAll = random.chance(0.5)
  const shared = keys.filter(() => sharesAll || random.chance(0.4))
  const seen: Array<{ module: Module.Any; root: unknown; service: unknown }> = []

  const fill = (module: any, depth: number) => (it: any) => {
    beforeEach(() => void Object.assign(world, { module }))
    for (const step of random.shuffle(depth < 2 ? ["test", "test", "nest", "nest"] : ["test"])) {
      const root = random.pick(keys)
      const record = (it: unknown) => Effect.map(opened(it), (service) => seen.push({ module, root, service }))
      if (step === "test") it.effect(`reads ${root.key}`, [root], record)
      else {
        const part = change()
        it.overriddenBy(part)("nested", fill(module.overriddenBy(part), depth + 1))
      }
    }
  }
  fixture(base, { ...options, shared })("suite", fill(base, 0))

  test("each test got what a fresh build gives, and nothing was built in vain", () => {
    for (const { module, root, service } of seen) {
      expect(textOf(service)).toBe(textOf(Effect.runSync(afresh(module, root))))
    }
    const alive = new Map<Made, string>()
    for (const made of world.log) {
      if (alive.delete(made)) continue
      const text = textOf(made)
      if (sharesAll) expect([...alive.values()], "nothing is built while its like is alive").not.toContain(text)
      alive.set(made, text)
    }
    expect([...alive.values()], "all is released, once").toEqual([])
  })
})
