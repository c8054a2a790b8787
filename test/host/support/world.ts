/** A small app to restart. Api needs Db and Cache, and Db needs the setting Url. A Db on a host in `down` cannot start. */
import { Config, ConfigProvider, Context, Effect, Layer } from "effect"
import { bootstrap, make, Module } from "effect-stage"
import { Host, type HostOptions } from "effect-stage/host"
import { journal, recordLogs } from "../../runtime/support/journal.ts"

export const key = (name: string): any => Context.Service(name)
export const [Url, Db, Cache, Api, Job, Other] = ["Url", "Db", "Cache", "Api", "Job", "Other"].map(key)

export const world = (options?: HostOptions) => {
  const { lines, ...rest } = journal()
  const { logs, logging } = recordLogs()
  const env: Record<string, string | undefined> = { URL: "one" }
  const down = new Set(["down"])
  const provider = ConfigProvider.make(([name]) =>
    Effect.sync(() => (env[name] === undefined ? undefined : ConfigProvider.makeValue(env[name]))),
  )
  const [settings, url, cache] = [ConfigProvider.layer(provider), Config.String("URL"), rest.resource("cache")]
  const connect = (url: string) => (down.has(url) ? Effect.fail("refused") : rest.resource(url))
  const api = (db: string) => rest.resource(`api on ${db}`)
  /** Each call declares it all anew, as a wiring file does that is evaluated again. */
  const wire = (...parts: Array<any>): any =>
    Module.make(
      Host.bind(options),
      bootstrap(settings),
      make(Url).fromConfig(url),
      make(Db).fromResource([Url], connect),
      make(Cache).fromResource(cache),
      make(Api).fromResource([Db, Cache], api),
      ...(parts as []),
    )
  /** Returns what has happened since the last call. */
  const since = () => lines.splice(0)
  const start = (module: any, forced: Array<any>, options?: object) =>
    Layer.build(module.toLayer({ roots: [Host], forced, ...options }) as Layer.Layer<Host, unknown>).pipe(
      Effect.provide(logging),
      Effect.map((services) => (since(), Context.get(services, Host))),
    )
  return { ...rest, connect, down, env, logging, logs, since, start, wire }
}

export const statesOf = (host: Host["Service"]) =>
  Effect.map(host.status, ({ steps }) => Object.fromEntries(steps.map((it) => [it.name, `${it.state} ${it.starts}`])))
