/** What `effect-stage/http` costs against hand-wired layers. */
import { programs } from "./http/programs.ts"
import { measureRequests } from "./http/requests.ts"
import { measurePrograms } from "./types.ts"

const rounded = (rows: ReadonlyArray<object>) =>
  rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, it]) => [name, typeof it === "number" ? +it.toFixed(3) : it])),
  )

console.log("Microseconds of CPU time for one request with three services, on loopback (median)")
console.table(rounded(await measureRequests()))
console.log("An API of 30 groups")
console.table(rounded(await measurePrograms(programs(30))))
