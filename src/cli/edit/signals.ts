/** Holds back a signal that would end the process while files are being written, which happens in another thread. */
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads"

const name = "effect-stage/writing"
const [free, taken] = [0, 1]

const take = (lock: Int32Array): void => {
  while (Atomics.compareExchange(lock, 0, free, taken) !== free) Atomics.wait(lock, 0, taken)
}

/** The main thread calls this before it starts the thread that writes. */
export const holdSignals = (): void => {
  const lock = new Int32Array(new SharedArrayBuffer(4))
  setEnvironmentData(name, lock)
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.once(signal, () => {
      take(lock)
      // With its listener gone, the signal has its usual effect.
      process.kill(process.pid, signal)
    })
  }
}

export const uninterrupted = (write: () => void): void => {
  const lock = (getEnvironmentData(name) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(4))
  take(lock)
  try {
    write()
  } finally {
    Atomics.store(lock, 0, free)
    Atomics.notify(lock, 0)
  }
}
