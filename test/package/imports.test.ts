import * as fs from "node:fs"
import { join, posix } from "node:path"
import { describe, expect, it } from "@effect/vitest"
import ts from "typescript-5.9"
import { modules, root } from "../support/project.ts"

const parse = (path: string) => ts.createSourceFile(path, fs.readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true)

const files = fs
  .readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => ({ file: file.replaceAll("\\", "/"), source: parse(join(root, "src", file)) }))

/** The files at the top of src join the stages. */
const partOf = (file: string) => (file.includes("/") ? file.split("/")[0] : "facade")

const imports = files.flatMap(({ file, source }) =>
  source.statements.flatMap((statement) => {
    if (!ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement)) return []
    if (statement.moduleSpecifier === undefined) return []
    const { text } = statement.moduleSpecifier as ts.StringLiteral
    const isLocal = text.startsWith(".")
    const isType = /^(import|export) type /.test(statement.getText())
    return [{ file, isLocal, isType, target: isLocal ? posix.join(posix.dirname(file), text) : text }]
  }),
)

const core = ["model", "types", "declare", "plan", "runtime", "facade"]

const local = imports.filter(({ isLocal }) => isLocal)

/** `plan/link` for the files of that step. */
const stepOf = (file: string) => /^plan\/\w+(?=\/)/.exec(file)?.[0]

describe("imports", () => {
  it("follow the direction of the stages", () => {
    const allowed: Record<string, Array<string>> = {
      model: [],
      types: ["model"],
      declare: ["model", "types"],
      plan: ["model"],
      runtime: ["model", "plan"],
      facade: core,
      vitest: core,
      graph: core,
      host: core,
      http: [...core, "host"],
      app: [...core, "graph"],
      cli: [],
    }
    const isAllowed = (from: string, to: string) => from === to || allowed[from].includes(to)
    expect(local.length).toBeGreaterThan(100)
    expect(local.filter(({ file, target }) => !isAllowed(partOf(file), partOf(target)))).toEqual([])
  })

  it("enter each step of the planner by its index, and only from a later step", () => {
    const steps = ["flatten", "resolve", "link", "diff", "explain", "verify"].map((name) => `plan/${name}`)
    const rank = (file: string) => steps.indexOf(stepOf(file) ?? "")
    const entering = local.filter(({ file, target }) => stepOf(target) && stepOf(target) !== stepOf(file))
    expect(entering.length).toBeGreaterThan(20)
    expect(entering.filter(({ target }) => target !== `${stepOf(target)}/index.ts`)).toEqual([])
    expect(entering.filter(({ file, target }) => stepOf(file) && rank(file) < rank(target))).toEqual([])
  })

  it("enter the runtime by its index", () => {
    const entering = local.filter(({ file, target }) => partOf(target) === "runtime" && partOf(file) !== "runtime")
    expect(entering.length).toBeGreaterThan(10)
    expect(entering.filter(({ target }) => target !== "runtime/index.ts")).toEqual([])
  })

  it("form no circle, type imports included", () => {
    const sound = new Set<string>()
    const visit = (file: string, path: Array<string>) => {
      if (path.includes(file)) throw new Error(`A circle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`)
      if (sound.has(file)) return
      for (const { target } of local.filter((it) => it.file === file)) visit(target, [...path, file])
      sound.add(file)
    }
    for (const { file } of files) visit(file, [])
    expect(sound.size).toBeGreaterThanOrEqual(files.length)
  })

  it("into and out of the type-level planner leave no trace at run time", () => {
    const touchTypes = imports.filter(({ file, target }) => partOf(file) === "types" || partOf(target) === "types")
    expect(touchTypes.filter(({ isType }) => !isType)).toEqual([])
  })

  it("name no package but the peers of their entry point", () => {
    const isPeer = (file: string, target: string) =>
      target.startsWith("effect/") || (partOf(file) === "vitest" && /^(@effect\/)?vitest$/.test(target))
    const packages = imports.filter(({ isLocal }) => !isLocal)
    expect(packages.filter(({ file, target }) => partOf(file) !== "cli" && !isPeer(file, target))).toEqual([])
    // The command finds the compiler as it runs, and needs no Effect.
    const isForCommand = (target: string, isType: boolean) =>
      target.startsWith("node:") || (isType && target.startsWith("typescript/"))
    expect(
      packages.filter(({ file, target, isType }) => partOf(file) === "cli" && !isForCommand(target, isType)),
    ).toEqual([])
  })
})

/** The names that a module of Effect marks as stable. */
const stableIn = (module: string) => {
  const names = new Set<string>()
  const visit = (node: ts.Node) => {
    const isStable = ts.getJSDocTags(node).some((tag) => tag.tagName.text === "stability" && tag.comment === "stable")
    const name = ts.getNameOfDeclaration(node as ts.Declaration)
    if (isStable && name !== undefined) names.add(name.getText())
    if (!ts.isBlock(node)) ts.forEachChild(node, visit)
  }
  parse(join(modules, "effect/dist", `${module.slice("effect/".length)}.d.ts`)).forEachChild(visit)
  return names
}

it("the core uses only what Effect marks as stable", () => {
  const used = new Map<string, Set<string>>()
  for (const { source } of files.filter(({ file }) => core.includes(partOf(file)))) {
    const code = ts.createPrinter({ removeComments: true }).printFile(source)
    for (const [, alias, list, module] of code.matchAll(/import (?:type )?(?:\* as (\w+)|{(.*)}) from "(effect.*)"/g)) {
      const pattern = alias ? new RegExp(`(?<![.\\w])${alias}\\.(\\w+)`, "g") : /(?:type )?(\w+)(?: as \w+)?/g
      const names = [...(list ?? code).matchAll(pattern)].map((match) => match[1])
      used.set(module, new Set([...(used.get(module) ?? []), ...names]))
    }
  }
  expect(used.get("effect/Layer")).toContain("buildWithMemoMap")
  const unstable = [...used].flatMap(([module, names]) => {
    const stable = stableIn(module)
    return [...names].filter((name) => !stable.has(name)).map((name) => `${module}: ${name}`)
  })
  expect(unstable).toEqual([])
})
