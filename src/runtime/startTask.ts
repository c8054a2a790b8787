/** Starts one effectful task in a fiber of its own, with its context, its span and its timers. */
import * as Context from "effect/Context"
import type { Duration } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Tracer from "effect/Tracer"
import type { AnyEffect } from "../model/declaration.ts"
import type { Construct } from "../model/mistake.ts"
import { nameOf } from "../plan/explain/index.ts"
import type { Program, Task } from "../plan/link/index.ts"
import { type Build, CurrentTask, Running } from "./build.ts"
import { startWithRetry } from "./retry.ts"
import { absent, type Services } from "./services.ts"
import { noReasons, type Reasons, reasonsOf, withoutInterrupts } from "./failures.ts"
import { buildLayer } from "./droppedReferences.ts"
import { suspectUnlisted } from "./unlistedServices.ts"
import type { AnyExit } from "./taskFiber.ts"
import { type Cancel, deadline, logLate, tooSlow, watchSlow } from "./timers.ts"
import { startWorker } from "./workers.ts"

/** Is told how a task's start goes. After a timeout, the constructor may still run for a while between the two. */
export interface StartListener {
  /** After a failure, no binding gets another try. */
  readonly hasFailed: boolean
  /** Once for each task. A failure does not name the task yet. */
  settled(task: Task, exit: AnyExit): void
  /** The constructor has returned, or is left behind. `late` is what it failed with as it stopped after a timeout. */
  ended(task: Task, late: Reasons): void
}

/** Gives the service of a subcontext's binding. It is passed in, since a call runs all of this again. */
export type ServeCalls = (running: Running, child: Program) => AnyEffect

/** A context keeps a few additions as a chain. Past this many, one copy is cheaper. */
const fewAdditions = 6

/** What a constructor sees: the bootstrap, its list and its own scope, and no other binding. */
const contextFor = (running: Running, services: ReadonlyArray<unknown>): Services => {
  const { contexts, hooks } = running.build
  const { entry, inputs, isolated, stage } = running.task
  const own = inputs.length > fewAdditions ? new Map<string, unknown>() : undefined
  let context = contexts.contextOf(entry.namespace, stage?.index)
  for (let index = 0; index < inputs.length; index++) {
    const { listed, mode } = inputs[index]
    const service =
      mode === "optional" ? Option.getOrElse(services[index] as Option.Option<unknown>, () => absent) : services[index]
    if (listed === undefined || mode === "lazy" || service === absent) continue
    if (own === undefined) context = Context.addUnsafe(context, listed.key, service)
    else own.set(listed.key, service)
  }
  if (own !== undefined) context = contexts.contextOf(entry.namespace, stage?.index, own)
  if (isolated) context = Context.addUnsafe(context, Layer.CurrentMemoMap.key, Layer.makeMemoMapUnsafe())
  context = Context.addUnsafe(
    Context.addUnsafe(context, CurrentTask.key, running),
    Scope.Scope.key,
    running.fiber.scope,
  )
  return hooks.adapt?.(running, context) ?? context
}

const effectOf = (running: Running, services: ReadonlyArray<unknown>, context: Services): AnyEffect => {
  const { build, task } = running
  const { recipe } = task
  if (recipe.how === "worker") return startWorker(running, context, () => recipe.run(services), recipe.options)
  if (recipe.how !== "layer") return (recipe.run as Construct<AnyEffect>)(services)
  const memoMap = Context.getUnsafe(context, Layer.CurrentMemoMap)
  return buildLayer(build, task, recipe.run(services), memoMap, running.fiber.scope, recipe.read)
}

/** `withSpan` would also add a stack frame, and a failure gets a better one from `blame`. */
const traced = (task: Task, effect: () => AnyEffect): AnyEffect =>
  Effect.useSpan(
    nameOf(task),
    { attributes: { "binding.key": task.node.key.key, "binding.kind": task.recipe.kind } },
    (span) => Effect.provideService(Effect.suspend(effect), Tracer.ParentSpan, span),
  )

export const startTask = (
  build: Build,
  task: Task,
  services: ReadonlyArray<unknown>,
  borrowed: AnyEffect | undefined,
  listener: StartListener,
  serveCalls: ServeCalls,
): void => {
  const running = new Running(build, task)
  const construct = (context: Services): AnyEffect => {
    if (borrowed !== undefined) return borrowed
    if (task.child !== undefined) return serveCalls(running, task.child)
    return task.recipe.how === "worker" || Context.getOrUndefined(context, Tracer.ParentSpan) === undefined
      ? effectOf(running, services, context)
      : traced(task, () => effectOf(running, services, context))
  }
  let progress = "in time" as "in time" | "late" | "over"
  let stopTimer: Cancel | undefined
  let stopWatching: Cancel | undefined
  const end = (late: Reasons): void => {
    progress = "over"
    stopTimer?.()
    stopWatching?.()
    listener.ended(task, late)
  }
  const onExit = (exit: AnyExit): void => {
    running.expire = undefined
    if (progress === "over") return logLate(build, task, exit)
    if (running.missed !== undefined) suspectUnlisted(build, task, running.missed)
    if (progress === "late") return end(withoutInterrupts(reasonsOf(exit)))
    stopTimer?.()
    listener.settled(task, exit)
    end(noReasons)
  }
  build.running[task.index] = running
  const context = contextFor(running, services)
  if (task.entry.declaration.retry === undefined || borrowed !== undefined) {
    running.fiber.start(context, construct, onExit)
  } else {
    startWithRetry(running, context, construct, () => !listener.hasFailed, onExit)
  }
  if (progress === "over" || task.recipe.how === "worker") return

  const { acquireTimeout, releaseTimeout } = build.options
  stopWatching = watchSlow(build, task, "starting")
  const expire = (running.expire = (limit: Duration): void => {
    const error = tooSlow(task, "start", limit)
    running.expire = undefined
    progress = "late"
    stopTimer?.()
    if (running.lastError !== undefined) Object.assign(error, { cause: running.lastError })
    listener.settled(task, Exit.fail(error))
    if (progress === "late") running.fiber.interrupt()
    running.endWait?.()
    if (progress !== "late") return
    // Its clean-up may still use its dependencies, so it gets time of its own. Code that cannot stop gets none.
    if (running.fiber.isStopping) stopTimer = deadline(build, releaseTimeout ?? limit, () => end(noReasons))
    else end(noReasons)
  })
  if (acquireTimeout && borrowed === undefined)
    stopTimer = deadline(build, acquireTimeout, () => expire(acquireTimeout))
}
