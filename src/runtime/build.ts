/**
 * A build is the running graph of one program: the whole module's, or that of one call of a subcontext. It holds the
 * state of each task. `start.ts` starts any of its tasks, and `stop.ts` releases any of them.
 */
import type { Cause } from "effect/Cause"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import type { Duration } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as References from "effect/References"
import type { AnyEffect } from "../model/declaration.ts"
import type { Key } from "../model/keys.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Program, Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import { Contexts } from "./contexts.ts"
import type { Reporter } from "./events.ts"
import { blame, type Reasons } from "./failures.ts"
import type { CheckedOptions } from "./options.ts"
import { currentTaskKey, type Services } from "./services.ts"
import { type AnyExit, TaskFiber } from "./taskFiber.ts"
import { Values } from "./values.ts"
import { Warnings } from "./warnings.ts"

export type TaskState = "waiting" | "starting" | "running" | "stopping" | "stopped" | "failed"

/**
 * How fixtures, `App` and `Host` change a build. The first two pass these in, and `Host` adds its own as it starts. The
 * calls of a subcontext get only the `clock`.
 */
export interface Hooks {
  /** Gives the effect that gets a task's value from elsewhere. Its constructor then does not run, and has no timeout. */
  borrow?: ((task: Task) => AnyEffect | undefined) | undefined
  /** Changes the context in which a constructor runs. */
  adapt?: ((running: Running, context: Services) => Services) | undefined
  /** Times the timeouts, in place of the clock around the build. */
  clock?: Pick<Clock.Clock, "sleep"> | undefined
  /** The tasks that the first start leaves out. */
  skips?: ((task: Task) => boolean) | undefined
  /** Whether the build is released as soon as it has started, so that the app never counts as running. */
  isDryRun?: boolean | undefined
  /** The workers that count as started only when they have ended. */
  awaits?: ((task: Task) => boolean) | undefined
  /** Whether the program keeps this service of the output, which must then not be replaced. By default it keeps all. */
  keeps?: ((key: Key) => boolean) | undefined
  /** Is told each time that a task starts, or a worker restarts. */
  onStart?: ((task: Task) => void) | undefined
  /** Is told when the first start has succeeded. */
  onStarted?: (() => void) | undefined
  /** Is told when a start has failed or is interrupted. Its constructors may still be running. */
  onAborted?: (() => void) | undefined
  /** Releases every task, in place of `shutDown`. */
  shutDown?: ((exit: AnyExit) => Effect.Effect<void>) | undefined
}

/** An effectful task from its start to its release. The fields are private, as users may print or hash a context. */
export class Running {
  /** Under `.retry`, that of the latest try. */
  fiber: TaskFiber = new TaskFiber()
  /** The keys that the constructor has looked for in vain, of those that the module declares. */
  missed: Set<string> | undefined
  /** Whether a stop that includes this task has begun. Its own release may still be waiting for its dependents. */
  isEnding: boolean = false
  /** While the constructor runs: fails the start as `acquireTimeout` does. */
  expire: ((limit: Duration) => void) | undefined
  /** Under `.retry`: the error of the latest try. */
  lastError: unknown
  /** Between two tries: gives up, so that the task fails with `lastError`. */
  endWait: (() => void) | undefined
  /** Whether a worker is waiting to run again. */
  isResting: boolean = false
  /** Why a worker has failed for good. */
  workerFailure: Cause<unknown> | undefined
  readonly #build: Build
  readonly #task: Task

  constructor(build: Build, task: Task) {
    this.#build = build
    this.#task = task
  }

  get build(): Build {
    return this.#build
  }

  get task(): Task {
    return this.#task
  }
}

/** Every fiber that a constructor forks inherits this, and so can be traced to its binding. */
export const CurrentTask = /* @__PURE__ */ Context.Service<Running>(currentTaskKey)

export class Build {
  readonly graph: Graph
  readonly program: Program
  options: CheckedOptions
  readonly hooks: Hooks
  readonly contexts: Contexts
  readonly values: Values
  readonly warnings: Warnings
  /** For a call: the subcontext's binding. */
  readonly opener: Running | undefined
  /** By task index. A program of plain functions that is built in one go leaves both empty. */
  readonly states: Array<TaskState | undefined> = []
  readonly running: Array<Running | undefined> = []
  reporter: Reporter | undefined

  constructor(
    graph: Graph,
    program: Program,
    options: CheckedOptions,
    hooks: Hooks,
    around: Services,
    opener?: Running,
    locals?: ReadonlyArray<unknown>,
  ) {
    this.graph = graph
    this.program = program
    this.options = options
    this.hooks = hooks
    this.opener = opener
    if (program.effectful) this.states.length = this.running.length = program.tasks.length
    this.warnings = new Warnings(options.onWarning, opener?.build.warnings)
    const parent = opener && { contexts: opener.build.contexts, namespace: opener.task.entry.namespace }
    const onMiss = options.onWarning === "ignore" ? undefined : (key: string) => noteMiss(this, key)
    this.contexts = new Contexts(program.namespace, around, onMiss, parent)
    this.values = new Values(program, this.contexts, opener?.build.values, locals)
  }

  /** Names the task in each reason, inside the frames that were around the build. */
  blame(task: Task, reasons: Reasons): Reasons {
    return blame(task, reasons, Context.getOrUndefined(this.contexts.around, References.CurrentStackFrame))
  }

  /** Runs an effect with as much of the bootstrap as is in place, and does not wait for it. */
  fork(effect: Effect.Effect<void>, namespace: Namespace = this.program.namespace): void {
    Effect.runForkWith(this.contexts.contextOf(namespace))(effect)
  }

  /** Logs the warnings that have been waiting, and returns those that must fail the build. */
  tellWarnings(): Reasons {
    return this.warnings.tell((log) => this.fork(log))
  }
}

/** Effect asks for many keys that are not there, so the cheap test comes first. */
const noteMiss = (build: Build, key: string): void => {
  const { inner, root } = build.graph.resolver.table
  if (!root.slots.has(key) && !inner.has(key)) return
  const running = Context.getOrUndefined(Fiber.getCurrent()?.context ?? Context.empty(), CurrentTask)
  if (running?.build === build && running.fiber.state === "starting") (running.missed ??= new Set()).add(key)
}

/** The tasks that a fiber with this context runs on behalf of: its own, and those of the builds around that. */
export const tasksAround = (context: Services): ReadonlySet<Running | undefined> => {
  const found = new Set([Context.getOrUndefined(context, CurrentTask)])
  for (const running of found) {
    if (running === undefined) continue
    found.add(running.build.opener).add(Context.getOrUndefined(running.build.contexts.around, CurrentTask))
  }
  return found
}
