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
const frame = /^(?:\s*at (?:async )?(?:[^(\n]* \((?=.*\)$))?|[^@\n]*@)(.+):(\d+)(:\d+)\)?$/m

const toPath = (file: string): string =>
  (file.startsWith("file://")
    ? decodeURIComponent(file.replace(/^file:\/\/(?:\/(?=\w:))?|\?.*$/g, ""))
    : file
  ).replaceAll("\\", "/")

/** The working directory, where the runtime has one. Node throws if it has been removed. */
const workingDirectory = (): string => {
  try {
    return (globalThis as { readonly process?: { readonly cwd?: () => string } }).process?.cwd?.() ?? ""
  } catch {
    return ""
  }
}

/** `file:line`, or `file:line:column`. The file is relative to the working directory if it is inside that. */
export const formatPosition = (position: Position | undefined, withColumn?: boolean): string | undefined => {
  const match = frame.exec(String(position?.stack))
  if (match === null) return undefined
  const directory = `${toPath(workingDirectory())}/`
  const path = toPath(match[1])
  const file = directory.length > 2 && path.startsWith(directory) ? path.slice(directory.length) : path
  return `${file}:${match[2]}${withColumn ? match[3] : ""}`
}

/** ` (file:line)`, where that is known. */
export const atPosition = (position: Position | undefined): string => {
  const text = formatPosition(position)
  return text === undefined ? "" : ` (${text})`
}
