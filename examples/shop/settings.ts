/** Settings that change while the shop runs: a file for each in a folder of secrets, read again on SIGHUP. */
import { Config, ConfigProvider, Context, Effect, FileSystem, Path, Queue } from "effect"
import { bootstrap, make, Mode, Module } from "effect-stage"
import { Host } from "effect-stage/host"

class SecretsFolder extends Context.Service<SecretsFolder, string>()("shop/SecretsFolder") {}

export class Reload extends Context.Service<Reload, void>()("shop/Reload") {}

/** A file such as `secrets/SHOP_DISCOUNT` wins over the variable of that name. */
const secrets = Module.make(
  make(SecretsFolder).fromConfig(Config.NonEmptyString("SHOP_SECRETS").pipe(Config.withDefault("secrets"))),
  bootstrap([SecretsFolder, FileSystem.FileSystem, Path.Path], (rootPath) =>
    ConfigProvider.layerAdd(ConfigProvider.fromDir({ rootPath }), { asPrimary: true }),
  ),
)

const reloadOnHangUp = Effect.gen(function* () {
  const host = yield* Host
  const signals = yield* Queue.sliding<void>(1)
  const onSignal = () => void Queue.offerUnsafe(signals, undefined)
  process.on("SIGHUP", onSignal)
  yield* Effect.addFinalizer(() => Effect.sync(() => process.off("SIGHUP", onSignal)))
  // The host logs why a reload has failed, and goes on with the old settings.
  return yield* Queue.take(signals).pipe(Effect.andThen(Effect.ignore(host.reload)), Effect.forever)
})

export const settings = Module.make(secrets.tagged(Mode.Prod), make(Reload).fromWorker([Host], reloadOnHangUp))
