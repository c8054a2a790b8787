/** Makes warnings. Each finder in this folder reports through a `Warn`. */
import { withoutFrames } from "../../../model/errors.ts"
import { WiringWarning } from "../../../model/issues.ts"
import type { Entry } from "../../flatten/index.ts"
import { oneLine } from "../words.ts"

/** `entry` is the declaration to mark in a picture. `problem` and `cure` are the two lines of the message. */
export type Warn = (
  kind: WiringWarning["kind"],
  key: string,
  entry: Entry | undefined,
  problem: string,
  cure: string,
) => void

export const makeWarning = (kind: WiringWarning["kind"], key: string, problem: string, cure: string): WiringWarning =>
  withoutFrames(new WiringWarning({ kind, key, message: `${oneLine(problem)}\n${oneLine(cure)}` }))
