/** No name can put a control character into a message, or add a line to one. */
import { expect, it } from "@effect/vitest"
import { Cause, Config, Effect, Exit, identity, Layer, Logger, References, Result } from "effect"
import * as Stage from "effect-stage"
import { App } from "effect-stage/app"
import { Http } from "effect-stage/http"
import { HttpApi, HttpApiGroup } from "effect/http-api"
import { invoke, unchecked } from "../app/support.ts"
import { seeded, seeds } from "../support/random.ts"
import { bind, Client, Db, key, Users } from "../support/services.ts"

const { Activation, Axis, logObserver, make, makeAll, many, modify, Module, named, setOf, supervised, within } =
  Stage as any

const controls = Array.from({ length: 0xa0 }, (_, code) => String.fromCharCode(code)).filter((it) => /\p{Cc}/u.test(it))

const of = (...parts: Array<any>): any => Module.fromIterable(parts)

const thrownBy = (action: () => unknown): Array<string> => {
  try {
    action()
    return []
  } catch (error) {
    return [(error as Error).message]
  }
}

const methodsOf = (object: object | null): Array<string> =>
  object === null || object === Object.prototype
    ? []
    : [...Object.getOwnPropertyNames(object), ...methodsOf(Object.getPrototypeOf(object))]

/** Calls every method that the builders have, today or later, with arguments that are wrong in several ways. */
const misuses = (name: string): Array<string> => {
  const K = key(name)
  const wrong = [[], [1], [K], [K, "name"], [[K], 1], [{ [name]: 1 }], [() => 1], [() => 1, { [name]: 1 }]]
  const builders = [
    make(K),
    make(K).fromValue(1),
    makeAll([K]),
    many(K),
    many(K).addValue(1),
    modify(K),
    of(bind(K, "")),
  ]
  return [...builders, Stage, Http].flatMap((builder) =>
    methodsOf(builder)
      .filter((method) => method !== "constructor" && typeof builder[method] === "function")
      .flatMap((method) => wrong.flatMap((args) => thrownBy(() => builder[method](...args)))),
  )
}

/** All that a build prints: its log, with the log observer on, and its failure. */
const built = async (module: any, options: object = {}, program: any = Effect.void): Promise<Array<string>> => {
  const texts: Array<string> = []
  const logger = Logger.make(({ cause, message }) => void texts.push(`${String(message)} ${Cause.pretty(cause)}`))
  const exit = await Effect.runPromiseExit(
    program.pipe(
      Effect.provide(module.toLayer({ observer: logObserver, ...options })),
      supervised,
      Effect.provide(Logger.layer([logger])),
      Effect.provideService(References.MinimumLogLevel, "All"),
    ),
  )
  return Exit.isFailure(exit) ? [...texts, Cause.pretty(exit.cause)] : texts
}

const printed = async (module: any, ...args: Array<string>): Promise<Array<string>> => {
  const command = App.command({ name: "app", module, tasks: { job: Users } }) as any
  const { cause, stderr, stdout } = await Effect.runPromise(invoke(unchecked(command), args))
  return [stdout, stderr, cause]
}

/** Each gives the texts of one situation, in which `name` is the string of a key, an axis, a choice or a label. */
const situationsOf = (name: string): Record<string, () => Array<string> | Promise<Array<string>>> => {
  const K = key(name)
  const axis = Axis.make(name, [name, "other"])
  const own = bind(K, "")
  const user = bind(Users, "", K)
  const session = (...parts: Array<any>) => make(K).fromSubcontext({ module: of(...parts), root: Client })
  const warnings = (module: any) => module.warnings.map((it: Error) => it.message)
  const unavailable = own.integrationCheck(Effect.fail("down"))
  const api = HttpApi.make(name).add(HttpApiGroup.make(name))
  return {
    "wrong arguments": () => misuses(name),
    "a wrong name": () => thrownBy(() => named(K, null)),
    "a wrong axis": () => thrownBy(() => Axis.make(name, [])),
    "two choices of one axis": () => thrownBy(() => of().toLayer({ activation: Object.values(axis) })),
    "a misplaced within": () => thrownBy(() => of(within(K, bind(Db, ""))).keys),
    "a wrong part of within": () => thrownBy(() => within(K, 1)),
    "a wrong group": () => thrownBy(() => (Http as any).group(api, "none", Layer.empty)),
    "a group with no handlers": () => thrownBy(() => (Http as any).group(api, name, 1)),
    "wrong options of an API": () => thrownBy(() => (Http as any).api(api, { [name]: 1 })),
    "a wrong role": () => thrownBy(() => App.command({ name: "app", module: of(), tasks: { [`-${name}`]: K } })),
    "a wrong activation": () => [Activation.parse("x a:b", [axis]).failure.message],
    "a plan": () => [
      Result.getOrThrow<any, any>(of(own.tagged(axis[name], name), user).plan({ activation: [axis[name]] })).render(),
    ],
    Missing: () => built(of(user, bind(named(K, name), ""), many(K).addValue(1))),
    Conflict: () => built(of(own, bind(K, ""))),
    UnsetAxis: () => built(of(own.tagged(axis[name]))),
    Cycle: () => built(of(bind(K, "", K))),
    Todo: () => built(of(make(K).todo())),
    verify: () =>
      of(own.tagged(axis[name]), user)
        .verify()
        .map((it: Error) => it.message),
    IdleOverride: () => warnings(of(session(bind(Db, ""))).overriddenBy(bind(Db, ""))),
    IdleMutator: () => warnings(of(of(own).expose(), modify(K).by(String))),
    HiddenSet: () => warnings(of(many(K).addValue(1), session(many(K).addValue(2)))),
    UnboundExpose: () => warnings(of().expose(setOf(K))),
    UnlistedService: () => built(of(own, make(Db).fromEffect(Effect.serviceOption(K)))),
    DroppedReference: () => built(of(make(K).fromLayer(Layer.merge(Layer.succeed(K, 1), Logger.layer([]))))),
    "an early lazy": () => built(of(bind(K, "", Db), make(Db).fromEffect([Stage.lazy(K)], identity))),
    "a lazy key that is run too soon": () =>
      built(
        of(
          bind(K, "", Db),
          make(Db).fromEffect([Stage.lazy(K)], (it: any) => it),
        ),
      ),
    "a failed constructor": () => built(of(make(K).fromEffect(Effect.fail("no")))),
    "a failed finalizer": () => built(of(make(K).fromResource(Effect.addFinalizer(() => Effect.die("no"))))),
    "a timeout": () => built(of(make(K).fromEffect(Effect.never)), { acquireTimeout: 1 }),
    "a failed worker": () => built(of(make(K).fromWorker(Effect.fail("no"))), {}, Effect.never),
    "a failed check": () => built(of(unavailable)),
    "missing settings": () => built(of(...[K, Db].map((it) => make(it).fromConfig(Config.String("NO_SUCH_SETTING"))))),
    "a layer of another key": () => built(of(make(Db).fromLayer(Layer.succeed(K, 1)))),
    "a layer without the key": () => built(of(make(K).fromLayer(Layer.empty))),
    "a function that gives no effect": () => built(of(make(K).fromEffect([], () => 1))),
    "the command check": () => printed(of(own.tagged(axis[name]), user), "check"),
    "the command why": () => printed(of(own, user), "why", name),
    "the command why, of an unknown key": () => printed(of(own, user), "why", `no ${name}`),
    "the command run": () => printed(of(unavailable, user), "run", "job"),
    "a dry run": () =>
      printed(
        of(
          own,
          user.integrationCheck([K], () => Effect.void),
        ),
        "run",
        "job",
        "--dry-run",
      ),
  }
}

const linesIn = (texts: Array<string>) => texts.join("\n").split("\n").length

it.each(Object.keys(situationsOf("")))("a name stays on its line in %s", async (situation) => {
  const plain = await situationsOf("odd-name")[situation]()
  expect(plain.join()).toContain("odd-name")
  for (const seed of seeds(3)) {
    const name = `odd${seeded(seed).shuffle(controls).slice(0, 20).join("")}\n\u001b\u0085name`
    const texts = await situationsOf(name)[situation]()
    expect(
      texts.filter((text) => /(?!\n)\p{Cc}/u.test(text)),
      `seed ${seed}`,
    ).toEqual([])
    expect(linesIn(texts), `seed ${seed}`).toBe(linesIn(plain))
  }
})
