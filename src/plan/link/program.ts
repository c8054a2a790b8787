/**
 * The program that the planner hands to the runtime. Sets, mutators, overrides and private modules are all gone from
 * it.
 */
import type { Recipe } from "../../model/declaration.ts"
import type { Key } from "../../model/keys.ts"
import type { Phase } from "../../model/views.ts"
import type { Entry, Namespace } from "../flatten/index.ts"
import type { Node } from "../resolve/index.ts"

export interface Input {
  /** Without a task, `key` is read from the context that the task sees. */
  readonly from: Task | undefined
  readonly key: Key
  /** The key under which the constructor also finds it in its context. */
  readonly listed: Key | undefined
  readonly mode: "need" | "optional" | "lazy"
}

/** A step, as the runtime runs it. */
export interface Task {
  readonly program: Program
  /** Its place in `program.tasks`. */
  index: number
  stage: Stage | undefined
  recipe: Recipe
  /** The arguments of the recipe. They may come from a program further out. */
  inputs: ReadonlyArray<Input>
  /** The tasks of the same program that must end first. */
  waits: ReadonlyArray<Task>
  /** `waits` without the tasks that only an `.after` puts there. It is the very same array if there are none. */
  needs: ReadonlyArray<Task>
  /**
   * What it needs and gets no argument from: the keys of `addDependency`, and its checks. Unlike `needs`, no loop
   * changes this.
   */
  awaited: ReadonlyArray<Task>
  /** For a member of a lazy loop: all its members. They are built in one stage. */
  loop: ReadonlyArray<Task> | undefined
  /**
   * Whether it has its own memo map. A private or named binding may give a layer other services than the rest of the
   * module does.
   */
  readonly isolated: boolean
  /** For a subcontext's binding: the program that each call builds. */
  child: Program | undefined
  readonly node: Node
  readonly entry: Entry
}

/** Adds a part of the bootstrap to the context that all later tasks of a namespace see. */
export interface Install {
  readonly namespace: Namespace
  readonly input: Input
  /** For a reference, the input's value is the service of `input.key`. For the other two it is a map of services. */
  readonly of: "layer" | "keys" | "reference"
  /**
   * Whether another part of the bootstrap was given to an `overriddenBy` of this one. Used only for
   * `bootstrap([Keys])`.
   */
  readonly isOverridden: boolean
  /** The references in a layer's output that are left out, because a binding overrides the layer. */
  readonly overridden: ReadonlyArray<string>
  /** Whether it is in the layer's output too. */
  readonly exported: boolean
}

/** A stage ends before the next begins. Each bootstrap part has one of its own. */
export interface Stage {
  /** Its place in `program.stages`. */
  readonly index: number
  readonly phase: Phase
  readonly tasks: Array<Task>
  readonly install: Install | undefined
}

/** The tasks of the whole module, or of one subcontext. A build is one run of a program. */
export interface Program {
  readonly namespace: Namespace
  /** Each comes after all that it waits for. */
  tasks: Array<Task>
  stages: ReadonlyArray<Stage>
  outputs: ReadonlyArray<Input>
  /** Without an effect, there is nothing to wait for and nothing to release. */
  effectful: boolean
  /** For a subcontext: the task of its binding. */
  owner: Task | undefined
}
