/** What `effect-stage/http` costs against hand-wired layers: `npm run build && npx node bench/http.ts [requests|types]`. */
import { programs } from "./http/programs.ts"
import { measureRequests } from "./http/requests.ts"
import { measurePrograms } from "./types.ts"

const rounded = (rows: ReadonlyArray<object>) =>
  rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, it]) => [name, typeof it === "number" ? +it.toFixed(3) : it])),
  )

const [only] = process.argv.slice(2)

if (only !== "types") {
  console.log("Microseconds for one request with three services, on loopback (median)")
  console.table(rounded(await measureRequests()))
}
if (only !== "requests") {
  console.log("An API of 30 groups")
  console.table(rounded(await measurePrograms(programs(30))))
}
