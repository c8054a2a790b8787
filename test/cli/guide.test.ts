/** Adopts the hand-wired layers of Effect's own guide, in `effect/ai-docs`. They are read in place, and edited only in memory. */
import { join, relative } from "node:path"
import { expect, it } from "vitest"
import { convert } from "../../src/cli/adopt/convert.ts"
import type { Host } from "../../src/cli/compiler/host.ts"
import { ts } from "../../src/cli/compiler/load.ts"
import { ownSources, withProjects } from "../../src/cli/compiler/projects.ts"
import { layerType } from "../../src/cli/compiler/services.ts"
import { initializerOf } from "../../src/cli/compiler/syntax.ts"
import { Stop } from "../../src/cli/report.ts"
import { modules } from "../support/project.ts"
import { compilerOptions, project } from "./support.ts"

/** The constants and static fields that are layers, and that provide or merge others. */
const towersIn = (host: Host) =>
  ownSources(host).flatMap((source) => {
    const declarations = source.statements.flatMap((statement) => {
      if (ts.isVariableStatement(statement))
        return statement.declarationList.declarations.map((node) => ({ node, owner: "" }))
      const members = ts.isClassDeclaration(statement) ? statement.members.filter(ts.isPropertyDeclaration) : []
      return members.map((node) => ({ node, owner: `${statement.name.text}.` }))
    })
    return declarations
      .filter(
        ({ node }) => /Layer\.(provide|merge)/.test(initializerOf(node)?.getText() ?? "") && ts.isIdentifier(node.name),
      )
      .filter(({ node }) => layerType(host, host.typeAt(node.name)) !== undefined)
      .map(({ node, owner }) => ({ file: source.fileName, name: owner + node.name.getText() }))
  })

it(
  "each tower that compiles here is adopted, and its module compiles with the tower's type",
  { timeout: 600_000 },
  async () => {
    const options = {
      ...compilerOptions,
      lib: ["esnext", "dom"],
      types: ["node"],
      jsx: "react-jsx",
      jsxImportSource: "effect/ui",
      paths: { "#*": ["./guide/90_ui/fixtures/*.ts"] },
    }
    const folder = project({
      "tsconfig.json": JSON.stringify({ compilerOptions: options, include: ["guide/**/*.ts"] }),
    })
    folder.link("guide", join(modules, "effect/ai-docs/src"))
    const results = await withProjects(folder.dir, [folder.path("tsconfig.json")], ([opened]) => {
      const host = opened.open()
      // Some pages use packages that this repository does not install.
      return towersIn(host).map(({ file, name }) => {
        const label = `${relative(folder.path("guide"), file)} ${name}`
        if (host.typeErrors(file).length > 0) return { label, outcome: "does not compile" }
        try {
          const request = {
            file,
            names: [name],
            out: file.replace(/\.ts$/, ".module.ts"),
            split: true,
            keepsOrder: true,
          }
          const { coverage } = convert(host, request, { cwd: folder.dir, progress: () => {} })
          return {
            label,
            outcome: coverage.kept.length === 0 ? "bound one by one" : "partly kept together",
          }
        } catch (error) {
          if (error instanceof Stop)
            return { label, outcome: error.message.includes("cannot be adopted") ? "refused" : error.message }
          throw error
        }
      })
    })
    const labels = (outcome: string) => results.filter((result) => result.outcome === outcome).map(({ label }) => label)
    const known = ["does not compile", "bound one by one", "partly kept together", "refused"]
    expect(results.filter(({ outcome }) => !known.includes(outcome))).toEqual([])
    // The first is one layer. In the other no override would reach anything.
    expect(labels("refused").map((label) => label.split(" ")[1])).toEqual(["EntitiesLayer", "Pages"])
    // These have a service that only a tracer gives, pass on handlers or a client's middleware, which have no key, or
    // mount components that provide their own layers.
    const together = labels("partly kept together")
    expect(together.filter((label) => !/^(08_observability\/20|51_http-server|90_ui)/.test(label))).toEqual([])
    expect([labels("bound one by one").length, together.length, labels("does not compile").length]).toEqual([27, 9, 4])
  },
)
