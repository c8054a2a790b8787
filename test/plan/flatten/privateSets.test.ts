import { describe, expect, it } from "@effect/vitest"
import { make, many, Mode, Module, setOf } from "effect-stage"
import { bind, issuesOf, outputOf, Route, Server } from "../../support/services.ts"

const Routes = setOf(Route)
const whole = (name: string): any => make(Routes).fromValue(new Set([name]))
const element = (name: string): any => many(Route).addValue(name)
const server = bind(Server, "server", Routes)

const beside = (inner: any) => Module.make(element("outer"), inner.expose(Server))
const adding = (set = whole("whole")) => Module.make(server, set).overriddenBy(element("inner"))

describe("an element that overrides a private whole set", () => {
  it("is added to that set, and to no other", async () => {
    expect(await outputOf(beside(adding()))).toEqual({ Server: "server([whole, inner])", "Set<Route>": "[outer]" })
    expect(beside(adding()).bindings.filter(({ kind, role }) => kind === "value" && role === "member")).toMatchObject([
      { private: false },
      { private: true },
    ])
  })

  it("stays with the innermost such set, also from a private module of its own", async () => {
    const inner = Module.make(server, whole("near")).overriddenBy(Module.make(element("inner")).expose())
    const module = Module.make(whole("far")).overriddenBy(inner.expose(Server), element("middle"))
    expect(await outputOf(beside(module))).toEqual({ Server: "server([near, inner])", "Set<Route>": "[outer]" })
  })

  it("joins the set outside while the whole is not active", async () => {
    const module = beside(adding(whole("whole").tagged(Mode.Test)))
    expect(await outputOf(module, { activation: [Mode.Test] })).toMatchObject({ "Set<Route>": "[outer]" })
    expect(await outputOf(module, { activation: [Mode.Prod] })).toEqual({
      Server: "server([outer, inner])",
      "Set<Route>": "[outer, inner]",
    })
    expect(await issuesOf(module, { roots: [Routes] })).toEqual(["UnsetAxis Set<Route>"])
  })

  it("joins the set outside if the set is exposed", async () => {
    expect(await outputOf(adding().expose(Routes))).toEqual({ "Set<Route>": "[whole, inner]" })
  })

  it("is replaced by an override from outside, with the whole", async () => {
    expect(await outputOf(beside(adding()).overriddenBy(whole("fake")))).toMatchObject({ Server: "server([fake])" })
  })
})

it("an element that only stands beside a private whole set joins the set outside", async () => {
  expect(await outputOf(beside(Module.make(server, whole("whole"), element("inner"))))).toEqual({
    Server: "server([whole])",
    "Set<Route>": "[outer, inner]",
  })
})
