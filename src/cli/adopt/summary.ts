/** The report of `adopt`: what was moved, what was kept together and why, and what to do next. */
import { append } from "../collections.ts"
import type { Host } from "../compiler/host.ts"
import { ts } from "../compiler/load.ts"
import { placeOf } from "../compiler/syntax.ts"
import { count, listed, Obstacle, section, showObstacle, showPath, showPlace } from "../report.ts"
import { describe, makerOrigin, pathOfSymbol, providesInside } from "./leaf.ts"
import { lostLookUps } from "./lookups.ts"
import type { Plan } from "./plan.ts"
import type { Printed } from "./print.ts"
import type { Reached } from "./reach.ts"
import type { Split } from "./split.ts"
import { parentsIn } from "./tower.ts"
import type { Remark, Unit } from "./units.ts"

export const showRemarks = (host: Host, cwd: string, remarks: ReadonlyArray<Remark>): Array<string> =>
  remarks.map(({ part, obstacle }) => {
    const place = placeOf(host.declaration(part.names[0]) ?? part.span.node)
    return showObstacle(`${showPlace(cwd, place)} ${describe(host, part)}`, obstacle)
  })

const layersOf = ({ wiring }: Plan): Array<Unit> =>
  wiring.units.filter(({ role }) => role === "service" || role === "route")

export const keptTogether = (host: Host, plan: Plan): Array<Remark> => {
  const { wholes, links, wiring } = plan
  const sealed = layersOf(plan).flatMap(({ part }) => {
    const obstacle =
      wholes.get(part.span) ??
      (providesInside(host, part)
        ? new Obstacle(
            "It provides layers inside a function, a condition or an operator that cannot be taken apart.",
            "To override those, bind the bare layer by hand. Then run effect-stage sync for its list.",
          )
        : undefined)
    return obstacle === undefined ? [] : [{ part, obstacle }]
  })
  const users = new Map<Unit, Array<Unit>>()
  // Handlers and middleware are given to their routes as a matter of course.
  for (const [user, providers] of links.inlined)
    for (const provider of providers.keys()) if (provider.role !== "route") append(users, provider, user)
  const inlined = [...users].map(([provider, all]) => {
    const { reason, cure } = links.inlined.get(all[0])!.get(provider)!
    const names = all.map((user) => (user === wiring.program ? "the final layer" : describe(host, user.part)))
    return {
      part: provider.part,
      obstacle: new Obstacle(`${reason} So it is provided to ${listed(names)} in place.`, cure),
    }
  })
  return [...sealed, ...inlined]
}

/** Where the module can behave in another way than the tower did. */
const differences = (host: Host, plan: Plan): Array<Remark> => {
  const { wiring, bootstraps, links, tower } = plan
  const parents = parentsIn(tower)
  const shown = bootstraps.filter((unit) => !wiring.program.visible().includes(unit))
  const isTap = ({ part }: Unit) =>
    /^effect\/layer#(tap|flatMap)$/.test(makerOrigin(host, part)) && (parents.get(part)?.length ?? 0) > 1
  return [
    ...wiring.remarks,
    ...lostLookUps(host, plan),
    ...shown.map(({ part }) => ({
      part,
      obstacle: new Obstacle(
        "By hand, only the layers saw the reference that it sets. As a bootstrap, the program sees it too.",
        "If it must not, provide it to the bindings that read it.",
      ),
    })),
    ...layersOf(plan)
      .filter(isTap)
      .map(({ part }) => ({
        part,
        obstacle: new Obstacle(
          "By hand, the function of its Layer.tap or flatMap ran for each use. Now it runs once.",
          "Check that once is enough.",
        ),
      })),
    ...wiring.units.flatMap(({ part, role, inputs }) =>
      inputs
        .filter(({ type, provider, isOptional }) => isOptional && provider === undefined && links.owners.has(type))
        .map(({ type }) => ({
          part,
          obstacle: new Obstacle(
            `It looks for ${host.show(type)}, and by hand ${plan.wholes.get(part.span) ? "was given none from outside" : "found none"}. So its list leaves that out${role === "service" ? ", and the build warns of it" : ""}.`,
            `If it should find it, run effect-stage sync. If not, write "// effect-stage-ignore" above its binding.`,
          ),
        })),
    ),
  ]
}

const moved = (plan: Plan): Array<string> => {
  const { all } = plan.bindings
  const services = all.filter(({ unit }) => unit.role === "service")
  const keys = services.flatMap((binding) => binding.keys)
  const tally: Array<[number, string, string]> = [
    [keys.filter(({ isNamed }) => !isNamed).length, "service", ", by key"],
    [
      keys.filter(({ isNamed }) => isNamed).length,
      "service",
      ", by a named key, since another layer has the plain one",
    ],
    [
      services.filter((binding) => binding.keys.length === 0 && !binding.isBootstrap).length,
      "layer",
      " with no key, by a key of shape void",
    ],
    [plan.bootstraps.length, "layer", " with references, as a bootstrap"],
    [
      layersOf(plan).filter(({ role }) => role === "route").length,
      "layer",
      " of routes and handlers, as parts of effect-stage/http",
    ],
    [all.filter(({ unit }) => unit.role === "server").length, "server", ", as Http.serve"],
  ]
  return tally.filter(([n]) => n > 0).map(([n, noun, how]) => `  ${count(n, noun)}${how}`)
}

const orderOnly = (host: Host, { waits }: Printed): Array<string> => {
  const name = ({ role, part }: Unit) => (role === "server" ? "Http.serve" : describe(host, part))
  const lines = waits.map(({ key, target, waiting }) => {
    const layers = listed(("units" in target ? target.units : [target]).map(name))
    return `  ${key} (${layers}) before ${listed(waiting.map(name))}`
  })
  const advice = "  A test of a binding also builds what it waits for. Delete each addDependency that you do not need."
  return lines.length === 0 ? [] : [...lines, advice]
}

/** All that the report is made from. */
export interface Result extends Printed {
  readonly plan: Plan
  readonly changes: Split["changes"]
}

const nextSteps = (
  host: Host,
  cwd: string,
  { plan, runFirst }: Result,
  out: string | undefined,
  canSplit: boolean,
): Array<string> => {
  const { tower, reach, names } = plan
  const source = host.declaration(tower.name)!.getSourceFile()
  const [name, file] = [pathOfSymbol(host, tower.name), showPath(cwd, source.fileName)]
  const copies = layersOf(plan).filter(
    ({ part }) => (reach.leaf(part) as Reached).isCopy && part.shape.kind === "leaf" && part.home !== tower.name,
  )
  const homes = [...new Set(copies.map(({ part }) => pathOfSymbol(host, part.home)))]
  const isLoaded = names.wanted.some(({ module, isType }) => !isType && module === host.moduleSymbol(source))
  const runs = isLoaded ? source.statements.find((statement) => ts.isExpressionStatement(statement)) : undefined
  const isWhole = plan.wiring.units.some(({ part }) => part === tower.root && plan.wholes.get(part.span))
  const steps = [
    ...(canSplit ? ["Adopt again with --split --force, so that an override reaches every layer."] : []),
    ...(runs
      ? [
          `Move the code at ${showPlace(cwd, placeOf(runs))} to another file. It runs when the new file imports that one.`,
        ]
      : []),
    out === undefined
      ? `Save the code beside ${file}, or adopt again with --out.`
      : `Import ${name} from ${showPath(cwd, out)} in place of ${file}, and run your tests.`,
    ...(isWhole
      ? []
      : [
          `Delete the hand-wired ${name}${homes.length > 0 ? `, and what the new file has copied from: ${listed(homes)}` : ""}.`,
        ]),
    ...runFirst.map(
      (key) =>
        `If ${key} must come before all else, as a migration must, add bootstrap([${key}]). A binding that you add later will not wait for it otherwise.`,
    ),
    "Keep the lists complete with effect-stage sync, and with sync --check in CI.",
  ]
  return steps.map((step, index) => `  ${index + 1}. ${step}`)
}

export const summary = (host: Host, cwd: string, result: Result, out: string | undefined): Array<string> => {
  const { plan, changes } = result
  const together = keptTogether(host, plan)
  const canSplit = together.some(({ obstacle }) => obstacle.cure.includes("--split"))
  return [
    ...section(
      `--split edited your source${out === undefined ? ", though the module is only printed" : ""}. The lines are as they were:`,
      changes.map(({ place, what }) => `  ${showPlace(cwd, place)} ${what}`),
    ),
    ...section(`Moved${out === undefined ? "" : ` to ${showPath(cwd, out)}`}:`, moved(plan)),
    ...section("Kept together, where no override reaches inside:", showRemarks(host, cwd, together)),
    ...section("Not quite as by hand:", showRemarks(host, cwd, differences(host, plan))),
    ...section("Only to keep the order, with addDependency:", orderOnly(host, result)),
    ...section("Next:", nextSteps(host, cwd, result, out, canSplit)),
  ]
}
