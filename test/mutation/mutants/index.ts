import type { Mutant } from "../mutant.ts"
import { activation } from "./activation.ts"
import { building } from "./building.ts"
import { declaring } from "./declaring.ts"
import { failures } from "./failures.ts"
import { fixtures } from "./fixtures.ts"
import { http } from "./http.ts"
import { releasing } from "./releasing.ts"
import { surroundings } from "./surroundings.ts"
import { typing } from "./types.ts"
import { warnings } from "./warnings.ts"
import { wiring } from "./wiring.ts"

export const mutants: ReadonlyArray<Mutant> = [
  activation,
  wiring,
  declaring,
  warnings,
  building,
  releasing,
  failures,
  surroundings,
  typing,
  http,
  fixtures,
].flat()
