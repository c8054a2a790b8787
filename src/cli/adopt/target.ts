/** Finds the towers that the user has named, and says why a name is none. */
import type { Node, SourceFile } from "typescript/ast"
import type { Host, Symbol } from "../compiler/host.ts"
import { isOwn } from "../compiler/projects.ts"
import { layerType } from "../compiler/services.ts"
import { initializerOf, placeOf } from "../compiler/syntax.ts"
import { exportsOf } from "../keys/exports.ts"
import { showPath, showPlace, Stop } from "../report.ts"
import { bodyOf, type Frame, frameOf } from "./read/frame.ts"
import { isLeaf, readTowers, Wholes } from "./read/tower.ts"

export interface Target {
  readonly symbol: Symbol
  readonly isExported: boolean
  readonly frame: Frame | undefined
}

const findSymbol = (host: Host, cwd: string, source: SourceFile, name: string): Omit<Target, "frame"> => {
  const module = host.moduleSymbol(source)
  const exported = module === undefined ? [] : host.exports(module)
  const [first, ...members] = name.split(".")
  const top = host.target(exported.find((symbol) => symbol.name === first))
  const local = top ?? (source.statements.length > 0 ? host.lookUp(first, source.statements.at(-1)!) : undefined)
  const symbol = members.reduce((outer, member) => outer && host.memberSymbol(host.typeOf(outer), member), local)
  if (symbol !== undefined && (top !== undefined || host.declaration(local)?.getSourceFile() === source))
    return { symbol, isExported: module !== undefined && exportsOf(host, module).has(local!) }
  const layers = [...(module ? exportsOf(host, module) : [])].filter(
    ([next]) => next.valueDeclaration && layerType(host, host.typeOf(next)),
  )
  const hint =
    layers.length === 0 ? "It exports no layer." : `Its layers are ${layers.map(([, text]) => text).join(", ")}.`
  throw new Stop(2, `${showPath(cwd, source.fileName)} has no ${name}. ${hint}`)
}

/** `Layer.unwrap(…).pipe(Layer.provide(…))` has a tower inside and one outside. The module is made of the larger. */
const chooseFrame = (host: Host, symbol: Symbol, declaration: Node): Frame | undefined => {
  const frame = frameOf(host, declaration)
  if (frame === undefined || frame.outer !== undefined || frame.unwrap!.later.length === 0) return frame
  const size = (chosen: Frame | undefined) =>
    readTowers(host, [symbol], chosen, new Wholes()).parts.filter(isLeaf).length
  return size(frame) >= size(undefined) ? frame : undefined
}

export const findTarget = (host: Host, cwd: string, source: SourceFile, name: string): Target => {
  const { symbol, isExported } = findSymbol(host, cwd, source, name)
  const declaration = host.declaration(symbol)
  const where = declaration === undefined ? showPath(cwd, source.fileName) : showPlace(cwd, placeOf(declaration))
  const stop = (code: 1 | 2, message: string) => new Stop(code, `${where} ${name} ${message}`)
  const type = host.typeOf(symbol)
  const result = layerType(host, type) ? type : (host.signature(type)?.result ?? type)
  if (host.isUnknown(result))
    throw stop(1, `is typed as ${host.show(type)}. Mend the compile error that hides its type.`)
  if (layerType(host, result) === undefined)
    throw stop(2, `is no layer, nor a function that returns one. Its type is ${host.show(type)}.`)
  if (!isOwn(host.fileOf(symbol)) || (initializerOf(declaration) ?? bodyOf(declaration)) === undefined)
    throw stop(1, "is no constant of this project, so its layers cannot be read. Declare it with const.")
  const frame = chooseFrame(host, symbol, declaration!)
  if (result !== type && frame === undefined)
    throw stop(
      1,
      "does not end in one tower. Give it a single return, as its last statement, or adopt a tower that it uses.",
    )
  return { symbol, isExported, frame }
}
