/** Tells which tasks of two programs are the same, and how far a change reaches. The core does not use it. */
export { type Diff, diff } from "./diff.ts"
export { allTasks, installsBefore, installsSeenBy, type Reach, withDependents } from "./reach.ts"
