import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import { pageTemplate } from "./scripts/page.js"

const src = fileURLToPath(new URL("src", import.meta.url))

/** What every run of the tests needs. The configurations under `test/` start from this too. */
export const base = defineConfig({
  plugins: [pageTemplate],
  resolve: {
    alias: [
      { find: /^effect-stage$/, replacement: `${src}/index.ts` },
      { find: /^effect-stage\/(\w+)$/, replacement: `${src}/$1/index.ts` },
    ],
  },
  test: {
    // A guard against hangs, generous enough for the tests that start a compiler on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})

/**
 * A test file belongs to the first group that matches it. `npm run test:slow` runs `slow`, and `npm test` all the
 * others, in the order of their names.
 */
const groups = [
  // The tests of the public types. They take longest of all in `npm test`, so their name puts them first.
  { name: "compiler", include: ["test/types/**/*.test.ts", "test/**/types.test.ts"] },
  // These start projects, compilers or other processes.
  {
    name: "slow",
    include: ["test/{cli,package}/**/*.test.ts", "test/docs/*.test.ts", "test/**/{installed,*.slow}.test.ts"],
  },
  // These leave nothing running and change no global, so they share processes and load Effect once.
  { name: "pure", include: ["test/{plan,declare,graph,page,docs}/**/*.test.ts"], isolate: false },
  { name: "isolated", include: ["{test,examples}/**/*.test.ts"] },
]

const projects = groups.map((group, index) => {
  const taken = groups.slice(0, index).flatMap(({ include }) => include)
  return {
    extends: true as const,
    test: { ...group, exclude: ["**/node_modules/**", "test/{browser,runtimes,stories}/**", ...taken] },
  }
})

// By default vitest leaves one core free, which on two cores doubles the time.
export default defineConfig({ ...base, test: { ...base.test, projects, maxWorkers: "100%" } })
