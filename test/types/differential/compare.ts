/** Compiles and runs generated programs, and pairs what each layer's type claims with what its build did. */
import * as fs from "node:fs"
import { join } from "node:path"
import type { Project } from "../../support/project.ts"
import { seeded } from "../../support/random.ts"
import { compile, type Version } from "../compile.ts"
import { Generator, header } from "./generate.ts"

/** Key strings and error labels. A claim of `unknown` is `*`. */
export type Shape = readonly [out: Array<string>, errors: Array<string>, needs: Array<string>]

export interface Comparison {
  readonly seed: number
  readonly source: string
  readonly claimed: Shape
  readonly actual: Shape
}

const queriesPerModule = 4

const claimsIn = (declarations: string): Map<string, Shape> =>
  new Map(
    [...declarations.matchAll(/const (\w+): \[out: (.*), error: (.*), needs: (.*)\];/g)].map(([, id, ...unions]) => {
      const [out, errors, needs] = unions.map((union) =>
        union === "never"
          ? []
          : union
              .replaceAll(/[()]/g, "")
              .split(" | ")
              .map((text): string => JSON.parse(text)),
      )
      return [id, [out, errors, needs]]
    }),
  )

/** One for each query whose plan has no issue. */
export const compare = async (
  project: Project,
  version: Version,
  seeds: ReadonlyArray<number>,
  exact: boolean,
): Promise<Array<Comparison>> => {
  const queries = new Map<string, { seed: number; source: string }>()
  const programs = seeds.map((seed) => {
    const generator = new Generator(seeded(seed), `m${seed}`, exact)
    const { name, source } = generator.program()
    const calls = Array.from({ length: queriesPerModule }, (_, index) => {
      const [id, options] = [`q${seed}_${index}`, generator.options()]
      queries.set(id, { seed, source: `${source}\n${name}.toLayer(${options})` })
      return `export const ${id} = observe("${id}", ${name}.toLayer(${options}), ${name}, ${options})`
    })
    return [source, ...calls].join("\n")
  })
  project.write("harness.ts", fs.readFileSync(new URL("harness.ts", import.meta.url), "utf8"))
  project.write("generated.ts", [header, ...programs].join("\n"))

  const diagnostics = await compile(project, version, ["generated.ts"])
  if (diagnostics.length > 0) throw new Error(JSON.stringify(diagnostics.slice(0, 3), undefined, 2))
  const claims = claimsIn(fs.readFileSync(join(project.dir, `out-${version}/generated.d.ts`), "utf8"))
  if (claims.size !== queries.size) throw new Error(`Read ${claims.size} of ${queries.size} declarations.`)
  const { code, stdout, stderr } = await project.node(["generated.ts"])
  if (code !== 0) throw new Error(stderr)
  return stdout
    .split("\n")
    .filter((line) => line !== "")
    .map((line) => {
      const [id, actual]: [string, Shape] = JSON.parse(line)
      return { ...queries.get(id)!, claimed: claims.get(id)!, actual }
    })
}

const within = (some: Array<string>, all: Array<string>) => all.includes("*") || some.every((it) => all.includes(it))

/** Whether a layer of the first shape can be used as one of the second. */
export const fits = (a: Shape, b: Shape): boolean => within(b[0], a[0]) && within(a[1], b[1]) && within(a[2], b[2])
