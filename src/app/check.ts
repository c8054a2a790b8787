/** `check`: verifies each role under every activation, and builds nothing. */
import * as Command from "effect/cli/Command"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import type { VerifyIssue } from "../model/issues.ts"
import { count, numbered, under } from "../plan/explain/index.ts"
import type { Application, Role } from "./application.ts"
import { refuse } from "./refusal.ts"
import { providedKeys, rootsOf } from "./roles.ts"

const identityOf = ({ _tag, key }: VerifyIssue): string => `${_tag} ${key}`

const report = (title: string, issues: ReadonlyArray<VerifyIssue>): string => {
  if (issues.length === 0) return `${title}: ok`
  const texts = issues.map(({ activation, message }) =>
    activation.length === 0 ? message : `${message}\nSeen${under(activation)}.`,
  )
  return `${[`${title}: ${count(issues.length, "problem")}`, ...numbered(texts, "  ")].join("\n\n")}\n`
}

export const check = (app: Application): Command.Command.Any =>
  Command.make(
    "check",
    {},
    Effect.fnUntraced(function* () {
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
      // Private keys can share a name, which only `verify` sees through.
      const total = Math.max(together.length, told.size + mixed.length)
      if (total > 0) yield* refuse(`The wiring of ${app.name} has ${count(total, "problem")}.`)
    }),
  ).pipe(Command.withDescription("Verify each role under every activation, without building anything"))
