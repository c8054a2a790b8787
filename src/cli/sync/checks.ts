/** What `sync` makes sure of before it reads a file, and before it writes any. */
import type { Node, SourceFile } from "typescript/ast"
import type { Diagnostic } from "typescript/sync"
import { gainedErrors, showErrors } from "../compiler/errors.ts"
import type { Host } from "../compiler/host.ts"
import { checkEffect } from "../compiler/installed.ts"
import { ts } from "../compiler/load.ts"
import { placeOf } from "../compiler/syntax.ts"
import { importDeclarations, specifierOf } from "../keys/exports.ts"
import { paragraphs, section, showPlace, Stop } from "../report.ts"
import { sitesIn } from "./sites.ts"

/** Without the package's types, or with an old Effect's, no list would be found, and all would seem to be in order. */
export const checkInstalled = (host: Host, cwd: string, source: SourceFile): void => {
  const ours = importDeclarations(source).find((next) => next.importClause && specifierOf(next) === "effect-stage")
  if (ours === undefined) return
  checkEffect(cwd, source.fileName)
  if (host.symbolAt(ours.moduleSpecifier)) return
  throw new Stop(
    2,
    `${showPlace(cwd, placeOf(ours))} imports effect-stage, which the compiler does not find. Install the dependencies.`,
  )
}

/**
 * The imports and the entries that were written must compile. An error elsewhere is no reason to stop: a complete list
 * rightly makes the compiler say that nothing binds one of its keys.
 */
export const checkResult = (before: Host, after: Host, cwd: string, files: ReadonlyArray<string>): void => {
  const isInEdit = ({ fileName, pos }: Diagnostic): boolean => {
    const source = after.source(fileName!)!
    const entries = sitesIn(after, source).flatMap(({ list }): ReadonlyArray<Node> =>
      list !== undefined && ts.isArrayLiteralExpression(list) ? list.elements : [],
    )
    const isInside = (node: Node) => node.pos <= pos && pos < node.end
    return after.syntaxErrors(source.fileName).length > 0 || [...importDeclarations(source), ...entries].some(isInside)
  }
  const errors = gainedErrors(before, after, files).filter(isInEdit)
  if (errors.length === 0) return
  const advice = 'No file was changed. Write those lists by hand, or put a line "// effect-stage-ignore" above them.'
  throw new Stop(
    1,
    paragraphs([...section("The result would not compile:", showErrors(after, cwd, errors)), advice]).trimEnd(),
  )
}
