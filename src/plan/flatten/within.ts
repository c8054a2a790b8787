/** Applies `within`: while an override is being walked, each subcontext binding of that key gets an overridden module. */
import { type Declaration, group, type Tree, type Within } from "../../model/declaration.ts"
import { formatKey } from "../../model/keys.ts"
import { atPosition } from "../../model/position.ts"
import type { Tags } from "../../model/tags.ts"
import { overrides } from "./overrides.ts"
import type { Entry } from "./table.ts"

/** The parts that one `overriddenBy` puts inside the subcontext of one key. An error names the `first` of its `within`s. */
export interface Patch {
  readonly first: Within
  readonly tree: Tree
}

export const misplaced = ({ keys, position }: Within, problem: string): TypeError =>
  new TypeError(`within(${formatKey(keys[0])})${atPosition(position)}: ${problem}`)

/** Joins the parts for one key. The tags of the modules around a `within` go to its parts. */
export const toPatches = (withins: ReadonlyArray<readonly [Within, Tags]>): Array<Patch> => {
  const byKey = new Map<string, readonly [Within, Array<Tree>]>()
  for (const [within, tags] of withins) {
    const { keys, tree } = within
    const same = byKey.get(keys[0].key) ?? [within, []]
    byKey.set(keys[0].key, same)
    same[1].push(tags.choices.length + tags.labels.length === 0 ? tree : { _tag: "Tagged", parts: [tree], tags })
  }
  return [...byKey.values()].map(([first, trees]) => ({ first, tree: trees.length === 1 ? trees[0] : group(trees) }))
}

const results = new WeakMap<Tree, WeakMap<Declaration, Declaration>>()

/**
 * A new declaration, so that the original stays as it is wherever else it is included. The result is kept, because
 * planning and fixtures know a binding by its identity.
 */
const patched = (declaration: Declaration, tree: Tree): Declaration => {
  const { source } = declaration
  if (source.how !== "child") return declaration
  const known = results.get(tree) ?? new WeakMap<Declaration, Declaration>()
  const result = known.get(declaration) ?? {
    ...declaration,
    source: {
      ...source,
      made: [...source.made, tree],
      run: { ...source.run, tree: { _tag: "Override", parts: [source.run.tree, tree] } },
    },
  }
  results.set(tree, known.set(declaration, result))
  return result
}

export class Patcher {
  /** By key: the patches of the overrides that are being walked, outermost first, each with the bindings it reached. */
  readonly open: Map<string, Array<{ readonly tree: Tree; reached: Array<Entry> }>> = new Map()
  /**
   * Whether each `within` has met a subcontext. A nested `within` need not meet one in every module that the outer
   * reaches.
   */
  readonly #met = new Map<Within, boolean>()

  enter({ first, tree }: Patch): void {
    const open = this.open.get(first.keys[0].key) ?? []
    this.open.set(first.keys[0].key, open)
    open.push({ tree, reached: [] })
  }

  /** `isRemoved` says that a `without` further out may have taken the subcontext away, which is no mistake. */
  leave({ first }: Patch, isRemoved: boolean): void {
    const reached = this.open.get(first.keys[0].key)?.pop()?.reached.length
    this.#met.set(first, this.#met.get(first) || isRemoved || reached !== 0)
  }

  apply(declaration: Declaration): Declaration {
    return (
      this.open.get(declaration.keys[0].key)?.reduceRight((it, { tree }) => patched(it, tree), declaration) ??
      declaration
    )
  }

  /** Records the subcontexts that a `within` of `key` reaches, and forgets those that a plain binding always overrides. */
  note(key: string, entry: Entry, isPublic: boolean): void {
    for (const patch of this.open.get(key) ?? []) {
      if (entry.declaration.source.how === "child") patch.reached.push(entry)
      else if (isPublic && entry.choices.length === 0)
        patch.reached = patch.reached.filter((it) => !overrides(entry, it))
    }
  }

  check(): void {
    for (const [within, met] of this.#met) {
      if (!met) throw misplaced(within, "the module that is overridden does not bind this key with fromSubcontext.")
    }
  }
}
