/** What the side panel says: of the whole plan, of a search, or of one box. */
import type { Box, Message } from "../src/graph/html/data.ts"
import { allBoxes, data, html, svg } from "./dom.ts"
import { shape, warningBadge } from "./draw.ts"
import { type Neighbour, neighboursOf } from "./neighbours.ts"
import { lastMove, plan } from "./switches.ts"
import { captionOf, distinctions } from "./text.ts"

const isWaiting = (box: number): boolean => plan.stateOf(box) === "waiting"

const say = (text: string): Node => html("p", {}, [text])

const section = (id: string, title: string, content: ReadonlyArray<Node>): Array<Node> =>
  content.length === 0 ? [] : [html("section", { id }, [html("h3", {}, [title]), ...content])]

const icon = (classes: string, shapes: ReadonlyArray<Node>): Node =>
  svg("svg", { class: "icon", viewBox: "-2 -2 30 20", "aria-hidden": "true" }, [svg("g", { class: classes }, shapes)])

const boxIcon = (role: Box["role"], look: string = ""): Node => icon(`box ${role} ${look}`, shape(role, 24, 15))

/** A button that selects a box. The note goes before the box's caption. */
const link = (box: number, note: string = ""): Node => {
  const { name, role } = data.boxes[box]
  const look = plan.isPruned(box) ? "pruned" : plan.stateOf(box)
  const lines = [note + captionOf(box), distinctions[box]].filter(Boolean).map((line) => html("small", {}, [line]))
  const text = html("span", {}, [html("b", {}, [name]), ...lines])
  return html("li", {}, [html("button", { "data-box": box, class: look }, [boxIcon(role, look), text])])
}

const list = (items: ReadonlyArray<Node>, tag: "ul" | "ol" = "ul"): Array<Node> =>
  items.length === 0 ? [] : [html(tag, { class: "links" }, items)]

const links = (boxes: Iterable<number>, tag?: "ol"): Array<Node> => {
  const items = Array.from(boxes, (box) => link(box))
  return list(items, tag)
}

const card = ({ boxes, key, kind, message }: Message): Node => {
  const words = [html("small", {}, [kind]), html("b", {}, [key])]
  const heading = boxes.length === 0 ? html("p", {}, words) : html("button", { "data-box": boxes[0] }, words)
  return html("div", { class: "message" }, [heading, html("pre", {}, [message])])
}

/** Where the legend has another word than the data. */
const legendWords: Record<string, string> = {
  element: "set element",
  "private frame": "private module",
  "subcontext frame": "built per call",
  need: "needs",
}

const legend = (): Array<Node> => {
  const entry = (picture: Node, text: string): Node => html("li", {}, [picture, legendWords[text] ?? text])
  const roles = [...new Set(data.boxes.map(({ role }) => role))]
  const frames = [...new Set(data.frames.map(({ kind }) => kind))]
  const kinds = [...new Set(data.arrows.map(({ kind }) => kind))]
  const entries = [
    ...roles.map((role) => entry(boxIcon(role), role)),
    ...(data.hasRoots ? [entry(boxIcon("binding", "root"), "root")] : []),
    entry(boxIcon("binding", "pruned"), "pruned"),
    entry(boxIcon("binding", "broken"), "broken"),
    ...(allBoxes.some(isWaiting) ? [entry(boxIcon("binding", "waiting"), "waits on an issue")] : []),
    ...(data.warnings.length > 0 ? [entry(icon("", [warningBadge(12, 8)]), "warning")] : []),
    ...frames.map((kind) =>
      entry(icon(`frame ${kind}`, [svg("rect", { width: 24, height: 15, rx: 4 })]), `${kind} frame`),
    ),
    ...kinds.map((kind) => entry(icon("", [svg("path", { class: `arrow live ${kind}`, d: "M-2 8H27" })]), kind)),
  ]
  return [html("ul", { class: "legend" }, entries)]
}

const keys = (): Array<Node> =>
  Object.entries({
    "/": "search",
    "← → ↑ ↓": "walk the graph",
    "Shift ← →": "pan",
    Enter: "select",
    Esc: "clear",
    "+ − 0": "zoom, fit",
  }).map(([key, action]) => html("p", { class: "key" }, [html("kbd", {}, [key]), action]))

/** Why a box is in the plan, or why it is not. */
const reason = (box: number): Array<Node> => {
  const { frame, name, role, tags } = data.boxes[box]
  const sameKey = allBoxes.filter((it) => {
    const other = data.boxes[it]
    return other.name === name && other.role !== "element" && other.role !== "mutator" && !plan.isPruned(it)
  })
  // A subcontext and its parent may both bind the key, so prefer a binding in the same frame.
  const sameFrame = sameKey.filter((it) => data.boxes[it].frame === frame)
  const rivals = sameFrame.length > 0 ? sameFrame : sameKey
  const instead = role === "mutator" || rivals.length === 0 ? [] : [say("In the plan for this key:"), ...links(rivals)]
  switch (plan.stateOf(box)) {
    case "inactive":
      return [
        say(`The activation rules it out${tags.length > 0 ? `: it is tagged ${tags.join(", ")}` : ""}.`),
        ...instead,
      ]
    case "waiting":
      return [say("Whether it is built depends on how an issue is mended."), ...links(plan.pathTo(box), "ol")]
    case "replaced":
      return [say("Another binding overrides it, or is more specific."), ...instead]
    case "unreached":
      if (role === "import") return [say("Nothing in the plan takes it from the surrounding context."), ...instead]
      return [say(data.boxes[box].kind === "weak" ? "No root needs both its set and its target." : "No root needs it.")]
  }
  if (plan.bootstrap.has(box)) return [say("It is part of the bootstrap, which is always built.")]
  if (!plan.roots.has(box)) return links(plan.pathTo(box), "ol")
  return [say(data.hasRoots ? "It is a root." : "It is a root, as is every public key when no roots are named.")]
}

/** The links that the plan has come first. Those that it lacks have lists of their own, whose titles say so. */
const neighbourSections = (box: number): Array<Node> => {
  const { changes, mutators, needs, users } = neighboursOf(plan, box)
  const row = ({ box, isAfterMutator, kind }: Neighbour): Node =>
    link(
      box,
      (kind === "need" || kind === "order" ? "" : `${kind} · `) + (isAfterMutator ? "through a mutator · " : ""),
    )
  const live = (all: ReadonlyArray<Neighbour>, isOrder: boolean = false): Array<Node> =>
    list(all.filter(({ isLive, kind }) => isLive && (kind === "order") === isOrder).map(row))
  const unused = (all: ReadonlyArray<Neighbour>): Array<Node> =>
    list(all.filter(({ isLive, kind }) => !isLive && kind !== "order").map(row))
  const isPruned = plan.isPruned(box)
  return [
    ...section("changes", "Changes", live(changes)),
    ...section("needs", "Needs", live(needs)),
    ...section("mutators", "Changed by", live(mutators)),
    ...section("users", "Needed by", live(users)),
    ...section("after", "Starts after", live(needs, true)),
    ...section("before", "Starts before", live(users, true)),
    ...section("unusedNeeds", isPruned ? "Would need" : "Pruned, so not used", unused([...changes, ...needs])),
    ...section("unusedMutators", "Would be changed by", unused(mutators)),
    ...section("unusedUsers", isPruned ? "Unused, but its key is listed by" : "Would be needed by", unused(users)),
  ]
}

export const details = (box: number): Array<Node> => {
  const { frame, name, position, role } = data.boxes[box]
  const concerns = ({ boxes }: Message): boolean => boxes.includes(box)
  const importIssues = plan.importIssues.filter(concerns).map(({ message }) => html("pre", {}, [message]))
  return [
    html("h2", {}, [name]),
    html("p", { class: "about" }, [captionOf(box)]),
    ...(frame === undefined ? [] : [html("p", { class: "about" }, [`in the ${data.frames[frame].title}`])]),
    ...(role === "import"
      ? [html("p", { class: "about" }, ["expected from the surrounding context"])]
      : [html("code", { id: "position" }, [position ?? "source position unknown"])]),
    ...section("issues", "Issues", plan.issues.filter(concerns).map(card)),
    ...section("warnings", "Warnings", data.warnings.filter(concerns).map(card)),
    ...section(
      "why",
      plan.isPruned(box) ? "Why it is pruned" : isWaiting(box) ? "Why it waits" : "Why it is here",
      reason(box),
    ),
    ...section("importIssues", "If the context lacks it", importIssues),
    ...neighbourSections(box),
  ]
}

export const overview = (): Array<Node> => {
  const isImport = (box: number): boolean => data.boxes[box].role === "import"
  const own = allBoxes.filter((box) => !isImport(box))
  const figure = (count: number, noun: string, look: string = ""): Node =>
    html("li", { class: look }, [html("b", {}, [String(count)]), ` ${noun}`])
  const { length } = plan.issues
  return [
    html("ul", { id: "figures" }, [
      figure(own.filter((box) => plan.stateOf(box) === "planned").length, "planned"),
      ...(own.some(isWaiting) ? [figure(own.filter(isWaiting).length, "waiting")] : []),
      figure(own.filter(plan.isPruned).length, "pruned"),
      figure(length, length === 1 ? "issue" : "issues", length > 0 ? "bad" : ""),
    ]),
    ...section("issues", "Issues", plan.issues.map(card)),
    ...section("warnings", "Warnings", data.warnings.map(card)),
    ...section("roots", "Roots", data.hasRoots ? links(plan.roots) : []),
    ...section("imports", "Imports", links(allBoxes.filter((box) => isImport(box) && !plan.isPruned(box)))),
    ...section("legend", "Legend", legend()),
    ...section("keys", "Keys", keys()),
  ]
}

export const results = (matches: ReadonlyArray<number>): Array<Node> =>
  matches.length === 0 ? [say("Nothing matches.")] : section("results", `${matches.length} found`, links(matches))

/** What the last switch brought into the plan and took out of it. Closed, it is one line. */
export const moved = (isOpen: boolean): Array<Node> => {
  if (lastMove === undefined) return []
  const [came, went] = [plan.boxesBeyond(lastMove.before), lastMove.before.boxesBeyond(plan)]
  const summary = html("summary", {}, [html("b", {}, [lastMove.title]), ` ${came.length} came, ${went.length} went`])
  const lists = [...section("came", "Came", links(came)), ...section("went", "Went", links(went))]
  return [html("details", { id: "moved", ...(isOpen && { open: "" }) }, [summary, ...lists])]
}
