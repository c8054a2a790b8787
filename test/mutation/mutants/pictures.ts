/** The graph page and the text formats: they show the plan as it is, and names stay text. */
import { caughtBy } from "../mutant.ts"

const formats = caughtBy("graph/formats.test.ts")
const html = caughtBy("graph/html.test.ts")
const agrees = caughtBy("graph/agreement.property.test.ts")
const switches = caughtBy("graph/switches.test.ts")
const waits = caughtBy("graph/waiting.test.ts")
const near = caughtBy("page/neighbours.test.ts")
const linked = caughtBy("page/address.test.ts")
const alike = caughtBy("page/namesakes.test.ts")
const plan = "graph/html/plan.ts"
const waiting = "graph/html/waiting.ts"
const toHtml = "graph/html/toHtml.ts"
const neighbours = "../page/neighbours.ts"
const address = "../page/address.ts"

export const pictures = [
  formats("a quote ends a label of DOT", "graph/dot.ts", '.replace(/["\\\\]/g, "\\\\$&")', ""),
  formats("a name is Mermaid's markup", "graph/mermaid.ts", ".map(encode)", ""),
  formats("a diagram has control characters", "graph/diagram.ts", "String.fromCharCode(0x2400 + code)", "found"),
  formats("a diagram marks no root", "graph/diagram.ts", "root: step.root", "root: false"),
  formats("JSON leaves out what is absent", "graph/json.ts", "step.within ?? null", "step.within"),
  html("a key ends the page's data", toHtml, '.replaceAll("<", "\\\\u003c")', ""),
  html("a title is markup", toHtml, "? heading :", "? title :"),
  html("an overridden binding is called unreached", plan, '? "replaced" :', '? "unreached" :'),
  html("collect counts as a need", plan, '=== "collect") return "weak"', '=== "collect") return "need"'),
  html("an import that is not provided is no issue", plan, "...(provided === undefined ? [] : unmet),", ""),
  agrees("a switch does not change the plan", toHtml, "moved.get(at) ?? start", "start"),
  agrees("an issue marks no box", plan, 'states.set(box, "broken")', "void box"),
  switches(
    "a page is planned without limit",
    "graph/html/switches.ts",
    "all.length + next.length > limit",
    "moved > 4",
  ),
  waits("what a conflicting binding needs is pruned", plan, 'addNode(node, "waiting")', "void node"),
  waits("a binding whose rival is undecided is replaced", waiting, ", ...standing(slot, isChosen)]", "]"),
  waits("an undecided private binding never falls back", waiting, "&& !isAlwaysBound(slot)", "&& false"),
  waits("an undecided weak element needs its target", waiting, '["weak", "set"]', '["set"]'),
  near("a mutator hides the users", neighbours, "passed.set(from, isLive)", ""),
  near("a pruned binding has live users", neighbours, "isPassed && plan.isLive(id)", "plan.isLive(id)"),
  near("a mutator changes all that it lists", plan, '&& edge.kind === "base") ||', ") ||"),
  linked("a link selects the first box of a name", address, 'Number(fields.get("nth") ?? 1) - 1', "0"),
  linked("a link moves more switches than have plans", address, "|| ++moved > data.maxMoved", ""),
  alike("private keys are not told apart by module", "../page/namesakes.ts", "(box) => inFrame(boxes[box].frame),", ""),
]
