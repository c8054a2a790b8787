import { expect, it } from "vitest"
import { manual } from "../docs/markdown.ts"
import { programsOf } from "../docs/programs.ts"
import { project } from "./support.ts"

it("the manual shows the file that adopt writes", async () => {
  const { sources } = programsOf(manual().find(({ path }) => path.endsWith("adopting.md"))!)
  const shown = (file: string) => sources.get(file)!.trimStart()
  const folder = project({ "src/layers.ts": shown("layers.ts") })
  await folder.run("adopt", "src/layers.ts", "AppLive", "--out", "src/app.ts", "--split")
  expect(folder.read("src/app.ts")).toBe(shown("app.ts"))
})
