/** Tarjan's strongly connected components, without recursion. */

export interface Components<N> {
  /** Every node comes after all that it leads to, except within a component. */
  readonly order: Array<N>
  /** By node id. Two nodes have the same number when each leads to the other. */
  readonly component: Int32Array
  readonly cyclic: boolean
}

/** Ids are below `size`. `next` gives a node's successor at an index, `null` to skip one, and `undefined` at the end. */
export const components = <N extends { readonly id: number }>(
  size: number,
  starts: ReadonlyArray<N>,
  next: (node: N, index: number) => N | null | undefined,
): Components<N> => {
  const number = new Int32Array(size)
  const low = new Int32Array(size)
  const cursor = new Int32Array(size)
  const component = new Int32Array(size)
  const order: Array<N> = []
  const path: Array<N> = []
  // Invariant: a node is in `open` exactly while it has a number and no component.
  const open: Array<N> = []
  let count = 0
  let cyclic = false
  const enter = (node: N): void => {
    number[node.id] = low[node.id] = ++count
    path.push(node)
    open.push(node)
  }
  for (const start of starts) {
    if (number[start.id] === 0) enter(start)
    while (path.length > 0) {
      const node = path[path.length - 1]
      const { id } = node
      const target = next(node, cursor[id]++)
      if (target === null) continue
      if (target === undefined) {
        path.pop()
        if (low[id] === number[id]) {
          for (let member = open.pop(); member !== undefined; member = member === node ? undefined : open.pop()) {
            component[member.id] = number[id]
            order.push(member)
          }
        } else {
          const above = path[path.length - 1].id
          low[above] = Math.min(low[above], low[id])
        }
      } else if (number[target.id] === 0) {
        enter(target)
      } else if (component[target.id] === 0) {
        cyclic = true
        low[id] = Math.min(low[id], number[target.id])
      }
    }
  }
  return { order, component, cyclic }
}
