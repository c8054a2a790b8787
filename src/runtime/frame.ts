/** The values of one run of a program, and the contexts that its constructors see. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Input, Install, Program, Task } from "../plan/link/index.ts"
import { labelOf } from "./failures.ts"

export type Services = Context.Context<never>

const unbuilt = Symbol()

/** The value of an optional import that is not there, and of each task that needs such a value. */
export const absent: unique symbol = Symbol()

/** A context keeps a few additions as a chain, and copies itself for more. Past this many, one copy is cheaper. */
const fewAdditions = 6

interface Installed {
  readonly install: Install
  readonly all: ReadonlyMap<string, unknown>
}

export class Frame {
  readonly program: Program
  readonly parent: Frame | undefined
  /** The arguments of a subcontext's call. */
  readonly locals: ReadonlyArray<unknown>
  /** By task index. */
  readonly values: Array<unknown>
  /** The part of the bootstrap that is in the layer's output. */
  exported: Map<string, unknown> | undefined
  isReleased: boolean = false
  readonly #makeBase: () => Services
  #base: Services | undefined
  /** For each namespace, its own bootstrap as it stood after each install. */
  #installed: Map<Namespace, Array<Installed>> | undefined
  /** The references that are in the context. They are read from there, as a later layer may have set them again. */
  #placed: Set<Task | undefined> | undefined
  #contexts: Map<Namespace, Services> | undefined

  /** `base` is the context below the bootstrap. A program of plain functions never asks for it. */
  constructor(program: Program, base: () => Services, parent?: Frame, locals: ReadonlyArray<unknown> = []) {
    this.program = program
    this.parent = parent
    this.locals = locals
    this.values = program.tasks.map(() => unbuilt)
    this.#makeBase = base
  }

  get base(): Services {
    return (this.#base ??= this.#makeBase())
  }

  isBuilt(task: Task): boolean {
    return this.values[task.index] !== unbuilt
  }

  read({ from, key }: Input, namespace: Namespace): unknown {
    if (from !== undefined) {
      // oxlint-disable-next-line typescript/no-this-alias -- a walk along the parents
      let frame: Frame = this
      while (frame.parent !== undefined && frame.program.namespace.depth > from.program.namespace.depth)
        frame = frame.parent
      if (frame.#placed?.has(from) !== true) return frame.values[from.index]
    }
    return Option.getOrElse(Context.getOption(this.contextOf(namespace), key), () => absent)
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

  install(install: Install): void {
    const { input, isMap, namespace } = install
    const value = this.read(input, namespace)
    const added = new Map(isMap ? (value as ReadonlyMap<string, unknown>) : [[input.key.key, value]])
    for (const key of install.overridden) added.delete(key)
    if (!isMap) (this.#placed ??= new Set()).add(input.from)
    const stack = this.#installed?.get(namespace) ?? []
    stack.push({ install, all: new Map([...(stack.at(-1)?.all ?? []), ...added]) })
    ;(this.#installed ??= new Map()).set(namespace, stack)
    if (install.exported) for (const [key, service] of added) (this.exported ??= new Map()).set(key, service)
    this.#contexts = undefined
  }

  /** Only the last install of a namespace can be undone. */
  uninstall(install: Install): void {
    const stack = this.#installed?.get(install.namespace)
    if (stack?.at(-1)?.install !== install) return
    stack.pop()
    this.#placed?.delete(install.input.from)
    this.#contexts = undefined
  }

  contextOf(namespace: Namespace): Services {
    if (this.#installed === undefined) return this.base
    const contexts = (this.#contexts ??= new Map<Namespace, Services>())
    const pending: Array<Namespace> = []
    let at: Namespace | undefined = namespace
    for (; at !== undefined && !contexts.has(at); at = at === at.top ? undefined : at.parent) pending.push(at)
    let context = (at && contexts.get(at)) ?? this.base
    for (const inner of pending.reverse()) {
      const own = this.#installed.get(inner)?.at(-1)?.all
      if (own !== undefined) context = Context.makeUnsafe(new Map([...context.mapUnsafe, ...own]))
      contexts.set(inner, context)
    }
    return context
  }

  /** What a constructor sees: its namespace, its list and its own scope, and no other binding. */
  contextFor(task: Task, services: ReadonlyArray<unknown>, scope: Scope.Scope): Services {
    let context = this.contextOf(task.entry.namespace)
    const copy = services.length > fewAdditions ? new Map<string, unknown>(context.mapUnsafe) : undefined
    const add = (key: string, service: unknown): void => {
      if (copy === undefined) context = Context.addUnsafe(context, key, service)
      else copy.set(key, service)
    }
    for (let index = 0; index < services.length; index++) {
      const { listed, mode } = task.inputs[index]
      if (listed === undefined || mode === "lazy") continue
      if (mode === "need") add(listed.key, services[index])
      else for (const service of Option.toArray(services[index] as Option.Option<unknown>)) add(listed.key, service)
    }
    if (task.isolated) add(Layer.CurrentMemoMap.key, Layer.makeMemoMapUnsafe())
    add(Scope.Scope.key, scope)
    return copy === undefined ? context : Context.makeUnsafe(copy)
  }
}
