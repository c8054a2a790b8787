/** What a module costs the compiler, against the same graph in hand-wired Layers. Run `npm run build` first. */
import { compilers, createProject, type Project } from "../test/support/project.ts"
import { programs } from "./types/programs.ts"

export interface TypeCost {
  readonly compiler: keyof typeof compilers
  readonly program: string
  readonly instantiations: number
  /** Instantiations, as a multiple of the hand-wired program's. */
  readonly ratio: number
  /** Of one run, start-up included. */
  readonly seconds: number
}

const flags = "--strict --skipLibCheck --module nodenext --target es2023 --declaration --emitDeclarationOnly".split(" ")

const measure = async (project: Project, compiler: TypeCost["compiler"], file: string) => {
  // Parallel checkers would each count the types that they share.
  const single = compiler === "7" ? ["--singleThreaded"] : []
  const start = performance.now()
  const args = [compilers[compiler], ...flags, ...single, "--outDir", "out", "--extendedDiagnostics", file]
  const { code, stdout, stderr } = await project.node(args)
  const count = /^Instantiations:\s+(\d+)/m.exec(stdout)
  if (code !== 0 || count === null) throw new Error(`${file} does not compile:\n${(stdout + stderr).slice(0, 2000)}`)
  return { instantiations: Number(count[1]), seconds: (performance.now() - start) / 1000 }
}

/** Compiles each program against the packed package, with declarations emitted. The first is the hand-wired one. */
export const measurePrograms = async (
  sources: Record<string, string>,
  versions: ReadonlyArray<TypeCost["compiler"]> = ["7", "5.9"],
): Promise<Array<TypeCost>> => {
  const project = await createProject()
  try {
    const costs: Array<TypeCost> = []
    for (const compiler of versions) {
      let handWired: number | undefined
      for (const [program, source] of Object.entries(sources)) {
        project.write("main.ts", source)
        const { instantiations, seconds } = await measure(project, compiler, "main.ts")
        handWired ??= instantiations
        costs.push({ compiler, program, instantiations, ratio: instantiations / handWired, seconds })
      }
    }
    return costs
  } finally {
    project.remove()
  }
}

export const measureTypes = (
  services = 1000,
  versions?: ReadonlyArray<TypeCost["compiler"]>,
): Promise<Array<TypeCost>> => measurePrograms(programs(services), versions)

if (import.meta.main) {
  const costs = await measureTypes(Number(process.argv[2] ?? 1000))
  console.table(costs.map((cost) => ({ ...cost, ratio: +cost.ratio.toFixed(2), seconds: +cost.seconds.toFixed(1) })))
}
