/** What the tests of the command share. */
import { onTestFinished } from "vitest"
import { createFolder, type Files, type Folder } from "./folder.ts"

export * from "./folder.ts"

/** In a test's code, «text» is what the command adds, and ‹text› is what it takes away. */
export const before = (text: string): string => text.replace(/«[^»]*»|[‹›]/g, "")
export const after = (text: string): string => text.replace(/‹[^›]*›|[«»]/g, "")

/** A folder that lasts as long as the test. */
export const project = (files: Files, packages?: Array<string>): Folder => {
  const folder = createFolder(files, packages)
  onTestFinished(folder.remove)
  return folder
}

/** A block of code without its first line break and the indentation of the test. */
export const code = (strings: TemplateStringsArray, ...values: Array<unknown>): string => {
  const text = String.raw({ raw: strings }, ...values)
  const margin = /^\n( *)/.exec(text)![1]
  return text.replaceAll(`\n${margin}`, "\n").slice(1).trimEnd() + "\n"
}

/** An exported key of shape `string`, with these lines as its members. */
export const key = (name: string, ...members: Array<string>): string =>
  `export class ${name} extends Context.Service<${name}, string>()("${name}") {${members.map((line) => `\n  ${line}`).join("")}${members.length > 0 ? "\n" : ""}}`

/** A file with `built`, a constructor that notes its start and its release, and whose value shows what it was given. */
export const journal = code`
  import { Effect } from "effect"
  export const events: Array<string> = []
  export const built = <const Inputs extends ReadonlyArray<Effect.Effect<unknown, never, unknown>>>(
    name: string,
    inputs: Inputs,
    turns = 0,
  ) =>
    Effect.gen(function* () {
      const given = yield* Effect.all(inputs) as unknown as Effect.Effect<Array<unknown>, never, Effect.Services<Inputs[number]>>
      const pause = Effect.forEach(Array.from({ length: turns }), () => Effect.yieldNow)
      const value = name + "(" + given.map((input) => JSON.stringify(input).replace(/["\\\\]/g, "")).join() + ")"
      events.push("start " + name)
      yield* pause
      events.push("ready " + value)
      yield* Effect.addFinalizer(() =>
        Effect.andThen(Effect.andThen(Effect.sync(() => events.push("stop " + name)), pause), Effect.sync(() => events.push("gone " + name))),
      )
      return value
    })
`
