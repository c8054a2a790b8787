/** The observer that ships with the library. */
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { abridge, oneLine } from "../plan/explain/index.ts"
import type { Restart, StepEvent } from "./events.ts"

type End = Extract<StepEvent, { readonly _tag: "End" }>

const time = (duration: Duration.Duration): string => {
  const millis = Duration.toMillis(duration)
  return millis < 1000 ? `${Number(millis.toFixed(millis < 10 ? 1 : 0))}ms` : `${Number((millis / 1000).toFixed(2))}s`
}

const summary = (last: End): string => {
  const chain: Array<End> = []
  const noticeable = Duration.toMillis(last.elapsed) / 100
  for (let event: End | undefined = last.slowest ?? last; event !== undefined; event = event.after) {
    if (Duration.toMillis(event.duration) > noticeable) chain.push(event)
  }
  const slowest = abridge(chain.reverse(), 12, (event) => `${oneLine(event.step.name)} ${time(event.duration)}`).join(
    " -> ",
  )
  return `Start-up took ${time(last.elapsed)}${slowest && `. Slowest chain: ${slowest}`}`
}

const list = (title: string, names: ReadonlyArray<string>): string =>
  names.length === 0 ? "" : `. ${title} ${abridge(names, 12, oneLine).join(", ")}`

const restartLine = ({ changed, goesBack, started, stopped }: Restart, elapsed: Duration.Duration): string => {
  const gone = stopped.filter((name) => !started.includes(name))
  return `${goesBack ? "Going back" : "Restart"} took ${time(elapsed)}${list("Changed:", changed)}${list("Started:", started)}${list("Released:", gone)}`
}

/** Steps of the other kinds hold no resource, and are logged only when they are slow. */
const weighty: ReadonlyArray<string> = ["effect", "resource", "layer", "check"]

/** A quick step of the bootstrap is quiet too, as its line would come before the app's own logger is there. */
const isQuiet = ({ duration, step }: StepEvent): boolean =>
  Duration.toMillis(duration) < 100 && (step.phase === "bootstrap" || !weighty.includes(step.kind))

/**
 * Logs each step as it starts up and shuts down, with its duration, and names the chain that made start-up slow.
 * A restart gets one line. It logs through the bootstrap's logger while that is there. Effects, resources,
 * layers and checks outside the bootstrap are logged at the info level, as is any step of 100 ms or more. The rest is
 * at the debug level.
 *
 * @example
 * app.toLayer({ observer: logObserver })
 */
export const logObserver = (event: StepEvent): Effect.Effect<void> => {
  const name = oneLine(event.step.name)
  const took = time(event.duration)
  const { elapsed, remaining, restart, step } = event
  const log = restart || isQuiet(event) ? Effect.logDebug : Effect.logInfo
  const ifLast = (line: () => string): Effect.Effect<void> =>
    remaining === 0 && (restart || step.phase !== "bootstrap")
      ? Effect.logInfo(restart ? restartLine(restart, elapsed) : line())
      : Effect.void
  switch (event._tag) {
    case "Start":
      return Effect.logDebug(`Starting ${name}`)
    case "End":
      return Effect.andThen(
        log(`Started ${name} in ${took}`),
        ifLast(() => summary(event)),
      )
    case "Fail":
      return Cause.hasInterruptsOnly(event.cause)
        ? Effect.logInfo(`Interrupted ${name} after ${took}`)
        : Effect.logError(`${name} failed to start after ${took}`, event.cause)
    case "Release":
      return Effect.andThen(
        Exit.isSuccess(event.exit)
          ? log(`Released ${name} in ${took}`)
          : Effect.logError(`${name} failed to release after ${took}`, event.exit.cause),
        ifLast(() => `Shut-down took ${time(elapsed)}`),
      )
  }
}
