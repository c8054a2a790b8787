/** Where a binding was declared. Capturing takes one stack frame; the costly formatting waits until it is shown. */

export interface Position {
  readonly stack?: string
}

interface Engine {
  stackTraceLimit?: number | undefined
  captureStackTrace?: (target: object, above: unknown) => void
}

const engine = Error as Engine

/** The position of whoever called `entry`. */
export const capture = (entry: unknown): Position | undefined => {
  const limit = engine.stackTraceLimit
  if (limit === 0 || engine.captureStackTrace === undefined) return undefined
  const position: Position = {}
  try {
    engine.stackTraceLimit = 1
    engine.captureStackTrace(position, entry)
    engine.stackTraceLimit = limit
  } catch {
    // A hardened runtime has frozen `Error`, so this takes all the frames.
    engine.captureStackTrace(position, entry)
  }
  return position
}

/** Matches `at name (file:1:2)`, `at file:1:2` and `name@file:1:2`. */
const frame = /^(?:\s*at (?:async )?(?:[^(\n]* \((?=.*\)$))?|[^@\n]*@)(.+):(\d+):\d+\)?$/m

const toPath = (file: string): string =>
  (file.startsWith("file://")
    ? decodeURIComponent(file.replace(/^file:\/\/(?:\/(?=\w:))?|\?.*$/g, ""))
    : file
  ).replaceAll("\\", "/")

/** `file:line`, relative to the working directory where the runtime has one. */
export const formatPosition = (position: Position | undefined): string | undefined => {
  const match = frame.exec(String(position?.stack))
  if (match === null) return undefined
  const host = globalThis as { readonly process?: { readonly cwd?: () => string } }
  const directory = `${toPath(host.process?.cwd?.() ?? "")}/`
  const path = toPath(match[1])
  return `${directory.length > 2 && path.startsWith(directory) ? path.slice(directory.length) : path}:${match[2]}`
}
