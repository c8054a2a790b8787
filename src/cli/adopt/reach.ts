/**
 * How the new file gets at each leaf: by a name that it can import, or by a copy of its code. A copy is another layer
 * object, which Effect would build again, so nothing is copied that other code can still reach.
 */
import type { Node } from "typescript/ast"
import { append, remember } from "../collections.ts"
import type { Host, Symbol, Type } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { packageOf } from "../compiler/packages.ts"
import { ownSources } from "../compiler/projects.ts"
import { type LayerType, layerType } from "../compiler/services.ts"
import { ancestor, isFunction, isName, walk } from "../compiler/syntax.ts"
import { exportsOf, holderOf } from "../keys/exports.ts"
import type { Names, Pending } from "../keys/names.ts"
import { Obstacle } from "../report.ts"
import { Copier, Uncopyable } from "./copy.ts"
import { apiOrigin, callOf, holdsLayers, isValue, pathOfSymbol, rpcOrigin } from "./leaf.ts"
import { referencesTo } from "./references.ts"
import { isLeaf, nodesOf, type Part, type Tower } from "./tower.ts"

export interface Reached {
  readonly text: Pending
  /** Whether the text makes a layer, and so must be evaluated only once. */
  readonly isCopy: boolean
}

export class Reach {
  readonly copier: Copier
  readonly #host: Host
  readonly #tower: Tower
  readonly #names: Names
  readonly #split: boolean
  /** Whether the tower is all that its file exports, so that the file goes with it. */
  readonly #isAlone: boolean
  /** For each declaration, those of the tower that use it. */
  readonly #users = new Map<Symbol | undefined, Array<Symbol>>()
  readonly #escapes = new Map<Symbol, boolean>()
  readonly #exposed = new Map<Symbol, boolean>()
  readonly #reached = new Map<Part, Reached | Uncopyable>()
  /** The layers that are the `self` of a `provide`: the bare ones. */
  readonly #bare = new Set<Part>()

  constructor(host: Host, tower: Tower, names: Names, file: string, split: boolean) {
    this.#host = host
    this.#tower = tower
    this.#names = names
    this.#split = split
    for (const [use, user] of tower.uses) append(this.#users, host.symbolAt(use), user)
    for (const { shape } of tower.parts) if (shape.kind === "provide") this.#bare.add(shape.self)
    const unnamed = tower.parts.flatMap((part) => {
      if (part.shape.kind === "serve") return part.shape.options ?? []
      return isLeaf(part) && this.nameOf(part) === undefined ? nodesOf(part.span) : []
    })
    const copied = new Set(unnamed)
    const isCopied = (node: Node) => copied.has(node) || ancestor(node, (above) => copied.has(above)) !== undefined
    const source = this.#source
    this.#isAlone =
      exportsOf(host, host.moduleSymbol(source)!).size === 1 && holderOf(host, tower.name)!.members.length === 0
    this.copier = new Copier(host, names, file, isCopied, (node) => this.#isAlone && node.getSourceFile() === source)
  }

  get #source() {
    return this.#host.declaration(this.#tower.name)!.getSourceFile()
  }

  isImportable(symbol: Symbol): boolean {
    return !(this.#names.symbol(symbol) instanceof Obstacle)
  }

  /** Whether a new export beside a declaration could be imported. Another package may list what it exports. */
  canGainNames(symbol: Symbol): boolean {
    const host = this.#host
    const source = host.declaration(symbol)!.getSourceFile()
    if (packageOf(source.fileName) === packageOf(this.#source.fileName)) return true
    if (symbol.valueDeclaration?.kind === ts.SyntaxKind.PropertyDeclaration) return this.isImportable(symbol)
    const module = host.moduleSymbol(source)!
    const isExportedWhole = (next: Node) =>
      ts.isExportDeclaration(next) && !next.exportClause && host.symbolAt(next.moduleSpecifier!) === module
    return this.isImportable(module) || ownSources(host).some(({ statements }) => statements.some(isExportedWhole))
  }

  /** A name by which the new file can import a part. */
  nameOf(part: Part): Symbol | undefined {
    return part.names.find((name) => this.isImportable(name))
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
    return referencesTo(this.#host, symbol).some((use) => !this.#tower.uses.has(use))
  }

  #anyUser(cache: Map<Symbol, boolean>, symbol: Symbol, test: (symbol: Symbol) => boolean): boolean {
    if (symbol === this.#tower.name) return false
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
    const own = isName(part.span.node) ? host.symbolAt(part.span.node) : undefined
    return [own ?? part.home, ...part.names].some((symbol) => this.escapes(symbol)) || holdsLayers(host, part)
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
    const staysAtHome = hasCode && (span.node.getSourceFile() !== this.#source || (this.#split && !this.#isAlone))
    const unnamed = staysAtHome ? new Uncopyable("has no exported name") : undefined
    if (home === this.#tower.name) return unnamed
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
      if (name !== undefined) return { text: this.#names.symbol(name) as Pending, isCopy: false }
      const isCopy = !isName(part.span.node)
      const text =
        (isCopy || part.shape.kind === "fresh" ? this.#belongsAtHome(part) : undefined) ?? this.copier.copy(part.span)
      return text instanceof Uncopyable ? text : { text, isCopy }
    })
  }
}
