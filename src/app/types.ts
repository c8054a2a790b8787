/** The public face of `App`. Any role may run under any activation, so the types cover them all. */
import type * as Cause from "effect/Cause"
import type * as CliError from "effect/cli/CliError"
import type * as Command from "effect/cli/Command"
import type * as Duration from "effect/Duration"
import type { Choice } from "../model/axis.ts"
import type { Module } from "../Module.ts"
import type { BuildOptions } from "../runtime/index.ts"
import type { Case, Cases } from "../types/activation.ts"
import type { Mentioned } from "../types/contract.ts"
import type { Planned } from "../types/layer.ts"
import type { AnyKey, SureItems } from "../types/lists.ts"
import type { Spec } from "../types/spec.ts"

type Roles = { readonly [name: string]: AnyKey }

type Exclusions = ReadonlyArray<ReadonlyArray<Choice>>

interface Options<Name, S, Services, Tasks, Excluded, Timeout> extends Omit<BuildOptions, "acquireTimeout"> {
  /** The command's name, as the help shows it. */
  readonly name: Name
  readonly module: Module<S>
  /** Root keys that are built, and then kept until a signal comes. */
  readonly services?: Services | undefined
  /** Root keys whose construction is the work, such as a migration. They finish before any service starts. */
  readonly tasks?: Tasks | undefined
  /** The default choice of each axis. */
  readonly activation?: ReadonlyArray<Choice> | undefined
  /** The name of a setting, such as `APP_USE`, whose choices override the defaults. `--use` overrides both. */
  readonly activationConfig?: string | undefined
  /** Combinations of choices that are not supported. `check` skips them, and the other commands refuse them. */
  readonly exclude?: Excluded | undefined
  /** How long each binding may take to start, a task's too. After that, the run fails with a `TimeoutError`. */
  readonly acquireTimeout?: Timeout
  /** Logs a warning about each binding that has been starting or releasing for this long: 5 seconds by default. */
  readonly slowAfter?: Duration.Input | undefined
}

type Holds<Combination, Certain> =
  Combination extends ReadonlyArray<Choice> ? ([Combination[number]] extends [Certain] ? true : never) : never

type Allowed<W, Excluded extends Exclusions> = W extends Case
  ? [Holds<SureItems<Excluded>, W["certain"]>] extends [never]
    ? ReadonlyArray<W["possible"]>
    : never
  : never

/** Every activation that is not excluded. The choices of the exclusions count too, as no tag may mention them. */
type Activations<S, Excluded extends Exclusions> = [S] extends [Spec]
  ? Allowed<Cases<S, Mentioned<S | Spec<never, never, never, never, Excluded[number][number]>>[number]>, Excluded>
  : never

type RootsOf<Services, Tasks> = ReadonlyArray<Services[keyof Services] | Tasks[keyof Tasks]>

export interface AppConstructors {
  /**
   * An `effect/cli` command with the subcommands `run`, `check`, `graph`, `why` and `settings`. It requires what any role needs
   * from outside the module. A wiring mistake or a failed worker is a `UserError`, with the `WiringError` or the
   * `WorkerError` as its `cause`.
   *
   * @example
   * App.command({ name: "shop", module, activation: [Repo.Prod], services: { api: Api }, tasks: { migrate: Migrations } })
   */
  command<
    const Name extends string,
    S,
    Services extends Roles = {},
    Tasks extends Roles = {},
    const Excluded extends Exclusions = [],
    Timeout extends Duration.Input | undefined = undefined,
  >(
    options: Options<Name, S, Services, Tasks, Excluded, Timeout>,
  ): Command.Command<
    Name,
    {},
    {},
    | CliError.UserError
    | Planned<S, "error", { activation: ReadonlyArray<Choice>; roots: RootsOf<Services, Tasks> }>
    | ([Timeout] extends [undefined] ? never : Cause.TimeoutError),
    Planned<S, "in", { activation: Activations<S, Excluded>; roots: RootsOf<Services, Tasks> }>
  >
}
