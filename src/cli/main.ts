#!/usr/bin/env node
/**
 * The `effect-stage` executable. The work runs in a second thread: calls to the compiler block it, while this thread
 * shows the progress, and it can be given a stack that is deep enough for any tower of layers.
 */
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads"
import { holdSignals } from "./edit/signals.ts"
import { progressLine } from "./progress.ts"
import type { Outcome } from "./report.ts"
import { run } from "./run.ts"

if (isMainThread) {
  holdSignals()
  const line = progressLine(process.stderr)
  const worker = new Worker(new URL(import.meta.url), {
    workerData: process.argv.slice(2),
    resourceLimits: { stackSizeMb: 64 },
  })
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error
  })
  const finish = ({ code, stdout, stderr }: Outcome) => {
    line.end()
    process.stdout.write(stdout)
    process.stderr.write(stderr)
    process.exitCode = code
  }
  worker.on("message", (message: string | Outcome) =>
    typeof message === "string" ? line.show(message) : finish(message),
  )
  worker.on("error", (error: Error) => finish({ code: 1, stdout: "", stderr: `effect-stage failed: ${error.stack}\n` }))
} else {
  const send = (message: string | Outcome) => parentPort!.postMessage(message)
  send(await run(workerData as Array<string>, { cwd: process.cwd(), progress: send }))
}
