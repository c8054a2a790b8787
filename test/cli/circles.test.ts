/** A list names no key that an import circle may leave undefined, and a new import closes no circle. */
import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { after, before, compilerOptions, createFolder, type Folder, key } from "./support.ts"

const head = `import { Context, Effect } from "effect"\nimport { make } from "effect-stage"\n`
const db = (imports: string) => `${head}${imports}\n${key("Db")}\nexport const useDb = Db.useSync(String)\n`
const users = (imports: string, code: string) => `${head}${imports}\n${key("Users")}\n${code}\n`
const later = "Effect.suspend(() => useDb)"
const fromDb = `import { Db, useDb } from "./db.ts"`
const back = `import "./users.ts"`

/** Each case is a folder. With a message, it is left as it is. */
const cases: Record<string, [Record<string, string>, RegExp?]> = {
  "a key from a file that imports this one": [
    { db: db(back), users: users(fromDb, `make(Users).fromEffect(${later})`) },
    /Db may not exist yet .* import circle: users.ts -> db.ts -> users.ts/,
  ],
  "a key that is only looked for": [
    {
      db: db(back),
      users: users(fromDb, `make(Users).fromEffect(Effect.suspend(() => Effect.as(Effect.serviceOption(Db), "")))`),
    },
    /Db may not exist yet/,
  ],
  "a circle through a re-export": [
    {
      db: db(`import "./all.ts"`),
      all: `export * from "./users.ts"`,
      users: users(fromDb, `make(Users).fromEffect(${later})`),
    },
    /users.ts -> db.ts -> all.ts -> users.ts/,
  ],
  "an import that would close a circle, even for a list in a function": [
    {
      db: db(back),
      users: users(
        `import type { Db } from "./db.ts"`,
        `export const f = (use: Effect.Effect<string, never, Db>) => make(Users).fromEffect(use)`,
      ),
    },
    /Importing Db would close an import circle/,
  ],
  "a list in a function that the circle calls as it loads": [
    {
      db: db(`import { outer as renamed } from "./users.ts"\nrenamed()`),
      users: users(fromDb, `function f() { make(Users).fromEffect(useDb) }\nexport const outer = () => f()`),
    },
    /Db may not exist yet/,
  ],
  "a list in a callback": [
    { db: db(back), users: users(fromDb, `export const all = [1].map(() => make(Users).fromEffect(${later}))`) },
    /Db may not exist yet/,
  ],
  "a list in a function that is called later": [
    { db: db(back), users: users(fromDb, `export const f = () => make(Users).fromEffect(«[Db], »useDb)`) },
  ],
  "a key that the file reads as it loads anyway": [
    { db: db(back), users: users(fromDb, `make(Users).fromEffect(«[Db], »Db)`) },
  ],
  "a circle of types": [
    {
      db: db(`import type {} from "./users.ts"\nimport { Users } from "./users.ts"\nexport type U = Users`),
      users: users(fromDb, `make(Users).fromEffect(«[Db], »${later})`),
    },
  ],
  "a barrel in a circle, which is passed by": [
    {
      db: db(""),
      all: `export * from "./users.ts"\nexport * from "./db.ts"`,
      users: users(
        `import { useDb } from "./all.ts"«\nimport { Db } from "./db.ts"»`,
        `make(Users).fromEffect(«[Db], »${later})`,
      ),
    },
  ],
  "the second of two imports that would close a circle together": [
    {
      db: `${head}import ‹type ›{ Users } from "./users.ts"\n${key("Db")}\ndeclare const use: Effect.Effect<string, never, Users>\nmake(Db).fromEffect(«[Users], »use)`,
      users: users(
        `import type { Db } from "./db.ts"`,
        `declare const use: Effect.Effect<string, never, Db>\nmake(Users).fromEffect(use)`,
      ),
    },
    /Importing Db would close/,
  ],
}

describe("sync, with", () => {
  let folder: Folder
  let output: string
  beforeAll(async () => {
    const files = Object.values(cases).flatMap(([texts], index) =>
      Object.entries(texts).map(([name, text]) => [`src/${index}/${name}.ts`, before(text)]),
    )
    const config = { compilerOptions: { ...compilerOptions, verbatimModuleSyntax: false } }
    folder = createFolder({ ...Object.fromEntries(files), "tsconfig.json": JSON.stringify(config) })
    const ended = await folder.run("sync")
    output = ended.output
    expect(ended.code, output).toBe(1)
  })
  afterAll(() => folder.remove())

  it.each(Object.keys(cases).map((name, index) => [name, index] as const))("%s", (name, index) => {
    const [texts, reason = /^$/] = cases[name]
    for (const [file, text] of Object.entries(texts)) expect(folder.read(`src/${index}/${file}.ts`)).toBe(after(text))
    expect(new RegExp(`src/${index}/users.ts:.* fromEffect\n.*`).exec(output)?.[0] ?? "").toMatch(reason)
  })
})
