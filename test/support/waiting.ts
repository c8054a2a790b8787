/** Waiting for what another process does, and asking it without end meanwhile. */
import { once } from "node:events"
import { createServer } from "node:net"
import { setTimeout as pause } from "node:timers/promises"

/** Asks again until the answer is neither `false` nor `undefined`. It gives up after a minute, with the last error. */
export const until = async <A>(
  what: string,
  ask: () => Promise<A | false | undefined> | A | false | undefined,
  millis = 20,
) => {
  let cause: unknown
  for (const end = Date.now() + 60_000; Date.now() < end; await pause(millis)) {
    try {
      const answer = await ask()
      if (answer !== false && answer !== undefined) return answer
    } catch (error) {
      cause = error
    }
  }
  throw new Error(`Waited in vain for ${what}`, { cause })
}

/** Clients that each ask again and again, until `stop` or for 10,000 times. A request with no answer counts as its error. */
export const keepAsking = <A>(clients: number, ask: () => Promise<A>) => {
  const answers: Array<A | string> = []
  let isStopped = false
  const running = Array.from({ length: clients }, async () => {
    for (let count = 0; count < 10_000 && !isStopped; count++) {
      answers.push(await ask().catch((error: Error) => String(error.cause instanceof Error ? error.cause : error)))
      await pause(5)
    }
  })
  return {
    /** Waits for twenty more answers. */
    goOn: () => {
      const goal = answers.length + 20
      return until("more answers", () => answers.length >= goal)
    },
    /** Gives the different answers that there were. */
    stop: async () => {
      isStopped = true
      await Promise.all(running)
      return new Set(answers)
    },
  }
}

const given = new Set<number>()

/** It is below the ports that the system hands out, so no client takes it while its server is down. */
export const freePort = async (): Promise<number> => {
  for (let port = 20_000 + (process.pid % 500) * 20; ; port++) {
    if (given.has(port)) continue
    given.add(port)
    const server = createServer().listen(port, "127.0.0.1")
    try {
      await once(server, "listening")
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") continue
      throw error
    }
    await once(server.close(), "close")
    return port
  }
}
