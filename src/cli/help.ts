/** The text of `--help`. */

const sync = `effect-stage sync [path...] [--check] [--prune] [--project <tsconfig>]

  Completes each dependency list, and each makeAll([]), from the types, and adds the imports
  that they need. What a constructor or an HTTP handler reads with Effect.serviceOption becomes
  optional(Key). It skips a call that has "// effect-stage-ignore" on the line above.

      make(Users).fromLayer(Users.layer)   becomes   make(Users).fromLayer([Db], Users.layer)

  path...    The files or folders to edit. By default, the whole project.
  --check    Write nothing, and print what would change. For CI.
  --prune    Also drop the entries that a layer does not require.`

const adopt = `effect-stage adopt <file> <name>... [--out <file>] [--force] [--split] [--no-order]
                   [--project <tsconfig>]

  Reads the hand-wired layers that <file> exports under these names. Writes a file that exports
  one module with the same bindings as "app", and a layer for each name. If <name> is a function
  that returns layers, or a Layer.unwrap, "app" is that function or that effect.

      effect-stage adopt src/layers.ts AppLive --out src/app.ts --split

  --out       The file to write. Without it the code is printed, as for a file beside <file>.
  --force     Replace that file if it exists.
  --split     Also edit the source where a layer has its dependencies provided in place, so that
              the bare layer has a name (layerNoDeps). The old name keeps its meaning.
              It edits your files even without --out, since the printed code uses those names.
              Without --split, such a layer is bound whole, and no override reaches inside it.
  --no-order  Write no .after, so that services which do not need each other start side by side.`

const common = `Both commands read types with TypeScript 7.1 or later, and never run your code. What they
cannot do for certain they leave alone, and say where, why and what to do.

  --project  The tsconfig to read. By default, the nearest.
  --help     Print this.
  --version  Print the version.

Exit codes: 0 all is in order; 1 --check has changes, or something was refused;
2 a bad argument, or no usable compiler.`

export const help = (command: string | undefined): string =>
  `${[...(command === "adopt" ? [] : [sync]), ...(command === "sync" ? [] : [adopt]), common].join("\n\n")}\n`
