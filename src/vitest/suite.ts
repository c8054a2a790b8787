/** One suite under one activation: it plans each test's graph, and says which of its tasks are shared. */
import * as Effect from "effect/Effect"
import type { Tree } from "../model/declaration.ts"
import type { WiringWarning } from "../model/issues.ts"
import type { Key } from "../model/keys.ts"
import { getOrAdd, oncePer } from "../model/maps.ts"
import { flatten, type Table } from "../plan/flatten/index.ts"
import { link, type Task } from "../plan/link/index.ts"
import { type Graph, GraphBuilder, isOrder } from "../plan/resolve/index.ts"
import type { Hooks, Reasons } from "../runtime/index.ts"
import { realClock, withLiveClock } from "./clock.ts"
import type { Setup } from "./options.ts"
import { Pool } from "./pool.ts"
import type { SharedTask } from "./sharedTask.ts"
import { missedWeakElements, sharedPrivateKeys } from "./warnings.ts"

/** The graph of every test that has one list of roots, and how to build it. */
export interface TestGraph {
  readonly graph: Graph
  /** These make the build borrow each shared task from the pool when its turn comes, so the phases hold for those too. */
  readonly hooks: Hooks
  readonly shared: ReadonlyArray<SharedTask>
  /** Runs between the build and the body. */
  readonly beforeBody?: Effect.Effect<unknown, unknown>
  /** The warnings that only a fixture can find. */
  readonly warnings: ReadonlyArray<WiringWarning>
}

interface Sharing {
  readonly pool: Pool
  /** By node id: the pool's task for each value that outlasts a test. */
  readonly tasks: ReadonlyMap<number, Task>
}

const tableOf = oncePer((tree: Tree): Table => flatten(tree))

/** The ids of the nodes that the roots need. The bootstrap is in every graph, but not among these. */
const neededByRoots = ({ expansions, roots }: Graph): Set<number> => {
  const ids = new Set(roots.map(({ id }) => id))
  for (const id of ids) for (const edge of expansions[id].edges) if (!isOrder(edge)) ids.add(edge.to.id)
  return ids
}

const hooks: Hooks = {
  // A check may time out or retry, and it runs before the test's body could advance a `TestClock`.
  adapt: ({ task }, context) => (task.recipe.kind === "check" ? withLiveClock(context) : context),
  clock: realClock,
}

export class Suite {
  readonly setup: Setup
  readonly #tree: Tree
  /** The suites that outlast this one, and whose shared services it may reuse. */
  readonly #lenders: ReadonlyArray<Suite>
  readonly #errors: Array<Reasons[number]> = []
  /** By the key strings of the roots. */
  readonly #graphs = new Map<string, TestGraph>()
  /** `null` when there is nothing to share. */
  #sharing: Sharing | null | undefined
  #isClosed = false

  constructor(setup: Setup, tree: Tree, lenders: ReadonlyArray<Suite> = []) {
    this.setup = setup
    this.#tree = tree
    this.#lenders = lenders
  }

  overriddenBy(parts: Tree): Suite {
    return new Suite(this.setup, { _tag: "Override", parts: [this.#tree, parts] }, [this, ...this.#lenders])
  }

  graphOf(roots: ReadonlyArray<Key>): TestGraph {
    const id = JSON.stringify(roots.map(({ key }) => key))
    return getOrAdd(this.#graphs, id, () => this.#plan(roots))
  }

  /** Keeps errors that no test can report, for the end of the suite. */
  failLater(reasons: Reasons): void {
    this.#errors.push(...reasons)
  }

  /** Releases the shared services, and gives the errors that the suite fails with. A second call does nothing. */
  async close(): Promise<Reasons> {
    if (this.#isClosed) return []
    this.#isClosed = true
    const released = this.#sharing ? await Effect.runPromise(this.#sharing.pool.close) : []
    this.#graphs.clear()
    return [...this.#errors, ...released]
  }

  #plan(roots: ReadonlyArray<Key>): TestGraph {
    const graph = this.#builder().graphOf([...roots, ...this.setup.forced])
    const { shared } = this.setup
    if (graph.problems.length > 0 || shared.length === 0) return { graph, hooks, shared: [], warnings: [] }
    const warnings = [...sharedPrivateKeys(graph.resolver.table, shared), ...missedWeakElements(graph)]
    const sharing = this.#share()
    if (sharing === null) return { graph, hooks, shared: [], warnings }
    const { pool, tasks } = sharing
    const borrow: Hooks["borrow"] = ({ node }) => {
      const twin = tasks.get(node.id)
      return twin && pool.lend(twin)
    }
    const twins = link(graph).program.tasks.flatMap(({ node }) => tasks.get(node.id) ?? [])
    const beforeBody = pool.completeLoops(twins)
    return { graph, hooks: { ...hooks, borrow }, shared: pool.usedBy(twins), beforeBody, warnings }
  }

  /**
   * The shared keys are resolved first. That settles their weak and collected elements whichever test comes first,
   * and gives their nodes the same ids in every builder.
   */
  #builder(): GraphBuilder {
    const { activation, shared } = this.setup
    const builder = new GraphBuilder(tableOf(this.#tree), activation)
    if (shared.length > 0) builder.graphOf(shared)
    return builder
  }

  #share(): Sharing | null {
    if (this.#sharing !== undefined) return this.#sharing
    const builder = this.#builder()
    // A mistake in a shared key's wiring fails only the tests that reach it, and those tests find the mistake in their own graphs.
    const sound = this.setup.shared.filter((key) => builder.graphOf([key]).problems.length === 0)
    if (sound.length === 0) return (this.#sharing = null)
    const graph = builder.graphOf(sound)
    const lenders = this.#lenders.flatMap((suite) => suite.#share()?.pool ?? [])
    const pool = new Pool(graph, this.setup.options, lenders)
    const lasting = neededByRoots(graph)
    const tasks = link(graph).program.tasks.filter(({ node }) => lasting.has(node.id))
    return (this.#sharing = { pool, tasks: new Map(tasks.map((task) => [task.node.id, task])) })
  }
}
