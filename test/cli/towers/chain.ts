/** An app of any size in the style of Effect's guide: a file for each service, whose layer comes with its dependencies. */

/** Each service needs the one before it and two that are further back, so the ways to the first multiply. */
const needsOf = (n: number): Array<number> =>
  [...new Set([n - 1, n - 2, n >> 1])].filter((other) => other >= 0 && other < n)

const service = (n: number, isProvided: boolean): string => {
  const needs = needsOf(n).map((other) => `S${other}`)
  const origins =
    n === 0 ? `["real"]` : `[...new Set([${needs.map((name) => `...(yield* ${name}).origins`).join(", ")}])]`
  const provided =
    isProvided && n > 0 ? `.pipe(Layer.provide([${needs.map((name) => `${name}.layer`).join(", ")}]))` : ""
  return `import { Context, Effect, Layer } from "effect"
${needsOf(n)
  .map((other) => `import { S${other} } from "./s${other}.ts"\n`)
  .join("")}
export class S${n} extends Context.Service<S${n}, { readonly origins: ReadonlyArray<string> }>()("S${n}") {
  static readonly layer = Layer.effect(
    this,
    Effect.gen(function* () {
      return { origins: ${origins} }
    }),
  )${provided}
}
`
}

/** `handWired` has a tower for `adopt`, and `unlisted` a module without its lists for `sync`. Both are in `src/app.ts`. */
export const chain = (size: number): Record<"handWired" | "unlisted", Record<string, string>> => {
  const all = Array.from({ length: size }, (_, n) => n)
  const files = (isProvided: boolean) => Object.fromEntries(all.map((n) => [`src/s${n}.ts`, service(n, isProvided)]))
  const importOf = (n: number) => `import { S${n} } from "./s${n}.ts"\n`
  const last = size - 1
  const bindings = all.map((n) => `  make(S${n}).fromLayer(S${n}.layer),\n`).join("")
  return {
    handWired: {
      ...files(true),
      "src/app.ts": `import { Layer } from "effect"\n${importOf(last)}\nexport const AppLive = Layer.mergeAll(S${last}.layer)\n`,
    },
    unlisted: {
      ...files(false),
      "src/app.ts": `import { make, Module } from "effect-stage"\n${all.map(importOf).join("")}\nexport const app = Module.make(\n${bindings})\n\nexport const AppLive = app.toLayer({ roots: [S${last}] })\n`,
    },
  }
}
