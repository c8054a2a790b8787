/** Raises `UnlistedService` for the look-ups that `lookups.ts` has noted. */
import { unlistedService } from "../plan/explain/index.ts"
import type { Task } from "../plan/link/index.ts"
import type { Build } from "./build.ts"

/** `keys` are those that the task looked for and did not find. The planner says which of them were mistakes. */
export const suspectUnlisted = ({ graph, warnings }: Build, task: Task, keys: Iterable<string>): void => {
  for (const key of keys) warnings.checkLater(`${task.node.id} ${key}`, () => unlistedService(graph, task, key))
}
