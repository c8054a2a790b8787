/** Writes keys and other symbols as expressions for one file, and notes the imports that those need. */
import { dirname } from "node:path"
import type { Node } from "typescript/ast"
import { remember } from "../collections.ts"
import type { Host, Symbol } from "../compiler/host.ts"
import { noteImport } from "../compiler/loading.ts"
import { isOwn } from "../compiler/projects.ts"
import { ancestor, contains, isDelayed, placeOf, variableNames } from "../compiler/syntax.ts"
import { quote, type Style, styleOf } from "../edit/style.ts"
import { Obstacle } from "../report.ts"
import { type Access, accessTo, type Destination, fileWord } from "./access.ts"
import { circleIn } from "./circles.ts"
import { type Holder, holderOf, type Imported, importsOf, localName, namesIn } from "./exports.ts"
import type { Key } from "./keys.ts"

/** An import to add. */
export interface Wanted extends Pick<Access, "specifier" | "module" | "name" | "local"> {
  readonly isType: boolean
}

/** Gives the expression, and adds its import. Until it is called, nothing has changed. */
export type Pending = () => string

export class Names {
  readonly style: Style
  readonly wanted: Array<Wanted> = []
  /** Type-only imports that are now used as values. */
  readonly promoted = new Map<Node, Imported>()
  readonly #host: Host
  readonly #to: Destination
  readonly #taken: Set<string>
  readonly #added = new Map<string, Wanted>()
  readonly #accesses = new Map<Symbol, Access | Obstacle>()
  readonly #isNew: boolean

  constructor(host: Host, to: Destination, isNew: boolean) {
    this.#host = host
    this.#to = to
    this.#isNew = isNew
    this.style = styleOf(to.model)
    this.#taken = new Set(isNew ? [] : variableNames(to.model).map(({ text }) => text))
  }

  /** Takes the first of these names that the file does not use, or else the first with a number. */
  claim(...choices: ReadonlyArray<string>): string {
    let name = choices.find((choice) => !this.#taken.has(choice))
    for (let n = 2; name === undefined; n++) if (!this.#taken.has(choices[0] + n)) name = choices[0] + n
    this.#taken.add(name)
    return name
  }

  reserve(name: string): void {
    this.#taken.add(name)
  }

  /** One of Effect's modules, imported as the model file imports them: from "effect", or each from its own path. */
  effectModule(name: string): string {
    const imports = importsOf(this.#host, this.#to.model)
    const isByPath =
      imports.some(({ specifier }) => specifier === "effect/Layer") &&
      !imports.some(({ specifier }) => specifier === "effect")
    const specifier = isByPath ? `effect/${name}` : "effect"
    const module = imports.find((from) => from.specifier === specifier)?.module
    return this.import({ specifier, module, name: isByPath ? "*" : name, local: name, members: [] })
  }

  /** An export of a package that the file is known to depend on. */
  library(specifier: string, name: string, at?: Node): string {
    const imports = this.#isNew ? [] : importsOf(this.#host, this.#to.model)
    const present = imports.filter((from) => from.specifier === specifier).flatMap(namesIn)
    const precedent = present.find((found) => found.name === name) ?? present.find((found) => found.name === "*")
    const members = precedent?.name === "*" ? [name] : []
    const local = precedent?.local.getText() ?? name
    return this.import(
      { specifier, module: undefined, name: precedent?.name ?? name, local, members, ...(precedent && { precedent }) },
      at,
    )
  }

  /** `at` is where the expression will stand, in a file that exists. */
  symbol(symbol: Symbol, at?: Node): Pending | Obstacle {
    const holder = holderOf(this.#host, symbol)
    if (holder === undefined) return new Obstacle(`${symbol.name} has no declaration.`, "Write it by hand.")
    if (at !== undefined && holder.declaration.getSourceFile() === at.getSourceFile()) return this.#local(holder, at)
    const access = this.#access(holder, at)
    if (access instanceof Obstacle) return access
    const { fileName } = holder.declaration.getSourceFile()
    return () =>
      [this.import(access, at, fileName, holder.symbol.valueDeclaration === undefined), ...holder.members].join(".")
  }

  key(key: Key, at?: Node): Pending | Obstacle {
    if (key.kind === "declared") return this.symbol(key.symbol, at)
    const base = this.key(key.base, at)
    if (base instanceof Obstacle) return base
    if (key.kind === "set") return () => `${this.library("effect-stage", "setOf", at)}(${base()})`
    const name = typeof key.name === "string" ? quote(this.style, key.name) : key.name
    return () => `${this.library("effect-stage", "named", at)}(${base()}, ${name})`
  }

  /** `home` is the file of the thing, whose name tells it from another of the same name. */
  import(access: Access, at?: Node, home: string = access.specifier, isType: boolean = false): string {
    const { precedent, specifier, name, local, members } = access
    if (!isType) noteImport(this.#host, this.#to.file, access.module)
    if (at !== undefined && precedent?.from.source === at.getSourceFile()) {
      if (this.#host.lookUp(local, at) === this.#host.symbolAt(precedent.local)) {
        if (precedent.isType) this.promoted.set(precedent.local, precedent)
        return [local, ...members].join(".")
      }
    }
    // The project's own files can be named in several ways, so their symbols tell them apart.
    const origin = isOwn(this.#host.fileOf(access.module)) ? access.module!.id : specifier
    const wanted = remember(this.#added, `${origin} ${name} ${isType}`, () => {
      const prefixes = [fileWord(home), fileWord(dirname(home))].filter(
        (word) => word.toLowerCase() !== local.toLowerCase(),
      )
      const added = { ...access, isType, local: this.claim(local, ...prefixes.map((word) => prefixed(word, local))) }
      this.wanted.push(added)
      return added
    })
    return [wanted.local, ...members].join(".")
  }

  /** The usual import, unless a circle stands in its way. Then it is another, such as one that passes a barrel by. */
  #access(holder: Holder, at: Node | undefined): Access | Obstacle {
    const usual = remember(this.#accesses, holder.symbol, () => accessTo(this.#host, this.#to, holder))
    const circleOf = (access: Access) => circleIn(this.#host, this.#to.file, holder, access, at)
    const circle = usual instanceof Obstacle || !holder.symbol.valueDeclaration ? undefined : circleOf(usual)
    if (circle === undefined) return usual
    const other = accessTo(this.#host, this.#to, holder, (access) => circleOf(access) === undefined)
    return other instanceof Obstacle || circleOf(other) ? circle : other
  }

  #local(holder: Holder, at: Node): Pending | Obstacle {
    const name = localName(holder)
    const { declaration, symbol } = holder
    const { line } = placeOf(declaration)
    if (name === undefined || this.#host.lookUp(name, at) !== symbol) {
      return new Obstacle(
        `${name ?? "The key"} (line ${line}) is out of scope here, or another name hides it.`,
        "Declare it at the top level, under a name of its own.",
      )
    }
    const delay = ancestor(at, isDelayed)
    if (declaration.pos > at.pos && (delay === undefined || contains(delay, declaration))) {
      return new Obstacle(
        `${name} is declared below this list, on line ${line}, so it would not exist yet.`,
        `Move ${name} above the binding.`,
      )
    }
    return () => [name, ...holder.members].join(".")
  }
}

/** `Bus` and `layer` give `busLayer`, and `Bus` and `Service` give `BusService`. */
const prefixed = (word: string, name: string): string =>
  /^\p{Ll}/u.test(name)
    ? word.charAt(0).toLowerCase() + word.slice(1) + name.charAt(0).toUpperCase() + name.slice(1)
    : word + name
