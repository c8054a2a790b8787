/** A mutant breaks one rule of the library, by one small replacement in its source. */

export interface Mutant {
  /** What goes wrong. */
  readonly name: string
  /** Relative to `src/`, so a file of the graph page starts with `../page/`. */
  readonly file: string
  /** Occurs once in the file. White space may differ, so that reformatting breaks no pattern. */
  readonly from: string
  readonly to: string
  /** Under `test/`: the files or folders that must notice. */
  readonly tests: ReadonlyArray<string>
}

/** Gives the function that declares the mutants which these tests must notice. */
export const caughtBy =
  (...tests: ReadonlyArray<string>) =>
  (name: string, file: string, from: string, to: string): Mutant => ({ name, file, from, to, tests })

const patternOf = ({ from }: Mutant) => {
  const words = from.split(/\s+/).map((word) => RegExp.escape(word))
  return new RegExp(words.join(String.raw`\s+`), "g")
}

/** Throws unless the pattern occurs exactly once, and the replacement differs from it. */
export const mutate = (source: string, mutant: Mutant): string => {
  const count = source.match(patternOf(mutant))?.length ?? 0
  if (count !== 1) throw new Error(`src/${mutant.file} has ${count} matches for: ${mutant.from}`)
  const mutated = source.replace(patternOf(mutant), () => mutant.to)
  if (mutated === source) throw new Error(`The replacement changes nothing: ${mutant.from}`)
  return mutated
}
