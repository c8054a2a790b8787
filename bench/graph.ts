/** The graph that every contestant builds, and the tally that shows that it did. */
import { Context } from "effect"
import { seeded } from "../test/support/random.ts"

export interface Service {
  readonly id: number
  readonly inputs: ReadonlyArray<Service>
}

export interface Vertex {
  readonly id: number
  readonly name: string
  readonly key: Context.Service<Service, Service>
  readonly needs: ReadonlyArray<Vertex>
  /** The length of its longest chain of needs. */
  readonly depth: number
  readonly construct: (...inputs: Array<Service>) => Service
  readonly release: () => void
}

export interface Graph {
  /** Each comes after what it needs. */
  readonly vertices: ReadonlyArray<Vertex>
  /** Throws unless, since the last check, each service was built `builds` times from its own inputs. */
  readonly check: (builds: number, releases: number) => void
}

/** Each service needs from 0 to `mostNeeds` of the earlier ones. */
export const makeGraph = (size: number, prefix: string = "s", mostNeeds: number = 3): Graph => {
  const random = seeded(size)
  const built = new Uint32Array(size)
  const released = new Uint32Array(size)
  let miswired = 0
  const vertices: Array<Vertex> = []
  for (let id = 0; id < size; id++) {
    const needs = [
      ...new Set(Array.from({ length: id === 0 ? 0 : random.int(mostNeeds + 1) }, () => random.pick(vertices))),
    ]
    const depth = Math.max(0, ...needs.map((it) => it.depth + 1))
    const name = `${prefix}${id}`
    const construct = (...inputs: Array<Service>): Service => {
      for (let at = 0; at < needs.length; at++) if (inputs[at].id !== needs[at].id) miswired++
      built[id]++
      return { id, inputs }
    }
    vertices.push({
      id,
      name,
      key: Context.Service<Service>(name),
      needs,
      depth,
      construct,
      release: () => released[id]++,
    })
  }
  const check = (builds: number, releases: number): void => {
    const wrong = vertices.find(({ id }) => built[id] !== builds || released[id] !== releases)
    if (wrong) throw new Error(`${wrong.name} was built ${built[wrong.id]} and released ${released[wrong.id]} times`)
    if (miswired > 0) throw new Error(`${miswired} inputs were the wrong service`)
    built.fill(0)
    released.fill(0)
  }
  return { vertices, check }
}
