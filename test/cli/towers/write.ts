/** Writes a model of a tower as source files, in a mix of the styles that people use. */
import type { Random } from "../../support/random.ts"
import { childrenOf, type Leaf, leavesOf, type Model, type Node, outputsOf, providesOf } from "./generate.ts"

const declareKey = (random: Random, name: string): string =>
  random.chance(0.7)
    ? `class ${name} extends Context.Service<${name}, string>()("${name}") {}`
    : `interface ${name}Id { readonly ${name}: 1 }\nEXPORT const ${name} = Context.Service<${name}Id, string>("${name}")`

/** The files of a tower, by name. `app.ts` exports `AppLive`, and `outside.ts` what a program needs to run it. */
export const write = (random: Random, model: Model): Record<string, string> => {
  const files: Record<string, string> = {}
  const header = `import { Context, Effect, Layer, pipe } from "effect"\nimport { built } from "../journal.ts"\nimport { ${model.references.join(", ")} } from "../references.ts"`
  /** How another file imports each layer, and what it then calls it. */
  const exported = new Map<Node, readonly [string, string]>()
  const homes = new Map([["Pool", 0]])
  for (const leaf of model.layers.flatMap(leavesOf))
    for (const key of leaf.provides) if (!homes.has(key)) homes.set(key, leaf.file)

  const writeFile = (index: number, top: Node, finish: (value: string, lines: Array<string>) => void): string => {
    const imports = new Set<string>()
    const lines: Array<string> = []
    const use = (key: string) => {
      if (homes.get(key) !== index) imports.add(`import { ${key} } from "./f${homes.get(key)}.ts"`)
      return key
    }
    for (const [key, home] of homes) {
      const prefix = key.startsWith("Secret") ? "" : "export "
      if (home === index) lines.push(prefix + declareKey(random, key).replace("EXPORT ", prefix))
    }
    const maybeName = (text: string, chance: number) => {
      if (!random.chance(chance)) return text
      lines.push(`${random.chance(0.5) ? "export " : ""}const part${lines.length} = ${text}`)
      return `part${lines.length - 1}`
    }
    const leafText = ({ name, provides, needs, looksFor, sets, turns }: Leaf): string => {
      const inputs = [
        ...needs.map(use),
        ...looksFor.map((key) => `Effect.serviceOption(${use(key)})`),
        ...(sets ? [] : model.references),
      ]
      const call = `built("${name}", [${inputs.join(", ")}], ${turns})`
      const effect = random.chance(0.3) ? `Effect.gen(function* () {\n  return yield* ${call}\n})` : call
      if (sets) return turns === undefined ? `Layer.succeed(${sets}, "${name}")` : `Layer.effect(${sets}, ${effect})`
      const [first, second] = provides.map(use)
      if (second)
        return `Layer.effectContext(Effect.map(${effect}, (value) => Context.make(${first}, value).pipe(Context.add(${second}, value))))`
      return first
        ? random.pick([`Layer.effect(${first}, ${effect})`, `Layer.effect(${first})(${effect})`])
        : `Layer.effectDiscard(${effect})`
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
      if (node.kind === "leaf") return maybeName(leafText(node), node === top ? 0 : 0.5)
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
    finish(expression(top), lines)
    return [header, ...imports, ...lines, ""].join("\n")
  }

  for (const [index, node] of model.layers.entries()) {
    const from = `from "./f${index}.ts"`
    files[`f${index}.ts`] = writeFile(index, node, (value, lines) => {
      const [declaration, ...access] = random.pick([
        [`export const layer = ${value}`, `import * as F${index} ${from}`, `F${index}.layer`],
        [`export const layer = ${value}`, `import { layer as layer${index} } ${from}`, `layer${index}`],
        [`export const F${index}Live = ${value}`, `import { F${index}Live } ${from}`, `F${index}Live`],
        [`export default ${value}`, `import f${index} ${from}`, `f${index}`],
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
  }
  files["app.ts"] = writeFile(-1, model.root, (value, lines) => lines.push(`export const AppLive = ${value}`))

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
