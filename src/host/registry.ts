/** How another entry point finds an app's host, without loading the host's code into programs that have none. */
import type { Hooks } from "../runtime/index.ts"

export const hostKey = "effect-stage/Host"

/** The `Control` of each app that has a `Host`. All the generations of one app have the same hooks. */
export const controls = new WeakMap<Hooks, object>()
