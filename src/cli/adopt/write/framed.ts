/** Writes `app` for a tower in a frame: a copy of the frame, which ends in the module. */
import type { Node } from "typescript/ast"
import { ts } from "../../compiler/load.ts"
import type { Style } from "../../edit/style.ts"
import { afterComments, indentAt } from "../../edit/text.ts"
import type { Pending } from "../../keys/names.ts"
import { hasFixedLines, type Hole, holeAt, reindent, Uncopyable } from "../plan/copy.ts"
import type { Reading } from "../plan/plan.ts"
import { bodyOf, type Frame } from "../read/frame.ts"

/** Takes away a function's declared result, which was a layer. */
const withoutResultType = (code: Node | undefined): Array<Hole> => {
  const { type } = (code ?? {}) as { readonly type?: Node }
  // A type starts right after its colon.
  return type === undefined ? [] : [{ node: type, start: type.pos - 1, end: type.end, text: () => "" }]
}

/** Makes `function app` of a declared function or a static method. */
const renamedTo = (app: Pending, code: Node | undefined): Array<Hole> => {
  if (code === undefined || !(ts.isFunctionDeclaration(code) || ts.isMethodDeclaration(code))) return []
  const end = code.name?.end ?? code.getSourceFile().text.indexOf("(", code.getStart())
  return [{ node: code.name ?? code, start: code.getStart(), end, text: () => `function ${app()}` }]
}

/** What takes the place of the tower. Both are laid out for the left margin. */
export interface Ending {
  /** Takes the width that the indentation will use up. */
  readonly module: (used: number) => string
  readonly locals: ReadonlyArray<string>
}

const endingIn = ({ inner, result }: Frame, style: Style, ending: () => Ending): Array<Hole> => {
  const { text } = result.getSourceFile()
  const { newline, indent, semicolon } = style
  const last = result === bodyOf(inner) ? undefined : result.parent
  const outer = indentAt(text, (last ?? result).getStart())
  const indented = (code: string, margin: string) =>
    hasFixedLines(code) ? code : code.replaceAll(newline, newline + margin)
  const statements = (margin: string) =>
    [...ending().locals, `return ${ending().module(margin.length)}${semicolon}`]
      .map((code) => indented(code, margin))
      .join(newline + margin)
  if (last !== undefined) return [holeAt(last, () => statements(outer))]
  const margin = outer + indent
  const asBlock = () => `{${newline}${margin}${statements(margin)}${newline}${outer}}`
  return [
    holeAt(result, () => (ending().locals.length > 0 ? asBlock() : indented(ending().module(outer.length), outer))),
  ]
}

/** The text of the frame's copy. `app` and `ending` are asked for only when that text is. */
export const copyFrame = (
  { reach, names }: Reading,
  frame: Frame,
  app: Pending,
  ending: () => Ending,
): Pending | Uncopyable => {
  const { outer, inner, unwrap } = frame
  const replaced = reach.replacedLocals().map((node) => {
    const { text } = node.getSourceFile()
    return { node, start: afterComments(text, node.pos), end: afterComments(text, node.end), text: () => "" }
  })
  const inside = [...replaced, ...withoutResultType(inner), ...endingIn(frame, names.style, ending)]
  if (outer === undefined) return reach.copier.copy(frame.span, inside)
  if (unwrap === undefined) return reach.copier.copy(frame.span, [...renamedTo(app, outer), ...inside])
  const effect = reach.copier.copy(unwrap.effect, inside)
  if (effect instanceof Uncopyable) return effect
  const margin = indentAt(outer.getSourceFile().text, unwrap.node.getStart())
  const unwrapped = holeAt(unwrap.node, () => reindent(effect(), "", margin))
  return reach.copier.copy(frame.span, [...renamedTo(app, outer), ...withoutResultType(outer), unwrapped])
}

/** Why the new file cannot have the frame and the steps after its `Layer.unwrap`, if it cannot. */
export const frameProblem = (reading: Reading, frame: Frame): Uncopyable | undefined => {
  const later = (frame.unwrap?.later ?? []).map((node) => reading.reach.copier.copy({ node }))
  const copy = copyFrame(
    reading,
    frame,
    () => "",
    () => ({ module: () => "", locals: [] }),
  )
  return [copy, ...later].find((text) => text instanceof Uncopyable)
}
