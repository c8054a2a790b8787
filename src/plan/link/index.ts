/** Step 3 of planning: a sound graph becomes the tasks that the runtime runs. */
export { link } from "./link.ts"
export type { Input, Install, Program, Stage, Task } from "./program.ts"
export { neededBy } from "./stages.ts"
