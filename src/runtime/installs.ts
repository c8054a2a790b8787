/** Puts a part of the bootstrap in place once its task is built. */
import type { Stage } from "../plan/link/index.ts"
import type { Build } from "./build.ts"
import type { ServiceMap } from "./services.ts"

/** Does nothing if the stage installs nothing, if its part is in place already, or if the part is not built. */
export const install = ({ contexts: { bootstrap }, program, values }: Build, { index, install }: Stage): void => {
  if (install === undefined || bootstrap.placed?.has(index) === true) return
  const { input, namespace, of } = install
  if (input.from?.program === program && !values.has(input.from)) return
  const value = values.read(input, namespace, index)
  const services = new Map(of === "reference" ? [[input.key.key, value]] : (value as ServiceMap))
  for (const key of install.overridden) services.delete(key)
  bootstrap.place({ namespace, stage: index, services, reference: of === "reference" ? input.from : undefined })
}

/** The part of the bootstrap that is in the layer's output. */
export const exportedBy = ({ contexts: { bootstrap }, program }: Build): Map<string, unknown> =>
  new Map(
    program.stages.flatMap(({ index, install }) =>
      install?.exported === true ? [...(bootstrap.placed?.get(index)?.services ?? [])] : [],
    ),
  )
