/** How the tests run in a sandbox. `sandbox.ts` starts vitest with this, and names the files in `TEST_FILES`. */
import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import { BaseSequencer, type TestSpecification } from "vitest/node"
import { base } from "../../vitest.config.ts"

const root = fileURLToPath(new URL("../..", import.meta.url))
const files: Array<string> = JSON.parse(process.env.TEST_FILES ?? "[]")

class AsListed extends BaseSequencer {
  override async sort(found: Array<TestSpecification>) {
    const placeOf = ({ moduleId }: TestSpecification) => files.findIndex((file) => moduleId.endsWith(`/${file}`))
    return found.toSorted((a, b) => placeOf(a) - placeOf(b))
  }
}

export default defineConfig({
  ...base,
  root,
  test: {
    ...base.test,
    include: files,
    exclude: [],
    sequence: { sequencer: AsListed },
    bail: 1,
    // Threads, so that ending the process also ends a test that is stuck in a loop.
    pool: "threads",
    maxWorkers: 1,
    isolate: false,
    cache: false,
    // This cache goes by each file's content, so only the mutated file is compiled again.
    fsModuleCache: true,
    fsModuleCachePath: `${root}/.modules`,
  },
})
