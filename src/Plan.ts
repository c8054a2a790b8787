/** A sound plan, to look at or to build. */
import type * as Context from "effect/Context"
import type * as Layer from "effect/Layer"
import * as Result from "effect/Result"
import type { Choice } from "./model/axis.ts"
import type { WiringError } from "./model/issues.ts"
import { toKey } from "./model/keys.ts"
import type { Step } from "./model/views.ts"
import { dependents, render, stepsOf, why, wiringError } from "./plan/explain/index.ts"
import type { Graph } from "./plan/resolve/index.ts"
import { type CheckedOptions, toLayer } from "./runtime/index.ts"

/** What a module builds under one activation, for its roots. Making one runs no user code. */
export interface Plan<in Out = never, out E = unknown, out In = unknown> {
  readonly activation: ReadonlyArray<Choice>
  /** The keys in the layer's output, besides the bootstrap. */
  readonly roots: ReadonlyArray<string>
  /** The keys that are built as the roots are, and are not in the output. */
  readonly forced: ReadonlyArray<string>
  /** In the order that `concurrency: 1` builds them. */
  readonly steps: ReadonlyArray<Step>
  /** The keys that the surrounding context must hold. */
  readonly imports: ReadonlyArray<string>
  /** The steps as text, for people to read. */
  render(): string
  /** The paths from the roots and forced keys to a key, shortest first and at most 100. None if it is not reached. */
  why(key: Context.Key<unknown, unknown> | string): ReadonlyArray<ReadonlyArray<string>>
  /** The keys that need this one, directly or not, in build order. */
  dependents(key: Context.Key<unknown, unknown> | string): ReadonlyArray<string>
  toLayer(): Layer.Layer<Out, E, In>
}

const keyString = (owner: string, key: unknown): string => (typeof key === "string" ? key : toKey(owner, key).key)

class ErasedPlan implements Plan<never, unknown, never> {
  readonly activation: ReadonlyArray<Choice>
  readonly roots: ReadonlyArray<string>
  readonly forced: ReadonlyArray<string>
  readonly imports: ReadonlyArray<string>
  readonly #graph: Graph
  readonly #options: CheckedOptions
  #steps: ReadonlyArray<Step> | undefined

  constructor(graph: Graph, options: CheckedOptions) {
    const { activation, forced, imports, roots } = graph
    this.activation = [...activation]
    this.roots = roots.map(({ key }) => key.key)
    this.forced = forced.map(({ key }) => key.key)
    this.imports = imports.map(({ key }) => key.key)
    this.#graph = graph
    this.#options = options
  }

  get steps(): ReadonlyArray<Step> {
    return (this.#steps ??= [...stepsOf(this.#graph).values()])
  }

  render(): string {
    return render(this.#graph)
  }

  why(key: unknown): ReadonlyArray<ReadonlyArray<string>> {
    return why(this.steps, this.roots.concat(this.forced), keyString("Plan.why", key))
  }

  dependents(key: unknown): ReadonlyArray<string> {
    return dependents(this.steps, keyString("Plan.dependents", key))
  }

  toLayer(): Layer.Layer<never, unknown> {
    return toLayer(this.#graph, this.#options)
  }
}

export const planFrom = (
  graph: Graph,
  options: CheckedOptions,
): Result.Result<Plan<never, unknown, never>, WiringError> => {
  return graph.problems.length === 0
    ? Result.succeed(new ErasedPlan(graph, options))
    : Result.fail(wiringError(graph, graph.problems))
}
