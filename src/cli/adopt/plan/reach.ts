/**
 * How the new file gets at each leaf: by a name that it can import, or by a copy of its code. A copy is another layer
 * object, which Effect would build again, so nothing is copied that other code can still reach.
 */
import type { Node } from "typescript/ast"
import { append, remember, unique } from "../../collections.ts"
import type { Host, Symbol, Type } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { type LayerType, layerType } from "../../compiler/services.ts"
import { ancestor, isFunction, isName, walk } from "../../compiler/syntax.ts"
import type { Names, Pending } from "../../keys/names.ts"
import { Obstacle } from "../../report.ts"
import { isReachedUnnamed } from "../read/certain.ts"
import { isInFrame, localStatement, nodesOf } from "../read/frame.ts"
import { apiOrigin, callOf, holdsLayers, isValue, rpcOrigin } from "../read/leaf.ts"
import type { OldFile } from "../read/loading.ts"
import { referencesTo } from "../read/references.ts"
import { isLeaf, type Part, type Towers } from "../read/tower.ts"
import { pathOfSymbol } from "../read/words.ts"
import { Copier, Uncopyable } from "./copy.ts"

export interface Reached {
  readonly text: Pending
  /** Whether the text makes a layer, and so must be evaluated only once. */
  readonly isCopy: boolean
}

export class Reach {
  readonly copier: Copier
  readonly #host: Host
  readonly #towers: Towers
  readonly #names: Names
  readonly #old: OldFile
  readonly #split: boolean
  /** For each declaration, those of the towers that use it. */
  readonly #users = new Map<Symbol | undefined, Array<Symbol>>()
  readonly #escapes = new Map<Symbol, boolean>()
  readonly #exposed = new Map<Symbol, boolean>()
  readonly #reached = new Map<Part, Reached | Uncopyable>()
  /** The layers that are the `self` of a `provide`: the bare ones. */
  readonly #bare = new Set<Part>()

  constructor(host: Host, towers: Towers, names: Names, old: OldFile, file: string, split: boolean) {
    this.#host = host
    this.#towers = towers
    this.#names = names
    this.#old = old
    this.#split = split
    const { parts, uses, frame } = towers
    for (const [use, user] of uses) append(this.#users, host.symbolAt(use), user)
    for (const { shape } of parts) if (shape.kind === "provide") this.#bare.add(shape.self)
    const unnamed = parts.flatMap((part) => {
      if (part.shape.kind === "serve") return part.shape.options ?? []
      return isLeaf(part) && this.nameOf(part) === undefined ? nodesOf(part.span) : []
    })
    const copied = new Set([...unnamed, ...(frame ? nodesOf(frame.span) : []), ...(frame?.unwrap?.later ?? [])])
    this.copier = new Copier(host, names, {
      file,
      frame,
      isCopied: (node) => copied.has(node) || ancestor(node, (above) => copied.has(above)) !== undefined,
      isLeftBehind: (node) => old.isLeftBehind && node.getSourceFile() === old.source,
    })
  }

  isImportable(symbol: Symbol): boolean {
    return !(this.#names.symbol(symbol) instanceof Obstacle)
  }

  /** Whether a symbol is a constant of the frame, which the new file's copy of the frame has too. */
  #isLocal(symbol: Symbol): boolean {
    const { frame } = this.#towers
    return frame !== undefined && localStatement(frame, this.#host.declaration(symbol)) !== undefined
  }

  /** A name by which the new file can refer to a part. */
  nameOf(part: Part): Symbol | undefined {
    return part.names.find((name) => this.#isLocal(name) || this.isImportable(name))
  }

  /** The statements of the frame that only put the tower together, and that the module takes the place of. */
  replacedLocals(): Array<Node> {
    const { parts, uses, frame } = this.#towers
    const kept = new Set(
      parts
        .filter(isLeaf)
        .map((part) => this.nameOf(part) ?? (isName(part.span.node) && this.#host.symbolAt(part.span.node))),
    )
    const followed = unique(
      [...uses].map(([, user]) => user).concat(parts.flatMap(({ names, home }) => [home, ...names])),
    )
    return followed
      .filter((symbol) => this.#isLocal(symbol) && !kept.has(symbol) && !this.escapes(symbol))
      .map((symbol) => localStatement(frame, this.#host.declaration(symbol))!)
  }

  /** The type of what the new file will write for a part. */
  typeOf(part: Part): Type {
    const name = this.nameOf(part)
    const { node, steps } = part.span
    if (name !== undefined) return this.#host.typeOf(name)
    return steps === undefined ? this.#host.typeAt(node) : this.#host.resultOfArgument(node, steps - 1)
  }

  layerOf(part: Part): LayerType | undefined {
    return layerType(this.#host, this.typeOf(part))
  }

  #isUsedElsewhere(symbol: Symbol): boolean {
    return (
      referencesTo(this.#host, symbol).some((use) => !this.#towers.uses.has(use)) ||
      isReachedUnnamed(this.#host, symbol)
    )
  }

  #isTower(symbol: Symbol): boolean {
    return this.#towers.all.some(({ name }) => name === symbol)
  }

  /** Whether a declaration passes the test, or any declaration through which a tower gets to it. */
  #anyUser(cache: Map<Symbol, boolean>, symbol: Symbol, test: (symbol: Symbol) => boolean): boolean {
    if (this.#isTower(symbol)) return false
    if (!cache.has(symbol)) {
      cache.set(symbol, false)
      cache.set(
        symbol,
        test(symbol) || (this.#users.get(symbol) ?? []).some((user) => this.#anyUser(cache, user, test)),
      )
    }
    return cache.get(symbol)!
  }

  /** Whether code that stays as it is uses a declaration, or one that leads to it. */
  escapes(symbol: Symbol): boolean {
    return this.#anyUser(this.#escapes, symbol, (next) => this.#isUsedElsewhere(next))
  }

  /** Whether code outside the project could reach a declaration, through its own export or another's. */
  isExposed(symbol: Symbol): boolean {
    return this.#anyUser(this.#exposed, symbol, (next) => this.isImportable(next))
  }

  /** Whether a leaf, or a layer inside it, may also be built by something else, with which it must share a memo map. */
  isShared(part: Part): boolean {
    const host = this.#host
    if (part.shape.kind === "fresh" || isValue(host, part)) return false
    if (this.#towers.all.filter(({ parts }) => parts.includes(part)).length > 1) return true
    return [part.home, ...part.names].some((symbol) => this.escapes(symbol)) || holdsLayers(host, part)
  }

  /** Why a leaf should stay where it is, even if a copy would work. */
  #belongsAtHome(part: Part): Uncopyable | undefined {
    const host = this.#host
    const { home, span } = part
    // `Http.api` and `Http.rpc` make these layers anew from the arguments, so a name would not be used.
    if (callOf(host, part, apiOrigin) ?? callOf(host, part, rpcOrigin)) return undefined
    let hasCode = false
    for (const node of nodesOf(span))
      walk(node, (inner) => !(hasCode ||= ts.isBlock(inner) && isFunction(inner.parent)))
    // A constructor's code belongs with its service, unless the tower's file has nothing else to stay for.
    const { source, isLeftBehind } = this.#old
    const isMoving = isInFrame(this.#towers.frame, span.node)
    const staysAtHome = hasCode && !isMoving && (span.node.getSourceFile() !== source || (this.#split && !isLeftBehind))
    const unnamed = staysAtHome ? new Uncopyable("has no exported name") : undefined
    if (this.#isTower(home)) return unnamed
    const name = pathOfSymbol(host, home)
    const isField = home.valueDeclaration?.kind === ts.SyntaxKind.PropertyDeclaration
    if (this.isImportable(home) && (isField || this.#bare.has(part))) return new Uncopyable("has no name of its own")
    if (this.#split && this.isExposed(home)) return new Uncopyable("has no exported name")
    if (this.escapes(home)) return new Uncopyable(`has no exported name, and other code uses it through ${name}`)
    return unnamed
  }

  leaf(part: Part): Reached | Uncopyable {
    return remember(this.#reached, part, () => {
      const name = this.nameOf(part)
      if (name !== undefined)
        return { text: this.#isLocal(name) ? () => name.name : (this.#names.symbol(name) as Pending), isCopy: false }
      const isCopy = !part.isReference
      const text = (isCopy ? this.#belongsAtHome(part) : undefined) ?? this.copier.copy(part.span)
      return text instanceof Uncopyable ? text : { text, isCopy }
    })
  }
}
