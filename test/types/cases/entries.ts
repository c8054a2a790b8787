/** Brings in the declarations of the other entry points, so that they are checked too. */
import "effect-stage/app"
import "effect-stage/graph"
import "effect-stage/http"
import "effect-stage/vitest"
