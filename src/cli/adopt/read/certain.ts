/**
 * Tells whether a name can have only one value. The compiler's symbol for `a.b` comes from the type of `a`, so it says
 * where `b` is declared only if `a` is sure to be that very class, module or object.
 */
import type { Node, PropertyAccessExpression } from "typescript/ast"
import { append, cached, once } from "../../collections.ts"
import type { Host, Symbol, Type } from "../../compiler/host.ts"
import { ts } from "../../compiler/load.ts"
import { isOwn, ownSources } from "../../compiler/projects.ts"
import { layerType } from "../../compiler/services.ts"
import {
  ancestor,
  bare,
  calleeOf,
  contains,
  initializerOf,
  isDelayed,
  isFunction,
  isName,
  isVariableName,
  originOf,
  ownDeclaration,
  walk,
} from "../../compiler/syntax.ts"
import { exportsOf } from "../../keys/exports.ts"
import { identifiersNamed, isAssigned, isQualifier, isUsedWhole, propertyWrites, referencesTo } from "./references.ts"

/** The layer that a value of this type is, or returns. */
export const givesLayer = cached((host: Host, type: Type) => layerType(host, host.signature(type)?.result ?? type))

/** Whether a variable of the second type could hold a layer of the first. */
const couldHold = (host: Host, value: Type | undefined, variable: Type): boolean => {
  const [layer, wanted] = [value, variable].map((type) => type && givesLayer(host, type))
  if (layer === undefined || wanted === undefined) return false
  const { provides } = wanted
  return provides.length === 0 ? layer.provides.length === 0 : provides.every((type) => layer.provides.includes(type))
}

const isClass = (symbol: Symbol | undefined): boolean =>
  symbol?.valueDeclaration?.kind === ts.SyntaxKind.ClassDeclaration

/** Whether an expression is the very name under which a class or a literal object is declared, and so is no other. */
const namesOneObject = (host: Host, node: Node): boolean => {
  const value = ts.isIdentifier(node) ? initializerOf(ownDeclaration(host, node)) : undefined
  return value === undefined ? isClass(host.symbolAt(node)) : ts.isObjectLiteralExpression(bare(value))
}

/** The writes that can set a property of this name, each with the member that its object's type has for it. */
const writesNamed = cached((host: Host, text: string) =>
  propertyWrites(host).flatMap((write) => {
    if (write.name !== undefined && write.name !== text) return []
    const type = host.typeAt(write.object)
    const member = host.memberSymbol(type, text)
    return member === undefined && write.name === undefined ? [] : [{ ...write, type, member }]
  }),
)

/** The places that may give a name another value. */
const assignmentsTo = (host: Host, name: Node): ReadonlyArray<Node> => {
  const symbol = host.symbolAt(name)
  if (!ts.isPropertyAccessExpression(name)) {
    const declaration = ownDeclaration(host, name)
    return declaration === undefined || initializerOf(declaration) ? [] : referencesTo(host, symbol!).filter(isAssigned)
  }
  const isHit = ({ node, object, type, member }: ReturnType<typeof writesNamed>[number]): boolean => {
    if (member === undefined) return node.getText() === name.getText() || (host.isUnknown(type) && symbol !== undefined)
    return (
      member === symbol || (!namesOneObject(host, object) && couldHold(host, host.typeAt(name), host.typeOf(member)))
    )
  }
  return writesNamed(host, name.name.text)
    .filter(isHit)
    .map(({ node }) => node)
}

/** The uses of an array that may change it: all but spreading it, and giving it to a function of `Layer`. */
const changesToArray = (host: Host, name: Node): ReadonlyArray<Node> => {
  const symbol = host.symbolAt(name)
  if (symbol === undefined || host.member(host.typeOf(symbol), "push") === undefined) return []
  return referencesTo(host, symbol).filter(
    ({ parent }) =>
      !ts.isSpreadElement(parent) &&
      !(ts.isCallExpression(parent) && originOf(host, parent.expression).startsWith("effect/layer#")),
  )
}

/** The class whose static field is being given its value. In a method, `this` may be a subclass. */
const classOfThis = (host: Host, node: Node): Symbol | undefined => {
  const owner = ancestor(node, (above) => (isFunction(above) && !ts.isArrowFunction(above)) || ts.isClassElement(above))
  const name = owner && initializerOf(owner) && (owner.parent as { readonly name?: Node }).name
  return name && host.symbolAt(name)
}

/** The class, module or namespace that a name is sure to be, or the constant that holds it as a literal object. */
const containerOf = (host: Host, node: Node): Symbol | undefined => {
  const { SourceFile, ModuleDeclaration } = ts.SyntaxKind
  const symbol = isName(node) ? certainSymbol(host, node) : undefined
  const kind = symbol?.valueDeclaration?.kind
  if (symbol === undefined || isClass(symbol) || kind === SourceFile || kind === ModuleDeclaration) return symbol
  const declared = initializerOf(ownDeclaration(host, node))
  if (declared === undefined) return undefined
  const value = bare(declared)
  if (!ts.isObjectLiteralExpression(value)) return containerOf(host, value)
  // Code that gets hold of the object can set any of its fields, and so can a spread or a computed name.
  const isPlain = value.properties.every(
    (field) => !ts.isSpreadAssignment(field) && !ts.isComputedPropertyName(field.name),
  )
  return isPlain && referencesTo(host, symbol).every(isQualifier) ? symbol : undefined
}

const defaultExports = once((host: Host): Map<Symbol | undefined, Array<Node>> => {
  const bySymbol = new Map<Symbol | undefined, Array<Node>>()
  for (const statement of ownSources(host).flatMap(({ statements }) => statements))
    if (ts.isExportAssignment(statement) && isName(statement.expression))
      append(bySymbol, host.symbolAt(statement.expression), statement.expression)
  return bySymbol
})

/**
 * The compiler takes `export default a.b` for another name of whatever declares `b`. These are the uncertain ones of
 * such exports that a name may have been imported from.
 */
export const doubtfulExports = (host: Host, name: Node): Array<Node> =>
  ts.isExportAssignment(name.parent)
    ? []
    : (defaultExports(host).get(host.symbolAt(name)) ?? []).filter((value) => certainSymbol(host, value) === undefined)

const known = once((_host: Host) => new Map<Node, Symbol | undefined>())

/** What a name stands for, if it is a constant, or a field that nothing assigns of a container that is itself certain. */
export const certainSymbol = (host: Host, name: Node): Symbol | undefined => {
  const cache = known(host)
  if (cache.has(name)) return cache.get(name)
  // Constants that are defined by each other find this.
  cache.set(name, undefined)
  cache.set(name, name.kind === ts.SyntaxKind.ThisKeyword ? classOfThis(host, name) : fixedSymbol(host, name))
  return cache.get(name)
}

const fixedSymbol = (host: Host, name: Node): Symbol | undefined => {
  const symbol = host.symbolAt(name)
  if (symbol?.valueDeclaration?.kind === ts.SyntaxKind.GetAccessor || doubtfulExports(host, name).length > 0)
    return undefined
  if (ts.isPropertyAccessExpression(name)) {
    const container = containerOf(host, name.expression)
    if (container === undefined || host.memberSymbol(host.typeOf(container), name.name.text) !== symbol)
      return undefined
  }
  const declaration = ownDeclaration(host, name)
  if (declaration === undefined || ts.isSourceFile(declaration)) return symbol
  if (ts.isVariableDeclaration(declaration)) return initializerOf(declaration) && symbol
  const isField = ts.isPropertyAccessExpression(name) && initializerOf(declaration) !== undefined
  if (isField && isInherited(host, name, declaration)) return undefined
  const isArgument = ts.isParameterDeclaration(declaration) || ts.isBindingElement(declaration)
  return isArgument || (isField && assignmentsTo(host, name).length > 0) ? undefined : symbol
}

/** The class that a class extends is an expression, which may be a choice. */
const isInherited = (host: Host, name: PropertyAccessExpression, field: Node): boolean =>
  ts.isPropertyDeclaration(field) && field.parent !== host.declaration(containerOf(host, name.expression))

/** The expression that a name is sure to have as its value. */
export const certainValue = (host: Host, name: Node): Node | undefined => {
  const value = certainSymbol(host, name) && initializerOf(ownDeclaration(host, name))
  return value && ts.isArrayLiteralExpression(bare(value)) && changesToArray(host, name).length > 0 ? undefined : value
}

/** Whether a name gives the same value when it is read later: all that can change it has run before this read. */
export const isSettled = (host: Host, read: Node): boolean => {
  if (host.symbolAt(read)?.valueDeclaration?.kind === ts.SyntaxKind.GetAccessor) return false
  const changes = [...assignmentsTo(host, read), ...(ts.isSpreadElement(read.parent) ? changesToArray(host, read) : [])]
  const hasRun = (change: Node): boolean =>
    change.getSourceFile() === read.getSourceFile()
      ? change.end <= read.pos && ancestor(change, isDelayed) === ancestor(read, isDelayed)
      : change.getSourceFile() === ownDeclaration(host, read)?.getSourceFile() && !ancestor(change, isDelayed)
  return changes.every(hasRun) && (!ts.isPropertyAccessExpression(read) || isSettled(host, read.expression))
}

const lastWord = (name: Node): string => (ts.isPropertyAccessExpression(name) ? name.name.text : name.getText())

/** The code from which the value of a name can come: declarations, assignments, and the modules that those name. */
const originsOf = (host: Host, name: Node): Set<Node> => {
  const origins = new Set([name])
  for (const origin of origins) {
    if (ts.isSourceFile(origin)) continue
    walk(origin, (node) => {
      if (ts.isPropertyAccessExpression(node) || isVariableName(node)) {
        const declaration = ownDeclaration(host, node)
        if (declaration !== undefined) origins.add(declaration)
        for (const assignment of isName(node) ? assignmentsTo(host, node) : []) origins.add(assignment.parent)
      }
      // What goes into a layer, or into the members of a class, is no value of the name.
      const isLayer = ts.isCallExpression(node) && originOf(host, calleeOf(node)).startsWith("effect/")
      return !isLayer && !(ts.isClassElement(node) && node !== origin)
    })
  }
  return origins
}

/** The layers that an uncertain name may hold: each that fits, and that its origins declare or assign under that name. */
export const possibleValues = (host: Host, name: Node): Array<Node> => {
  if (givesLayer(host, host.typeAt(name)) === undefined) return []
  const origins = [...originsOf(host, name)]
  const words = identifiersNamed(host, lastWord(name)).filter((word) =>
    origins.some((origin) => contains(origin, word)),
  )
  const values = words.flatMap((word) => {
    const target = ts.isPropertyAccessExpression(word.parent) && word.parent.name === word ? word.parent : word
    const { parent } = target
    const { name: declared, initializer } = parent as { readonly name?: Node; readonly initializer?: Node }
    const given = ts.isShorthandPropertyAssignment(parent) ? word : isFunction(parent) ? parent : initializer
    const value = ts.isBinaryExpression(parent) && isAssigned(target) ? parent.right : declared === word && given
    return value && couldHold(host, host.typeAt(value), host.typeAt(name)) ? [value] : []
  })
  return [...values, ...doubtfulExports(host, name)]
}

const uncertainReads = cached((host: Host, text: string): Array<Node> =>
  identifiersNamed(host, text)
    .filter((word) => ts.isPropertyAccessExpression(word.parent) && word.parent.name === word)
    .map(({ parent }) => parent)
    .filter((read) => !isName(read) || certainSymbol(host, read) === undefined),
)

/** Whether code may reach a layer without naming it for certain, as `(isProd ? Prod : Fake).layer` does. */
export const isReachedUnnamed = (host: Host, symbol: Symbol): boolean => {
  const declaration = isOwn(host.fileOf(symbol)) ? host.declaration(symbol) : undefined
  const module = declaration && host.moduleSymbol(declaration.getSourceFile())
  if (isUsedWhole(host, module) && exportsOf(host, module!).has(symbol)) return true
  return uncertainReads(host, symbol.name).some((read) => couldHold(host, host.typeOf(symbol), host.typeAt(read)))
}
