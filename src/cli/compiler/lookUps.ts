/**
 * Follows code through the project's constants and functions to the places where it looks for a key. In doubt it finds
 * one too many: a needless `optional(Key)` changes little, and a missing one silently takes a service away.
 */
import type { CallExpression, Node } from "typescript/ast"
import { once } from "../collections.ts"
import type { Host, Symbol, Type } from "./host.ts"
import { ts } from "./load.ts"
import { isOwn, ownSources } from "./projects.ts"
import { identifierOf, layerType } from "./services.ts"
import {
  ancestor,
  bare,
  calleeOf,
  initializerOf,
  isFunction,
  isName,
  isVariableName,
  originOf,
  symbolBehind,
  walk,
} from "./syntax.ts"

export interface LookUp {
  /** The expression that gives the key. */
  readonly key: Node
  readonly identifier: Type
}

interface Found {
  readonly lookUps: Array<LookUp>
  /** Whether it looks for a key that its caller passes, as `(key) => Effect.serviceOption(key)` does. */
  takesKey: boolean
  /** Whether it gets hold of its whole context, as with `Effect.context()`. */
  takesContext: boolean
}

/** The code that runs while a service is built, or also the functions and effects that it keeps for later. */
type Extent = "construction" | "all"

const looksForKey = /^effect\/(effect#serviceOption|context#get(Option|OrElse|OrUndefined|Unsafe))$/
const givesContext = /^effect\/(effect#(context|contextWith|withFiber|fiber)|fiber#getCurrent)$/
const provides = /^effect\/(layer|effect)#provide(Merge)?$/
const holdsValues = /^effect\/(layer|effect)#(succeed|sync)$|^effect\/context#of$/

/** Most projects have no look-up, and their text shows that at once. */
const hasLookUps = once((host: Host) =>
  ownSources(host).some(({ text }) =>
    /serviceOption|getOption|Context\.get(OrElse|OrUndefined|Unsafe)|effect\/Context/.test(text),
  ),
)

const nothing = (): Found => ({ lookUps: [], takesKey: false, takesContext: false })

/** The code that gives a symbol its value. */
const codeOf = (host: Host, symbol: Symbol | undefined): Node | undefined => {
  const declaration = isOwn(host.fileOf(symbol)) ? host.declaration(symbol) : undefined
  if (declaration === undefined || ts.isParameterDeclaration(declaration)) return undefined
  if (ts.isFunctionDeclaration(declaration)) return host.declarations(symbol!).findLast(isFunction)
  if (isFunction(declaration)) return declaration
  if (ts.isBindingElement(declaration)) {
    const name = (declaration.propertyName ?? declaration.name)?.getText() ?? ""
    return codeOf(host, host.memberSymbol(host.typeAt(declaration.parent), name))
  }
  return initializerOf(declaration) ?? (declaration as { readonly initializer?: Node }).initializer
}

/** For `Key.make`, the `make` in the options of `Context.Service`. The type of that member leads into Effect. */
const makeOption = (host: Host, name: Node): Node | undefined => {
  if (!ts.isPropertyAccessExpression(name) || name.name.text !== "make") return undefined
  const owner = host.symbolsOf(host.typeAt(name.expression)).find((symbol) => isOwn(host.fileOf(symbol)))
  const declaration = host.declaration(owner)
  const [base] = declaration && ts.isClassLikeDeclaration(declaration) ? (declaration.heritageClauses ?? []) : []
  const made = base
    ? (base.types[0] as { readonly expression?: Node }).expression
    : codeOf(host, symbolBehind(host, name.expression))
  const options = made && ts.isCallExpression(made) ? made.arguments[1] : undefined
  return options && codeOf(host, host.memberSymbol(host.typeAt(options), "make"))
}

/** The code that gives a name its value, also where the name is a variable or a `make` option. */
export const codeNamed = (host: Host, name: Node): Node | undefined =>
  codeOf(host, host.symbolAt(name)) ?? makeOption(host, name)

const memoryOf = once((_host: Host) => ({
  construction: new Map<Node, Found>(),
  all: new Map<Node, Found>(),
  /** The code that is being searched, outermost first. */
  open: [] as Array<Node>,
  /** Results that lack what some open code will add, because the two call each other. */
  partial: [] as Array<Node>,
  /** How often a search has met open code or a partial result. */
  returns: 0,
}))

/** Resolves all the names in some code with one question, which is far faster than one for each. */
const learnNames = (host: Host, code: Node): void => {
  const names: Array<Node> = []
  walk(code, (node) => {
    const isRead = ts.isPropertyAccessExpression(node) || isVariableName(node)
    if (isRead && !ts.isShorthandPropertyAssignment(node.parent)) names.push(node)
    return !ts.isTypeNode(node)
  })
  host.learn(names)
}

/** What is found when the thing that a name stands for is run or called. */
const behind = (host: Host, name: Node, extent: Extent): Found => {
  const code = codeNamed(host, name)
  if (code === undefined) return nothing()
  const memory = memoryOf(host)
  const { [extent]: known, open, partial, returns } = memory
  if (open.includes(code) || partial.includes(code)) memory.returns++
  if (open.includes(code) || known.has(code)) return known.get(code) ?? nothing()
  open.push(code)

  const found = lookUpsIn(host, [code], extent)
  open.pop()
  known.set(code, found)
  if (open.length === 0) for (const inner of partial.splice(0)) known.delete(inner)
  else if (memory.returns > returns) partial.push(code)
  return found
}

/** The identifiers of a key, a choice of keys or a list of them. */
const identifiersIn = (host: Host, type: Type): Array<Type> =>
  (host.isList(type) ? host.typeArguments(type) : [type])
    .flatMap((entry) => host.alternatives(entry))
    .flatMap((key) => (host.isGeneric(key) ? [key] : (identifierOf(host, key) ?? [])))

/** The services that a call of `provide` gives. */
const providedBy = (host: Host, step: Node): ReadonlyArray<Type> => {
  if (!ts.isCallExpression(step) || !provides.test(originOf(host, step.expression))) return []
  return step.arguments
    .slice(step.arguments.length > 1 ? 1 : 0)
    .map(bare)
    .flatMap((given): ReadonlyArray<Node> => (ts.isArrayLiteralExpression(given) ? given.elements : [given]))
    .flatMap((layer) => layerType(host, host.typeAt(layer))?.provides ?? [])
}

/** What is found when these expressions are run, or called if they are functions. */
export const lookUpsIn = (host: Host, code: ReadonlyArray<Node>, extent: Extent): Found => {
  const found = nothing()
  if (!hasLookUps(host)) return found
  const isAll = extent === "all"
  if (isAll) for (const node of code) learnNames(host, node)
  /** What a `provide` gives to the code that is being read. It need not reach the code that runs later. */
  let given: ReadonlyArray<Type> = []

  const add = (next: LookUp): void => {
    const isKnown = found.lookUps.some(({ key, identifier }) => key === next.key && identifier === next.identifier)
    if (!isKnown && (isAll || !given.includes(next.identifier))) found.lookUps.push(next)
  }

  const read = (key: Node): void => {
    if (ts.isPropertyAssignment(key)) return read(key.initializer)
    if (ts.isObjectLiteralExpression(key) || ts.isArrayLiteralExpression(key)) return key.forEachChild(read)
    for (const identifier of identifiersIn(host, host.typeAt(key))) {
      if (host.isGeneric(identifier) || host.isUnknown(identifier)) found.takesKey = true
      else add({ key, identifier })
    }
  }

  const takesKey = (node: Node): boolean => {
    const name = bare(calleeOf(node))
    return isName(name) && (looksForKey.test(originOf(host, name)) || behind(host, name, extent).takesKey)
  }

  /** A value that is only stored runs nothing, except for what it yields on the way. */
  const stored = (value: Node): void =>
    walk(value, (node) => {
      if (ts.isYieldExpression(node)) run(node)
      return !ts.isYieldExpression(node) && !isFunction(node)
    })

  const call = (node: CallExpression): void => {
    const callee = node.expression
    const origin = originOf(host, calleeOf(node))
    const isMethodPipe = ts.isPropertyAccessExpression(callee) && callee.name.text === "pipe"
    const isPipe = isMethodPipe || origin === "effect/function#pipe"
    const operands = [...(isMethodPipe ? [callee.expression] : []), ...node.arguments]
    // Covers `find(Key)`, `Key.pipe(find)` and `Effect.forEach([Key], find)`.
    if (takesKey(callee) || operands.some((operand) => isName(operand) && takesKey(operand))) operands.forEach(read)
    if (!isMethodPipe) run(callee)
    const outer = given
    for (const [index, operand] of operands.entries()) {
      const later = isPipe ? operands.slice(index + 1) : index > 0 ? [] : operands.length > 1 ? [node] : [callee]
      given = [...outer, ...later.flatMap((step) => providedBy(host, step))]
      if (holdsValues.test(origin) && !isAll) stored(operand)
      else if (ts.isObjectLiteralExpression(operand) && origin !== "effect/effect#as") operand.forEachChild(run)
      else run(operand)
    }
    given = outer
  }

  const follow = (name: Node): void => {
    const inner = behind(host, name, extent)
    inner.lookUps.forEach(add)
    // A local constant can use the key that the function around it was passed.
    found.takesKey ||= inner.takesKey && ancestor(codeNamed(host, name)!, isFunction) !== undefined
    found.takesContext ||= inner.takesContext || givesContext.test(originOf(host, name))
  }

  const run = (start: Node): void =>
    walk(start, (node) => {
      if (ts.isTypeNode(node) || ts.isParameterDeclaration(node) || ts.isClassLikeDeclaration(node)) return false
      if (ts.isFunctionDeclaration(node) && node !== start) return false
      if (!isAll && (ts.isVariableDeclaration(node) || ts.isObjectLiteralExpression(node))) stored(node)
      else if (ts.isCallExpression(node)) call(node)
      else if (ts.isPropertyAssignment(node)) run(node.initializer)
      else if (isName(node)) follow(node)
      else return true
      return false
    })

  for (const node of code.map(bare)) {
    // At the top, an object is a resource's `acquire` and `release`.
    if (ts.isObjectLiteralExpression(node)) node.forEachChild(run)
    else run(node)
    // A constant that only renames a function takes what that function takes.
    if (isName(node)) found.takesKey ||= takesKey(node)
  }
  return found
}
