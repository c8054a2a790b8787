/**
 * Reads towers of layers from the source, as a graph. It takes apart what `provide`, `merge` and the like have put
 * together, and follows a name where its value is certain. Any other expression is a leaf. A constant is one part
 * however often it is used.
 */
import type { CallExpression, Node } from "typescript/ast"
import { append, remember, unique } from "../../collections.ts"
import type { Host, Symbol } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { ancestor, bare, initializerOf, isFunction, isName, originOf } from "../../compiler/syntax.ts"
import { certainSymbol, certainValue, doubtfulExports, isSettled } from "./certain.ts"
import { bodyOf, type Frame, localStatement, resultOf, type Span } from "./frame.ts"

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
  /** It is a name that gives the same layer each time, so the new file can write that name as often as it likes. */
  readonly isReference?: true
}

export interface Tower {
  readonly name: Symbol
  readonly root: Part
  /** Each part once, after the parts that it is made of. */
  readonly parts: ReadonlyArray<Part>
}

/** The towers that are adopted together. They share the parts that they have in common. */
export interface Towers {
  readonly all: ReadonlyArray<Tower>
  readonly parts: ReadonlyArray<Part>
  readonly frame: Frame | undefined
  /** The places where a tower names one of its pieces for certain, with the declaration that each is in. */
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

export const parentsIn = (parts: ReadonlyArray<Part>): Map<Part, Array<Part>> => {
  const parents = new Map<Part, Array<Part>>()
  for (const part of parts) for (const child of childrenOf(part)) append(parents, child, part)
  return parents
}

/** The nearest part through which every way to these parts leads. */
export const gateOf = (tower: Tower, ...parts: ReadonlyArray<Part>): Part => {
  const parents = parentsIn(tower.parts)
  const rank = new Map(tower.parts.map((next, index) => [next, index]))
  const gates = new Map<Part, Part>()
  const meet = (a: Part, b: Part): Part => {
    while (a !== b) [a, b] = rank.get(a)! < rank.get(b)! ? [gates.get(a)!, b] : [a, gates.get(b)!]
    return a
  }
  for (const next of tower.parts.toReversed()) gates.set(next, parents.get(next)?.reduce(meet) ?? next)
  return parts.map((part) => gates.get(part)!).reduce(meet)
}

/** The function of the `Layer.suspend` that a part is written in. The part is then made only when it is built. */
export const thunkAround = ({ span }: Part, frame: Frame | undefined): Node | undefined => {
  const around = ancestor(span.node, isFunction)
  return around === frame?.inner ? undefined : around
}

/** A part that is read only if it is asked for, so that nothing inside a leaf counts as a use. */
type Later = () => Part

const leaf: Shape = { kind: "leaf" }

/** There is nothing to gain from opening a wrapper around one layer that has no name. */
const around = (kind: "suspend" | "orDie", inner: Part): Shape =>
  inner.shape.kind === "fresh" || (isLeaf(inner) && inner.names.length === 0 && !inner.isReference)
    ? leaf
    : { kind, parts: [inner] }

const partsOf = (root: Part): Array<Part> => {
  const parts = new Set<Part>()
  const collect = (next: Part): void => {
    if (parts.has(next)) return
    childrenOf(next).forEach(collect)
    parts.add(next)
  }
  collect(root)
  return [...parts]
}

/** With a frame there is one name, and its tower is the frame's result. */
export const readTowers = (
  host: Host,
  names: ReadonlyArray<Symbol>,
  frame: Frame | undefined,
  wholes: Wholes<unknown>,
): Towers => {
  const uses = new Map<Node, Symbol>()
  const constants = new Map<Symbol, Part | undefined>()
  const arrays = new Map<Symbol, Array<Part>>()
  const references = new Map<string, Part>()

  /** A constant inside a function is another at each call, so only those of the frame are followed. */
  const valueOf = (name: Node): Node | undefined => {
    const value = certainValue(host, name)
    return value && ancestor(value, isFunction) && !localStatement(frame, value.parent) ? undefined : value
  }

  /** Tells names apart by the last symbol in them that is certain, and the members after it. */
  const identityOf = (name: Node): string => {
    if (ts.isPropertyAccessExpression(name) && certainSymbol(host, name) === undefined)
      return `${identityOf(name.expression)}.${name.name.text}`
    const symbol = doubtfulExports(host, name).length === 0 ? host.symbolAt(name) : undefined
    return String(symbol?.id ?? `${name.getSourceFile().fileName} ${name.getText()}`)
  }

  const constant = (symbol: Symbol, value: Node): Part => {
    if (!constants.has(symbol)) {
      constants.set(symbol, undefined)
      const part = read(value, symbol)
      part.names.push(symbol)
      constants.set(symbol, part)
    }
    return constants.get(symbol)!
  }

  const named = (node: Node, home: Symbol): Part => {
    const [symbol, value] = [certainSymbol(host, node), valueOf(node)]
    if (symbol !== undefined) uses.set(node, home)
    // A constant that is still being read gives no part. It refers to itself, which `suspend` allows.
    const part = value && constant(symbol!, value)
    const alone: Part = { span: { node }, shape: part?.shape ?? leaf, names: [], home }
    // Nothing memoizes a fresh layer, so each use of it is a build of its own.
    if (part !== undefined) return part.shape.kind === "fresh" ? alone : part
    return isSettled(host, node)
      ? remember(references, identityOf(node), () => ({ ...alone, isReference: true }))
      : alone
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
    const value = isName(node) ? valueOf(node) : undefined
    const symbol = host.symbolAt(node)!
    const list = value && array(value, symbol)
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
      const body = origin === "effect/layer#suspend" ? bodyOf(first) : undefined
      // Any other statement in the function would be lost.
      const inner = body && !(ts.isBlock(body) && body.statements.length > 1) ? resultOf(host, first) : undefined
      if (inner !== undefined) return around("suspend", read(inner, home))
      if (!isPlain) return leaf
      // `Layer.provide(that)(self)`
      if (ts.isCallExpression(callee))
        return apply(originOf(host, callee.expression), () => read(first, home), callee.arguments, home)
      return apply(origin, () => read(first, home), rest, home)
    })
  }

  const all = names.map((name) => {
    const root = frame ? read(frame.result, name) : constant(name, initializerOf(host.declaration(name))!)
    return { name, root, parts: partsOf(root) }
  })
  return { all, parts: unique(all.flatMap(({ parts }) => parts)), frame, uses }
}
