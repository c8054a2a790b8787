/** What `sync` prints, and its exit code. */
import {
  count,
  type Obstacle,
  type Outcome,
  paragraphs,
  type Place,
  section,
  showObstacle,
  showPlace,
} from "../report.ts"

/** What happened to one call that takes a list. */
export interface Finding {
  /** Where it was when the command started. */
  readonly place: Place
  /** Its line after the edits. */
  line: number
  readonly verb: string
  readonly changes: Array<string>
  obstacles: ReadonlyArray<Obstacle>
  stale: ReadonlyArray<string>
  unlisted: ReadonlyArray<Obstacle>
}

export const summary = (cwd: string, findings: ReadonlyArray<Finding>, check: boolean): Outcome => {
  const where = ({ place, line }: Finding) =>
    showPlace(cwd, place) + (check || line === place.line ? "" : ` (now line ${line})`)
  const explained = (kind: "obstacles" | "unlisted") =>
    findings.flatMap((found) => found[kind].map((obstacle) => showObstacle(`${where(found)} ${found.verb}`, obstacle)))
  const changed = findings.filter(({ changes }) => changes.length > 0)
  const refused = findings.filter(({ obstacles }) => obstacles.length > 0)
  const stale = findings.filter((finding) => finding.stale.length > 0)
  const files = count(new Set(changed.map(({ place }) => place.file)).size, "file")
  const totals = [
    `Read ${count(findings.length, "list")}.`,
    changed.length === 0
      ? "Nothing to change."
      : `${check ? "Would change" : "Changed"} ${changed.length} in ${files}.`,
    ...(refused.length > 0
      ? [`Left ${refused.length} alone. A line "// effect-stage-ignore" above a call skips it.`]
      : []),
    ...(check && changed.length > 0 ? ["Run it without --check to write them."] : []),
  ]
  const stdout = paragraphs([
    ...section(
      check ? "Would change:" : "Changed:",
      changed.map((found) => `  ${showPlace(cwd, found.place)} ${found.verb}: ${found.changes.join("; ")}`),
    ),
    ...section(
      "Listed, but not required by the layer. It may be provided inside already. If not, --prune drops it:",
      stale.map((found) => `  ${where(found)} ${found.stale.join(", ")}`),
    ),
    ...section("Looks for a key that cannot be listed, and so will not find it:", explained("unlisted")),
    ...section("Left alone:", explained("obstacles")),
    totals.join(" "),
  ])
  return { code: refused.length > 0 || (check && changed.length > 0) ? 1 : 0, stdout, stderr: "" }
}
