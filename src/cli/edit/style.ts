/** The habits of a file, which whatever is written into it keeps. */
import type { SourceFile } from "typescript/ast"
import { once } from "../collections.ts"
import { ts } from "../compiler/load.ts"

export interface Style {
  readonly newline: string
  /** One level of indentation. */
  readonly indent: string
  readonly quote: string
  readonly semicolon: string
  /** The length from which a list is broken into lines. */
  readonly width: number
}

export const styleOf = once((source: SourceFile): Style => {
  const { text, statements } = source
  const first = statements.find((statement) => ts.isImportDeclaration(statement))
  const sample = first ?? statements.find((statement) => ts.isVariableStatement(statement))
  const longest = text.split(/\r\n?|\n/).reduce((most, line) => Math.max(most, line.length), 0)
  return {
    newline: /\r\n?|\n/.exec(text)?.[0] ?? "\n",
    // The lines of a block comment start with a space and a star, and say nothing of the indentation.
    indent: /^(\t| {2,})(?=[^\s*])/m.exec(text)?.[1] ?? "  ",
    quote: first?.moduleSpecifier.getText()[0] ?? '"',
    semicolon: /\S;$/.test(sample?.getText() ?? "") ? ";" : "",
    width: longest > 100 ? 120 : 100,
  }
})

export const quote = (style: Style, text: string): string => {
  const json = JSON.stringify(text)
  return style.quote === '"' ? json : `'${json.slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`
}
