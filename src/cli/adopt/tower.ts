/**
 * Reads a tower of layers from the source, as a graph. It takes apart what `provide`, `merge` and the like have put
 * together. Any other expression is a leaf, and a constant is one part however often it is used.
 */
import type { CallExpression, Node } from "typescript/ast"
import { append, remember } from "../collections.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { ancestor, bare, initializerOf, isFunction, isName, originOf, ownDeclaration } from "../compiler/syntax.ts"
import { isChanged } from "./references.ts"

/** An expression. With `steps`, it is a call of `pipe` as far as that many of its arguments. */
export interface Span {
  readonly node: Node
  readonly steps?: number
}

export type Shape =
  | { readonly kind: "leaf" | "fresh" }
  | { readonly kind: "merge" | "suspend" | "orDie"; readonly parts: ReadonlyArray<Part> }
  | { readonly kind: "provide"; readonly self: Part; readonly given: ReadonlyArray<Part>; readonly merges: boolean }
  /** `HttpRouter.serve`. The part stands for the server, which comes after its routes. */
  | { readonly kind: "serve"; readonly routes: Part; readonly options: Node | undefined }

export interface Part {
  readonly span: Span
  readonly shape: Shape
  /** The constants and fields whose value it is. */
  readonly names: Array<Symbol>
  /** The constant or field in whose declaration it is written. */
  readonly home: Symbol
}

export interface Tower {
  readonly name: Symbol
  readonly root: Part
  /** Each part once, after the parts that it is made of. */
  readonly parts: ReadonlyArray<Part>
  /** The places where the tower names one of its pieces, with the declaration that each is in. */
  readonly uses: ReadonlyMap<Node, Symbol>
}

/** The expressions that must not be taken apart, each with the reason. */
export class Wholes<Reason> {
  readonly #reasons = new Map<Node, Map<number | undefined, Reason>>()
  get({ node, steps }: Span): Reason | undefined {
    return this.#reasons.get(node)?.get(steps)
  }
  set({ node, steps }: Span, reason: Reason): void {
    remember(this.#reasons, node, () => new Map<number | undefined, Reason>()).set(steps, reason)
  }
}

export const childrenOf = ({ shape }: Part): ReadonlyArray<Part> =>
  shape.kind === "provide"
    ? [...shape.given, shape.self]
    : shape.kind === "serve"
      ? [shape.routes]
      : "parts" in shape
        ? shape.parts
        : []

export const isLeaf = ({ shape }: Part): boolean => shape.kind === "leaf" || shape.kind === "fresh"

export const parentsIn = (tower: Tower): Map<Part, Array<Part>> => {
  const parents = new Map<Part, Array<Part>>()
  for (const part of tower.parts) for (const child of childrenOf(part)) append(parents, child, part)
  return parents
}

/** The expressions that a span consists of. */
export const nodesOf = ({ node, steps }: Span): ReadonlyArray<Node> =>
  steps === undefined
    ? [node]
    : [(node as CallExpression).expression, ...(node as CallExpression).arguments.slice(0, steps)]

/** The value of a constant or a field that exists once, as opposed to one inside a function. */
export const valueOf = (host: Host, name: Node): Node | undefined => {
  const declaration = ownDeclaration(host, name)
  return declaration === undefined || ancestor(declaration, isFunction) ? undefined : initializerOf(declaration)
}

/** What `() => x` or `() => { return x }` gives. */
const resultOf = (thunk: Node | undefined): Node | undefined => {
  if (thunk === undefined || !(ts.isArrowFunction(thunk) || ts.isFunctionExpression(thunk))) return undefined
  if (!ts.isBlock(thunk.body)) return thunk.body
  const [only, ...others] = thunk.body.statements
  return only !== undefined && others.length === 0 && ts.isReturnStatement(only) ? only.expression : undefined
}

/** A part that is read only if it is asked for, so that nothing inside a leaf counts as a use. */
type Later = () => Part

const leaf: Shape = { kind: "leaf" }

/** There is nothing to gain from opening a wrapper around one layer that has no name. */
const around = (kind: "suspend" | "orDie", inner: Part): Shape =>
  inner.shape.kind === "fresh" || (isLeaf(inner) && inner.names.length === 0 && !isName(inner.span.node))
    ? leaf
    : { kind, parts: [inner] }

export const readTower = (host: Host, name: Symbol, value: Node, wholes: Wholes<unknown>): Tower => {
  const uses = new Map<Node, Symbol>()
  const constants = new Map<Symbol, Part | undefined>()
  const arrays = new Map<Symbol, Array<Part>>()
  const foreign = new Map<string, Part>()

  /** `a.b` by the symbol of `a` and the names after it, since `b` may be a member of a type that many values share. */
  const pathOf = (node: Node): string => {
    const symbol = host.symbolAt(node)
    const isMember =
      ts.isPropertyAccessExpression(node) && symbol?.valueDeclaration?.kind !== ts.SyntaxKind.VariableDeclaration
    return isMember ? `${pathOf(node.expression)}.${node.name.text}` : String(symbol?.id ?? node.getText())
  }

  const named = (node: Node, home: Symbol): Part => {
    const [symbol, value] = [host.symbolAt(node), valueOf(host, node)]
    uses.set(node, home)
    // A constant that is still being read refers to itself, which `suspend` allows.
    if (symbol === undefined || value === undefined || (constants.has(symbol) && !constants.get(symbol))) {
      return remember(foreign, pathOf(node), () => ({ span: { node }, shape: leaf, names: [], home }))
    }
    if (!constants.has(symbol)) {
      constants.set(symbol, undefined)
      const part = read(value, symbol)
      part.names.push(symbol)
      constants.set(symbol, part)
    }
    const part = constants.get(symbol)!
    // Nothing memoizes a fresh layer, so each use of it is a build of its own.
    return part.shape.kind === "fresh" ? { span: { node }, shape: part.shape, names: [], home } : part
  }

  /** The layers in an array or in spread arguments. Nothing if some cannot be seen. */
  const elements = (items: ReadonlyArray<Node>, home: Symbol): (() => Array<Part>) | undefined => {
    const lists = items.map((item) =>
      ts.isSpreadElement(item) ? array(item.expression, home) : () => [read(item, home)],
    )
    return lists.every((list) => list !== undefined) ? () => lists.flatMap((list) => list()) : undefined
  }

  const array = (expression: Node, home: Symbol): (() => Array<Part>) | undefined => {
    const node = bare(expression)
    if (ts.isArrayLiteralExpression(node)) return elements(node.elements, home)
    const value = isName(node) ? valueOf(host, node) : undefined
    const symbol = host.symbolAt(node)!
    const list = value && !isChanged(host, symbol) ? array(value, symbol) : undefined
    if (list === undefined) return undefined
    return () => {
      uses.set(node, home)
      return remember(arrays, symbol, list).map((part) => (part.shape.kind === "fresh" ? { ...part } : part))
    }
  }

  const oneOrMany = (node: Node, home: Symbol): (() => Array<Part>) | undefined =>
    ts.isArrayLiteralExpression(bare(node)) || host.isList(host.typeAt(node))
      ? array(node, home)
      : elements([node], home)

  /** The shape of a function of Effect that is applied to the layer `self`, with further arguments. */
  const apply = (origin: string, self: Later, rest: ReadonlyArray<Node>, home: Symbol): Shape => {
    if (origin === "effect/layer#fresh") return { kind: "fresh" }
    if (origin === "effect/layer#orDie") {
      const inner = self()
      return inner.shape.kind === "fresh" ? inner.shape : around("orDie", inner)
    }
    if (origin === "effect/http/httprouter#serve") return { kind: "serve", routes: self(), options: rest[0] }
    const operator = /^effect\/layer#(provide|provideMerge|merge)$/.exec(origin)?.[1]
    const others = operator !== undefined && rest.length === 1 ? oneOrMany(rest[0], home) : undefined
    if (others === undefined) return leaf
    if (operator === "merge") return { kind: "merge", parts: [self(), ...others()] }
    return { kind: "provide", given: others(), self: self(), merges: operator === "provideMerge" }
  }

  const part = (span: Span, home: Symbol, shape: () => Shape): Part => ({
    span,
    shape: wholes.get(span) === undefined ? shape() : leaf,
    names: [],
    home,
  })

  /** A pipe as far as its argument number `steps`. The layer that goes in is `start`, before argument `first`. */
  const pipe = (call: CallExpression, start: Node, first: number, steps: number, home: Symbol): Part => {
    if (steps === first) return read(start, home)
    const step = bare(call.arguments[steps - 1])
    const self = () => pipe(call, start, first, steps - 1, home)
    return part(steps === call.arguments.length ? { node: call } : { node: call, steps }, home, () => {
      if (!ts.isCallExpression(step)) return apply(originOf(host, step), self, [], home)
      return apply(originOf(host, step.expression), self, step.arguments, home)
    })
  }

  const read = (expression: Node, home: Symbol): Part => {
    const node = bare(expression)
    if (isName(node) && originOf(host, node) === "effect/layer#empty")
      return part({ node }, home, () => ({ kind: "merge", parts: [] }))
    if (isName(node)) return named(node, home)
    if (!ts.isCallExpression(node)) return part({ node }, home, () => leaf)
    const callee = node.expression
    const [first, ...rest] = node.arguments
    const isPlain = first !== undefined && !node.arguments.some((argument) => ts.isSpreadElement(argument))
    const isMethod = ts.isPropertyAccessExpression(callee) && callee.name.text === "pipe"
    const origin = isMethod ? host.origin(host.symbolAt(callee)) : originOf(host, callee)
    if (isPlain && origin === "effect/function#pipe") return pipe(node, first, 1, node.arguments.length, home)
    if (isPlain && isMethod && origin === "effect/pipeable#pipe") {
      return pipe(node, callee.expression, 0, node.arguments.length, home)
    }
    return part({ node }, home, () => {
      const parts = origin === "effect/layer#mergeAll" ? elements(node.arguments, home) : undefined
      if (parts !== undefined) return { kind: "merge", parts: parts() }
      const inner = origin === "effect/layer#suspend" ? resultOf(first) : undefined
      if (inner !== undefined) return around("suspend", read(inner, home))
      if (!isPlain) return leaf
      // `Layer.provide(that)(self)`
      if (ts.isCallExpression(callee))
        return apply(originOf(host, callee.expression), () => read(first, home), callee.arguments, home)
      return apply(origin, () => read(first, home), rest, home)
    })
  }

  const root = read(value, name)
  root.names.push(name)
  const parts = new Set<Part>()
  const collect = (next: Part): void => {
    if (parts.has(next)) return
    childrenOf(next).forEach(collect)
    parts.add(next)
  }
  collect(root)
  return { name, root, parts: [...parts], uses }
}
