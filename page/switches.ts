/** A group of radio buttons for each axis, and the plan that they pick. */
import { byId, data, html } from "./dom.ts"
import { PlanView } from "./plan.ts"

/** By switch, the index of its choice. */
export let chosen: ReadonlyArray<number> = data.switches.map(({ start }) => start)

export let plan: PlanView = new PlanView(data, chosen)

/** The switch that the reader moved last, in words, and the plan before that. */
export let lastMove: { readonly title: string; readonly before: PlanView } | undefined

const groups = data.switches.map(({ axis, choices }, at) => {
  const labels = choices.map((name) => {
    const input = html("input", { type: "radio", name: `axis${at}`, autocomplete: "off" })
    return html("label", {}, [input, html(name === null ? "i" : "span", {}, [name ?? "unset"])])
  })
  return html("fieldset", {}, [html("legend", {}, [axis]), html("div", {}, labels)])
})

const inputs = groups.map((group) => [...group.querySelectorAll("input")])

const isMoved = (at: number): boolean => chosen[at] !== data.switches[at].start

export const setSwitches = (choices: ReadonlyArray<number>): void => {
  chosen = choices
  plan = new PlanView(data, chosen)
  lastMove = undefined
  // The page holds no plan for an activation that is further from the start.
  const isAtLimit = [...chosen.keys()].filter(isMoved).length === data.maxMoved
  for (const [at, group] of groups.entries()) {
    inputs[at][chosen[at]].checked = true
    group.disabled = isAtLimit && !isMoved(at)
    group.classList.toggle("moved", isMoved(at))
  }
}

export const showSwitches = (onChange: () => void): void => {
  const move = (at: number, choice: number): void => {
    const { axis, choices } = data.switches[at]
    const made = { title: `${axis}: ${choices[chosen[at]] ?? "unset"} → ${choices[choice] ?? "unset"}`, before: plan }
    setSwitches(chosen.with(at, choice))
    lastMove = made
    onChange()
  }
  for (const [at, radios] of inputs.entries()) {
    for (const [choice, input] of radios.entries()) input.addEventListener("change", () => move(at, choice))
  }
  const note = `There are too many combinations to hold: ${data.maxMoved} of these can be moved at a time.`
  byId("switches").append(...(data.maxMoved < groups.length ? [html("p", { id: "limit" }, [note])] : []), ...groups)
}
