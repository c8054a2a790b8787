/** The value of each task of one build, and the arguments that a task gets from those. */
import * as Effect from "effect/Effect"
import * as Latch from "effect/Latch"
import * as Option from "effect/Option"
import { getOrAdd } from "../model/maps.ts"
import type { Construct } from "../model/mistake.ts"
import { oneLine } from "../model/oneLine.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Input, Program, Task } from "../plan/link/index.ts"
import type { Contexts } from "./contexts.ts"
import { labelOf } from "./failures.ts"
import { absent } from "./services.ts"

const unbuilt = Symbol()

export class Values {
  readonly #program: Program
  readonly #contexts: Contexts
  /** For a subcontext's call: the values of the build that its binding is in, and the call's arguments. */
  readonly #parent: Values | undefined
  readonly #locals: ReadonlyArray<unknown> | undefined
  /** By task index. */
  readonly #all: Array<unknown>
  #awaited: Map<Task, Latch.Latch> | undefined

  constructor(program: Program, contexts: Contexts, parent?: Values, locals?: ReadonlyArray<unknown>) {
    this.#program = program
    this.#contexts = contexts
    this.#parent = parent
    this.#locals = locals
    this.#all = program.tasks.map(() => unbuilt)
  }

  has(task: Task): boolean {
    return this.#all[task.index] !== unbuilt
  }

  get(task: Task): unknown {
    return this.#all[task.index]
  }

  set(task: Task, value: unknown): void {
    this.#all[task.index] = value
    this.#awaited?.get(task)?.openUnsafe()
  }

  delete(task: Task): void {
    this.#all[task.index] = unbuilt
    this.#awaited?.delete(task)
  }

  whenSet(task: Task): Effect.Effect<void> {
    return this.has(task)
      ? Effect.void
      : getOrAdd((this.#awaited ??= new Map<Task, Latch.Latch>()), task, () => Latch.makeUnsafe()).await
  }

  /** The value of an input, as a stage of this namespace sees it. */
  read({ from, key }: Input, namespace: Namespace, stage: number = Infinity): unknown {
    if (from !== undefined) {
      // oxlint-disable-next-line typescript/no-this-alias -- a walk along the parents
      let owner: Values = this
      while (owner.#parent !== undefined && owner.#program !== from.program) owner = owner.#parent
      if (!owner.#contexts.bootstrap.isReference(from, owner === this ? stage : Infinity)) return owner.#all[from.index]
    }
    return this.#contexts.find(namespace, key, stage)
  }

  /** Returns `undefined` when a value that the task needs is absent. */
  argumentsOf(task: Task): Array<unknown> | undefined {
    const services: Array<unknown> = task.inputs.slice()
    for (let index = 0; index < services.length; index++) {
      const input = task.inputs[index]
      const value =
        input.mode === "lazy" ? this.#lazily(input, task) : this.read(input, task.entry.namespace, task.stage?.index)
      if (input.mode === "optional") services[index] = value === absent ? Option.none() : Option.some(value)
      else if (value === absent) return undefined
      else services[index] = value
    }
    return services
  }

  /** Sets the value of a task that is no effect. It throws what the user's function throws. */
  compute(task: Task, services: ReadonlyArray<unknown> | undefined): void {
    const { recipe } = task
    if (services === undefined) this.set(task, absent)
    else this.set(task, recipe.how === "local" ? this.#locals?.[recipe.run] : (recipe.run as Construct)(services))
  }

  #lazily(input: Input, task: Task): Effect.Effect<unknown> {
    return Effect.suspend(() => {
      const value = this.read(input, task.entry.namespace)
      if (value !== unbuilt) return Effect.succeed(value)
      const key = oneLine(input.key.key)
      const message = `${labelOf(task)} ran lazy(${key}) before ${key} was built. Keep the effect, and run it after the build.`
      return Effect.die(new Error(message))
    })
  }
}
