/** Runs fibers in a seeded order, preempting them at random. A hang shows at once: no task is left to run. */
import { Clock, Context, Duration, Effect, Scheduler } from "effect"
import type { Random } from "../../support/random.ts"

export const simulation = (random: Random) => {
  const tasks: Array<() => void> = []
  const preemption = random.pick([0, 0.05, 0.4])
  const later = (task: () => void) => void tasks.push(task)
  const scheduler: Scheduler.Scheduler = {
    executionMode: "async",
    shouldYield: () => random.chance(preemption),
    makeDispatcher: () => ({ scheduleTask: later, flush: () => {} }),
  }
  /** Time stands still, and now and then a timer fires all the same. A wait of no time always ends. */
  const clock: Clock.Clock = Object.assign(Object.create(Clock.Clock.defaultValue()), {
    sleep: (time: Duration.Duration) =>
      Effect.callback<void>((resume) =>
        Duration.isZero(time) || random.chance(0.3) ? later(() => resume(Effect.void)) : undefined,
      ),
  })
  return {
    later,
    fork: Effect.runForkWith(Context.make(Scheduler.Scheduler, scheduler).pipe(Context.add(Clock.Clock, clock))),
    runToRest: () => {
      while (tasks.length > 0) tasks.splice(random.int(tasks.length), 1)[0]()
    },
  }
}
