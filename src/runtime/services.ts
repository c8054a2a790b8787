/** Contexts as plain maps, and the keys that the runtime treats apart. */
import type * as Context from "effect/Context"
import * as References from "effect/References"
import * as Tracer from "effect/Tracer"
import { configProviderKey, type Key } from "../model/keys.ts"

export type Services = Context.Context<never>

/** A context as a plain map, by key string. */
export type ServiceMap = ReadonlyMap<string, unknown>

/** The value of an optional import that is not there, and of each task that needs such a value. */
export const absent: unique symbol = Symbol()

export const noServices: ServiceMap = new Map()

export const join = (under: ServiceMap, over: ServiceMap): ServiceMap =>
  over.size === 0 ? under : under.size === 0 ? over : new Map([...under, ...over])

export const holds = (services: ServiceMap | undefined, key: string, service: unknown): boolean =>
  services?.get(key) === service && (service !== undefined || services?.has(key) === true)

/** The current span and stack frame. Calls and workers must not get those of the start-up. */
export const traceKeys = [Tracer.ParentSpan, References.CurrentStackFrame] as ReadonlyArray<Key>

/** Each with its name in a warning. They go by their key strings, as the core must not load the modules that declare some. */
export const effectsReferences: ReadonlyMap<string, string> = new Map([
  ["effect/Tracer", "the tracer"],
  ["effect/Logger/CurrentLoggers", "the loggers"],
  ["effect/References/MinimumLogLevel", "the log level"],
  ["effect/References/CurrentLogLevel", "the level of Effect.log"],
  [configProviderKey, "the ConfigProvider"],
  ["effect/Clock", "the clock"],
  ["effect/Console", "the console"],
])

export const currentTaskKey = "effect-stage/CurrentTask"
