/** A record of what the services of a test do, and when. */
import { Cause, Clock, Effect, Logger } from "effect"

const wait = (seconds: number) => (seconds === 0 ? Effect.void : Effect.sleep(seconds * 1000))

export const journal = () => {
  const lines: Array<string> = []
  /** The same lines, each with the time on the test clock. */
  const timeline: Array<string> = []
  const note = (line: string) =>
    Effect.map(Clock.currentTimeMillis, (now) => {
      lines.push(line)
      timeline.push(`${now / 1000}s ${line}`)
    })
  /** Its value is its name. It takes the given seconds to open, which can be interrupted, and to close. */
  const resource = (name: string, { opens = 0, closes = 0 } = {}) =>
    Effect.andThen(
      wait(opens),
      Effect.acquireRelease(Effect.as(note(`open ${name}`), name), () =>
        Effect.andThen(wait(closes), note(`close ${name}`)),
      ),
    )
  /** It runs until it is interrupted. */
  const endless = (name: string) => Effect.onInterrupt(Effect.never, () => note(`interrupt ${name}`))
  return { lines, timeline, note, resource, endless }
}

/** A logger's layer, and the lines that it gets. */
export const recordLogs = () => {
  const logs: Array<string> = []
  const logger = Logger.make(({ cause, logLevel, message }) => {
    const error = cause.reasons.length === 0 ? "" : `: ${String(Cause.squash(cause))}`
    logs.push(`${logLevel} ${String(message)}${error}`)
  })
  return { logs, logging: Logger.layer([logger]) }
}
