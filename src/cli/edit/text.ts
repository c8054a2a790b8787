/** Edits as replacements of ranges of a file's text, so that all else stays as it is. */

export interface Edit {
  readonly start: number
  readonly end: number
  readonly text: string
}

export const insert = (at: number, text: string): Edit => ({ start: at, end: at, text })

export const remove = (start: number, end: number): Edit => ({ start, end, text: "" })

/** The edits must not overlap. Insertions at one place keep their order. */
export const applyEdits = (text: string, edits: ReadonlyArray<Edit>): string => {
  let result = ""
  let done = 0
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < done) throw new Error(`Two edits overlap at offset ${edit.start}.`)
    result += text.slice(done, edit.start) + edit.text
    done = edit.end
  }
  return result + text.slice(done)
}

const isBreak = (character: string): boolean => character === "\n" || character === "\r"

export const lineStart = (text: string, at: number): number => {
  while (at > 0 && !isBreak(text[at - 1])) at--
  return at
}

export const lineEnd = (text: string, at: number): number => {
  while (at < text.length && !isBreak(text[at])) at++
  return at
}

export const nextLine = (text: string, at: number): number => {
  const end = lineEnd(text, at)
  return Math.min(text.length, end + (text.startsWith("\r\n", end) ? 2 : 1))
}

/** The indentation of the line that holds `at`. */
export const indentAt = (text: string, at: number): string => /^[ \t]*/.exec(text.slice(lineStart(text, at), at))![0]

export const startsLine = (text: string, at: number): boolean => text.slice(lineStart(text, at), at).trim() === ""

/** The end of the comments that follow `at` on its line. */
export const afterComments = (text: string, at: number): number => {
  const comments = /(?:[ \t]*(?:\/\*[^]*?\*\/|\/\/.*))*/y
  comments.lastIndex = at
  return at + comments.exec(text)![0].length
}

/** A comment that is about the whole file, and must stay above its code. */
const aboutFile = /^#!|^\/\/\/|@ts-nocheck|@jsx|@license|@vitest-environment/

/**
 * Where to insert in front of the code at `start`: above the comments that are about it, such as a `@ts-expect-error`.
 * Those start their lines, and no blank line parts them from the code. `after` is the end of the code before it.
 */
export const beforeComments = (text: string, after: number, start: number): number => {
  const from = after === 0 ? 0 : afterComments(text, after)
  let at = start
  for (const { 0: comment, index } of [...text.slice(from, start).matchAll(/\/\*[^]*?\*\/|(\/\/|#!).*/g)].reverse()) {
    const isApart = text.slice(from + index + comment.length, at).split(/\r\n?|\n/).length > 2
    if (aboutFile.test(comment) || (isApart && !comment.includes("@ts-"))) break
    at = from + index
  }
  return at
}

/** Removes a range, with its line if nothing else is on it. */
export const removeWithLine = (text: string, start: number, end: number): Edit =>
  startsLine(text, start) && text.slice(end, lineEnd(text, end)).trim() === ""
    ? remove(lineStart(text, start), nextLine(text, end))
    : remove(start, end + /^[ \t]*/.exec(text.slice(end, lineEnd(text, end)))![0].length)
