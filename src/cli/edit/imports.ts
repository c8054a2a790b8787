/** Writes imports: those of a new file, and the changes to an existing file's. */
import type { ImportDeclaration, NamedImports, Node, SourceFile } from "typescript/ast"
import { alphabetical, append } from "../collections.ts"
import type { Host } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { variableNames } from "../compiler/syntax.ts"
import { type Imported, importDeclarations, importsOf, isTypeImport, namesIn, specifierOf } from "../keys/exports.ts"
import type { Names, Wanted } from "../keys/names.ts"
import { isRelative } from "../keys/specifiers.ts"
import { appendTo, insertBefore, removeFrom } from "./list.ts"
import { quote, type Style } from "./style.ts"
import { afterComments, beforeComments, type Edit, insert, lineEnd, remove, removeWithLine } from "./text.ts"

/** Node's modules, packages, aliases of the project, files further up, files nearby. */
const groups = [/^node:/, /^(@[^/]|\w)/, /^[^.]/, /^\.\./, /^/]

const bySpecifier = (a: string, b: string): number =>
  groups.findIndex((group) => group.test(a)) - groups.findIndex((group) => group.test(b)) ||
  alphabetical(a.replaceAll("/", " "), b.replaceAll("/", " "))

const isListed = ({ name }: Wanted): boolean => name !== "*" && name !== "default"

const entry = ({ name, local }: Wanted): string => (name === local ? name : `${name} as ${local}`)

const entries = (wanted: ReadonlyArray<Wanted>): Array<string> => wanted.map(entry).sort(alphabetical)

/** The declarations that import these names, in order, each with its specifier. */
export const declarationsFor = (style: Style, wanted: ReadonlyArray<Wanted>): Array<[string, string]> => {
  const byModule = new Map<unknown, Array<Wanted>>()
  const modules = new Map(wanted.flatMap(({ specifier, module }) => (module ? [[specifier, module] as const] : [])))
  for (const one of wanted) append(byModule, one.isType ? one : (modules.get(one.specifier) ?? one.specifier), one)
  const declarations = [...byModule.values()].flatMap((names) => {
    const { specifier, isType } = names[0]
    const line = (clause: string) =>
      `import ${isType ? "type " : ""}${clause} from ${quote(style, specifier)}${style.semicolon}`
    const main = names.filter(({ name }) => name === "default").map(({ local }) => local)
    const listed = entries(names.filter(isListed))
    const flat = line([...main, ...(listed.length > 0 ? [`{ ${listed.join(", ")} }`] : [])].join(", "))
    const upright = `{${listed.map((item) => `${style.newline}${style.indent}${item},`).join("")}${style.newline}}`
    return [
      ...names.filter(({ name }) => name === "*").map(({ local }) => line(`* as ${local}`)),
      ...(main.length + listed.length === 0
        ? []
        : [flat.length <= style.width || listed.length < 2 ? flat : line([...main, upright].join(", "))]),
    ].map((text): [string, string] => [specifier, text])
  })
  return declarations.sort(([a], [b]) => bySpecifier(a, b))
}

const namedImports = (declaration: ImportDeclaration): NamedImports | undefined => {
  const bindings = declaration.importClause?.namedBindings
  return bindings !== undefined && ts.isNamedImports(bindings) ? bindings : undefined
}

/** Makes values of type-only imports. The other names of an `import type` stay types. */
const promotions = (promoted: ReadonlyArray<Imported>): Array<Edit> => {
  const dropType = (start: number, text: string) => remove(start, start + /^type\s*/.exec(text)![0].length)
  const locals = new Set(promoted.map(({ local }) => local))
  return [...new Set(promoted.map(({ from }) => from.declaration))].flatMap((declaration) => {
    const elements = namedImports(declaration)?.elements ?? []
    if (!isTypeImport(declaration)) {
      return elements.filter(({ name }) => locals.has(name)).map((node) => dropType(node.getStart(), node.getText()))
    }
    const clause = declaration.importClause!
    const others = elements.filter(({ name }) => !locals.has(name))
    return [dropType(clause.getStart(), clause.getText()), ...others.map((node) => insert(node.getStart(), "type "))]
  })
}

/** Puts each name in its alphabetical place, as far as the list has an order. */
const extend = (style: Style, list: NamedImports, items: ReadonlyArray<string>): Array<Edit> => {
  const next = (item: string) =>
    list.elements.find(({ propertyName, name }) => alphabetical((propertyName ?? name).text, item) > 0)
  const last = items.filter((item) => next(item) === undefined)
  return [
    ...items.flatMap((item) => (last.includes(item) ? [] : [insertBefore(style, next(item)!, item)])),
    ...appendTo(style, list, last),
  ]
}

const isDirective = (node: Node): boolean => ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression)

/**
 * A new declaration goes after the last one that sorts before it, so a sorted file stays sorted. It never goes above a
 * directive, nor above an import for effect, which may prepare what the new file reads as it loads.
 */
const place = (style: Style, source: SourceFile, specifier: string, line: string): Edit => {
  const { text, statements } = source
  const present = importDeclarations(source)
  const before = present.findLast((next) => !next.importClause || bySpecifier(specifierOf(next), specifier) <= 0)
  const first = present[0] ?? statements.find((statement) => !isDirective(statement))
  const top = beforeComments(text, first.pos, first.getStart())
  // A comment right above the first import may be about that import, or be the head of the file. Neither is moved.
  const isFirst = before === undefined && !isRelative(specifier) && top === first.getStart()
  const after = isFirst ? undefined : (before ?? (isRelative(specifier) ? present.at(-1) : present[0]))
  if (after === undefined) return insert(top, line + style.newline)
  // In code without semicolons, the one that guards a later line such as `;[a, b].map(f)` is parsed as the import's.
  const { end: lastWord } = after.attributes ?? after.moduleSpecifier
  const end = afterComments(text, after.end > lineEnd(text, lastWord) ? lastWord : after.end)
  const isLineDone = text.slice(end, lineEnd(text, end)).trim() === ""
  return insert(end, style.newline + line + (isLineDone ? "" : style.newline))
}

/** The edits that give an existing file the imports that `names` has noted. */
export const importEdits = (host: Host, source: SourceFile, names: Names): Array<Edit> => {
  const { style } = names
  const imports = importsOf(host, source)
  const lists = new Map<NamedImports, Array<Wanted>>()
  const rest: Array<Wanted> = []
  for (const wanted of names.wanted) {
    const same = imports.filter(({ module, specifier }) => module === wanted.module || specifier === wanted.specifier)
    const [list] = same.flatMap(({ declaration }) =>
      isTypeImport(declaration) ? [] : (namedImports(declaration) ?? []),
    )
    if (list !== undefined && isListed(wanted)) append(lists, list, wanted)
    else rest.push({ ...wanted, specifier: same[0]?.specifier ?? wanted.specifier })
  }
  return [
    ...[...lists].flatMap(([list, wanted]) => extend(style, list, entries(wanted))),
    ...promotions([...names.promoted.values()]),
    ...declarationsFor(style, rest).map(([specifier, text]) => place(style, source, specifier, text)),
  ]
}

/** The edits that drop the imports of these names, where the file no longer uses them. */
export const unusedImportEdits = (host: Host, source: SourceFile, candidates: ReadonlySet<string>): Array<Edit> => {
  const uses = variableNames(source).map(({ text }) => text)
  const isUnused = (name: string) => candidates.has(name) && uses.indexOf(name) === uses.lastIndexOf(name)
  return importsOf(host, source).flatMap((from) => {
    const { declaration } = from
    const all = namesIn(from)
    const unused = all.filter(({ local }) => isUnused(local.getText()))
    if (unused.length === 0) return []
    if (unused.length === all.length) return [removeWithLine(source.text, declaration.getStart(), declaration.end)]
    const { name, namedBindings } = declaration.importClause!
    const listed = unused.filter(({ local }) => local !== name).map(({ local }) => local.parent)
    if (name !== undefined && listed.length === all.length - 1) return [remove(name.end, namedBindings!.end)]
    return [
      ...(listed.length < unused.length ? [remove(name!.getStart(), namedBindings!.getStart())] : []),
      ...(listed.length > 0 ? removeFrom(namedImports(declaration)!, listed) : []),
    ]
  })
}
