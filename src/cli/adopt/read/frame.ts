/**
 * A frame is the code around a tower that is made anew each time: a function that returns it, the effect of a
 * `Layer.unwrap` that ends in it, or both. The new file copies the frame, and ends it in the module.
 */
import type { CallExpression, Node } from "typescript/ast"
import type { Host } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { bare, calleeOf, contains, initializerOf, isFunction, isName, originOf, walk } from "../../compiler/syntax.ts"
import { certainValue } from "./certain.ts"

/** An expression. With `steps`, it is a call of `pipe` as far as that many of its arguments. */
export interface Span {
  readonly node: Node
  readonly steps?: number
}

/** The expressions that a span consists of. */
export const nodesOf = ({ node, steps }: Span): ReadonlyArray<Node> =>
  steps === undefined
    ? [node]
    : [(node as CallExpression).expression, ...(node as CallExpression).arguments.slice(0, steps)]

export interface Unwrap {
  /** The whole expression, with any steps that follow `Layer.unwrap` in its pipe. */
  readonly node: Node
  readonly effect: Span
  readonly later: ReadonlyArray<Node>
}

export interface Frame {
  /** What the new file copies. */
  readonly span: Span
  /** The function that the user calls. */
  readonly outer: Node | undefined
  readonly unwrap: Unwrap | undefined
  /** The function that returns the tower. The tower may use its constants. */
  readonly inner: Node
  /** The tower. */
  readonly result: Node
}

export const bodyOf = (code: Node | undefined): Node | undefined =>
  code !== undefined && isFunction(code) ? (code as { readonly body?: Node }).body : undefined

/** What a function returns in its last statement, unless an earlier `return` can give something else. */
export const resultOf = (host: Host, code: Node | undefined): Node | undefined => {
  const body = bodyOf(code)
  if (body === undefined || !ts.isBlock(body)) return body
  const last = body.statements.at(-1)
  let isOnly = true
  walk(body, (node) => {
    if (!ts.isReturnStatement(node) || node === last) return !isFunction(node)
    // `return yield* Effect.fail(…)` gives nothing.
    isOnly &&= node.expression !== undefined && host.alternatives(host.typeAt(node.expression)).length === 0
    return false
  })
  return isOnly && last !== undefined && ts.isReturnStatement(last) ? last.expression : undefined
}

/** The start and the steps of `start.pipe(…)` or `pipe(start, …)`. */
const pipeOf = (host: Host, { node, steps }: Span): { start: Node; steps: Array<Node>; first: number } | undefined => {
  if (!ts.isCallExpression(node)) return undefined
  const all = node.arguments.slice(0, steps)
  if (originOf(host, node.expression) === "effect/function#pipe")
    return { start: all[0], steps: all.slice(1), first: 1 }
  const isMethod = ts.isPropertyAccessExpression(node.expression) && node.expression.name.text === "pipe"
  return isMethod ? { start: node.expression.expression, steps: all, first: 0 } : undefined
}

const unwrapOf = (host: Host, expression: Node): Unwrap | undefined => {
  const node = bare(expression)
  const isUnwrap = (name: Node) => originOf(host, name) === "effect/layer#unwrap"
  if (ts.isCallExpression(node) && isUnwrap(node.expression))
    return { node, effect: { node: bare(node.arguments[0]) }, later: [] }
  const pipe = pipeOf(host, { node })
  if (pipe === undefined) return undefined
  const at = pipe.steps.findIndex(isUnwrap)
  if (at < 0) {
    const inner = unwrapOf(host, pipe.start)
    return inner && { node, effect: inner.effect, later: [...inner.later, ...pipe.steps] }
  }
  const effect = at === 0 ? { node: bare(pipe.start) } : { node, steps: pipe.first + at }
  return { node, effect, later: pipe.steps.slice(at + 1) }
}

const givesResult = /^effect\/(effect#(gen|sync|map)|config#map)$/
const keepsResult = /^effect\/effect#(orDie|scoped|withSpan|annotateLogs|provide\w*)$/

/** The function whose result an effect succeeds with. */
const endOfEffect = (host: Host, span: Span): Node | undefined => {
  const pipe = pipeOf(host, span)
  const step = pipe?.steps.findLast((next) => !keepsResult.test(originOf(host, calleeOf(next))))
  if (pipe !== undefined) return endOfEffect(host, { node: bare(step ?? pipe.start) })
  const { node } = span
  return ts.isCallExpression(node) && givesResult.test(originOf(host, node.expression))
    ? node.arguments.at(-1)
    : undefined
}

/** The frame that a declaration is, if it is one. */
export const frameOf = (host: Host, declaration: Node): Frame | undefined => {
  const value = bare(initializerOf(declaration) ?? declaration)
  const outer = isFunction(value) ? value : undefined
  const layer = outer === undefined ? value : resultOf(host, outer)
  if (layer === undefined) return undefined
  const unwrap = unwrapOf(host, layer)
  // An effect with a name of its own is copied from there. The steps after it could not see a function's parameters.
  const named = unwrap && !outer && isName(unwrap.effect.node) ? certainValue(host, unwrap.effect.node) : undefined
  const effect = named ? { node: bare(named) } : outer && unwrap?.later.length ? undefined : unwrap?.effect
  const inner = effect && endOfEffect(host, effect)
  const result = resultOf(host, inner)
  if (result !== undefined) return { span: outer ? { node: outer } : effect!, outer, unwrap, inner: inner!, result }
  return outer && { span: { node: outer }, outer, unwrap: undefined, inner: outer, result: layer }
}

export const isInFrame = (frame: Frame | undefined, node: Node): boolean =>
  frame !== undefined && contains(frame.span.node, node)

/** The statement of a constant that is declared by itself, directly in the function that returns the tower. */
export const localStatement = (frame: Frame | undefined, declaration: Node | undefined): Node | undefined => {
  const statement = declaration && ts.isVariableDeclaration(declaration) ? declaration.parent.parent : undefined
  if (statement === undefined || !ts.isVariableStatement(statement)) return undefined
  const isAlone = statement.declarationList.declarations.length === 1
  return isAlone && statement.parent === bodyOf(frame?.inner) ? statement : undefined
}
