/** Puts problems into words. A message is written only when it is read, as a huge graph can have many. */
import { formatChoice, siblingsOf } from "../../model/axis.ts"
import { withoutFrames } from "../../model/errors.ts"
import { type Issue, WiringError } from "../../model/issues.ts"
import { isSetKey } from "../../model/keys.ts"
import type { Entry } from "../flatten/index.ts"
import { baseOf, chosenIn, type Edge, type Graph, isOrder, isSoft, type Node, type Problem } from "../resolve/index.ts"
import { hintsFor } from "./hints.ts"
import { repeatIn, sharesLine } from "./repeats.ts"
import { abridge, at, count, numbered, oneLine, placeOf, under } from "./words.ts"

const maxShown = 20

/** The edge of an `.after`, if nothing else makes `node` wait for `next`. */
const orderBetween = (graph: Graph, node: Node, next: Node | undefined): Edge | undefined => {
  const edges = graph.expansions[node.id].edges.filter((it) => it.to === next && !isSoft(it))
  return edges.every(isOrder) ? edges.at(0) : undefined
}

/** Whether `next` helps to make the same key as `node`, so that a path shows the two as one. */
const continues = (graph: Graph, node: Node, next: Node): boolean =>
  next.role === "member" ||
  (next.role === "recipe" && orderBetween(graph, node, next) === undefined) ||
  next.role === "install" ||
  node.role === "install" ||
  baseOf(graph.expansions[node.id]) === next

/** A path as text. A key with mutators has several nodes, but is shown once, with the position that lists the next key. */
const route = (graph: Graph, nodes: ReadonlyArray<Node>, limit: number): string => {
  const stops: Array<{ readonly key: string; entry: Entry | undefined }> = []
  for (const [index, node] of nodes.entries()) {
    const { entry } = graph.expansions[node.id]
    if (index > 0 && continues(graph, nodes[index - 1], node)) {
      const last = stops[stops.length - 1]
      // A key that comes from outside has no position, even if it has a mutator.
      last.entry = node.role === "import" ? undefined : (entry ?? last.entry)
    } else {
      stops.push({ key: node.key.key, entry })
    }
  }
  return abridge(stops, limit, ({ key, entry }) => key + at(entry)).join(" -> ")
}

/** The path from a root. It ends with a binding that requires the node, though another may list it as optional. */
const pathTo = (graph: Graph, node: Node): Array<Node> => {
  const path = [node]
  let trail = graph.requiredBy[node.id] === undefined ? graph.via : graph.requiredBy
  for (let from = trail[node.id]; from; from = trail[from.id]) {
    if (baseOf(graph.expansions[from.id]) !== path[path.length - 1]) trail = graph.via
    path.push(from)
  }
  return path.reverse()
}

/** Cuts the path where it first meets the loop, and turns the loop so that it starts there. */
const enter = (
  path: ReadonlyArray<Node>,
  loop: ReadonlyArray<Node> = [],
): Record<"path" | "loop", ReadonlyArray<Node>> => {
  const members = new Set(loop)
  const end = path.findIndex((node) => members.has(node))
  if (end < 0) return { path, loop }
  const start = loop.indexOf(path[end])
  return { path: path.slice(0, end + 1), loop: [...loop.slice(start, -1), ...loop.slice(0, start + 1)] }
}

const describe = (graph: Graph, problem: Problem): Array<string> => {
  const { _tag, node, entries } = problem
  const { path, loop } = enter(pathTo(graph, node), problem.loop)
  const { key } = path[path.length - 1].key
  const way = route(graph, path, 12)
  const from = way.includes(" -> ") ? [`  ${way}`] : []
  const sorted = [...new Set(entries)].sort((a, b) => a.order - b.order)
  const withColumns = _tag === "Conflict" && sharesLine(sorted)
  const places = abridge(sorted, 10, (entry) => placeOf(entry, withColumns)).map((place) => `  ${place}`)
  switch (_tag) {
    case "Missing": {
      const user = path.findLast((it) => graph.expansions[it.id].entry !== undefined)
      const entry = user && graph.expansions[user.id].entry
      // A subcontext's binding needs its root, which is looked up inside the subcontext.
      const namespace = entry?.first.child ?? entry?.namespace ?? node.namespace
      const hints = hintsFor(graph.resolver.table, graph.activation, node.key, namespace)
      const start = graph.forced.includes(path[0]) ? ", which is forced" : ", which is a root"
      return [`Nothing provides ${key}${from.length === 0 ? start : ""}.`, ...from, ...hints]
    }
    case "Conflict":
      if (isSetKey(node.key) && sorted.some((entry) => entry.declaration.role === "member")) {
        const mend = "Use overriddenBy to say which replaces or adds to which."
        return [`${key} is bound as a whole, and has elements too.`, ...from, ...places, mend]
      }
      if (sorted.every((entry) => entry.declaration === sorted[0].declaration)) {
        const mend = "Include it once, outside them."
        return [
          `One binding of ${key} is in several private modules, each with its own copy.`,
          ...from,
          places[0],
          mend,
        ]
      }
      return [
        sorted.length === 2
          ? `Two bindings provide ${key}, and neither is more specific.`
          : `${sorted.length} bindings provide ${key}, and none is the most specific.`,
        ...from,
        ...places,
        ...repeatIn(sorted),
        "Remove one, name one, or use overriddenBy.",
      ]
    case "UnsetAxis": {
      const isChosen = chosenIn(graph.activation)
      const unset = sorted.flatMap((entry) => entry.choices.filter((choice) => isChosen(choice) === undefined))
      const axes = [...new Map(unset.map((choice) => [choice.axis, choice])).values()]
      const options = abridge(axes, 6, (choice) => abridge(siblingsOf(choice), 8, formatChoice).join(" or "))
      return [
        `${key} depends on ${abridge(axes, 6, ({ axis }) => axis).join(" and ")}, which the activation does not set.`,
        ...from,
        ...places,
        `Add ${options.join(", and ")} to the activation.`,
      ]
    }
    case "Cycle": {
      const afters = loop.flatMap((it, index) => {
        const other = orderBetween(graph, it, loop[index + 1])?.listed
        return other === undefined
          ? []
          : () => `.after(${other.key}) from ${it.key.key}${at(graph.expansions[it.id].entry)}`
      })
      return [
        `${key} ${afters.length > 0 ? "must start after" : "depends on"} itself.`,
        ...from,
        `  The loop: ${route(graph, loop, 50)}`,
        afters.length > 0
          ? `Drop ${abridge(afters, 4, (show) => show()).join(", or ")}.`
          : loop.every((it) => it.key.key === key && it.role !== "mutator")
            ? `To wrap another binding of it, use modify(${key}). To use it later, list it with lazy.`
            : "Remove one of these dependencies, or list it with lazy.",
      ]
    }
    case "Todo":
      return [`${key} is still a todo.`, ...(from.length > 0 ? from : places), "Give it a source, or override it."]
  }
}

export const issueOf = (graph: Graph, problem: Problem): Issue => {
  let message: string | undefined
  return {
    _tag: problem._tag,
    key: problem.node.key.key,
    get message() {
      return (message ??= describe(graph, problem).map(oneLine).join("\n"))
    },
  }
}

export const wiringError = (graph: Graph, problems: ReadonlyArray<Problem>): WiringError => {
  const issues = problems.map((problem) => issueOf(graph, problem))
  const shown = numbered(issues.slice(0, maxShown).map(({ message }) => message))
  if (issues.length > maxShown) shown.push(`... and ${issues.length - maxShown} more, in \`issues\`.`)
  const message = [count(issues.length, "problem") + under(graph.activation), ...shown].join("\n\n")
  return withoutFrames(new WiringError({ issues, message }))
}
