/** Test fixtures for vitest: each test gets a fresh graph of just the services that it lists. */
import { withPeers } from "./peers.ts"
import type { MakeFixture } from "./types.ts"

// A static import of a missing package would fail before any code could say what to install.
const loaded = await withPeers(() => import("./fixture.ts"))

/**
 * Declares suites whose tests list the services that they need. Each test gets a fresh graph of just those.
 *
 * @example
 * fixture(app, { activations: [[Repo.Dummy], [Repo.Prod]], shared: [Db] })("users", (it) => {
 *   it.effect("starts empty", [Users], (users) => Effect.map(users.count, (count) => expect(count).toBe(0)))
 * })
 */
export const fixture: MakeFixture = loaded.fixture

export type { Fixture, FixtureIt, FixtureOptions } from "./types.ts"
