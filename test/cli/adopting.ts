/** A small app for the tests of `adopt`, and the means to compare its two wirings. */
import { expect } from "vitest"
import { code, type Files, journal, key, project } from "./support.ts"

export const imports = `import { Context, Effect, Layer } from "effect"\nimport { built } from "./journal.ts"\n`

/** The key `Name` and its layer `name`, which needs these keys. */
export const service = (name: string, ...needs: Array<string>) =>
  `${key(name)}\nexport const ${name.toLowerCase()} = Layer.effect(${name}, built("${name}", [${needs.join(", ")}], 2))`

export const services = `${imports}${[service("Db"), service("Cache"), service("Users", "Db"), service("Orders", "Db")].join("\n")}
export const replica = Layer.effect(Db, built("replica", []))
export const migrations = Layer.effectDiscard(built("migrations", [Db], 5))
export const Zone = Context.Reference("Zone", { defaultValue: () => "none" })
${service("Zoned", "Zone")}
`

export const everything = `import { Cache, cache, Db, db, migrations, Orders, orders, replica, Users, users, Zone, Zoned, zoned } from "./services.ts"\n`

/** Adopts `AppLive` of the given code. */
export const adopt = async (app: string, files: Files = {}, ...args: Array<string>) => {
  const folder = project({
    "src/journal.ts": journal,
    "src/services.ts": services,
    "src/app.ts": imports + everything + app,
    ...files,
  })
  const ended = await folder.run("adopt", "src/app.ts", "AppLive", "--out", "src/module.ts", ...args)
  const text = ended.code === 0 ? folder.read("src/module.ts") : ""
  /** Builds both layers, the way that `use` says, and expects the same values from the same constructors. */
  const compare = async (use = "layer") => {
    const [byHand, adopted] = await folder.evaluate(
      code`
      ${imports}${everything}
      import { events } from "./src/journal.ts"
      const results = []
      for (const file of ["app", "module"]) {
        const { AppLive: layer } = await import("./src/" + file + ".ts")
        await Effect.runPromise(Effect.scoped(Layer.build(${use})))
        results.push(events.splice(0).sort())
      }
      console.log(JSON.stringify(results))
    `.replaceAll(/from "\.\/(?!src)/g, 'from "./src/'),
    )
    expect(byHand.length).toBeGreaterThan(0)
    expect(adopted).toEqual(byHand)
  }
  /** Runs an effect beside the new file's exports, which it knows as `made`. Gives its result, and what was started. */
  const use = (effect: string, file = "module") =>
    folder.evaluate(
      code`
      ${imports}${everything}
      import { make } from "effect-stage"
      import { events } from "./src/journal.ts"
      const made = await import("./src/${file}.ts")
      const get = (layer, ...keys) => Effect.provide(Effect.all(keys), layer)
      const result = await Effect.runPromise(${effect})
      console.log(JSON.stringify({ result, started: events.flatMap((event) => /^start (.*)/.exec(event)?.[1] ?? []) }))
    `.replaceAll(/from "\.\/(?!src)/g, 'from "./src/'),
    )
  const parts = /Module.make\(\n([^]*?)\n\)/
    .exec(text)?.[1]
    .replace(/\s*\n\s*\./g, ".")
    .split("\n")
    .map((line) => line.trim().replace(/,$/, ""))
  return { ...folder, ...ended, text, parts, compare, use }
}
