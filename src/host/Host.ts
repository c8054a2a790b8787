/** The `Host` service and its binding. */
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { type Binding, ErasedBinding } from "../declare/binding.ts"
import type { Choice } from "../model/axis.ts"
import { declare, effect } from "../model/declaration.ts"
import { toDuration, toOptions } from "../model/mistake.ts"
import { capture } from "../model/position.ts"
import type { Module } from "../Module.ts"
import { CurrentTask, type Services } from "../runtime/index.ts"
import type { Keys } from "../types/lists.ts"
import type { Sourced } from "../types/spec.ts"
import { reload, restartKeys, update } from "./change.ts"
import { Control, controlOf, type Limits } from "./control.ts"
import type { RestartError } from "./errors.ts"
import { hostKey } from "./registry.ts"
import type { Health, Restarted, Status } from "./views.ts"

/** The options of `Host.bind`. */
export interface HostOptions {
  /** How long each health check may take. 2 seconds by default. */
  readonly checkTimeout?: Duration.Input | undefined
  /** How long the new services of a restart may take to start, before the old ones come back. 30 seconds by default. */
  readonly restartTimeout?: Duration.Input | undefined
  /** How long a restart waits for the requests in flight. 10 seconds by default. */
  readonly grace?: Duration.Input | undefined
}

/** The members of `Host`. */
export interface HostService {
  /** The state of the app, and of each step. */
  readonly status: Effect.Effect<Status>
  /** Waits until the start or a restart is over. A caller that is to stop before that is interrupted. */
  readonly whenRunning: Effect.Effect<void>
  /** Waits until the shut-down begins, or a restart is about to stop the caller's binding. Both are before any release. */
  readonly whenStopping: Effect.Effect<void>
  /** Runs the health checks of all that is built. Callers that overlap share one run. */
  readonly health: Effect.Effect<Health>
  /** Starts these keys again, with all that depends on them. */
  restart(...keys: Keys): Effect.Effect<Restarted, RestartError>
  /** Reads every `fromConfig` anew, and restarts those that differ, with all that depends on them. */
  readonly reload: Effect.Effect<Restarted, RestartError>
  /** Moves to another module, for the same roots, and restarts what differs. The activation stays unless one is given. */
  update(
    module: Module.Any,
    options?: { readonly activation?: ReadonlyArray<Choice> | undefined },
  ): Effect.Effect<Restarted, RestartError>
}

const serviceOf = (control: Control): HostService => ({
  status: control.status,
  whenRunning: control.whenRunning,
  whenStopping: control.whenStopping,
  health: control.health,
  restart: (...keys) => control.restart("host.restart", restartKeys(keys)),
  reload: control.restart("host.reload", reload),
  update: (module, options) => control.restart("host.update", update(module, options)),
})

const owner = "Host.bind"

const toLimits = (options: unknown): Limits => {
  const {
    checkTimeout = 2000,
    grace = 10_000,
    restartTimeout = 30_000,
  } = toOptions(owner, options, ["checkTimeout", "restartTimeout", "grace"])
  return {
    checkTimeout: toDuration(owner, "checkTimeout", checkTimeout),
    restartTimeout: toDuration(owner, "restartTimeout", restartTimeout),
    grace: toDuration(owner, "grace", grace),
  }
}

/** An app has one control, however many private modules bind a `Host`. */
const start = (limits: Limits): Effect.Effect<HostService> =>
  Effect.contextWith((context: Services) => {
    const running = Context.getUnsafe(context, CurrentTask)
    return running.build.opener === undefined
      ? Effect.succeed(serviceOf(controlOf(running) ?? new Control(running, limits)))
      : Effect.die(new Error(`${owner} is inside a subcontext. Bind it in the module around, and list Host inside.`))
  })

/**
 * The running graph as a service. Add `Host.bind()` to the module, and list `Host` where it is wanted.
 *
 * @example
 * make(Rotate).fromWorker([Host], (host) => Stream.runForEach(hangups, () => Effect.ignore(host.reload)))
 *
 * @stability unstable
 */
export class Host extends Context.Service<Host, HostService>()(hostKey) {
  /** The binding of `Host`. It starts before all else, and is never restarted. */
  static override bind(
    options?: HostOptions,
  ): Binding<
    HostService,
    Sourced<Host, never, never, never>,
    { readonly "Host cannot fail, so it has no retry": never }
  > {
    const limits = toLimits(options)
    const source = effect("effect", [], () => start(limits), Object.values(limits).map(Duration.toMillis))
    // oxlint-disable-next-line typescript/unbound-method -- `capture` takes it only to find its frame on the stack.
    const position = capture(Host.bind)
    return new ErasedBinding(owner, declare("binding", [Host], { ...source, aheadOf: "all" }, position)) as never
  }
}
