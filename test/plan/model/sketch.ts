/** A module as plain data, which both the library and the model can read. */
import { Context, Effect, Layer, Option } from "effect"
import {
  type Axis,
  bootstrap,
  type Choice,
  lazy,
  make,
  makeAll,
  many,
  modify,
  Module,
  optional,
  setOf,
  within,
} from "effect-stage"
import { key } from "../../support/services.ts"

export interface Need {
  readonly key: string
  /** `after` is `addDependency`, and `order` is `.after`. */
  readonly mode: "need" | "optional" | "lazy" | "after" | "order"
}

/** `first` is `bootstrap([Keys])`. */
type Modelled =
  | "binding"
  | "worker"
  | "first"
  | "alias"
  | "todo"
  | "subcontext"
  | "mutator"
  | "set"
  | "element"
  | "ref"
  | "weak"

/** The model does not know these, nor `reference`. They serve where the library is compared with itself. */
type Unmodelled = "bootstrap" | "checked" | "modified" | "makeAll" | "collect"

export interface Declaration {
  readonly is: Modelled | Unmodelled
  /** Unique, and the start of the text that its constructor gives. */
  readonly name: string
  readonly key: string
  /** For a subcontext, its root. */
  readonly needs: ReadonlyArray<Need>
  readonly tags: ReadonlyArray<Choice>
  readonly confined?: boolean
  readonly child?: Sketch
  /** For a subcontext that `within` has changed: the declaration as it was written, and its overrides in order. */
  readonly written?: Declaration
  readonly overrides?: ReadonlyArray<Sketch>
}

export type Sketch =
  | Declaration
  | { readonly is: "group"; readonly parts: ReadonlyArray<Sketch> }
  | { readonly is: "tagged"; readonly module: Sketch; readonly choice: Choice }
  | { readonly is: "untagged"; readonly module: Sketch; readonly axis: Axis }
  | { readonly is: "overriddenBy"; readonly module: Sketch; readonly override: Sketch }
  | { readonly is: "without"; readonly module: Sketch; readonly removed: string | Sketch }
  | { readonly is: "expose"; readonly module: Sketch; readonly keys: ReadonlyArray<string> }
  /** `module.overriddenBy(within(key, override))`, where a module around the `within` may have the tag `choice`. */
  | {
      readonly is: "within"
      readonly module: Sketch
      readonly key: string
      readonly override: Sketch
      readonly choice: Choice | undefined
    }

/** The one local of every subcontext. */
export const local = "Local"

export const reference = Context.Reference("Reference", { defaultValue: () => "default" })

export const memo = <K, V>(f: (key: K) => V, known = new Map<K, V>()) => {
  return (key: K): V => (known.has(key) ? known : known.set(key, f(key))).get(key)!
}

export const isSet = (name: string) => name.startsWith("Set<")

const elementKey = (name: string) => key(name.slice("Set<".length, -1))

export const toKey = (name: string): any =>
  name === reference.key ? reference : isSet(name) ? setOf(elementKey(name)) : key(name)

export const text = (service: unknown): string => {
  if (typeof service === "string") return service
  if (service instanceof Set) return `[${[...service].map(text).join(" ")}]`
  if (Option.isOption(service)) return Option.match(service, { onNone: () => "none", onSome: (it) => `?${text(it)}` })
  return "_"
}

export const isMember = ({ is }: Pick<Declaration, "is">) => ["set", "element", "ref", "weak"].includes(is)

/** What every constructor gives: its name and all its inputs, so that equal texts mean equal wiring. */
export const construct = (it: Declaration, services: ReadonlyArray<unknown>, log: Array<string>) => {
  const term = `${it.name}(${services.map(text).join(" ")})`
  log.push(term)
  return isSet(it.key) && !isMember(it) ? new Set([term]) : term
}

const declare = (it: Declaration, child: any, log: Array<string>): any => {
  const f = (...services: Array<any>): any => construct(it, services, log)
  const wrap = { need: (entry: any) => entry, optional, lazy }
  const list = it.needs.flatMap((need): any =>
    need.mode === "after" || need.mode === "order" ? [] : [wrap[need.mode](toKey(need.key))],
  )
  const [target, other] = [toKey(it.key), list[0]]
  const forms: Record<Declaration["is"], () => any> = {
    binding: () => make(target).from(list, f),
    worker: () => make(target).fromWorker(list, (...services) => (f(...services), Effect.never)),
    first: () => bootstrap(list),
    alias: () => make(target).using(other),
    todo: () => make(target).todo(),
    subcontext: () => make(target).fromSubcontext({ module: child, locals: [key(local)], root: other }),
    mutator: () => modify(target).by(list, f),
    set: () => many(elementKey(it.key)),
    element: () => forms.set().add(list, f),
    ref: () => forms.set().ref(other),
    weak: () => forms.set().weak(other),
    bootstrap: () => bootstrap(list, Layer.effectDiscard(Effect.sync(f)) as any),
    checked: () => make(target).from(f).integrationCheck(list, Effect.sync(f)),
    modified: () => make(target).from(f).modifyBy(list, f),
    makeAll: () =>
      makeAll([target, key("E")]).fromLayer(
        list,
        () => Layer.merge(Layer.sync(target, f), Layer.sync(key("E"), f)) as any,
      ),
    collect: () => forms.set().collect((service: unknown) => typeof service === "string"),
  }
  return forms[it.is]()
}

/** The real module. Each constructor that runs writes to `log`. Calls with one `parts` share what they convert. */
export const toModule = (sketch: Sketch, log: Array<string>, parts?: Map<Sketch, any>): Module.Any => {
  const once = memo((it: Sketch): any => convert(it), parts)
  const module = (it: Sketch): any => ("name" in it ? Module.make(once(it)) : once(it))
  const convert = (it: Sketch): any => {
    if (it.is === "group") return Module.fromIterable(it.parts.map(once))
    if (it.is === "tagged") return module(it.module).tagged(it.choice)
    if (it.is === "untagged") return module(it.module).untagged(it.axis)
    if (it.is === "overriddenBy") return module(it.module).overriddenBy(once(it.override))
    if (it.is === "within") {
      const part: any = within(toKey(it.key), once(it.override))
      return module(it.module).overriddenBy(it.choice ? Module.make(part).tagged(it.choice) : part)
    }
    if (it.is === "expose") return module(it.module).expose(...it.keys.map(toKey))
    if (it.is === "without") {
      return module(it.module).without(typeof it.removed === "string" ? toKey(it.removed) : module(it.removed))
    }
    let part = declare(it, it.child && module(it.child), log).tagged(...it.tags)
    for (const need of it.needs) if (need.mode === "after") part = part.addDependency(toKey(need.key))
    for (const need of it.needs) if (need.mode === "order") part = part.after(toKey(need.key))
    return it.confined ? part.confined() : part
  }
  return module(sketch)
}

export const printChoices = (choices: ReadonlyArray<Choice>) => choices.map((it) => `${it.axis}.${it.name}`).join(", ")

/** The sketch as text, for the report of a failing case. */
export const print = (it: Sketch, indent = ""): string => {
  const inner = (part: Sketch) => print(part, indent)
  switch (it.is) {
    case "group":
      return `{\n${it.parts.map((part) => `${indent}  ${print(part, `${indent}  `)}\n`).join("")}${indent}}`
    case "tagged":
      return `${inner(it.module)}.tagged(${printChoices([it.choice])})`
    case "untagged":
      return `${inner(it.module)}.untagged(${Object.values(it.axis)[0].axis})`
    case "overriddenBy":
      return `${inner(it.module)}.overriddenBy(${inner(it.override)})`
    case "within":
      return `${inner(it.module)}.overriddenBy(within(${it.key}, ${inner(it.override)})${it.choice ? ` under ${printChoices([it.choice])}` : ""})`
    case "without":
      return `${inner(it.module)}.without(${typeof it.removed === "string" ? it.removed : inner(it.removed)})`
    case "expose":
      return `${inner(it.module)}.expose(${it.keys.join(", ")})`
    default: {
      const needs = it.needs.map((need) => (need.mode === "need" ? need.key : `${need.mode} ${need.key}`)).join(", ")
      const notes = [printChoices(it.tags), it.confined && "confined", it.child && inner(it.child)].filter(Boolean)
      return `<${[`${it.name}: ${it.is} ${it.key} [${needs}]`, ...notes].join(" ")}>`
    }
  }
}
