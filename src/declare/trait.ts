/** `fromTrait`: an object whose fields are services. */
import { isObject } from "effect/Predicate"
import { call, type Recipe } from "../model/declaration.ts"
import { mistake, toFunction } from "../model/mistake.ts"
import { asDependency } from "./dependency.ts"

export const traitSource = (owner: string, fields: unknown, methods: unknown): Recipe => {
  if (!isObject(fields)) throw mistake(owner, "the first argument", "a record of keys", fields)
  const names = Object.keys(fields)
  const dependencies = names.map((name) => {
    const entry = asDependency(fields[name])
    if (entry === undefined) throw mistake(owner, `field ${name}`, "a Context key", fields[name])
    return entry
  })
  const define = methods === undefined ? undefined : toFunction(owner, "the second argument", methods)
  return call(
    "trait",
    dependencies,
    (services) => {
      const self = Object.fromEntries(names.map((name, index) => [name, services[index]] as const))
      // Copying descriptors keeps a getter from being run here.
      return Object.defineProperties(self, Object.getOwnPropertyDescriptors(define?.(self) ?? {}))
    },
    [define, ...names],
  )
}
