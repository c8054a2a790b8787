/** What a subcontext takes from whoever calls it. */
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as References from "effect/References"
import * as Tracer from "effect/Tracer"
import type { Key } from "../model/keys.ts"
import type { Namespace } from "../plan/flatten/index.ts"
import type { Frame, Services } from "./frame.ts"

/**
 * The settings that belong to a request and not to the app. The caller's context also holds the parent's services,
 * so a copy of it would cost as much as the parent is large, and would show bindings that were never listed.
 */
const carried = [
  References.CurrentLogAnnotations,
  References.CurrentLogSpans,
  References.CurrentLoggers,
  References.MinimumLogLevel,
  References.Tracer,
  References.TracerEnabled,
  References.TracerSpanAnnotations,
  References.Scheduler,
  Clock.Clock,
] as ReadonlyArray<Key>

/** A value that the caller merely inherited must not undo the bootstrap of a private module. */
const isInherited = (parent: Frame, key: Key, value: unknown): boolean => {
  for (let frame: Frame | undefined = parent; frame !== undefined; frame = frame.parent) {
    const contexts = [frame.base, frame.contextOf(frame.program.namespace)]
    if (contexts.some((context) => Context.getOrUndefined(context, key) === value)) return true
  }
  return false
}

export const baseOfCall = (parent: Frame, namespace: Namespace, caller: Services): Services => {
  let base = parent.contextOf(namespace)
  for (const key of carried) {
    const value = Context.getOrUndefined(caller, key)
    if (value !== undefined && !isInherited(parent, key, value)) base = Context.addUnsafe(base, key.key, value)
  }
  const span = Context.getOrUndefined(caller, Tracer.ParentSpan)
  if (span === Context.getOrUndefined(base, Tracer.ParentSpan)) return base
  return span === undefined ? Context.omit(Tracer.ParentSpan)(base) : Context.add(base, Tracer.ParentSpan, span)
}
