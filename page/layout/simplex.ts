/** Places points on a line at the least cost, by the network simplex method. Steps 1 and 3 both use it. */

/** `to` must lie at least `gap` past `from`, and each unit of the distance between them costs `weight`. */
export interface Constraint {
  readonly from: number
  readonly to: number
  readonly gap: number
  readonly weight: number
}

/**
 * Gives the place of each of `size` points. The constraints must have whole numbers and form no loop. Every gap is
 * kept. In a very large problem it stops early, before the cost is least.
 */
export const solve = (size: number, given: ReadonlyArray<Constraint>): Float64Array => {
  // A constraint is tight when its points are exactly `gap` apart. The method keeps a tree of tight constraints over
  // all the points, whose root is one extra point that comes before the others.
  const origin = size
  const constraints = Array.from({ length: size }, (_, to): Constraint => ({
    from: origin,
    to,
    gap: 0,
    weight: 0,
  })).concat(given)
  const at = new Float64Array(size + 1)
  const cost = new Float64Array(size + 1)
  const waiting = new Int32Array(size + 1)
  const onward = Array.from({ length: size + 1 }, (): Array<Constraint> => [])
  for (const it of constraints) {
    cost[it.to] += it.weight
    cost[it.from] -= it.weight
    waiting[it.to]++
    onward[it.from].push(it)
  }
  /** By point: the tight constraint that joins it to its parent in the tree. */
  const toParent = constraints.slice(0, size)
  const parentOf = (point: number): number => toParent[point].from + toParent[point].to - point
  // Start with every point as early as it can be.
  const ready = [origin]
  for (const point of ready) {
    for (const it of onward[point]) {
      if (at[point] + it.gap >= at[it.to]) [at[it.to], toParent[it.to]] = [at[point] + it.gap, it]
      if (--waiting[it.to] === 0) ready.push(it.to)
    }
  }

  const subtreeCost = new Float64Array(size + 1)
  const moving = new Uint8Array(size + 1)
  const leavesFirst = new Int32Array(size + 1)
  for (let steps = Math.min(20 * size, 4e7 / constraints.length); steps > 0; steps--) {
    // Find the subtree that gains most by moving away from its parent.
    subtreeCost.set(cost)
    let count = 0
    for (let point = 0; point < size; point++) waiting[parentOf(point)]++
    for (let point = 0; point < size; point++) if (waiting[point] === 0) leavesFirst[count++] = point
    let [top, most] = [origin, 0]
    for (let index = 0; index < size; index++) {
      const point = leavesFirst[index]
      const parent = parentOf(point)
      const gain = toParent[point].to === point ? -subtreeCost[point] : subtreeCost[point]
      if (gain > most) [top, most] = [point, gain]
      subtreeCost[parent] += subtreeCost[point]
      if (--waiting[parent] === 0) leavesFirst[count++] = parent
    }
    if (top === origin) break

    // Move it until another constraint is tight, and attach it to the tree by that one.
    for (let index = size - 1; index >= 0; index--) {
      const point = leavesFirst[index]
      moving[point] = point === top ? 1 : moving[parentOf(point)]
    }
    const direction = toParent[top].to === top ? 1 : -1
    let [stop, room] = [toParent[top], Infinity]
    for (const it of constraints) {
      if (moving[it.from] - moving[it.to] !== direction) continue
      const slack = at[it.to] - at[it.from] - it.gap
      if (slack < room) [stop, room] = [it, slack]
    }
    for (let point = 0; point < size; point++) at[point] += moving[point] * direction * room
    for (let point = direction === 1 ? stop.from : stop.to, last = false; !last;) {
      const [next, it] = [parentOf(point), toParent[point]]
      toParent[point] = stop
      last = point === top
      point = next
      stop = it
    }
  }
  return at.subarray(0, size)
}
