/** The report of `adopt`: what an override reaches, what it does not and why, and what to do next. */
import type { Node } from "typescript/ast"
import { alphabetical, unique } from "../../collections.ts"
import type { Host } from "../../compiler/host.ts"
import { fileOfModule, loadPath } from "../../compiler/loading.ts"
import { placeOf } from "../../compiler/syntax.ts"
import { count, listed, section, showObstacle, showPath, showPlace } from "../../report.ts"
import type { Adoption } from "../plan/plan.ts"
import type { Reached } from "../plan/reach.ts"
import type { Split } from "../plan/split.ts"
import type { Remark, Unit } from "../plan/units.ts"
import { isInFrame } from "../read/frame.ts"
import { referencesTo } from "../read/references.ts"
import { describe, pathOfSymbol } from "../read/words.ts"
import type { Printed } from "../write/print.ts"
import { type Coverage, type Kept, layersOf } from "./coverage.ts"
import { differences } from "./differences.ts"

/** All that the report is made from. */
export interface Result extends Printed {
  readonly adoption: Adoption
  readonly coverage: Coverage
  readonly changes: Split["changes"]
}

export const showRemarks = (host: Host, cwd: string, remarks: ReadonlyArray<Remark | Kept>): Array<string> =>
  unique(
    remarks.map((remark) => {
      const { part, obstacle } = remark
      const place = placeOf(host.declaration(part.names[0]) ?? part.span.node)
      const services = "services" in remark ? remark.services.map((type) => host.show(type)).sort(alphabetical) : []
      const heading = `${showPlace(cwd, place)} ${describe(host, part)}`
      return showObstacle(services.length === 0 ? heading : `${heading}, with ${services.join(", ")}`, obstacle)
    }),
  )

const headline = ({ services, groups }: Coverage): string =>
  `${services.reached} of ${count(services.all, "service")} can be overridden` +
  (groups.all === 0 ? "." : `, and ${groups.reached} of ${count(groups.all, "HTTP group")}.`)

/** The waits that a test of a binding builds too. */
const awaitedSteps = (host: Host, { adoption, steps }: Result): Array<string> => {
  const name = ({ role, part }: Unit) => (role === "server" ? "Http.serve" : describe(host, part))
  const bindings = adoption.plans.flatMap((plan) => plan.bindings.all)
  return unique(
    [...steps].map(([step, key]) => {
      const waiting = bindings.filter((binding) => binding.steps.some(({ part }) => part === step.part))
      return `  ${key} (${name(step)}) before ${listed(unique(waiting.map(({ unit }) => name(unit))))}`
    }),
  )
}

/** The files that use a tower and that the new file loads. If one of them imported the new file, that would be a circle. */
const usersLoaded = (host: Host, { names, request, towers }: Adoption, early: Printed["early"]): Array<string> => {
  const modules = [...names.wanted.filter(({ isType }) => !isType), ...early].map(({ module }) => module)
  const imported = unique(modules.flatMap((module) => fileOfModule(host, module) ?? []))
  const users = unique(towers.all.flatMap(({ name }) => referencesTo(host, name)).map((use) => use.getSourceFile()))
  return users
    .filter((source) => source !== request.old.source)
    .map(({ fileName }) => fileName)
    .filter((file) => imported.some((from) => loadPath(host, from, file) !== undefined))
}

const nextSteps = (host: Host, cwd: string, result: Result, out: string | undefined): Array<string> => {
  const { adoption, early, steps, coverage, overrides } = result
  const { towers, reach, names, request, plans } = adoption
  const { source, launch, needed } = request.old
  const towerNames = towers.all.map(({ name }) => pathOfSymbol(host, name))
  const [name, file] = [towerNames.join(", "), showPath(cwd, source.fileName)]
  const at = (node: Node) => showPlace(cwd, placeOf(node))
  const oldModule = host.moduleSymbol(source)
  const loadsOld = [...early, ...names.wanted.filter(({ isType }) => !isType)].some(
    ({ module }) => module === oldModule,
  )
  const copies = plans
    .flatMap(layersOf)
    .map(({ part }) => part)
    .filter((part) => part.shape.kind === "leaf" && !isInFrame(towers.frame, part.span.node))
    .filter((part) => (reach.leaf(part) as Reached).isCopy && !request.names.includes(part.home))
  const homes = unique(copies.map(({ home }) => pathOfSymbol(host, home)))
  const all = [
    coverage.kept.some(({ obstacle }) => obstacle.cure.includes("--split")) &&
      "Adopt again with --split --force, so that an override reaches every layer.",
    launch &&
      loadsOld &&
      `Move the code at ${at(launch)} to another file. It starts the app, and the new file imports ${file}.`,
    out === undefined
      ? `Save the code beside ${file}, or adopt again with --out.`
      : launch && !loadsOld
        ? `In ${file}, import ${name} from ${showPath(cwd, out)} in place of the hand-wired one, and run your tests.`
        : `Import ${name} from ${showPath(cwd, out)} in place of ${file}, and run your tests.`,
    ...usersLoaded(host, adoption, early).map(
      (user) =>
        `In ${showPath(cwd, user)}, load the new file with import() where it is used. The new file imports that one, so a plain import would close a circle.`,
    ),
    `Delete the hand-wired ${name}${homes.length > 0 ? `, and what the new file has copied from: ${listed(homes)}` : ""}.`,
    needed && `Keep the import of ${file} while the app relies on what ${at(needed)} does as it loads.`,
    ...overrides.map(
      (n, index) =>
        n > 0 &&
        `${towerNames[index]} differs from app in ${count(n, "part")}, which its layer adds with overriddenBy. A test of it needs those too.`,
    ),
    ...unique([...steps].filter(([{ role }]) => role === "service").map(([, key]) => key)).map(
      (key) =>
        `If ${key} must come before all else, as a migration must, add bootstrap([${key}]). A binding that you add later will not wait for it otherwise.`,
    ),
    "Keep the lists complete with effect-stage sync, and with sync --check in CI.",
  ]
  return all.filter((step) => typeof step === "string").map((step, index) => `  ${index + 1}. ${step}`)
}

/** `out` is absent when the module is only printed. */
export const summary = (host: Host, cwd: string, result: Result, out: string | undefined): Array<string> => [
  headline(result.coverage),
  ...section("Kept together, where no override reaches inside:", showRemarks(host, cwd, result.coverage.kept)),
  ...section("Not quite as by hand:", showRemarks(host, cwd, differences(host, result.adoption))),
  ...section(
    "Built in a test too, by addDependency. Make it .after where a test can do without:",
    awaitedSteps(host, result),
  ),
  ...section(
    `--split edited your source${out === undefined ? ", though the module is only printed" : ""}. The lines are as they were:`,
    result.changes.map(({ place, what }) => `  ${showPlace(cwd, place)} ${what}`),
  ),
  ...section("Next:", nextSteps(host, cwd, result, out)),
]
