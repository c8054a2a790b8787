/** The public face of fixtures. A test is checked as the layer of its roots would be, under every activation. */
import type { SuiteOptions, TestAPI, TestContext, TestOptions, Vitest } from "@effect/vitest"
import type * as Arbitrary from "effect/Arbitrary"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import type { Choice } from "../model/axis.ts"
import type { OnWarning } from "../runtime/index.ts"
import type { After } from "../types/after.ts"
import type { Boxes, Except, IsAny } from "../types/keys.ts"
import type { Planned } from "../types/layer.ts"
import type { Args, Check, Keys, NeedsOf, SurelyIn } from "../types/lists.ts"
import type { Parts, SpecsIn, SpecsOf, Unconditional } from "../types/parts.ts"
import type { Part } from "../types/spec.ts"

/** The options of `fixture`. */
export interface FixtureOptions {
  /** The choices that select among tagged bindings. */
  readonly activation?: ReadonlyArray<Choice> | undefined
  /** Runs the suite once under each of these, in place of `activation`. */
  readonly activations?: ReadonlyArray<ReadonlyArray<Choice>> | undefined
  /**
   * These keys, with what they need, are built once on first use and released after the suite.
   *
   * - One that is slow goes on starting after a test has timed out.
   * - A shared set has the weak and collected elements that the shared keys reach, in every test.
   */
  readonly shared?: Keys | undefined
  /** Under `"file"`, this fixture's suites in one file share them, and they are released after the file. */
  readonly sharedIn?: "suite" | "file" | undefined
  /** These keys are roots of every test. */
  readonly forced?: Keys | undefined
  /**
   * What an `Unavailable` does to a test. By default the test is skipped, with the reason, unless it has failed in an
   * earlier retry, repeat or run of a property. A shared binding's check runs once. A check that dies fails the test.
   */
  readonly onUnavailable?: "skip" | "fail" | undefined
  /** What a `WiringWarning` does: `"log"` prints it once, `"fail"` fails the test, `"ignore"`, or a function that picks. */
  readonly onWarning?: OnWarning | undefined
  /** How long each binding may take to start, on the real clock. After that, the tests that need it fail. */
  readonly acquireTimeout?: Duration.Input | undefined
  /**
   * How long each binding may take to release, on the real clock. The default is vitest's `hookTimeout`. For a test's
   * own services it is the test's timeout, if that is longer.
   */
  readonly releaseTimeout?: Duration.Input | undefined
}

type Known<O> =
  IsAny<O> extends true
    ? unknown
    : Check<keyof O, keyof FixtureOptions, { readonly "unknown option": Exclude<keyof O, keyof FixtureOptions> }>

type Option<O, K> = O extends unknown ? (K extends keyof O ? O[K] : undefined) : never

type Each<Many, One> = Many extends ReadonlyArray<infer A> ? A : One

type ListOf<F> = F extends Keys ? F : readonly []

type ActivationOf<O> = Each<Option<O, "activations">, Option<O, "activation">>

type RootsOf<O, D extends Keys> = readonly [...D, ...ListOf<Option<O, "forced">>]

/** Named types, so that the compiler works out the plan for each of them once, and not once for each test. */
interface Whole<A> {
  readonly activation: A
}

interface From<A, Roots> extends Whole<A> {
  readonly roots: Roots
}

/** When the whole module needs nothing and has every root, there is no need to follow these roots through it. */
type Missing<S, A, Roots extends Keys> = [
  Planned<S, "in", Whole<A>> | Except<NeedsOf<Roots>, Boxes<Planned<S, "out", Whole<A>>>>,
] extends [never]
  ? never
  : Planned<S, "in", From<A, Roots>>

type Provided<S, O, D extends Keys, Lacking = Missing<S, ActivationOf<O>, RootsOf<O, D>>> = Check<
  Lacking,
  never,
  { readonly "nothing provides": Lacking }
>

/** A test sees its roots and the bootstrap's output. */
type Visible<S, O, D extends Keys> =
  | SurelyIn<RootsOf<O, D>>
  | Planned<S, "out", From<ActivationOf<O>, readonly []>>
  | Scope.Scope

/** The check is on the returned effect, so that the compiler infers `R` from the body before it checks it. */
type Body<S, O, D extends Keys, First extends Array<unknown>, R, Seen = Visible<S, O, D>> = (
  ...args: [...First, ...Args<D>, context: TestContext]
) => Effect.Effect<unknown, unknown, R> & Check<R, Seen, { readonly "missing from the test's list": Exclude<R, Seen> }>

/** The usual form comes last, as the compiler explains only why the last overload fails. */
interface Register<S, O, First extends Array<unknown> = []> {
  /** A test that lists nothing. It still gets the forced keys and the bootstrap. */
  <R = never>(name: string, test: Body<S, O, [], First, R> & Provided<S, O, []>, options?: number | TestOptions): void
  /** A test of the listed services. They arrive as arguments, and in the context. */
  <const D extends Keys, R = never>(
    name: string,
    services: D & NoInfer<Provided<S, O, D>>,
    test: Body<S, O, D, First, R>,
    options?: number | TestOptions,
  ): void
}

type Generated<Inputs> = {
  [K in keyof Inputs]: Inputs[K] extends Schema.Schema<infer A>
    ? A
    : Inputs[K] extends Arbitrary.Arbitrary<infer A>
      ? A
      : never
}

interface Tester<S, O> extends Register<S, O> {
  readonly skip: Register<S, O>
  readonly only: Register<S, O>
  /** Passes on any failure, also of a constructor or of the wiring. */
  readonly fails: Register<S, O>
  readonly skipIf: (condition: unknown) => Register<S, O>
  readonly runIf: (condition: unknown) => Register<S, O>
  /** A test for each case, which comes before the services. */
  readonly each: <T>(cases: ReadonlyArray<T>) => Register<S, O, [item: T]>
  /** A property. The generated values come before the services, and each run of it gets a fresh graph. */
  readonly prop: <const Inputs extends Vitest.Arbitraries, const D extends Keys, R = never>(
    name: string,
    arbitraries: Inputs,
    services: D & NoInfer<Provided<S, O, D>>,
    test: Body<S, O, D, [values: Generated<Inputs>], R>,
    options?: number | (TestOptions & { readonly arbitrary?: Arbitrary.CheckOptions }),
  ) => void
}

/** The `it` of a fixture's suite. `S` is what the compiler knows of the module, and `O` are the fixture's options. */
export interface FixtureIt<S, O = undefined> extends TestAPI {
  /** A test that shares a fresh `TestClock` and `TestConsole` with its own services. */
  readonly effect: Tester<S, O>
  /** A test on the real clock and console. */
  readonly live: Tester<S, O>
  /** A nested suite, in which `parts` replace the module's bindings. It reuses the shared services that stay the same. */
  overriddenBy<const P extends Parts>(...parts: P & Unconditional<P>): Fixture<After<S, "overriddenBy", SpecsIn<P>>, O>
}

/** Declares a suite, as `describe` does. Each call has shared services of its own, unless `sharedIn` is `"file"`. */
export interface Fixture<S, O = undefined> {
  (name: string, suite: (it: FixtureIt<S, O>) => void | Promise<void>, timeout?: number): void
  (name: string, options: SuiteOptions, suite: (it: FixtureIt<S, O>) => void | Promise<void>): void
}

export interface MakeFixture {
  <M extends Part>(module: M): Fixture<SpecsOf<M>>
  <M extends Part, const O extends FixtureOptions | undefined>(module: M, options: O & Known<O>): Fixture<SpecsOf<M>, O>
}
