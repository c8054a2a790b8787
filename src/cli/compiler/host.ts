/** Every question that is put to the compiler. A host is one project as it stands, with the edits made so far. */
import type { Node, SourceFile } from "typescript/ast"
import type { API, Diagnostic, Project, Snapshot, Symbol, Type } from "typescript/sync"
import { remember } from "../collections.ts"
import { compiler, compilerFiles, ts } from "./load.ts"
import { moduleOf, slashed } from "./packages.ts"

export type { Symbol, Type }

/** New texts of files, by path. They exist only in memory. */
export type Texts = ReadonlyMap<string, string>

export interface Signature {
  readonly parameters: ReadonlyArray<Type>
  /** How many arguments it can receive. */
  readonly arity: number
  readonly result: Type
}

const batchSize = 1000

const isAlias = (symbol: Symbol): boolean => (symbol.flags & compiler.SymbolFlags.Alias) !== 0

export class Host {
  readonly config: string
  readonly #api: API
  readonly #snapshot: Snapshot
  readonly #project: Project
  readonly #symbols = new Map<Node, Symbol | undefined>()
  readonly #targets = new Map<Symbol, Symbol | undefined>()
  readonly #types = new Map<Node, Type>()

  constructor(api: API, snapshot: Snapshot, config: string) {
    this.config = config
    this.#api = api
    this.#snapshot = snapshot
    this.#project = snapshot.getConfiguredProject(config)!
  }

  /** The same project with these files changed or added. */
  with(texts: Texts): Host {
    if (texts.size === 0) return this
    const files = [...texts.keys()]
    const snapshot = this.#snapshot.update({
      fileSystem: compilerFiles.createFileSystemLayer([...texts]),
      fileNotifications: { changed: files, created: files.filter((file) => this.source(file) === undefined) },
      ensurePrograms: true,
    })
    return new Host(this.#api, snapshot, this.config)
  }

  get options() {
    return this.#project.program.getCompilerOptions()
  }

  get files(): ReadonlyArray<string> {
    return this.#project.program.getSourceFileNames()
  }

  source(file: string): SourceFile | undefined {
    return this.#project.program.getSourceFile(slashed(file))
  }

  syntaxErrors(file: string): ReadonlyArray<Diagnostic> {
    return this.#project.program.getSyntacticDiagnostics(file)
  }

  typeErrors(file: string): ReadonlyArray<Diagnostic> {
    return this.#project.program.getSemanticDiagnostics(file)
  }

  /** The errors that `tsc` would give for these files. The compiler checks them side by side. */
  errors(files: ReadonlyArray<string>): Array<Diagnostic> {
    if (files.length === 0) return []
    const { program } = this.#project
    const { declaration, composite } = this.options
    const inDeclarations = declaration || composite ? program.getDeclarationDiagnostics(files) : []
    return [...program.getSyntacticDiagnostics(files), ...program.getSemanticDiagnostics(files), ...inDeclarations]
  }

  /** What a name stands for, through every import and export. */
  symbolAt(node: Node): Symbol | undefined {
    const { checker } = this.#project
    return remember(this.#symbols, node, () =>
      this.target(
        ts.isIdentifier(node) && ts.isShorthandPropertyAssignment(node.parent)
          ? checker.getShorthandAssignmentValueSymbol(node.parent)
          : checker.getSymbolAtLocation(node),
      ),
    )
  }

  /** Looks up many names of imports in two questions, where `symbolAt` would ask two for each. */
  learn(names: ReadonlyArray<Node>): void {
    const nodes = names.filter((node) => !this.#symbols.has(node))
    if (nodes.length === 0) return
    const symbols = this.#project.checker.getSymbolAtLocation(nodes)
    this.#learnTargets(symbols.filter((symbol) => symbol !== undefined))
    for (const [index, node] of nodes.entries()) this.#symbols.set(node, this.target(symbols[index]))
  }

  /** What `name` would stand for as a value, if it were written at `node`. */
  lookUp(name: string, node: Node): Symbol | undefined {
    const { Value, Alias } = compiler.SymbolFlags
    return this.target(this.#project.checker.resolveName(name, Value | Alias, node))
  }

  target(symbol: Symbol | undefined): Symbol | undefined {
    if (symbol === undefined) return undefined
    return remember(this.#targets, symbol, () =>
      this.#exported(isAlias(symbol) ? this.#project.checker.getAliasedSymbol(symbol) : symbol),
    )
  }

  #exported(target: Symbol): Symbol | undefined {
    return this.#project.checker.isUnknownSymbol(target) ? undefined : target.getExportSymbol()
  }

  /** The compiler is another process, so one large question costs far less than many small ones. */
  #learnTargets(symbols: ReadonlyArray<Symbol>): void {
    const aliases = symbols.filter((symbol) => isAlias(symbol) && !this.#targets.has(symbol))
    // The questions are arguments, of which a call can take only so many.
    for (let start = 0; start < aliases.length; start += batchSize) {
      const some = aliases.slice(start, start + batchSize)
      const targets = this.#api.batch(...some.map((symbol) => this.#project.checker.getAliasedSymbol.gen(symbol)))
      for (const [index, symbol] of some.entries()) this.#targets.set(symbol, this.#exported(targets[index]))
    }
  }

  /** Where a symbol is declared as a value. */
  declaration(symbol: Symbol | undefined): Node | undefined {
    return symbol?.valueDeclaration?.resolve(this.#project)
  }

  declarations(symbol: Symbol): Array<Node> {
    return symbol.declarations.flatMap((handle) => handle.resolve(this.#project) ?? [])
  }

  /** The file that declares a symbol, found without reading that file. */
  fileOf(symbol: Symbol | undefined): string | undefined {
    return (symbol?.valueDeclaration ?? symbol?.declarations[0])?.path
  }

  /** Names a library's export whatever it was imported as: "effect/layer#provide". */
  origin(symbol: Symbol | undefined): string {
    const file = this.fileOf(symbol)
    return symbol === undefined || file === undefined ? "" : `${moduleOf(file)}#${symbol.name}`
  }

  moduleSymbol(source: SourceFile): Symbol | undefined {
    return this.#project.checker.getSymbolOfSourceFile(source.fileName)
  }

  exports(module: Symbol): ReadonlyArray<Symbol> {
    const symbols = this.#project.checker.getExportsOfModule(module)
    this.#learnTargets(symbols)
    return symbols
  }

  typeAt(node: Node): Type {
    return remember(this.#types, node, () => this.#project.checker.getTypeAtLocation(node))
  }

  /** What the function that is passed as an argument returns in this call, where its type parameters are known. */
  resultOfArgument(call: Node, index: number): Type {
    const { checker } = this.#project
    const parameter = checker.getParameterType(checker.getResolvedSignature(call), index)
    return this.signature(parameter)?.result ?? parameter
  }

  typeOf(symbol: Symbol): Type {
    return this.#project.checker.getTypeOfSymbol(symbol)
  }

  /** The symbols that name a type: its alias, and its own. */
  symbolsOf(type: Type): Array<Symbol> {
    return [type.getAliasSymbol(), type.getSymbol()].flatMap((symbol) => this.target(symbol) ?? [])
  }

  member(type: Type | undefined, name: string): Type | undefined {
    return type && this.#project.checker.getTypeOfPropertyOfType(type, name)
  }

  memberSymbol(type: Type, name: string): Symbol | undefined {
    return this.target(this.#project.checker.getPropertyOfType(type, name))
  }

  memberNames(type: Type): Array<string> {
    return type.getProperties().map(({ name }) => name)
  }

  /** The members of a union. `never` has none. */
  alternatives(type: Type | undefined): ReadonlyArray<Type> {
    if (type === undefined || type.flags & compiler.TypeFlags.Never) return []
    return type.isUnionType() ? type.getTypes() : [type]
  }

  typeArguments(type: Type): ReadonlyArray<Type> {
    return type.isTypeReference() ? this.#project.checker.getTypeArguments(type) : []
  }

  isList(type: Type): boolean {
    return this.#project.checker.isArrayLikeType(type)
  }

  /** The last overload, which is the one that a plain call with any arguments is most likely to mean. */
  signature(type: Type | undefined): Signature | undefined {
    const signature = type?.getCallSignatures().at(-1)
    if (signature === undefined) return undefined
    const { checker } = this.#project
    return {
      get parameters() {
        return signature.parameters.map((_, index) => checker.getParameterType(signature, index))
      },
      arity: signature.hasRestParameter ? Infinity : signature.parameters.length,
      get result() {
        return signature.getReturnType()
      },
    }
  }

  /** Whether it says nothing: `any`, `unknown`, or the type of something that does not compile. */
  isUnknown(type: Type): boolean {
    return (type.flags & (compiler.TypeFlags.Any | compiler.TypeFlags.Unknown)) !== 0
  }

  isGeneric(type: Type): boolean {
    return (type.flags & compiler.TypeFlags.Instantiable) !== 0
  }

  show(type: Type): string {
    return this.#project.checker.typeToString(type)
  }
}
