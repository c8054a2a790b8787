/** Finds where the module can behave in another way than the tower did. */
import type { Host } from "../../compiler/host.ts"
import { requestNeeds } from "../../compiler/services.ts"
import { listed, Obstacle } from "../../report.ts"
import { foundByCalls, servicesBehind } from "../plan/calls.ts"
import { has } from "../plan/order.ts"
import type { Adoption, Plan, Reading } from "../plan/plan.ts"
import type { Remark, Unit } from "../plan/units.ts"
import { makerOrigin } from "../read/leaf.ts"
import { isLeaf, parentsIn } from "../read/tower.ts"
import { describe } from "../read/words.ts"

const remark = ({ part }: Unit, reason: string, cure: string): Remark => ({
  part,
  obstacle: new Obstacle(reason, cure),
})

/** The services that a method found in its caller's context, and that no list can give it. */
const lostLookUps = (host: Host, { wiring, bootstraps }: Plan): Array<Remark> =>
  foundByCalls(host, wiring)
    .filter(({ provider }) => !bootstraps.includes(provider))
    .map(({ reader, caller, type }) =>
      remark(
        reader,
        `It looks for ${host.show(type)} when it is called. By hand, a call from ${describe(host, caller.part)} found it, and now finds none.`,
        `Bind that ${host.show(type)} by its key, and add optional(${host.show(type)}) to the caller's list.`,
      ),
    )

/** Who sees a bootstrap's reference, though they did not see it by hand. */
const newViewers = (host: Host, { wiring, bootstraps }: Plan, keepsOrder: boolean): Array<Remark> =>
  bootstraps.flatMap((unit) => {
    const earlier = wiring.units.filter(
      (other) => !keepsOrder && has(unit.before, other) && !other.isValue && other.sets.size === 0,
    )
    const needed = servicesBehind(unit)
    const viewers = [
      ...(wiring.program.visible().includes(unit) ? [] : ["the program"]),
      ...earlier.filter((other) => !needed.includes(other)).map(({ part }) => describe(host, part)),
    ]
    const reason = `It is a bootstrap now, so the reference that it sets also reaches ${listed(viewers)}.`
    return viewers.length === 0
      ? []
      : [remark(unit, reason, "If it must not, provide it to the bindings that read it.")]
  })

/** `Layer.tap` and `Layer.flatMap` are not memoized, but a binding is built once. */
const repeatedTaps = (host: Host, { tower, wiring }: Plan): Array<Remark> => {
  const parents = parentsIn(tower.parts)
  const reason = "By hand, the function of its Layer.tap or flatMap ran for each use. Now it runs once."
  return wiring.units
    .filter(({ part }) => isLeaf(part) && /^effect\/layer#(tap|flatMap)$/.test(makerOrigin(host, part)))
    .filter(({ part }) => (parents.get(part)?.length ?? 0) > 1)
    .map((unit) => remark(unit, reason, "Check that once is enough."))
}

/** The keys that a layer looked for in vain, and that the module binds for others. */
const unlistedLookUps = (host: Host, { wholes }: Reading, { wiring, links }: Plan): Array<Remark> =>
  wiring.units.flatMap((unit) =>
    unit.inputs
      .filter(({ type, provider, isOptional }) => isOptional && provider === undefined && links.owners.has(type))
      .map(({ type }) =>
        remark(
          unit,
          `It looks for ${host.show(type)}, and by hand ${wholes.get(unit.part.span) ? "was given none from outside" : "found none"}. So its list leaves that out${unit.role === "service" ? ", and the build warns of it" : ""}.`,
          `If it should find it, run effect-stage sync. If not, write "// effect-stage-ignore" above its binding.`,
        ),
      ),
  )

/** The routes whose requests need `any`. */
const vagueRoutes = (host: Host, { reach }: Reading, { wiring }: Plan): Array<Remark> =>
  wiring.units
    .filter(({ role }) => role === "route")
    .filter(({ part }) =>
      reach.layerOf(part)!.needs.some((need) => requestNeeds(host, need)?.some((type) => host.isUnknown(type))),
    )
    .map((unit) =>
      remark(
        unit,
        "What its requests need is typed as any. So its list has all that they saw, and a test of it builds all that.",
        `Give it an exact type and cut the list. Until then, write "// effect-stage-ignore" above its binding.`,
      ),
    )

export const differences = (host: Host, adoption: Adoption): Array<Remark> =>
  adoption.plans.flatMap((plan) => [
    ...plan.wiring.remarks,
    ...lostLookUps(host, plan),
    ...newViewers(host, plan, adoption.request.keepsOrder),
    ...repeatedTaps(host, plan),
    ...vagueRoutes(host, adoption, plan),
    ...unlistedLookUps(host, adoption, plan),
  ])
