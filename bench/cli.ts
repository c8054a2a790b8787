/** Times the `effect-stage` command against a run of `tsc` on the same project. */
import { execFileSync } from "node:child_process"
import { join } from "node:path"
import { createFolder } from "../test/cli/folder.ts"
import { chain } from "../test/cli/towers/chain.ts"
import { compilers, root } from "../test/support/project.ts"
import { median } from "./measure.ts"

const rounds = 5
const command = join(root, "dist/cli/main.js")

const jobs = {
  sync: { style: "unlisted", args: ["sync"], done: (size: number) => `Changed ${size - 1} in 1 file` },
  "adopt --split": {
    style: "handWired",
    args: ["adopt", "src/app.ts", "AppLive", "--out", "src/module.ts", "--split"],
    done: (size: number) => `${size} of ${size} services can be overridden`,
  },
} as const

/** The seconds of the command on a new copy of the project, and of `tsc` on what it leaves, which must compile. */
const measure = ({ style, args, done }: (typeof jobs)[keyof typeof jobs], size: number) => {
  const samples = Array.from({ length: rounds }, () => {
    const folder = createFolder(chain(size)[style])
    const time = (...line: Array<string>) => {
      const start = performance.now()
      const output = execFileSync(process.execPath, line, { cwd: folder.dir, encoding: "utf8" })
      return { output, seconds: (performance.now() - start) / 1000 }
    }
    try {
      const ran = time(command, ...args)
      if (!ran.output.includes(done(size))) throw new Error(`The command did not do the work:\n${ran.output}`)
      return { command: ran.seconds, tsc: time(compilers["7"]).seconds }
    } finally {
      folder.remove()
    }
  })
  return { command: median(samples.map((sample) => sample.command)), tsc: median(samples.map(({ tsc }) => tsc)) }
}

const rows = Object.entries(jobs).map(([name, job]) => {
  const [small, large] = [measure(job, 100), measure(job, 1000)]
  const figures = {
    "100 services (s)": small.command,
    "tsc (s)": small.tsc,
    "runs of tsc": small.command / small.tsc,
    "1,000 services (s)": large.command,
    "1,000 against 100": large.command / small.command,
  }
  return [name, Object.fromEntries(Object.entries(figures).map(([label, figure]) => [label, +figure.toFixed(2)]))]
})
console.log(`Wall-clock time, the median of ${rounds} runs, each in a new process`)
console.table(Object.fromEntries(rows))
