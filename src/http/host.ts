/** What the parts of `Http` know of `effect-stage/host`. They load none of its code. */
import * as Context from "effect/Context"
import type { Control } from "../host/control.ts"
import { controls, hostKey } from "../host/registry.ts"
import type { Key } from "../model/keys.ts"
import type { Running } from "../runtime/index.ts"

export const Host = Context.Service<unknown>(hostKey) as Key

/** The control of the app that a constructor runs in, if its plan has `Host`. No restart reaches into a subcontext's call. */
export const controlOf = ({ build }: Running): Control | undefined =>
  build.opener === undefined ? (controls.get(build.hooks) as Control | undefined) : undefined
