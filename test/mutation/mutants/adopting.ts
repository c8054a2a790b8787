/** The command `adopt`: what it is certain of, what it keeps of the order, and what it reports. */
import { caughtBy } from "../mutant.ts"

const certain = caughtBy("cli/adopt.certain.test.ts")
const shapes = caughtBy("cli/adopt.shapes.test.ts")
const split = caughtBy("cli/split.test.ts")
const routes = caughtBy("cli/http.test.ts")
const [read, plan, write] = ["read", "plan", "write"].map((stage) => (file: string) => `cli/adopt/${stage}/${file}.ts`)

export const adopting = [
  certain(
    "a member is followed by the type of its object",
    read("certain"),
    "if (ts.isPropertyAccessExpression(name)) { const container",
    "if (ts.isPropertyAccessExpression(name) && !symbol) { const container",
  ),
  certain("a field that is assigned is followed", read("certain"), "assignmentsTo(host, name).length > 0", "false"),
  certain(
    "an object that is passed around is followed",
    read("certain"),
    "referencesTo(host, symbol).every(isQualifier)",
    "true",
  ),
  certain("a default export is followed by its type", read("certain"), "|| doubtfulExports(host, name).length > 0", ""),
  certain("a name that changes is read later", read("certain"), "changes.every(hasRun)", "true"),
  certain("only one value of a choice is searched for look-ups", read("leaf"), "code.add(value)", "void value"),
  certain("a function with an effect is called again", read("effects"), "effectIn(host, body) === undefined", "true"),
  certain(
    "the old file's imports are lost",
    read("loading"),
    "if (reason === undefined) return imports",
    "if (reason === undefined) return []",
  ),
  certain("the old file's statements are lost", read("loading"), "statement.pos < end &&", "statement.pos < 0 &&"),
  certain(
    "the new file starts the old app",
    read("loading"),
    "launch === undefined ? source.end",
    "source.end > 0 ? source.end",
  ),
  certain(
    "a private logger makes a bootstrap",
    read("setters"),
    "=== undefined if (ts.isExpressionStatement",
    "!== null\nif (ts.isExpressionStatement",
  ),
  certain(
    "a service that is provided inside counts",
    "cli/adopt/report/coverage.ts",
    "[...plain].filter((type) => !hidden.has(type)).length",
    "plain.size",
  ),
  shapes(
    "a test misses its migration",
    plan("bindings"),
    "allSteps.filter((step) => !has(indirect, step))",
    "allSteps.slice(0, 0)",
  ),
  shapes("the whole app leaves out what only it starts", plan("bindings"), "forced.push(unit)", ""),
  shapes("--no-order keeps the order", plan("bindings"), "|| !keepsOrder", ""),
  shapes(
    "a layer from outside a function is made at each call",
    write("vocabulary"),
    "|| (towers.frame !== undefined && !isLocal)",
    "",
  ),
  shapes(
    "two towers share a binding that differs",
    write("share"),
    "withoutOrder(entry.argument) === withoutOrder(argument) &&",
    "",
  ),
  shapes(
    "a tower gets another's binding of what it takes from outside",
    write("print"),
    "bound.has(key)",
    "bound.has(key) && key === ''",
  ),
  split(
    "--split exports a name that a barrel has",
    plan("split"),
    "barrelsOf(host, host.moduleSymbol(source)!).map(",
    "[host.moduleSymbol(source)!].map(",
  ),
  split("--split indents the inside of a string", plan("copy"), "hasFixedLines(text) ? text", "text === '' ? text"),
  split(
    "a project beside this one may gain an error",
    "cli/adopt/convert.ts",
    "stopForErrors(edited, cwd, gainedErrors(other, edited, unchecked))",
    "",
  ),
  routes("racing middleware gets the order of the source", plan("server"), "checkMiddleware(host, tower, units)", ""),
  routes(
    "some routes lose their middleware",
    read("setters"),
    'if (isMiddleware) found.add("middleware")',
    "if (isMiddleware) void 0",
  ),
]
