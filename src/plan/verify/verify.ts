/** The issues of every activation. For each possible issue, it picks an activation that has it and plans that one. */
import type { Choice } from "../../model/axis.ts"
import type { VerifyIssue } from "../../model/issues.ts"
import type { Key } from "../../model/keys.ts"
import { issueOf } from "../explain/index.ts"
import { axesOf, type Table } from "../flatten/index.ts"
import { GraphBuilder, missing, type Problem, Resolver, subjectOf } from "../resolve/index.ts"
import { Conditions } from "./conditions.ts"
import { possibleIssues } from "./possibleIssues.ts"

export const verify = (
  table: Table,
  roots: ReadonlyArray<Key> | undefined,
  provided: ReadonlyArray<Key>,
  exclude: ReadonlyArray<ReadonlyArray<Choice>>,
  forced: ReadonlyArray<Key> = [],
): Array<VerifyIssue> => {
  const is = new Conditions(axesOf(table))
  const allowed = is.none(exclude)
  const outside = new Set(provided.map(({ key }) => key))

  const issues: Array<VerifyIssue> = []
  const reported = new Map<unknown, ReadonlyArray<string>>()
  const isNew = ({ _tag, node }: Pick<Problem, "_tag" | "node">): boolean =>
    !reported.get(subjectOf(node))?.includes(_tag) && !(_tag === "Missing" && outside.has(node.key.key))
  for (const issue of possibleIssues(is, new Resolver(table), roots?.concat(forced))) {
    const when = isNew(issue) && is.and(issue.when, allowed)
    if (when === false) continue
    const activation = is.witness(when)
    const graph = new GraphBuilder(table, activation).graphOf(roots, 0, forced)
    for (const problem of [...graph.imports.map(missing), ...graph.problems].filter(isNew)) {
      const subject = subjectOf(problem.node)
      reported.set(subject, [...(reported.get(subject) ?? []), problem._tag])
      issues.push(Object.assign(issueOf(graph, problem), { activation }))
    }
  }
  return issues
}
