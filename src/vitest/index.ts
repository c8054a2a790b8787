/** Test fixtures for vitest: each test gets a fresh graph of just the services that it lists. */
export { fixture } from "./fixture.ts"
export type { Fixture, FixtureIt, FixtureOptions } from "./types.ts"
