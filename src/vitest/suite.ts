/** One suite under one activation: it plans each test's graph, and says which parts of that outlast the test. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Choice } from "../model/axis.ts"
import { effect, type Tree } from "../model/declaration.ts"
import type { Key } from "../model/keys.ts"
import { flatten, type Table } from "../plan/flatten/index.ts"
import { link, type Program } from "../plan/link/index.ts"
import { type Graph, GraphBuilder } from "../plan/resolve/index.ts"
import type { Services } from "../runtime/contexts.ts"
import type { Reasons } from "../runtime/failures.ts"
import { buildIn, checkWiring, makeBuild } from "../runtime/layer.ts"
import { runOnLiveClock } from "./clock.ts"
import { Pool, settings } from "./pool.ts"

/** What all the suites of one fixture have in common under one activation. */
export interface Setup {
  readonly activation: ReadonlyArray<Choice>
  readonly shared: ReadonlyArray<Key>
  readonly forced: ReadonlyArray<Key>
  readonly onUnavailable: "skip" | "fail"
}

interface Sharing {
  readonly pool: Pool
  /** By node id: how a test gets each value that outlasts it. */
  readonly lookups: ReadonlyMap<number, Effect.Effect<unknown, unknown>>
}

/** The ids of the nodes that the roots need. The bootstrap is in every graph, but not among these. */
const neededByRoots = ({ expansions, roots }: Graph): Set<number> => {
  const ids = new Set(roots.map(({ id }) => id))
  for (const id of ids) for (const { to } of expansions[id].edges) ids.add(to.id)
  return ids
}

/** A check is about the world outside, and its timeouts and retries come before the test can advance a clock. */
const checkInRealTime = ({ tasks }: Program): void => {
  for (const task of tasks) if (task.recipe.kind === "check") runOnLiveClock(task)
}

export class Suite {
  readonly setup: Setup
  readonly #tree: Tree
  readonly #parent: Suite | undefined
  readonly #errors: Array<Reasons[number]> = []
  #table: Table | undefined
  /** `null` when there is nothing to share. */
  #sharing: Sharing | null | undefined

  constructor(setup: Setup, tree: Tree, parent?: Suite) {
    this.setup = setup
    this.#tree = tree
    this.#parent = parent
  }

  overriddenBy(parts: Tree): Suite {
    return new Suite(this.setup, { _tag: "Override", parts: [this.#tree, parts] }, this)
  }

  /** Builds a test's graph in the scope. The shared parts keep their place in it, so the phases hold for them too. */
  build(roots: ReadonlyArray<Key>, scope: Scope.Scope): Effect.Effect<Services, unknown> {
    const graph = this.#builder().graphOf([...roots, ...this.setup.forced])
    if (graph.problems.length === 0) {
      checkInRealTime(link(graph).program)
      this.#borrow(link(graph).program)
    }
    return Effect.withFiber(({ context }) => {
      const error = checkWiring(graph, context)
      return error === undefined ? buildIn(makeBuild(graph, settings, context), scope) : Effect.die(error)
    })
  }

  /** Keeps errors that no test can report, for the end of the suite. */
  failLater(reasons: Reasons): void {
    this.#errors.push(...reasons)
  }

  /** Releases the shared services, and gives the errors that the suite fails with. */
  async close(): Promise<Reasons> {
    const released = this.#sharing ? await Effect.runPromise(this.#sharing.pool.close) : []
    return [...this.#errors, ...released]
  }

  /**
   * The shared keys are resolved first. That settles their weak and collected elements whichever test comes first,
   * and gives their nodes the same ids in every builder.
   */
  #builder(): GraphBuilder {
    const { activation, shared } = this.setup
    const builder = new GraphBuilder((this.#table ??= flatten(this.#tree)), activation)
    if (shared.length > 0) builder.graphOf(shared)
    return builder
  }

  #borrow(program: Program): void {
    const lookups = this.#share()?.lookups
    for (const task of program.tasks) {
      const lookup = lookups?.get(task.node.id)
      if (lookup === undefined) continue
      task.recipe = effect(task.recipe.kind, task.recipe.dependencies, () => lookup)
      task.child = undefined
      program.effectful = true
    }
  }

  #share(): Sharing | null {
    if (this.#sharing !== undefined) return this.#sharing
    const builder = this.#builder()
    // A mistake in a shared key's wiring fails only the tests that reach it, and they find it in their own graphs.
    const sound = this.setup.shared.filter((key) => builder.graphOf([key]).problems.length === 0)
    if (sound.length === 0) return (this.#sharing = null)
    const graph = builder.graphOf(sound)
    const { program } = link(graph)
    const pool = new Pool(graph, this.#poolsAround())
    const lasting = neededByRoots(graph)
    const tasks = program.tasks.filter(({ node }) => lasting.has(node.id))
    return (this.#sharing = { pool, lookups: new Map(tasks.map((task) => [task.node.id, pool.get(task)])) })
  }

  #poolsAround(): Array<Pool> {
    const pools: Array<Pool> = []
    for (let outer = this.#parent; outer !== undefined; outer = outer.#parent) {
      const sharing = outer.#share()
      if (sharing !== null) pools.push(sharing.pool)
    }
    return pools
  }
}
