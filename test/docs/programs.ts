/**
 * Turns a page into programs.
 *
 * - Its `ts` blocks join, in order, into one file.
 * - `<!-- file: name.ts -->` moves on to another file, and `<!-- file: name.ts args: run api -->` gives it arguments.
 *   Naming a file again adds to it; with other arguments, it is run once more. A `*.test.ts` file runs under vitest.
 * - `<!-- copy: examples/shop/watch.ts -->` puts that file of the repository beside the page's files, for them to import.
 * - `<!-- output -->` marks the next block as lines that the current file prints, in order. `…` matches anything in a line.
 */
import { readFileSync } from "node:fs"
import { basename, join } from "node:path"
import { root } from "../support/project.ts"
import { type Line, type Page, split } from "./markdown.ts"

export interface Run {
  readonly file: string
  readonly args: ReadonlyArray<string>
  /** The line of the page that starts it. */
  readonly number: number
  readonly output: Array<Line>
}

export interface Programs {
  /** Each line of a source has the number that it has on the page, so any position in it is one on the page. */
  readonly sources: ReadonlyMap<string, string>
  readonly runs: ReadonlyArray<Run>
}

const words = (text: string) => Array.from(text.matchAll(/"([^"]*)"|\S+/g), (word) => word[1] ?? word[0])

export const programsOf = (page: Page): Programs => {
  const files = new Map<string, Array<string>>()
  const runs = new Map<string, Run>()
  const start = (file: string, args: ReadonlyArray<string>, number: number): Run => {
    const id = JSON.stringify([file, args])
    if (!runs.has(id)) runs.set(id, { file, args, number, output: [] })
    return runs.get(id)!
  }
  const mistake = (number: number, text: string) => new Error(`${page.path}:${number}: ${text}`)
  let run: Run | undefined
  let marker: number | undefined

  for (const part of split(page)) {
    if (marker !== undefined) {
      if ("text" in part && part.text.trim() === "") continue
      if ("text" in part || part.language !== "text" || run === undefined) break
      run.output.push(...part.lines)
      marker = undefined
    } else if ("text" in part) {
      const [, file, args = ""] = /^\s*<!--\s*file:\s*(\S+\.ts)(?:\s+args:(.*?))?\s*-->\s*$/.exec(part.text) ?? []
      const [, copied] = /^\s*<!--\s*copy:\s*(\S+\.ts)\s*-->\s*$/.exec(part.text) ?? []
      if (file !== undefined) run = start(file, words(args), part.number)
      else if (copied !== undefined) files.set(basename(copied), [readFileSync(join(root, copied), "utf8")])
      else if (/^\s*<!--\s*output\s*-->\s*$/.test(part.text)) marker = part.number
      else if (/^\s*<!--\s*(file|copy|output)\b/.test(part.text)) throw mistake(part.number, "this marker is malformed")
    } else if (part.language === "ts" || part.language === "typescript") {
      run ??= start("page.ts", [], part.number)
      const lines = files.get(run.file) ?? []
      for (const { number, text } of part.lines) lines[number - 1] = text
      files.set(run.file, lines)
    }
  }

  if (marker !== undefined) throw mistake(marker, "an output marker goes after a program and before a text block")
  for (const { file, number } of runs.values()) if (!files.has(file)) throw mistake(number, `${file} has no code`)
  return {
    sources: new Map(Array.from(files, ([file, lines]) => [file, lines.join("\n") + "\n"])),
    runs: Array.from(runs.values()),
  }
}

/** Indentation is ignored, and `…` matches any text. */
const patternOf = ({ text }: Line): RegExp => {
  const pieces = text.trim().split("…")
  return new RegExp(`^${pieces.map((piece) => RegExp.escape(piece)).join(".*")}$`)
}

const linesOf = (printed: string) => printed.split("\n").map((line) => line.trim())

/** The first expected line that is not printed in its turn. */
export const firstAbsent = (expected: ReadonlyArray<Line>, printed: string): Line | undefined => {
  const lines = linesOf(printed)
  let next = 0
  return expected.find((shown) => {
    if (shown.text.trim() === "" || shown.text.trim() === "…") return false
    const pattern = patternOf(shown)
    next = lines.findIndex((line, index) => index >= next && pattern.test(line)) + 1
    return next === 0
  })
}

/** The first printed warning that the page does not show. A shown line accounts for one, and must name the class. */
export const firstUnshownWarning = (expected: ReadonlyArray<Line>, printed: string): string | undefined => {
  const isWarning = (text: string) => text.includes("WiringWarning")
  const shown = expected.filter(({ text }) => isWarning(text)).map(patternOf)
  return linesOf(printed)
    .filter(isWarning)
    .find((line, index) => !shown[index]?.test(line))
}
