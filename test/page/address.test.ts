import { expect, it } from "@effect/vitest"
import { Axis } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { fromFragment, toFragment } from "../../page/address.ts"
import { dataOf } from "../graph/pageData.ts"
import { awkwardNames, bind, moduleOf, office, withAxes } from "../graph/samples.ts"

const data = dataOf(toHtml(office))
const start = { chosen: [0, 0], selected: undefined, search: "", showsPruned: true, isolates: false }

it("the view in which a page opens has no fragment", () => {
  expect([fromFragment(data, ""), toFragment(data, start)]).toEqual([start, ""])
})

it("a fragment has names, and counts only among boxes of one name", () => {
  const selected = data.boxes.findIndex(({ name, tags }) => name === "Store" && tags.includes("Repo.Dummy"))
  const view = { chosen: [1, 0], selected, search: "a b", showsPruned: false, isolates: true }
  const fragment = "axis.Repo=Dummy&select=Store&nth=3&search=a+b&pruned=hide&isolate=on"
  expect([toFragment(data, view), fromFragment(data, fragment)]).toEqual([fragment, view])
})

it.each([...awkwardNames, "", "half \ud83d", "a=b&select=c#d"])("the name %j survives an address", (name) => {
  const axis = Axis.make(name, ["first", name])
  const data = dataOf(toHtml(moduleOf([bind("Other"), bind(name).tagged(axis[name])])))
  const view = { ...start, chosen: [1], selected: 1 }
  const { hash } = new URL(`file:///page.html#${toFragment(data, view)}`)
  expect(fromFragment(data, hash.slice(1))).toEqual(view)
})

it.each(["axis.Repo=Gone&axis.Gone=Prod", "select=Gone", "select=Store&nth=9", "select=Store&nth=x", "%E0%&&="])(
  "what the page does not have is ignored: %s",
  (fragment) => expect(fromFragment(data, fragment)).toEqual(start),
)

it("moves no more switches than the page has plans for", () => {
  const { chosen } = fromFragment(dataOf(toHtml(withAxes(30))), "axis.Axis1=Off&axis.Axis2=Off&axis.Axis3=Off")
  expect(chosen.slice(0, 5)).toEqual([0, 1, 1, 0, 0])
})
