/** Writes files all or not at all, each in the encoding and with the owner and permissions that it had. */
import * as fs from "node:fs"
import { basename, dirname, join } from "node:path"
import { showPath, Stop } from "../report.ts"
import { uninterrupted } from "./signals.ts"

export interface Rewrite {
  readonly file: string
  /** The text that the edits were made to. A file that is written whole has none. */
  readonly before: string | undefined
  readonly after: string
}

/** Each encoding that the compiler reads, with the byte-order mark by which it is known. */
const encodings: ReadonlyArray<{ readonly mark: Buffer; readonly encode: (text: string) => Buffer }> = [
  { mark: Buffer.from([0xef, 0xbb, 0xbf]), encode: (text) => Buffer.from(text) },
  { mark: Buffer.from([0xff, 0xfe]), encode: (text) => Buffer.from(text, "utf16le") },
  { mark: Buffer.from([0xfe, 0xff]), encode: (text) => Buffer.from(text, "utf16le").swap16() },
  { mark: Buffer.alloc(0), encode: (text) => Buffer.from(text) },
]

const bytesFor = ({ file, before, after }: Rewrite): Buffer => {
  if (before === undefined) return Buffer.from(after)
  const present = fs.readFileSync(file)
  const { mark, encode } = encodings.find((encoding) =>
    present.subarray(0, encoding.mark.length).equals(encoding.mark),
  )!
  if (!present.subarray(mark.length).equals(encode(before))) {
    const isText = mark.length === 2 || Buffer.from(present.toString()).equals(present)
    throw new Error(isText ? "it changed while the command ran" : "it is not valid UTF-8. Save it as UTF-8")
  }
  return Buffer.concat([mark, encode(after)])
}

const isRunning = (pid: number): boolean => {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH"
  }
}

const draftOf = (file: string): string => join(dirname(file), `.${basename(file)}.effect-stage-${process.pid}.tmp`)

/** Nothing can hold back SIGKILL, so the next run removes the drafts of a process that is gone. */
const removeLeftovers = (dir: string): void => {
  for (const name of fs.readdirSync(dir)) {
    const pid = Number(/^\..+\.effect-stage-(\d+)\.tmp$/.exec(name)?.[1])
    if (pid > 0 && !isRunning(pid)) fs.rmSync(join(dir, name), { force: true })
  }
}

/** Only root can give a file to another user. */
const giveOwner = (draft: string, { uid, gid }: fs.Stats): boolean => {
  try {
    fs.chownSync(draft, uid, gid)
    return true
  } catch {
    return false
  }
}

/** Writes the new content beside the file, and returns the step that puts it in place. */
const prepare = (rewrite: Rewrite, drafts: Array<string>): (() => void) => {
  const stats = fs.statSync(rewrite.file, { throwIfNoEntry: false })
  const file = stats === undefined ? rewrite.file : fs.realpathSync(rewrite.file)
  if (stats?.isDirectory()) throw new Error("it is a folder")
  if (stats !== undefined && (stats.mode & 0o222) === 0) throw new Error("it is read-only")
  if (stats !== undefined) fs.accessSync(file, fs.constants.W_OK)
  const bytes = bytesFor(rewrite)
  const draft = draftOf(file)
  fs.mkdirSync(dirname(file), { recursive: true })
  if (!drafts.some((other) => dirname(other) === dirname(file))) removeLeftovers(dirname(file))
  drafts.push(draft)
  fs.writeFileSync(draft, bytes)
  if (stats !== undefined) {
    // A rename is done at once, but it would part a file from its other hard links, or change its owner.
    if (stats.nlink > 1 || !giveOwner(draft, stats)) return () => fs.writeFileSync(file, bytes)
    fs.chmodSync(draft, stats.mode)
  }
  return () => fs.renameSync(draft, file)
}

export const writeAll = (cwd: string, rewrites: ReadonlyArray<Rewrite>): void => {
  const attempt = <A>(file: string, outcome: string, action: () => A): A => {
    try {
      return action()
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error)
      throw new Stop(1, `${showPath(cwd, file)} cannot be written: ${cause}. ${outcome}`)
    }
  }
  uninterrupted(() => {
    const drafts: Array<string> = []
    try {
      const steps = rewrites.map((next) => attempt(next.file, "No file was changed.", () => prepare(next, drafts)))
      for (const [index, { file }] of rewrites.entries()) {
        attempt(file, "Run the command again to finish the other files.", steps[index])
      }
    } finally {
      for (const draft of drafts) fs.rmSync(draft, { force: true })
    }
  })
}
