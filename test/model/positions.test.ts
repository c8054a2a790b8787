import { afterEach, describe, expect, it, vi } from "@effect/vitest"
import { Layer } from "effect"
import { bootstrap, make, makeAll, many, Mode, modify, Module } from "effect-stage"
import { marked, withoutPositions } from "../support/marks.ts"
import { Cache, Client, Db, get, planOf, Route, Users, wiringErrorOf } from "../support/services.ts"

const positionsOf = (module: Module.Any) => module.bindings.map(({ position }) => marked(position))

describe("a source position", () => {
  const { prepareStackTrace, stackTraceLimit } = Error as any
  afterEach(() => void Object.assign(Error, { prepareStackTrace, stackTraceLimit }))

  it("is the file, relative to the working directory, and the line", () => {
    const [{ position }] = Module.make(make(Db).fromValue(1)).bindings
    expect(position).toMatch(/^test\/model\/positions\.test\.ts:\d+$/)
  })

  it("is where the declaration starts, whatever is done to it later", () => {
    const start = make(Db) // @db
    const module = Module.make(
      start.named("replica").fromValue(1).tagged(Mode.Test).confined(),
      makeAll([Users, Cache]).fromLayer(Layer.empty as any), // @all
      modify(Db).by(String), // @mutator
      bootstrap(Layer.empty), // @bootstrap
    )
    expect(positionsOf(module.tagged("label").expose())).toEqual(["@db", "@all", "@all", "@mutator", "@bootstrap"])
  })

  it("is its own for each element of a set", () => {
    const routes = many(Route) // @set
      .addValue(1) // @value
      .add([Db], String) // @function
      .weak(Client) // @weak
    expect(positionsOf(Module.make(routes))).toEqual(["@set", "@value", "@function", "@weak"])
  })

  it("is formatted only when it is shown", async () => {
    const format: any = vi.fn(prepareStackTrace)
    Error.prepareStackTrace = format
    const module = Module.make(make(Db).fromValue("db"))
    await get(module, Db)
    expect(format).not.toHaveBeenCalled()
    expect(planOf(module).render()).toContain("positions.test.ts:")
    expect(format).toHaveBeenCalledOnce()
  })

  it("leaves the stack trace limit as it was", () => {
    Error.stackTraceLimit = 37
    make(Db).fromValue(1)
    expect(Error.stackTraceLimit).toBe(37)
  })

  it.each([
    ["    at wire (/srv/app/db.ts:12:5)", "/srv/app/db.ts:12"],
    ["    at async wire (file:///srv/my%20app/db.ts?t=1:12:5)", "/srv/my app/db.ts:12"],
    ["    at /srv/app (old)/db.ts:12:5", "/srv/app (old)/db.ts:12"],
    ["    at wire (/srv/app (old)/db.ts:12:5)", "/srv/app (old)/db.ts:12"],
    ["    at wire (/srv/node_modules/@shop/db/index.js:12:5)", "/srv/node_modules/@shop/db/index.js:12"],
    ["    at wire (C:\\app\\db.ts:12:5)", "C:/app/db.ts:12"],
    ["    at file:///C:/app/db.ts:12:5", "C:/app/db.ts:12"],
    ["wire@http://localhost:5173/db.ts:12:5", "http://localhost:5173/db.ts:12"],
    ["    at Array.map (<anonymous>)", undefined],
  ])("is read from the frame %j", (frame, position) => {
    Error.prepareStackTrace = () => `Error\n${frame}`
    expect(Module.make(make(Db).fromValue(1)).bindings[0].position).toBe(position)
  })
})

describe("with a stack trace limit of 0", () => {
  const module = withoutPositions(() => Module.make(make(Users).from([Db], String)))

  it("there is no position", () => {
    expect(module.bindings[0].position).toBeUndefined()
    expect(planOf(module).steps[0].position).toBeUndefined()
  })

  it("plans and errors read well without", async () => {
    expect(planOf(module).render()).toMatch(/ Users <- Db {2}\[function\]$/)
    expect((await wiringErrorOf(module)).message).toMatch(/^ +Users -> Db$/m)
  })
})

it("a removed working directory leaves a position whole, and raises no error of its own", () => {
  const module = Module.make(make(Db).fromValue(1))
  const cwd = vi.spyOn(process, "cwd").mockImplementation(() => {
    throw Object.assign(new Error("no such file or directory, uv_cwd"), { code: "ENOENT" })
  })
  try {
    expect(module.bindings[0].position).toMatch(/.+\/test\/model\/positions\.test\.ts:\d+$/)
  } finally {
    cwd.mockRestore()
  }
})
