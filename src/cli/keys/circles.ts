/** Whether an import circle makes it unsafe for a file to name something. */
import { dirname } from "node:path"
import type { Node } from "typescript/ast"
import type { Host } from "../compiler/host.ts"
import { fileOfModule, loadPath, loadsDirectly, mayRunOnLoad, readsOnLoad } from "../compiler/loading.ts"
import { Obstacle, showPath } from "../report.ts"
import type { Access } from "./access.ts"
import type { Holder } from "./exports.ts"

export class Circle extends Obstacle {}

/**
 * Any file of a circle can be the first to load, and then the others run before it. So a new import must close no
 * circle, and one that is already in a circle must not be read as the file loads. `at` is where the name will stand.
 */
export const circleIn = (host: Host, file: string, holder: Holder, access: Access, at?: Node): Circle | undefined => {
  const imported = fileOfModule(host, access.module)
  const back = imported === undefined ? undefined : loadPath(host, imported, file)
  if (back === undefined) return undefined
  const name = access.members.at(-1) ?? access.local
  const circle = [file, ...back].map((next) => showPath(dirname(file), next)).join(" -> ")
  const cure = `Move ${name} to a file that does not import this one.`
  if (!loadsDirectly(host, file, imported!)) {
    return new Circle(`Importing ${name} would close an import circle: ${circle}.`, cure)
  }
  if (at !== undefined && (!mayRunOnLoad(host, at) || readsOnLoad(host, at.getSourceFile(), holder.symbol, name))) {
    return undefined
  }
  return new Circle(`${name} may not exist yet when this list is read, because of an import circle: ${circle}.`, cure)
}
