/** Plans a module at each position of its switches. The page only looks the results up, so it cannot disagree. */
import type { Choice } from "../model/axis.ts"
import type { Key } from "../model/keys.ts"
import { axesOf, type Table } from "../plan/flatten/index.ts"
import { GraphBuilder } from "../plan/resolve/index.ts"
import type { Atlas, Finding, Scene } from "./atlas.ts"
import { Catalog } from "./catalog.ts"
import { positionsOf, switchesOf } from "./positions.ts"
import { sceneOf } from "./scene.ts"
import { Interned } from "./table.ts"

const maxPositions = 512

/** A large module gets fewer positions: this bounds their number times its declarations. */
const maxWork = 250_000

export interface Request {
  readonly title: string
  readonly activation: ReadonlyArray<Choice> | undefined
  readonly roots: ReadonlyArray<Key> | undefined
  readonly provided: ReadonlyArray<Key> | undefined
}

export const chart = (table: Table, { title, activation, roots, provided }: Request): Atlas => {
  const axes = axesOf(table)
  const switches = switchesOf(axes, activation)
  const { all, reach } = positionsOf(switches, Math.min(maxPositions, maxWork / table.entries.length))
  const outside = provided && new Set(provided.map(({ key }) => key))
  const catalog = new Catalog(table)
  const findings = new Interned<Finding>()
  const scenes = new Interned<Scene>()
  const positions: Record<string, number> = {}
  for (const moves of all) {
    const moved = new Map(moves)
    const choices = switches.flatMap(({ axis, choices, start }, at) => {
      const name = choices[moved.get(at) ?? start]
      return [...(axes.get(axis) ?? []), ...(activation ?? [])].find((it) => it.axis === axis && it.name === name) ?? []
    })
    const scene = sceneOf(catalog, findings, new GraphBuilder(table, choices).graphOf(roots), outside)
    positions[moves.map((move) => move.join(":")).join()] = scenes.add(scene)
  }
  return {
    title,
    hasRoots: roots !== undefined,
    boxes: catalog.boxes,
    frames: catalog.frames,
    arrows: catalog.arrows.items,
    findings: findings.items,
    scenes: scenes.items,
    switches,
    reach,
    positions,
  }
}
