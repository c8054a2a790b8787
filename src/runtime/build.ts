/** The state of one run of a program: the whole module's, or that of one call of a subcontext. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Latch from "effect/Latch"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as References from "effect/References"
import * as Scope from "effect/Scope"
import { getOrAdd } from "../model/maps.ts"
import type { Construct } from "../model/mistake.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Input, Install, Program, Task } from "../plan/link/index.ts"
import type { Graph } from "../plan/resolve/index.ts"
import { absent, Contexts, currentTaskKey, type ServiceMap, type Services } from "./contexts.ts"
import type { Reporter } from "./events.ts"
import { blame, labelOf, type Reasons } from "./failures.ts"
import type { CheckedOptions } from "./options.ts"
import { TaskFiber } from "./taskFiber.ts"
import { Warnings } from "./warnings.ts"

const unbuilt = Symbol()

/** A context keeps a few additions as a chain. Past this many, one copy is cheaper. */
const fewAdditions = 6

/** An effectful task from its start to its release. The fields are private, as users may print or hash a context. */
export class Running {
  readonly fiber: TaskFiber = new TaskFiber()
  /** The keys that the constructor has looked for in vain, of those that the module declares. */
  missed: Set<string> | undefined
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
  readonly options: CheckedOptions
  readonly contexts: Contexts
  /** For a call: the subcontext's binding, and the arguments. */
  readonly opener: Running | undefined
  readonly locals: ReadonlyArray<unknown>
  /** By task index. */
  readonly values: Array<unknown>
  /** By task index, for each effectful task that was started. */
  readonly running: Array<Running | undefined>
  readonly warnings: Warnings
  state: "starting" | "started" | "releasing" | "released" = "starting"
  reporter: Reporter | undefined
  /** The part of the bootstrap that is in the layer's output. */
  exported: Map<string, unknown> | undefined
  /** The installs in place. A reference is filed under its task, and is read from the context, where it may be set again. */
  #installed: Map<Task | Install | undefined, Install> | undefined

  #awaited: Map<Task, Latch.Latch> | undefined

  constructor(
    graph: Graph,
    program: Program,
    options: CheckedOptions,
    around: Services,
    opener?: Running,
    locals: ReadonlyArray<unknown> = [],
  ) {
    this.graph = graph
    this.program = program
    this.options = options
    this.opener = opener
    this.locals = locals
    this.values = program.tasks.map(() => unbuilt)
    this.running = program.effectful ? program.tasks.map(() => undefined) : []
    this.warnings = new Warnings(options.onWarning, opener?.build.warnings)
    const parent = opener && { contexts: opener.build.contexts, namespace: opener.task.entry.namespace }
    const onMiss = options.onWarning === "ignore" ? undefined : (key: string) => this.#noteMiss(key)
    this.contexts = new Contexts(program.namespace, around, onMiss, parent)
  }

  isBuilt(task: Task): boolean {
    return this.values[task.index] !== unbuilt
  }

  setValue(task: Task, value: unknown): void {
    this.values[task.index] = value
    this.#awaited?.get(task)?.openUnsafe()
  }

  whenBuilt(task: Task): Effect.Effect<void> {
    return this.isBuilt(task)
      ? Effect.void
      : getOrAdd((this.#awaited ??= new Map<Task, Latch.Latch>()), task, () => Latch.makeUnsafe()).await
  }

  read({ from, key }: Input, namespace: Namespace): unknown {
    if (from !== undefined) {
      // oxlint-disable-next-line typescript/no-this-alias -- a walk along the parents
      let build: Build = this
      while (build.opener !== undefined && build.program !== from.program) build = build.opener.build
      if (build.#installed?.has(from) !== true) return build.values[from.index]
    }
    return this.contexts.find(namespace, key)
  }

  /** `undefined` when a value that the task needs is absent. */
  argumentsOf(task: Task): Array<unknown> | undefined {
    const services: Array<unknown> = task.inputs.slice()
    for (let index = 0; index < services.length; index++) {
      const input = task.inputs[index]
      const value = input.mode === "lazy" ? this.#lazily(input, task) : this.read(input, task.entry.namespace)
      if (input.mode === "optional") services[index] = value === absent ? Option.none() : Option.some(value)
      else if (value === absent) return undefined
      else services[index] = value
    }
    return services
  }

  /** The value of a task that is no effect. */
  compute({ recipe }: Task, services: ReadonlyArray<unknown> | undefined): unknown {
    if (services === undefined) return absent
    return recipe.how === "local" ? this.locals[recipe.run] : (recipe.run as Construct)(services)
  }

  /** What a constructor sees: the bootstrap, its list and its own scope, and no other binding. */
  contextFor(running: Running, services: ReadonlyArray<unknown>): Services {
    const { entry, inputs, isolated } = running.task
    const own = inputs.length > fewAdditions ? new Map<string, unknown>() : undefined
    let context = this.contexts.contextOf(entry.namespace)
    for (let index = 0; index < inputs.length; index++) {
      const { listed, mode } = inputs[index]
      const service =
        mode === "optional"
          ? Option.getOrElse(services[index] as Option.Option<unknown>, () => absent)
          : services[index]
      if (listed === undefined || mode === "lazy" || service === absent) continue
      if (own === undefined) context = Context.addUnsafe(context, listed.key, service)
      else own.set(listed.key, service)
    }
    if (own !== undefined) context = this.contexts.contextOf(entry.namespace, own)
    if (isolated) context = Context.addUnsafe(context, Layer.CurrentMemoMap.key, Layer.makeMemoMapUnsafe())
    return Context.addUnsafe(Context.addUnsafe(context, CurrentTask.key, running), Scope.Scope.key, running.fiber.scope)
  }

  install(install: Install): void {
    const { input, namespace } = install
    const isMap = install.of !== "reference"
    const value = this.read(input, namespace)
    const added = new Map(isMap ? (value as ServiceMap) : [[input.key.key, value]])
    for (const key of install.overridden) added.delete(key)
    this.contexts.push(namespace, added)
    ;(this.#installed ??= new Map()).set(isMap ? install : input.from, install)
    if (install.exported) for (const [key, service] of added) (this.exported ??= new Map()).set(key, service)
  }

  /** Undoes installs in the reverse of their order, and passes over those that never happened. */
  uninstall(install: Install): void {
    const id = install.of === "reference" ? install.input.from : install
    if (this.#installed?.get(id) !== install) return
    this.#installed.delete(id)
    this.contexts.pop(install.namespace)
  }

  /** Names the task in each reason, inside the frames that were around the build. */
  blame(task: Task, reasons: Reasons): Reasons {
    return blame(task, reasons, Context.getOrUndefined(this.contexts.around, References.CurrentStackFrame))
  }

  /** Runs an effect with as much of the bootstrap as is in place, and does not wait for it. */
  fork(effect: Effect.Effect<void>, namespace: Namespace = this.program.namespace): void {
    Effect.runForkWith(this.contexts.contextOf(namespace))(effect)
  }

  /** Tells the warnings that have been waiting, and gives those that fail the build. */
  tellWarnings(): Reasons {
    return this.warnings.tell((log) => this.fork(log))
  }

  #lazily(input: Input, task: Task): Effect.Effect<unknown> {
    return Effect.suspend(() => {
      const value = this.read(input, task.entry.namespace)
      if (value !== unbuilt) return Effect.succeed(value)
      const { key } = input.key
      return Effect.die(
        new Error(
          `${labelOf(task)} ran lazy(${key}) before ${key} was built. Keep the effect, and run it after the build.`,
        ),
      )
    })
  }

  /** Effect asks for many keys that are not there, so the cheap test comes first. */
  #noteMiss(key: string): void {
    const { inner, root } = this.graph.resolver.table
    if (!root.slots.has(key) && !inner.has(key)) return
    const running = Context.getOrUndefined(Fiber.getCurrent()?.context ?? Context.empty(), CurrentTask)
    if (running?.build === this && running.fiber.state === "starting") (running.missed ??= new Set()).add(key)
  }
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
