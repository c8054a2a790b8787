/** `check`: verifies each role under every activation, and prints the module's warnings. It builds nothing. */
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import type { VerifyIssue, WiringWarning } from "../model/issues.ts"
import { at, count, formatTag, numbered, oneLine, under } from "../plan/explain/index.ts"
import type { Entry } from "../plan/flatten/index.ts"
import { unused } from "../plan/verify/index.ts"
import { toAction } from "../runtime/index.ts"
import type { Application, Role } from "./application.ts"
import { refuse } from "./refusal.ts"
import { providedKeys, rootsOf } from "./roles.ts"

const identityOf = ({ _tag, key }: VerifyIssue): string => `${_tag} ${key}`

const section = (title: string, texts: ReadonlyArray<string>): string =>
  `${[title, ...numbered(texts, "  ")].join("\n\n")}\n`

const report = (title: string, issues: ReadonlyArray<VerifyIssue>): string => {
  if (issues.length === 0) return `${title}: ok`
  const texts = issues.map(({ activation, message }) =>
    activation.length === 0 ? message : `${message}\nSeen${under(activation)}.`,
  )
  return section(`${title}: ${count(issues.length, "problem")}`, texts)
}

const strictFlag = (): Flag.Flag<boolean> =>
  Flag.Boolean("strict").pipe(Flag.withDescription("Exit with 1 for a warning too"), Flag.withDefault(false))

const unusedFlag = (): Flag.Flag<boolean> =>
  Flag.Boolean("unused").pipe(
    Flag.withDescription("Also list the bindings that no role reaches under any activation, and exit with 1 for them"),
    Flag.withDefault(false),
  )

const suffixes = { binding: "", member: " (element)", mutator: " (mutator)", bootstrap: "" }

const describeUnused = (entry: Entry): string => {
  const { keys, role, source } = entry.declaration
  const name = keys.map(({ key }) => key).join(" + ") + (source.kind === "set" ? "" : suffixes[role])
  return oneLine([name, ...entry.choices.map((choice) => `[${formatTag(choice)}]`)].join(" ")) + at(entry)
}

/** Leaves out those that `onWarning` ignores, so that `--strict` can pass with a warning that is accepted. */
const warningsOf = ({ module, options: { onWarning } }: Application): Array<WiringWarning> =>
  module.warnings.filter(
    (it) =>
      (typeof onWarning === "function" ? toAction("onWarning", "the result", onWarning(it)) : onWarning) !== "ignore",
  )

export const check = (app: Application): Command.Command.Any =>
  Command.make(
    "check",
    { strict: strictFlag(), listsUnused: unusedFlag() },
    Effect.fnUntraced(function* ({ listsUnused, strict }) {
      const provided = yield* providedKeys
      const issuesOf = (roles: ReadonlyArray<Role>): ReadonlyArray<VerifyIssue> =>
        app.module.verify({ roots: rootsOf(roles), provided, exclude: app.exclude })

      const told = new Set<string>()
      for (const role of app.roles) {
        const issues = issuesOf([role])
        for (const issue of issues) told.add(identityOf(issue))
        yield* Console.log(report(role.name, issues))
      }
      // A weak element that one role brings into another's set can be at fault only when both run.
      const together = issuesOf(app.roles)
      const mixed = together.filter((issue) => !told.has(identityOf(issue)))
      if (mixed.length > 0) yield* Console.log(report("all roles together", mixed))
      const warnings = warningsOf(app)
      const texts = warnings.map(({ kind, message }) => `${kind}: ${message}`)
      if (texts.length > 0) yield* Console.log(section(count(texts.length, "warning"), texts))
      const spare = listsUnused ? unused(app.table, rootsOf(app.roles), app.exclude).map(describeUnused) : []
      const spareCount = count(spare.length, "unused binding")
      if (spare.length > 0) yield* Console.log([spareCount, ...spare].join("\n  "))
      // Two private keys with one name are one entry in `told`, and two issues in `together`.
      const total = Math.max(together.length, told.size + mixed.length)
      if (total > 0) yield* refuse(`The wiring of ${app.name} has ${count(total, "problem")}.`)
      if (strict && texts.length > 0) yield* refuse(`The wiring of ${app.name} has ${count(texts.length, "warning")}.`)
      if (spare.length > 0) yield* refuse(`The wiring of ${app.name} has ${spareCount}.`)
    }),
  ).pipe(Command.withDescription("Verify each role under every activation, without building anything"))
