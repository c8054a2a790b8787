/** What a command has to say, and the error that ends it early. */
import { relative } from "node:path"

/** 0: all is in order. 1: `--check` has changes, or something was refused. 2: a bad argument, or no compiler. */
export type ExitCode = 0 | 1 | 2

export interface Outcome {
  readonly code: ExitCode
  readonly stdout: string
  readonly stderr: string
}

/** Where a command runs, and whom it tells what it is doing. */
export interface Surroundings {
  readonly cwd: string
  readonly progress: (doing: string) => void
}

/** Ends the command with a message for the user, and no stack trace. */
export class Stop extends Error {
  readonly code: ExitCode
  constructor(code: ExitCode, message: string) {
    super(message)
    this.code = code
  }
}

export interface Place {
  readonly file: string
  readonly line: number
}

/** Why something cannot be done for certain, and what to do by hand. Both are whole sentences. */
export class Obstacle {
  readonly reason: string
  readonly cure: string
  constructor(reason: string, cure: string) {
    this.reason = reason
    this.cure = cure
  }
}

export const showPath = (cwd: string, file: string): string => relative(cwd, file).replaceAll("\\", "/") || "."

export const showPlace = (cwd: string, place: Place): string => `${showPath(cwd, place.file)}:${place.line}`

export const showObstacle = (heading: string, obstacle: Obstacle): string =>
  `  ${heading}\n    ${obstacle.reason}\n    ${obstacle.cure}`

export const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? "" : "s"}`

export const listed = (names: ReadonlyArray<string>): string =>
  names.length <= 4 ? names.join(", ") : `${names.slice(0, 3).join(", ")} and ${names.length - 3} more`

/** A heading with its lines, or nothing when there are none. */
export const section = (heading: string, lines: ReadonlyArray<string>): Array<string> =>
  lines.length === 0 ? [] : [[heading, ...lines].join("\n")]

export const paragraphs = (parts: ReadonlyArray<string>): string => `${parts.join("\n\n")}\n`
