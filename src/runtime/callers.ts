/** A build's context names the task that began it. When each job starts the next, that would keep every job alive. */
import * as Context from "effect/Context"
import { type Build, CurrentTask, type Running } from "./build.ts"

const callerOf = (build: Build): Running | undefined => Context.getOrUndefined(build.contexts.around, CurrentTask)

/** Links a released build to its nearest caller that still runs, as a fiber that it has forked may run for that one. */
export const forgetEndedCallers = (build: Build): void => {
  const first = callerOf(build)
  let caller = first
  while (caller?.fiber.state === "released") caller = callerOf(caller.build)
  if (caller === first) return
  // `omit` copies the services. The old context's map would also lead to the build that made it.
  const around = Context.omit(CurrentTask)(build.contexts.around)
  build.contexts.replaceAround(caller === undefined ? around : Context.add(around, CurrentTask, caller))
}
