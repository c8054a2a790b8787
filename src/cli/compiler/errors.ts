/** The compile errors that edits would add. Those that a project has already are not the command's concern. */
import type { Diagnostic } from "typescript/sync"
import { append } from "../collections.ts"
import { showPlace } from "../report.ts"
import type { Host } from "./host.ts"

/** An edit moves errors and can reword them, so a file has gained one only if it has more with that code. */
export const gainedErrors = (before: Host, after: Host, files: ReadonlyArray<string>): Array<Diagnostic> => {
  const byKind = (host: Host, some: ReadonlyArray<string>) => {
    const kinds = new Map<string, Array<Diagnostic>>()
    for (const error of host.errors(some)) append(kinds, `${error.code} ${error.fileName}`, error)
    return kinds
  }
  const now = byKind(after, files)
  const failing = new Set<string | undefined>([...now.values()].map(([{ fileName }]) => fileName))
  const earlier = byKind(
    before,
    files.filter((file) => failing.has(file) && before.source(file) !== undefined),
  )
  return [...now].flatMap(([kind, errors]) => {
    const old = earlier.get(kind) ?? []
    const isOld = (error: Diagnostic) => Number(old.some(({ text }) => text === error.text))
    return errors.toSorted((a, b) => isOld(a) - isOld(b)).slice(0, Math.max(0, errors.length - old.length))
  })
}

interface Message {
  readonly text: string
  readonly messageChain?: ReadonlyArray<Message> | undefined
}

const explain = ({ text, messageChain = [] }: Message): string =>
  messageChain.length === 0 ? text : `${text}\n    ${explain(messageChain.at(-1)!)}`

/** The first few errors, each with its place and its line of code. */
export const showErrors = (host: Host, cwd: string, errors: ReadonlyArray<Diagnostic>): Array<string> =>
  errors.slice(0, 5).map((error) => {
    const index = error.startPosition?.line ?? 0
    const code = host.source(error.fileName!)!.text.split(/\r\n?|[\n\u2028\u2029]/)[index]
    return `  ${showPlace(cwd, { file: error.fileName!, line: index + 1 })} ${code.trim()}\n    ${explain(error)}`
  })
