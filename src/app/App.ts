/** Joins the subcommands under the typed signature. */
import * as Command from "effect/cli/Command"
import { describeAxes, hasAxes } from "./activation.ts"
import { type Application, toApplication } from "./application.ts"
import { check } from "./check.ts"
import { graph } from "./graph.ts"
import { describeRoles } from "./roles.ts"
import { run } from "./run.ts"
import { settings } from "./settings.ts"
import type { AppConstructors } from "./types.ts"
import { why } from "./why.ts"

/** The help shows the roles and the axes as examples, which stay when the user adds a description. */
const examplesOf = (app: Application): Array<Command.Command.Example> => [
  { description: describeRoles(app), command: `${app.name} run <role>...` },
  ...(hasAxes(app) ? [{ description: describeAxes(app), command: `${app.name} run <role>... --use axis:choice` }] : []),
]

/** Turns a module and its roles into a command line. */
export const App: AppConstructors = {
  command: (options) => {
    const app = toApplication(options)
    const root = Command.withExamples(Command.make(app.name), examplesOf(app))
    return Command.withSubcommands(root, [run(app), check(app), graph(app), why(app), settings(app)]) as never
  },
}
