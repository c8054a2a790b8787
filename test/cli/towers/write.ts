/** Writes a model of a tower as source files, in a mix of the styles that people use. */
import type { Random } from "../../support/random.ts"
import { childrenOf, type Leaf, leavesOf, type Model, type Node, outputsOf, providesOf } from "./generate.ts"

const declareKey = (random: Random, name: string): string =>
  random.chance(0.7)
    ? `class ${name} extends Context.Service<${name}, string>()("${name}") {}`
    : `interface ${name}Id { readonly ${name}: 1 }\nEXPORT const ${name} = Context.Service<${name}Id, string>("${name}")`

/** Ways to return a tower from a function or an effect. The function's argument is a number. */
const frames: ReadonlyArray<(body: string) => string> = [
  (body) => `export const AppLive = (_port: number) => {\n${body}\n}`,
  (body) => `export function AppLive(_port: number) {\n${body}\n}`,
  (body) => `export const AppLive = Layer.unwrap(Effect.gen(function* () {\nyield* built("frame", [])\n${body}\n}))`,
  (body) =>
    `export const AppLive = (port: number) => built("frame" + port, []).pipe(Effect.map(() => {\n${body}\n}), Layer.unwrap)`,
]

/**
 * The files of a tower, by name. `app.ts` exports `AppLive`, and perhaps a second tower as `OtherLive`. `outside.ts` has
 * what a program needs to run them.
 */
export const write = (random: Random, model: Model): Record<string, string> => {
  const files: Record<string, string> = {
    // `flip.ts` turns the stage round, so it matters that it loads, and that it loads first.
    "stage.ts": `import { stage } from "../references.ts"\nexport const isProd = stage.isProd !== (import.meta as { url: string }).url.startsWith(stage.flipped)`,
    "flip.ts": `import { stage } from "../references.ts"\nstage.flipped = (import.meta as { url: string }).url.slice(0, -"flip.ts".length)`,
  }
  const frame = random.chance(0.4) ? random.pick(frames) : undefined
  const header = `import { Context, Effect, Layer, pipe } from "effect"\nimport { built, events } from "../journal.ts"\nimport { ${model.references.join(", ")} } from "../references.ts"`
  /** How another file imports each layer, and what it then calls it. */
  const exported = new Map<Node, readonly [string, string]>()
  const homes = new Map([["Pool", 0]])
  for (const leaf of model.layers.flatMap(leavesOf))
    for (const key of leaf.provides) if (!homes.has(key)) homes.set(key, leaf.file)

  const writeFile = (
    index: number,
    top: Node,
    finish: (value: string, lines: Array<string>, expression: (node: Node) => string) => void,
  ): string => {
    const imports = new Set<string>()
    const lines: Array<string> = []
    const lastLines: Array<string> = []
    const isInFrame = index < 0 && frame !== undefined
    const use = (key: string) => {
      if (homes.get(key) !== index) imports.add(`import { ${key} } from "./f${homes.get(key)}.ts"`)
      return key
    }
    for (const [key, home] of homes) {
      const prefix = key.startsWith("Secret") ? "" : "export "
      if (home !== index) continue
      const declaration = prefix + declareKey(random, key).replace("EXPORT ", prefix)
      if (prefix === "" || random.chance(0.85)) lines.push(declaration)
      else {
        // A circle, which works only if this file is the first of the two to load.
        const back = `import * as Home from "./f${index}.ts"\nexport const again = (): unknown => Home.${key}`
        files[`a${key}.ts`] = `import { Context } from "effect"\n${back}\n${declaration}`
        imports.add(`import { ${key} } from "./a${key}.ts"`)
        lines.push(`export { ${key} }`)
      }
    }
    const maybeName = (text: string, chance: number) => {
      if (!random.chance(chance)) return text
      lines.push(`${random.chance(0.5) && !isInFrame ? "export " : ""}const part${lines.length} = ${text}`)
      return `part${lines.length - 1}`
    }
    const leafText = ({ name, provides, needs, looksFor, sets, turns }: Leaf, variant = ""): string => {
      const inputs = [
        ...(variant ? [`Effect.succeed("${variant}")`] : []),
        ...needs.map(use),
        ...looksFor.map((key) => `Effect.serviceOption(${use(key)})`),
        ...(sets ? [] : model.references),
      ]
      const call = `built("${name}", [${inputs.join(", ")}], ${turns})`
      const effect = random.chance(0.3) ? `Effect.gen(function* () {\n  return yield* ${call}\n})` : call
      if (sets)
        return turns === undefined ? `Layer.succeed(${sets}, "${name}${variant}")` : `Layer.effect(${sets}, ${effect})`
      const [first, second] = provides.map(use)
      if (second)
        return `Layer.effectContext(Effect.map(${effect}, (value) => Context.make(${first}, value).pipe(Context.add(${second}, value))))`
      return first
        ? random.pick([`Layer.effect(${first}, ${effect})`, `Layer.effect(${first})(${effect})`])
        : `Layer.effectDiscard(${effect})`
    }
    /** Writes a leaf as one of two variants, between which the stage chooses. Only one of them looks for services. */
    const choice = (leaf: Leaf): string => {
      imports.add(`import { isProd } from "./stage.ts"`)
      const variants = [leafText(leaf, "real"), leafText({ ...leaf, looksFor: [] }, "fake")]
      const [real, fake] = variants.map((text) => maybeName(text, 0.5))
      const { name } = leaf
      const top = !isInFrame && random.chance(0.5) ? "export " : ""
      const holder = (id: string, layer: string) => `${top}class ${id} {\n  static layer = ${layer}\n}`
      const [declarations, value, later] = random.pick<[string, string, string?]>([
        ["", `(isProd ? ${real} : ${fake})`],
        [`${top}const ${name}Of = { real: ${real}, fake: ${fake} }`, `${name}Of[isProd ? "real" : "fake"]`],
        [`${top}const ${name}In = isProd ? { layer: ${real} } : { layer: ${fake} }`, `${name}In.layer`],
        [
          `${holder(`Fake${name}`, fake)}\n${holder(`Real${name}`, real)}\n${top}const ${name}Is = !isProd ? Fake${name} : Real${name}`,
          `${name}Is.layer`,
        ],
        [`${holder(`Of${name}`, fake)}\nif (isProd) Of${name}.layer = ${real}`, `Of${name}.layer`],
        [
          `${top}const ${name}Set = { layer: ${fake} }\nif (isProd) Object.assign(${name}Set, { layer: ${real} })`,
          `${name}Set.layer`,
        ],
        [`${top}let ${name}Now = ${fake}\nif (isProd) ${name}Now = ${real}`, `${name}Now`],
        [`${top}let ${name}Was = ${fake}`, `${name}Was`, `if (isProd) ${name}Was = ${real}`],
        [`${top}const ${name}For = (isReal: boolean) => (isReal ? ${real} : ${fake})`, `${name}For(isProd)`],
      ])
      lines.push(declarations)
      if (later !== undefined && !isInFrame) lastLines.push(later)
      return value
    }
    const list = (nodes: ReadonlyArray<Node>) => {
      const text = `[${nodes.map(expression).join(", ")}]`
      if (random.chance(0.7)) return text
      lines.push(`const list${lines.length} = ${text} as const`)
      return `[...list${lines.length - 1}]`
    }
    const applied = (operator: string, self: string, argument?: string): string => {
      const step = argument === undefined ? `Layer.${operator}` : `Layer.${operator}(${argument})`
      if (/^[\w.]+\.pipe\([^]*\)$/.test(self) && !self.includes("\n") && random.chance(0.7))
        return `${self.slice(0, -1)}, ${step})`
      return random.pick([
        `${self}.pipe(${step})`,
        `pipe(${self}, ${step})`,
        `Layer.${operator}(${[self, ...(argument ? [argument] : [])].join(", ")})`,
      ])
    }
    const expression = (node: Node): string => {
      const known = exported.get(node)
      if (known !== undefined) return (imports.add(known[0]), known[1])
      if (node.kind === "leaf")
        return maybeName(random.chance(0.25) ? choice(node) : leafText(node), node === top ? 0 : 0.5)
      if (node.kind === "suspend") return `Layer.suspend(() => ${expression(node.inner)})`
      if ("inner" in node) return maybeName(applied(node.kind, expression(node.inner)), 0.1)
      if ("given" in node)
        return maybeName(
          applied(
            node.kind,
            expression(node.self),
            node.given.length === 1 ? expression(node.given[0]) : list(node.given),
          ),
          0.2,
        )
      const [first, second] = childrenOf(node)
      if (node.parts.length === 2 && random.chance(0.5)) return applied("merge", expression(first), expression(second))
      return maybeName(`Layer.mergeAll(${list(node.parts).slice(1, -1)})`, 0.3)
    }
    finish(expression(top), lines, expression)
    const flip = index < 0 && random.chance(0.4) ? [`import "./flip.ts"`] : []
    const loaded = random.chance(0.2) ? [`events.push("load ${index}")`] : []
    return [...flip, header, ...imports, ...loaded, ...lines, ...lastLines, ""].join("\n")
  }

  for (const [index, node] of model.layers.entries()) {
    const isInBarrel = random.chance(0.25)
    const from = `from "./${isInBarrel ? "b" : "f"}${index}.ts"`
    files[`f${index}.ts`] = writeFile(index, node, (value, lines) => {
      const [declaration, ...access] = random.pick([
        [`export const layer = ${value}`, `import * as F${index} ${from}`, `F${index}.layer`],
        [`export const layer = ${value}`, `import { layer as layer${index} } ${from}`, `layer${index}`],
        [`export const F${index}Live = ${value}`, `import { F${index}Live } ${from}`, `F${index}Live`],
        [`export default ${value}`, `import f${index} from "./f${index}.ts"`, `f${index}`],
        [`export const layer = ${value}`, `import { N${index} } from "./n${index}.ts"`, `N${index}.layer`],
        [
          `export class F${index} {\n  static readonly layer = ${value}\n}`,
          `import { F${index} } ${from}`,
          `F${index}.layer`,
        ],
        [`export const f${index} = { layer: ${value} }`, `import { f${index} } ${from}`, `f${index}.layer`],
      ] as const)
      lines.push(declaration)
      exported.set(node, access)
    })
    files[`n${index}.ts`] = `export * as N${index} from "./f${index}.ts"`
    if (!isInBarrel) continue
    // The barrel has the names that `--split` would like to export.
    const hidden = Array.from(files[`f${index}.ts`].matchAll(/^const (part\d+)/gm), ([, name]) => name)
    const taken = [...hidden, "layerNoDeps", `F${index}LiveNoDeps`].map((name) => `export const ${name} = 0`)
    files[`x${index}.ts`] = taken.join("\n")
    files[`b${index}.ts`] = `export * from "./f${index}.ts"\nexport * from "./x${index}.ts"`
  }
  files["app.ts"] = writeFile(-1, model.root, (value, lines, expression) => {
    if (frame !== undefined) return lines.push(frame([...lines.splice(0), `return ${value}`].join("\n")))
    lines.push(`export const AppLive = ${value}`)
    const other = model.other && expression(model.other)
    return other && lines.push(`export const OtherLive = ${other}`)
  })

  const keys = providesOf(model.root)
  // As a bootstrap, a reference that only the layers saw reaches the program too, which the report says.
  const atTop = leavesOf(model.root).filter(({ sets }) => sets !== undefined)
  const isShown = (reference: string) =>
    outputsOf(model.root).some(({ sets }) => sets === reference) || !atTop.some(({ sets }) => sets === reference)
  const [line, name] = model.outside === undefined ? ["", "Layer.empty"] : exported.get(model.outside)!
  files["outside.ts"] = [
    header,
    line,
    ...keys.map((key) => `import { ${key} } from "./f${homes.get(key)}.ts"`),
    `export const outside = ${name}`,
    `export const program = Effect.all([${[...keys, ...model.references.filter(isShown)].join(", ")}])`,
  ].join("\n")
  return files
}
