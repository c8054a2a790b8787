/** Writes files all or not at all, each in the encoding and with the permissions that it had. */
import * as fs from "node:fs"
import { basename, dirname, join } from "node:path"
import { showPath, Stop } from "../report.ts"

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

/** Writes the new content beside the file, from where a rename can put it in place at once. */
const prepare = (rewrite: Rewrite, drafts: Map<string, string>): void => {
  const stats = fs.statSync(rewrite.file, { throwIfNoEntry: false })
  const file = stats === undefined ? rewrite.file : fs.realpathSync(rewrite.file)
  if (stats?.isDirectory()) throw new Error("it is a folder")
  if (stats !== undefined && (stats.mode & 0o222) === 0) throw new Error("it is read-only")
  if (stats !== undefined) fs.accessSync(file, fs.constants.W_OK)
  const bytes = bytesFor(rewrite)
  const draft = join(dirname(file), `.${basename(file)}.${process.pid}.tmp`)
  fs.mkdirSync(dirname(file), { recursive: true })
  drafts.set(draft, file)
  fs.writeFileSync(draft, bytes)
  if (stats !== undefined) fs.chmodSync(draft, stats.mode)
}

export const writeAll = (cwd: string, rewrites: ReadonlyArray<Rewrite>): void => {
  const drafts = new Map<string, string>()
  const attempt = (file: string, outcome: string, action: () => void) => {
    try {
      action()
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error)
      throw new Stop(1, `${showPath(cwd, file)} cannot be written: ${cause}. ${outcome}`)
    }
  }
  try {
    for (const rewrite of rewrites) attempt(rewrite.file, "No file was changed.", () => prepare(rewrite, drafts))
    for (const [draft, file] of drafts) {
      attempt(file, "Run the command again to finish the other files.", () => fs.renameSync(draft, file))
    }
  } finally {
    for (const draft of drafts.keys()) fs.rmSync(draft, { force: true })
  }
}
