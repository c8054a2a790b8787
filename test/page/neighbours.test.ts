import { expect, it } from "@effect/vitest"
import { lazy, make, Mode, modify } from "effect-stage"
import { toHtml } from "effect-stage/graph"
import { type Neighbour, neighboursOf } from "../../page/neighbours.ts"
import { dataOf, viewAt } from "../graph/pageData.ts"
import { bind, key, moduleOf } from "../graph/samples.ts"

const Db = key("Db")

const data = dataOf(
  toHtml(
    moduleOf([
      bind("Db").tagged(Mode.Prod, "real"),
      bind("Db").tagged(Mode.Test, "fake"),
      modify(Db)
        .by([key("Log")], String)
        .tagged("logged"),
      modify(Db).by(String).tagged(Mode.Test, "slowed"),
      bind("Users", "Db"),
      make(key("Audit")).from([lazy(Db)], String),
      bind("Log"),
    ]),
  ),
)

/** A binding or mutator of `Db` goes by its label. */
const names = data.boxes.map(({ name, tags }) => tags.at(-1) ?? name)

const around = (name: string, choice: string) => {
  const show = ({ box, isAfterMutator, isLive, kind }: Neighbour) =>
    `${isLive ? "" : "not "}${kind === "need" ? "" : `${kind} `}${names[box]}${isAfterMutator ? " (changed)" : ""}`
  const lists = Object.entries(neighboursOf(viewAt(data, { Mode: choice }), names.indexOf(name)))
  return Object.fromEntries(lists.flatMap(([title, list]) => (list.length === 0 ? [] : [[title, list.map(show)]])))
}

it("a service has its mutators in order, and the users behind them", () => {
  expect(around("fake", "Test")).toEqual({
    mutators: ["logged", "slowed"],
    users: ["Users (changed)", "lazy Audit (changed)"],
  })
})

it("a mutator that is not in the plan hides no user", () => {
  expect(around("real", "Prod")).toEqual({
    mutators: ["logged", "not slowed"],
    users: ["Users (changed)", "lazy Audit (changed)"],
  })
})

it("nothing uses a pruned binding", () => {
  expect(around("fake", "Prod")).toEqual({
    mutators: ["not logged", "not slowed"],
    users: ["not Users (changed)", "not lazy Audit (changed)"],
  })
})

it("what a mutator changes is apart from what it lists", () => {
  expect(around("logged", "Prod")).toMatchObject({ changes: ["real", "not fake"], needs: ["Log"] })
  expect(around("Log", "Prod")).toEqual({ users: ["logged"] })
})
