import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import { pageTemplate } from "./scripts/page.js"

const src = fileURLToPath(new URL("src", import.meta.url))

export default defineConfig({
  plugins: [pageTemplate],
  resolve: {
    alias: [
      { find: /^effect-stage$/, replacement: `${src}/index.ts` },
      { find: /^effect-stage\/(\w+)$/, replacement: `${src}/$1/index.ts` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    exclude: ["**/node_modules/**", "test/{browser,runtimes}/**"],
    // A guard against hangs, generous enough for the tests that start a compiler on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
