/** A plan as JSON, for other tools. Each field is named here, so the format changes only on purpose. */
import type { Choice } from "../model/axis.ts"
import type { Plan } from "../Plan.ts"
import { toPlan } from "./argument.ts"

const choiceOf = ({ axis, name }: Choice): Choice => ({ axis, name })

/**
 * A plan as JSON text: `{ version: 1, activation, roots, forced, imports, steps }`. What a step lacks is `null`.
 *
 * @example
 * toJson(Result.getOrThrow(app.plan({ activation: [Mode.Prod] })))
 */
export const toJson = (plan: Plan): string => {
  const { activation, roots, forced, imports } = toPlan("toJson", plan)
  const steps = plan.steps.map((step) => ({
    id: step.id,
    key: step.key,
    name: step.name,
    kind: step.kind,
    worker: step.worker === true,
    retries: step.retries === true,
    restarts: step.restarts === true,
    cached: step.cached === true,
    healthChecks: step.healthChecks ?? 0,
    phase: step.phase,
    dependencies: step.dependencies,
    links: step.links.map((link) => ({
      key: link.key,
      step: link.step ?? null,
      kind: link.kind,
      orderOnly: link.orderOnly === true,
    })),
    tags: step.tags.map((tag) => (typeof tag === "string" ? tag : choiceOf(tag))),
    root: step.root,
    forced: step.forced === true,
    private: step.private,
    within: step.within ?? null,
    position: step.position ?? null,
  }))
  return JSON.stringify({ version: 1, activation: activation.map(choiceOf), roots, forced, imports, steps }, null, 2)
}
