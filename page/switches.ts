/** A group of radio buttons for each axis, and the plan that they pick. */
import { byId, data, html } from "./dom.ts"
import { PlanView } from "./plan.ts"

/** By switch, the index of its choice. */
const chosen: Array<number> = data.switches.map(({ start }) => start)

export let plan: PlanView = new PlanView(data, chosen)

const isMoved = (at: number): boolean => chosen[at] !== data.switches[at].start

export const showSwitches = (onChange: () => void): void => {
  const move = (at: number, choice: number): void => {
    chosen[at] = choice
    plan = new PlanView(data, chosen)
    // The page holds no plan for an activation that is further from the start.
    const isAtLimit = [...chosen.keys()].filter(isMoved).length === data.maxMoved
    for (const [at, group] of groups.entries()) {
      group.disabled = isAtLimit && !isMoved(at)
      group.classList.toggle("moved", isMoved(at))
    }
    onChange()
  }
  const groups = data.switches.map(({ axis, choices, start }, at) => {
    const labels = choices.map((name, index) => {
      const input = html("input", { type: "radio", name: `axis${at}`, autocomplete: "off" })
      input.checked = index === start
      input.addEventListener("change", () => move(at, index))
      return html("label", {}, [input, html(name === null ? "i" : "span", {}, [name ?? "unset"])])
    })
    return html("fieldset", {}, [html("legend", {}, [axis]), html("div", {}, labels)])
  })
  const note = `There are too many combinations to hold: ${data.maxMoved} of these can be moved at a time.`
  byId("switches").append(...(data.maxMoved < groups.length ? [html("p", { id: "limit" }, [note])] : []), ...groups)
}
