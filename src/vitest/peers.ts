/**
 * Says what this entry point needs when a package is absent or too old. package.json admits any version of the two,
 * because a narrower range would keep a project with an older vitest from installing even the core.
 */
import type * as EffectVitest from "@effect/vitest"

/** The lowest major version of each package. */
const needed = { vitest: 5, "@effect/vitest": 4 }

/** `undefined` if the package is absent, or if the runtime cannot tell. */
const versionOf = (name: string): Promise<string | undefined> =>
  import(/* @vite-ignore */ `${name}/package.json`, { with: { type: "json" } }).then(
    (manifest: { readonly default: { readonly version: string } }) => manifest.default.version,
    () => undefined,
  )

const refusal = (faults: ReadonlyArray<string>, options?: ErrorOptions): Error =>
  new Error(
    `effect-stage/vitest needs vitest ${needed.vitest} and @effect/vitest ${needed["@effect/vitest"]}, but ` +
      `${faults.join(", and ")}. Install both, with a version of @effect/vitest that is no newer than your effect. ` +
      "The other entry points need neither.",
    options,
  )

const load = async (): Promise<typeof EffectVitest> => {
  const absent: Array<string> = []
  const old: Array<string> = []
  for (const [name, major] of Object.entries(needed)) {
    const version = await versionOf(name)
    if (version === undefined) absent.push(`${name} is not installed`)
    else if (Number.parseInt(version) < major) old.push(`${name} is at ${version}`)
  }
  if (old.length > 0) throw refusal([...old, ...absent])
  // A bundler can hide a package's manifest and still supply its code, so only a failed import shows that it is absent.
  return import("@effect/vitest").catch((cause: unknown) =>
    Promise.reject(absent.length > 0 ? refusal(absent, { cause }) : cause),
  )
}

let loading: Promise<typeof EffectVitest> | undefined

/**
 * Checks both packages, and imports `@effect/vitest`. A static import of it would fail before any code could say what
 * to install, and `--detectAsyncLeaks` reports every top-level `await` as a leak. So each suite awaits this.
 */
export const loadPeers = (): Promise<typeof EffectVitest> => (loading ??= load())
