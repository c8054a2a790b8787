/** Questions about a plan's steps, answered in keys. */
import type { Step } from "../../model/views.ts"

const maxPaths = 100

/** For each step, the steps that use it, each with the key that it knows the step by. */
const usersOf = (steps: ReadonlyArray<Step>): Array<Map<Step, string>> => {
  const users = steps.map(() => new Map<Step, string>())
  for (const user of steps) {
    for (const { key, orderOnly, step } of user.links) if (step !== undefined && !orderOnly) users[step].set(user, key)
  }
  return users
}

const uses = (step: Step, key: string): boolean => step.key !== key && step.dependencies.includes(key)

export const dependents = (steps: ReadonlyArray<Step>, key: string): Array<string> => {
  const users = usersOf(steps)
  const found = new Set(steps.filter((step) => uses(step, key)))
  for (const step of found) for (const user of users[step.id].keys()) found.add(user)
  return [...new Set(steps.filter((step) => found.has(step) && step.key !== key).map((step) => step.key))]
}

interface Path {
  readonly step: Step
  /** The key that `step` uses to go on. */
  readonly next: string
  /** The rest of the way, towards the key. */
  readonly rest: Path | undefined
}

/** A mutator uses the earlier step of its own key. Such a key is shown once. */
const keysAlong = (path: Path): Array<string> => {
  const keys = [path.step.key]
  for (let at: Path | undefined = path; at !== undefined; at = at.rest) if (at.next !== at.step.key) keys.push(at.next)
  return keys
}

const passesThrough = (path: Path, step: Step): boolean => {
  for (let at: Path | undefined = path; at !== undefined; at = at.rest) if (at.step === step) return true
  return false
}

/**
 * Searches back from the key, breadth first. A graph can have exponentially many paths, so no step is
 * passed more than `maxPaths` times. `roots` has the forced keys too. The bootstrap is always built,
 * so a path may start there as well.
 */
export const why = (steps: ReadonlyArray<Step>, roots: ReadonlyArray<string>, key: string): Array<Array<string>> => {
  const users = usersOf(steps)
  const passes = steps.map(() => 0)
  const isStart = (step: Step): boolean =>
    step.root || step.forced || (step.phase === "bootstrap" && users[step.id].size === 0)
  const paths = new Map<string, Array<string>>()
  const add = (keys: Array<string>): void => void paths.set(JSON.stringify(keys), keys)
  const hasLoops = steps.some((step) => step.links.some((link) => (link.step ?? -1) >= step.id))

  const isInBootstrap = (step: Step): boolean => step.key === key && step.phase === "bootstrap" && isStart(step)
  if (roots.includes(key) || steps.some(isInBootstrap)) add([key])
  const queue = steps
    .filter((step) => step.kind !== "weak" && uses(step, key))
    .map((step): Path => ({ step, next: key, rest: undefined }))
  for (const path of queue) {
    if (paths.size >= maxPaths) break
    if (isStart(path.step)) add(keysAlong(path))
    for (const [step, next] of users[path.step.id]) {
      const isWeak = step.kind === "weak"
      if (isWeak || step.key === key || passes[step.id] >= maxPaths || (hasLoops && passesThrough(path, step))) continue
      passes[step.id]++
      queue.push({ step, next, rest: path })
    }
  }
  return [...paths.values()].sort((a, b) => a.length - b.length)
}
