/** Checks the argument of the formats that draw a plan. The likely slip is a module, or the `Result` of its `plan`. */
import { mistake } from "../model/mistake.ts"
import type { Plan } from "../Plan.ts"

export const toPlan = (owner: string, plan: Plan): Plan => {
  if (Array.isArray(plan?.steps)) return plan
  const error = mistake(owner, "the argument", "a plan", plan)
  if (typeof plan === "object") error.message += " `Result.getOrThrow(module.plan(options))` gives one."
  throw error
}
