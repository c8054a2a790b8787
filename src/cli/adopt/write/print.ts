/** Writes the text of the new file. */
import type { Node } from "typescript/ast"
import { unique } from "../../collections.ts"
import type { Host } from "../../compiler/host.ts"
import { declarationsFor } from "../../edit/imports.ts"
import { quote } from "../../edit/style.ts"
import { accessTo, camelCase, pascalCase } from "../../keys/access.ts"
import { holderOf } from "../../keys/exports.ts"
import type { Names, Pending, Wanted } from "../../keys/names.ts"
import { Obstacle, Stop } from "../../report.ts"
import type { Adoption, Plan } from "../plan/plan.ts"
import type { Unit } from "../plan/units.ts"
import type { Frame } from "../read/frame.ts"
import { type EarlyImport, earlyImports } from "../read/loading.ts"
import type { Tower } from "../read/tower.ts"
import { copyFrame } from "./framed.ts"
import { call, chained, type Code, layOut, prefixed } from "./layout.ts"
import { type Argument, argumentsFor, codeOfArgument } from "./parts.ts"
import { share, type Shared } from "./share.ts"
import { Vocabulary } from "./vocabulary.ts"

export interface Printed {
  readonly text: string
  readonly early: ReadonlyArray<EarlyImport>
  /** The key of each step that others wait for, such as a migration. */
  readonly steps: ReadonlyMap<Unit, string>
  /** For each tower, how many parts it adds to the module or replaces. */
  readonly overrides: ReadonlyArray<number>
}

/** The layer of one tower, from the expression that gives its module. */
const layerOf = ({ bindings, wiring }: Plan, words: Vocabulary, module: Code): Code => {
  const { program, forced, milestones } = bindings
  const outputs = program.list.filter(({ provider, isOptional }) => provider !== undefined && !isOptional)
  const roots = [...(wiring.isRouteTower ? [words.http("Routes")] : []), ...words.entries(outputs)]
  const unseen = words.handles([...forced, ...milestones])
  const options = [
    { open: "roots: [", items: roots, close: "]" },
    ...(unseen.length > 0 ? [{ open: "forced: [", items: unseen, close: "]" }] : []),
    "shareLayers: true",
  ]
  const object = { open: "{", items: options, close: "}" }
  const own = chained(module, call(".toLayer", object))
  const routed = wiring.isRouteTower ? call(words.layer("provideMerge"), words.http("layer"), own) : own
  const beside = words.givenTo(program.unit)
  return beside === undefined ? routed : call(words.layer("provideMerge"), beside, routed)
}

/** The module as one tower has it: without the keys that it takes from outside, and with its own parts. */
const moduleFor = (
  app: string,
  { bindings }: Plan,
  words: Vocabulary,
  { common }: Shared,
  own: ReadonlyArray<Argument>,
): Code => {
  const bound = new Set(common.flatMap(({ keys }) => keys))
  const outside = [...bindings.all, bindings.program].flatMap(({ list }) => list.filter(({ provider }) => !provider))
  const unbound = unique(outside.map(({ type }) => words.key(type))).filter((key) => bound.has(key))
  const methods = [
    ...(unbound.length > 0 ? [call(".without", ...unbound)] : []),
    ...(own.length > 0 ? [call(".overriddenBy", ...own.map(codeOfArgument))] : []),
  ]
  return methods.reduce(chained, app)
}

/** The layer of a tower in a frame: `app` is called, or run, or both, and what it gives becomes the layer. */
const framedLayer = ({ names, reach, plans }: Adoption, frame: Frame, words: Vocabulary, app: string): Code => {
  const { parameters = [] } = (frame.outer ?? {}) as { readonly parameters?: ReadonlyArray<Node> }
  const args = parameters.length === 0 ? "" : `...${names.claim("args")}`
  const made = frame.outer === undefined ? app : `${app}(${args})`
  const head = frame.outer === undefined ? "" : `(${args}) => `
  if (frame.unwrap === undefined) return prefixed(head, layerOf(plans[0], words, made))
  const module = names.claim("module")
  const mapped = call(
    `${names.effectModule("Effect")}.map`,
    made,
    prefixed(`(${module}) => `, layerOf(plans[0], words, module)),
  )
  const target = call(`${head}${words.layer("unwrap")}`, mapped)
  const later = frame.unwrap.later.map((node) => (reach.copier.copy({ node }) as Pending)())
  return later.length === 0 ? target : chained(target, call(".pipe", ...later))
}

/** The imports, with those first whose order matters. One that the file takes no name from is written bare. */
const importsFor = ({ style, wanted }: Names, early: ReadonlyArray<EarlyImport>): Array<string> => {
  const isFrom = (first: EarlyImport) => (next: Wanted) =>
    !next.isType && (next.specifier === first.specifier || (first.module !== undefined && next.module === first.module))
  const lines = (some: ReadonlyArray<Wanted>) => declarationsFor(style, some).map(([, text]) => text)
  const firsts = [...new Map(early.toReversed().map((first) => [first.module ?? first.specifier, first])).values()]
  return [
    ...(early.length > 0
      ? ["// These may run code as they load, so they come first, in the order that they had."]
      : []),
    ...early
      .filter((first) => firsts.includes(first))
      .flatMap((first) => {
        const names = wanted.filter(isFrom(first))
        return names.length > 0 ? lines(names) : [`import ${quote(style, first.specifier)}${style.semicolon}`]
      }),
    ...(early.length > 0 ? [""] : []),
    ...lines(wanted.filter((next) => !early.some((first) => isFrom(first)(next)))),
  ]
}

/** How the new file refers to the type of a hand-wired layer. */
const handWired = (host: Host, { request, names, towers }: Adoption, { name }: Tower): string => {
  const holder = holderOf(host, name)!
  const access = accessTo(host, { file: request.out, model: request.old.source }, holder)
  if (access instanceof Obstacle)
    throw new Stop(1, `The new file cannot import ${name.name}. ${access.reason} ${access.cure}`)
  const local = towers.all.length === 1 ? "HandWired" : `HandWired${pascalCase(holder.symbol.name)}`
  const imported = names.import({ ...access, local }, undefined, request.old.source.fileName, true)
  return [imported, ...holder.members].join(".")
}

/** `exported` has the name under which each tower's layer is exported. */
export const print = (host: Host, adoption: Adoption, exported: ReadonlyArray<string>): Printed => {
  const { names, reach, plans, towers, request } = adoption
  const { style } = names
  const { newline, semicolon } = style
  const app = names.claim("app")
  const layerNames = exported.map((name) => names.claim(name === "default" ? "layer" : name, `${camelCase(name)}Layer`))
  for (const reserved of reach.copier.reserved) names.reserve(reserved)
  const words = new Vocabulary(host, adoption)

  const make = `${words.stage("Module")}.make(`
  const shared = share(plans.map((plan) => argumentsFor(host, adoption, plan, words)))
  const module = { open: make, items: shared.common.map(codeOfArgument), close: ")", isUpright: true }
  const { frame } = towers
  const ending = {
    module: (used: number) => layOut({ ...style, width: style.width - used }, module),
    locals: words.locals,
  }
  const value = frame
    ? (
        copyFrame(
          adoption,
          frame,
          () => app,
          () => ending,
        ) as Pending
      )()
    : ending.module(0)
  const declaration = value.startsWith(`function ${app}`)
    ? `export ${value}`
    : `export const ${app} = ${value}${semicolon}`

  const layers = plans.flatMap((plan, index) => {
    const layer = frame
      ? framedLayer(adoption, frame, words, app)
      : layerOf(plan, words, moduleFor(app, plan, words, shared, shared.own[index]))
    const isDefault = exported[index] === "default"
    const head = `${isDefault ? "" : "export "}const ${layerNames[index]}: typeof ${handWired(host, adoption, plan.tower)} = `
    return [
      head + layOut(style, layer, "", head.length) + semicolon,
      ...(isDefault ? [`export default ${layerNames[index]}${semicolon}`] : []),
    ]
  })

  const oldModule = host.moduleSymbol(request.old.source)
  const usesOld = names.wanted.some((next) => !next.isType && next.module === oldModule)
  const early = earlyImports(host, request.old, request.out, usesOld)
  const voidKeys =
    "// These keys hold nothing. Each stands for something that has started, so that others can wait for it."
  const secondKeys =
    "// A named binding would build the layers inside it a second time, so these services are bound by keys of their own."
  const blocks = [
    importsFor(names, early),
    words.voidKeys.length === 0 ? [] : [voidKeys, ...words.voidKeys],
    words.secondKeys.length === 0 ? [] : [secondKeys, ...words.secondKeys],
    [...reach.copier.declarations, ...words.constants],
    [declaration],
    ["// The annotation checks that it has the type of the hand-wired layer. Drop it when that layer goes.", ...layers],
  ]
  const text = blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join(newline) + newline)
    .join(newline)
  const steps = plans.flatMap(({ bindings }) => bindings.all.flatMap((binding) => binding.steps))
  return {
    text,
    early,
    steps: new Map(steps.map((step) => [step, words.handle(step)])),
    overrides: shared.own.map(({ length }) => length),
  }
}
