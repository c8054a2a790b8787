/** What both commands stand on: look-ups, import circles, edits, and the checks of a project. */
import { caughtBy } from "../mutant.ts"

const lists = caughtBy("cli/sync.test.ts")
const circles = caughtBy("cli/circles.test.ts")
const imports = caughtBy("cli/imports.test.ts")
const files = caughtBy("cli/files.test.ts")
const installed = caughtBy("cli/installed.test.ts")
const lookUps = "cli/compiler/lookUps.ts"
const loading = "cli/compiler/loading.ts"

export const command = [
  lists("a look-up in a make option is missed", lookUps, "?? makeOption(host, name)", ""),
  lists("a key that is passed to a helper is missed", lookUps, "found.takesKey = true", "continue"),
  lists("any provide hides a look-up", lookUps, "operands.slice(index + 1)", "operands"),
  lists("a partial search is kept", lookUps, "known.delete(inner)", "void inner"),
  lists("a context that is kept is not read", "cli/compiler/optional.ts", "takesContext ?", "false ?"),
  circles("a new import may close a circle", "cli/keys/circles.ts", "!loadsDirectly(host, file, imported!)", "false"),
  circles("no function runs on load", loading, "=== symbol && mayRun(use)", "=== symbol && false"),
  circles("an import of types is in a circle", loading, "return isUsed", "return true"),
  circles("two new imports may close a circle", loading, "append(linksTo(host), to, { from })", "void from"),
  imports("only one namespace is passed", "cli/keys/access.ts", "[name, ...members])", "[name])"),
  imports("an import goes above an import for effect", "cli/edit/imports.ts", "!next.importClause ||", ""),
  lists("a comment is parted from its code", "cli/edit/text.ts", "at = from + index", ""),
  imports("an edit that does not compile is written", "cli/sync/checks.ts", "errors.length === 0", "true"),
  imports("any new compile error stops sync", "cli/sync/checks.ts", ".filter(isInEdit)", ""),
  files("a referenced project loses its baseUrl", "cli/compiler/projects.ts", "standIn(reference)", "reference"),
  files("a hard link is parted", "cli/edit/write.ts", "stats.nlink > 1 ||", ""),
  files("a draft of a killed run stays", "cli/edit/write.ts", "removeLeftovers(dirname(file))", "void file"),
  files("a signal ends the writing", "cli/main.ts", "holdSignals()", ""),
  installed("a prerelease counts as its release", "cli/compiler/packages.ts", "prerelease === undefined", "true"),
  installed(
    "an old Effect in one folder is not noticed",
    "cli/sync/checks.ts",
    "checkEffect(cwd, source.fileName)",
    "",
  ),
]
