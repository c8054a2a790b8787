/** Ends the command when the project's packages are not ones that it can read. */
import * as fs from "node:fs"
import { dirname, join } from "node:path"
import { unique } from "../collections.ts"
import { showPath, Stop } from "../report.ts"
import { findInstalled, isAtLeast, readManifest, upFrom } from "./packages.ts"

/** The start of the peer range. */
export const lowestEffect = "4.1.0"

const effectFor = (dir: string): string | undefined => {
  const home = findInstalled(dir, "effect")
  return home && readManifest(home)?.version
}

/** The types of an older Effect have other members, so none of its layers or effects would be recognized. */
export const checkEffect = (cwd: string, file: string): void => {
  const version = effectFor(dirname(file))
  if (version === undefined || isAtLeast(version, lowestEffect)) return
  throw new Stop(
    2,
    `effect-stage needs effect ${lowestEffect} or later, and ${showPath(cwd, file)} gets effect ${version}. Upgrade Effect first.`,
  )
}

/** A workspace may hold packages on an older Effect beside those that the command is meant for. */
export const checkSomeEffect = (cwd: string, files: ReadonlyArray<string>): void => {
  const dirs = unique(files.map(dirname))
  if (dirs.some((dir) => isAtLeast(effectFor(dir) ?? "0", lowestEffect))) return
  const old = dirs.find(effectFor)
  if (old !== undefined)
    checkEffect(
      cwd,
      files.find((file) => dirname(file) === old)!,
    )
}

export const checkLinker = (dir: string): void => {
  const isPlugAndPlay = upFrom(dir).some((above) =>
    [".pnp.cjs", ".pnp.js"].some((name) => fs.existsSync(join(above, name))),
  )
  if (!isPlugAndPlay || effectFor(dir) !== undefined) return
  throw new Stop(
    2,
    "This project uses Yarn's Plug'n'Play, and TypeScript 7 reads packages only from node_modules.\n" +
      'Set "nodeLinker: node-modules" in .yarnrc.yml and run yarn install. You can switch back afterwards.',
  )
}
