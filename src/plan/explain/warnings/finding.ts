/** What each search for warnings is given to report with. */
import type { WiringWarning } from "../../../model/issues.ts"
import type { Entry } from "../../flatten/index.ts"

/** `entry` is the declaration to mark in a picture. `problem` and `cure` are the two lines of the message. */
export type Warn = (
  kind: WiringWarning["kind"],
  key: string,
  entry: Entry | undefined,
  problem: string,
  cure: string,
) => void
